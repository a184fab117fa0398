"""Which groups have changed enough to be searched for a split."""

import numpy as np

# Above this share of changed links, a group is always searched.
_STIRRED = 0.1
# Below it, a group is searched by chance, about once for each quarter of its links that change,
# so that a slow drift is noticed too.
_CHANCE_PER_SHARE = 4.0


def stirred_groups(
    labels: np.ndarray, changed: np.ndarray, present: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """For each label, whether to search it, given each node's `changed` and `present` links."""
    shares = np.bincount(labels, changed) / np.maximum(np.bincount(labels, present), 1)
    return (shares > _STIRRED) | (rng.random(shares.size) < _CHANCE_PER_SHARE * shares)
