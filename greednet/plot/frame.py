"""What surrounds a matrix: cluster numbers and colours, trees, an attribute's strip, outlines."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.patches import Patch

from greednet.core.dataset import Categorical, Numeric
from greednet.plot import canvas
from greednet.plot.attribute_colors import MAX_CATEGORIES, attribute_colors, read_palette
from greednet.plot.cells import Cells
from greednet.plot.dendrogram import branches, cut_height, height_scale, top_height
from greednet.plot.labels import name_ticks, names_fit
from greednet.plot.margins import Margins
from greednet.plot.scales import add_colorbar
from greednet.result import Clustering, solution_of
from greednet.result.by import node_attribute
from greednet.result.colors import leaf_colors, side_clusters
from greednet.result.links import is_directed
from greednet.result.names import short_names, shortened

if TYPE_CHECKING:
    from greednet.result.solution import Solution

_MAX_STRIP_CELLS = 3000


class Extras(NamedTuple):
    """A matrix plot's options, checked.

    `tree_colored` is the height up to which the trees are coloured, or None for no trees. `coarse`
    is each cluster's label in the outlined cut.
    """

    tree_colored: float | None
    coarse: np.ndarray | None
    attribute: Categorical | Numeric | None
    palette: dict[Any, Any]


def read_extras(
    result: Solution, shown: Solution, dendrogram: bool, outline: Any, by: Any, palette: Any
) -> Extras:
    """The options for drawing `shown`, which is `result` or a cut of it."""
    attribute = None if by is None else node_attribute(result, by, MAX_CATEGORIES)
    coarse = _coarse_labels(result, outline)
    if coarse is not None and shown is not result:
        merged = np.zeros(shown.n_clusters, int)
        merged[shown.labels] = coarse[result.labels]
        coarse = merged if coarse[-1] < shown.n_clusters - 1 else None
    return Extras(
        cut_height(result) if dendrogram else None,
        coarse,
        attribute,
        read_palette(palette, attribute),
    )


def _coarse_labels(result: Solution, outline: Any) -> np.ndarray | None:
    if outline is None or outline is False:
        return None
    if isinstance(outline, int | np.integer | tuple | list):
        outline = result.cut(None if outline is True else outline)
    elif isinstance(outline, Clustering):
        outline = solution_of(outline)
    else:
        raise TypeError(
            "outline must be True (the suggested cut), a number of clusters, or a cut of this "
            f"result, not {type(outline).__name__}"
        )
    if outline.nodes == result.nodes:
        coarse = np.zeros(result.n_clusters, int)
        coarse[result.labels] = labels = outline.labels
        in_runs = np.count_nonzero(np.diff(coarse)) == outline.n_clusters - 1
        if in_runs and (coarse[result.labels] == labels).all():
            return coarse
    raise ValueError("outline must be a coarser level of this result, as result.cut() gives")


class Frame:
    """The surroundings of a matrix whose rows run down from the top.

    Each axis is in nodes, or in clusters if `equal`. If `columns` is a number, there are that
    many unit columns, which are not clustered. With `by_side`, a community that spans two sides
    is as tall as its rows and as wide as its columns.
    """

    def __init__(
        self, ax: Axes, result: Solution, equal: bool, columns: int | None, by_side: bool = False
    ) -> None:
        self.ax, self.result, self.margins = ax, result, Margins(ax)
        sides, node_sides = side_clusters(result), result.dataset.sides
        # The tree that the rows show, and the columns if they are clustered.
        self.sides = [0] if columns is not None else [0, len(sides) - 1]
        self.clusters = [sides[side] for side in self.sides]
        self.two_sided = node_sides is not None and (by_side or len(sides) == 2)
        self.square = not self.two_sided and columns is None
        everyone = np.ones(result.labels.size, bool)
        # For each axis, whether each node lies along it, and how many of each cluster do.
        self.along: list[Any] = [node_sides == at if self.two_sided else everyone for at in (0, 1)]
        self.sizes = [
            np.bincount(result.labels[along], minlength=result.n_clusters)[clusters]
            for along, clusters in zip(self.along, self.clusters, strict=False)
        ]
        self.edges = [
            np.append(0.0, np.cumsum(sizes > 0 if equal else sizes)) for sizes in self.sizes
        ]
        if columns is not None:
            self.edges.append(np.arange(columns + 1.0))
        self._key: tuple[Any, list[Any], list[Any]] | None = None

    def surround(self, extras: Extras, order: np.ndarray | None) -> None:
        """Draw everything but the keys. `order` is that of the nodes, for an attribute's strip."""
        ax, result, thickness = self.ax, self.result, 0.6 * canvas.font_size()
        colors = leaf_colors(result)
        for at, clusters in enumerate(self.clusters):
            rows, edges = at == 0, self.edges[at]
            _paint(self.margins.beside(rows, thickness), rows, edges, colors[clusters])
            if extras.attribute is not None and order is not None and (rows or self.two_sided):
                self._attribute_strip(at, extras, order, 1.7 * thickness)
            centres = (edges[1:] + edges[:-1]) / 2
            if extras.tree_colored is not None and len(clusters) > 1:
                self._tree(at, centres, extras.tree_colored)
            axis = ax.yaxis if rows else ax.xaxis
            canvas.number_ticks(axis, centres, np.diff(edges), result.numbers[clusters].tolist())
            axis.set_label_text(self._title(at))
        if extras.coarse is not None:
            self.rule(extras.coarse, linewidth=2.0, color=canvas.paper(ax))
            self.rule(extras.coarse, linewidth=1.1, color=canvas.ink(ax))
        ax.set(xlim=(0, self.edges[1][-1]), ylim=(self.edges[0][-1], 0))
        ax.set_aspect("equal" if self.square else "auto")
        ax.tick_params(direction="out", length=2, width=0.5, pad=2, top=False, right=False)
        ax.grid(False, which="both")
        ax.spines[:].set(visible=True, linewidth=0.5, edgecolor=canvas.ink(ax, 0.6))

    def rule(self, labels: np.ndarray, **style: Any) -> None:
        """Lines across the matrix wherever the clusters' `labels` change."""
        height, width = self.edges[0][-1], self.edges[1][-1]
        lines = []
        for at, clusters in enumerate(self.clusters):
            for edge in self.edges[at][1:-1][np.diff(labels[clusters]) != 0].tolist():
                lines.append([(edge, 0), (edge, height)] if at else [(0, edge), (width, edge)])
        self.ax.add_collection(LineCollection(lines, **style), autolim=False)

    def name_columns(self, cells: Cells, names: bool | None = None) -> None:
        assert cells.columns is not None
        width = canvas.size_in_points(self.ax)[0]
        if names or (names is None and names_fit(len(cells.columns), width)):
            name_ticks(self.ax.xaxis, cells.columns, width)
        else:
            self.ax.set_xticks([])
        self.ax.set_xlabel(cells.columns_title)

    def add_keys(self, margins: Margins, scale: ScalarMappable | None, tables: list[Cells]) -> None:
        """The colour bar and the attribute's legend, one above the other."""
        if self._key is None:
            if scale is not None:
                add_colorbar(margins, scale, tables)
            return
        title, colors, names = self._key
        # In ems. On a small Axes the legend's type shrinks, to leave the bar its share.
        wide = 1.6 + 0.58 * max(map(len, [shortened(title), *short_names(names)]))
        tall = 1.32 * (len(names) + 1)
        size, share = 0.85 * canvas.font_size(), 1 if scale is None else 0.5
        height = min(margins.room[1] - margins.taken[1], max(tall * size / share, 24 * size))
        size = min(size, max(height * share / tall, canvas.SMALLEST_FONT))
        margins.key_height, width = height, wide * size
        bar_from = np.clip((tall * size + 2.4 * canvas.font_size()) / max(height, 1), 0.4, 0.75)
        holder = margins.legend_holder(width if scale is None else 0)
        if scale is not None:
            add_colorbar(margins, scale, tables, (bar_from, 1.0), width)
        canvas.typed_legend(
            holder,
            [Patch(color=color, linewidth=0) for color in colors],
            names,
            title=shortened(title),
            fontsize=size,
            loc="lower left",
            bbox_to_anchor=(0, 0),
            borderaxespad=0,
            borderpad=0,
            labelspacing=0.25,
            handlelength=1.0,
            handletextpad=0.5,
        )

    def _title(self, at: int) -> str:
        if self.sides == [0, 1]:
            return ("Row cluster", "Column cluster")[at]
        if self.two_sided:
            return ("Rows, by cluster", "Columns, by cluster")[at]
        if self.square and is_directed(self.result):
            return ("From cluster", "To cluster")[at]
        return "Cluster"

    def _tree(self, at: int, centres: np.ndarray, colored: float) -> None:
        rows, tree, room = at == 0, self.result.tree, self.margins.room.min()
        band = self.margins.beside(rows, 0.12 * room, gap=0.5)
        scale = height_scale(tree)
        (band.set_xscale if rows else band.set_yscale)(**scale)
        lines = branches(
            band, self.result, self.sides[at], centres, room / centres.size / 3, colored, not rows
        )
        band.add_collection(lines, autolim=False)
        (band.set_xlim if rows else band.set_ylim)(0, top_height(tree, scale))

    def _attribute_strip(
        self, at: int, extras: Extras, order: np.ndarray, thickness: float
    ) -> None:
        assert extras.attribute is not None
        members = order[self.along[at][order]]
        colors, key_colors, names = attribute_colors(
            self.ax, extras.attribute, members, extras.palette
        )
        if not colors[:, 3].any():
            return
        bounds = np.linspace(0, members.size, min(members.size, _MAX_STRIP_CELLS) + 1).round()
        in_nodes = np.append(0, np.cumsum(self.sizes[at]))
        edges = np.interp(bounds, in_nodes, self.edges[at])
        band = self.margins.beside(at == 0, thickness)
        _paint(band, at == 0, edges, colors[bounds[:-1].astype(int)])
        self._key = (extras.attribute.name, key_colors, names)


def _paint(band: Axes, rows: bool, edges: np.ndarray, colors: np.ndarray) -> None:
    """Fill a band with a colour for each cell. Runs are joined, or seams would show in a PDF."""
    starts = np.flatnonzero(np.append(True, np.diff(colors, axis=0).any(axis=1)))
    edges, colors = np.append(edges[starts], edges[-1]), colors[starts]
    mesh = ([0, 1], edges, colors[:, None]) if rows else (edges, [0, 1], colors[None])
    band.pcolormesh(*mesh, shading="flat", linewidth=0)


def node_order(
    result: Solution, attribute: Categorical | Numeric | None, degrees: np.ndarray
) -> np.ndarray:
    """Nodes by cluster, then by the attribute, then from the best connected down."""
    keys = [-degrees, result.labels]
    if attribute is not None:
        keys.insert(1, attribute.values if isinstance(attribute, Numeric) else attribute.codes)
    return np.lexsort(keys)
