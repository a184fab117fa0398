"""The block matrix: one cell for each pair of clusters."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable

from greednet.plot.canvas import (
    AS_TYPED,
    MAX_VECTOR_SHAPES,
    axes_or_new,
    font_size,
    paper,
    size_in_points,
)
from greednet.plot.cells import Cells, block_cells, chosen_layers, resolve_values
from greednet.plot.fonts import with_fonts
from greednet.plot.level import Level
from greednet.plot.margins import Margins
from greednet.plot.matrix import MatrixAxes, MatrixOptions, draw_image, node_order, read_options
from greednet.plot.scales import ColorMap, color_scale, named_colormap
from greednet.result.names import shortened

if TYPE_CHECKING:
    from greednet.result.solution import Solution

# Thin lines part the cells up to the first count of clusters; beyond the second, cells are specks.
_MAX_RULED, _MANY = 40, 120
# With more cells a side than a mesh can show, they are sampled on a fine, even grid.
_MAX_MESH, _SAMPLES = 250, 2000


@with_fonts
def plot_blocks(
    result: Solution,
    ax: Axes | None,
    *,
    values: str,
    equal: bool,
    dendrogram: bool,
    outline: object,
    by: Any,
    palette: Mapping[Any, Any] | None,
    layer: Hashable | None,
    cmap: ColorMap,
    colorbar: bool,
) -> Axes:
    layers = chosen_layers(result, layer)
    values = resolve_values(result, values, layers)
    layers = layers[:1] if values == "attributes" else layers
    level = Level(result)
    tables = [block_cells(level, values, [each]) for each in layers]
    options = read_options(level, dendrogram=dendrogram, outline=outline, by=by, palette=palette)
    colors = named_colormap(cmap)
    n_columns = len(layers) if len(layers) <= 3 else int(np.ceil(np.sqrt(len(layers))))
    n_rows = -(-len(layers) // n_columns)
    inches = (6.6, 5.6) if len(layers) == 1 else (3.6 * n_columns + 1, 3.8 * n_rows)
    ax = axes_or_new(ax, inches)
    scale = color_scale(ax, tables, colors, 0.33 if len(tables[0].values) > _MANY else 0.1)
    if len(layers) == 1:
        axes = _draw(ax, level, tables[0], scale, equal, options)
        axes.add_keys(axes.margins, scale if colorbar else None, tables)
        if tables[0].columns is not None:
            axes.name_columns(tables[0])
        if layer is not None:
            ax.set_title(shortened(layer), **AS_TYPED)
        level.say_remarks(ax)
        return ax
    margins = Margins(ax)
    for panel, name, cells in zip(_panels(ax, len(layers)), result.layers, tables, strict=True):
        axes = _draw(panel, level, cells, scale, equal, options)
        panel.set_title(shortened(name), fontsize="medium", **AS_TYPED)
        level.say_remarks(panel)
    axes.add_keys(margins, scale if colorbar else None, tables)
    return ax


def _draw(
    ax: Axes, level: Level, cells: Cells, scale: ScalarMappable, equal: bool, options: MatrixOptions
) -> MatrixAxes:
    axes = MatrixAxes(ax, level, cells, equal=equal)
    rows, columns = axes.edges
    if max(cells.values.shape) <= _MAX_MESH:
        mesh = ax.pcolormesh(columns, rows, cells.values, cmap=scale.cmap)
        mesh.set_norm(scale.norm)
        mesh.set_rasterized(cells.values.size > MAX_VECTOR_SHAPES)
    else:
        # A mesh drops the cells that fall between pixels, where an image averages them.
        shares = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
        samples = np.ix_(*(np.searchsorted(edges, shares * edges[-1]) - 1 for edges in axes.edges))
        draw_image(ax, cells.values[samples], scale, (columns[-1], rows[-1]), smooth=True)
    if max(map(len, axes.clusters)) <= _MAX_RULED:
        axes.rule(0.4, paper(ax))
    axes.surround(options, node_order(level, options.coloring, np.zeros(level.labels.size)))
    return axes


def _panels(ax: Axes, count: int) -> list[Axes]:
    """Fill `ax` with the grid of child Axes that makes them largest, with room for their labels."""
    ax.set_axis_off()
    size, labels = size_in_points(ax), font_size() * np.array([3.6, 4.8])
    grids = [np.array([across, -(-count // across)]) for across in range(1, count + 1)]
    grid = max(grids, key=lambda shape: (size / shape - labels).min())
    gap = np.minimum(labels / size, 0.4 / grid)
    width, height = 1 / grid - gap
    return [
        ax.inset_axes(
            (
                column / grid[0] + 0.85 * gap[0],
                1 - (row + 1) / grid[1] + 0.6 * gap[1],
                width,
                height,
            )
        )
        for row, column in (divmod(at, grid[0]) for at in range(count))
    ]
