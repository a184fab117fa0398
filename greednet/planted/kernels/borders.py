"""How the links between two communities are spread over their members."""

from typing import NamedTuple

import numpy as np

from greednet.core.jit import entry, inline, unsigned
from greednet.planted.kernels.links import Graph, Tally, add_links, links_to, slot_mask, take_link
from greednet.planted.kernels.quotient import Members


class Borders(NamedTuple):
    """A row for each community, with an entry for each other that it is linked to.

    `counts` are the edges across. `repeats` adds up, over those edges, the chance that another
    edge of the same member crosses too, if it is one of those inside the two communities.
    """

    starts: np.ndarray
    ends: np.ndarray
    others: np.ndarray
    counts: np.ndarray
    repeats: np.ndarray


def make_borders(n_communities: int, n_entries: int) -> Borders:
    starts, ends = np.zeros((2, n_communities), np.int64)
    return Borders(starts, ends, np.empty(n_entries, np.int32), *np.empty((2, n_entries)))


@inline
def _typical_count(graph: Graph, node: int) -> float:
    """The count of one of the node's edges, drawn in proportion to its count."""
    if graph.weights.size == 1:
        return graph.scale * graph.weights[0]
    total = squares = 0.0
    for at in range(unsigned(graph.starts[node]), unsigned(graph.ends[node])):
        total += graph.weights[at]
        squares += np.float64(graph.weights[at]) ** 2
    return graph.scale * squares / total


@entry
def sum_borders(
    graph: Graph,
    labels: np.ndarray,
    members: Members,
    out: Borders,
    places: np.ndarray,
    begin: int,
    end: int,
    tally: Tally,
) -> None:
    """Write the rows of these communities in `out`. `places` is scratch, and starts at −1."""
    filled = members.entries[begin]
    for label in range(begin, end):
        first = out.starts[label] = filled
        for at in range(members.firsts[label], members.firsts[label + 1]):
            node = unsigned(members.nodes[at])
            mask = slot_mask(tally, graph.ends[node] - graph.starts[node])
            n_used = add_links(graph, labels, node, tally, mask, 0)
            own = links_to(tally, label, mask) * graph.scale
            unit = _typical_count(graph, node) if n_used > 1 else graph.scale
            for position in range(n_used):
                other, links = take_link(tally, position)
                if other == label:
                    continue
                if places[unsigned(other)] < first:
                    places[unsigned(other)], out.others[filled] = filled, other
                    out.counts[filled] = out.repeats[filled] = 0.0
                    filled += 1
                place, count = unsigned(places[unsigned(other)]), links * graph.scale
                out.counts[place] += count
                out.repeats[place] += count * max(count - unit, 0.0) / max(own + count - unit, unit)
        out.ends[label] = filled
