"""A whole detection below the adapters: search, the user's constraints, then the hierarchy."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..hierarchy.tree import Hierarchy
from .climbing import Climber, Found
from .crew import Crew
from .criterion import SIZE, Frame, PlantedCriterion, node_sums
from .kernels.links import Graph
from .nesting import nest
from .search import PLANS, Plan, by_value, search
from .seeds import ladder
from .sweeps import Sweeper, identity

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
    crew: Crew,
    executor: Any,
    report: Callable[[float], None],
) -> Outcome:
    graph, frame = node_graph(criterion), criterion.frame
    return climb_and_nest(Climber(graph, frame, Sweeper(crew, rng, report)), request, executor)


def climb_and_nest(climber: Climber, request: Request, executor: Any = None) -> Outcome:
    found, history = _best(climber, request, executor)
    notes = []
    if request.n_clusters is not None:
        found = _with_count(climber, found, request.n_clusters, request.min_size)
    else:
        count, found = len(found.top.sums), climber.without_blurred_borders(found)
        if len(found.top.sums) < count:
            notes.append(
                f"The criterion alone would give {count:,} communities; those with no clear "
                "border between them were joined. n_clusters= can ask for more."
            )
        if request.min_size > 1:
            found = climber.folded(found, request.min_size)
    positions, hierarchy = nest(found.top, climber.frame, climber.sweeper)
    labels = positions[found.labels]
    return Outcome(labels, found.value, hierarchy, np.array(history, HISTORY), notes)


def _best(
    climber: Climber, request: Request, executor: Any
) -> tuple[Found, list[tuple[int, float, int]]]:
    """The best partition of all searches, and a row of history for each partition on the way."""
    graph, frame, sweeper, plan = (
        climber.graph,
        climber.frame,
        climber.sweeper,
        PLANS[request.effort],
    )
    if not frame.n_linked:
        found = climber.found(identity(len(graph.sums)))
        return found, [(0, found.value, len(graph.sums))]
    seeds = sweeper.rng.integers(2**63, size=plan.n_searches).tolist()
    if executor is None or len(seeds) == 1:
        runs = (_search_with(graph, frame, plan, sweeper, seed) for seed in seeds)
    else:
        futures = [executor.submit(_search_with, graph, frame, plan, None, seed) for seed in seeds]
        runs = (future.result() for future in futures)
    best, history = None, []
    if request.init is not None:
        start = climber.found(sweeper.pieces(graph, request.init.astype(np.int32)))
        best = climber.polished(start.labels, start.top.sums)
    for generation, (found, values) in enumerate(runs):
        history += [(generation, *row) for row in values]
        if best is not None:
            # What two good partitions agree on is a good start for a third.
            pairs = best.labels.astype(np.int64) * len(found.top.sums) + found.labels
            crossed = climber.found(np.unique(pairs, return_inverse=True)[1].astype(np.int32))
            found = max(
                best, found, climber.polished(crossed.labels, crossed.top.sums), key=by_value
            )
            history.append((generation, found.value, len(found.top.sums)))
        best = found
    assert best is not None
    return best, history


def _search_with(
    graph: Graph, frame: Frame, plan: Plan, local: Sweeper | None, seed: int
) -> tuple[Found, list[tuple[float, int]]]:
    """One search, on the threads of `local`, or on one thread of an executor."""
    rng = np.random.default_rng(seed)
    sweeper = Sweeper(Crew(1), rng) if local is None else local.reseeded(rng)
    found = search(Climber(graph, frame, sweeper), plan)
    return max(found, key=by_value), [(one.value, len(one.top.sums)) for one in found]


def _with_count(climber: Climber, best: Found, count: int, min_size: int) -> Found:
    """The best partition into `count` communities: a finer one, merged along its α-path."""
    graph, frame, sweeper = climber.graph, climber.frame, climber.sweeper
    starts = [climber.folded(best, min_size)]
    n_lone = len(graph.sums) - int(frame.n_linked)
    # Nodes without an edge join the others, unless there are too few of those.
    wanted = min(count, int(frame.n_linked))

    def is_enough(found: Found) -> bool:
        return bool(np.count_nonzero(found.top.sums[:, SIZE]) >= wanted)

    if not is_enough(starts[0]) and len(best.top.sums) < count:
        seeds = [identity(len(graph.sums))]
        seeds += [
            seed.labels
            for seed, _ in ladder(graph, frame, sweeper, 2.0)
            if len(seed.sums) - n_lone >= wanted
        ]
        starts = [climber.found(sweeper.pieces(graph, labels)) for labels in seeds[-3:]]
        if min_size > 1:
            starts = [climber.folded(start, min_size) for start in starts]
    starts = [start for start in starts if len(start.top.sums) >= count]
    if not starts:
        raise ValueError(
            f"found no {count:,} communities of {min_size:,} nodes or more; "
            "lower n_clusters or min_size"
        )
    rules = climber.rules._replace(keep_count=True, dense_only=False, min_size=float(min_size))

    def reduced(found: Found) -> Found:
        positions, hierarchy = nest(found.top, frame, sweeper)
        groups = hierarchy._grouping(hierarchy._gaps[: positions.size - count])
        return climber.joined(found, groups[positions].astype(np.int32))

    def improved(found: Found) -> Found:
        return max(found, reduced(climber.moved(found.labels, found.top.sums, rules)), key=by_value)

    return max((improved(reduced(start)) for start in starts), key=by_value)
