"""Moved."""

from rabbench.formulations.relaxation import LMI, TIGHTENED_LMI

__all__ = ["LMI", "TIGHTENED_LMI"]
