"""A Metropolis-Hastings step for one node."""

import math

import numpy as np

from greednet.analysis.sampling.kernels.chain import (
    Chain,
    any_neighbour,
    below,
    empty_slot,
    row_of,
    shift,
    threshold,
    uniform,
)
from greednet.analysis.sampling.kernels.models import gain, move
from greednet.core.jit import entry, inline, kernel, signed
from greednet.core.sampling import ModelState

# The shares of proposals for a group of its own, and for any group. They make every move
# reversible; more of them costs gains that are nearly all refused.
_ALONE, _ANYWHERE = 0.03, 0.07
# A longer panel proposes more evenly, and takes longer to count.
_PANEL = 32


@inline
def _panel(chain: Chain, node: int) -> tuple[int, int]:
    """Entries of `neighbours` that are likely in the node's group, chosen without the labels."""
    n_channels = chain.mirrors.size
    if n_channels == 0:
        return 0, 0
    channel, pivot = below(chain, n_channels) if n_channels > 1 else 0, node
    if chain.two_steps:
        pivot, channel = any_neighbour(chain, channel, node), chain.mirrors[channel]
    begin, end = row_of(chain, channel, pivot)
    if end - begin > _PANEL:
        begin += below(chain, end - begin - _PANEL + 1)
        end = begin + _PANEL
    return begin, end


@kernel
def step_node(chain: Chain, model: ModelState, node: int) -> None:
    """Propose a panel member's group, any group, or a new one."""
    labels, side = model.labels, chain.sides[node]
    own, (begin, end) = signed(labels[node]), _panel(chain, node)
    is_alone, n_groups = chain.sizes[own] == 1, chain.n_groups[side]
    anywhere = _ANYWHERE if end > begin else 1.0 - _ALONE
    lot = uniform(chain)
    if lot < _ALONE:
        to = own if is_alone else empty_slot(chain, side)
    elif lot < _ALONE + anywhere:
        to = signed(chain.slots[chain.first[side] + below(chain, n_groups)])
    else:
        to = signed(labels[chain.neighbours[begin + below(chain, end - begin)]])
    if to == own:
        return
    n_own = n_there = 0
    for at in range(begin, end):
        other = chain.neighbours[at]
        n_own += (labels[other] == own) & (other != node)
        n_there += labels[other] == to
    each, is_new = (1.0 - _ALONE - anywhere) / max(end - begin, 1), chain.sizes[to] == 0
    forth = _ALONE if is_new else each * n_there + anywhere / n_groups
    back = _ALONE if is_alone else each * n_own + anywhere / (n_groups + is_new)
    change = gain(model, node, to)
    if change + math.log(back / forth) >= threshold(chain):
        shift(chain, model, node, to)
        chain.icl += change


@entry
def flip(model: ModelState, members: np.ndarray, one: int, other: int, luck: np.ndarray) -> None:
    """Move each member across if its gain exceeds its `luck`: with logistic luck, a Gibbs sweep."""
    for at in range(members.size):
        to = other if model.labels[members[at]] == one else one
        if gain(model, members[at], to) > luck[at]:
            move(model, members[at], to)
