"""The result of `detect` on a Dask DataFrame."""

from __future__ import annotations

from os import PathLike
from typing import TYPE_CHECKING, Any, NoReturn

from greednet.planted.sharded.sums import refuse
from greednet.result.clustering import Clustering

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ShardedClustering(Clustering):
    """A `Clustering` that holds sums by community in place of the edges, and needs no cluster.

    Whatever needs single edges raises ValueError.
    """

    def to_parquet(self, path: str | PathLike[str]) -> None:
        """Write `node`, `community`, and `community_<k>` for each dominant level of k clusters."""
        from greednet.io.writers.output import check_output_path
        from greednet.io.writers.tables import write_table

        check_output_path(path, suffixes=(".parquet",))
        write_table(path, self._criterion.dataset.nodes, self._columns("community", levels=True))

    def plot(self, *, by: Any = None, names: bool | None = None) -> Figure:
        """One figure of the blocks, the graph of communities and the hierarchy.

        `by` is as in `plot_blocks`. No node is drawn, so there are no `names` to write.
        """
        from greednet.plot.sharded import plot_sums

        if names:
            refuse("names=True")
        return plot_sums(self, by)

    def plot_adjacency(self, *args: Any, **options: Any) -> NoReturn:
        """Not available: it needs the edges."""
        refuse("plot_adjacency")

    def plot_graph(self, *args: Any, **options: Any) -> NoReturn:
        """Not available: it needs the edges."""
        refuse("plot_graph")

    def sample(self, *args: Any, **options: Any) -> NoReturn:
        """Not available: it needs the edges."""
        refuse("sample")

    def overlapping(self) -> NoReturn:
        """Not available: it needs the edges."""
        refuse("overlapping")

    def update(self, *args: Any, **options: Any) -> NoReturn:
        """Not available: it needs the old edges. Start `detect` from these labels with `init`."""
        refuse("update")

    def _membership(self, own_only: bool) -> NoReturn:
        refuse("a node's confidence or membership probability")
