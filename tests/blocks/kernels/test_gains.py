"""Every kernel against a from-scratch recomputation in numpy."""

import itertools
import math
import pickle

import numpy as np
import pytest
from cases import CASES

from greednet.blocks.kernels.merge import count_gain, forget_values, pair_gain
from greednet.blocks.kernels.special import log_ratio, log_rising
from greednet.blocks.kernels.swap_gain import ALONE
from greednet.blocks.models.criterion import Criterion
from greednet.blocks.models.layout import build_problem
from greednet.blocks.search.climber import Climber
from greednet.core.jit import entry
from greednet.data import to_dataset
from greednet.models import MODELS

PRIORS = {
    "dcsbm": {"beta": 0.3},
    "dclbm": {"beta": 2.0},
    "sbm": {"a": 0.5, "b": 2.5},
    "lbm": {"a": 1.5, "b": 0.5},
    "mom": {"beta": 0.4},
    "lca": {"beta": 0.5},
    "gmm": {},
}


@entry
def merge_gain(state, g, h, side):
    forget_values(state)
    return pair_gain(state, g, h) + count_gain(state, side)


@entry
def special_values(x, y):
    return log_ratio(x, y), log_rising(x, y)


@pytest.fixture(params=itertools.product(CASES, range(2)), ids=lambda p: f"{p[0]}-{p[1]}")
def case(request):
    """A climber on a random partition with one singleton, and the full ICL to check it by."""
    name, seed = request.param
    rng = np.random.default_rng(seed)
    data, options = CASES[name](rng, 14)
    dataset = to_dataset(data, **options)
    kind = options.get("model", "dcsbm" if dataset.sides is None else "dclbm")
    model = MODELS[kind](alpha=0.4, **PRIORS[kind]) if seed else MODELS[kind]()
    criterion = Criterion(dataset, model)
    climber = Climber(build_problem(criterion))
    climber.load(np.append(3, rng.integers(3, size=13)))

    def full_icl(labels):
        return criterion.icl(criterion.partition(np.unique(labels, return_inverse=True)[1]))

    return climber, full_icl


def test_swap_gains_are_differences_of_full_icls(case):
    climber, full_icl = case
    labels, sides = climber.labels.copy(), climber.problem.sides
    targets = np.append(np.unique(labels), ALONE)
    gains, before = climber.gains(np.arange(labels.size), targets), full_icl(labels)
    assert climber.icl() == pytest.approx(before, abs=1e-6)
    for node, (column, target) in itertools.product(range(labels.size), enumerate(targets)):
        moved = labels.astype(int)
        moved[node] = target
        possible = (sides[moved == target] == sides[node]).all()
        expected = full_icl(moved) - before if possible else -np.inf
        assert gains[node, column] == pytest.approx(expected, abs=1e-6)


def test_merge_gains_are_differences_of_full_icls(case):
    climber, full_icl = case
    labels, sides = climber.labels.copy(), climber.problem.sides
    for side in np.unique(sides).tolist():
        for g, h in itertools.permutations(np.unique(labels[sides == side]).tolist(), 2):
            expected = full_icl(np.where(labels == h, g, labels)) - full_icl(labels)
            assert merge_gain(climber.state, g, h, side) == pytest.approx(expected, abs=1e-6)


def test_statistics_stay_exact_through_moves_and_merges(case):
    climber, full_icl = case
    climber.anneal(5.0, 3)
    assert climber.icl() == pytest.approx(full_icl(climber.labels), abs=1e-6)
    climber.merge(down_to=climber.n_clusters - 1)
    before = climber.icl()
    assert before == pytest.approx(full_icl(climber.labels), abs=1e-6)
    climber.settle()
    assert before - 1e-6 <= climber.icl() == pytest.approx(full_icl(climber.labels), abs=1e-6)
    assert climber.n_clusters == np.unique(climber.labels).size


def test_a_problem_survives_pickling(case):
    climber, _ = case
    copy = Climber(pickle.loads(pickle.dumps(climber.problem)))
    copy.load(climber.labels)
    assert copy.icl() == climber.icl()


def test_special_functions_match_the_math_library():
    rng = np.random.default_rng(0)
    for x, y in 10 ** rng.uniform(-6, 15, (500, 2)):
        ratio, rising = special_values(x, y)
        assert ratio == pytest.approx(math.log(x / y), rel=1e-14, abs=1e-15)
        rounding = 1e-14 * abs(math.lgamma(x + y)) + 1e-12
        assert rising == pytest.approx(math.lgamma(x + y) - math.lgamma(x), abs=rounding)
    assert special_values(1e15 + 1, 1e15)[0] == pytest.approx(1e-15, rel=1e-12)
