"""Solvers reached through the modelling layer cvxpy."""
