"""Whose links have changed, and how far each group has drifted since it was searched."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from greednet.analysis.change.comparison import NEW
from greednet.core.dataset import Dataset, Layer
from greednet.core.jit import entry, unsigned
from greednet.data.csr import is_unit
from greednet.result import Solution

# A matrix as the starts of its rows, its columns, and its values or a lone one for all.
Rows = tuple[np.ndarray, np.ndarray, np.ndarray]


def drifted(
    old: Solution,
    earlier: np.ndarray,
    labels: np.ndarray,
    changed: np.ndarray,
    present: np.ndarray,
) -> np.ndarray:
    """For each node, the share of its group's links that changed since the group was searched."""
    shares = (np.bincount(labels, changed) / np.maximum(np.bincount(labels, present), 1))[labels]
    if old.numbering is None or old.numbering.drift is None:
        return shares
    return shares + old.numbering.drift[old.labels[earlier]]


def with_drift(result: Solution, drift: np.ndarray) -> Solution:
    """A numbered `result` that remembers its nodes' `drift`, so that slow changes add up."""
    assert result.numbering is not None
    leaves = result.labels
    means = np.bincount(leaves, drift) / np.bincount(leaves)
    return replace(result, numbering=result.numbering._replace(drift=means))


def changed_links(old: Dataset, new: Dataset, earlier: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each node of `new`, the links that came, went or changed weight, and all that it has."""
    changed, present = np.zeros((2, new.n_nodes))
    olds = {layer.name: _matrices(layer, old.directed) for layer in old.layers}
    for layer in new.layers:
        for at, matrix in enumerate(_matrices(layer, new.directed)):
            counts = np.diff(matrix.indptr).astype(np.int64)
            present += counts
            if before := olds.get(layer.name, [])[at:]:
                # The last mark is that of `NEW`, which no old row has.
                marks, values = np.full(old.n_nodes + 1, NEW, np.int32), np.zeros(old.n_nodes + 1)
                places = (earlier % marks.size).astype(np.int32)
                _count_changes(_rows(before[0]), _rows(matrix), places, marks, values, counts)
            changed += counts
    return changed, present


def _matrices(layer: Layer, directed: bool) -> list[csr_array]:
    """Each node's links as a row: those that leave it, and if `directed`, those that reach it."""
    matrix = layer.counts
    if (edges := layer.weights) is not None:
        matrix = csr_array((edges.values, (edges.sources, edges.targets)), matrix.shape)
        matrix = matrix if directed else matrix + matrix.T
    return [matrix, matrix.T.tocsr()] if directed else [matrix]


def _rows(matrix: csr_array) -> Rows:
    values = np.ones(1) if is_unit(matrix) else matrix.data
    arrays = (matrix.indptr, np.int64), (matrix.indices, np.int32), (values, float)
    starts, columns, values = (np.require(array, kind, ["C", "W"]) for array, kind in arrays)
    return starts, columns, values


@entry
def _count_changes(
    old: Rows,
    new: Rows,
    places: np.ndarray,
    marks: np.ndarray,
    values: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Turn `counts` of new links into those of changes, given each node's old place."""
    old_step, new_step = old[2].size > 1, new[2].size > 1
    for node in range(places.size):
        place = places[node]
        if place == marks.size - 1:
            continue
        for at in range(old[0][place], old[0][place + 1]):
            other = unsigned(old[1][unsigned(at)])
            marks[other], values[other] = node, old[2][unsigned(at * old_step)]
        kept = 0
        for at in range(new[0][node], new[0][node + 1]):
            other = unsigned(places[unsigned(new[1][unsigned(at)])])
            if marks[other] == node:
                kept += 1 + (values[other] == new[2][unsigned(at * new_step)])
        counts[node] += old[0][place + 1] - old[0][place] - kept
