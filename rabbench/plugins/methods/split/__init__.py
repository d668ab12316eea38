"""This project's own methods, which divide the sources' subspace between signal and interferers."""
