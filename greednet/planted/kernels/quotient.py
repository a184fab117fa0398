"""The graph of communities, and the graph inside them. Each call does a range of communities."""

from typing import NamedTuple

import numpy as np

from greednet.core.jit import entry, signed, unsigned
from greednet.core.prefetch import prefetch
from greednet.planted.criterion import INSIDE
from greednet.planted.kernels.links import Graph, Tally, add_links, look_ahead, slot_mask, take_link


class Members(NamedTuple):
    """Community k is `nodes[firsts[k] : firsts[k + 1]]`, after `entries[k]` entries of rows."""

    nodes: np.ndarray
    firsts: np.ndarray
    entries: np.ndarray


@entry
def renumber(labels: np.ndarray, numbers: np.ndarray) -> int:
    """Number the labels from 0 in order of appearance, and count them. `numbers` starts at −1."""
    count = 0
    for node in range(labels.size):
        old = unsigned(labels[node])
        if numbers[old] < 0:
            numbers[old] = count
            count += 1
        labels[node] = numbers[old]
    return count


@entry
def list_members(
    starts: np.ndarray, ends: np.ndarray, labels: np.ndarray, members: Members
) -> None:
    """Fill `members`, whose `firsts` and `entries` start at zero, by a counting sort."""
    nodes, firsts, entries = members
    for node in range(labels.size):
        firsts[unsigned(labels[node])] += 1
        entries[unsigned(labels[node] + 1)] += ends[node] - starts[node]
    for label in range(1, firsts.size):
        firsts[label] += firsts[label - 1]
        entries[label] += entries[label - 1]
    for node in range(labels.size - 1, -1, -1):
        firsts[unsigned(labels[node])] -= 1
        nodes[unsigned(firsts[unsigned(labels[node])])] = node


@entry
def aggregate(
    graph: Graph,
    labels: np.ndarray,
    members: Members,
    out: Graph,
    begin: int,
    end: int,
    tally: Tally,
) -> None:
    """Write the rows and sums of these communities in `out`, whose sums start at zero."""
    nodes, firsts, entries = members
    filled = entries[begin]
    for label in range(begin, end):
        mask, n_used = slot_mask(tally, entries[label + 1] - entries[label]), 0
        for at in range(firsts[label], firsts[label + 1]):
            look_ahead(graph, labels, nodes, at, firsts[end])
            node = unsigned(nodes[unsigned(at)])
            n_used = add_links(graph, labels, node, tally, mask, n_used)
            for column in range(4):
                out.sums[label, column] += graph.sums[node, column]
        out.starts[label] = filled
        for position in range(n_used):
            other, weight = take_link(tally, position)
            if other == label:
                out.sums[label, INSIDE] += graph.scale * weight / 2
            else:
                out.neighbours[unsigned(filled)], out.weights[unsigned(filled)] = other, weight
                filled += 1
        out.ends[label] = filled


@entry
def cut_between(
    graph: Graph, labels: np.ndarray, out: Graph, begin: int, end: int, filled: int
) -> None:
    """Write these nodes' rows in `out` from `filled` on, without links between communities."""
    step = unsigned(graph.weights.size > 1)
    for node in range(begin, end):
        out.starts[node] = filled
        for at in range(unsigned(graph.starts[node]), unsigned(graph.ends[node])):
            other = graph.neighbours[at]
            out.neighbours[unsigned(filled)] = other
            if step:
                out.weights[unsigned(filled)] = graph.weights[at]
            filled += labels[unsigned(other)] == labels[node]
        out.ends[node] = filled


@entry
def keep_closest(
    graph: Graph, inverse_degrees: np.ndarray, out: Graph, scores: np.ndarray, begin: int, end: int
) -> None:
    """Write in `out`, from its `starts`, as many of each node's closest links as `scores` holds."""
    for node in range(begin, end):
        first, count, weakest, bar = out.starts[node], 0, 0, -1.0
        for at in range(unsigned(graph.starts[node]), unsigned(graph.ends[node])):
            other, weight = graph.neighbours[at], graph.weights[at]
            # Among links of chance, all nodes would otherwise keep the same few small partners.
            jitter = 256 + (((node + other) * 2654435761 >> 16) & 255)
            score = weight * weight * inverse_degrees[unsigned(other)] * jitter
            if score > bar:
                out.neighbours[first + weakest], out.weights[first + weakest] = other, weight
                scores[weakest] = score
                count = weakest = min(count + 1, scores.size)
                if count == scores.size:
                    bar = np.inf
                    for slot in range(count):
                        weakest = slot if scores[slot] < bar else weakest
                        bar = min(bar, scores[slot])
        out.ends[node] = first + count


@entry
def find_pieces(
    graph: Graph,
    members: Members,
    pieces: np.ndarray,
    queue: np.ndarray,
    begin: int,
    end: int,
) -> None:
    """Name each connected piece of a community by its first node.

    `pieces` starts at −1 − label, so that one look finds the members not yet reached.
    """
    nodes, firsts, _ = members
    for label in range(begin, end):
        head = tail = firsts[label]
        last = firsts[label + 1]
        for at in range(head, min(head + 64, last)):
            prefetch(graph.neighbours, graph.starts[unsigned(nodes[unsigned(at)])])
        for at in range(firsts[label], last):
            root = signed(nodes[at])
            if pieces[root] >= 0:
                continue
            pieces[root], queue[tail], head = root, root, tail
            tail += 1
            # Once all members are reached, the remaining rows need not be read.
            while head < tail < last:
                node = unsigned(queue[head])
                head += 1
                for entry_ in range(unsigned(graph.starts[node]), unsigned(graph.ends[node])):
                    other = unsigned(graph.neighbours[entry_])
                    # Without a branch, which would go either way: misses rewrite the root.
                    hit = pieces[other] == -1 - label
                    pieces[other if hit else unsigned(root)] = root
                    queue[unsigned(tail if hit else firsts[label])] = other
                    tail += hit


@entry
def take_awake(awake: np.ndarray, nodes: np.ndarray, taken: np.ndarray) -> int:
    """List those of `nodes` that are awake in `taken`, put them to sleep, and count them."""
    count = 0
    for at in range(nodes.size):
        node = unsigned(nodes[at])
        taken[unsigned(count)] = node
        count += awake[node]
        awake[node] = 0
    return count
