"""The one reading of a `seed=` argument."""

from numbers import Integral

import numpy as np

Seed = int | np.integer | np.random.Generator | np.random.RandomState | None


def as_generator(seed: Seed) -> np.random.Generator:
    """A generator for `seed`, without touching numpy's global state."""
    if isinstance(seed, np.random.Generator):
        return seed
    if isinstance(seed, np.random.RandomState):
        return np.random.default_rng(seed.randint(2**32, size=4, dtype=np.uint32))
    if seed is None:
        return np.random.default_rng()
    if not isinstance(seed, Integral):
        raise TypeError(
            f"seed must be an int, a numpy Generator or RandomState, or None, not {seed!r}"
        )
    if seed < 0:
        raise ValueError(f"seed must be 0 or more, not {seed}")
    return np.random.default_rng(int(seed))
