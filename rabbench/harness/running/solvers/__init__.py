"""The jobs of `compare`: formulations on backends, for each problem."""
