"""The levels of a result's hierarchy that are worth cutting at.

A level is judged by how long it lasts and by how much of the structure it keeps. docs/choosing.md
states the rule, and benchmarks/cuts.py measures it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.special import xlogy

from greednet.core.edges import Edges, MatrixEdges
from greednet.core.hierarchy import Tree
from greednet.core.partition import Partition

if TYPE_CHECKING:
    from greednet.result.solution import Solution

# A level is distinct if it lasts this many times as long as the sizes of its clusters account for.
# Groups that do not nest give up to 2. The fit needs more, as its life has no beginning.
_DISTINCT, _DISTINCT_FIT = 2.5, 3.0
# A shorter life than this is noise, and levels that differ less in size are no alternatives.
_NOTABLE = 1.5
# Main divisions keep this much of the structure. The two sides of a cycle of 6 groups keep 0.75.
_MAIN_SHARE = 0.8
# The planted model finds no cycles, so there it is enough to rule out a few stray nodes' split.
_PLANTED_MAIN_SHARE = 0.5
# The share of a partition's entropy below which its smallest clusters are crumbs.
_CRUMBS = 0.05
# With this many communities for each that counts, most are a tail of small ones. Groups whose sizes
# spread a hundredfold give under 2.
_LONG_TAIL = 3.0
# Modularity is flat around its peak, and any level this close to it is as good.
_PEAK_SHARE = 0.98
# Clusters are communities if modularity reaches this share of all their excess of edges.
_ASSORTATIVE = 0.6
# The excess costs a pass over the edges for each level, so only the longest-lived are weighed.
_MOST_WEIGHED = 20
_MOST_SUGGESTIONS = 3
# Past this many entries a sample gives modularity to three decimals.
_MOST_ENTRIES = 1_000_000


class _Links(NamedTuple):
    """Entries of one layer, by the clusters of their ends. The shares add up to 1."""

    sources: np.ndarray
    targets: np.ndarray
    shares: np.ndarray
    out: np.ndarray
    into: np.ndarray


class _Levels(NamedTuple):
    """The dominant levels but the last, from the finest. `enough` is what a cut should keep."""

    counts: np.ndarray
    lifetimes: np.ndarray
    contrasts: np.ndarray
    kept: np.ndarray
    enough: float
    has_long_tail: bool = False

    @property
    def distinct(self) -> np.ndarray:
        return np.append(self.contrasts[0] >= _DISTINCT_FIT, self.contrasts[1:] >= _DISTINCT)


def suggested_steps(result: Solution) -> list[int]:
    """The best few levels as numbers of merges, best first. There is always at least one."""
    tree = result.tree
    if tree.dominant_steps.size <= 2:
        return [0]
    levels = _measure(result)
    choose = _best_for_communities if result.model.name == "planted" else _best_for_blocks
    best, notable = choose(levels)
    chosen, merits = [best], levels.lifetimes * levels.kept**2
    for level in np.flatnonzero(notable)[np.argsort(-merits[notable], kind="stable")].tolist():
        count, others = levels.counts[level], levels.counts[chosen]
        if ((count >= _NOTABLE * others) | (others >= _NOTABLE * count)).all():
            chosen.append(level)
    return tree.dominant_steps[chosen[:_MOST_SUGGESTIONS]].tolist()


def _best_for_blocks(levels: _Levels) -> tuple[int, np.ndarray]:
    """The best level, and which others are worth a mention."""
    distinct, is_main = levels.distinct, levels.kept >= _MAIN_SHARE
    candidates = distinct & is_main & (2 * levels.counts <= levels.counts[0])
    if candidates.any() or distinct[0]:
        return np.flatnonzero(candidates).max(initial=0), distinct
    lasting = levels.lifetimes >= _NOTABLE
    notable = (levels.contrasts >= _NOTABLE) | (lasting & is_main)
    notable[0] = False
    # Among equals, argmax takes the finest.
    scores = np.where(lasting, levels.lifetimes, 1.0) * (levels.kept >= levels.enough)
    return int(scores.argmax()), notable


def _best_for_communities(levels: _Levels) -> tuple[int, np.ndarray]:
    """Communities are an answer as they stand, unless a level stands out or most are a tail."""
    notable = (levels.contrasts >= _NOTABLE) & (levels.kept >= _PLANTED_MAIN_SHARE)
    if (distinct := notable & levels.distinct).any():
        return np.flatnonzero(distinct).max(), notable
    keeps_enough = levels.kept >= levels.enough
    if levels.has_long_tail and not (notable & keeps_enough).any():
        return np.flatnonzero(keeps_enough).max(initial=0), notable
    return int((levels.lifetimes * notable * keeps_enough).argmax()), notable


def _measure(result: Solution) -> _Levels:
    tree, labels = result.tree, result.labels
    steps = tree.dominant_steps
    counts, heights = tree.n_leaves - steps[:-1], -tree.log_alphas[steps]
    # Heights are net of what a cluster costs, so the ratios of the lowest ones are noise.
    lifetimes = (heights[1:] + counts) / (heights[:-1] + counts)
    layers = [layer for layer in result.edges if layer.node_degrees().any()]
    links = [_links(layer, labels, tree.side_counts) for layer in layers]
    masses = [np.bincount(labels), *(each.out + each.into for each in links)]
    contrasts = lifetimes / np.max([_growth(tree, mass) for mass in masses], axis=0)
    if links and result.model.name == "planted":
        shares = _shares_of_best(_modularities(tree, links[0])[steps[:-1]])
        ends = masses[1] / 2
        has_long_tail = np.count_nonzero(ends) > _LONG_TAIL * np.exp(-xlogy(ends, ends).sum())
        return _Levels(counts, lifetimes, contrasts, shares, _PEAK_SHARE, has_long_tail)
    kept = _structure_kept(
        tree, links, [x.counts.nnz for x in result.matrices if x.counts.nnz], lifetimes
    )
    return _Levels(counts, lifetimes, contrasts, *kept)


def _shares_of_best(values: np.ndarray) -> np.ndarray:
    return np.maximum(values, 0) / max(values.max(), 1e-9)


def _entries(edges: Edges, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The clusters at both ends of the entries, or of a sample of them, and their values."""
    if not isinstance(edges, MatrixEdges):
        blocks = edges.between(Partition(labels)).tocoo()
        ends = blocks.data * (1 + (blocks.row == blocks.col))
        return blocks.row.astype(np.int64), blocks.col.astype(np.int64), ends
    counts = edges.counts
    entries = np.arange(min(counts.nnz, _MOST_ENTRIES))
    if entries.size < counts.nnz:
        entries = np.sort(np.random.default_rng(0).integers(counts.nnz, size=entries.size))
    sources = labels[np.searchsorted(counts.indptr, entries, side="right") - 1].astype(np.int64)
    return sources, labels[counts.indices[entries]].astype(np.int64), counts.data[entries]


def _links(edges: Edges, labels: np.ndarray, side_counts: tuple[int, ...]) -> _Links:
    sources, targets, values = _entries(edges, labels)
    if len(side_counts) == 2:  # from row to column, or the sides would be the main structure
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    shares = values / values.max()
    shares /= shares.sum()
    out, into = (np.bincount(ends, shares, sum(side_counts)) for ends in (sources, targets))
    return _Links(sources, targets, shares, out, into)


def _growth(tree: Tree, masses: np.ndarray) -> np.ndarray:
    """For each level, how much larger the merges that end it are than any before.

    Larger clusters cost more to merge even where nothing nests. A merge's size is the entropy
    that it removes. A level that only lacks a few crumbs is the fit, which no merge began.
    """
    left, right = tree.merged_sums(masses)
    sizes = xlogy(left + right, left + right) - xlogy(left, left) - xlogy(right, right)
    steps = tree.dominant_steps
    means = np.maximum(np.add.reduceat(sizes, steps[:-1]) / np.diff(steps), 1e-12)
    growth = np.maximum(means[1:] / np.maximum.accumulate(means)[:-1], 1.0)
    removed = np.cumsum(sizes)[steps[1:-1] - 1]
    return np.append(1.0, np.where(removed < _CRUMBS * sizes.sum(), 1.0, growth))


def _structure_kept(
    tree: Tree, links: list[_Links], weights: list[int], lifetimes: np.ndarray
) -> tuple[np.ndarray, float]:
    """Each level's share of the structure, and the share that is enough for a cut.

    That is modularity for communities, the excess for other graphs, and evidence for mixtures.
    """
    steps = tree.dominant_steps[:-1]

    def excess(level: int) -> float:
        groups = tree.grouping(tree.gaps[: steps[level]])
        return np.dot(weights, [_excess(each, groups) for each in links])

    whole = excess(0)
    if whole < 1e-9 * (1 + sum(weights)):
        evidence = tree.intercepts[steps] - tree.intercepts[-1]
        return _shares_of_best(evidence), _MAIN_SHARE
    if len(tree.side_counts) == 1:
        modularity = np.dot(weights, [_modularities(tree, each)[steps] for each in links])
        if modularity.max() > _ASSORTATIVE * whole:
            return _shares_of_best(modularity), _PEAK_SHARE
    kept = np.zeros(steps.size)
    for level in [0, *np.argsort(-lifetimes)[:_MOST_WEIGHED]]:
        kept[level] = excess(level) / whole
    return kept, _MAIN_SHARE


def _modularities(tree: Tree, links: _Links) -> np.ndarray:
    """The modularity before any merge, and after each."""
    joined = tree.steps_to_join(links.sources, links.targets)
    inside = np.bincount(joined, links.shares, tree.n_leaves)
    (out_left, out_right), (in_left, in_right) = map(tree.merged_sums, links[-2:])
    expected = np.append(links.out @ links.into, out_left * in_right + out_right * in_left)
    return np.cumsum(inside - expected)


def _excess(links: _Links, groups: np.ndarray) -> float:
    """The share of edges above what the degrees expect, summed over all blocks that have more.

    It is the modularity of any pattern: the two agree where only the diagonal blocks have more.
    """
    ends = groups[links.sources], groups[links.targets]
    blocks = coo_array((links.shares, ends)).tocsr().tocoo()
    out, into = np.bincount(groups, links.out), np.bincount(groups, links.into)
    return float(np.maximum(blocks.data - out[blocks.row] * into[blocks.col], 0).sum())
