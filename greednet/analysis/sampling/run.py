"""`Clustering.sample`: arguments are checked here, once. Then the chains, and their summary."""

import math
from contextlib import closing
from dataclasses import replace
from itertools import pairwise
from typing import Any, cast

import numpy as np

from greednet.analysis.sampling.agreement import disagreement
from greednet.analysis.sampling.chains import Drawn, Sampler, Schedule
from greednet.analysis.sampling.consensus import Draws, agree
from greednet.analysis.sampling.kernels.chain import OUTSIDE
from greednet.analysis.sampling.kernels.merge_split import NODES_PER_ATTEMPT
from greednet.analysis.sampling.posterior import Posterior
from greednet.analysis.sampling.start import find_start
from greednet.analysis.sampling.targets import PlantedTarget, Target, make_target
from greednet.blocks.search.tasks import Workspace
from greednet.blocks.search.workers import check_executor, count_threads, open_backend
from greednet.core.checks import check_count
from greednet.core.progress import Progress
from greednet.core.seeds import Seed, as_generator
from greednet.core.warnings import warn_caller
from greednet.result import Clustering
from greednet.result.from_labels import from_labels

# Draws are a sweep apart. More make them less alike, and a small block model can afford these
# many, within so many steps of nodes, as its fit is slow beside a sweep.
_BLOCK_SWEEPS, _BLOCK_STEPS = 3, 10_000
# On a tiny graph draws are this many steps of nodes apart, and of groups for each such sweep.
_LEAST_STEPS, _LEAST_ATTEMPTS = 150, 20
# The share of the nodes that a sweep's merges and splits handle, at ten times a step's cost each.
_REGROUPED = 0.1
# A chain first runs for this share of its draws, and at least so many, without keeping any.
_WARM_UP, _LEAST_WARM_UP = 0.5, 25


def sample(
    result: Clustering,
    n: int,
    chains: int,
    sweeps: int | None,
    seed: Seed,
    n_jobs: int | None,
    executor: Any,
    progress: bool | str,
) -> Posterior:
    n = check_count("n", n)
    n_chains = min(check_count("chains", chains), n)
    sweeps = None if sweeps is None else check_count("sweeps", sweeps)
    rng, n_threads, bar = as_generator(seed), count_threads(n_jobs), Progress(progress)
    check_executor(executor)
    target = make_target(result._criterion)
    sampler = Sampler(target, find_start(result._criterion, target, result.labels, rng))
    bounds = [n * chain // n_chains for chain in range(n_chains + 1)]
    schedules = [plan(target, end - begin, sweeps) for begin, end in pairwise(bounds)]
    labels, icls = _draw(sampler, schedules, rng, n_threads, executor, bar)
    posterior = _summarise(result, target, labels, icls, bounds)
    if posterior.warning:
        warn_caller(posterior.warning)
    return posterior


def plan(target: Target, n_draws: int, sweeps: int | None = None) -> Schedule:
    """The course of one chain."""
    n_moving = max(int(np.sum(target.guide.sides != OUTSIDE)), 1)
    most = 1 if isinstance(target, PlantedTarget) else _BLOCK_SWEEPS
    least = min(most, max(_BLOCK_STEPS // n_moving, 1))
    usual = max(least, _LEAST_STEPS // n_moving)
    warm_up = max(int(_WARM_UP * n_draws), _LEAST_WARM_UP)
    n_attempts = max(_REGROUPED * n_moving / NODES_PER_ATTEMPT, _LEAST_ATTEMPTS * least / usual)
    ends = (sweeps or usual) * (warm_up + 1 + np.arange(n_draws))
    return Schedule(ends, math.ceil(n_attempts) * int(n_moving > 1))


def _draw(
    sampler: Sampler,
    schedules: list[Schedule],
    rng: np.random.Generator,
    n_threads: int,
    executor: Any,
    bar: Progress,
) -> Drawn:
    seeds = rng.integers(2**63, size=len(schedules)).tolist()
    jobs = list(zip(seeds, schedules, strict=True))
    with closing(bar), open_backend(cast(Workspace, sampler), n_threads, executor) as backend:
        bar.expect(1.0)
        outcomes = backend.run(jobs, lambda done: bar.show(done / len(jobs)))
    return Drawn(*map(np.concatenate, zip(*(drawn for drawn, _ in outcomes), strict=True)))


def _summarise(
    result: Clustering, target: Target, labels: np.ndarray, icls: np.ndarray, bounds: list[int]
) -> Posterior:
    degrees = np.diff(target.guide.starts.view(np.int64), axis=1).sum(axis=0)
    draws, winners, node_stability = agree(labels, (-degrees).argsort(kind="stable"))
    consensus = _as_result(result, winners)
    draws = _renamed(draws, winners, consensus.labels)
    stability = np.empty(consensus.n_clusters)
    stability[consensus.labels] = node_stability
    nodes, counts = np.arange(winners.size), np.diff(draws.offsets)
    votes, confidences = 0, []
    for begin, end in pairwise(bounds):
        own = draws.votes(begin, end)
        votes = own + votes
        confidences.append(own[nodes, consensus.labels] / (end - begin))
    warning = disagreement(np.array(confidences), np.split(counts, bounds[1:-1]))
    chains = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    return Posterior(consensus, votes / len(labels), stability, icls, chains, warning, draws)


def _as_result(result: Clustering, labels: np.ndarray) -> Clustering:
    """The result itself, with its numbers, if it has these groups."""
    names = np.empty(result.n_clusters, labels.dtype)
    names[result.labels] = labels
    if np.array_equal(names[result.labels], labels) and np.unique(names).size == names.size:
        return replace(result, _numbering=None)
    return from_labels(result._criterion, labels, is_optimum=True)


def _renamed(draws: Draws, winners: np.ndarray, labels: np.ndarray) -> Draws:
    """The names that won become `labels`, and the others follow without a gap."""
    numbers = np.full(draws.names.max() + 1, -1, np.int32)
    numbers[winners] = labels
    others = np.flatnonzero((np.bincount(draws.names) > 0) & (numbers < 0))
    numbers[others] = labels.max() + 1 + np.arange(others.size)
    return draws._replace(names=numbers[draws.names])
