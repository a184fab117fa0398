"""The container that every input becomes. Nothing below the adapters sees anything else."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from greednet.core.edges import EdgeSums

# Sums of counts must fit 64 bits even when an edge is counted from both ends.
MAX_TOTAL_COUNT = 2**60
# The block models' labels travel as 16 bits, and a split can double them.
MOST_BLOCKS = 10_000
# The `weight_model` under which the planted model reads its data: any non-negative reals, added
# up over parallel edges.
AMOUNTS = "amounts"
# The options of reading that a `Dataset` does not otherwise show.
REMEMBERED = (
    *("weight", "pattern_only", "directed", "layer", "source", "target", "obsp"),
    *("bipartite", "skip_missing"),
)


@dataclass(frozen=True, eq=False)
class EdgeWeights:
    """Real weights as the user gave them, one entry per edge, parallel edges apart.

    An undirected or two-sided edge is listed once, in either direction.
    """

    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    values: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Layer:
    """One relation between the nodes.

    `counts` is n by n for all n nodes, int64, with sorted indices and neither duplicates nor
    stored zeros. It is symmetric for undirected and for two-sided data, and `counts[i, i]` is
    the number of loops at i. With real `weights`, it counts the edges that carry them.
    Under `AMOUNTS` it holds the summed weights themselves, as int64 or float64.
    """

    counts: csr_array
    weights: EdgeWeights | None = None
    name: Hashable = None


@dataclass(frozen=True, eq=False)
class CountTable:
    """The rows that a mixture of multinomials explains: int64, in the form of `Layer.counts`."""

    counts: csr_array
    columns: Sequence[Hashable]


@dataclass(frozen=True, eq=False)
class Categorical:
    """A node attribute as indices into `categories`; -1 is missing."""

    name: Hashable
    codes: NDArray[np.int32]
    categories: Sequence[Hashable]


@dataclass(frozen=True, eq=False)
class Numeric:
    """A node attribute as floats; NaN is missing and nothing is infinite."""

    name: Hashable
    values: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Features:
    """The node features of `detect`, with a row for each node.

    `sparse` holds the columns that are mostly zero or only 0 and 1: words and categories.
    `dense` holds the other numbers, with NaN for a gap. `names` lists the first, then the second.
    `links` join alike nodes, if the features earned any: a symmetric matrix without loops, in the
    unit of the edges' effective counts. `report` tells the summary how much they count.
    """

    sparse: csr_array
    dense: NDArray[np.floating[Any]]
    names: Sequence[Hashable]
    links: csr_array | None = None
    report: str = ""

    def of_nodes(self, nodes: NDArray[Any]) -> Features:
        """The rows at these positions, in their order."""
        links = None if self.links is None else self.links[nodes][:, nodes].sorted_indices()
        return replace(self, sparse=self.sparse[nodes], dense=self.dense[nodes], links=links)


@dataclass(frozen=True, eq=False)
class Dataset:
    """Nodes in the user's order, and everything about them that the ICL is to explain.

    A graph has `layers`; a mixture has none, and has a `table` or `attributes` alone.
    `sides` is 0 for a row and 1 for a column, or None for one-sided data.
    `metadata` holds node attributes for describing and plotting (None where a node lacks one);
    it is no part of the ICL. `notes` are sentences for the summary, on what was ignored.
    `reading` holds those of `REMEMBERED` that were given, for `update`; None if they are unknown.
    A graph whose edges stayed on a Dask cluster has `sums` in place of `layers`.
    `counts_edges` says that `AMOUNTS` above 1 come from pooling directions or layers, not weights.
    Once the signed model has pooled the layers, they keep the positive weights, and `negative` has
    the magnitudes of the others. `fixed` has the labels that the user knew of some nodes.
    """

    nodes: Sequence[Hashable]
    layers: tuple[Layer, ...] = ()
    directed: bool = False
    sides: NDArray[np.uint8] | None = None
    weight_model: str = "counts"
    table: CountTable | None = None
    attributes: tuple[Categorical | Numeric, ...] = ()
    metadata: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    reading: dict[str, Any] | None = None
    sums: EdgeSums | None = None
    counts_edges: bool = False
    features: Features | None = None
    negative: csr_array | None = None
    fixed: Categorical | None = None

    @property
    def n_nodes(self) -> int:
        return len(self.nodes)

    def read_with(self, options: Mapping[str, Any]) -> Dataset:
        """This data, remembering the `options` that it was read with, unless it does already."""
        given = {name: options[name] for name in REMEMBERED if options.get(name) is not None}
        return replace(self, reading=given) if self.reading is None else self
