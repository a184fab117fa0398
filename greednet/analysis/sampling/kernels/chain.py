"""A chain's own state: its random stream, its lists of groups and of their members."""

import math
from typing import Annotated

import numpy as np

from greednet.analysis.sampling.kernels.models import move
from greednet.core.jit import inline, kernel, signed, unsigned
from greednet.core.sampling import ModelState
from greednet.core.struct import Bytes, Indices, Ints, Offsets2, Struct

Numbers = Annotated[np.ndarray, np.int32, 1]

NOBODY = -1

# The constants of Steele, Lea and Flood's SplitMix64 generator.
_STRIDE, _MIX, _REMIX = map(np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))


class Chain(Struct):
    """Groups lie in the model's slots, of which each side has `room` from its `first`."""

    # Who is near whom, which guides proposals and is no part of the target.
    starts: Offsets2  # [channel, node], into `neighbours`
    neighbours: Indices
    mirrors: Ints  # [channel]: the channel with the same edges reversed
    two_steps: int  # whether like nodes share neighbours, rather than link
    sides: Bytes  # [node]
    peers: Numbers  # the nodes, side after side
    peer_starts: Ints  # [side]
    stop: Ints

    random: int
    icl: float
    n_steps: int  # taken since the start, so that a chain can resume after gaining room

    first: Ints  # [side]
    room: Ints  # [side]
    n_groups: Ints  # [side]
    slots: Numbers  # from `first[side]`: the side's used slots, then its empty ones
    places: Numbers  # [slot], in `slots`
    sizes: Numbers  # [slot]
    heads: Numbers  # [slot]: one member, from which `after` leads to the others
    after: Numbers  # [node]
    before: Numbers  # [node]

    # Scratch for merges and splits.
    listed: Numbers
    order: Numbers
    marks: Bytes  # [node]


@inline
def _bits(chain: Chain) -> int:
    bits = unsigned(chain.random) + _STRIDE
    chain.random = signed(bits)
    bits = (bits ^ bits >> unsigned(30)) * _MIX
    bits = (bits ^ bits >> unsigned(27)) * _REMIX
    return signed((bits ^ bits >> unsigned(31)) >> unsigned(11))


@inline
def uniform(chain: Chain) -> float:
    """A random real from 0 up to 1."""
    return _bits(chain) * 2.0**-53


@inline
def below(chain: Chain, bound: int) -> int:
    """A random integer from 0 up to `bound`."""
    return signed(uniform(chain) * bound)


@inline
def threshold(chain: Chain) -> float:
    """What a proposal's log odds must reach, by Metropolis's rule."""
    return math.log(1.0 - uniform(chain))


@inline
def row_of(chain: Chain, channel: int, node: int) -> tuple[int, int]:
    return signed(chain.starts[channel, node]), signed(chain.starts[channel, node + 1])


@inline
def any_neighbour(chain: Chain, channel: int, node: int) -> int:
    """A random neighbour, or the node itself if it has none."""
    begin, end = row_of(chain, channel, node)
    return signed(chain.neighbours[begin + below(chain, end - begin)]) if end > begin else node


@inline
def empty_slot(chain: Chain, side: int) -> int:
    return signed(chain.slots[chain.first[side] + chain.n_groups[side]])


@inline
def _swap_into(chain: Chain, slot: int, place: int) -> None:
    other, vacated = chain.slots[place], chain.places[slot]
    chain.slots[place], chain.places[slot] = slot, place
    chain.slots[vacated], chain.places[other] = other, vacated


@kernel
def enlist(chain: Chain, node: int, slot: int) -> None:
    side, head = chain.sides[node], chain.heads[slot]
    if head == NOBODY:
        _swap_into(chain, slot, chain.first[side] + chain.n_groups[side])
        chain.n_groups[side] += 1
    else:
        chain.before[head] = node
    chain.after[node], chain.before[node], chain.heads[slot] = head, NOBODY, node
    chain.sizes[slot] += 1


@inline
def _delist(chain: Chain, node: int, slot: int) -> None:
    side, before, after = chain.sides[node], chain.before[node], chain.after[node]
    if before == NOBODY:
        chain.heads[slot] = after
    else:
        chain.after[before] = after
    if after != NOBODY:
        chain.before[after] = before
    chain.sizes[slot] -= 1
    if chain.sizes[slot] == 0:
        chain.n_groups[side] -= 1
        _swap_into(chain, slot, chain.first[side] + chain.n_groups[side])


@kernel
def shift(chain: Chain, model: ModelState, node: int, to: int) -> None:
    """Move a node, in the chain's lists and in the model."""
    _delist(chain, node, model.labels[node])
    enlist(chain, node, to)
    move(model, node, to)
