"""Link prediction for pairs of the user's nodes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from greednet.data.labels import read_pairs

if TYPE_CHECKING:
    from greednet.result.solution import Solution


def predict_pairs(result: Solution, pairs: Iterable[Any]) -> np.ndarray:
    """The posterior mean of each pair's entry, as [layer, pair]."""
    data = result.dataset
    if not result.edges:
        raise ValueError(
            f"a {result.model.title} has no edges to predict; see result.parameters instead"
        )
    sources, targets = read_pairs(pairs, data)
    if data.sides is not None and (alike := data.sides[sources] == data.sides[targets]).any():
        one, other = (data.nodes[ends[alike.argmax()]] for ends in (sources, targets))
        raise ValueError(
            f"{one!r} and {other!r} are on the same side, so cannot be linked; "
            "pair one of result.row_nodes with one of result.column_nodes"
        )
    return result.family.predict(result.partition, sources, targets)
