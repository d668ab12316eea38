"""Moved."""

from rabbench.formulations.baselines import SOCP

__all__ = ["SOCP"]
