"""The ways in which data breaks a block model, each with the call that does better."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from greednet.analysis.diagnosis.residuals import Estimate, Means
from greednet.blocks.models.partition import Partition
from greednet.core.assumptions import BOTH_WAYS_NOTE, warn_of
from greednet.data.objects import is_igraph, is_networkx
from greednet.result import Clustering

# Somewhat above these, random graphs begin to give clusters.
_MOST_DISPERSION, _MOST_RECIPROCITY = 1.5, 0.35
_STANDARD_ERRORS = 4
# Smaller clusters are pooled, as they absorb the residuals that show what made them.
_LEAST_SIZE = 4
_RANKS = 'weight_model="ranks"'
_OVERDISPERSED = "The counts are more dispersed than Poisson counts, so some clusters may be noise."


def check_assumptions(result: Clustering) -> None:
    """Add a note to a new fit for each assumption that its data breaks, and warn once."""
    causes = list(dict.fromkeys(_inflations(result))) if result.hierarchy._gaps.size else []
    causes = causes or list(_fusions(result))
    result._criterion.notes += causes
    warn_of(causes)


def check_unused_weights(result: Clustering, data: Any) -> None:
    """Warn of weights that were ignored, where there will be no summary to say so."""
    notes = [note for note in result._criterion.notes if "ignored; " in note and "weight" in note]
    warn_of(notes if notes and _weights_may_vary(data) else [])


def _weights_may_vary(data: Any) -> bool:
    """Graphs that were made from a matrix have a weight of 1 on every edge."""
    if is_networkx(data):
        weights = (weight for *_, weight in data.edges(data="weight", default=1))
    elif is_igraph(data) and "weight" in data.es.attributes():
        weights = (weight for weight in data.es["weight"])
    else:
        return True
    first = next(weights, None)
    return not np.isscalar(first) or any(not np.isscalar(x) or x != first for x in weights)


def _exceeds(estimate: Estimate, normal: float, limit: float) -> bool:
    return estimate.value > max(limit, normal + _STANDARD_ERRORS * estimate.error)


def _inflations(result: Clustering) -> Iterator[str]:
    """Causes of too many clusters: evidence that is counted more than once."""
    criterion, data = result._criterion, result._criterion.dataset
    pooled = np.where(result.sizes[result.labels] < _LEAST_SIZE, -1, result.labels)
    partition = Partition(np.unique(pooled, return_inverse=True)[1])
    if data.table and data.table.counts.data.max(initial=0) > 1:
        means = Means(data.table.counts, partition, is_graph=False, directed=True)
        if _exceeds(means.dispersion(), 1, _MOST_DISPERSION):
            yield f'{_OVERDISPERSED} Pass model="dclbm" and {_RANKS}.'
    has_arcs = data.directed and BOTH_WAYS_NOTE not in data.notes
    for term in criterion.blocks:
        largest = int(term.counts.data.max(initial=0))
        if largest <= 1 and not has_arcs:
            continue
        means = Means(term.counts, partition, is_graph=True, directed=data.directed)
        if largest > 1 and _exceeds(means.dispersion(), 1, _MOST_DISPERSION):
            doubled = largest == 2 and not data.directed and data.sides is None
            cause = " Reciprocated arcs and repeated rows count twice." * doubled
            signed = data.weight_model == "normal"
            way_out = "Keep one edge for each pair." if signed else f"Pass {_RANKS}."
            yield f"{_OVERDISPERSED}{cause} {way_out}"
        if has_arcs and _exceeds(means.reciprocity(), 0, _MOST_RECIPROCITY):
            yield (
                "Many more arcs are reciprocated than the model expects. Each such pair counts "
                f"twice, so some clusters may be noise. Pass directed=False and {_RANKS} to count "
                "it once, or use greednet.detect for communities."
            )


def _fusions(result: Clustering) -> Iterator[str]:
    """The cause of too few: each new cluster must pay for a rate to every other."""
    from greednet.analysis.diagnosis.fusion import hides_communities

    criterion = result._criterion
    applies = result._is_optimum and criterion.blocks and criterion.dataset.sides is None
    if applies and hides_communities(criterion, result.labels, result.icl):
        yield (
            "The block model's prior fuses groups here that are too small or too many to pay for "
            "a rate between each two. Use greednet.detect, which separates them."
        )
