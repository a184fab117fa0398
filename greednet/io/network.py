"""What a file holds, as arrays that can become a `Dataset` or a networkx graph."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from copy import deepcopy
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from greednet.data.tables.cells import parse_number
from greednet.data.tables.headers import find_name
from greednet.io.options import excerpt, option

if TYPE_CHECKING:
    import networkx as nx

    from greednet.core.dataset import Dataset

_EDGES_AT_ONCE = 2**16


@dataclass(eq=False)
class FileNetwork:
    """Edges as indices into `nodes`, with every attribute that the file gave.

    A table's edge attributes are `columns`, with None for an empty cell. A graph file's are
    `edge_records`, a dict for each edge, and only such files have `node_records`. `weight` names
    the attribute that a fit uses unless told otherwise, as `layer` does the one that sorts edges
    into layers. `notes` say how the file was read.

    While a file is being read, `directed` is what the file says, or None, and `undirected_edges`
    marks the exceptions in a directed file.
    """

    nodes: list[Any]
    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    directed: bool | None = None
    sides: NDArray[np.uint8] | None = None
    columns: dict[str, NDArray[Any]] = field(default_factory=dict)
    edge_records: NDArray[Any] | None = None
    node_records: list[dict[Any, Any]] | None = None
    graph_record: dict[Any, Any] = field(default_factory=dict)
    undirected_edges: NDArray[np.bool_] | None = None
    weight: str | None = None
    layer: str | None = None
    is_matrix: bool = False
    n_repeats: int = 0
    notes: list[str] = field(default_factory=list)

    @property
    def ends(self) -> tuple[int, NDArray[np.int32], NDArray[np.int32]]:
        """The number of nodes, the sources and the targets."""
        return len(self.nodes), self.sources, self.targets

    def set_directions(self, undirected: NDArray[np.bool_]) -> None:
        """Take the direction from a file that gives one for each edge."""
        self.directed = not undirected.all()
        self.undirected_edges = undirected if self.directed and undirected.any() else None

    def take(self, edges: NDArray[Any]) -> None:
        """Keep the edges that a mask or an index array selects."""
        self.sources, self.targets = self.sources[edges], self.targets[edges]
        self.columns = {name: values[edges] for name, values in self.columns.items()}
        if self.edge_records is not None:
            self.edge_records = self.edge_records[edges]

    def add_reversed(self, mask: NDArray[np.bool_]) -> None:
        count = len(mask)
        self.take(np.append(np.arange(count), np.flatnonzero(mask)))
        self.sources[count:], self.targets[count:] = (
            self.targets[count:],
            self.sources[count:].copy(),
        )

    def edge_attribute(self, keyword: str, wanted: object) -> str:
        """The name of the edge attribute that `keyword=wanted` means, in any letter case."""
        records = () if self.edge_records is None else self.edge_records
        names = [*self.columns, *dict.fromkeys(chain.from_iterable(records))]
        position = find_name(str(wanted), [str(name) for name in names])
        if position is None:
            choice = f"there are {', '.join(map(excerpt, names[:12]))}" if names else "it has none"
            raise ValueError(
                f"{option(keyword, wanted)} is no edge attribute of the file; {choice}"
            )
        return names[position]

    def choose_weight(self, wanted: str | int) -> None:
        """Make an attribute the weight, also by the name "weight" if that is free."""
        name = self.weight = self.weight or self.edge_attribute("weight", wanted)
        if self.edge_records is None:
            is_free = "weight" not in self.columns
            self.columns.setdefault("weight", self.columns[name])
        else:
            is_free = not any("weight" in record for record in self.edge_records)
            for edge, record in enumerate(self.edge_records):
                value = record.get(name)
                if isinstance(value, str) and (number := parse_number(value.strip())) is not None:
                    value = record[name] = number
                if not isinstance(value, int | float):
                    ends = self.nodes[self.sources[edge]], self.nodes[self.targets[edge]]
                    found = excerpt(record[name]) if name in record else "nothing"
                    raise ValueError(f"the edge {ends} has {found} for {name!r}; give it a number")
                if is_free:
                    record["weight"] = record[name]
        if name != "weight" and is_free:
            self.notes.append(f"The edge attribute 'weight' is a copy of {name!r}.")

    def to_networkx(self) -> nx.Graph:
        """A new graph with every attribute, and the notes as ``G.graph["read_as"]``."""
        import networkx as nx

        kinds = (nx.MultiGraph, nx.MultiDiGraph) if self.n_repeats else (nx.Graph, nx.DiGraph)
        graph = kinds[bool(self.directed)]()
        graph.graph.update(deepcopy(self.graph_record), read_as=" ".join(self.notes))
        graph.add_nodes_from(self.nodes)
        for node, record in zip(self.nodes, self.node_records or (), strict=False):
            graph.nodes[node].update(record)
        if self.sides is not None:
            for node, side in zip(self.nodes, self.sides.tolist(), strict=True):
                graph.nodes[node]["bipartite"] = side
        graph.add_edges_from(self._edges())
        return graph

    def _edges(self) -> Iterator[tuple[Hashable, Hashable, dict[Any, Any]]]:
        for start in range(0, len(self.sources), _EDGES_AT_ONCE):
            block = slice(start, start + _EDGES_AT_ONCE)
            arrays = self.sources, self.targets, *self.columns.values()
            rows = zip(*(array[block].tolist() for array in arrays), strict=True)
            for edge, (source, target, *values) in enumerate(rows, start):
                record = {k: v for k, v in zip(self.columns, values, strict=True) if v is not None}
                if self.edge_records is not None:
                    record = self.edge_records[edge]
                yield self.nodes[source], self.nodes[target], record

    def to_dataset(
        self,
        model: str = "auto",
        *,
        weight_model: str = "counts",
        attributes: Any = None,
        layer: str | None = None,
        pattern_only: bool = False,
        nodes: Any = None,
    ) -> Dataset:
        """The data for a fit, with the direction and weight that it was read with.

        The planted model takes what is clearly a weight unasked, unless `pattern_only`.
        """
        from greednet import data as adapters
        from greednet.data.values import UNWEIGHTED_MODELS

        if layer is not None:
            layer = self.edge_attribute("layer", layer)
        elif model != "mom":
            layer = self.layer
        if weight_model not in UNWEIGHTED_MODELS and self.weight is None:
            raise ValueError(
                f"weight_model={weight_model!r} needs {option('weight')} to name the weights"
            )
        notes, weight = list(self.notes), None if pattern_only else self.weight
        if model == "planted" and weight is None and not pattern_only:
            weight = self._plain_weight(notes)
        shared = {"model": model, "weight_model": weight_model, "attributes": attributes}
        if self.edge_records is not None:
            graph = self.to_networkx()
            dataset = adapters.to_dataset(graph, weight=weight, layer=layer, nodes=nodes, **shared)
            return replace(dataset, notes=tuple(dict.fromkeys((*notes, *dataset.notes))))
        if weight is None and "weight" in self.columns and layer != "weight" and not pattern_only:
            notes.append(f"The weights were ignored; {option('weight', 'weight')} uses them.")
        return adapters.from_edges(
            self.sources,
            self.targets,
            None if weight is None else self.columns[weight],
            nodes=self.nodes,
            directed=bool(self.directed),
            sides=self.sides,
            layers=None if layer is None else self.columns[layer].tolist(),
            notes=notes,
            node_table=nodes,
            **shared,
        )

    def _plain_weight(self, notes: list[str]) -> str | None:
        """The attribute called weight, or a lone third column of positive fractions.

        Whole numbers there may as well be times, signs or layers.
        """
        if self.edge_records is not None or "weight" in self.columns:
            return "weight"
        values = self.columns.get("column_3") if len(self.columns) == 1 else None
        if (
            values is None
            or values.dtype.kind != "f"
            or not 0 <= values.min() <= values.max() < 1e8
        ):
            return None
        notes[:] = [note for note in notes if not note.startswith("Column 3 is not taken")]
        notes.append("Column 3 holds the weights.")
        return "column_3"
