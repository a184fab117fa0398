"""Moved to `greednet.tables.cells`."""

from greednet.tables.cells import is_number, narrowed, parse_number

__all__ = ["is_number", "narrowed", "parse_number"]
