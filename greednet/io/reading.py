"""`read`, and the functions beneath it that stop short of building a networkx graph."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from greednet.core.dataset import ROW_MODELS
from greednet.core.limits import MAX_NESTING
from greednet.data.network import TWO_SIDED_MODELS, Options
from greednet.data.node_tables import as_node_table, describe_nodes
from greednet.data.tables.node_table import NodeTable
from greednet.io.direction import settle_direction, settle_sides
from greednet.io.formats import parquet
from greednet.io.formats.delimited.edge_list import read_edge_list
from greednet.io.formats.delimited.layout import find_layout
from greednet.io.formats.delimited.matrix import read_matrix_table
from greednet.io.formats.registry import (
    check_format,
    find_format,
    inapplicable_options,
    read_graph_format,
)
from greednet.io.formats.workbook import SHEET_DELIMITER, sheet_as_text
from greednet.io.measurements import read_measurements, read_node_rows
from greednet.io.network import FileNetwork
from greednet.io.options import TABLE_FORMATS, ReadOptions, option
from greednet.io.source import PathOrStream, open_bytes, open_text, peek

if TYPE_CHECKING:
    import networkx as nx

    from greednet.core.dataset import Dataset

_TEXT_OPTIONS = ("header", "delimiter", "decimal", "comments", "sheet")
_COLUMNAR = "parquet"


def read(
    path: PathOrStream,
    *,
    format: str | None = None,
    directed: bool | None = None,
    bipartite: bool | None = None,
    weight: str | int | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    comments: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    nodes: Any = None,
) -> nx.Graph:
    """Read a graph file as a networkx graph.

    Edge lists and matrices in CSV, TSV, spaced text, xlsx or Parquet are read, as are GML, GraphML,
    GEXF, Pajek and other graph formats, each plain or compressed with gzip, bzip2 or xz.
    Every keyword left at None is worked out from the file. Each is also a command-line flag.

    Parameters
    ----------
    path
        A path, or an open stream such as ``sys.stdin.buffer``.
    format
        "edgelist" or "matrix" for a table, or "gml", "graphml", "gexf", "pajek", "mtx", "json",
        "sif", "dl", "adjlist", "lgl", "tgf", "dimacs" or "metis".
    directed
        Overrides the file. An edge list that does not say is undirected.
    bipartite
        Whether sources and targets, or rows and columns, are two kinds of node. The side is the
        node attribute "bipartite".
    weight
        The column or edge attribute that holds weights, which must then all be numbers. They
        become the edge attribute "weight", unless the file has another of that name.
    source, target
        The columns that hold an edge's ends. A column is a name, or a number counted from 1.
    header
        Whether the first row of a table names its columns.
    delimiter
        One character, "tab", or "space" for any run of spaces and tabs.
    decimal
        "." or ",".
    comments
        The characters that begin a comment line; "" if there are none.
    encoding
        Needed only for text that is not UTF-8, UTF-16 or Windows-1252.
    sheet
        A workbook's sheet, by name or counted from 1.
    nodes
        A file or frame with a row for each node. It is joined by the column that holds the
        nodes' ids, and adds node attributes and the nodes that have no edges.

    Returns
    -------
    A Graph or DiGraph, or their Multi kind if an edge is repeated. Further columns are edge
    attributes. Names are ints if all of them are plain integers, and otherwise strings, so
    "007" stays itself. ``G.graph["read_as"]`` says how the file was read.

    Raises
    ------
    ValueError
        If the file is malformed, ambiguous or past a limit. The message names the way out.

    Examples
    --------
    >>> import io
    >>> G = read(io.BytesIO(b"Source;Target;Weight\\nann;bob;1,5\\nbob;007;2\\n"))
    >>> list(G.edges(data="weight"))
    [('ann', 'bob', 1.5), ('bob', '007', 2.0)]
    """
    network = read_network(
        path,
        format=format,
        directed=directed,
        bipartite=bipartite,
        weight=weight,
        source=source,
        target=target,
        header=header,
        delimiter=delimiter,
        decimal=decimal,
        comments=comments,
        encoding=encoding,
        sheet=sheet,
    )
    return described_graph(network, read_node_table(nodes))


def described_graph(network: FileNetwork, nodes: NodeTable | None) -> nx.Graph:
    """The file's graph, with whatever a table of its nodes adds."""
    graph = network.to_networkx()
    if nodes is not None:
        notes = describe_nodes(graph, nodes, may_add=network.sides is None)
        graph.graph["read_as"] += " " + " ".join(notes)
    return graph


def read_node_table(nodes: Any) -> NodeTable | None:
    """`nodes=` in any of its forms, a file's path among them."""
    if not isinstance(nodes, str | os.PathLike):
        return as_node_table(nodes)
    options = ReadOptions(header=True)  # so that no format is guessed from the table's shape
    with _opened(nodes, options, []) as (content, format):
        if format == _COLUMNAR:
            return as_node_table(content)
        if format is not None:
            raise ValueError(f"it is a {format} file, and a table of nodes is CSV, xlsx or Parquet")
        return read_node_rows(content, options)


def read_network(path: PathOrStream, **keywords: Any) -> FileNetwork:
    """Read a graph file into index arrays. The keywords and errors are those of `read`.

    The result gives a `Dataset` for fitting with `to_dataset`, and the graph that `read` returns
    with `to_networkx`. Tables and Matrix Market files reach the former without any graph object.

    >>> import io
    >>> network = read_network(io.BytesIO(b"10 20\\n20 30\\n"), directed=True)
    >>> network.nodes, network.sources.tolist(), network.targets.tolist()
    ([10, 20, 30], [0, 1], [1, 2])
    """
    options = ReadOptions(**keywords)
    notes: list[str] = []
    with _opened(path, options, notes) as (content, format):
        network = _read_content(content, format, options, notes)
        if not network.nodes:
            raise ValueError("it holds no nodes")
        if options.weight is not None:
            network.choose_weight(options.weight)
        settle_sides(network, options)
        settle_direction(network, options.directed)
    return network


def read_dataset(
    path: PathOrStream,
    model: str = "auto",
    *,
    weight_model: str = "counts",
    attributes: Any = None,
    layer: str | None = None,
    pattern_only: bool = False,
    nodes: Any = None,
    **keywords: Any,
) -> tuple[Dataset, FileNetwork | None]:
    """Read a file for fitting `model`, given by name. `keywords` are those of `read`.

    `directed` and `weight` are applied here, so the `Dataset` goes to `fit` with the model
    alone; its `notes` say how the file was read. A matrix's entries are its weights. Under a
    two-sided model, a matrix's rows and columns are the two sides even if it is square.

    The second result is for output: its `to_networkx()` is the graph with all its attributes.
    It is None for "gmm" and "lca", which read a table of measurements or categories. Under "mom"
    that graph has the columns too, which the `Dataset` does not count as nodes.

    >>> import io
    >>> dataset, network = read_dataset(io.BytesIO(b"a,b,2\\nb,c,5\\n"), weight=3)
    >>> dataset.layers[0].counts.toarray().tolist()
    [[0, 2, 0], [2, 0, 5], [0, 5, 0]]
    >>> list(network.to_networkx().edges(data="weight"))
    [('a', 'b', 2), ('b', 'c', 5)]
    """
    nodes = read_node_table(nodes)
    fit_options = Options(
        model,
        keywords.get("weight"),
        keywords.get("directed"),
        weight_model,
        attributes,
        layer,
        nodes=nodes,
    )
    if model in ROW_MODELS:
        fit_options.refuse(f"model={model!r}, which reads every column of a table")
        options, notes = ReadOptions(**keywords), list[str]()
        with _opened(path, options, notes) as (content, format):
            if format == _COLUMNAR:
                return parquet.read_measurements(content, model), None
            if format not in (None, "matrix"):
                raise ValueError(f"model={model!r} clusters the rows of a table, not a graph")
            return read_measurements(content, model, options, notes), None
    if model == "planted" and keywords.get("weight") == "weight":
        keywords["weight"] = None  # It means the weights if there are any.
    network = read_network(path, prefers_two_sides=model in TWO_SIDED_MODELS, **keywords)
    try:
        dataset = network.to_dataset(
            model,
            weight_model=weight_model,
            attributes=attributes,
            layer=layer,
            pattern_only=pattern_only,
            nodes=nodes,
        )
    except ValueError as error:
        if "not bipartite" not in str(error) or network.node_records is not None:
            raise
        hint = f"{option('bipartite', True)} makes sources and targets two kinds of node"
        raise ValueError(f"{error}; {hint}") from None
    return dataset, network


@contextmanager
def _opened(
    path: PathOrStream, options: ReadOptions, notes: list[str]
) -> Iterator[tuple[Any, str | None]]:
    """The text, or the Arrow table, and its format. A ValueError meanwhile names the file."""
    check_format(options.format)
    if isinstance(path, str | os.PathLike):
        name = os.fsdecode(path)
    elif hasattr(path, "read"):
        known = getattr(path, "name", None)
        name = known if isinstance(known, str) else "the input"
    else:
        raise TypeError(f"read takes a path or an open file, not {type(path).__name__}")
    try:
        if isinstance(path, str | os.PathLike) and (parts := parquet.parts_of(path)):
            _refuse(options, *_TEXT_OPTIONS)
            yield parquet.load_parts(parts), _COLUMNAR
            return
        with open_bytes(path) as stream:
            if parquet.has_signature(peek(stream, 8)):
                _refuse(options, *_TEXT_OPTIONS)
                yield parquet.load_table(stream), _COLUMNAR
                return
            head = peek(stream, 4)
            if head == b"\xd0\xcf\x11\xe0":
                raise ValueError("it is an old or protected workbook; save it as xlsx or CSV")
            if head == b"PK\x03\x04":
                options.delimiter = SHEET_DELIMITER
                with sheet_as_text(stream, options.sheet, notes) as text:
                    yield text, options.format
                return
            with open_text(stream, options.encoding, notes) as text:
                format = options.format or find_format(text, name, options)
                _refuse(options, *inapplicable_options(format))
                yield text, format
    except ValueError as error:
        raise ValueError(f"cannot read {name}: {' '.join(str(error).splitlines())}") from None
    except RecursionError:
        raise ValueError(
            f"cannot read {name}: its values nest deeper than the limit of {MAX_NESTING} levels"
        ) from None


def _refuse(options: ReadOptions, *keywords: str) -> None:
    for keyword in keywords:
        if getattr(options, keyword) is not None:
            raise ValueError(f"{option(keyword)} does not apply to it; leave it out")


def _read_content(
    text: Any, format: str | None, options: ReadOptions, notes: list[str]
) -> FileNetwork:
    if format == _COLUMNAR:
        return parquet.read_table(text, options, notes)
    if format is not None and format not in TABLE_FORMATS:
        return read_graph_format(text, format, options, notes)
    layout = find_layout(text, options, notes)
    reader = read_matrix_table if layout.is_matrix else read_edge_list
    network = reader(text, layout, options, notes)
    if options.delimiter is None:
        notes.append(f"Columns are separated by {layout.separators()}.")
    return network
