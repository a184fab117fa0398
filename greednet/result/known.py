"""Which clusters hold the nodes whose labels `detect(fixed=...)` was given."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from greednet.result.solution import Solution


def labels_by_leaf(result: Solution) -> dict[int, list[Hashable]]:
    """The known labels in each leaf that has any. Only a cut can have several in one."""
    fixed, found = result.dataset.fixed, dict[int, list[Hashable]]()
    if fixed is not None:
        pairs = np.unique(np.stack([result.labels, fixed.codes])[:, fixed.codes >= 0], axis=1)
        for leaf, code in pairs.T.tolist():
            found.setdefault(leaf, []).append(fixed.categories[code])
    return found


def label_column(result: Solution) -> np.ndarray:
    """For a table, each leaf's label or None. Several are joined as text."""
    column = np.full(result.n_clusters, None)
    for leaf, labels in labels_by_leaf(result).items():
        column[leaf] = labels[0] if len(labels) == 1 else " + ".join(map(str, labels))
    return column


def steps_apart(result: Solution) -> int:
    """How many merges come before the first that joins two labels."""
    tree, by_leaf = result.tree, labels_by_leaf(result)
    borders = [(a, b) for a, b in pairwise(sorted(by_leaf)) if by_leaf[a] != by_leaf[b]]
    return int(tree.steps_to_join(*np.array(borders).T).min()) - 1 if borders else tree.gaps.size
