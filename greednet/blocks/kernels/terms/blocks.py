"""The terms of each block: its edges, Poisson or Bernoulli, and their weights."""

from greednet.blocks.kernels import f64x8
from greednet.blocks.kernels.f64x8 import STEP
from greednet.blocks.kernels.state import BlockState, Problem, facing, side_of
from greednet.blocks.kernels.terms import bernoulli, gaussian, poisson
from greednet.core.jit import inline, kernel, unsigned


@inline
def exposure_value(problem: Problem, channel: int, edges: float, pairs: float) -> float:
    """The part of a block's term that depends on its number of pairs, for eight blocks."""
    if problem.bernoulli:
        return bernoulli.exposure_value(problem, channel, edges, pairs)
    return poisson.exposure_value(problem, channel, edges, pairs)


@inline
def content_value(problem: Problem, channel: int, edges: int, total: int, squares: int) -> float:
    """The rest of a block's term, which is zero without edges."""
    value = 0.0 if problem.bernoulli else poisson.content_value(problem, edges)
    if gaussian.is_weighted(problem, channel):
        value += gaussian.moments_value(problem.weight_priors[channel], edges, total, squares)
    return value


@inline
def _block_rates(
    problem: Problem, channel: int, edges: float, pairs: float, grown: float
) -> tuple[float, float]:
    """What a block gains from one more edge, and from growing to `grown` pairs."""
    if problem.bernoulli:
        return bernoulli.block_rates(problem, channel, edges, pairs, grown)
    return poisson.block_rates(problem, channel, edges, pairs, grown)


@inline
def _is_plain_poisson(problem: Problem) -> bool:
    """The most common model, which has loops of its own that skip `evaluate_blocks`."""
    return not problem.bernoulli and problem.n_planes == 1


@inline
def inner_pairs(problem: Problem, size: float) -> float:
    """The exposure of a cluster's block with itself."""
    ordered = size * (size - problem.bernoulli)
    return 0.5 * ordered if problem.undirected else ordered


@inline
def inner_share(problem: Problem) -> float:
    """Both channels of a directed layer hold a cluster's inner block, so each counts half."""
    return 1.0 if problem.undirected else 0.5


@kernel
def evaluate_blocks(state: BlockState, channel: int, n_listed: int) -> None:
    """The term of each listed block, into `listed_values`."""
    problem, values, last = state.problem, state.listed_values, state.problem.n_planes - 1
    edges, totals, squares = state.listed[0], state.listed[last // 2], state.listed[last]
    for item in range(0, n_listed, STEP):
        present, pairs = f64x8.load(edges, item), f64x8.load(state.listed_pairs, item)
        f64x8.store(values, item, exposure_value(problem, channel, present, pairs))
    for item in range(n_listed):
        values[item] += content_value(problem, channel, edges[item], totals[item], squares[item])


@kernel
def rate_links(state: BlockState, channel: int, k: int) -> None:
    """For each destination, the rate of a link to cluster k and the cost of their block growing."""
    problem, sizes, size = state.problem, state.sizes, state.sizes[k]
    low, high = facing(state, side_of(state, k))
    mirror, copies = problem.mirrors[channel], problem.copies[channel]
    edges = state.blocks[mirror, 0, k]
    rates, growth = state.rates[channel * state.capacity + k], state.listed_values
    before = growth[k]
    for h in range(low, high, STEP):
        pairs = size * f64x8.load(sizes, h)
        gains, costs = _block_rates(problem, channel, f64x8.load(edges, h), pairs, pairs + size)
        f64x8.store(rates, h, copies * gains)
        f64x8.store(growth, h, f64x8.load(growth, h) + copies * costs)
    if problem.n_sides == 1:
        inner, grown = float(edges[k] >> problem.undirected), inner_pairs(problem, size + 1.0)
        rate, cost = _block_rates(problem, channel, inner, inner_pairs(problem, size), grown)
        rates[k] = state.rates[state.loop_column + channel, k] = copies * rate
        growth[k] = before + copies * inner_share(problem) * cost
    if gaussian.is_weighted(problem, channel):
        gaussian.rate_weights(state, channel, k, low, high)
    state.work += 15 + high - low


@kernel
def outer_value(state: BlockState, channel: int, g: int, h: int, size: float) -> float:
    """The blocks between the union of g and h, and every other cluster."""
    problem, sizes = state.problem, state.sizes
    low, high = facing(state, side_of(state, g))
    both, value = int(g != h), 0.0
    if _is_plain_poisson(problem):
        return poisson.outer_value(state, channel, g, h, size, low, high)
    for plane in range(problem.n_planes):
        one, two = state.blocks[channel, plane, g], state.blocks[channel, plane, h]
        for k in range(low, high):
            state.listed[plane, k - low] = one[k] + both * two[k]
    for k in range(low, high):
        state.listed_pairs[k - low] = size * sizes[k]
    evaluate_blocks(state, channel, high - low)
    for k in range(low, high):
        value += 0.0 if (k == g) | (k == h) else state.listed_values[k - low]
    return value


@kernel
def _listed_outer_gain(
    state: BlockState, channel: int, g: int, h: int, low: int, high: int
) -> float:
    sizes, gain = state.sizes, 0.0
    for version in range(4):
        cluster = g if version < 2 else h
        change = (version & 1) * (version - 2)
        size = sizes[cluster] + change * state.held_size
        for plane in range(state.problem.n_planes):
            row, links = state.blocks[channel, plane, cluster], state.links[plane, channel]
            for k in range(low, high):
                edges = 0 if (k == g) | (k == h) else row[k] + change * links[k]
                state.listed[plane, unsigned(k - low)] = edges
        for k in range(low, high):
            pairs = 0.0 if (k == g) | (k == h) else size * sizes[k]
            state.listed_pairs[unsigned(k - low)] = pairs
        evaluate_blocks(state, channel, high - low)
        for item in range(high - low):
            gain += state.listed_values[item] if change else -state.listed_values[item]
    state.work += 16 * (high - low)
    return gain


@inline
def outer_gain(state: BlockState, channel: int, g: int, h: int, low: int, high: int) -> float:
    """The change in the blocks between g or h and every other cluster, as gathered links move."""
    if _is_plain_poisson(state.problem):
        return poisson.outer_gain(state, channel, g, h, low, high)
    return _listed_outer_gain(state, channel, g, h, low, high)
