"""What a fit returns."""

from .clustering import Clustering
from .coclustering import CoClustering

__all__ = ["Clustering", "CoClustering"]
