"""The ways a result shows itself: plots, a web page, a table per cluster, and HTML for notebooks.

Every plot draws on `ax`, or on a new pyplot figure, and returns the Axes without showing it.
matplotlib is imported by the first plot. Of more than 300 clusters, a plot shows a cut of at most
100. It leaves out the clusters of isolated nodes and tiny components. It says so in both cases.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from greednet.plot.explorer import Page
    from greednet.result.clustering import Clustering
    from greednet.result.solution import Solution

EdgeValues = Literal["auto", "density", "counts", "ratio", "weights"]


class Views:
    """The part of `Clustering` that draws and describes."""

    _solution: Solution

    def plot_blocks(
        self,
        ax: Axes | None = None,
        *,
        values: EdgeValues | Literal["attributes"] = "auto",
        equal: bool = False,
        dendrogram: bool = False,
        outline: bool | int | tuple[int, int] | Clustering | None = None,
        by: Any = None,
        palette: Mapping[Any, Any] | None = None,
        layer: Hashable | None = None,
        cmap: str | Colormap | None = None,
        colorbar: bool = True,
    ) -> Axes:
        """The block matrix: clusters by clusters, or a mixture's clusters by its columns.

        Parameters
        ----------
        ax
            The Axes to draw on. Strips, trees and keys are its `child_axes`, inside its own room.
        values
            "density" (edges per pair of nodes), "counts", "ratio" (to what the clusters' degrees
            alone would give), "weights" (their mean, with a `weight_model`), or "attributes"
            (clusters by fitted attributes). "auto" is the first of weights, density and
            attributes that the fit has.
        equal
            Cells of one size, in place of cells as wide as their clusters.
        dendrogram
            Draw the hierarchy along the margins.
        outline
            Rule off a coarser level: True for the suggested cut, a number of clusters, or a cut.
        by
            A node attribute, as in `describe`, whose make-up is drawn beside the clusters.
        palette
            A dict of colours for any of the categories of `by`.
        layer
            The one layer to draw. By default each gets a panel inside `ax`, on one colour scale.
        cmap
            A matplotlib colour map.
        colorbar
            Whether to draw the colour bar.

        Examples
        --------
        >>> import greednet as gn
        >>> result = gn.fit(gn.datasets.load_football(), seed=0)
        >>> ax = result.plot_blocks(dendrogram=True, outline=3, by="group")
        >>> ax.get_xlim() == (0, 115)
        True
        """
        from greednet.plot.blocks import plot_blocks

        return plot_blocks(
            self._solution,
            ax,
            values=values,
            equal=equal,
            dendrogram=dendrogram,
            outline=outline,
            by=by,
            palette=palette,
            layer=layer,
            cmap=cmap,
            colorbar=colorbar,
        )

    def plot_adjacency(
        self,
        ax: Axes | None = None,
        *,
        by: Any = None,
        palette: Mapping[Any, Any] | None = None,
        names: bool | None = None,
        bins: int | None = None,
        dendrogram: bool = False,
        outline: bool | int | tuple[int, int] | Clustering | None = None,
        layer: Hashable | None = None,
        cmap: str | Colormap | None = None,
        colorbar: bool = True,
    ) -> Axes:
        """The data's matrix with nodes sorted by cluster, then by `by`, then by falling degree.

        Nodes are pooled into at most `bins` rows and columns, by default as many as the Axes can
        show. `names` writes the nodes' names; by default they appear if they fit. Layers are
        summed unless `layer` names one. The other options are those of `plot_blocks`.

        >>> import greednet as gn
        >>> ax = gn.fit(gn.datasets.load_books(), seed=0).plot_adjacency(by="group")
        >>> ax.images[0].get_array().shape
        (105, 105)
        """
        from greednet.plot.adjacency import plot_adjacency

        return plot_adjacency(
            self._solution,
            ax,
            by=by,
            palette=palette,
            names=names,
            bins=bins,
            dendrogram=dendrogram,
            outline=outline,
            layer=layer,
            cmap=cmap,
            colorbar=colorbar,
        )

    def plot_nodelink(
        self,
        ax: Axes | None = None,
        *,
        values: EdgeValues = "auto",
        layer: Hashable | None = None,
        max_links: int | None = None,
    ) -> Axes:
        """Clusters as discs of area their size, with links as wide as the `values` between them.

        A rim shows the value inside a cluster (not in a crowd), and arrows show direction. Only the
        `max_links` strongest links are drawn: by default 40 and three for each cluster, and among
        more than 30 clusters only those that exceed chance. `values` is as in `plot_blocks`;
        layers are summed unless `layer` names one. Not for mixtures.

        >>> import greednet as gn
        >>> ax = gn.fit(gn.datasets.load_football(), seed=0).plot_nodelink(max_links=10)
        """
        from greednet.plot.nodelink import plot_nodelink

        return plot_nodelink(self._solution, ax, values, layer, max_links)

    def plot_graph(
        self,
        ax: Axes | None = None,
        *,
        by: Any = None,
        palette: Mapping[Any, Any] | None = None,
        pos: Mapping[Any, Any] | None = None,
        names: bool | None = None,
        layer: Hashable | None = None,
        max_edges: int = 20_000,
    ) -> Axes:
        """The nodes, laid out by their edges, with each cluster in a disc of its own.

        `by` colours the nodes by an attribute, as in `describe`, in place of their cluster, and
        `palette` is a dict of colours for any of its categories. `pos` maps each node to (x, y)
        for a layout of your own. `names` writes the nodes' names, by default up to 80 nodes: hubs
        first, and as many as have room. Heavier edges are wider. Beyond `max_edges` edges the
        heaviest are drawn, and beyond 30,000 nodes a sample; a caption says so. Loops and
        directions are not shown. Not for mixtures.

        >>> import networkx as nx, greednet as gn
        >>> G = gn.datasets.load_books()
        >>> ax = gn.fit(G, seed=0).plot_graph(pos=nx.spring_layout(G, seed=0))
        """
        from greednet.plot.graph import plot_graph

        return plot_graph(
            self._solution,
            ax,
            by=by,
            palette=palette,
            pos=pos,
            names=names,
            layer=layer,
            max_edges=max_edges,
        )

    def plot_dendrogram(
        self, ax: Axes | None = None, *, log: bool | None = None, cut: bool = True
    ) -> Axes:
        """The hierarchy at heights −log α; rows and columns side by side for two-sided data.

        `log` makes the heights logarithmic; by default they are when they span a wide range.
        `cut` draws the suggested cut as a dashed line, and the next best levels as dotted ones.

        >>> import greednet as gn
        >>> gn.fit(gn.datasets.load_books(), seed=0).plot_dendrogram(log=True).get_yscale()
        'symlog'
        """
        from greednet.plot.dendrogram import plot_dendrogram

        return plot_dendrogram(self._solution, ax, log, cut)

    def plot_front(self, ax: Axes | None = None, *, log: bool | None = None) -> Axes:
        """The score of each partition of the hierarchy against log α: the Pareto front.

        A line is solid where its partition is the best, and carries its number of clusters. One
        that is nowhere the best is dashed.
        `log` is as in `plot_dendrogram`; it bends the lines into curves.

        >>> import greednet as gn
        >>> ax = gn.fit(gn.datasets.load_books(), directed=True, seed=0).plot_front()
        """
        from greednet.plot.curves import plot_front

        return plot_front(self._solution, ax, log)

    def plot_history(self, ax: Axes | None = None) -> Axes:
        """The ICL of every partition that the search tried, by generation.

        >>> import greednet as gn
        >>> gn.fit(gn.datasets.load_books(), seed=0).plot_history().get_xlabel()
        'Generation'
        """
        from greednet.plot.curves import plot_history

        return plot_history(self._solution, ax)

    def plot(self, *, by: Any = None, names: bool | None = None) -> Figure:
        """One figure of the blocks, the reordered data, the hierarchy and the graph.

        Two clusters or fewer get only the graph and the data. A mixture shows its search in place
        of a graph, and a sharded result the links between its clusters in place of its nodes. `by`
        and `names` are as in `plot_graph`.

        >>> import greednet as gn
        >>> [ax.get_title() for ax in gn.fit(gn.datasets.load_books(), seed=0).plot().axes]
        ['Blocks', 'Reordered data', 'Hierarchy', 'Graph']
        """
        from greednet.plot.overview import plot_overview

        return plot_overview(self._solution, by, names)

    def explore(
        self,
        path: str | PathLike[str] | None = None,
        *,
        title: str | None = None,
        attributes: Iterable[Hashable] | Mapping[Hashable, Any] | None = None,
        max_nodes: int = 200_000,
        max_edges: int = 500_000,
    ) -> Page:
        """One self-contained web page to explore the groups at every level. It works offline.

        Parameters
        ----------
        path
            The .html file to write. With none, the page that is returned shows in a notebook.
        title
            The page's heading.
        attributes
            The node attributes to sum up for each group: names, or a dict of name to values in
            any form that `describe` takes. By default those of the data; `[]` for none.
        max_nodes
            The most nodes that the page names. Of more, it lists each group's best connected, and
            says so. With 0 it names none.
        max_edges
            The most single edges that the page holds, to show a node's neighbours and draw a small
            group. Of more, it keeps each node's heaviest, and says so. With 0 it holds none.

        Examples
        --------
        >>> import greednet as gn
        >>> page = gn.fit(gn.datasets.load_books(), seed=0).explore(title="Political books")
        >>> "<title>Political books</title>" in page.html
        True
        """
        from greednet.plot.explorer import explore

        return explore(
            self._solution,
            path,
            title=title,
            attributes=attributes,
            max_nodes=max_nodes,
            max_edges=max_edges,
        )

    def describe(self, by: Any = None, *, top: int = 3) -> DataFrame:
        """A pandas table with a row for each cluster.

        It has the `size`, the `mean_degree`, the `share_inside` (of the members' ends of edges,
        those that lead to another member), and the `top` best-connected `members`. A co-clustering
        has the `side`, the `partner` cluster that takes most edges, and the `share_to_partner`.
        A mixture of counts has its `top_words`, the columns that set each cluster apart.
        `features=` adds `top_features`, `fixed=` the `label`, and `signed=True` columns on
        negative edges.

        `by` is a node attribute's name, or its values as a dict or Series indexed by node or a
        list in node order (of all nodes, or of one side). Categories add `main_<by>`, its
        `<by>_share` of the known values, and a count `<by>=<value>` for each of the 20 commonest.
        Numbers add `<by>_mean` and `<by>_std`, but up to 20 different whole numbers are categories.

        >>> import greednet as gn
        >>> result = gn.fit(gn.datasets.load_books(), n_clusters=2, seed=0)
        >>> sorted(result.describe(by="group")["main_group"])
        ['conservative', 'liberal']
        """
        from greednet.result.describe import describe

        return describe(self._solution, by, top)

    def _repr_html_(self) -> str:
        from greednet.result.html import summary_html

        return summary_html(self._solution)
