"""The power iterations that `search.splits` cuts clusters by."""

import math

import numpy as np

from greednet.blocks.kernels.state import FIXED_POINT, BlockState, n_slots
from greednet.blocks.kernels.swap_gain import clear_links, gather_links
from greednet.blocks.kernels.sweep import profile_node
from greednet.core.jit import entry, signed

SPIN_UNIT = 10_000


@entry
def centre_fields(
    state: BlockState, nodes: np.ndarray, fields: np.ndarray, masses: np.ndarray
) -> None:
    """Remove each cluster's mean field per unit mass; put 1 / mean |field| in `partner_gains`."""
    sums, totals, slots = state.partner_gains, state.cluster_values, n_slots(state)
    for k in range(slots):
        sums[k], totals[k] = 0.0, 1e-9
    for node in nodes:
        sums[state.labels[node]] += fields[node]
        totals[state.labels[node]] += masses[node]
    for k in range(slots):
        sums[k], totals[k] = sums[k] / totals[k], 1e-9
    for node in nodes:
        k = state.labels[node]
        fields[node] -= masses[node] * sums[k]
        totals[k] += abs(fields[node])
    for k in range(slots):
        sums[k] = state.sizes[k] / totals[k]


@entry
def project_profiles(
    state: BlockState, nodes: np.ndarray, direction: np.ndarray, fields: np.ndarray
) -> None:
    """Project each node's profile on a direction: its sign splits nodes that link differently."""
    for node in nodes:
        gather_links(state, node)
        profile_node(state, node)
        clear_links(state)
        fields[node] = 0.0
        for item in range(state.n_columns):
            fields[node] += state.amounts[item] * direction[state.columns[item]]
        state.work += 4 * state.n_columns


@entry
def sum_spins(
    state: BlockState,
    nodes: np.ndarray,
    channel: int,
    plane: int,
    spins: np.ndarray,
    previous: np.ndarray,
    fields: np.ndarray,
) -> None:
    """Half a step of a power iteration on one layer: each node's field from its neighbours.

    A node's own echo is subtracted (the Onsager term), as in a non-backtracking walk. `spins` is
    [node, (spin, slope)] in units of 1 / SPIN_UNIT, as reading them is what takes the time.
    """
    problem, mirror = state.problem, state.problem.mirrors[channel]
    neighbours, weights = problem.neighbours, problem.weights
    for node in nodes:
        field, echo = np.float32(0.0), np.float32(0.0)
        for part in range(min(channel, mirror), max(channel, mirror) + 1):
            begin, end = problem.starts[part, node], problem.starts[part, node + 1]
            for edge in range(begin, end):
                coupling = np.float32(1.0)
                if plane == 1:
                    coupling = np.float32(weights[1, edge] / FIXED_POINT)
                elif plane == 2:
                    coupling = np.float32(weights[2, edge] / FIXED_POINT - weights[0, edge])
                elif weights.size:
                    coupling = np.float32(math.sqrt(weights[0, edge]))
                field += coupling * np.float32(spins[neighbours[edge], 0])
                echo += coupling * coupling * np.float32(spins[neighbours[edge], 1])
            state.work += 10 + signed(end - begin)
        fields[node] = (field - echo * previous[node]) / SPIN_UNIT


@entry
def align_spins(
    state: BlockState,
    nodes: np.ndarray,
    spins: np.ndarray,
    previous: np.ndarray,
    fields: np.ndarray,
    masses: np.ndarray,
) -> None:
    """The other half: spins from fields. They saturate, so that hubs cannot take over.

    Centring within each cluster leaves the strongest pattern that the partition does not explain.
    """
    centre_fields(state, nodes, fields, masses)
    for node in nodes:
        scale = 0.7 * state.partner_gains[state.labels[node]]
        spin = scale * fields[node]
        previous[node] = spins[node, 0] / SPIN_UNIT
        spins[node, 0] = SPIN_UNIT * min(max(spin, -1.0), 1.0)
        spins[node, 1] = SPIN_UNIT * min(scale, 3.0) if abs(spin) < 1.0 else 0.0


@entry
def propagate_features(
    state: BlockState, nodes: np.ndarray, steps: int, fields: np.ndarray, masses: np.ndarray
) -> None:
    """Turn `fields` towards each cluster's first axis of correspondence analysis.

    This is a power iteration from nodes to their features and back, without a node's own echo.
    It uses the features' rates as scratch, so `count_statistics` must follow.
    """
    problem, axes = state.problem, state.rates[state.feature_column :]
    features, counts, starts = problem.features, problem.feature_counts, problem.feature_starts
    for _ in range(steps):
        centre_fields(state, nodes, fields, masses)
        for node in nodes:
            k = state.labels[node]
            fields[node] = min(max(0.7 * state.partner_gains[k] * fields[node], -1.0), 1.0)
            for item in range(starts[node], starts[node + 1]):
                axes[features[item], k] = 0.0
        for node in nodes:
            for item in range(starts[node], starts[node + 1]):
                axes[features[item], state.labels[node]] += counts[item] * fields[node]
        for node in nodes:
            k, field = state.labels[node], 0.0
            for item in range(starts[node], starts[node + 1]):
                others = axes[features[item], k] - counts[item] * fields[node]
                field += counts[item] * others / (state.feature_counts[k, features[item]] + 1.0)
            fields[node] = field
            state.work += 10 + 3 * signed(starts[node + 1] - starts[node])
        if problem.stop[0]:
            break
    centre_fields(state, nodes, fields, masses)
