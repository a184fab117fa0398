"""`greednet compare`: two partitions from files, joined by node."""

from __future__ import annotations

import json
import os
from argparse import ArgumentParser, Namespace
from collections.abc import Hashable, Mapping, Sequence
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, NamedTuple

from greednet.cli.messages import UsageError, printable, say
from greednet.core.errors import excerpt, first_few

if TYPE_CHECKING:
    from greednet.analysis.compare.comparison import Comparison
    from greednet.analysis.compare.joining import Labelling
    from greednet.data.node_table import NodeTable

# The column that `-o` writes.
_FOUND = "community"
_PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


def add_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "a",
        metavar="A",
        help="a saved result, a table of nodes and labels, a graph file with labels, or a list "
        "with the labels of nodes 0, 1, 2...",
    )
    add("b", metavar="B", help="another such file, or the name of a column or attribute of A")
    for side in "AB":
        add(
            f"--column-{side.lower()}",
            metavar="NAME",
            help=f"{side}'s column or attribute of labels (default: {_FOUND}, or the only one)",
        )
    add("-o", "--output", metavar="FILE", help="the contingency table (.csv, .tsv or .parquet)")
    add("--plot", metavar="FILE", help="draw that table in a .png, .svg or .pdf file")
    add("--json", action="store_true", help="print the scores and the matches as JSON")


def compare(options: Namespace) -> None:
    from greednet.analysis.compare import comparison
    from greednet.io.writers.output import check_output_path
    from greednet.io.writers.tables import TABLE_SUFFIXES

    paths = [os.path.expanduser(path) for path in (options.a, options.b)]
    for path, suffixes in ((options.output, TABLE_SUFFIXES), (options.plot, _PICTURE_SUFFIXES)):
        if path is not None:
            check_output_path(path, paths, suffixes=suffixes)
    first = _read(paths[0], (options.column_a, options.b))
    if os.path.exists(paths[1]):
        second = _read(paths[1], (options.column_b,))
        a, b = first.choose(options.column_a, "a"), second.choose(options.column_b, "b")
        if a.name == b.name:
            a, b = a._replace(name=_stem(paths[0])), b._replace(name=_stem(paths[1]))
    elif options.b in first.columns and options.column_b is None:
        b = first.choose(options.b, "b")
        others = {name: values for name, values in first.columns.items() if name != options.b}
        a = first._replace(columns=others).choose(options.column_a, "a")
    else:
        raise FileNotFoundError(
            f"there is no file {options.b}, nor a column of that name in {options.a} "
            f"(there are: {first_few(first.columns) or 'none'})"
        )
    _report(comparison.compare(a, b), options)


class _LabelFile(NamedTuple):
    """All that a file says about its nodes. A bare list of labels has no `nodes`."""

    path: str
    nodes: Sequence[Hashable] | None
    columns: Mapping[Any, Sequence[Any]]

    def choose(self, name: str | None, side: str) -> Labelling:
        from greednet.analysis.compare.joining import Labelling

        if not self.columns:
            raise ValueError(f"{self.path} has no labels for its nodes")
        if name is None:
            name = next(iter(self.columns)) if len(self.columns) == 1 else _FOUND
        if name not in self.columns:
            raise UsageError(
                f"{self.path} has no column {name!r}; choose one of {first_few(self.columns)} "
                f"with --column-{side}"
            )
        return Labelling(self.columns[name], self.nodes, str(name))


def _stem(path: str) -> str:
    return PurePath(path).name.partition(".")[0]


def _read(path: str, wanted: Sequence[str | None]) -> _LabelFile:
    """`wanted` are names that the user gave. A first row that has one is a header."""
    import greednet
    from greednet.analysis.compare.joining import attribute_columns
    from greednet.data.objects import plain_list
    from greednet.io.reading import read_network, read_node_table
    from greednet.io.saving.archive import has_signature
    from greednet.io.writers.graphs import GRAPH_SUFFIXES
    from greednet.result import solution_of

    if os.path.isfile(path):  # A pipe can be read only once.
        with open(path, "rb") as file:
            is_saved = has_signature(file.read(64))
        if is_saved:
            result = greednet.load(path)
            columns = attribute_columns(solution_of(result).dataset)
            return _LabelFile(path, result.nodes, {**columns, _FOUND: result.labels.tolist()})
    if {suffix.lower() for suffix in PurePath(path).suffixes[-2:]} & {*GRAPH_SUFFIXES}:
        network = read_network(path)
        columns = {name: plain_list(values) for name, values in network.node_columns.items()}
        return _LabelFile(path, network.nodes, columns)
    table = read_node_table(path)
    assert table is not None
    return _from_table(path, table, wanted)


def _from_table(path: str, table: NodeTable, wanted: Sequence[str | None]) -> _LabelFile:
    """The nodes are in the column that is named like ids, or else in the first of several."""
    from greednet.data.node_table import typed_cells
    from greednet.data.objects import repeated
    from greednet.data.tables.headers import column_names, rank_as_id
    from greednet.data.tables.names import clean_name, typed_names

    names, cells = list(map(str, table.names)), table.columns
    if table.is_text and not _has_header(path, names, cells, wanted):
        cells = [[name, *column] for name, column in zip(names, cells, strict=True)]
        names = (
            column_names([], len(names)) if len(names) > 2 else ["id", _stem(path)][-len(names) :]
        )
    nodes, at = None, None
    if len(names) > 1:
        at = next((at for at, name in enumerate(names) if rank_as_id(name) == 0), 0)
        # R and pandas write row numbers first, in a column without a name.
        at = 1 if at == 0 and not names[0] and len(names) > 2 and not repeated(cells[1]) else at
        nodes = typed_names(list(map(clean_name, cells[at]))) if table.is_text else cells[at]
        if twice := repeated(nodes):
            raise ValueError(
                f"{path} has several rows for {first_few(twice)}; it needs one row for each node, "
                "with the nodes in the first column or in one named id"
            )
    columns = {
        name: typed_cells(column) if table.is_text else column
        for place, (name, column) in enumerate(zip(names, cells, strict=True))
        if place != at and name
    }
    return _LabelFile(path, nodes, columns)


def _has_header(
    path: str, first: list[str], columns: list[list[str]], wanted: Sequence[str | None]
) -> bool:
    from greednet.data.tables.cells import is_number
    from greednet.data.tables.headers import rank_as_id

    if not first[0] or any(rank_as_id(cell) == 0 or cell in (_FOUND, *wanted) for cell in first):
        return True
    # A label recurs in its column, and a heading does not.
    if is_number(first[0]) or is_number(first[-1]) or first[-1] in columns[-1]:
        return False
    if not any(column and all(map(is_number, column)) for column in columns):
        say(f"note: the first row of {path}, {excerpt(' '.join(first))}, is taken as a header")
    return True


def _report(found: Comparison, options: Namespace) -> None:
    from greednet.cli.pictures import save_figure
    from greednet.io.writers.conversion import distinct_names, json_values, plain
    from greednet.io.writers.tables import write_table

    if options.output:
        names = distinct_names(found.columns, str, reserved=["group"])
        columns = dict(zip(names.values(), found.counts.T.toarray(), strict=True))
        write_table(options.output, found.rows, columns, key="group")
        say(f"wrote {options.output}")
    if options.plot:
        save_figure(lambda: found.plot().figure, options.plot)
    if options.json:
        fields = {
            **{score: getattr(found, score) for score in ("ami", "ari", "nmi")},
            "n_nodes": len(found.nodes),
            "left_out": found.left_out,
            "matches": [{"of": of, **match._asdict()} for of, match in found.matches.items()],
        }
        print(json.dumps(json_values(None, [plain(fields)], lambda change: None)[0]))
    elif not (options.quiet and (options.output or options.plot)):
        print(*(printable(line[2:]) for line in repr(found).splitlines()[1:]), sep="\n")
