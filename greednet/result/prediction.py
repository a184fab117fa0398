"""Link prediction for pairs of the user's nodes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from greednet.result.solution import Solution


def predict_pairs(result: Solution, pairs: Iterable[Any]) -> np.ndarray:
    """The posterior mean of each pair's entry, as [layer, pair]."""
    data = result.dataset
    if not result.edges:
        raise ValueError(
            f"a {result.model.title} has no edges to predict; see result.parameters instead"
        )
    positions = {node: at for at, node in enumerate(data.nodes)}
    if hasattr(pairs, "itertuples"):
        pairs = pairs.itertuples(index=False)
    found = [_locate(pair, positions) for pair in pairs]
    sources, targets = np.array(found, np.int64).reshape(-1, 2).T
    if data.sides is not None and (alike := data.sides[sources] == data.sides[targets]).any():
        one, other = (data.nodes[ends[alike.argmax()]] for ends in (sources, targets))
        raise ValueError(
            f"{one!r} and {other!r} are on the same side, so cannot be linked; "
            "pair one of result.row_nodes with one of result.column_nodes"
        )
    return result.family.predict(result.partition, sources, targets)


def _locate(pair: Any, positions: dict[Any, int]) -> tuple[int, int]:
    try:
        source, target = [pair] if isinstance(pair, str) else tuple(pair)
    except (TypeError, ValueError):
        raise ValueError(
            f"predict takes a list of (source, target) pairs, and {pair!r} is not a pair"
        ) from None
    for node in (source, target):
        if node not in positions:
            raise ValueError(
                f"{node!r} is not one of result.nodes; only fitted nodes can be paired"
            )
    return positions[source], positions[target]
