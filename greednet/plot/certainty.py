"""A posterior at a glance: the nodes' probabilities, the number of groups, and their stability."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, PercentFormatter
from scipy.sparse import csr_array

from greednet.core.edges import sum_columns
from greednet.plot.canvas import AS_TYPED, font_size, ink, new_figure, open_frame, paper
from greednet.plot.fonts import with_fonts
from greednet.plot.labels import cluster_ticks
from greednet.plot.level import Level
from greednet.plot.margins import Margins
from greednet.result import solution_of
from greednet.result.colors import leaf_colors
from greednet.result.names import node_names, short_names

if TYPE_CHECKING:
    from greednet.analysis.sampling import Posterior

# More nodes than this share columns, which show their means.
_MOST_COLUMNS = 1200
_ROWS = 400
# Past this many groups, stability is drawn against size; and counts are binned.
_MOST_BARS = 60
# The most nodes that are named as doubtful, and the probability from which a node is not.
_MOST_NAMED, _CERTAIN = 10, 0.995


@with_fonts
def plot_certainty(posterior: Posterior) -> Figure:
    figure, level = new_figure((11.0, 6.6)), Level(solution_of(posterior.consensus))
    axes = figure.subplot_mosaic([["nodes", "nodes"], ["counts", "groups"]], width_ratios=[2, 3])
    shares, colors = _shares(posterior, level), np.vstack([level.colors, ink(axes["nodes"], 0.2)])
    _draw_doubtful(axes["nodes"], level, shares, colors, posterior.confidence)
    _draw_nodes(axes["nodes"], level, shares, colors)
    _draw_counts(axes["counts"], posterior)
    _draw_stability(axes["groups"], posterior)
    for ax in axes.values():
        open_frame(ax)
    return figure


def _shares(posterior: Posterior, level: Level) -> csr_array:
    """Nodes by the drawn groups, and a last column for all other groups."""
    marginals, drawn = posterior.marginals, level.labels >= 0
    groups = np.full(marginals.shape[1], level.n_clusters)
    groups[level.whole.node_numbers[drawn]] = level.labels[drawn]
    return sum_columns(marginals, groups, level.n_clusters + 1)


def _draw_nodes(ax: Axes, level: Level, shares: csr_array, colors: np.ndarray) -> None:
    """A stacked column for each node, with its own group at the foot."""
    labels, nodes = level.labels, np.flatnonzero(level.labels >= 0)
    n_groups, n_columns = level.n_clusters, min(nodes.size, _MOST_COLUMNS)
    order = nodes[np.lexsort((-shares[nodes, labels[nodes]], labels[nodes]))]
    columns = np.arange(nodes.size) * n_columns // nodes.size
    pooling = csr_array(
        (1 / np.bincount(columns)[columns], (columns, order)), (n_columns, labels.size)
    )
    means = (pooling @ shares).toarray()
    own = labels[order[np.searchsorted(columns, np.arange(n_columns))]]
    stacks = (np.arange(n_groups + 1) != own[:, None]).argsort(axis=1, kind="stable")
    tops, heights = np.take_along_axis(means, stacks, 1).cumsum(1), np.arange(0.5, _ROWS) / _ROWS
    cells = [stack[top.searchsorted(heights)] for stack, top in zip(stacks, tops, strict=True)]
    ax.imshow(
        colors[np.transpose(cells)],
        origin="lower",
        extent=(0, nodes.size, 0, 1),
        aspect="auto",
        interpolation="nearest",
    )
    ends = level.sizes.cumsum()
    ax.vlines(ends[:-1], 0, 1, color=paper(ax), lw=1.2 if n_groups <= _MOST_BARS else 0.4)
    cluster_ticks(ax.xaxis, ends - level.sizes / 2, level.sizes, level.names)
    grey = " (grey: groups that the consensus lacks)" * bool(means[:, -1].max() * _ROWS > 0.5)
    ax.set(xlabel=f"Nodes by consensus group, the surest first{grey}", ylabel="Probability")
    level.say_remarks(ax)


def _draw_doubtful(
    beside: Axes, level: Level, shares: csr_array, colors: np.ndarray, confidence: np.ndarray
) -> None:
    """In the right margin, a named bar of probabilities for each of the most doubtful nodes."""
    doubtful = np.flatnonzero((confidence < _CERTAIN) & (level.labels >= 0))
    nodes = doubtful[np.argsort(confidence[doubtful], kind="stable")[:_MOST_NAMED]].tolist()
    if not nodes:
        return
    size, names = 0.85 * font_size(), short_names(node_names(level.result.dataset, nodes))
    names = [f"{name} ({confidence[at]:.0%})" for name, at in zip(names, nodes, strict=True)]
    ax = Margins(beside).key(12 * size, (0, 1), 0.6 * size * (max(map(len, names)) + 1))
    for row, (node, own) in enumerate(zip(nodes, shares[nodes].toarray(), strict=True)):
        groups = np.lexsort((-own, np.arange(own.size) != level.labels[node]))[: (own > 0).sum()]
        ax.barh(row, own[groups], 0.8, own[groups].cumsum() - own[groups], color=colors[groups])
    ax.set(xlim=(0, 1), ylim=(_MOST_NAMED - 0.5, -0.5), xticks=[])
    ax.set_yticks(range(len(nodes)), names)
    ax.tick_params(length=0, labelleft=False, labelright=True)
    for label in ax.get_yticklabels():
        label.set(fontsize=size, **AS_TYPED)
    ax.spines[:].set_visible(False)
    ax.grid(False)
    ax.set_title("The most doubtful nodes", fontsize=font_size(), loc="left")


def _draw_counts(ax: Axes, posterior: Posterior) -> None:
    counts, chains = posterior.n_clusters, posterior.chains
    width, n_chains = np.ptp(counts) // _MOST_BARS + 1, chains[-1] + 1
    bins = (counts - counts.min()) // width
    places = counts.min() + width * np.arange(bins.max() + 1) + (width - 1) / 2
    below = np.zeros(places.size)
    for chain in range(n_chains):
        shares = np.bincount(bins[chains == chain], minlength=places.size) / counts.size
        shade = ink(ax, 0.85 - 0.65 * chain / max(n_chains - 1, 1))
        ax.bar(places, shares, 0.8 * width, below, color=shade)
        below = below + shares
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    ax.ticklabel_format(axis="x", style="plain", useOffset=False)
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    ax.set(xlabel="Number of groups" + " (a shade for each chain)" * bool(n_chains > 1))
    ax.set(ylabel="Draws", xlim=(max(places[0] - 1.4 * width, 0.4), places[-1] + 1.4 * width))
    ax.set_ylim(0, 1.05 * below.max())
    if posterior.warning:
        ax.set_title("The chains disagree", fontsize=font_size(), loc="left")


def _draw_stability(ax: Axes, posterior: Posterior) -> None:
    consensus = solution_of(posterior.consensus)
    drawn = ~consensus.is_apart[consensus.table_order]
    leaves, stability = consensus.table_order[drawn], posterior.stability[drawn]
    groups, colors = np.arange(leaves.size), leaf_colors(consensus)[leaves]
    sizes = consensus.sizes[leaves]
    if groups.size <= _MOST_BARS:
        ax.bar(groups, stability, color=colors)
        cluster_ticks(ax.xaxis, groups, sizes, consensus.numbers[leaves].astype(str))
        margin = max(0.6, (6 - groups.size) / 2)
        ax.set(xlabel="Consensus group", xlim=(-margin, groups.size - 1 + margin))
    else:
        ax.scatter(sizes, stability, 12, colors, lw=0, rasterized=groups.size > 3000)
        ax.set(xlabel="Size of the consensus group", xscale="log")
        ax.set_xlim(sizes.min() / 2, sizes.max() * 2)
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=12))
        ax.xaxis.set_major_formatter(lambda size, _: f"{size:,.0f}" if size >= 1 else "")
        ax.xaxis.set_minor_locator(NullLocator())
    ax.set(ylabel="Stability", ylim=(0, 1.03))
