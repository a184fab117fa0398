"""The ways a result shows itself: plots, a table per cluster, and HTML for notebooks."""


class Views:
    """The part of `Clustering` that draws and describes."""
