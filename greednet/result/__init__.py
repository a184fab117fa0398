"""What a fit returns."""

from greednet.result.clustering import Clustering
from greednet.result.coclustering import CoClustering

__all__ = ["Clustering", "CoClustering"]
