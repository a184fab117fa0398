"""The suggested cut: the level of a hierarchy that shows the main divisions.

Every partition has a tree, even where its groups have nothing to do with each other. So the rule
first asks whether the clusters nest. The edges between them answer that: if the tree's branches
hold far more of those edges than the best split of a random graph would, they do.

- Where they nest, the cut is the coarsest clear level that lasts very long. Without one, it is the
  level of a readable size with the best trade of structure against the number of clusters.
- Where they do not, it is the longest-lived level that keeps about all of the structure. That is
  the result itself, unless some clusters are only splinters of others.

Isolated nodes and tiny components take no part. benchmarks/cuts.py measures the rule.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.special import entr

from greednet.core.edges import Edges, MatrixEdges
from greednet.core.hierarchy import Tree

if TYPE_CHECKING:
    from greednet.result.solution import Solution

# A person takes in the first number of clusters at a glance, and at most the second.
_FEW, READABLE = 10, 30
# Between those, the share of the structure that halving the number of clusters is worth.
_HALVING = 0.015
# Clusters nest at this multiple of a random graph's modularity. Flat groups reach 1, a ring √2.
_NESTED = 1.5
# A level may give up structure if it has this modularity among the edges between clusters: the
# customary mark of a clear division (Newman and Girvan, 2004).
_CLEAR_DIVISION = 0.3
# Merging equals doubles their size and so the cost of the next merge, which gives any level a
# lifetime of up to the first number. Planted divisions reach the second.
_ORDINARY_LIFE, _LONG_LIFE = 2.0, 5.0
# "About all" of the modularity, which is flat around its peak; and of other structure, which every
# merge lowers. The two sides of a cycle of six groups keep 0.75.
_ALL_MODULARITY, _ALL_OTHER = 0.98, 0.8
# Clusters are communities if modularity reaches this share of all their excess of edges.
_ASSORTATIVE = 0.6
# With this many clusters for each effective one, most are a tail of small ones.
_LONG_TAIL = 3.0
_MOST_SUGGESTIONS = 3
# Past this many entries a sample gives modularity to three decimals.
_MOST_ENTRIES = 1_000_000


class Suggestion(NamedTuple):
    """The best few levels as numbers of merges, best first, and whether the clusters nest."""

    steps: list[int]
    nests: bool


class _Levels(NamedTuple):
    """The dominant levels but the last, from the finest.

    A level's lifetime is the height that ends it over the height that began it.
    """

    steps: np.ndarray
    counts: np.ndarray
    lifetimes: np.ndarray


class _Links(NamedTuple):
    """A layer's entries by the leaves at their ends, with their weights and squared weights."""

    sources: np.ndarray
    targets: np.ndarray
    weights: np.ndarray
    squares: np.ndarray

    def where(self, kept: np.ndarray) -> _Links:
        return _Links(*(column[kept] for column in self))


def suggest(result: Solution) -> Suggestion:
    """The levels of `result` that are worth cutting at. There is always at least one."""
    tree, levels = result.tree, _levels(result.tree, ~result.is_apart)
    if levels.steps.size == 1:
        return Suggestion(levels.steps.tolist(), False)
    layers = [links for edges in result.edges if (links := _links(result, edges)).weights.size]
    kept, are_communities = _structure_kept(tree, layers, levels)
    enough = _ALL_MODULARITY if are_communities else _ALL_OTHER
    between, by_chance = _modularity_between(tree, layers if are_communities else [])
    nests = bool(between.max() > _NESTED * by_chance)
    # A long tail is no answer as it stands. Nor are very many blocks, whose nesting is not tested.
    too_many = levels.counts[0] > READABLE and (
        not are_communities or levels.counts[0] > _LONG_TAIL * _effective_count(layers)
    )
    if nests or too_many:
        is_clear = (kept >= enough) | (between[levels.steps] >= _CLEAR_DIVISION)
        best = _main_divisions(levels, kept, is_clear)
    else:
        lifetimes = np.maximum(levels.lifetimes, _ORDINARY_LIFE)
        # Among equals, argmax takes the finest.
        best = int((lifetimes * (kept >= enough * kept[0])).argmax())
    return Suggestion(levels.steps[_with_runners_up(best, levels, kept, nests)].tolist(), nests)


def _main_divisions(levels: _Levels, kept: np.ndarray, is_clear: np.ndarray) -> int:
    readable = levels.counts <= max(READABLE, levels.counts[-1])
    lasting = (levels.lifetimes > _LONG_LIFE) & is_clear
    lasting[0] &= readable[0]
    if lasting.any():
        return int(np.flatnonzero(lasting).max())
    merits = kept - _HALVING * np.log2(np.maximum(levels.counts, _FEW))
    return int(np.where(readable, merits, -np.inf).argmax())


def _with_runners_up(best: int, levels: _Levels, kept: np.ndarray, nests: bool) -> list[int]:
    """`best`, then other lasting levels that differ from all before by half again in size."""
    lasting = levels.lifetimes > (_ORDINARY_LIFE if nests else _LONG_LIFE)
    others, chosen = np.flatnonzero(lasting & (kept > 0.5)), [best]
    for level in others[np.argsort(-(levels.lifetimes * kept)[others], kind="stable")].tolist():
        if (abs(np.log(levels.counts[level] / levels.counts[chosen])) >= np.log(1.5)).all():
            chosen.append(level)
    return chosen[:_MOST_SUGGESTIONS]


def _levels(tree: Tree, is_main: np.ndarray) -> _Levels:
    """The levels of the tree over the `is_main` leaves."""
    left, right = tree.merged_sums(is_main)
    merges = np.flatnonzero((left > 0) & (right > 0))
    heights = np.append(0.0, -tree.log_alphas[merges + 1])
    n_merges = np.union1d([0], np.flatnonzero(np.diff(heights) > 0))
    counts, ends = is_main.sum() - n_merges, np.append(heights[n_merges[1:]], heights[-1])
    # Heights are net of what a cluster costs, so the ratios of the lowest ones would be noise.
    lifetimes = (ends + counts) / (heights[n_merges] + counts)
    # A level also takes the merges after it that only gather the other leaves among themselves.
    stops = np.append(np.flatnonzero(left + right > 0), tree.gaps.size)
    steps = stops[np.searchsorted(stops, np.append(0, merges + 1)[n_merges])]
    return _Levels(steps, counts, lifetimes)


def _links(result: Solution, edges: Edges) -> _Links:
    """The entries of a layer, or a sample of them, but for those of clusters that are set apart."""
    if isinstance(edges, MatrixEdges):
        matrix, entries = edges.counts, np.arange(min(edges.counts.nnz, _MOST_ENTRIES))
        if entries.size < matrix.nnz:
            entries = np.sort(np.random.default_rng(0).integers(matrix.nnz, size=entries.size))
        one = result.labels[np.searchsorted(matrix.indptr, entries, side="right") - 1]
        other, weights = result.labels[matrix.indices[entries]], matrix.data[entries]
        weights = weights / weights.max(initial=0)
        squares = weights**2
    else:
        blocks = edges.between(result.partition).tocoo()
        one, other = blocks.row, blocks.col
        weights = blocks.data * (1 + (one == other)) / edges.typical_weight
        squares = weights
    if len(result.tree.side_counts) == 2:  # from row to column, or the sides would be the structure
        one, other = np.minimum(one, other), np.maximum(one, other)
    links = _Links(one.astype(np.int64), other.astype(np.int64), weights, squares)
    return links.where(~result.is_apart[one])


def _structure_kept(tree: Tree, layers: list[_Links], levels: _Levels) -> tuple[np.ndarray, bool]:
    """Each level's share of the most structure, and whether the clusters are communities.

    The structure is modularity for communities, the excess of edges for other patterns, and the
    evidence where the clusters rest on something other than edges.
    """
    sizes = [links.weights.size for links in layers]

    def excess(steps: int) -> float:
        groups = tree.grouping(tree.gaps[:steps])
        return np.dot(sizes, [_excess(links, groups) for links in layers])

    def shares(values: np.ndarray) -> np.ndarray:
        return np.maximum(values, 0) / max(values.max(), 1e-9)

    whole = excess(0)
    if whole < 1e-9 * (1 + sum(sizes)):
        return shares(tree.intercepts[levels.steps] - tree.intercepts[-1]), False
    if len(tree.side_counts) == 1:
        modularity = np.dot(sizes, [_modularities(tree, links)[levels.steps] for links in layers])
        if modularity.max() > _ASSORTATIVE * whole:
            return shares(modularity), True
    # The excess costs a pass over the edges, so only levels that could be chosen are weighed.
    weighed = (levels.lifetimes > _ORDINARY_LIFE) | (levels.counts <= READABLE)
    weighed[[0, -1]] = True
    values = np.zeros(weighed.size)
    values[weighed] = list(map(excess, levels.steps[weighed].tolist()))
    return shares(values), False


def _modularity_between(tree: Tree, layers: list[_Links]) -> tuple[np.ndarray, float]:
    """The modularity of the edges between leaves alone, after each merge, and that of chance.

    Chance alone gives a graph of mean degree d a modularity of about 1 / √d (Reichardt and
    Bornholdt, 2006). Here each cluster's 1 / √d is the relative noise of its total weight.
    """
    found, by_chance, total = np.zeros(tree.gaps.size + 1), 0.0, 0
    for links in layers:
        between = links.where(links.sources != links.targets)
        if count := between.weights.size:
            noise = np.sqrt(np.bincount(between.sources, between.squares)).sum()
            found += count * _modularities(tree, between)
            by_chance += count * noise / between.weights.sum()
            total += count
    return found / max(total, 1), by_chance / max(total, 1)


def _effective_count(layers: list[_Links]) -> float:
    """The number of equal clusters that would have the same entropy of edge ends."""
    sources, _, weights, _ = map(np.concatenate, zip(*layers, strict=True))
    return float(np.exp(entr(np.bincount(sources, weights) / weights.sum()).sum()))


def _modularities(tree: Tree, links: _Links) -> np.ndarray:
    """The modularity before any merge, and after each."""
    shares, count = links.weights / links.weights.sum(), tree.n_leaves
    inside = np.bincount(tree.steps_to_join(links.sources, links.targets), shares, count)
    out, into = (np.bincount(ends, shares, count) for ends in (links.sources, links.targets))
    (out_left, out_right), (in_left, in_right) = tree.merged_sums(out), tree.merged_sums(into)
    expected = np.append(out @ into, out_left * in_right + out_right * in_left)
    return np.cumsum(inside - expected)


def _excess(links: _Links, groups: np.ndarray) -> float:
    """The share of edges above what the degrees expect, summed over all blocks that have more.

    It is the modularity of any pattern: the two agree where only the diagonal blocks have more.
    """
    ends = groups[links.sources], groups[links.targets]
    blocks = coo_array((links.weights / links.weights.sum(), ends)).tocsr().tocoo()
    out, into = np.bincount(blocks.row, blocks.data), np.bincount(blocks.col, blocks.data)
    return float(np.maximum(blocks.data - out[blocks.row] * into[blocks.col], 0).sum())
