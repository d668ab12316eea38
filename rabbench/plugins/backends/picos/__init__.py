"""Solvers reached through the modelling layer picos."""
