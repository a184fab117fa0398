"""From a user's weights to the effective counts that the planted model explains."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array

from greednet.core.dataset import Dataset, Layer
from greednet.core.edges import without_loops
from greednet.core.errors import InputError, Message, Option
from greednet.data.csr import is_unit

# A few huge weights would each be a community. Lower caps and limits blunt real differences.
CAP_QUANTILE = 0.99
MOST_VARIATION = 0.6
# Nats by which a heavy edge may outbid its cost. At 5, random weights began to give communities.
_HEAVY_NATS = 4.0
# A complete graph has no dispersion at all. This is a share of a sparse graph's.
LEAST_DISPERSION = 1e-3
# With larger counts, rounding outweighs the nats that decide between partitions.
_LARGEST_RAW = 1e12
# Entries handled at once, so that no temporary array is as long as the graph.
_CHUNK = 1 << 18

Map = Callable[..., Iterable[Any]]


@dataclass(frozen=True, eq=False)
class Counts:
    """A symmetric, loop-free graph whose entry `e` has the effective count `scale * weights[e]`.

    `weights` has a single element where all are equal. `degrees` are sums of effective counts.
    """

    starts: np.ndarray
    neighbours: np.ndarray
    weights: np.ndarray
    scale: float
    degrees: np.ndarray

    def sum_rows(self, factor: Callable[[slice, slice], Any], mapper: Map = map) -> np.ndarray:
        """For each node, the sum of its effective counts times `factor(nodes, entries)`."""
        sums = np.zeros(self.starts.size - 1)

        def add_up(nodes: slice) -> None:
            starts = self.starts[nodes.start : nodes.stop + 1]
            entries, linked = slice(starts[0], starts[-1]), starts[1:] > starts[:-1]
            terms = factor(nodes, entries)
            if self.weights.size > 1:
                terms = np.multiply(terms, self.weights[entries], dtype=float)
            sums[nodes][linked] = np.add.reduceat(terms, starts[:-1][linked] - starts[0], 0, float)

        list(mapper(add_up, _runs_of_rows(self.starts)))
        return sums * self.scale


def _runs_of_rows(starts: np.ndarray) -> list[slice]:
    firsts = np.searchsorted(starts, np.arange(0, starts[-1], _CHUNK))
    return [slice(*pair) for pair in pairwise(dict.fromkeys([*firsts.tolist(), starts.size - 1]))]


def _has_loops(matrix: csr_array, mapper: Map) -> bool:
    """scipy's `diagonal` would write out weights that are held as one number."""

    def look(nodes: slice) -> bool:
        starts = matrix.indptr[nodes.start : nodes.stop + 1]
        rows = np.arange(nodes.start, nodes.stop, dtype=np.int32).repeat(np.diff(starts))
        return bool((rows == matrix.indices[starts[0] : starts[-1]]).any())

    return any(mapper(look, _runs_of_rows(matrix.indptr)))


class Tempering(NamedTuple):
    """Weights become (min(weight, cap) / cap) ** power."""

    cap: float
    power: float = 1.0

    def applied(self, values: np.ndarray) -> np.ndarray:
        """In single precision, which also rounds away the traces that a change of unit leaves."""
        weights = (np.minimum(values, self.cap) / self.cap) ** self.power
        return np.maximum(weights, np.finfo(np.float32).tiny).astype(np.float32)

    def stronger(self, n_nodes: int, count: float, total: float, squares: float) -> Self | None:
        """The next to try, given the sums of the weights under this one; None if it will do."""
        if count * squares > (1 + MOST_VARIATION**2) * total**2:
            return self._replace(power=self.power / 2)
        # A node costs log n nats to set apart, and each count of its edge repays about that. So
        # in a large sparse graph, any tree of edges that count well over 1 would be a community.
        most = 1 + (_HEAVY_NATS + math.log(count / n_nodes)) / math.log(n_nodes)
        if total > most * squares:
            return self._replace(
                cap=self.cap * float(0.95 * most * squares / total) ** (1 / self.power)
            )
        return None

    def steps(self, largest: float) -> list[str]:
        capped = [f"capped at {self.cap:.4g}"] * (self.cap < largest)
        return capped + [f"raised to the power 1/{1 / self.power:.0f}"] * (self.power < 1)


def pooled(dataset: Dataset, mapper: Map = map) -> Dataset:
    """`dataset` as one undirected layer without loops, with notes on what that took."""
    notes, counts = list(dataset.notes), [layer.counts for layer in dataset.layers]
    matrix = reduce(lambda one, other: one + other, counts)
    if len(counts) > 1:
        notes.append(f"The {len(counts)} layers were pooled.")
    if _has_loops(matrix, mapper):
        matrix = without_loops(matrix)
        notes.append("Loops were ignored.")
    if dataset.directed:
        matrix = (matrix + matrix.T).tocsr()
        notes.append("The two directions of each pair were summed.")
    if matrix.dtype.kind != "f":
        matrix = matrix.astype(float)
    if (dataset.directed or len(counts) > 1) and all(
        is_unit(layer) or (layer.data == 1).all() for layer in counts
    ):
        dataset = replace(dataset, counts_edges=True)
    return replace(dataset, layers=(Layer(matrix),), directed=False, notes=tuple(notes))


def effective_counts(
    matrix: csr_array, sides: np.ndarray | None, raw: bool, mapper: Map = map
) -> tuple[Counts, str | None]:
    """The counts of a pooled layer, and a sentence on what was done to its weights, if any."""
    starts = matrix.indptr.astype(np.int64)
    neighbours = matrix.indices.astype(np.int32, copy=False)
    weights, unit, steps = _tempered(matrix.data, int(np.count_nonzero(np.diff(starts))), raw)
    counts = Counts(starts, neighbours, weights, 1.0, np.diff(starts).astype(float))
    if weights.size > 1:
        counts = replace(counts, degrees=counts.sum_rows(lambda nodes, entries: 1.0, mapper))
    scale = unit if raw or not matrix.nnz else 1 / _dispersion(counts, sides, mapper)
    counts = replace(counts, scale=scale, degrees=counts.degrees * scale)
    return counts, weights_note(raw, weights.size == 1, unit, steps)


def weights_note(raw: bool, are_equal: bool, unit: float, steps: list[str]) -> str | None:
    if raw:
        return "The weights were taken as they are, as counts of edges."
    if are_equal:
        return None if unit == 1 else "The weights are all equal, so they change nothing."
    done = ", ".join(steps) + " and " * bool(steps)
    return Message(
        f"The weights were {done}scaled to their dispersion, so their unit does not matter; ",
        Option("raw_weights", True),
        " takes them as they are.",
    )


def _tempered(values: np.ndarray, n_nodes: int, raw: bool) -> tuple[np.ndarray, float, list[str]]:
    """Weights of at most 1, the weight that became 1, and the steps taken."""
    distinct = values if values.strides != (0,) else values[:1]
    largest = float(distinct.max(initial=0)) or 1.0
    if largest > (_LARGEST_RAW if raw else np.finfo(float).max):
        way_out = Message("leave out ", Option("raw_weights", True)) if raw else "scale them down"
        raise InputError(f"a pair's weights add up to {largest:.3g}, which is too much; ", way_out)
    if (distinct == largest).all():
        return np.ones(1, np.float32), largest, []
    cap = largest if raw else float(np.quantile(values, CAP_QUANTILE, method="higher"))
    weights, tempering = np.empty(values.size, np.float32), Tempering(cap)
    while True:
        total = squares = 0.0
        for begin in range(0, values.size, _CHUNK):
            weights[begin : begin + _CHUNK] = part = tempering.applied(
                values[begin : begin + _CHUNK]
            )
            total, squares = (
                total + part.sum(dtype=float),
                squares + np.square(part, dtype=float).sum(),
            )
        stronger = None if raw else tempering.stronger(n_nodes, values.size, total, squares)
        if stronger is None:
            return weights, tempering.cap, tempering.steps(largest)
        tempering = stronger


def _dispersion(counts: Counts, sides: np.ndarray | None, mapper: Map) -> float:
    degrees, weights = counts.degrees, counts.weights
    beside = counts.sum_rows(lambda _, entries: degrees.take(counts.neighbours[entries]), mapper)
    squares = degrees if weights.size == 1 else counts.sum_rows(lambda _, at: weights[at], mapper)
    return dispersion(degrees, sides, squares.sum(), (degrees * beside).sum())


def dispersion(
    degrees: np.ndarray, sides: np.ndarray | None, squares: float, products: float
) -> float:
    """The squared residuals about the degree model, over the total weight.

    `squares` sums w², and `products` sums w times the degrees of its ends, over both directions.
    """
    total, second = degrees.sum(), np.square(degrees)
    if sides is None:
        share, expected = 1 / total, second.sum() ** 2 - np.square(second).sum()
    else:
        share, expected = 2 / total, 2 * np.prod(np.bincount(sides, second, 2))
    residual = squares - 2 * share * products + share**2 * expected
    # Rounded, so that the order of the sums cannot reach the search's ties.
    return float(np.float32(max(residual, LEAST_DISPERSION * squares) / total))
