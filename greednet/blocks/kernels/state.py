"""What kernels read (`Problem`) and what they change (`BlockState`).

Every model is laid out the same way. A *channel* is an adjacency list: an undirected or
two-sided layer has one, a directed layer has two that mirror each other. Each channel has one
*plane* of edge counts, or three when edges carry real weights (counts, sums, squares). What a
node adds to its cluster whoever its neighbours are is in its *totals*: a degree for each channel,
a count for each group of features, and three moments for each numeric attribute.

Real numbers are held in fixed point, so all statistics are integers and a move is undone exactly.
"""

import math
from typing import Annotated

import numpy as np

from greednet.blocks.kernels.f32x16 import WIDTH
from greednet.blocks.kernels.f64x8 import STEP
from greednet.core.jit import inline
from greednet.core.struct import (
    Bytes,
    Floats,
    Floats2,
    Indices,
    Ints,
    Ints2,
    Ints3,
    Ints4,
    Offsets,
    Offsets2,
    Singles,
    Singles2,
    Struct,
)

FIXED_POINT = 2.0**32
# Large enough to rule a cluster out, small enough to multiply by a cluster's size in float32.
BARRED = -1e25
NOISE_PERIOD = 4096
MAX_SLOTS = 1 << 16
_MARGIN = 32


class Problem(Struct):
    """The data and priors, shared by all threads."""

    n_nodes: int
    n_sides: int
    sides: Bytes  # [node]
    side_sizes: Ints  # [side]
    alpha: float
    constant: float  # the part of the ICL that no partition changes
    trusted_bias: float  # see `sweep`
    tolerance: float  # gains below this are rounding error

    n_channels: int
    n_planes: int
    starts: Offsets2  # [channel, node], into `neighbours` and `weights`
    neighbours: Indices  # without loops
    weights: Ints2  # [plane, entry]; no entries when every count is one
    loops: Ints3  # [node, channel, plane]; no nodes when there is no loop
    mirrors: Ints  # [channel]: the channel with the same edges reversed
    copies: Floats  # [channel]: 2 where one symmetric channel stands for both directions
    undirected: int
    bernoulli: int
    block_priors: Floats2  # [channel]: (β, unused) if Poisson, (a, b) if Bernoulli
    empty_block: float  # log Γ(a + b) − log Γ(b), if Bernoulli
    strong_prior: int  # whether a outweighs any block's pairs, if Bernoulli
    weight_priors: Floats2  # [channel]: Normal-Gamma (κ, shape, rate), or zeros without weights

    totals: Ints2  # [node, degrees then feature groups then numeric moments]
    feature_starts: Offsets  # [node], into `features` and `feature_counts`
    features: Indices
    feature_counts: Ints
    n_features: int
    feature_prior: float
    group_priors: Floats  # [group]: `feature_prior` times the group's number of features
    numeric_priors: Floats2  # [attribute]: Normal-Gamma (κ, shape, rate)

    log_factorials: Floats
    feature_rising: Floats  # `rising(feature_prior, i)`
    noise: Singles  # standard Gumbel draws, NOISE_PERIOD more than the largest capacity
    stop: Ints  # one flag: kernels return early once it is set


class BlockState(Struct):
    """One partition, its statistics and scratch space, for one thread.

    The clusters of a side fill the slots from `first[side]` to `last[side]`. Slots may be empty,
    as `last[side]` itself always is, and an empty cluster adds nothing to any term.
    """

    problem: Problem
    capacity: int
    random: int
    work: int  # a count of elementary steps, which effort is measured in
    refresh_factor: int  # how many times as often as usual a sweep refreshes its rates

    labels: Annotated[np.ndarray, np.uint16, 1]  # small, so that more of them stay in cache
    first: Ints  # [side], a multiple of WIDTH
    last: Ints  # [side]
    n_clusters: Ints  # [side]
    fewest: Ints  # [side]: swaps and merges leave at least this many clusters
    most: Ints  # [side]: merging goes on, at a loss if need be, down to this many
    sizes: Floats
    blocks: Ints4  # [channel, plane, k, l]: summed over i in k and j in l
    totals: Ints2  # [cluster, as in Problem.totals]
    feature_counts: Ints2  # [cluster, feature]

    # The profile of the held nodes or of a cluster, as (column, amount) pairs. Columns index
    # `rates`: first the links by (plane, channel, cluster), then size, totals, features and loops.
    links: Ints3  # [plane, channel, cluster]
    linked: Indices  # the clusters with links, channel after channel
    linked_starts: Offsets  # [channel]
    n_columns: int
    columns: Indices
    amounts: Singles
    size_column: int
    loop_column: int
    feature_column: int
    # The *held* nodes are those whose move is being weighed: one node, or a subcluster.
    held_size: float
    held_totals: Ints
    held_loops: Ints2  # [channel, plane]: edges with both ends held, as in `blocks`

    rates: Singles2  # [column, cluster]: first-order gain of adding one unit of the column
    barriers: Singles2  # [from, to]: 0 or BARRED
    scores: Singles  # [cluster]
    margins: Singles  # [node]: how many nats the node was from moving

    listed: Ints2  # [plane, item]: blocks waiting for `evaluate_blocks`
    listed_pairs: Floats
    listed_values: Floats

    cluster_values: Floats  # NaN when out of date
    partners: Ints
    partner_gains: Floats
    partner_ages: Ints
    absorbers: Ints
    merged: Floats2  # [merge]: kept slot, absorbed slot, their sizes, `pair_gain`


@inline
def n_slots(state: BlockState) -> int:
    return (state.last[state.problem.n_sides - 1] + WIDTH) & ~(WIDTH - 1)


@inline
def facing(state: BlockState, side: int) -> tuple[int, int]:
    """The slots that a cluster of this side has blocks with, padded to whole vectors."""
    other = state.problem.n_sides - 1 - side
    return state.first[other], (state.last[other] + STEP - 1) & -STEP


@inline
def side_of(state: BlockState, cluster: int) -> int:
    return 1 if cluster >= state.first[1] else 0


def new_state(problem: Problem, capacity: int) -> BlockState:
    """Room for `capacity` cluster slots, a multiple of the vector width."""
    channels, planes, n_totals = problem.n_channels, problem.n_planes, problem.totals.shape[1]
    size_column = planes * channels * capacity
    feature_column = size_column + 1 + n_totals
    loop_column = feature_column + problem.n_features
    return BlockState(
        problem=problem,
        capacity=capacity,
        refresh_factor=1,
        labels=np.zeros(problem.n_nodes, np.uint16),
        first=_ints(2),
        last=_ints(2),
        n_clusters=_ints(2),
        fewest=_ints(2),
        most=_ints(2),
        sizes=np.zeros(capacity),
        blocks=_ints(channels, planes, capacity, capacity),
        totals=_ints(capacity, n_totals),
        feature_counts=_ints(capacity, problem.n_features),
        size_column=size_column,
        feature_column=feature_column,
        loop_column=loop_column,
        rates=np.zeros((loop_column + channels, capacity), np.float32),
        barriers=np.zeros((capacity, capacity), np.float32),
        margins=np.zeros(problem.n_nodes, np.float32),
        cluster_values=np.zeros(capacity),
        partners=_ints(capacity),
        partner_gains=np.zeros(capacity),
        partner_ages=_ints(capacity),
        absorbers=_ints(capacity),
        merged=np.zeros((capacity, 5)),
        **_scratch(problem, capacity, loop_column + channels),
    )


def second_view(state: BlockState) -> BlockState:
    """The same partition and statistics, with scratch for another thread to weigh moves in."""
    scratch = _scratch(state.problem, state.capacity, state.columns.size)
    return BlockState(**(state.__getstate__() | scratch))


def _scratch(problem: Problem, capacity: int, n_columns: int) -> dict[str, np.ndarray]:
    channels, planes, n_listed = problem.n_channels, problem.n_planes, 4 * capacity + WIDTH
    return {
        "held_totals": _unshared(np.int64, problem.totals.shape[1]),
        "held_loops": _unshared(np.int64, channels, planes),
        "links": _unshared(np.int64, planes, channels, capacity),
        "linked": _unshared(np.uint32, channels * capacity + 1),
        "linked_starts": _unshared(np.uint64, channels + 1),
        "columns": _unshared(np.uint32, n_columns),
        "amounts": _unshared(np.float32, n_columns),
        "scores": _unshared(np.float32, capacity),
        "listed": _ints(planes, n_listed),
        "listed_pairs": np.zeros(n_listed),
        "listed_values": np.zeros(n_listed),
    }


def _unshared(dtype: type, *shape: int) -> np.ndarray:
    """Zeros with a margin, as threads that write to one cache line slow each other down."""
    return np.zeros(math.prod(shape) + 2 * _MARGIN, dtype)[_MARGIN:-_MARGIN].reshape(shape)


def _ints(*shape: int) -> np.ndarray:
    return np.zeros(shape, np.int64)
