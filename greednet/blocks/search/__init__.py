"""Searches for the partition of highest ICL, written once for every model."""

from greednet.blocks.search.algorithms import Greedy, Hybrid, Multistart

__all__ = ["Greedy", "Hybrid", "Multistart"]
