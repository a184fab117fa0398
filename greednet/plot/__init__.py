"""The pictures behind a result's `plot_*` methods. Importing this does not load matplotlib."""

from greednet.result.colors import cluster_colors

__all__ = ["cluster_colors"]
