"""`Clustering.sample`: arguments are checked here, once. Then the chains, and their summary."""

import math
from contextlib import closing
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from greednet.analysis.change.lineage import with_lasting_numbers
from greednet.analysis.sampling.agreement import disagreement
from greednet.analysis.sampling.chains import Drawn, Sampler, Schedule
from greednet.analysis.sampling.consensus import Draws, agree
from greednet.analysis.sampling.kernels.merge_split import NODES_PER_ATTEMPT
from greednet.analysis.sampling.posterior import Posterior
from greednet.analysis.sampling.start import find_start
from greednet.core.backends import open_backend
from greednet.core.checks import check_count
from greednet.core.errors import warn_caller
from greednet.core.family import Runtime
from greednet.core.hierarchy import Numbering
from greednet.core.sampling import OUTSIDE, Target
from greednet.result import Solution, as_result

# Draws are a sweep apart. More make them less alike, as far as so many steps of nodes allow.
_AFFORDABLE_STEPS = 10_000
# On a tiny graph draws are this many steps of nodes apart, and of groups for each such sweep.
_LEAST_STEPS, _LEAST_ATTEMPTS = 150, 20
# The share of the nodes that a sweep's merges and splits handle, at ten times a step's cost each.
_REGROUPED = 0.1
# A chain first runs for this share of its draws, and at least so many, without keeping any.
_WARM_UP, _LEAST_WARM_UP = 0.5, 25


class Length(NamedTuple):
    """The arguments of `Clustering.sample` that say how much to draw."""

    n: int
    chains: int
    sweeps: int | None


def sample(result: Solution, length: Length, runtime: Runtime) -> Posterior:
    result.require_edges("sample")
    if result.dataset.fixed is not None:
        raise ValueError("sample would not keep the known labels; sample a result without fixed=")
    n = check_count("n", length.n)
    n_chains = min(check_count("chains", length.chains), n)
    sweeps = None if length.sweeps is None else check_count("sweeps", length.sweeps)
    target, start = result.family.sampler(result.labels), result.labels
    if target.places is not None:
        start = start[np.unique(target.places, return_index=True)[1]]
    sampler = Sampler(target, find_start(target, start, runtime.rng))
    bounds = [n * chain // n_chains for chain in range(n_chains + 1)]
    schedules = [plan(target, end - begin, sweeps) for begin, end in pairwise(bounds)]
    labels, icls = _draw(sampler, schedules, runtime)
    if target.places is not None:
        labels = labels.take(target.places, axis=1)
        icls = np.array([result.family.icl(draw.astype(np.int32)) for draw in labels])
    posterior = _summarise(result, target, labels, icls, bounds)
    if posterior.warning:
        warn_caller(posterior.warning)
    return posterior


def plan(target: Target, n_draws: int, sweeps: int | None = None) -> Schedule:
    """The course of one chain."""
    n_moving = max(int(np.sum(target.guide.sides != OUTSIDE)), 1)
    least = min(target.most_sweeps, max(_AFFORDABLE_STEPS // n_moving, 1))
    usual = max(least, _LEAST_STEPS // n_moving)
    warm_up = max(int(_WARM_UP * n_draws), _LEAST_WARM_UP)
    n_attempts = max(_REGROUPED * n_moving / NODES_PER_ATTEMPT, _LEAST_ATTEMPTS * least / usual)
    ends = (sweeps or usual) * (warm_up + 1 + np.arange(n_draws))
    return Schedule(ends, math.ceil(n_attempts) * int(n_moving > 1))


def _draw(sampler: Sampler, schedules: list[Schedule], runtime: Runtime) -> Drawn:
    rng, n_threads, executor, bar = runtime
    seeds = rng.integers(2**63, size=len(schedules)).tolist()
    jobs = list(zip(seeds, schedules, strict=True))
    with closing(bar), open_backend(sampler, n_threads, executor) as backend:
        bar.expect(1.0)
        outcomes = backend.run(jobs, lambda done: bar.show(done / len(jobs)))
    return Drawn(*map(np.concatenate, zip(*(drawn for drawn, _ in outcomes), strict=True)))


def _summarise(
    result: Solution, target: Target, labels: np.ndarray, icls: np.ndarray, bounds: list[int]
) -> Posterior:
    degrees = np.diff(target.guide.starts.view(np.int64), axis=1).sum(axis=0)
    degrees = degrees if target.places is None else degrees[target.places]
    draws, winners, node_stability = agree(labels, (-degrees).argsort(kind="stable"))
    consensus = _as_solution(result, winners)
    draws = _renamed(draws, winners, consensus)
    stability = np.empty(consensus.n_clusters)
    stability[consensus.table_partition.labels] = node_stability
    nodes, counts = np.arange(winners.size), np.diff(draws.offsets)
    votes, confidences = 0, []
    for begin, end in pairwise(bounds):
        own = draws.votes(begin, end)
        votes = own + votes
        confidences.append(own[nodes, consensus.node_numbers] / (end - begin))
    warning = disagreement(np.array(confidences), np.split(counts, bounds[1:-1]))
    chains = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    return Posterior(
        as_result(consensus), votes / len(labels), stability, icls, chains, warning, draws
    )


def _as_solution(result: Solution, labels: np.ndarray) -> Solution:
    """The consensus `labels`, with the numbers of `result` on the groups that match its own."""
    names = np.empty(result.n_clusters, labels.dtype)
    names[result.labels] = labels
    if np.array_equal(names[result.labels], labels) and np.unique(names).size == names.size:
        return result
    found = Solution.from_labels(result.family, labels, is_optimum=True)
    found = with_lasting_numbers(result, found, np.arange(labels.size))
    if result.numbering is None:
        # These numbers have no past to confuse, so new groups fill the gaps of those that went.
        numbers, count = found.numbers.copy(), result.n_clusters
        free = np.setdiff1d(np.arange(count + numbers.size), numbers[numbers < count])
        numbers[numbers >= count] = free[: np.sum(numbers >= count)]
        found = replace(found, numbering=Numbering(numbers, max(count, int(numbers.max()) + 1)))
    return replace(found, sampled_from=result)


def _renamed(draws: Draws, winners: np.ndarray, consensus: Solution) -> Draws:
    """The names that won become the consensus's numbers, and the others follow."""
    numbers = np.full(draws.names.max() + 1, -1, np.int32)
    numbers[winners] = consensus.node_numbers
    others = np.flatnonzero((np.bincount(draws.names) > 0) & (numbers < 0))
    numbers[others] = consensus.numbers.max() + 1 + np.arange(others.size)
    return draws._replace(names=numbers[draws.names])
