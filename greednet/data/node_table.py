"""A table that describes nodes, and its join to a network by the column of ids."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from greednet.core.errors import counted, excerpt, first_few
from greednet.data.frames import FrameTable, Table, is_any_frame
from greednet.data.network import Columns, Network
from greednet.data.objects import is_series, plain_list, repeated
from greednet.data.tables import headers
from greednet.data.tables.cells import MISSING, find_decimal_mark, is_number, parse_number
from greednet.data.tables.names import clean_name, typed_names


@dataclass(frozen=True)
class NodeTable:
    """Columns of values, None where missing. A frame's index is a column named "" or by its name.

    Where `is_text`, the cells are as a file has them and `names` may be a first row of data.
    `is_numbered` says that a frame has the default index, which is no column.
    """

    names: list[Hashable]
    columns: list[list[Any]]
    is_text: bool = False
    is_numbered: bool = False


class Joined(NamedTuple):
    """The network's nodes and then any that only the table has, with a value for each."""

    nodes: list[Hashable]
    columns: dict[Hashable, list[Any]]
    notes: list[str]


def as_node_table(data: Any) -> NodeTable:
    """`nodes=` as given: a frame, a Series by node, a dict of columns, or the nodes alone."""
    if isinstance(data, NodeTable):
        return data
    if is_series(data):
        data = data.to_frame("value" if data.name is None else data.name)
    if isinstance(data, Table) or is_any_frame(data):
        frame = data if isinstance(data, Table) else FrameTable(data)
        if twice := repeated(frame.names):
            raise ValueError(f"the node table has several columns named {first_few(twice)}")
        names, columns = [*frame.names], [frame.cells(c) for c in range(len(frame.names))]
        if frame.index is None:
            return NodeTable(names, columns, is_numbered=True)
        name = "" if frame.index.name in (None, *names) else frame.index.name
        return NodeTable([name, *names], [plain_list(frame.index), *columns])
    if isinstance(data, list | tuple | range) or hasattr(data, "__array__"):
        data = {"id": data}
    columns = list(data.values()) if isinstance(data, Mapping) else []
    if columns and all(np.iterable(c) and not isinstance(c, str | Mapping) for c in columns):
        columns = list(map(plain_list, columns))
        if len(set(map(len, columns))) == 1 and all(isinstance(v, Hashable) for v in columns[0]):
            return NodeTable(list(data), columns)
    raise TypeError(
        "nodes must be a frame or a file with a row for each node, a dict of equally long "
        f"columns, or a list of nodes; this {type(data).__name__} is none of them"
    )


def with_node_table(network: Network, table: Any) -> Network:
    """The network with the table's columns, and with the nodes that no edge mentions."""
    nodes, columns, notes = join(as_node_table(table), network.nodes, network.sides is None)
    if replaced := [name for name in columns if name in network.node_columns]:
        notes.append(f"The node table's {first_few(replaced)} replaced the graph's own.")
    n_new = len(nodes) - len(network.nodes)
    own = {name: [*values, *[None] * n_new] for name, values in network.node_columns.items()}
    described = replace(
        network, node_columns=Columns.of(own | columns), notes=network.notes + notes
    )
    return replace(described, nodes=nodes) if n_new else described


def describe_nodes(graph: Any, table: NodeTable, may_add: bool) -> list[str]:
    """Give a networkx graph the table's columns and further nodes. Returns the join's notes."""
    nodes, columns, notes = join(table, list(graph), may_add)
    graph.add_nodes_from(nodes)
    for name, values in columns.items():
        for node, value in zip(nodes, values, strict=True):
            if value is not None:
                graph.nodes[node][name] = value
    return notes


def join(table: NodeTable, nodes: Sequence[Hashable], may_add: bool = True) -> Joined:
    """Line a table up with `nodes`. 7, 7.0 and "7" are one id.

    >>> table = NodeTable(["age", "who"], [[30, 40, 50], ["cy", "bob", "ann"]])
    >>> join(table, ["ann", "bob"])[:2]
    (['ann', 'bob', 'cy'], {'age': [50, 40, 30]})
    """
    position = {_key(node): index for index, node in enumerate(nodes)}
    if table.is_text:
        table = with_header(table, nodes)
    column = _id_column(table, position)
    if column is None:
        ids, by = list(range(len(nodes))), "its default index"
    else:
        ids = table.columns[column]
        by = repr(table.names[column]) if table.names[column] != "" else "its row names"
    row_of = _rows_by_id(table, ids, by)
    rows = [row_of.pop(_key(node), None) for node in nodes]
    notes = [f"The node table was joined by {by}."]
    if None in rows:
        example = excerpt(nodes[rows.index(None)])
        notes.append(f"It has no row for {counted(rows.count(None), 'node')}, such as {example}.")
    nodes = list(nodes)
    if row_of:
        others = (
            f"{counted(len(row_of), 'node')} without edges, such as {excerpt(next(iter(row_of)))}"
        )
        notes.append(f"It adds {others}." if may_add else f"Left out its {others}.")
    if row_of and may_add:
        nodes += _spelled_like(nodes, [ids[row] for row in row_of.values()])
        rows += row_of.values()
    columns = {}
    for at, (name, cells) in enumerate(zip(table.names, table.columns, strict=True)):
        if at != column and name != "":
            values = typed_cells(cells) if table.is_text else cells
            columns[name] = [None if row is None else values[row] for row in rows]
    return Joined(nodes, columns, notes)


def _key(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    text = clean_name(str(value))
    return text[:-2] if text.endswith(".0") and text[:-2].isdecimal() else text


def with_header(table: NodeTable, nodes: Sequence[Hashable]) -> NodeTable:
    """Names for the columns: the first row's, unless that row describes a node too."""
    first, keys = [str(name) for name in table.names], set(map(_key, nodes))
    # pandas numbers the columns that have no name, and then the numbers recur as ids.
    is_data = bool(first[0]) and any(
        _key(cell) in keys and cell not in cells and sum(_key(c) in keys for c in cells[:50]) > 1
        for cell, cells in zip(first, table.columns, strict=True)
    )
    is_data |= is_number(first[0]) and first != [str(n) for n in range(len(first))]
    names: list[Hashable] = [*headers.column_names([] if is_data else first, len(first))]
    if is_data:
        return NodeTable(names, [[x, *c] for x, c in zip(first, table.columns, strict=True)], True)
    return NodeTable([names[0] if first[0] else "", *names[1:]], table.columns, True)


def _id_column(table: NodeTable, nodes: dict[str, int]) -> int | None:
    """The column that holds the nodes, or None if only the rows' positions can."""
    n_rows = len(table.columns[0]) if table.columns else 0
    ranks = [headers.rank_as_id(str(name)) for name in table.names]
    found = {}
    for column, cells in enumerate(table.columns):
        keys = set(map(_key, cells))
        matched = len(keys & nodes.keys())
        # Ages and ranks are numbers just as ids are, so a column must earn its place.
        fits = len(keys) > 0.9 * n_rows and 2 * matched >= min(n_rows, len(nodes))
        if matched and (fits or ranks[column] < headers.NO_ID):
            found[column] = matched
    if not found:
        by_position = n_rows == len(nodes) and all(str(row) in nodes for row in range(n_rows))
        if table.is_numbered and by_position and min(ranks, default=1) > 0:
            return None
        raise ValueError(
            f"no column of the node table ({', '.join(map(excerpt, table.names[:12]))}) holds the "
            f"network's nodes, such as {', '.join(map(excerpt, list(nodes)[:3]))}; add a column "
            "'id' that spells them as the edges do"
        )
    most = max(found.values())
    best, *rivals = sorted(
        (column for column in found if 2 * found[column] > most),
        key=lambda column: (ranks[column], -found[column]),
    )
    for rival in rivals:
        alike = list(map(_key, table.columns[rival])) == list(map(_key, table.columns[best]))
        if ranks[rival] == ranks[best] and found[rival] > 0.9 * found[best] and not alike:
            raise ValueError(
                f"{excerpt(table.names[best] or 'the index')} and {excerpt(table.names[rival])} "
                "of the node table could each hold the nodes; name the right one 'id', and only it"
            )
    return best


def _rows_by_id(table: NodeTable, ids: list[Any], by: str) -> dict[str, int]:
    row_of: dict[str, int] = {}
    for row, value in enumerate(ids):
        if value is None or value == "":
            raise ValueError(f"row {row + 1} of the node table has no {by}; complete or remove it")
        first = row_of.setdefault(_key(value), row)
        named = (
            cells for name, cells in zip(table.names, table.columns, strict=True) if name != ""
        )
        if first != row and any(cells[first] != cells[row] for cells in named):
            raise ValueError(f"the node table has several rows for {excerpt(value)}; keep one")
    return row_of


def _spelled_like(nodes: list[Hashable], ids: list[Any]) -> list[Any]:
    """New ids as integers among integers, and as text among text."""
    kind = Counter(map(type, nodes[:100])).most_common(1)[0][0] if nodes else None
    if kind is int:
        return [typed_names([_key(value)])[0] for value in ids]
    return [clean_name(str(value)) for value in ids] if kind is str else ids


def typed_cells(cells: list[str]) -> list[Any]:
    """A file's column as numbers if it holds nothing else, and otherwise as text."""
    distinct = set(cells)
    decimal = find_decimal_mark(distinct, ",")
    numbers = {c: parse_number(c, decimal) for c in distinct if c.casefold() not in MISSING}
    if numbers and None not in numbers.values():
        return [numbers.get(cell) for cell in cells]
    return [clean_name(cell) or None for cell in cells]
