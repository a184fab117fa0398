"""Partitions drawn from the posterior, and what they say about nodes and groups."""

from greednet.analysis.sampling.posterior import Posterior

__all__ = ["Posterior"]
