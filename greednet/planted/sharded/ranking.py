"""The weight of a given rank among those of all shards, without gathering any."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from greednet.planted.sharded.cluster import Cluster
from greednet.planted.sharded.rows import Shard

_DIGIT_BITS = 16


def weight_of_rank(cluster: Cluster, shards: Sequence[Any], rank: int) -> float:
    """The weight that `rank` others precede in rising order.

    Positive doubles are in the order of their bits, so each round finds one more digit of it.
    """
    known = 0
    for shift in range(64 - _DIGIT_BITS, -1, -_DIGIT_BITS):
        counts = np.zeros(1 << _DIGIT_BITS, np.int64)
        for digits, found in cluster.ask(partial(_count_digits, known=known, shift=shift), shards):
            counts[digits] += found
        digit = int(np.searchsorted(counts.cumsum(), rank, "right"))
        known, rank = known << _DIGIT_BITS | digit, rank - int(counts[:digit].sum())
    return float(np.int64(known).view(np.float64))


def _count_digits(shard: Shard, known: int, shift: int) -> tuple[np.ndarray, np.ndarray]:
    """The next digits of the weights that begin with the `known` ones, and their counts."""
    leading = shard.each_weight.astype(np.float64).view(np.int64) >> shift
    counts = np.bincount(leading[leading >> _DIGIT_BITS == known] - (known << _DIGIT_BITS))
    return np.flatnonzero(counts), counts[counts > 0]
