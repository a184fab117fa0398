"""How unevenly the links between two communities are spread over their members."""

import numpy as np

from greednet.core.jit import unsigned
from greednet.planted.criterion import DEGREE
from greednet.planted.kernels import entry
from greednet.planted.kernels.links import Graph, Tally, add_links, slot_mask, take_link
from greednet.planted.kernels.quotient import Members


@entry
def border_squares(
    graph: Graph,
    labels: np.ndarray,
    members: Members,
    firsts: np.ndarray,
    others: np.ndarray,
    sums: np.ndarray,
    places: np.ndarray,
    begin: int,
    end: int,
    tally: Tally,
) -> None:
    """Add up x², x d and d² in `sums[b]` over the members of k, for each of k's borders b.

    Those run from `firsts[k]` to `firsts[k + 1]`. x is a member's count to `others[b]`, and d its
    degree. `places` is scratch for each community, and starts at −1.
    """
    for label in range(begin, end):
        if firsts[label] == firsts[label + 1]:
            continue
        for border in range(firsts[label], firsts[label + 1]):
            places[others[border]] = border
        squares = 0.0
        for at in range(members.firsts[label], members.firsts[label + 1]):
            node = unsigned(members.nodes[at])
            degree = graph.sums[node, DEGREE]
            squares += degree * degree
            mask = slot_mask(tally, graph.ends[node] - graph.starts[node])
            for position in range(add_links(graph, labels, node, tally, mask, 0)):
                other, links = take_link(tally, position)
                border = places[unsigned(other)]
                if border >= firsts[label]:
                    sums[border, 0] += (links * graph.scale) ** 2
                    sums[border, 1] += links * graph.scale * degree
        for border in range(firsts[label], firsts[label + 1]):
            sums[border, 2] = squares
