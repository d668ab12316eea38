"""Moved."""

from rabbench.formulations.baselines import DELAY_AND_SUM, LOADED_MVDR, MVDR

__all__ = ["DELAY_AND_SUM", "LOADED_MVDR", "MVDR"]
