"""The search of `detect(signed=True)`.

1. Hanging trees are set aside, as in the search without signs.
2. There are two starts. One is the communities of the positive edges alone. The other is the
   components, for factions that show only in who their enemies are.
3. Each is improved by moves, merges and splits (`optimiser`), and the better one is kept.
4. Groups that the positive edges tell apart stay apart, even if they have the same enemies.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from greednet.core.dataset import AMOUNTS, Dataset, Layer
from greednet.core.family import Request, Runtime
from greednet.core.partition import Partition
from greednet.core.progress import Progress
from greednet.core.threads import ThreadPool
from greednet.planted.criterion import SIZE, PlantedCriterion
from greednet.planted.family import PlantedFamily
from greednet.planted.model import Planted
from greednet.planted.optimiser import Optimiser
from greednet.planted.signed.criterion import NEGATIVE, SignedGraph, by_sign, signed_graph
from greednet.planted.signed.hierarchy import nest
from greednet.planted.signed.optimiser import SignedOptimiser, among, numbered
from greednet.planted.sweeps import Sweeper
from greednet.planted.trees import two_core

_THOROUGH_SEARCHES = 4
# In nats: odds of 20 to 1.
_LEAST_EVIDENCE = 3.0
_FAINT = (
    "The positive edges show that the groups are real, but single labels are uncertain. The "
    "criterion scores this one labelling, so it understates the evidence."
)
_ALLIES = (
    "The criterion alone would join some communities that have the same enemies. They were kept "
    "apart, since the positive edges tell them apart; the hierarchy shows how they side."
)


class SignedSearch:
    """Searches of the symmetric, loop-free `weights`, whose effective counts are `graph`."""

    def __init__(
        self,
        weights: csr_array,
        graph: SignedGraph,
        sides: np.ndarray | None,
        model: Planted,
        runtime: Runtime,
    ) -> None:
        self.weights, self.model = weights, model
        self.notes: list[str] = []
        self.runtime = runtime._replace(progress=Progress(False))
        self.whole = self.core = SignedOptimiser(graph, sides, runtime.rng)
        with ThreadPool(runtime.n_threads) as pool:
            unsigned = PlantedCriterion(_dataset(abs(weights), sides), Planted())
            self.roots = two_core(Optimiser.of(unsigned, Sweeper(pool, runtime.rng))).roots
        core_weights = among(weights, self.roots)
        self.positive = by_sign(core_weights)[0]
        if self.roots.size < graph.n_nodes:
            sides = None if sides is None else sides[self.roots]
            core = signed_graph(core_weights, sides, model)[0]
            self.core = SignedOptimiser(core, sides, runtime.rng)

    def best(self, request: Request) -> np.ndarray:
        """Labels from 0 for all the nodes, as `request` wants them."""
        labels = self._with_trees(self._of_core(request))
        if request.n_clusters is not None:
            self.notes.clear()
            return self._with_count(labels, request.n_clusters)
        if request.min_size > 1:
            rules = self.whole.rules._replace(least_gain=np.inf, min_size=float(request.min_size))
            labels = self.whole.merged(labels, rules)
        return labels

    def _of_core(self, request: Request) -> np.ndarray:
        core, graph = self.core, self.core.graph
        friends, are_faint = self._by_positive_edges(request.effort)
        groups = self._divided(graph.components, friends)[0]
        plain = core.polished(groups)
        starts = [plain, graph.components]
        if request.init is not None:
            starts.append(_common_parts(request.init[self.roots], graph.components))
        starts *= _THOROUGH_SEARCHES if request.effort == "thorough" else 1
        best = max(map(core.improved, starts), key=graph.value)
        best = best if request.effort == "fast" else core.of_any_count(best)
        if are_faint and best.max() == graph.components.max() < groups.max():
            self.notes.append(_FAINT)
            return core.sharpened(groups, graph.sums[:, NEGATIVE + SIZE] > 0)
        # Without signs, patches are joined that the criterion would part. Only signs undo that.
        is_finer = best.max() > plain.max() and request.init is None
        if is_finer and graph.negative_value(best) < graph.negative_value(plain) + _LEAST_EVIDENCE:
            best = plain
        return best if are_faint else self._keeping_apart(best, friends)

    def _by_positive_edges(self, effort: str) -> tuple[np.ndarray, bool]:
        """The communities, and whether they are too faint to pay for their labels."""
        data = _dataset(self.positive, self.core.sides)
        family = PlantedFamily(data, Planted(self.model.alpha, self.model.raw_weights))
        found = family.search(Request(effort), self.runtime)
        components = connected_components(self.positive, directed=False)[1]
        return found.labels, found.icl < family.icl(components) - _LEAST_EVIDENCE

    def _divided(self, labels: np.ndarray, friends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`labels` divided into the groups of `friends`, and the nodes that are in none.

        A group has most of a community of `friends`, and more edges than nodes. The other nodes go
        with the largest.
        """
        parts = Partition(_common_parts(labels, friends))
        firsts = np.unique(parts.labels, return_index=True)[1]
        is_group = parts.sum_inside(self.positive.sign()) > 2 * parts.sizes
        is_group &= 2 * parts.sizes > np.bincount(friends)[friends[firsts]]
        ranked = np.lexsort((-parts.sizes, ~is_group, labels[firsts]))
        largest = ranked[labels[firsts][ranked].searchsorted(labels)]
        is_left = ~is_group[parts.labels]
        return numbered(np.where(is_left, largest, parts.labels)), is_left

    def _keeping_apart(self, labels: np.ndarray, friends: np.ndarray) -> np.ndarray:
        """`labels`, divided where they join groups of `friends`.

        With one rate for all pairs between communities, the criterion gains by joining two groups
        that merely have no negative edges between them.
        """
        core, (finer, is_left) = self.core, self._divided(labels, friends)
        if finer.max() == labels.max():
            return labels
        finer = core.moved(finer, core.rules, is_left)
        if core.graph.value(finer) < core.graph.value(labels):
            self.notes.append(_ALLIES)
        return finer

    def _with_trees(self, core_labels: np.ndarray) -> np.ndarray:
        """A hanging node joins the one that it hangs on, or across a negative edge another.

        That is the largest other community in the component. A component that is all tree has none
        yet, and gets a second.
        """
        size, roots, graph = self.whole.graph.n_nodes, self.roots, self.core.graph
        if roots.size == size:
            return core_labels
        quotient = graph.quotient(core_labels)
        count, homes = quotient.n_nodes, quotient.components
        ranked = np.lexsort((-quotient.sums[:, SIZE], homes))
        firsts = homes[ranked].searchsorted(homes)
        largest, second = ranked[firsts], ranked[np.minimum(firsts + 1, count - 1)]
        own = np.arange(count)
        others = np.where(largest != own, largest, np.where(homes[second] == homes, second, own))
        others = np.append(np.where(quotient.sums[:, SIZE] > 0, others, own + count), own)

        # One more node, with an edge to every root, starts a walk down all the trees.
        ends = np.append(self.weights.indices, roots)
        starts = np.append(self.weights.indptr, ends.size)
        joined = csr_array((np.ones(ends.size), ends, starts), (size + 1,) * 2)
        order, parents = breadth_first_order(joined, size)
        hanging, labels = order[roots.size + 1 :], np.empty(size, np.int64)
        labels[roots], signs = core_labels, self.weights[hanging, parents[hanging]]
        for node, parent, sign in zip(hanging, parents[hanging], signs, strict=True):
            labels[node] = labels[parent] if sign > 0 else others[labels[parent]]
        return numbered(labels)

    def _with_count(self, labels: np.ndarray, count: int) -> np.ndarray:
        """Exactly `count` communities: merged along the α-path, or with the largest split."""
        whole = self.whole
        rules = whole.rules._replace(keep_count=True)
        while (lacking := count - 1 - labels.max()) > 0:
            sizes = np.bincount(labels)
            largest = np.arange(sizes.size) == sizes.argmax()
            finer = whole.split(labels, largest, lacking + 1 if sizes.size == 1 else 2)
            if finer.max() == labels.max():
                finer[(labels == sizes.argmax()).argmax()] = sizes.size
            labels = finer
        positions, tree = nest(whole.graph.quotient(labels))
        return whole.moved(tree.after(tree.n_leaves - count)[0][positions[labels]], rules)


def _dataset(weights: csr_array, sides: np.ndarray | None) -> Dataset:
    return Dataset(range(weights.shape[0]), (Layer(weights),), sides=sides, weight_model=AMOUNTS)


def _common_parts(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return numbered(one.astype(np.int64) * (other.max() + 1) + other)
