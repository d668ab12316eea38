"""Array geometry: steering vectors and sector matrices, for lines and for any positions."""
