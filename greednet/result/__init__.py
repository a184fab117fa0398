"""What a search returns: the public `Clustering`, and the `Solution` that it wraps."""

from greednet.result.clustering import Clustering, CoClustering, as_result, solution_of
from greednet.result.solution import Solution

__all__ = ["Clustering", "CoClustering", "Solution", "as_result", "solution_of"]
