"""Moved to `greednet.core.errors`."""

from greednet.core.errors import AssumptionWarning, DoubledEdges, Option, warn_of

__all__ = ["BOTH_WAYS_NOTE", "AssumptionWarning", "warn_of"]

BOTH_WAYS_NOTE = DoubledEdges(
    Option("directed", True), " counts each undirected edge both ways, which favours more clusters."
)
