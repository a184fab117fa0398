"""A posterior at a glance: the nodes' probabilities, the number of groups, and their stability."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, PercentFormatter
from scipy.sparse import csr_array

from greednet.plot.canvas import font_size, ink, new_figure, number_ticks, open_frame, paper
from greednet.plot.level import readable_level, say_level
from greednet.result import solution_of
from greednet.result.colors import leaf_colors

if TYPE_CHECKING:
    from greednet.analysis.sampling import Posterior

# More nodes than this share columns, which show their means.
_MOST_COLUMNS = 1200
_ROWS = 400
# Past this many groups, stability is drawn against size; and counts are binned.
_MOST_BARS = 60


def plot_certainty(posterior: Posterior) -> Figure:
    figure = new_figure((10.0, 6.2))
    axes = figure.subplot_mosaic([["nodes", "nodes"], ["counts", "groups"]], width_ratios=[2, 3])
    _draw_nodes(axes["nodes"], posterior)
    _draw_counts(axes["counts"], posterior)
    _draw_stability(axes["groups"], posterior)
    for ax in axes.values():
        open_frame(ax)
    return figure


def _draw_nodes(ax: Axes, posterior: Posterior) -> None:
    """A stacked column for each node, with its own group at the foot."""
    whole, marginals = solution_of(posterior.consensus), posterior.marginals
    shown, n_nodes = readable_level(whole), whole.labels.size
    n_groups, n_columns = shown.n_clusters, min(n_nodes, _MOST_COLUMNS)
    # One more group stands for all that the consensus lacks.
    groups = np.full(marginals.shape[1], n_groups)
    groups[whole.node_numbers] = shown.labels
    shares = marginals @ csr_array(
        (np.ones(groups.size), (np.arange(groups.size), groups)), (groups.size, n_groups + 1)
    )
    order = np.lexsort((-shares[np.arange(n_nodes), shown.labels], shown.labels))
    columns = np.arange(n_nodes) * n_columns // n_nodes
    means = (csr_array((1 / np.bincount(columns)[columns], (columns, order))) @ shares).toarray()
    own = shown.labels[order[np.searchsorted(columns, np.arange(n_columns))]]
    stacks = (np.arange(n_groups + 1) != own[:, None]).argsort(axis=1, kind="stable")
    tops, heights = np.take_along_axis(means, stacks, 1).cumsum(1), np.arange(0.5, _ROWS) / _ROWS
    cells = [stack[top.searchsorted(heights)] for stack, top in zip(stacks, tops, strict=True)]
    colors = np.vstack([leaf_colors(shown), ink(ax, 0.2)])
    ax.imshow(
        colors[np.transpose(cells)],
        origin="lower",
        extent=(0, n_nodes, 0, 1),
        aspect="auto",
        interpolation="nearest",
    )
    ends = shown.sizes.cumsum()
    ax.vlines(ends[:-1], 0, 1, color=paper(ax), lw=1.2 if n_groups <= _MOST_BARS else 0.4)
    number_ticks(ax.xaxis, ends - shown.sizes / 2, shown.sizes, range(n_groups))
    grey = " (grey: groups that the consensus lacks)" * bool(means[:, -1].max() * _ROWS > 0.5)
    ax.set(xlabel=f"Nodes by consensus group, the surest first{grey}", ylabel="Probability")
    say_level(ax, whole, shown)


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
    stability, consensus = posterior.stability, solution_of(posterior.consensus)
    order = consensus.table_order
    groups, colors, sizes = (
        np.arange(order.size),
        leaf_colors(consensus)[order],
        consensus.sizes[order],
    )
    if groups.size <= _MOST_BARS:
        ax.bar(groups, stability, color=colors)
        number_ticks(ax.xaxis, groups, sizes, consensus.numbers[order].tolist())
        margin = max(0.6, (6 - groups.size) / 2)
        ax.set(xlabel="Consensus group", xlim=(-margin, groups.size - 1 + margin))
    else:
        ax.scatter(sizes, stability, 12, colors, lw=0, rasterized=groups.size > 3000)
        ax.set(xlabel="Size of the consensus group", xscale="log")
        ax.set_xlim(consensus.sizes.min() / 2, consensus.sizes.max() * 2)
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=12))
        ax.xaxis.set_major_formatter(lambda size, _: f"{size:,.0f}" if size >= 1 else "")
        ax.xaxis.set_minor_locator(NullLocator())
    ax.set(ylabel="Stability", ylim=(0, 1.03))
