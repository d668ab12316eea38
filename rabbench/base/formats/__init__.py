"""Reads the numeric arrays of any file that a user brings: NumPy, MATLAB, HDF5 or text."""
