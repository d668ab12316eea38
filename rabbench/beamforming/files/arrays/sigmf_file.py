"""Moved to base.formats."""

from rabbench.base.formats.sigmf import is_sigmf, sigmf_inputs

__all__ = ["is_sigmf", "sigmf_inputs"]
