"""Running a chain, and writing down its draws."""

import numpy as np

from greednet.analysis.sampling.kernels.chain import Chain, enlist
from greednet.analysis.sampling.kernels.merge_split import step_groups
from greednet.analysis.sampling.kernels.single import step_node
from greednet.core.jit import entry, inline
from greednet.core.sampling import OUTSIDE, SPARE, ModelState


@inline
def _is_cramped(chain: Chain, side: int) -> bool:
    return chain.room[side] > 0 and chain.n_groups[side] + SPARE > chain.room[side]


@inline
def _write(chain: Chain, model: ModelState, labels: np.ndarray) -> None:
    """Fill `labels`, from 0 with none unused."""
    unused = chain.n_groups[0] + chain.n_groups[1]
    for node in range(labels.size):
        side = chain.sides[node]
        if side == OUTSIDE:
            labels[node], unused = unused, unused + 1
        else:
            place = chain.places[model.labels[node]] - chain.first[side]
            labels[node] = place + side * chain.n_groups[0]


@entry
def advance(
    chain: Chain,
    model: ModelState,
    n_attempts: int,
    sweeps: np.ndarray,
    draws: np.ndarray,
    icls: np.ndarray,
) -> int:
    """Write each draw once so many `sweeps` have been made, and return how many were written.

    A sweep is a step for each node, then `n_attempts` for groups. It returns early when it is
    stopped, or short of room.
    """
    n_moving = chain.peer_starts[OUTSIDE]
    if chain.n_groups[0] == 0:
        for at in range(n_moving):
            enlist(chain, chain.peers[at], model.labels[chain.peers[at]])
    period = n_moving + n_attempts
    at = chain.n_steps % max(period, 1)
    for draw in range(sweeps.size):
        while chain.n_steps < sweeps[draw] * period:
            if chain.stop[0] or _is_cramped(chain, 0) or _is_cramped(chain, 1):
                return draw
            if at < n_moving:
                step_node(chain, model, chain.peers[at])
            else:
                step_groups(chain, model)
            chain.n_steps += 1
            at = at + 1 if at + 1 < period else 0
        _write(chain, model, draws[draw])
        icls[draw] = chain.icl
    return sweeps.size
