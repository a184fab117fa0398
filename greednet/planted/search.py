"""One search for communities, from seeds to the best partition that they lead to."""

from operator import attrgetter
from typing import NamedTuple

import numpy as np

from greednet.planted.optimiser import Communities, Optimiser
from greednet.planted.seeds import Seed, anneal, modularity, multiresolution_seeds
from greednet.planted.sweeps import identity, n_entries

by_value = attrgetter("value")


class Plan(NamedTuple):
    """What an effort buys. The budgets are entries of the graph that may be read."""

    n_searches: int
    # Below this size more seeds are tried, and then splits: they add little, at twice the time.
    small: float
    annealing: float


PLANS = {
    "fast": Plan(1, 0, 0),
    "default": Plan(1, 4e5, 4e8),
    "thorough": Plan(6, np.inf, 4e9),
}
# Groups are faint when they gain so few nats a node, and the seeds' modularity is so near that of
# noise, which is about 1 / √degree. Wider limits anneal more graphs, at ten times the cost.
_FAINT_NATS, _FAINT_MODULARITY = 3.0, 0.15
# From so many nats a node they are plain.
_PLAIN_NATS = 10.0
# Between the seeds' resolutions, on large graphs and on small ones.
_STEPS = 3.0, 2.0
# Annealing at higher resolutions grows only the smallest groups.
_ANNEALED_RESOLUTIONS = 1, 8
_FEW_GROUPS = 2, 4, 8
_FEWEST_SWEEPS, _MOST_SWEEPS = 15, 70


def search(optimiser: Optimiser, plan: Plan) -> list[Communities]:
    """Partitions in the order found. The best of them is the answer."""
    graph, totals = optimiser.graph, optimiser.totals
    small = n_entries(graph) < plan.small
    seeds, clear = _seeds(optimiser, small)
    found = [optimiser.polished(*clear)] if clear else []
    if not seeds:
        return [optimiser.polished(identity(len(graph.sums)), graph.sums)]
    # Coarse seeds score best where groups are weak, yet the finest often leads further: its
    # fragments can still be merged.
    best = max(range(len(seeds)), key=lambda at: seeds[at].value)
    starts = {0, best} if small or best > 1 else {best}
    for at in sorted(starts - {best} if found else starts):
        found.append(optimiser.polished(seeds[at].labels, seeds[at].sums))
    found.append(optimiser.components(found[0]))
    nats = (max(found, key=by_value).value - found[-1].value) / totals.n_linked
    noise = (totals.n_linked / n_entries(graph)) ** 0.5
    excess = max(modularity(totals, seed.sums) for seed in seeds) - noise
    if nats < _FAINT_NATS and excess < _FAINT_MODULARITY:
        found += _annealed(optimiser, seeds, plan.annealing)
    if small:
        found.append(optimiser.split(max(found, key=by_value)))
    return found


def _seeds(optimiser: Optimiser, small: bool) -> tuple[list[Seed], tuple[np.ndarray, ...] | None]:
    """A large graph's end at the first that is clear, whose labels and sums then follow.

    Their graphs of communities, each nearly as large as the graph itself, are not kept.
    """
    totals, seeds = optimiser.totals, []
    for seed, quotient in multiresolution_seeds(
        optimiser.graph, totals, optimiser.sweeper, _STEPS[small]
    ):
        seeds.append(seed)
        nats = (seed.value - totals.whole_value) / totals.n_linked
        if not small and nats > _FAINT_NATS:
            # Exact merges do better from here than modularity would. Made before the nodes have
            # settled they save a turn, but would fuse groups that are less than plain.
            start = Communities(seed.labels, quotient, seed.value)
            if nats > _PLAIN_NATS:
                start = optimiser.merged(start, optimiser.rules)
            return seeds, (start.labels, start.quotient.sums)
    return seeds, None


def _annealed(optimiser: Optimiser, seeds: list[Seed], budget: float) -> list[Communities]:
    """Small faint groups grow from the seeds, and a few large ones from random labels."""
    graph, totals, sweeper = optimiser.graph, optimiser.totals, optimiser.sweeper
    low, high = _ANNEALED_RESOLUTIONS
    starts = [(seed.labels, seed.resolution) for seed in seeds if low <= seed.resolution <= high]
    affordable = budget / n_entries(graph) / (len(starts) + len(_FEW_GROUPS))
    n_sweeps = int(min(affordable, totals.n_linked / 4, _MOST_SWEEPS))
    if n_sweeps < _FEWEST_SWEEPS:
        return []
    starts += [(sweeper.rng.integers(count, size=len(graph.sums)), 1.0) for count in _FEW_GROUPS]
    return [
        optimiser.polished(*anneal(graph, totals, sweeper, *start, n_sweeps)) for start in starts
    ]
