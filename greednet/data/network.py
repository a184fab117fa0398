"""What a parser or an adapter saw. Nothing in it is decided until it has been settled."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import chain
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from greednet.data.tables.numbering import number_values

UNKNOWN_SIDE = -1
Record = dict[Any, Any]

_ROWS_AT_ONCE = 2**16


class Columns(Mapping[Any, Any]):
    """Attributes by name, each an array, a list or a Series, read when it is first asked for."""

    def __init__(self, names: Iterable[Hashable] = (), read: Callable[[Any], Any] = list) -> None:
        self.names = dict.fromkeys(names)
        self._read: Callable[[Any], Any] = cache(read)

    @classmethod
    def of(cls, columns: Mapping[Any, Any]) -> "Columns":
        return Columns(columns, columns.__getitem__)

    def __getitem__(self, name: Hashable) -> Any:
        if name not in self:
            raise KeyError(name)
        return self._read(name)

    def __contains__(self, name: object) -> bool:
        return name in self.names

    def __iter__(self) -> Iterator[Any]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)

    def array(self, name: Hashable) -> NDArray[Any]:
        values = self[name]
        return (
            values if isinstance(values, np.ndarray) else np.fromiter(values, object, len(values))
        )

    def take(self, rows: NDArray[Any]) -> "Columns":
        def read(name: Hashable) -> Any:
            values = self.array(name) if isinstance(self[name], list) else self[name]
            return values[np.flatnonzero(rows) if rows.dtype == bool else rows]

        return Columns(self, read)

    def without(self, name: Hashable) -> "Columns":
        return Columns((other for other in self if other != name), self.__getitem__)

    def rows(self, count: int) -> Iterator[Record]:
        """A new dict for each of the `count` rows, without its missing values."""
        for start in range(0, count, _ROWS_AT_ONCE):
            block = slice(start, min(start + _ROWS_AT_ONCE, count))
            records: list[Record] = [{} for _ in range(block.stop - start)]
            for name in self:
                for record, value in zip(records, self.array(name)[block].tolist(), strict=True):
                    if value is not None and value == value:
                        record[name] = value
            yield from records


class Records(Columns):
    """Attributes that came as a dict for each node or edge, as in a graph file."""

    def __init__(self, records: Sequence[Record]) -> None:
        self.records = records
        self._read = lambda name: [record.get(name) for record in records]

    @cached_property
    def names(self) -> dict[Hashable, None]:  # type: ignore[override]
        return dict.fromkeys(chain.from_iterable(self.records))

    def take(self, rows: NDArray[Any]) -> "Records":
        return Records(np.fromiter(self.records, object, len(self.records))[rows].tolist())

    def rows(self, count: int) -> Iterator[Record]:
        return map(dict, self.records)


@dataclass(eq=False)
class Network:
    """Edges as indices into `nodes`, with every attribute that the input gave.

    `directed` and `sides` are what the input states, or None, until they are settled.
    `undirected_edges` marks the exceptions in a directed network. `weight`, `layer` and `time`
    name columns, and `handles` has the numbers of those without a name.
    `notes` say how the input was read.

    A matrix that is already in the form of a `Layer` stays whole, as `adjacency`, and lists no
    edges. `may_have_types` says that igraph may have marked the sides by a node attribute "type".
    """

    nodes: Sequence[Any]
    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    form: Literal["table", "matrix", "graph"] = "graph"
    is_file: bool = False
    columns: Columns = field(default_factory=Columns)
    node_columns: Columns = field(default_factory=Columns)
    graph_record: Record = field(default_factory=dict)
    directed: bool | None = None
    undirected_edges: NDArray[np.bool_] | None = None
    sides: NDArray[np.int8] | None = None
    may_have_types: bool = False
    weight: Hashable = None
    layer: Hashable = None
    time: Hashable = None
    handles: Mapping[Any, Hashable] = field(default_factory=dict)
    adjacency: csr_array | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def needs_explaining(self) -> bool:
        """Whether its reading took choices. A graph or a matrix in memory speaks for itself."""
        return self.is_file or self.form == "table"

    def explain(self, note: str) -> None:
        if self.needs_explaining:
            self.notes.append(note)

    def describe(self, edge: int) -> str:
        return f"edge ({self.nodes[self.sources[edge]]!r}, {self.nodes[self.targets[edge]]!r})"

    def set_directions(self, undirected: NDArray[np.bool_]) -> None:
        """Take the direction from an input that gives one for each edge."""
        self.directed = not undirected.all()
        self.undirected_edges = undirected if self.directed and undirected.any() else None

    def take(self, edges: NDArray[Any]) -> None:
        """Keep the edges that a mask or an index array selects."""
        self.sources, self.targets = self.sources[edges], self.targets[edges]
        self.columns = self.columns.take(edges)
        if self.undirected_edges is not None:
            self.undirected_edges = self.undirected_edges[edges]

    def subset(self, edges: NDArray[Any]) -> Self:
        """A network of these edges and of their nodes alone, in order of first mention."""
        part = replace(self, notes=list(self.notes))
        part.take(edges)
        used, (part.sources, part.targets) = number_values(part.sources, part.targets)
        part.nodes = [self.nodes[node] for node in used]
        part.node_columns = self.node_columns.take(np.array(used, np.intp))
        part.sides = None if self.sides is None else self.sides[used]
        return part

    def pair_keys(self, *, ordered: bool) -> NDArray[np.int64]:
        """One number for each edge, the same for the same pair of nodes."""
        sources, targets = self.sources, self.targets
        keys = (sources if ordered else np.minimum(sources, targets)).astype(np.int64)
        keys *= len(self.nodes)
        keys += targets if ordered else np.maximum(sources, targets)
        return keys

    def count_repeats(self, *, ordered: bool) -> int:
        """How many edges join the same pair as an earlier one."""
        keys = self.pair_keys(ordered=ordered)
        keys.sort()
        return int(np.count_nonzero(keys[1:] == keys[:-1]))


@dataclass(frozen=True, eq=False)
class Matrix:
    """A dense or sparse matrix, with the names on each axis that has them.

    A file's names are text, and its nameless rows and columns count from 1.
    """

    values: Any
    rows: Sequence[Any] | None = None
    columns: Sequence[Any] | None = None
    is_file: bool = False
    notes: Sequence[str] = ()

    def axis(self, axis: int) -> Sequence[Any]:
        """The names of the rows (0) or of the columns (1), or else their numbers."""
        names = (self.rows, self.columns)[axis]
        return (
            range(self.is_file, self.is_file + self.values.shape[axis]) if names is None else names
        )
