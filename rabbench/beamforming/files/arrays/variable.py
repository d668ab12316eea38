"""Moved to base.formats."""

from rabbench.base.formats.variable import reading

__all__ = ["reading"]
