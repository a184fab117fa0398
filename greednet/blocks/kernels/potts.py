"""Sampling a Potts model on the graph, in which neighbours tend to take one colour."""

import numpy as np

from greednet.blocks.kernels.state import NOISE_PERIOD, BlockState
from greednet.blocks.kernels.sweep import draw
from greednet.core.jit import entry, signed, unsigned


@entry
def sample_colours(
    state: BlockState,
    channel: int,
    temperature: float,
    n_sweeps: int,
    colours: np.ndarray,
    degrees: np.ndarray,
    volumes: np.ndarray,
    scores: np.ndarray,
) -> None:
    """Gibbs sweeps on the modularity of one layer, whatever its edges' weights and directions.

    `volumes` has each colour's sum of `degrees`, and `scores` is scratch of the same size.
    """
    problem, mirror = state.problem, state.problem.mirrors[channel]
    total, neighbours = 1e-9, problem.neighbours
    for volume in volumes:
        total += volume
    for _ in range(n_sweeps):
        for node in range(problem.n_nodes):
            volumes[colours[node]] -= degrees[node]
            noise, share = problem.noise[draw(state, NOISE_PERIOD) :], degrees[node] / total
            for k in range(unsigned(scores.size)):
                scores[k] = temperature * noise[k] - share * volumes[k]
            for part in range(min(channel, mirror), max(channel, mirror) + 1):
                for edge in range(problem.starts[part, node], problem.starts[part, node + 1]):
                    scores[colours[neighbours[edge]]] += 1.0
            best, top = unsigned(0), -np.inf
            for k in range(unsigned(scores.size)):
                best, top = k if scores[k] > top else best, max(scores[k], top)
            colours[node] = best
            volumes[best] += degrees[node]
            state.work += 10 + scores.size + signed(degrees[node])
        if problem.stop[0]:
            break
