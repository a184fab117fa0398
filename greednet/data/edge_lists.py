"""A table with one edge a row, from a file, a frame or an array: its columns, ends and names."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from greednet.core.errors import FileOption, InputError, Option, counted, first_few
from greednet.core.options import BOTH_ENDS, ReadOptions
from greednet.data.frames import Table
from greednet.data.network import Columns, Network
from greednet.data.objects import plain_list, repeated
from greednet.data.sides import split_kinds
from greednet.data.tables import headers
from greednet.data.tables.cells import is_number
from greednet.data.tables.ends import Ends, are_two_kinds, choose_ends
from greednet.data.tables.evidence import Evidence
from greednet.data.tables.names import as_integers, clean_name, missing_names
from greednet.data.tables.numbering import number_values

# Fewer separate pairs than this could be a small network.
_FEWEST_PAIRS_TO_DOUBT = 10


@dataclass
class EdgeColumns:
    """The part that each column plays, by its position. `names` has a name for every column.

    `index` is the nameless row numbers that pandas and R write. `are_two_kinds` says that each
    end numbers nodes of its own, and `are_guessed` that no name or option chose the ends.
    `handles` has the value that picks each nameless column in an option such as `weight`.
    """

    names: list[Any]
    has_header: bool
    source: int
    target: int
    weight: int | None = None
    layer: int | None = None
    time: int | None = None
    index: int | None = None
    are_two_kinds: bool = False
    are_guessed: bool = False
    handles: dict[Any, Hashable] = field(default_factory=dict)

    @property
    def attributes(self) -> list[int]:
        ignored = self.source, self.target, self.index
        return [column for column in range(len(self.names)) if column not in ignored]

    @property
    def note(self) -> str:
        if self.has_header:
            return f"An edge list from {self.names[self.source]!r} to {self.names[self.target]!r}."
        ends = f"from column {self.source + 1} to column {self.target + 1}"
        return f"An edge list with no header, {ends}."


def find_column(option: Option, labels: Sequence[Hashable], is_file: bool) -> int:
    """The column with that label or name, in any letter case, or with that number from 1.

    The columns of an array are labelled from 0, and its third is also called "weight".
    """
    wanted, names = option.value, list(map(str, labels))
    column = labels.index(wanted) if wanted in labels else None
    if column is None and (isinstance(wanted, str) or not is_file):
        column = headers.find_name(str(wanted), names)
    if column is None and str(wanted).isdecimal() and 1 <= int(str(wanted)) <= len(names):
        column = int(str(wanted)) - 1
    if column is None and wanted == "weight" and len(names) > 2 and headers.is_stock_name(names[2]):
        column = 2
    if column is not None:
        return column
    listed = ", ".join(map(repr, labels[:12]))
    if not is_file:
        raise InputError(option, f" names no column; there are: {listed}")
    raise InputError(
        option,
        f" is none of the columns {listed}; give one of these, or a number from 1 to {len(names)}",
    )


def choose_columns(
    labels: list[Any],
    header: list[str],
    evidence: Evidence,
    options: ReadOptions,
    ends: Ends | None = None,
) -> EdgeColumns:
    """`header` is empty if the table has none. `ends` are given if they were found already."""
    is_file = evidence.sample.is_file

    def find(role: str, wanted: Hashable) -> Any:
        return None if wanted is None else find_column(Option(role, wanted), labels, is_file)

    roles = {"weight": options.named_weight, "layer": options.layer, "time": options.time}
    found = {role: find(role, wanted) for role, wanted in roles.items()}
    if options.source is not None:
        ends = Ends(find("source", options.source), find("target", options.target), "names")
    ends = ends or choose_ends(header, evidence, ignored={found["time"]})
    taken = [ends.source, ends.target, found["weight"]]
    if repeated([c for c in taken if c is not None]) or found["layer"] in taken[:2]:
        raise InputError(
            "source, target and weight must be different columns; set ",
            BOTH_ENDS,
            ", or ",
            Option("weight"),
        )
    if found["time"] is not None and found["time"] in (*taken, found["layer"]):
        raise ValueError(
            f"the column {options.time!r} holds the times, and cannot be used otherwise too"
        )
    is_numbered = not is_file and headers.are_numbered(labels)
    names = headers.column_names([], len(labels)) if is_numbered else list(labels)
    if "weight" not in names:
        weight = headers.find_name("weight", list(map(str, names)))
        if weight is None and found["weight"] is not None and not header:
            weight = found["weight"]
        if weight is not None:
            names[weight] = "weight"
    columns = EdgeColumns(
        names, bool(header) and not is_numbered, ends.source, ends.target, **found
    )
    if is_numbered or not header:
        # A number counts from 1, unless it is a column's own label.
        columns.handles = {
            name: labels[at] if at + 1 in labels else at + 1 for at, name in enumerate(names)
        }
    if header and not header[0] and 0 not in found.values():
        columns.index = 0
    columns.are_guessed = ends.basis != "names"
    columns.are_two_kinds = bool(options.bipartite) or (
        options.bipartite is None
        and not options.directed
        and bool(evidence.body)
        and are_two_kinds(header, ends[:2], evidence)
    )
    return columns


def table_network(table: Table, columns: EdgeColumns, options: ReadOptions) -> Network:
    """The edges in a frame, an array or a Parquet file."""
    try:
        nodes, (sources, targets) = number_values(
            *map(table.array, (columns.source, columns.target))
        )
    except TypeError as error:
        raise TypeError(f"sources and targets must be hashable node names ({error})") from None
    position = {columns.names[column]: column for column in columns.attributes}

    def read(name: Hashable) -> Any:
        return (table.series if position[name] == columns.time else table.values)(position[name])

    network = Network(nodes, sources, targets, "table", table.is_file, Columns(position, read))
    return settle_rows(network, columns, options, lambda row: f"row {row + table.is_file}")


def settle_rows(
    network: Network,
    columns: EdgeColumns,
    options: ReadOptions,
    place: Callable[[int], str],
    is_text: bool = False,
) -> Network:
    """Settle the ends and names of a table's rows. `place` says where a row is, for a message."""
    network.notes.append(columns.note)
    network.handles = columns.handles
    for role in ("weight", "layer", "time"):
        if (column := getattr(columns, role)) is not None:
            setattr(network, role, columns.names[column])
    kinds = set(map(type, network.nodes))
    if not kinds <= {int}:
        network.nodes = network.nodes if kinds == {str} else plain_list(network.nodes)
        whole, network = network, _without_missing_ends(network, columns, options, place)
        # A word for a missing end makes text of one column of a frame, and not of the other.
        is_text = is_text or (network is not whole and kinds == {int, str})
        if not is_text or network is not whole:
            _make_integers(network, is_text)
        if kinds == {str} and isinstance(network.nodes[0], str):
            _mend_numbers_in_text(network)
    n_rows = len(network.sources)
    if columns.are_guessed and len(network.nodes) == 2 * n_rows >= 2 * _FEWEST_PAIRS_TO_DOUBT:
        raise InputError(
            f"no value occurs twice in {columns.names[columns.source]!r} or in "
            f"{columns.names[columns.target]!r}, so as edges they would be {n_rows:,} separate "
            "pairs; name the columns that hold the nodes with ",
            BOTH_ENDS,
            ", or export the table again with its ends",
        )
    _read_gephi_types(network)
    if columns.are_two_kinds and n_rows:
        split_kinds(network)
    return network


def _without_missing_ends(
    network: Network, columns: EdgeColumns, options: ReadOptions, place: Callable[[int], str]
) -> Network:
    missing = missing_names(network.nodes, options.skip_missing, network.notes)
    if not missing:
        return network
    is_missing = np.zeros(len(network.nodes), bool)
    is_missing[missing] = True
    lacking = is_missing[network.sources] | is_missing[network.targets]
    n_lacking = int(lacking.sum())
    if not options.skip_missing or lacking.all():
        row = int(lacking.argmax())
        role = "source" if is_missing[network.sources[row]] else "target"
        way_out = ("skip such rows with ", FileOption("skip_missing", True))
        raise InputError(
            f"{place(row)} has no {role}: {columns.names[getattr(columns, role)]!r} lacks a node's "
            f"name there. The table has {counted(n_lacking, 'row')} with a missing end; fill in "
            "the names, or ",
            *(("name other columns with ", BOTH_ENDS) if lacking.all() else way_out),
        )
    words = [name for node in missing if isinstance(name := network.nodes[node], str) and name]
    spelled = f", written as {first_few(words)}" if words else ""
    network.notes.append(f"Skipped {counted(n_lacking, 'row')} with a missing end{spelled}.")
    return network.subset(~lacking)


def _make_integers(network: Network, is_text: bool) -> None:
    """A missing value turns a column of integers into floats or text. Turn them back."""
    nodes = network.nodes
    if is_text:
        integers = as_integers(list(map(str, nodes)))
    else:
        are_whole = all(type(n) is int or (type(n) is float and n.is_integer()) for n in nodes)
        integers = list(map(int, nodes)) if are_whole else None
    if integers:
        _rename(network, integers)


def _mend_numbers_in_text(network: Network) -> None:
    """Make 1e+05 and 100000 one node, and point out a few words among numbers."""
    names = network.nodes
    if "+" in "".join(names):
        known = set(names)
        _rename(
            network, [plain if (plain := clean_name(name)) in known else name for name in names]
        )
    if sum(map(str.isdecimal, names[:100])) > 0.8 * len(names[:100]) and len(names) > 10:
        words = [name for name in names if not (name.isdecimal() or is_number(name))]
        if 0 < len(words) <= 3:
            network.notes.append(f"All names are numbers but {first_few(words)}; check those rows.")


def _rename(network: Network, names: list[Any]) -> None:
    """Give the nodes these names, and join those that then have the same."""
    network.nodes, (codes,) = number_values(np.array(names, object))
    network.sources, network.targets = codes[network.sources], codes[network.targets]


def _read_gephi_types(network: Network) -> None:
    """Take the direction from Gephi's Type column, where a blank means directed."""
    names = [n for n in network.columns if n not in (network.layer, network.time)]
    at = headers.find_name("type", list(map(str, names)))
    if at is not None and (undirected := gephi_types(network.columns.array(names[at]))) is not None:
        network.set_directions(undirected)
        network.columns = network.columns.without(names[at])


def gephi_types(cells: NDArray[Any]) -> NDArray[np.bool_] | None:
    """Which edges are undirected, or None if the cells are not Gephi's two words."""
    if cells.dtype != object or not len(cells) or not isinstance(cells[0], str | None):
        return None
    words = {cell: str(cell or "directed").casefold() for cell in set(cells)}
    if not set(words.values()) <= {"directed", "undirected"} or list(words) == [None]:
        return None
    return np.fromiter(map({c: word == "undirected" for c, word in words.items()}.get, cells), bool)
