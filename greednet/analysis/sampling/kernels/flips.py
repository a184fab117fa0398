"""A sweep of one group's members between two slots."""

from typing import Any

import numpy as np

from greednet.analysis.sampling.kernels.models import gain, move
from greednet.core.jit import entry


@entry
def flip(model: Any, members: np.ndarray, one: int, other: int, luck: np.ndarray) -> None:
    """Move each member across if its gain exceeds its `luck`: with logistic luck, a Gibbs sweep."""
    for at in range(members.size):
        to = other if model.labels[members[at]] == one else one
        if gain(model, members[at], to) > luck[at]:
            move(model, members[at], to)
