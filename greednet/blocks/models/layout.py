"""A criterion's terms as the plain arrays that the kernels read."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack
from scipy.special import gammaln

from greednet.blocks.kernels.state import FIXED_POINT, MAX_SLOTS, NOISE_PERIOD, Problem
from greednet.blocks.models.blocks import BernoulliTerm, BlockTerm, PoissonTerm
from greednet.blocks.models.criterion import Criterion
from greednet.blocks.models.gaussian import NormalGamma, NumericTerm, WeightTerm
from greednet.blocks.models.log_sums import log_rising
from greednet.core.edges import without_loops

# Beyond this, log-factorials are computed, so that no table's size follows the weights.
_LARGEST_TABLE = 1 << 18
# From this `a`, the Bernoulli term of a Beta(a, b) prior needs its other form to keep its digits.
_STRONG_FROM = 1e4
# Annealing skips the exact gain where the screen's bias is below this many nats. A higher limit is
# quicker, and makes more bad moves. The screen is most accurate for Poisson terms.
_TRUSTED_BIAS, _TRUSTED_POISSON_BIAS = 0.5, 8.0


class _Channel(NamedTuple):
    starts: np.ndarray
    neighbours: np.ndarray
    weights: list[np.ndarray]  # [plane][entry]
    loops: list[np.ndarray]  # [plane][node]
    degrees: np.ndarray
    mirror_offset: int
    copies: int


def build_problem(criterion: Criterion) -> Problem:
    """Lay the criterion out as `kernels.state` describes."""
    data, n = criterion.dataset, criterion.dataset.n_nodes
    sides = np.zeros(n, np.uint8) if data.sides is None else data.sides
    edges, degrees = _edge_fields(criterion)
    counts = [*degrees, *(term.totals for term in criterion.multinomials)]
    largest = max((int(column.sum()) for column in counts), default=0)
    steps = np.arange(min(largest + n + 1, _LARGEST_TABLE))
    numeric, moments = _numeric_fields(criterion.numerics)
    totals = np.empty((n, len(counts) + len(moments)), np.int64)
    for at, column in enumerate(counts + moments):
        totals[:, at] = column
    bernoulli, cancelling = _bernoulli_fields(criterion)
    largest = max(largest, cancelling)
    all_poisson = all(isinstance(term, PoissonTerm) for term in criterion.terms)
    return Problem(
        **edges,
        **bernoulli,
        **numeric,
        **_multinomial_fields(criterion, steps),
        n_nodes=n,
        n_sides=1 if data.sides is None else 2,
        sides=sides,
        side_sizes=np.bincount(sides, minlength=2),
        alpha=criterion.model.alpha,
        constant=sum(term.constant for term in criterion.terms),
        tolerance=1e-7 + 1e-14 * largest * np.log(largest + 2.0),
        trusted_bias=_TRUSTED_POISSON_BIAS if all_poisson else _TRUSTED_BIAS,
        totals=totals,
        log_factorials=_log_factorials(steps.size.bit_length())[: steps.size],
        noise=_gumbel_noise(),
        stop=[0],
    )


def _bernoulli_fields(criterion: Criterion) -> tuple[dict[str, Any], int]:
    """The fields, and the size of the numbers that a strong prior makes cancel."""
    if not any(isinstance(term, BernoulliTerm) for term in criterion.blocks):
        return {}, 0
    (a, b), most_pairs = criterion.blocks[0].prior, criterion.dataset.n_nodes**2
    fields = {
        "bernoulli": 1,
        "empty_block": float(log_rising(b, a)),
        "strong_prior": int(a > max(most_pairs, _STRONG_FROM)),
    }
    return fields, int(min(a, most_pairs)) if a > _STRONG_FROM else 0


def _multinomial_fields(criterion: Criterion, steps: np.ndarray) -> dict[str, Any]:
    terms, prior = criterion.multinomials, criterion.feature_prior
    features = hstack([term.counts for term in terms], "csr") if terms else None
    no_starts = np.zeros(criterion.dataset.n_nodes + 1, np.uint64)
    return {
        "feature_starts": no_starts if features is None else features.indptr,
        "features": [] if features is None else features.indices,
        "feature_counts": [] if features is None else features.data,
        "n_features": 0 if features is None else features.shape[1],
        "feature_prior": prior,
        "group_priors": [term.mass for term in terms],
        "feature_rising": log_rising(prior, steps) if terms else [],
    }


def _numeric_fields(terms: list[NumericTerm]) -> tuple[dict[str, Any], list[np.ndarray]]:
    """The fields, and each attribute's three columns of the nodes' totals."""
    moments = []
    for term in terms:
        moments += [term.moments[0], *map(_fixed, term.moments[1:])]
    return {"numeric_priors": np.reshape([_prior_row(t.prior) for t in terms], (-1, 3))}, moments


def _edge_fields(criterion: Criterion) -> tuple[dict[str, Any], list[np.ndarray]]:
    """The fields that describe channels, and each channel's degrees."""
    n, n_planes = criterion.dataset.n_nodes, 3 if any(criterion.weights) else 1
    channels: list[_Channel] = []
    block_priors, weight_priors = [], []
    for blocks, weights in zip(criterion.blocks, criterion.weights, strict=True):
        added = _layer_channels(blocks, weights, n_planes)
        channels += added
        block_priors += [blocks.prior] * len(added)
        weight_priors += [_prior_row(weights.prior) if weights else (0.0, 0.0, 0.0)] * len(added)
    offsets = np.cumsum([0] + [channel.neighbours.size for channel in channels])
    weights_needed = n_planes > 1 or any(c.weights[0].max(initial=1) > 1 for c in channels)
    loops_needed = any(channel.loops[0].any() for channel in channels)
    fields = {
        "n_channels": len(channels),
        "n_planes": n_planes,
        "starts": np.reshape(
            [channel.starts + offset for channel, offset in zip(channels, offsets, strict=False)],
            (-1, n + 1),
        ),
        "neighbours": _joined([channel.neighbours for channel in channels]),
        "weights": np.zeros((n_planes, 0)),
        "loops": np.zeros((0, 0, 0)),
        "mirrors": [index + channel.mirror_offset for index, channel in enumerate(channels)],
        "copies": [channel.copies for channel in channels],
        "undirected": int(not criterion.dataset.directed),
        "block_priors": np.reshape(block_priors, (-1, 2)),
        "weight_priors": np.reshape(weight_priors, (-1, 3)),
    }
    if weights_needed:
        fields["weights"] = np.hstack([channel.weights for channel in channels])
    if loops_needed:
        fields["loops"] = np.transpose([channel.loops for channel in channels], (2, 0, 1))
    return fields, [channel.degrees for channel in channels]


def _layer_channels(blocks: BlockTerm, weights: WeightTerm | None, n_planes: int) -> list[_Channel]:
    counts = blocks.counts
    planes = [counts.data]
    if n_planes > 1:
        planes += map(_fixed, weights.moments) if weights else [0 * counts.data] * 2
    matrices = [csr_array((plane, counts.indices, counts.indptr), counts.shape) for plane in planes]
    loops = [matrix.diagonal() * (1 if blocks.directed else 2) for matrix in matrices]
    if loops[0].any():
        matrices = [without_loops(matrix) for matrix in matrices]

    def channel(matrices: list[csr_array], mirror_offset: int, copies: int) -> _Channel:
        first, data = matrices[0], [matrix.data for matrix in matrices]
        degrees = first.sum(1) + loops[0]
        return _Channel(first.indptr, first.indices, data, loops, degrees, mirror_offset, copies)

    if not blocks.directed:
        return [channel(matrices, 0, 1)]
    forward, back = channel(matrices, 1, 1), channel([m.T.tocsr() for m in matrices], -1, 1)
    ours, theirs = ([c.starts, c.neighbours, *c.weights] for c in (forward, back))
    if all(map(np.array_equal, ours, theirs)):
        return [forward._replace(mirror_offset=0, copies=2)]
    return [forward, back]


def _joined(indices: list[np.ndarray]) -> np.ndarray:
    """Node indices end to end, sharing the data's memory where there is one list."""
    if len(indices) == 1 and indices[0].dtype == np.int32:
        return indices[0].view(np.uint32)
    return np.concatenate([np.zeros(0, np.uint32), *indices], dtype=np.uint32, casting="unsafe")


def _fixed(values: np.ndarray) -> np.ndarray:
    return np.rint(values * FIXED_POINT).astype(np.int64)


def _prior_row(prior: NormalGamma) -> tuple[float, float, float]:
    return prior.kappa, prior.shape, prior.rate


@cache
def _log_factorials(n_bits: int) -> np.ndarray:
    return gammaln(np.arange(min(1 << n_bits, _LARGEST_TABLE)) + 1.0)


@cache
def _gumbel_noise() -> np.ndarray:
    """One period of draws, repeated so that a window of any width may start anywhere in it."""
    period = np.random.default_rng(0).gumbel(size=NOISE_PERIOD).astype(np.float32)
    return np.resize(period, NOISE_PERIOD + MAX_SLOTS)
