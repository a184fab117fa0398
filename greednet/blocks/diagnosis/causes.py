"""The ways in which data breaks a block model, each with the call that does better."""

from collections.abc import Iterator

import numpy as np

from greednet.blocks.diagnosis.residuals import Estimate, Means
from greednet.blocks.models.criterion import Criterion
from greednet.core.errors import DoubledEdges, Message, Option
from greednet.core.family import Outcome
from greednet.core.partition import Partition

# Somewhat above these, random graphs begin to give clusters.
_MOST_DISPERSION, _MOST_RECIPROCITY = 1.5, 0.35
_STANDARD_ERRORS = 4
# Smaller clusters are pooled, as they absorb the residuals that show what made them.
_LEAST_SIZE = 4
_RANKS = Option("weight_model", "ranks")
_OVERDISPERSED = "The counts are more dispersed than Poisson counts, so some clusters may be noise."


def broken_assumptions(criterion: Criterion, found: Outcome, is_optimum: bool) -> list[str]:
    """A sentence for each assumption that the data of a new fit breaks."""
    causes = list(dict.fromkeys(_inflations(criterion, found))) if found.tree.gaps.size else []
    return causes or (list(_fusions(criterion, found)) if is_optimum else [])


def _exceeds(estimate: Estimate, normal: float, limit: float) -> bool:
    return estimate.value > max(limit, normal + _STANDARD_ERRORS * estimate.error)


def _inflations(criterion: Criterion, found: Outcome) -> Iterator[str]:
    """Causes of too many clusters: evidence that is counted more than once."""
    data, labels = criterion.dataset, found.labels
    pooled = np.where(np.bincount(labels)[labels] < _LEAST_SIZE, -1, labels)
    partition = Partition(np.unique(pooled, return_inverse=True)[1])
    if data.table and data.table.counts.data.max(initial=0) > 1:
        means = Means(data.table.counts, partition, is_graph=False, directed=True)
        if _exceeds(means.dispersion(), 1, _MOST_DISPERSION):
            yield Message(f"{_OVERDISPERSED} Pass ", Option("model", "dclbm"), " and ", _RANKS, ".")
    has_arcs = data.directed and not any(isinstance(note, DoubledEdges) for note in data.notes)
    for term in criterion.blocks:
        largest = int(term.counts.data.max(initial=0))
        if largest <= 1 and not has_arcs:
            continue
        means = Means(term.counts, partition, is_graph=True, directed=data.directed)
        if largest > 1 and _exceeds(means.dispersion(), 1, _MOST_DISPERSION):
            doubled = largest == 2 and not data.directed and data.sides is None
            cause = " Reciprocated arcs and repeated rows count twice." * doubled
            signed = data.weight_model == "normal"
            way_out = "Keep one edge for each pair." if signed else Message("Pass ", _RANKS, ".")
            yield Message(f"{_OVERDISPERSED}{cause} ", way_out)
        if has_arcs and _exceeds(means.reciprocity(), 0, _MOST_RECIPROCITY):
            yield Message(
                "Many more arcs are reciprocated than the model expects. Each such pair counts "
                "twice, so some clusters may be noise. Pass ",
                *(Option("directed", False), " and ", _RANKS),
                " to count it once, or use greednet.detect for communities.",
            )


def _fusions(criterion: Criterion, found: Outcome) -> Iterator[str]:
    """The cause of too few: each new cluster must pay for a rate to every other."""
    from greednet.blocks.diagnosis.fusion import hides_communities

    applies = criterion.blocks and criterion.dataset.sides is None
    if applies and hides_communities(criterion, found.labels, found.icl):
        yield (
            "The block model's prior fuses groups here that are too small or too many to pay for "
            "a rate between each two. Use greednet.detect, which separates them."
        )
