"""Solvers called with no modelling layer, over the standard form."""
