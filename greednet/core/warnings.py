"""Moved to `greednet.core.errors`."""

from greednet.core.errors import warn_caller

__all__ = ["warn_caller"]
