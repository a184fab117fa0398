"""The axes of a matrix by cluster: numbers and colours, trees, an attribute's strip, outlines."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.patches import Patch
from matplotlib.typing import ColorType

from greednet.plot import canvas
from greednet.plot.attribute_colors import Coloring, Key, read_coloring
from greednet.plot.cells import Cells
from greednet.plot.dendrogram import HeightScale, branches
from greednet.plot.labels import cluster_ticks, name_ticks, names_fit
from greednet.plot.level import Level
from greednet.plot.margins import Margins
from greednet.plot.scales import add_colorbar
from greednet.result import Clustering, solution_of
from greednet.result.links import is_directed

if TYPE_CHECKING:
    from greednet.result.solution import Solution

_MAX_STRIP_CELLS = 3000


class MatrixOptions(NamedTuple):
    """What to draw around a matrix. `coarse` is each drawn cluster's label in the outlined cut."""

    dendrogram: bool
    coarse: np.ndarray | None
    coloring: Coloring | None


def read_options(
    level: Level, *, dendrogram: bool, outline: object, by: Any, palette: Any
) -> MatrixOptions:
    coloring, coarse = read_coloring(level.whole, by, palette), None
    cut = _outlined_cut(level.whole, outline)
    if cut is not None and (not level.merged or cut.n_clusters < level.result.n_clusters):
        coarse = np.zeros(level.result.n_clusters, int)
        coarse[level.result.labels] = cut.labels
        coarse = coarse[level.leaves]
    return MatrixOptions(dendrogram, coarse, coloring)


def _outlined_cut(result: Solution, outline: object) -> Solution | None:
    if outline is None or outline is False:
        return None
    if isinstance(outline, int | np.integer | tuple | list):
        cut = result.cut(None if outline is True else outline)
    elif isinstance(outline, Clustering):
        cut = solution_of(outline)
    else:
        raise TypeError(
            "outline must be True (the suggested cut), a number of clusters, or a cut of this "
            f"result, not {type(outline).__name__}"
        )
    if cut.nodes == result.nodes:
        coarse = np.zeros(result.n_clusters, int)
        coarse[result.labels] = cut.labels
        in_runs = np.count_nonzero(np.diff(coarse)) == cut.n_clusters - 1
        if in_runs and (coarse[result.labels] == cut.labels).all():
            return cut
    raise ValueError("outline must be a coarser level of this result, as result.cut() gives")


class MatrixAxes:
    """The surroundings of a matrix whose rows run down from the top.

    Each axis is in nodes, or in clusters if `equal`. If `cells` has columns of its own, each is a
    unit wide. With `by_side`, a community that spans two sides is as tall as its rows and as wide
    as its columns.
    """

    def __init__(
        self, ax: Axes, level: Level, cells: Cells, *, equal: bool = False, by_side: bool = False
    ) -> None:
        self.ax, self.level, self.margins = ax, level, Margins(ax)
        sides, node_sides = level.sides, level.result.dataset.sides
        # The tree that the rows show, and the columns if they are clustered.
        self.sides = [0] if cells.columns is not None else [0, len(sides) - 1]
        self.clusters = [sides[side] for side in self.sides]
        self.two_sided = node_sides is not None and (by_side or len(sides) == 2)
        self.square = not self.two_sided and cells.columns is None
        # For each axis, whether each node lies along it, and how many of each cluster do.
        drawn = level.labels >= 0
        self.along = [drawn & (node_sides == at) if self.two_sided else drawn for at in (0, 1)]
        self.sizes = [
            np.bincount(level.labels[along], minlength=level.n_clusters)[clusters]
            for along, clusters in zip(self.along, self.clusters, strict=False)
        ]
        self.edges = [
            np.append(0.0, np.cumsum(sizes > 0 if equal else sizes)) for sizes in self.sizes
        ]
        if cells.columns is not None:
            self.edges.append(np.arange(len(cells.columns) + 1.0))
        self._key: Key | None = None

    def surround(self, options: MatrixOptions, order: np.ndarray) -> None:
        """Draw everything but the keys. `order` is that of the nodes, for an attribute's strip."""
        ax, level, thickness = self.ax, self.level, 0.6 * canvas.font_size()
        for at, clusters in enumerate(self.clusters):
            rows, edges = at == 0, self.edges[at]
            _paint(self.margins.beside(rows, thickness), rows, edges, level.colors[clusters])
            if options.coloring is not None and (rows or self.two_sided):
                self._attribute_strip(at, options.coloring, order, 1.7 * thickness)
            centres = (edges[1:] + edges[:-1]) / 2
            if options.dendrogram and len(clusters) > 1:
                self._tree(at, centres)
            axis = ax.yaxis if rows else ax.xaxis
            # Known labels are long, and a square matrix needs them only once.
            names = level.numbers.astype(str) if self.square and not rows else level.names
            cluster_ticks(axis, centres, self.sizes[at], names[clusters])
            axis.set_label_text(self._title(at))
        if options.coarse is not None:
            self.rule(2.0, canvas.paper(ax), options.coarse)
            self.rule(1.1, canvas.ink(ax), options.coarse)
        ax.set(xlim=(0, self.edges[1][-1]), ylim=(self.edges[0][-1], 0))
        ax.set_aspect("equal" if self.square else "auto")
        ax.tick_params(direction="out", length=2, width=0.5, pad=2, top=False, right=False)
        ax.grid(False, which="both")
        ax.spines[:].set(visible=True, linewidth=0.5, edgecolor=canvas.ink(ax, 0.6))

    def rule(self, linewidth: float, color: ColorType, labels: np.ndarray | None = None) -> None:
        """Lines across the matrix between the clusters, or wherever their `labels` change."""
        labels = np.arange(self.level.n_clusters) if labels is None else labels
        height, width = self.edges[0][-1], self.edges[1][-1]
        lines = []
        for at, clusters in enumerate(self.clusters):
            for edge in self.edges[at][1:-1][np.diff(labels[clusters]) != 0].tolist():
                lines.append([(edge, 0), (edge, height)] if at else [(0, edge), (width, edge)])
        self.ax.add_collection(
            LineCollection(lines, linewidth=linewidth, color=color), autolim=False
        )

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
        # On a small Axes the legend's type shrinks, to leave the bar its share.
        wide, tall = self._key.ems
        size, share = 0.85 * canvas.font_size(), 1 if scale is None else 0.5
        height = min(margins.room[1] - margins.taken[1], max(tall * size / share, 24 * size))
        size = min(size, max(height * share / tall, canvas.SMALLEST_FONT))
        margins.key_height, width = height, wide * size
        bar_from = np.clip((tall * size + 2.4 * canvas.font_size()) / max(height, 1), 0.4, 0.75)
        holder = margins.legend_holder(width if scale is None else 0)
        if scale is not None:
            add_colorbar(margins, scale, tables, (bar_from, 1.0), width)
        handles = [Patch(color=color, linewidth=0) for color in self._key.colors]
        self._key.add_legend(holder, handles, size, "lower left")

    def _title(self, at: int) -> str:
        if self.sides == [0, 1]:
            return ("Row cluster", "Column cluster")[at]
        if self.two_sided:
            return ("Rows, by cluster", "Columns, by cluster")[at]
        if self.square and is_directed(self.level.result):
            return ("From cluster", "To cluster")[at]
        return "Cluster"

    def _tree(self, at: int, centres: np.ndarray) -> None:
        rows, room = at == 0, self.margins.room.min()
        band = self.margins.beside(rows, 0.12 * room, gap=0.5)
        scale = HeightScale.of(self.level.tree)
        scale.apply(band, upright=not rows)
        lines = branches(
            band, self.level, self.sides[at], centres, room / centres.size / 3, not rows
        )
        band.add_collection(lines, autolim=False)
        (band.set_xlim if rows else band.set_ylim)(0, scale.top)

    def _attribute_strip(
        self, at: int, coloring: Coloring, order: np.ndarray, thickness: float
    ) -> None:
        members = order[self.along[at][order]]
        colors, key = coloring.colors(self.ax)
        colors = colors[members]
        if not colors[:, 3].any():
            return
        bounds = np.linspace(0, members.size, min(members.size, _MAX_STRIP_CELLS) + 1).round()
        in_nodes = np.append(0, np.cumsum(self.sizes[at]))
        edges = np.interp(bounds, in_nodes, self.edges[at])
        band = self.margins.beside(at == 0, thickness)
        _paint(band, at == 0, edges, colors[bounds[:-1].astype(int)])
        self._key = key


def draw_image(
    ax: Axes, values: np.ndarray, scale: ScalarMappable, size: tuple[float, float], smooth: bool
) -> None:
    """Draw a matrix of this width and height as an image."""
    image = ax.imshow(
        values,
        cmap=scale.cmap,
        extent=(0, size[0], size[1], 0),
        origin="upper",
        interpolation="antialiased" if smooth else "none",
        interpolation_stage="rgba",
    )
    image.set_norm(scale.norm)


def _paint(band: Axes, rows: bool, edges: np.ndarray, colors: np.ndarray) -> None:
    """Fill a band with a colour for each cell. Runs are joined, or seams would show in a PDF."""
    starts = np.flatnonzero(np.append(True, np.diff(colors, axis=0).any(axis=1)))
    edges, colors = np.append(edges[starts], edges[-1]), colors[starts]
    mesh = ([0, 1], edges, colors[:, None]) if rows else (edges, [0, 1], colors[None])
    band.pcolormesh(*mesh, shading="flat", linewidth=0)


def node_order(level: Level, coloring: Coloring | None, degrees: np.ndarray) -> np.ndarray:
    """The drawn nodes by cluster, then by the attribute, then from the best connected down."""
    order = np.lexsort([-degrees, *([] if coloring is None else [coloring.values]), level.labels])
    return order[level.labels[order] >= 0]
