"""Moved."""

from rabbench.formulations.baselines import MVDR_RAB

__all__ = ["MVDR_RAB"]
