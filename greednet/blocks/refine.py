"""Refining a block model's clusters after a change, with the kernels of `fit`."""

import numpy as np

from greednet.blocks.hierarchy import build_hierarchy
from greednet.blocks.models.criterion import Criterion
from greednet.blocks.search.climber import MOST_ROUNDS, Bounds, Climber, better
from greednet.blocks.search.splits import split, split_rules
from greednet.blocks.search.variation import finish
from greednet.blocks.search.workers import local_workers
from greednet.core.family import Change, Outcome, Runtime, single_outcome

# A few hot sweeps recover most of the ICL that the changes cost the old partition.
_HOT, _HOT_SWEEPS = 1.0, 5


def refine(criterion: Criterion, change: Change, most: int, runtime: Runtime) -> Outcome:
    """Moves and merges, with splits among the loose nodes, up to `most` clusters on a side."""
    quiet = Runtime(runtime.rng, runtime.n_threads)
    with local_workers(criterion, quiet, Bounds(most=(most, most))) as workers:
        (labels,) = workers.map([(_refine, change.labels, change.awake.any(), change.loose)])
        return single_outcome(*build_hierarchy(workers, labels))


def settle(
    criterion: Criterion, labels: np.ndarray, movable: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """`labels` after the moves of `movable` nodes that gain. If all may move, none empties."""
    counts = np.bincount(criterion.partition(labels).cluster_sides, minlength=2).clip(1).tolist()
    with local_workers(criterion, Runtime(rng), Bounds(tuple(counts), tuple(counts))) as workers:
        task = (_settle_all, labels) if movable.all() else (_settle, labels, movable.nonzero()[0])
        return workers.map([task])[0]


def _refine(
    climber: Climber, start: np.ndarray, has_changed: bool, loose: np.ndarray
) -> np.ndarray:
    climber.load(start)
    climber.settle()
    if climber.merge():
        climber.settle()
    best = finish(climber)
    if not has_changed:
        return best.labels
    for rule in split_rules(climber.problem) if loose.any() else ():
        for _ in range(MOST_ROUNDS):
            climber.load(best.labels)
            chosen = 2 * np.bincount(climber.labels, loose, climber.n_slots) > climber.sizes
            split(climber, chosen, rule)
            climber.settle(sweeps=2)
            climber.merge()
            count, best = best.n_clusters, better(best, finish(climber))
            if best.n_clusters <= count:
                break
    climber.load(best.labels)
    climber.anneal(_HOT, _HOT_SWEEPS)
    climber.settle()
    climber.merge()
    return better(best, finish(climber)).labels


def _slots(climber: Climber, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Load `labels`, and list those in use with their slots."""
    climber.load(labels)
    used, firsts = np.unique(labels, return_index=True)
    return used, climber.labels[firsts].astype(np.int64)


def _settle_all(climber: Climber, labels: np.ndarray) -> np.ndarray:
    climber.load(labels)
    origins = climber.origins(labels)
    climber.settle()
    return origins[climber.labels]


def _settle(climber: Climber, labels: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Move only `nodes`. A sweep cannot hold the others still, so this uses exact gains."""
    for _ in range(MOST_ROUNDS):
        used, slots = _slots(climber, labels)
        icl, gains = climber.icl(), climber.gains(nodes, slots)
        targets, gains = used[gains.argmax(axis=1)], gains.max(axis=1)
        movers = np.argsort(-gains, kind="stable")[: np.sum(gains > climber.problem.tolerance)]
        # Moves that each gain may lose together. The best alone never does.
        while movers.size:
            tried = labels.copy()
            tried[nodes[movers]] = targets[movers]
            climber.load(tried)
            if climber.icl() > icl:
                break
            movers = movers[: movers.size // 2]
        if not movers.size:
            break
        labels = tried
    return labels
