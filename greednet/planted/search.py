"""One search for communities, from seeds to the best partition that they lead to."""

from operator import attrgetter
from typing import NamedTuple

import numpy as np

from .climbing import Climber, Found
from .seeds import Seed, anneal, ladder, modularity
from .sweeps import identity, n_entries

by_value = attrgetter("value")


class Plan(NamedTuple):
    """What an effort buys. The budgets are entries of the graph that may be read."""

    n_searches: int
    # Below this size, the finest seed is tried beside the best, and splits are always tried.
    small: float
    annealing: float


PLANS = {
    "fast": Plan(1, 0, 0),
    "default": Plan(1, 4e5, 4e8),
    "thorough": Plan(6, np.inf, 4e9),
}
# Groups are faint when they gain so few nats a node, and the seeds' modularity is so low.
_FAINT_NATS, _FAINT_MODULARITY = 3.0, 0.4
# A coarser seed that gains less than this share ends the ladder.
_PLATEAU = 0.01
# Annealing at higher resolutions grows only the smallest groups.
_ANNEALED_RESOLUTIONS = 1, 8
_FEWEST_SWEEPS, _MOST_SWEEPS = 15, 100


def search(climber: Climber, plan: Plan) -> list[Found]:
    """Partitions in the order found. The best of them is the answer."""
    graph, frame = climber.graph, climber.frame
    small = n_entries(graph) < plan.small
    seeds = _seeds(climber, small)
    if not seeds:
        return [climber.polished(identity(len(graph.sums)), graph.sums)]
    best = max(seeds, key=by_value)
    chosen = [best]
    if small:
        # Coarse seeds score well where groups are weak, but fine ones can still be merged.
        finer = [seed for seed in seeds if seed.resolution > best.resolution]
        chosen += finer[:1] + finer[1:][-1:]
    found = [climber.polished(seed.labels, seed.sums) for seed in chosen]
    found.append(climber.components(found[0]))
    nats = (max(found, key=by_value).value - found[-1].value) / frame.n_linked
    if nats < _FAINT_NATS and max(modularity(frame, s.sums) for s in seeds) < _FAINT_MODULARITY:
        found += _annealed(climber, seeds, plan.annealing)
    # The two finest seeds have fused nothing that a split would find.
    if small or (plan.small and all(best is not seed for seed in seeds[:2])):
        found.append(climber.split(max(found, key=by_value)))
    return found


def _seeds(climber: Climber, small: bool) -> list[Seed]:
    """The ladder of seeds, which on a large graph ends once it has passed clear groups."""
    frame, seeds = climber.frame, []
    whole = frame.whole_value
    for seed in ladder(climber.graph, frame, climber.sweeper, 2.0 if small else 2.5):
        before = seeds[-1].value - whole if seeds else 0.0
        seeds.append(seed)
        clear = not small and before > _FAINT_NATS * frame.n_linked
        if clear and seed.value - whole < (1 + _PLATEAU) * before:
            break
    return seeds


def _annealed(climber: Climber, seeds: list[Seed], budget: float) -> list[Found]:
    graph, frame = climber.graph, climber.frame
    low, high = _ANNEALED_RESOLUTIONS
    seeds = [seed for seed in seeds if low <= seed.resolution <= high]
    affordable = budget / n_entries(graph) / max(len(seeds), 1)
    n_sweeps = int(min(affordable, frame.n_linked / 8, _MOST_SWEEPS))
    if n_sweeps < _FEWEST_SWEEPS:
        return []
    cooled = (anneal(graph, frame, climber.sweeper, seed, n_sweeps) for seed in seeds)
    return [climber.polished(seed.labels, seed.sums) for seed in cooled]
