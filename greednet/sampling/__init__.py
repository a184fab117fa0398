"""Partitions drawn from the posterior, and what they say about nodes and groups."""

from .posterior import Posterior

__all__ = ["Posterior"]
