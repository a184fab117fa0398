"""The columns of an edge list in a file, be it text or Parquet: their roles, and what they say."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from greednet.data.tables import headers
from greednet.data.tables.ends import are_two_kinds, choose_ends
from greednet.data.tables.evidence import Evidence
from greednet.data.tables.names import two_sided_names
from greednet.data.tables.wording import option
from greednet.io.network import FileNetwork
from greednet.io.options import ReadOptions

Numbered = tuple[list[Any], list[NDArray[np.int32]]]


@dataclass
class EdgeColumns:
    names: list[str]
    source: int
    target: int
    has_header: bool
    weight: int | None = None
    index: int | None = None  # the nameless row numbers that pandas and R write
    are_two_kinds: bool = False

    @property
    def attributes(self) -> list[int]:
        return [
            c for c in range(len(self.names)) if c not in (self.source, self.target, self.index)
        ]


def choose_columns(
    header: list[str], names: list[str], evidence: Evidence, options: ReadOptions
) -> EdgeColumns:
    """`names` has a name for every column, even if `header` is empty."""
    lowered = [name.casefold() for name in names]
    if "weight" in lowered and "weight" not in names:
        names[lowered.index("weight")] = "weight"
    if options.source is not None and options.target is not None:
        source = headers.require_column("source", options.source, names)
        target = headers.require_column("target", options.target, names)
    else:
        source, target, _ = choose_ends(header, evidence)
    columns = EdgeColumns(names, source, target, bool(header))
    if options.weight is not None:
        weight = columns.weight = headers.require_column("weight", options.weight, names)
        if names[weight] == f"column_{weight + 1}" and "weight" not in names:
            names[weight] = "weight"
    if len({source, target, columns.weight}) < 3:
        raise ValueError(
            f"source, target and weight must be different columns; set {option('source')}, "
            f"{option('target')} or {option('weight')}"
        )
    if header and not header[0] and columns.weight != 0:
        columns.index = 0
    columns.are_two_kinds = bool(options.bipartite) or (
        options.bipartite is None
        and not options.directed
        and are_two_kinds(header, (source, target), evidence)
    )
    return columns


def joined(first: Numbered, second: Numbered | None, notes: list[str]) -> FileNetwork:
    """The network of both ends numbered together, or of two sides numbered apart."""
    if second is None:
        nodes, (sources, targets) = first
        return FileNetwork(nodes, sources, targets, notes=notes)
    (nodes, (sources,)), (others, (targets,)) = first, second
    targets += len(nodes)
    if type(nodes[0]) is not type(others[0]):
        nodes, others = list(map(str, nodes)), list(map(str, others))
    sides = np.repeat(np.array([0, 1], np.uint8), [len(nodes), len(others)])
    names = two_sided_names(nodes, others, notes)
    return FileNetwork(names, sources, targets, sides=sides, notes=notes)


def attach(
    network: FileNetwork, columns: EdgeColumns, values: dict[int, NDArray[Any]], how: str = ""
) -> None:
    """Give the network the other columns, and say how the table was read."""
    for column, array in values.items():
        name = columns.names[column]
        if name.casefold() == "type" and (undirected := _gephi_types(array)) is not None:
            network.set_directions(undirected)
        elif array.dtype != object or any(value is not None for value in array):
            network.columns[name] = array
    if columns.weight is not None:
        network.weight = columns.names[columns.weight]
    source, target, notes = columns.source, columns.target, network.notes
    if columns.has_header:
        ends = f"from {columns.names[source]!r} to {columns.names[target]!r}"
    else:
        ends = f"with no header, from column {source + 1} to column {target + 1}"
    notes.append(f"An edge list {ends}{how}.")
    if network.columns:
        notes.append(f"Edge attributes: {', '.join(map(repr, network.columns))}.")
    if "weight" in network.columns and network.columns["weight"].dtype == object:
        notes.append("Some weights are missing or are not numbers.")
    if network.weight is None and "weight" not in network.columns:
        for column, array in values.items():
            name, is_after = columns.names[column], column > max(source, target)
            is_nameless = name == f"column_{column + 1}"
            if (
                array.dtype.kind in "if"
                and is_after
                and (is_nameless or headers.names_amount(name))
            ):
                which, wanted = (column + 1, column + 1) if is_nameless else (repr(name), name)
                notes.append(
                    f"Column {which} is not taken for a weight; "
                    f"{option('weight', wanted)} makes it one."
                )
                break


def _gephi_types(column: NDArray[Any]) -> NDArray[np.bool_] | None:
    """Which edges are undirected, if this is Gephi's Type column, whose default is directed."""
    if column.dtype != object or not isinstance(column[0], str | None):
        return None
    words = {value: str(value or "directed").casefold() for value in set(column)}
    if not set(words.values()) <= {"directed", "undirected"} or list(words) == [None]:
        return None
    return np.fromiter(map({v: w == "undirected" for v, w in words.items()}.get, column), bool)
