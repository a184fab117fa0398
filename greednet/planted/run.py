"""A whole detection below the adapters: search, the user's constraints, then the hierarchy."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from greednet.core.errors import Message, Option
from greednet.core.hierarchy import Hierarchy
from greednet.core.threads import ThreadPool
from greednet.planted.criterion import SIZE, GraphTotals, PlantedCriterion, node_sums
from greednet.planted.hierarchy import nest
from greednet.planted.kernels.links import Graph
from greednet.planted.optimiser import Communities, Optimiser
from greednet.planted.search import PLANS, Plan, by_value, search
from greednet.planted.seeds import multiresolution_seeds
from greednet.planted.sweeps import Sweeper, identity

HISTORY = np.dtype([("generation", np.int64), ("icl", np.float64), ("n_clusters", np.int64)])


class Request(NamedTuple):
    effort: str = "default"
    n_clusters: int | None = None
    min_size: int = 1
    init: np.ndarray | None = None


class Outcome(NamedTuple):
    labels: np.ndarray
    icl: float
    hierarchy: Hierarchy
    history: np.ndarray
    notes: list[str]


def node_graph(criterion: PlantedCriterion) -> Graph:
    """The criterion's data as the kernels read it."""
    counts = criterion.counts
    sums = node_sums(counts.degrees, criterion.dataset.sides)
    return Graph(
        counts.starts[:-1], counts.starts[1:], counts.neighbours, counts.weights, counts.scale, sums
    )


def detect_and_nest(
    criterion: PlantedCriterion,
    request: Request,
    rng: np.random.Generator,
    pool: ThreadPool,
    executor: Any,
    report: Callable[[float], None],
) -> Outcome:
    graph, totals = node_graph(criterion), criterion.totals
    return climb_and_nest(Optimiser(graph, totals, Sweeper(pool, rng, report)), request, executor)


def climb_and_nest(optimiser: Optimiser, request: Request, executor: Any = None) -> Outcome:
    found, history = _best(optimiser, request, executor)
    notes = []
    if request.n_clusters is not None:
        found = _with_count(optimiser, found, request.n_clusters, request.min_size)
    else:
        count, found = len(found.quotient.sums), optimiser.without_blurred_borders(found)
        if len(found.quotient.sums) < count:
            notes.append(
                Message(
                    f"The criterion alone would give {count:,} communities; those with no clear "
                    "border between them were joined. ",
                    Option("n_clusters"),
                    " can ask for more.",
                )
            )
        if request.min_size > 1:
            found = optimiser.folded(found, request.min_size)
    positions, hierarchy = nest(found.quotient, optimiser.totals, optimiser.sweeper)
    labels = positions[found.labels]
    return Outcome(labels, found.value, hierarchy, np.array(history, HISTORY), notes)


def _best(
    optimiser: Optimiser, request: Request, executor: Any
) -> tuple[Communities, list[tuple[int, float, int]]]:
    """The best partition of all searches, and a row of history for each partition on the way."""
    graph, totals, sweeper, plan = (
        optimiser.graph,
        optimiser.totals,
        optimiser.sweeper,
        PLANS[request.effort],
    )
    if not totals.n_linked:
        found = optimiser.found(identity(len(graph.sums)))
        return found, [(0, found.value, len(graph.sums))]
    seeds = sweeper.rng.integers(2**63, size=plan.n_searches).tolist()
    if executor is None or len(seeds) == 1:
        runs = (_search_with(graph, totals, plan, sweeper, seed) for seed in seeds)
    else:
        futures = [executor.submit(_search_with, graph, totals, plan, None, seed) for seed in seeds]
        runs = (future.result() for future in futures)
    best, history = None, []
    if request.init is not None:
        start = optimiser.found(sweeper.pieces(graph, request.init.astype(np.int32)))
        best = optimiser.polished(start.labels, start.quotient.sums)
    for generation, (found, values) in enumerate(runs):
        history += [(generation, *row) for row in values]
        if best is not None:
            # What two good partitions agree on is a good start for a third.
            pairs = best.labels.astype(np.int64) * len(found.quotient.sums) + found.labels
            crossed = optimiser.found(np.unique(pairs, return_inverse=True)[1].astype(np.int32))
            found = max(
                best, found, optimiser.polished(crossed.labels, crossed.quotient.sums), key=by_value
            )
            history.append((generation, found.value, len(found.quotient.sums)))
        best = found
    assert best is not None
    return best, history


def _search_with(
    graph: Graph, totals: GraphTotals, plan: Plan, local: Sweeper | None, seed: int
) -> tuple[Communities, list[tuple[float, int]]]:
    """One search, on the threads of `local`, or on one thread of an executor."""
    rng = np.random.default_rng(seed)
    sweeper = Sweeper(ThreadPool(1), rng) if local is None else local.reseeded(rng)
    found = search(Optimiser(graph, totals, sweeper), plan)
    return max(found, key=by_value), [(one.value, len(one.quotient.sums)) for one in found]


def _with_count(optimiser: Optimiser, best: Communities, count: int, min_size: int) -> Communities:
    """The best partition into `count` communities: a finer one, merged along its α-path."""
    graph, totals, sweeper = optimiser.graph, optimiser.totals, optimiser.sweeper
    starts = [optimiser.folded(best, min_size)]
    n_lone = len(graph.sums) - int(totals.n_linked)
    # Nodes without an edge join the others, unless there are too few of those.
    wanted = min(count, int(totals.n_linked))

    def is_enough(found: Communities) -> bool:
        return bool(np.count_nonzero(found.quotient.sums[:, SIZE]) >= wanted)

    if not is_enough(starts[0]) and len(best.quotient.sums) < count:
        seeds = [identity(len(graph.sums))]
        seeds += [
            seed.labels
            for seed, _ in multiresolution_seeds(graph, totals, sweeper, 2.0)
            if len(seed.sums) - n_lone >= wanted
        ]
        starts = [optimiser.found(sweeper.pieces(graph, labels)) for labels in seeds[-3:]]
        if min_size > 1:
            starts = [optimiser.folded(start, min_size) for start in starts]
    starts = [start for start in starts if len(start.quotient.sums) >= count]
    if not starts:
        raise ValueError(
            f"found no {count:,} communities of {min_size:,} nodes or more; "
            "lower n_clusters or min_size"
        )
    rules = optimiser.rules._replace(keep_count=True, dense_only=False, min_size=float(min_size))

    def reduced(found: Communities) -> Communities:
        positions, hierarchy = nest(found.quotient, totals, sweeper)
        groups = hierarchy._grouping(hierarchy._gaps[: positions.size - count])
        return optimiser.joined(found, groups[positions].astype(np.int32))

    def improved(found: Communities) -> Communities:
        return max(
            found, reduced(optimiser.moved(found.labels, found.quotient.sums, rules)), key=by_value
        )

    return max((improved(reduced(start)) for start in starts), key=by_value)
