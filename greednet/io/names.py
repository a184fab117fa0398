"""Moved to `greednet.tables.names`."""

from greednet.tables.names import clean_name, two_sided_names, typed_names

__all__ = ["clean_name", "two_sided_names", "typed_names"]
