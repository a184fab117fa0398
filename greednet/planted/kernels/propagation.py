"""One sweep of belief propagation in a degree-corrected planted partition."""

import math
from typing import NamedTuple

import numpy as np

from greednet.core.jit import entry, unsigned
from greednet.core.prefetch import prefetch


class Beliefs(NamedTuple):
    """Probabilities of each group, on a graph whose rows run between consecutive `starts`.

    `messages[e]` is what the neighbour at entry e would believe without this edge, and
    `reverse[e]` is the same edge in that neighbour's row. `volumes[s]` sums the `marginals` times
    the degrees on side s, and `sides` is all zero for one-sided data.
    """

    starts: np.ndarray
    reverse: np.ndarray
    sides: np.ndarray
    messages: np.ndarray
    marginals: np.ndarray
    volumes: np.ndarray


class Parameters(NamedTuple):
    """Each group's share of the nodes, and the rate of its pairs over the rate between groups.

    A pair in different groups expects `between` times the product of its degrees.
    """

    shares: np.ndarray
    ratios: np.ndarray
    between: float


@entry
def propagate(
    beliefs: Beliefs, model: Parameters, order: np.ndarray, inside: np.ndarray, work: np.ndarray
) -> float:
    """Update the nodes in `order`, and add to `inside` the expected edge ends inside each group.

    Returns the terms of the Bethe approximation to the log-likelihood that sum over nodes and
    edges, but for the factor `between` of every edge. `work` is scratch for each group.
    """
    starts, reverse, sides, messages, marginals, volumes = beliefs
    shares, ratios, between = model
    n_groups, value = shares.size, 0.0
    for position in range(order.size):
        node, soon = order[position], order[min(position + 2, order.size - 1)]
        prefetch(messages, starts[soon] * n_groups)
        prefetch(reverse, starts[soon])
        prefetch(marginals, soon * n_groups)
        begin, end, side = unsigned(starts[node]), unsigned(starts[node + 1]), sides[node]
        degree, facing = float(end - begin), volumes.shape[0] - 1 - side
        # The absent edges. Their pull is shifted, so that the exponential cannot underflow.
        least = np.inf
        for group in range(n_groups):
            volumes[side, group] -= degree * marginals[node, group]
            work[group] = degree * between * (ratios[group] - 1) * volumes[facing, group]
            least = min(least, work[group])
        for group in range(n_groups):
            work[group] = shares[group] * math.exp(max(least - work[group], -600.0))
        value -= least
        for at in range(begin, end):
            prefetch(messages, reverse[at] * n_groups)
            total = 0.0
            for group in range(n_groups):
                work[group] *= 1 + (ratios[group] - 1) * messages[at, group]
                total += work[group]
            if not 1e-100 < total < 1e100:
                value += math.log(total)
                for group in range(n_groups):
                    work[group] /= total
        total = 0.0
        for group in range(n_groups):
            total += work[group]
        value += math.log(total)
        for group in range(n_groups):
            marginals[node, group] = work[group] / total
            volumes[side, group] += degree * marginals[node, group]
        edge_terms = 1.0
        for at in range(begin, end):
            out, total = unsigned(reverse[at]), 0.0
            for group in range(n_groups):
                factor = 1 + (ratios[group] - 1) * messages[at, group]
                work[group] = marginals[node, group] / factor
                total += work[group]
            scale = 1 / total
            for group in range(n_groups):
                messages[out, group] = work[group] * scale
                inside[group] += work[group] * ratios[group] * messages[at, group]
            edge_terms *= scale
            if not 1e-100 < edge_terms < 1e100:
                value, edge_terms = value - math.log(edge_terms) / 2, 1.0
        value -= math.log(edge_terms) / 2
    return value
