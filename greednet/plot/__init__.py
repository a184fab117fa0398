"""The pictures behind a result's `plot_*` methods. Importing this does not load matplotlib."""

from greednet.result import Clustering, solution_of
from greednet.result.colors import hex_colors, leaf_colors

__all__ = ["cluster_colors"]


def cluster_colors(result: Clustering) -> list[str]:
    """The colour that each cluster has in every plot, as "#rrggbb", indexed by label.

    Each branch of the hierarchy owns a range of hues. So siblings look alike, and a cluster of a
    cut looks like the clusters that it merges.

    >>> import greednet as gn
    >>> from greednet.plot import cluster_colors
    >>> result = gn.fit(gn.datasets.load_books(), n_clusters=3, seed=0)
    >>> len(set(cluster_colors(result)))
    3
    """
    solution = solution_of(result)
    return hex_colors(leaf_colors(solution)[solution.table_order])
