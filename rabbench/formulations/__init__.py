"""The built-in formulations."""
