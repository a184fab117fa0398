"""Moved to `greednet.core.checks`."""

from greednet.core.checks import require

__all__ = ["require"]
