"""Moved to base.formats."""

from rabbench.base.formats.contents import naming

__all__ = ["naming"]
