"""The contingency table of a comparison, as a heat map."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import PercentFormatter
from scipy.sparse import csr_array

from greednet.plot import canvas
from greednet.plot.fonts import with_fonts
from greednet.plot.labels import name_ticks
from greednet.result.names import shortened

if TYPE_CHECKING:
    from greednet.analysis.compare.comparison import Comparison

_MOST_GROUPS = 40
_FULL = (0.17, 0.42, 0.69)


@with_fonts
def plot_comparison(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """Each cell shows its count where that fits, and is shaded by its share of its row."""
    rows, row_pooling = _largest(comparison.rows, comparison.counts.sum(axis=1))
    columns, column_pooling = _largest(comparison.columns, comparison.counts.sum(axis=0))
    counts = (row_pooling.T @ comparison.counts @ column_pooling).toarray()
    shares = counts / counts.sum(axis=1, keepdims=True)

    width, height = np.clip([3.4 + 0.4 * len(columns), 2.2 + 0.28 * len(rows)], (5.2, 3.0), 11.0)
    ax = canvas.axes_or_new(ax, (width, height))
    colors = LinearSegmentedColormap.from_list("shares", [canvas.ink(ax, 0.05), _FULL])
    mesh = ax.pcolormesh(np.ma.masked_equal(shares, 0), cmap=colors, vmin=0, vmax=1)
    mesh.set(edgecolor=canvas.paper(ax), linewidth=0.5)
    ax.set(ylim=(len(rows), 0))
    ax.grid(False)
    ax.tick_params(length=0)
    ax.spines[:].set_color(canvas.ink(ax, 0.25))
    bar = ax.figure.colorbar(mesh, ax=ax, format=PercentFormatter(1), fraction=0.04, aspect=30)
    bar.set_label("share of the row's nodes")
    bar.ax.spines[:].set_visible(False)

    points = canvas.size_in_points(ax)
    name_ticks(ax.xaxis, columns, points[0])
    name_ticks(ax.yaxis, rows, points[1])
    left_out = f", {len(comparison.left_out):,} left out" if comparison.left_out else ""
    ax.set_title(
        f"AMI {comparison.ami:.2f}, ARI {comparison.ari:.2f} "
        f"({len(comparison.nodes):,} nodes{left_out})"
    )
    ax.set_ylabel(shortened(comparison.names[0]), **canvas.AS_TYPED)
    ax.set_xlabel(shortened(comparison.names[1]), **canvas.AS_TYPED)

    cell_width, cell_height = points / counts.shape[::-1]
    for row, column in zip(*counts.nonzero(), strict=True):
        text = str(counts[row, column])
        size = min(0.85 * canvas.font_size(), 0.75 * cell_height, 1.35 * cell_width / len(text))
        if size >= canvas.SMALLEST_FONT:
            color = "white" if shares[row, column] > 0.6 else canvas.ink(ax)
            ax.text(column + 0.5, row + 0.5, text, size=size, c=color, ha="center", va="center")
    return ax


def _largest(groups: list[Hashable], sizes: np.ndarray) -> tuple[list[Hashable], csr_array]:
    """The groups to show, in their order, and a matrix that pools all others into a last one."""
    count = sizes.size if sizes.size <= _MOST_GROUPS else _MOST_GROUPS - 1
    kept = np.sort(np.argsort(-sizes, kind="stable")[:count])
    places = np.full(sizes.size, count)
    places[kept] = np.arange(count)
    names = [groups[at] for at in kept.tolist()]
    if count < sizes.size:
        names.append(f"{sizes.size - count:,} others")
    return names, csr_array((np.ones(sizes.size, np.int64), (np.arange(sizes.size), places)))
