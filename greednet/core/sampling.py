"""All that the Markov chains of `sample` know of a model. Each family provides a `Target`."""

from typing import NamedTuple, Protocol

import numpy as np

# The side of a node that is outside the criterion, and so stays alone.
OUTSIDE = 2
# Empty slots that a step may need on a side.
SPARE = 2


class Guide(NamedTuple):
    """The fields of a `Chain` that say who is near whom."""

    starts: np.ndarray
    neighbours: np.ndarray
    mirrors: np.ndarray
    two_steps: bool
    sides: np.ndarray
    stop: np.ndarray


class Start(NamedTuple):
    """Labels from 0 with none unused, their ICL, and any sums that the model keeps for `load`."""

    labels: np.ndarray
    icl: float
    sums: np.ndarray | None = None


class ModelState(Protocol):
    """A family's own statistics of a partition, which only its kernels read."""

    labels: np.ndarray


class Loaded(NamedTuple):
    """A partition in a model's slots, of which each side has `room` from its `first`."""

    model: ModelState
    first: np.ndarray
    room: np.ndarray


class Target(Protocol):
    """A model's posterior over partitions.

    `most_sweeps` is how many sweeps between two draws a small graph can afford, next to the cost
    of its search. If only some nodes move and the others follow them, `places` has the one that
    each node goes with, and everything else here is of those that move.
    """

    most_sweeps: int
    places: np.ndarray | None

    @property
    def guide(self) -> Guide: ...

    def start(self, labels: np.ndarray) -> Start: ...

    def load(self, start: Start, on_trial: bool = False) -> Loaded:
        """The kernels' state. `on_trial`, a division has a rate of its own between its parts."""
