"""Merges and splits by sequential allocation (Dahl, 2003).

Two anchors are chosen without the labels. If they share a group, it is dealt out between them,
node by node, by the exact gains. If not, their groups may merge, at odds that include the
probability of dealing them out as they are.
"""

import math

from greednet.analysis.sampling.kernels.chain import (
    NOBODY,
    Chain,
    any_neighbour,
    below,
    empty_slot,
    row_of,
    shift,
    threshold,
    uniform,
)
from greednet.analysis.sampling.kernels.models import gain
from greednet.core.jit import inline, kernel, signed
from greednet.core.sampling import OUTSIDE, ModelState

# An attempt on more nodes is made that much less often, so that none costs more on average.
NODES_PER_ATTEMPT = 8
# The second anchor is any node this often, and else the end of a walk of up to so many steps.
_ANYONE, _LONGEST_WALK = 0.2, 4
# Bits of `Chain.marks`.
_WAITING, _WITH_FIRST = 1, 2


@inline
def _partner(chain: Chain, node: int) -> int:
    side, n_channels = chain.sides[node], chain.mirrors.size
    if n_channels == 0 or uniform(chain) < _ANYONE:
        begin, end = chain.peer_starts[side], chain.peer_starts[side + 1]
        return signed(chain.peers[begin + below(chain, end - begin)])
    for _ in range(1 + below(chain, _LONGEST_WALK)):
        node = any_neighbour(chain, below(chain, n_channels), node)
    return node


@kernel
def _list_members(chain: Chain, slot: int, count: int, mark: int) -> int:
    """Add a group to the `count` nodes that are listed, and return the new count."""
    node = chain.heads[slot]
    while node != NOBODY:
        chain.listed[count], chain.marks[node] = node, mark
        node, count = chain.after[node], count + 1
    return count


@kernel
def _order_from(chain: Chain, first: int, second: int, count: int) -> None:
    """Order the listed nodes breadth first from the anchors, and at random where that ends.

    So most are dealt after a neighbour. The order does not depend on how they are divided now.
    """
    order, listed, marks = chain.order, chain.listed, chain.marks
    order[0], order[1] = first, second
    marks[first] &= _WITH_FIRST
    marks[second] &= _WITH_FIRST
    head, tail, unpicked = 0, 2, count
    while tail < count:
        if head == tail:
            at = below(chain, unpicked)
            unpicked -= 1
            node, listed[at] = listed[at], listed[unpicked]
            if marks[node] & _WAITING:
                marks[node] &= _WITH_FIRST
                order[tail], tail = node, tail + 1
            continue
        for channel in range(chain.mirrors.size):
            begin, end = row_of(chain, channel, order[head])
            for at in range(begin, end):
                other = chain.neighbours[at]
                if marks[other] & _WAITING:
                    marks[other] &= _WITH_FIRST
                    order[tail], tail = other, tail + 1
        head += 1


@kernel
def _deal(chain: Chain, model: ModelState, count: int, as_marked: bool) -> tuple[float, float]:
    """Deal the ordered nodes of one group into two new ones: the gain, and its log probability."""
    order, change, chance = chain.order, 0.0, 0.0
    for at in range(2):
        to = empty_slot(chain, chain.sides[order[at]])
        change += gain(model, order[at], to)
        shift(chain, model, order[at], to)
    one, other = signed(model.labels[order[0]]), signed(model.labels[order[1]])
    for at in range(2, count):
        node = order[at]
        to_one, to_other = gain(model, node, one), gain(model, node, other)
        total = max(to_one, to_other) + math.log1p(math.exp(-abs(to_one - to_other)))
        if as_marked:
            with_one = chain.marks[node] == _WITH_FIRST
        else:
            with_one = uniform(chain) < math.exp(to_one - total)
        made = to_one if with_one else to_other
        change, chance = change + made, chance + made - total
        shift(chain, model, node, one if with_one else other)
    return change, chance


@kernel
def _join(chain: Chain, model: ModelState, first: int, second: int, weigh: bool) -> float:
    """Move the smaller of the anchors' groups into the larger. With `weigh`, return the gain."""
    small, large, change = signed(model.labels[first]), signed(model.labels[second]), 0.0
    if chain.sizes[small] > chain.sizes[large]:
        small, large = large, small
    while chain.heads[small] != NOBODY:
        if weigh:
            change += gain(model, chain.heads[small], large)
        shift(chain, model, chain.heads[small], large)
    return change


@inline
def _try_split(chain: Chain, model: ModelState, first: int, second: int) -> None:
    count = _list_members(chain, model.labels[first], 0, _WAITING)
    _order_from(chain, first, second, count)
    change, chance = _deal(chain, model, count, False)
    if change - chance >= threshold(chain):
        chain.icl += change
    else:
        _join(chain, model, first, second, False)


@inline
def _try_merge(chain: Chain, model: ModelState, first: int, second: int) -> None:
    n_first = _list_members(chain, model.labels[first], 0, _WAITING | _WITH_FIRST)
    count = _list_members(chain, model.labels[second], n_first, _WAITING)
    change, needed = _join(chain, model, first, second, True), threshold(chain)
    if change < needed:
        # The probability of the way back could only lower the odds further.
        to = empty_slot(chain, chain.sides[first])
        begin, end = (0, n_first) if 2 * n_first <= count else (n_first, count)
        for at in range(begin, end):
            shift(chain, model, chain.listed[at], to)
        for at in range(count):
            chain.marks[chain.listed[at]] = 0
        return
    _order_from(chain, first, second, count)
    if change + _deal(chain, model, count, True)[1] >= needed:
        _join(chain, model, first, second, False)
        chain.icl += change


@kernel
def step_groups(chain: Chain, model: ModelState) -> None:
    """Perhaps merge two groups, or split one. It needs two empty slots on each side."""
    first = signed(chain.peers[below(chain, chain.peer_starts[OUTSIDE])])
    second = _partner(chain, first)
    if first == second or chain.sides[first] != chain.sides[second]:
        return
    one, other = model.labels[first], model.labels[second]
    count = chain.sizes[one] + chain.sizes[other] * (one != other)
    if uniform(chain) * count >= NODES_PER_ATTEMPT:
        return
    if one == other:
        _try_split(chain, model, first, second)
    else:
        _try_merge(chain, model, first, second)
