"""A partition of the user's nodes, with its hierarchy."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from greednet.core.checks import require
from greednet.core.family import read_runtime
from greednet.core.hierarchy import CoHierarchy, Hierarchy
from greednet.core.model import Model
from greednet.data import to_vertex_clustering, write_attributes
from greednet.result.blocks import as_dense, block_graph, sparse_counts, sparse_density
from greednet.result.solution import Solution
from greednet.result.summary import summary_text
from greednet.result.views import Views

if TYPE_CHECKING:
    import networkx as nx
    from pandas import DataFrame
    from scipy.sparse import csr_array

    from greednet.analysis.overlap import Cover
    from greednet.analysis.sampling import Posterior
    from greednet.core.seeds import Seed


@dataclass(frozen=True, eq=False, repr=False)
class Clustering(Views):
    """The result of `detect`, `fit`, `cut` or `load`. It never changes, and owns its data.

    Each `plot_*` method draws on `ax`, or on a new figure, and returns the Axes without showing it.

    >>> import greednet as gn
    >>> G = gn.datasets.load_books()
    >>> result = gn.fit(G, directed=True, seed=0)
    >>> result.cut().n_clusters
    3
    """

    _solution: Solution

    def __reduce__(self) -> tuple[type[Self], tuple[Solution]]:
        return type(self), (self._solution,)

    def __repr__(self) -> str:
        return summary_text(self._solution)

    @property
    def labels(self) -> np.ndarray:
        """`labels[i]` is the cluster of `nodes[i]`, numbered from 0 in the dendrogram's leaf order.

        After `update`, clusters keep their old numbers instead (see `cluster_labels`).
        """
        return self._solution.node_numbers

    @property
    def icl(self) -> float:
        """The partition's score in nats: its exact ICL, or the criterion of `detect`.

        Higher is better. See docs/method.md.
        """
        return self._solution.icl

    @cached_property
    def hierarchy(self) -> Hierarchy:
        """How the clusters nest."""
        return Hierarchy(self._solution.tree)

    @property
    def history(self) -> np.ndarray:
        """The `generation`, `icl` and `n_clusters` of each partition tried, as a record array."""
        return self._solution.history

    @property
    def cluster_labels(self) -> np.ndarray:
        """The label of each entry of `sizes`, `communities` and the other tables by cluster.

        They are 0, 1, 2 and so on, but `update` leaves a gap for each cluster that has gone.
        """
        return self._solution.numbers[self._solution.table_order]

    @property
    def leaf_labels(self) -> np.ndarray:
        """The label of each leaf of the hierarchy, which is its position except after `update`."""
        return self._solution.numbers.copy()

    @property
    def known_labels(self) -> dict[int, Hashable]:
        """After `detect(fixed=...)`, the label of each cluster that holds known nodes.

        A cut's cluster that holds several labels has a tuple of them.

        >>> import networkx as nx, greednet as gn
        >>> result = gn.detect(nx.karate_club_graph(), fixed={0: "Hi", 33: "Officer"}, seed=0)
        >>> result.known_labels[result.to_dict()[5]]
        'Hi'
        """
        return self._solution.known_labels

    @property
    def nodes(self) -> list[Hashable]:
        """The nodes, in the order of the input."""
        return self._solution.nodes

    @property
    def model(self) -> Model:
        """The model that was fitted, with its priors."""
        return self._solution.model

    @property
    def layers(self) -> list[Hashable]:
        """The names of the edge layers, if there are several."""
        return self._solution.layers

    @property
    def n_clusters(self) -> int:
        """The number of clusters, isolated nodes included."""
        return self._solution.n_clusters

    @property
    def sizes(self) -> np.ndarray:
        """The number of nodes in each cluster."""
        return self._solution.table_partition.sizes.copy()

    @property
    def evidence(self) -> float:
        """The lead of `icl` over that of one cluster (one a side). 3 nats are odds of 20 to 1."""
        return self._solution.evidence

    @property
    def modularity(self) -> float:
        """networkx's `modularity` of `communities`, on the data as it was read.

        So weights count only if they were used, and for `detect` directions are summed and loops
        left out. Layers are summed. With negative weights, a block model counts each edge as
        one, and `detect` gives the signed modularity of Gómez, Jensen and Arenas (2009).

        >>> import networkx as nx, greednet as gn
        >>> round(gn.detect(nx.ring_of_cliques(4, 10), seed=0).modularity, 3)
        0.728
        """
        if not self._solution.edges:
            raise ValueError(
                f"modularity is a score for graphs, and a {self.model.title} has no edges; "
                "see evidence and quality() instead"
            )
        return self._solution.modularity

    def quality(self) -> DataFrame:
        """A pandas table of how well each cluster stands on its own.

        - `size`: the number of members.
        - `density`: the share of the pairs of members that have an edge, whatever its weight.
        - `conductance`: the weight of the edges that cross its border, over that of all its ends of
          edges (or the rest's, if less), as in networkx. It is 0 for a component; lower is better.
        - `modularity`: its share of the result's `modularity`.
        - `nearest`, `evidence`: the cluster that it could best be merged with, and the nats that
          `icl` would lose by that. Below about 3 the two are hardly apart. A community's nearest is
          one that it has an edge to, so both are missing for a whole component. Where leaves hide
          the evidence for communities, it is that of the 2-core.

        `density`, `conductance` and `modularity` judge communities. They mean little for blocks of
        other patterns, such as a periphery or one side of a co-clustering, and a mixture has none
        of them. `evidence` holds for any pattern.

        >>> import networkx as nx, greednet as gn
        >>> gn.detect(nx.ring_of_cliques(4, 10), seed=0).quality()["density"].tolist()
        [1.0, 1.0, 1.0, 1.0]
        """
        from greednet.analysis.quality import quality

        return quality(self._solution)

    @property
    def communities(self) -> list[set[Hashable]]:
        """The nodes of each cluster, as networkx's community functions give them."""
        found: list[set[Hashable]] = [set() for _ in range(self.n_clusters)]
        for node, label in zip(
            self.nodes, self._solution.table_partition.labels.tolist(), strict=True
        ):
            found[label].add(node)
        return found

    def to_dict(self) -> dict[Hashable, int]:
        """Each node's cluster."""
        return dict(zip(self._solution.dataset.nodes, self.labels.tolist(), strict=True))

    def to_frame(self) -> DataFrame:
        """A pandas table by node: `community`, and `community_<k>` for the level of k clusters."""
        pandas = require("pandas", "pandas", "to_frame()")
        index = pandas.Index(self.nodes, name="node", tupleize_cols=False)
        return pandas.DataFrame(self._solution.columns("community", levels=True), index, copy=True)

    def to_parquet(self, path: str | PathLike[str]) -> None:
        """Write the table of `to_frame` as Parquet, without pandas. Sharded results have it too."""
        from greednet.io.writers.output import check_output_path
        from greednet.io.writers.tables import write_table

        check_output_path(path, suffixes=(".parquet",))
        columns = self._solution.columns("community", levels=True)
        write_table(path, self._solution.dataset.nodes, columns)

    def to_igraph(self, graph: Any) -> Any:
        """The `igraph.VertexClustering` of an igraph graph that has these nodes."""
        return to_vertex_clustering(graph, self._solution.dataset.nodes, self.labels.tolist())

    def annotate(
        self,
        graph: Any,
        name: str = "community",
        levels: bool = False,
        confidence: bool = False,
        partial: bool = False,
    ) -> None:
        """Write each node's cluster as `name` on a networkx or igraph graph, or an AnnData.

        `levels` adds `<name>_<k>` for each level of k clusters; of over 30 levels of
        communities, the suggested ones and one for each halving. `confidence` adds
        `<name>_confidence`, the node's `membership_probabilities` for its own cluster.
        If the graph's nodes are not this result's, nothing is written. `partial` lets it have more
        nodes, as a subgraph's parent does; those are left as they are.
        """
        if not isinstance(name, str):
            raise TypeError(f"name must be a string, the attribute to write, not {name!r}")
        write_attributes(
            graph,
            self._solution.dataset.nodes,
            self._solution.columns(name, levels, confidence),
            partial,
        )

    @cached_property
    def _sparse_counts(self) -> list[csr_array]:
        return sparse_counts(self._solution, self._solution.table_partition)

    @property
    def block_counts(self) -> np.ndarray:
        """The edges from each cluster to each; an undirected edge inside a cluster counts once.

        Two-sided data gives row clusters by column clusters, and a mixture gives its clusters by
        columns (or categories). With several `layers` there is one such matrix for each.
        A table of over 250 million cells (2 GB) is refused; see `sparse_block_counts`.
        """
        return as_dense(self._sparse_counts, "block_counts")[slice(None) if self.layers else 0]

    @property
    def sparse_block_counts(self) -> csr_array | list[csr_array]:
        """`block_counts` as a scipy sparse array, of any size; with several `layers`, a list."""
        tables = [table.sorted_indices() for table in self._sparse_counts]
        return tables if self.layers else tables[0]

    @property
    def block_density(self) -> np.ndarray:
        """`block_counts` per pair of nodes, or per row of a mixture."""
        tables = sparse_density(self._solution, self._sparse_counts)
        return as_dense(tables, "block_density")[slice(None) if self.layers else 0]

    @property
    def parameters(self) -> dict[str, Any]:
        """Estimates (posterior means) of the model's parameters, by cluster or in node order.

        Always `proportions`. Degree-corrected models add `rates` and `propensities` (or
        `out_propensities` and `in_propensities`); binary models and the mixture of multinomials
        add `probabilities`; real weights add `weight_means` and `weight_deviations` (of the logs,
        if lognormal). Several layers put theirs under `layers[name]`. `attributes[name]` holds
        `categories` and `probabilities`, or `means` and `deviations`. Ranked weights add
        `weight_means` alone, as normal scores. The planted model has `rates_inside` and
        `rate_between`, as multiples of what the degrees alone would give.
        """
        return self._solution.family.parameters(self._solution.table_partition)

    def block_graph(self) -> nx.Graph:
        """The graph of clusters. Nodes have a `size`; edges a `weight` (the count) and `density`.

        With several layers it is a multigraph, whose keys are the layers' names.
        """
        return block_graph(self._solution)

    def cut(self, n_clusters: Any = None, *, log_alpha: float | None = None) -> Self:
        """A coarser result: the suggested level, `n_clusters` clusters, or that at `log_alpha`.

        The suggested level shows the main divisions, usually 30 at most. Where the clusters do not
        nest it is the result itself, or that with a few splinters merged, and the summary says so.
        The summary also lists the runners-up.
        """
        level = self._solution.cut(n_clusters, log_alpha)
        return self if level is self._solution else type(self)(level)

    def subdivide(self, clusters: Any = None, *, seed: Seed = None) -> Clustering:
        """A finer result: each community, or those in `clusters`, searched as a graph of its own.

        A community with no structure inside stays whole. The finer communities are numbered anew,
        and this result is a level of their hierarchy. A result of `fit` is already the finest that
        its model supports, and gives an error.

        >>> import networkx as nx, numpy as np, greednet as gn
        >>> chances = np.kron(np.eye(4), 0.1 + 0.3 * np.eye(4)) + 0.002
        >>> result = gn.detect(nx.stochastic_block_model([40] * 16, chances, seed=0), seed=0)
        >>> result.n_clusters, result.subdivide(seed=0).n_clusters
        (4, 16)
        """
        return as_result(self._solution.subdivide(clusters, seed))

    def membership_probabilities(self) -> np.ndarray:
        """Each node's probability of each cluster if the other labels hold: nodes by clusters."""
        return self._solution.membership(own_only=False)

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
        arguments are as in `fit`. Where leaves hide the evidence for communities, only the 2-core
        is sampled, and each leaf follows the node that it hangs on.

        >>> import networkx as nx, greednet as gn
        >>> posterior = gn.detect(nx.ring_of_cliques(4, 10), seed=0).sample(seed=0)
        >>> posterior.consensus.n_clusters, posterior.together(1, 2)
        (4, 1.0)
        """
        from greednet.analysis.sampling.run import Length, sample

        return sample(
            self._solution,
            Length(n, chains, sweeps),
            read_runtime(seed, n_jobs, executor, progress),
        )

    def overlapping(self) -> Cover:
        """The clusters as sets that may overlap, with each node's `shares` in them.

        A node also belongs to a cluster to which it has more edges than the model explains.
        Doubt about a node's one cluster is no overlap.
        """
        from greednet.analysis.overlap import overlapping

        return overlapping(self._solution)

    def update(
        self, data: Any, *, seed: Seed = None, fixed: bool = False, **options: Any
    ) -> Clustering:
        """The result for changed `data`, whose nodes and edges may have come or gone.

        It starts from these labels. A cluster that survives keeps its number, and a new one gets
        a number that none has had. `fixed` moves no old node, and only places the new ones.
        `data` is read as this result's was, unless `options` say otherwise: they are the reading
        options of `detect` and `fit`, and `n_clusters`, `min_size`, `effort` and `n_jobs`.
        """
        from greednet.api.update import update

        return update(self._solution, data, seed=seed, fixed=fixed, **options)

    def predict(self, pairs: Iterable[Any]) -> np.ndarray:
        """For each (source, target), the number of edges that the model expects between them.

        `pairs` is a list of pairs, or an array or frame with a row for each. For a binary model the
        answer is the probability of an edge, and for the planted model its weight. With several
        `layers` there is one row of predictions for each.
        """
        expected = self._solution.predict(pairs)
        return expected if self.layers else expected[0]

    def save(self, path: str | PathLike[str]) -> None:
        """Write the result and its data to a file that `greednet.load` reads."""
        self._solution.save(path)


class CoClustering(Clustering):
    """The result for two-sided data. No cluster mixes the sides.

    `labels` number the column clusters after the row clusters, and `n_clusters` is their sum.
    `cut(n_clusters=...)` takes that sum, or a pair of row and column clusters.

    >>> import numpy as np, greednet as gn
    >>> result = gn.fit(np.kron(np.eye(2), np.ones((8, 12))), seed=0)
    >>> result.n_row_clusters, result.n_column_clusters
    (2, 2)
    """

    @cached_property
    def hierarchy(self) -> CoHierarchy:
        """How the row clusters and the column clusters nest."""
        return CoHierarchy(self._solution.tree)

    @property
    def n_row_clusters(self) -> int:
        """The number of clusters of rows."""
        return self._solution.tree.side_counts[0]

    @property
    def n_column_clusters(self) -> int:
        """The number of clusters of columns."""
        return self._solution.tree.side_counts[1]

    @property
    def _is_row(self) -> np.ndarray:
        return np.asarray(self._solution.dataset.sides) == 0

    @property
    def row_labels(self) -> np.ndarray:
        """The cluster of each of `row_nodes`, from 0."""
        return self._solution.table_partition.labels[self._is_row]

    @property
    def column_labels(self) -> np.ndarray:
        """The cluster of each of `column_nodes`, from 0."""
        return self._solution.table_partition.labels[~self._is_row] - self.n_row_clusters

    @property
    def row_nodes(self) -> list[Hashable]:
        """The nodes of the first side, in the order of the input."""
        return [self.nodes[at] for at in np.flatnonzero(self._is_row)]

    @property
    def column_nodes(self) -> list[Hashable]:
        """The nodes of the second side, in the order of the input."""
        return [self.nodes[at] for at in np.flatnonzero(~self._is_row)]


def as_result(solution: Solution) -> Clustering:
    """What the user gets of `solution`."""
    return (CoClustering if len(solution.tree.side_counts) == 2 else Clustering)(solution)


def solution_of(result: Clustering) -> Solution:
    """What the package works on, of a result that the user holds."""
    return result._solution
