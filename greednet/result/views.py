"""The ways a result shows itself: plots, a table per cluster, and HTML for notebooks."""

from typing import Any


class Views:
    """The part of `Clustering` that draws and describes."""

    def plot_blocks(self: Any, ax: Any = None) -> Any:
        """The density of edges between clusters."""
        import matplotlib.pyplot as plt

        ax = ax or plt.subplots(layout="constrained")[1]
        density = self.block_density.sum(0) if self.layers else self.block_density
        ax.figure.colorbar(ax.imshow(density, aspect="auto"), ax=ax, label="Density")
        return ax

    def plot_dendrogram(self: Any, ax: Any = None) -> Any:
        """The hierarchy, at heights −log α."""
        import matplotlib.pyplot as plt
        from scipy.cluster.hierarchy import dendrogram

        ax = ax or plt.subplots(layout="constrained")[1]
        if self.n_clusters > 1:
            dendrogram(self.hierarchy.linkage, ax=ax)
        return ax

    def plot(self: Any) -> Any:
        """An overview figure."""
        import matplotlib.pyplot as plt

        figure, axes = plt.subplots(1, 2, figsize=(11, 5), layout="constrained")
        self.plot_blocks(axes[0])
        self.plot_dendrogram(axes[1])
        return figure
