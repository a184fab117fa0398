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
        answers = cluster.ask(partial(_count_digits, known=known, shift=shift), shards)
        for digits, found, _ in answers:
            counts[digits] += found
        extremes = np.concatenate([ends for *_, ends in answers])
        if extremes.min() == extremes.max():
            return float(extremes[0].view(np.float64))
        digit = int(np.searchsorted(counts.cumsum(), rank, "right"))
        known, rank = known << _DIGIT_BITS | digit, rank - int(counts[:digit].sum())
    return float(np.int64(known).view(np.float64))


def _count_digits(shard: Shard, known: int, shift: int) -> tuple[np.ndarray, ...]:
    """The next digits of weights that begin with the `known` ones, their counts, and extremes."""
    bits = shard.each_weight.astype(np.float64).view(np.int64)
    if shift + _DIGIT_BITS < 64:
        bits = bits[bits >> shift + _DIGIT_BITS == known]
    counts = np.bincount((bits >> shift) - (known << _DIGIT_BITS))
    extremes = np.array([bits.min(), bits.max()]) if bits.size else bits
    return np.flatnonzero(counts), counts[counts > 0], extremes
