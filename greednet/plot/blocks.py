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
from greednet.plot.frame import Extras, Frame, node_order, read_extras
from greednet.plot.level import readable_level, say_level
from greednet.plot.margins import Margins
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
    outline: Any,
    by: Any,
    palette: Mapping[Any, Any] | None,
    layer: Hashable | None,
    cmap: ColorMap,
    colorbar: bool,
) -> Axes:
    layers = chosen_layers(result, layer)
    values = resolve_values(result, values, layers)
    layers = layers[:1] if values == "attributes" else layers
    whole, result = result, readable_level(result)
    tables = [block_cells(result, values, [each]) for each in layers]
    extras = read_extras(whole, result, dendrogram, outline, by, palette)
    colors = named_colormap(cmap)
    n_columns = len(layers) if len(layers) <= 3 else int(np.ceil(np.sqrt(len(layers))))
    n_rows = -(-len(layers) // n_columns)
    inches = (6.6, 5.6) if len(layers) == 1 else (3.6 * n_columns + 1, 3.8 * n_rows)
    ax = axes_or_new(ax, inches)
    scale = color_scale(ax, tables, colors, 0.33 if len(tables[0].values) > _MANY else 0.1)
    if len(layers) == 1:
        frame = _draw(ax, result, tables[0], scale, equal, extras)
        frame.add_keys(frame.margins, scale if colorbar else None, tables)
        if tables[0].columns is not None:
            frame.name_columns(tables[0])
        if layer is not None:
            ax.set_title(shortened(layer), **AS_TYPED)
        say_level(ax, whole, result)
        return ax
    margins = Margins(ax)
    for panel, name, cells in zip(_panels(ax, len(layers)), result.layers, tables, strict=True):
        frame = _draw(panel, result, cells, scale, equal, extras)
        panel.set_title(shortened(name), fontsize="medium", **AS_TYPED)
        say_level(panel, whole, result)
    frame.add_keys(margins, scale if colorbar else None, tables)
    return ax


def _draw(
    ax: Axes, result: Solution, cells: Cells, scale: ScalarMappable, equal: bool, extras: Extras
) -> Frame:
    frame = Frame(ax, result, equal, None if cells.columns is None else len(cells.columns))
    colors: dict[str, Any] = {"norm": scale.norm, "cmap": scale.cmap}
    rows, columns = frame.edges
    if max(cells.values.shape) <= _MAX_MESH:
        rasterized = cells.values.size > MAX_VECTOR_SHAPES
        ax.pcolormesh(columns, rows, cells.values, shading="flat", rasterized=rasterized, **colors)
    else:
        # A mesh drops the cells that fall between pixels, where an image averages them.
        shares = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
        samples = np.ix_(*(np.searchsorted(edges, shares * edges[-1]) - 1 for edges in frame.edges))
        colors.update(origin="upper", interpolation="antialiased", interpolation_stage="rgba")
        ax.imshow(cells.values[samples], extent=(0, columns[-1], rows[-1], 0), **colors)
    if max(map(len, frame.clusters)) <= _MAX_RULED:
        frame.rule(np.arange(result.n_clusters), linewidth=0.4, color=paper(ax))
    ties = np.zeros(result.labels.size)
    order = None if extras.attribute is None else node_order(result, extras.attribute, ties)
    frame.surround(extras, order)
    return frame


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
