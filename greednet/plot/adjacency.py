"""The data's own matrix, reordered by cluster, and binned where it is larger than the picture."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap

from greednet.core.checks import check_count
from greednet.plot import canvas
from greednet.plot.cells import (
    Cells,
    attribute_cells,
    chosen_layers,
    column_order,
    density_label,
    pool,
    quotient,
    resolve_values,
    signed_cells,
    weight_cells,
)
from greednet.plot.fonts import with_fonts
from greednet.plot.labels import name_ticks, names_fit
from greednet.plot.level import Level
from greednet.plot.matrix import MatrixAxes, draw_image, node_order, read_options
from greednet.plot.scales import ColorMap, color_scale, named_colormap
from greednet.result.links import is_weighted, node_degrees
from greednet.result.names import own_names, shortened

if TYPE_CHECKING:
    from greednet.result.solution import Solution

# A bin is at least this many points wide, so that a lone edge can be seen.
_BIN_POINTS = 1.2
# Beyond this many clusters their boundaries would hide the data; the strips still show them.
_MAX_RULED = 120


@with_fonts
def plot_adjacency(
    result: Solution,
    ax: Axes | None,
    *,
    by: Any,
    palette: Mapping[Any, Any] | None,
    names: bool | None,
    bins: int | None,
    dendrogram: bool,
    outline: object,
    layer: Hashable | None,
    cmap: ColorMap,
    colorbar: bool,
) -> Axes:
    result.require_edges("plot_adjacency")
    data, layers = result.dataset, chosen_layers(result, layer)
    values = resolve_values(result, "auto", layers)
    level, colors, degrees = Level(result), named_colormap(cmap), node_degrees(result)
    options = read_options(level, dendrogram=dendrogram, outline=outline, by=by, palette=palette)
    bins = None if bins is None else check_count("bins", bins, 1)
    ax = canvas.axes_or_new(ax, (6.6, 5.6))
    order = node_order(level, options.coloring, degrees)
    rows = columns = order
    if data.sides is not None:
        rows, columns = (order[data.sides[order] == side] for side in (0, 1))
    elif data.table:
        columns = column_order(level.result)
    fitting = max(int(canvas.size_in_points(ax).min() / _BIN_POINTS), 1)
    most = bins or fitting
    steps = [-(-rows.size // most), 1 if values == "attributes" else -(-columns.size // most)]
    cells = _binned(result, values, layers, (rows, columns), steps)

    axes = MatrixAxes(ax, level, cells, by_side=True)
    filled = cells.values[~np.isnan(cells.values)]
    is_binary = steps == [1, 1] and np.isin(filled, (0, 1)).all() and cells.scale != "signed"
    if is_binary and colors is None:
        colors = ListedColormap([canvas.paper(ax), canvas.ink(ax, 0.9)])
    scale = color_scale(ax, [cells], colors, faintest=0.33)
    height, width = np.multiply(cells.values.shape, steps)
    # Cells near the size of a pixel need smoothing, or whole rows are lost; larger ones stay sharp.
    smooth = min(cells.values.shape) > fitting / 2
    draw_image(ax, cells.values, scale, (width, height), smooth)
    if (count := max(map(len, axes.clusters))) <= _MAX_RULED:
        axes.rule(min(12 / count, 0.5), canvas.ink(ax, 0.45))
    axes.surround(options, order)
    axes.add_keys(axes.margins, scale if colorbar and not is_binary else None, [cells])

    lengths = canvas.size_in_points(ax)
    named: list[tuple[Axis, np.ndarray, float]] = [(ax.yaxis, rows, lengths[1])]
    if cells.columns is None:
        named.append((ax.xaxis, columns, lengths[0]))
    else:
        axes.name_columns(cells, names)
    # Positions in a bare matrix are not names worth the place of the clusters' numbers.
    wanted = names is None and not isinstance(data.nodes, range) and not level.known
    for axis, nodes, length in named:
        if names or (wanted and names_fit(nodes.size, length)):
            name_ticks(axis, own_names(data, nodes.tolist()), length, degrees[nodes])
            axis.set_label_text("")
    level.say_remarks(ax)
    if layer is not None:
        ax.set_title(shortened(layer), **canvas.AS_TYPED)
    return ax


def _binned(
    result: Solution,
    values: str,
    layers: list[int],
    orders: tuple[np.ndarray, np.ndarray],
    steps: list[int],
) -> Cells:
    """Means over bins of `steps` rows by columns."""
    data = result.dataset
    rows = _bins(orders[0], steps[0], data.n_nodes)
    if values == "attributes":
        return attribute_cells(data, rows)
    columns = _bins(orders[1], steps[1], len(data.table.columns) if data.table else data.n_nodes)
    if values == "weights":
        return weight_cells(result, layers, rows, columns)
    terms = result.matrices
    matrices = [data.table.counts] if data.table else [terms[layer].counts for layer in layers]
    counts = np.sum([pool(matrix, rows, columns) for matrix in matrices], axis=0)
    areas = np.outer(*(np.bincount(groups[groups >= 0]) for groups in (rows, columns)))
    if data.negative is not None:
        against = pool(data.negative, rows, columns)
        net = signed_cells(counts, against, None if steps == [1, 1] else areas)
        # Most cells are empty, and a colour of their own would drown the rest.
        return net._replace(values=np.nan_to_num(net.values))
    cells = Cells(
        quotient(counts, areas),
        ("Weight" if is_weighted(result) else "Count")
        if steps == [1, 1]
        else density_label(result),
        "log",
    )
    if not data.table:
        return cells
    names = [data.table.columns[column] for column in orders[1].tolist()]
    return cells._replace(columns=names, columns_title="Column")


def _bins(order: np.ndarray, step: int, total: int) -> np.ndarray:
    """Each node's bin, or -1 for one that is not in `order`."""
    bins = np.full(total, -1)
    bins[order] = np.arange(order.size) // step
    return bins
