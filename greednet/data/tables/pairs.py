"""What the rows of an edge table show, once both ends are indices of nodes."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Ends = NDArray[np.int32]


def pair_keys(n_nodes: int, sources: Ends, targets: Ends, *, ordered: bool) -> NDArray[np.int64]:
    """One number for each edge, the same for the same pair of nodes."""
    keys = (sources if ordered else np.minimum(sources, targets)).astype(np.int64)
    keys *= n_nodes
    keys += targets if ordered else np.maximum(sources, targets)
    return keys


def count_doubles(n_nodes: int, sources: Ends, targets: Ends) -> tuple[int, int]:
    """The pairs that are listed in both directions, and the rows that repeat a pair either way."""
    keys = pair_keys(n_nodes, sources, targets, ordered=False)
    keys *= 2
    keys += sources < targets
    keys.sort()
    steps = keys[:-1] ^ keys[1:]
    return int(np.count_nonzero(steps == 1)), int(np.count_nonzero(steps <= 1))


def sides_by_column(n_nodes: int, sources: Ends, targets: Ends) -> NDArray[np.uint8] | None:
    """Sources as one side and targets as the other, if no node is both."""
    sides = np.zeros(n_nodes, np.uint8)
    sides[targets] = 1
    return None if sides[sources].any() else sides
