"""Numbers that last from one result to the next, in place of positions in leaf order."""

from typing import NamedTuple

import numpy as np


class Numbering(NamedTuple):
    """Each node's leaf, each leaf's number, and the lowest number that no group has ever had.

    `drift` is the share of each leaf's links that changed since it was last searched for a split.
    """

    leaves: np.ndarray
    of_leaves: np.ndarray
    unused: int
    drift: np.ndarray | None = None

    def places(self, side_counts: tuple[int, ...]) -> np.ndarray:
        """Each leaf's position in tables by cluster: by rising number, and rows before columns."""
        sides = np.repeat(np.arange(len(side_counts)), side_counts)
        return np.lexsort((self.of_leaves, sides)).argsort()
