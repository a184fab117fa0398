"""A partition of the user's nodes, with its hierarchy."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from os import PathLike
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from greednet.blocks.models.criterion import Criterion
from greednet.blocks.models.partition import Partition
from greednet.blocks.models.priors import Model
from greednet.core.checks import check_count
from greednet.core.hierarchy import Hierarchy
from greednet.core.optional import require
from greednet.data import to_vertex_clustering, write_attributes
from greednet.planted.criterion import PlantedCriterion
from greednet.result.blocks import block_tables
from greednet.result.numbering import Numbering
from greednet.result.prediction import predict_pairs
from greednet.result.suggestion import suggested_steps
from greednet.result.summary import summary_text
from greednet.result.views import Views

if TYPE_CHECKING:
    import networkx as nx

    from greednet.analysis.overlap import Cover
    from greednet.analysis.sampling import Posterior
    from greednet.core.seeds import Seed

_MOST_COLUMNS = 30


@dataclass(frozen=True, eq=False, repr=False)
class Clustering(Views):
    """The result of `detect`, `fit`, `cut` or `load`. It never changes, and owns its data.

    `labels[i]` is the cluster of `nodes[i]`, numbered from 0 in the dendrogram's leaf order; after
    `update`, clusters keep their old numbers instead (see `cluster_labels`).
    `icl` is log p(X, Z), with every constant for a block model. `history` is a structured array
    with the `generation`, `icl` and `n_clusters` of every individual of the search.

    >>> import greednet as gn
    >>> G = gn.datasets.load_books()
    >>> result = gn.fit(G, directed=True, seed=0)
    >>> result.cut().n_clusters
    3
    """

    _criterion: Criterion
    labels: np.ndarray
    icl: float
    hierarchy: Hierarchy
    history: np.ndarray
    # False where the number of clusters was imposed or cut, so that it says nothing of the data.
    _is_optimum: bool = field(default=True)
    _numbering: Numbering | None = None

    def __post_init__(self) -> None:
        self.labels.setflags(write=False)

    def __reduce__(self) -> tuple[Any, ...]:
        parts = self._criterion, self.labels, self.icl, self.hierarchy, self.history
        return type(self), (*parts, self._is_optimum, self._numbering)

    def __repr__(self) -> str:
        return summary_text(self._result)

    @cached_property
    def _result(self) -> Self:
        """This result labelled by leaves, as the hierarchy, the views and saving need it."""
        if self._numbering is None or self.labels is self._numbering.leaves:
            return self
        return replace(self, labels=self._numbering.leaves)

    @cached_property
    def _partition(self) -> Partition:
        if self._numbering is None or self._result is self:
            return self._criterion.partition(self.labels)
        places = self._numbering.places(self.hierarchy._side_counts)
        return self._criterion.partition(places[self._numbering.leaves])

    def _numbered(self, of_leaves: np.ndarray, unused: int) -> Self:
        """This result with a lasting number for each leaf."""
        leaves = self._result.labels
        numbering = Numbering(leaves, of_leaves, unused)
        return replace(self, labels=of_leaves[leaves], _numbering=numbering)

    @property
    def cluster_labels(self) -> np.ndarray:
        """The label of each entry of `sizes`, `communities` and the other tables by cluster.

        They are 0, 1, 2 and so on, but `update` leaves a gap for each cluster that has gone.
        """
        labels = np.empty(self.n_clusters, np.int64)
        labels[self._partition.labels] = self.labels
        return labels

    @property
    def leaf_labels(self) -> np.ndarray:
        """The label of each leaf of the hierarchy, which is its position except after `update`."""
        numbering = self._numbering
        return np.arange(self.n_clusters) if numbering is None else numbering.of_leaves.copy()

    @cached_property
    def nodes(self) -> list[Hashable]:
        """The nodes, in the order of the input."""
        return list(self._criterion.dataset.nodes)

    @property
    def model(self) -> Model:
        """The model that was fitted, with its priors."""
        return self._criterion.model

    @property
    def layers(self) -> list[Hashable]:
        """The names of the edge layers, if there are several."""
        layers = self._criterion.dataset.layers
        return [layer.name for layer in layers] if len(layers) > 1 else []

    @property
    def n_clusters(self) -> int:
        return self.hierarchy._n_leaves

    @property
    def sizes(self) -> np.ndarray:
        """The number of nodes in each cluster."""
        return self._partition.sizes.copy()

    @cached_property
    def evidence(self) -> float:
        """The ICL's gain over one cluster (one a side), in nats: a log Bayes factor."""
        if self.hierarchy._gaps.size == 0:
            return 0.0
        whole = self._partition.cluster_sides[self._partition.labels]
        return self.icl - self._criterion.icl(self._criterion.partition(whole))

    @property
    def communities(self) -> list[set[Hashable]]:
        """The nodes of each cluster, as networkx's community functions give them."""
        found: list[set[Hashable]] = [set() for _ in range(self.n_clusters)]
        for node, label in zip(self.nodes, self._partition.labels.tolist(), strict=True):
            found[label].add(node)
        return found

    def to_dict(self) -> dict[Hashable, int]:
        """Each node's cluster."""
        return dict(zip(self._criterion.dataset.nodes, self.labels.tolist(), strict=True))

    def to_frame(self) -> Any:
        """A pandas table by node: `community`, and `community_<k>` for each dominant level."""
        pandas = require("pandas", "pandas", "to_frame()")
        index = pandas.Index(self.nodes, name="node", tupleize_cols=False)
        return pandas.DataFrame(self._columns("community", levels=True), index, copy=True)

    def to_igraph(self, graph: Any) -> Any:
        """The `igraph.VertexClustering` of an igraph graph that has these nodes."""
        return to_vertex_clustering(graph, self._criterion.dataset.nodes, self.labels.tolist())

    def annotate(
        self,
        graph: Any,
        name: str = "community",
        levels: bool = False,
        confidence: bool = False,
        partial: bool = False,
    ) -> None:
        """Write each node's cluster as `name` on a networkx or igraph graph, or an AnnData.

        `levels` adds `<name>_<k>` for each dominant level of k clusters; of over 30 levels of
        communities, the suggested ones and one for each halving. `confidence` adds
        `<name>_confidence`, the node's `membership_probabilities` for its own cluster.
        If the graph's nodes are not this result's, nothing is written. `partial` lets it have more
        nodes, as a subgraph's parent does; those are left as they are.
        """
        if not isinstance(name, str):
            raise TypeError(f"name must be a string, the attribute to write, not {name!r}")
        write_attributes(
            graph, self._criterion.dataset.nodes, self._columns(name, levels, confidence), partial
        )

    def _listed_steps(self) -> list[int]:
        """The levels that get a column. Thousands of communities have hundreds of levels."""
        steps = self.hierarchy._dominant_steps
        if steps.size <= _MOST_COLUMNS or not isinstance(self._criterion, PlantedCriterion):
            return steps.tolist()
        halvings = np.unique(np.ceil(np.log2(self.n_clusters - steps)), return_index=True)[1]
        return sorted({*steps[halvings].tolist(), *self._suggested_steps})

    def _columns(self, name: str, levels: bool, confidence: bool = False) -> dict[str, Any]:
        columns = {name: self.labels}
        for steps in self._listed_steps() if levels else ():
            groups = self.hierarchy._grouping(self.hierarchy._gaps[:steps])
            columns[f"{name}_{self.n_clusters - steps}"] = groups[self._result.labels]
        if confidence:
            columns[f"{name}_confidence"] = self._membership(own_only=True)
        return columns

    @cached_property
    def _block_tables(self) -> tuple[np.ndarray, np.ndarray]:
        return block_tables(self._criterion, self._partition)

    @property
    def block_counts(self) -> np.ndarray:
        """The edges from each cluster to each; an undirected edge inside a cluster counts once.

        Two-sided data gives row clusters by column clusters, and a mixture gives its clusters by
        columns (or categories). With several `layers` there is one such matrix for each.
        """
        return self._block_tables[0][slice(None) if self.layers else 0].copy()

    @property
    def block_density(self) -> np.ndarray:
        """`block_counts` per pair of nodes, or per row of a mixture."""
        return (
            self.block_counts
            / np.maximum(self._block_tables[1], 1)[slice(None) if self.layers else 0]
        )

    @property
    def parameters(self) -> dict[str, Any]:
        """Posterior means of the model's parameters, by cluster or in node order.

        Always `proportions`. Degree-corrected models add `rates` and `propensities` (or
        `out_propensities` and `in_propensities`); binary models and the mixture of multinomials
        add `probabilities`; real weights add `weight_means` and `weight_deviations` (of the logs,
        if lognormal). Several layers put theirs under `layers[name]`. `attributes[name]` holds
        `categories` and `probabilities`, or `means` and `deviations`. Ranked weights add
        `weight_means` alone, as normal scores. The planted model has `rates_inside` and
        `rate_between`, as multiples of what the degrees alone would give.
        """
        return self._criterion.parameters(self._partition)

    def block_graph(self) -> nx.Graph:
        """The graph of clusters. Nodes have a `size`; edges a `weight` (the count) and `density`.

        With several layers it is a multigraph, whose keys are the layers' names.
        """
        from greednet.result.block_graph import block_graph

        return block_graph(self)

    def cut(self, n_clusters: Any = None, *, log_alpha: float | None = None) -> Self:
        """A coarser result: the suggested level, `n_clusters` clusters, or that at `log_alpha`.

        The suggested level is the coarsest that is clearly distinct and keeps most of the
        structure. Where none is, it is the longest-lived of those that keep about all of it, which
        can be the result itself. The summary lists the runners-up.
        """
        if n_clusters is not None and log_alpha is not None:
            raise ValueError("cut takes n_clusters or log_alpha, not both")
        if n_clusters is not None:
            return self._cut_to(n_clusters)
        if log_alpha is None:
            return self._after(self._suggested_steps[0])
        if not isinstance(log_alpha, Real) or math.isnan(log_alpha) or log_alpha > 0:
            raise ValueError(
                f"log_alpha must be zero or negative (minus a dendrogram height), not {log_alpha!r}"
            )
        return self._after(self.hierarchy._steps_at(float(log_alpha)))

    @cached_property
    def _suggested_steps(self) -> list[int]:
        """The levels that stand out, as numbers of merges, best first."""
        return suggested_steps(self._criterion, self._result.labels, self.hierarchy)

    def _cut_to(self, n_clusters: Any) -> Self:
        count = check_count("n_clusters", n_clusters, len(self.hierarchy._side_counts))
        if count > self.n_clusters:
            raise ValueError(
                f"a cut can only merge this result's {self.n_clusters} clusters; "
                f"for {count}, fit again with n_clusters="
            )
        return self._after(self.n_clusters - count)

    def _after(self, steps: int) -> Self:
        if steps == 0:
            return self
        groups, rest = self.hierarchy._after(steps)
        labels = groups[self._result.labels]
        icl = self._criterion.icl(self._criterion.partition(labels))
        return type(self)(self._criterion, labels, icl, rest, self.history, False)

    def membership_probabilities(self) -> np.ndarray:
        """p(z_i = k | X, all other labels) over the present clusters, as nodes by clusters."""
        return self._membership(own_only=False)

    def sample(
        self,
        n: int = 200,
        *,
        chains: int = 4,
        sweeps: int | None = None,
        seed: Seed = None,
        n_jobs: int | None = -1,
        executor: Any = None,
        progress: bool | str = "auto",
    ) -> Posterior:
        """Draw `n` partitions from the posterior, to see how sure the groups and their number are.

        The draws are shared among `chains` that start here, and are `sweeps` passes over the nodes
        apart (by default, more on small graphs). It warns if the chains disagree. The other
        arguments are as in `fit`.

        >>> import networkx as nx, greednet as gn
        >>> posterior = gn.detect(nx.ring_of_cliques(4, 10), seed=0).sample(seed=0)
        >>> posterior.consensus.n_clusters, posterior.together(1, 2)
        (4, 1.0)
        """
        from greednet.analysis.sampling.run import sample

        return sample(self._result, n, chains, sweeps, seed, n_jobs, executor, progress)

    def overlapping(self) -> Cover:
        """The clusters as sets that may overlap, with each node's `shares` in them.

        A node also belongs to a cluster to which it has more edges than the model explains.
        Doubt about a node's one cluster is no overlap.
        """
        from greednet.analysis.overlap import overlapping

        return overlapping(self)

    def update(
        self, data: Any, *, seed: Seed = None, fixed: bool = False, **options: Any
    ) -> Clustering:
        """The result for changed `data`, whose nodes and edges may have come or gone.

        It starts from these labels. A cluster that survives keeps its number, and a new one gets
        a number that none has had. `fixed` moves no old node, and only places the new ones.
        `data` is read as this result's was, unless `options` say otherwise: they are the reading
        options of `detect` and `fit`, and `n_clusters`, `min_size`, `effort` and `n_jobs`.
        """
        from greednet.analysis.change.updating import update

        return update(self, data, seed=seed, fixed=fixed, **options)

    def _membership(self, own_only: bool) -> np.ndarray:
        if isinstance(self._criterion, PlantedCriterion):
            from greednet.blocks.search.workers import count_threads
            from greednet.planted import membership as planted

            return planted.membership(
                self._criterion, self._partition.labels, own_only, count_threads(-1)
            )
        from greednet.blocks.search.membership import membership
        from greednet.blocks.search.run import plain_workers

        def keep(shares: np.ndarray, own: np.ndarray) -> np.ndarray:
            return shares[np.arange(own.size), own] if own_only else shares

        with plain_workers(self._criterion) as workers:
            return membership(workers, self._partition.labels, keep)

    def predict(self, pairs: Iterable[Any]) -> np.ndarray:
        """For each (source, target), the posterior expected number of edges between them.

        For a binary model this is the probability of an edge, and for the planted model the weight.
        With several `layers` there is one
        row of predictions for each.
        """
        expected = predict_pairs(self._criterion, self._partition, pairs)
        return expected if self.layers else expected[0]

    def save(self, path: str | PathLike[str]) -> None:
        """Write the result and its data to a file that `greednet.load` reads."""
        from greednet.io.saving.results import save_result

        save_result(self._result, path)
