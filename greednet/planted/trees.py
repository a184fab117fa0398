"""Setting aside the trees that hang on a graph: leaves, chains, and anything without a cycle.

Such a node's one way to the rest fits any partition, so it is no evidence of groups. Yet the
criterion charges for its label, and enough of them outweigh all the evidence that there is. So
the search and the hierarchy see only the 2-core, and each tree follows the node that it hangs on.
"""

from typing import NamedTuple

import numpy as np

from greednet.core.hierarchy import Tree
from greednet.planted.counts import dispersion
from greednet.planted.criterion import DEGREE, INSIDE, SIZE, SPREAD, add_up, graph_totals
from greednet.planted.hierarchy import nest
from greednet.planted.kernels.trees import peel
from greednet.planted.optimiser import Communities, Optimiser
from greednet.planted.sweeps import identity, n_entries

# Trees with a smaller share of the edges outweigh nothing, and do not repay a copy of the graph.
_LEAST_SHARE = 0.02
# A raw weight of 2 is two edges, which make a cycle. Rounding may leave it just below.
_DOUBLE = 1.999

# Labels in leaf order, their criterion on the whole graph, and their tree.
Nested = tuple[np.ndarray, float, Tree]


class Core(NamedTuple):
    """The `whole` graph, and its core, whose nodes are the `roots`.

    `places` gives each node of the whole its root's position in the core. A component that is all
    tree is one node there. `tree_counts` has the count inside the trees of every other root.
    """

    whole: Optimiser
    optimiser: Optimiser
    roots: np.ndarray
    places: np.ndarray
    tree_counts: np.ndarray | None = None

    def nest_core(self, found: Communities) -> Nested:
        """A partition of the core, on all the nodes."""
        positions, tree = nest(found.quotient, self.optimiser.totals, self.optimiser.sweeper)
        return positions[found.labels][self.places], self.value(found), tree

    def nest(self, labels: np.ndarray) -> Nested:
        """Any `labels` of all the nodes. Its tree is the core's, unless they cut a hanging tree."""
        if (labels == labels[self.roots][self.places]).all():
            return self.nest_core(self.optimiser.found(labels[self.roots]))
        return _uncut(self.whole).nest(labels)

    def folded(self, labels: np.ndarray, min_size: int) -> np.ndarray:
        """`labels` of all the nodes, with the communities below `min_size` merged into others."""
        whole = self.whole
        return labels if min_size == 1 else whole.folded(whole.found(labels), min_size).labels

    def value(self, found: Communities) -> float:
        """The criterion on the whole graph of a partition of the core."""
        if self.tree_counts is None:
            return found.value
        sums = add_up(self.whole.graph.sums, found.labels[self.places])
        unit = self.whole.graph.scale / self.optimiser.graph.scale
        sums[:, INSIDE] = unit * found.sums[:, INSIDE] + np.bincount(found.labels, self.tree_counts)
        return self.whole.totals.value(sums)

    def notes(self, found: Communities) -> list[str]:
        """A sentence for the summary, if the trees hide the evidence for `found`."""
        evidence = found.value - self.optimiser.totals.whole_value
        if self.value(found) - self.whole.totals.whole_value >= evidence / 2 or evidence <= 0:
            return []
        return [
            f"{self.places.size - self.roots.size:,} nodes are leaves or in hanging trees, and "
            "follow the node that they hang on. They are no evidence of groups, although the "
            "criterion charges for their labels; without them the evidence is "
            f"{evidence:,.1f} nats."
        ]


def _uncut(whole: Optimiser) -> Core:
    nodes = identity(len(whole.graph.sums))
    return Core(whole, whole, nodes, nodes)


def two_core(whole: Optimiser) -> Core:
    graph, sweeper, totals = whole.graph, whole.sweeper, whole.totals
    n_neighbours, nodes = graph.ends - graph.starts, identity(len(graph.sums))
    if not (n_neighbours == 1).any():
        return _uncut(whole)
    degrees, own_roots = graph.sums[:, DEGREE].copy(), nodes.copy()
    heavy = _DOUBLE if whole.raw_weights else np.inf
    peel(
        n_neighbours, sweeper.neighbour_sums(graph), degrees, heavy, own_roots, np.empty_like(nodes)
    )
    is_root = own_roots == nodes
    roots = nodes[is_root]
    if 2 * (nodes.size - roots.size) < _LEAST_SHARE * n_entries(graph):
        return _uncut(whole)

    places = (np.cumsum(is_root, dtype=np.int32) - 1)[own_roots]
    sums, in_core = add_up(graph.sums, places), n_neighbours[roots] > 0
    degrees = degrees[roots] * in_core
    tree_counts = (sums[:, DEGREE] - degrees) / 2
    signed = np.copysign(degrees, graph.sums[roots, SPREAD])
    own = np.ones(roots.size), degrees, signed if totals.two_sided else degrees**2
    for column, values in zip((SIZE, DEGREE, SPREAD), own, strict=True):
        sums[in_core, column] = values[in_core]
    sums[:, INSIDE] = tree_counts * ~in_core
    core = sweeper.without_trees(graph, places, roots, sums)
    if in_core.any() and not whole.raw_weights:
        # Leaves on hubs make a graph look overdispersed, which would shrink every count.
        sides = (signed < 0).astype(np.uint8) if totals.two_sided else None
        factor = 1 / dispersion(degrees, sides, *sweeper.moments(core))
        sums = sums * [1, factor, factor if totals.two_sided else factor**2, factor]
        core = sweeper.rescaled(core, core.scale * factor, sums)
    core_totals = graph_totals(sums, totals.two_sided, totals.alpha)
    optimiser = Optimiser(core, core_totals, sweeper, whole.raw_weights)
    return Core(whole, optimiser, roots, places, tree_counts * in_core)
