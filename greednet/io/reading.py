"""From a path or a stream to a networkx graph, or straight to the data of a fit."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from io import TextIOBase
from typing import TYPE_CHECKING, Any

from greednet.core.errors import EmptyInputError, FileOption, InputError, Phrase, message_of
from greednet.core.limits import MAX_NESTING
from greednet.core.options import FILE_OPTIONS, TABLE_FORMATS, ReadOptions
from greednet.data.arrays import edge_index_table
from greednet.data.convert import as_network, make_dataset, network_dataset, settle
from greednet.data.export import to_networkx
from greednet.data.frames import FrameTable, Table
from greednet.data.matrices import named_matrix
from greednet.data.network import Matrix, Network
from greednet.data.node_table import NodeTable, as_node_table
from greednet.data.sides import settle_sides
from greednet.data.single_cell import with_neighbours
from greednet.io.formats import parquet
from greednet.io.formats.arrays import SavedArray, array_format, load_array
from greednet.io.formats.delimited.edge_list import read_edge_list
from greednet.io.formats.delimited.layout import find_layout
from greednet.io.formats.delimited.matrix import read_matrix_table
from greednet.io.formats.delimited.variables import read_measurements, read_node_rows
from greednet.io.formats.registry import (
    check_format,
    find_format,
    inapplicable_options,
    read_graph_format,
)
from greednet.io.formats.workbook import SHEET_DELIMITER, sheet_as_text
from greednet.io.source import PathOrStream, Source, open_source, open_text, peek

if TYPE_CHECKING:
    import networkx as nx

    from greednet.core.dataset import Dataset

_TEXT_OPTIONS = ("header", "delimiter", "decimal", "comments", "sheet")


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
    member: str | None = None,
    nodes: Any = None,
    skip_missing: bool = False,
) -> nx.Graph:
    """Read a graph file as a networkx graph.

    Edge lists and matrices in CSV, TSV, spaced text, xlsx or Parquet are read, as are GML, GraphML,
    GEXF, Pajek and other graph formats, and the arrays of numpy, scipy and MATLAB. Each may be
    compressed with gzip, bzip2 or xz, or lie in a zip or tar archive.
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
        A character, several such as "::", "tab", or "space" for any run of spaces and tabs.
    decimal
        "." or ",".
    comments
        The characters that begin a comment line; "" if there are none.
    encoding
        Needed only for text that is not UTF-8, UTF-16 or Windows-1252.
    sheet
        A workbook's sheet, by name or counted from 1.
    member
        Which file of an archive to read, or which array of a .npz or .mat file.
    nodes
        A file or frame with a row for each node. It is joined by the column that holds the
        nodes' ids, and adds node attributes and the nodes that have no edges.
    skip_missing
        Skip the rows of an edge list that lack an end, and count them. Otherwise they are an error.

    Returns
    -------
    networkx.Graph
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
    keywords = {name: value for name, value in locals().items() if name != "path"}
    options = ReadOptions.of(**keywords)
    with _opened(path, options) as opened:
        network = settle(_parse(*opened), options)
        if nodes is None:
            return to_networkx(network)
    return to_networkx(network, read_node_table(nodes))


class ReadNetwork(Network):
    """A file's network with its sides and direction settled, as `read_network` returns it."""

    def to_networkx(self) -> nx.Graph:
        """The graph that `read` returns."""
        return to_networkx(self)

    def to_dataset(self, model: str = "auto", **keywords: Any) -> Dataset:
        """The data for a fit. `keywords` are such as `weight_model`, `layer` and `attributes`."""
        options = ReadOptions.of(model, **keywords)
        options = replace(
            options, weight=self.weight or ("weight" if options.needs.amounts else None)
        )
        network = as_network(replace(self, notes=list(self.notes)), options)
        network.sides = None if options.needs.sides == 1 else network.sides
        if options.needs.sides == 2:
            settle_sides(network, options)
        return network_dataset(network, options, is_settled=True)


def read_network(path: PathOrStream, **keywords: Any) -> ReadNetwork:
    """Read a graph file into index arrays. The keywords and errors are those of `read`.

    >>> import io
    >>> network = read_network(io.BytesIO(b"10 20\\n20 30\\n"), directed=True)
    >>> network.nodes, network.sources.tolist(), network.targets.tolist()
    ([10, 20, 30], [0, 1], [1, 2])
    """
    options = ReadOptions.of(**keywords)
    with _opened(path, options) as opened:
        return ReadNetwork(**vars(settle(_parse(*opened), options)))


def read_edges(data: Any, options: ReadOptions) -> Network:
    """The edges in a file or in any other data, before their sides and direction are settled."""
    if not is_file(data):
        return as_network(data, replace(options, lists_edges=True))
    with _opened(data, options) as opened:
        return _parse(*opened)


def read_dataset(
    path: PathOrStream, model: str = "auto", **keywords: Any
) -> tuple[Dataset, Network | None]:
    """Read a file for `model`, with the keywords of `ReadOptions`.

    The network has every attribute, for writing the graph out again. It is None for a model that
    reads a table of measurements or categories.

    >>> import io
    >>> dataset, _ = read_dataset(io.BytesIO(b"a,b,2\\nb,c,5\\n"), weight=3)
    >>> dataset.layers[0].counts.toarray().tolist()
    [[0, 2, 0], [2, 0, 5], [0, 5, 0]]
    """
    options = ReadOptions.of(model, **keywords)
    options = replace(options, nodes=read_node_table(options.nodes))
    with _opened(path, options) as (content, options, notes):
        if options.needs.reads_every_column:
            if options.format not in (None, "matrix"):
                raise InputError(options.needs.option, " clusters the rows of a table, not a graph")
            table = content.array if isinstance(content, SavedArray) else content
            if isinstance(table, TextIOBase):
                table = read_measurements(content, options, notes)
            dataset = make_dataset(table, options)
            return replace(dataset, notes=(*notes, *dataset.notes)), None
        network = settle(_parse(content, options, notes), options)
    return network_dataset(network, options, is_settled=True), network


def read_data(
    data: Any,
    model: str,
    *,
    row_names: Any = None,
    column_names: Any = None,
    obsp: str | None = None,
    **keywords: Any,
) -> tuple[Any, Dataset]:
    """What `fit`, `icl` and `detect` share: `data` under the names given for it, and its `Dataset`.

    `keywords` are those of `ReadOptions`. `data` and `nodes` may be paths.
    """
    if obsp is not None:
        data = with_neighbours(data, obsp)
    if row_names is not None or column_names is not None:
        data = named_matrix(data, row_names, column_names)
    if isinstance(data, str | os.PathLike):
        try:
            dataset = read_dataset(data, model, **keywords)[0]
        except InputError as error:
            names = [option.name for option in error.options if option.name in FILE_OPTIONS]
            if not names:
                raise
            hint = f". In Python, give {names[0]}= to greednet.read and pass the graph it returns"
            raise InputError(message_of(error), Phrase(hint)) from None
    else:
        nodes = read_node_table(keywords.get("nodes"))
        dataset = make_dataset(data, ReadOptions.of(model, **{**keywords, "nodes": nodes}))
    return data, dataset if dataset is data else dataset.read_with({**keywords, "obsp": obsp})


def read_node_table(nodes: Any) -> NodeTable | None:
    """`nodes=` in any of its forms, a file's path among them."""
    if not isinstance(nodes, str | os.PathLike):
        return None if nodes is None else as_node_table(nodes)
    with _opened(nodes, ReadOptions(), is_table=True) as (content, options, _):
        if isinstance(content, FrameTable):
            return as_node_table(content)
        if options.format is not None or isinstance(content, SavedArray):
            kind = options.format or "numpy or MATLAB"
            raise ValueError(f"it is a {kind} file, and a table of nodes is CSV, xlsx or Parquet")
        return read_node_rows(content, options)


def read_feature_file(path: PathOrStream) -> Any:
    """The table or the matrix in a file, in a form that `read_features` takes."""
    with _opened(path, ReadOptions(), is_table=True) as (content, options, notes):
        if isinstance(content, FrameTable):
            return content.native
        if isinstance(content, SavedArray) and not isinstance(content.array, Table):
            return content.array
        if options.format == "mtx":
            seen = read_graph_format(content, "mtx", options, notes)
            assert isinstance(seen, Matrix)
            return seen.values
        if options.format is not None or isinstance(content, SavedArray):
            raise ValueError("features are a table, or one matrix of numpy, scipy or MATLAB")
        return read_node_rows(content, options)


def is_file(data: Any) -> bool:
    return isinstance(data, str | os.PathLike) or hasattr(type(data), "read")


@contextmanager
def _opened(
    path: PathOrStream, options: ReadOptions, is_table: bool = False
) -> Iterator[tuple[Any, ReadOptions, list[str]]]:
    """The text or the table in a file, `options` with its format, and the notes so far.

    Any ValueError meanwhile names the file. With `is_table`, no format is guessed from the shape.
    """
    check_format(options.format)
    if isinstance(path, str | os.PathLike):
        name = os.fsdecode(path)
    elif hasattr(path, "read"):
        known = getattr(path, "name", None)
        name = known if isinstance(known, str) else "the input"
    else:
        raise TypeError(f"read takes a path or an open file, not {type(path).__name__}")
    notes: list[str] = []
    try:
        if isinstance(path, str | os.PathLike) and os.path.isdir(os.path.expanduser(path)):
            _refuse(options, *_TEXT_OPTIONS, "member")
            yield FrameTable(parquet.load_folder(path), is_file=True), options, notes
            return
        with (
            open_source(path, name, options.member) as source,
            _content(source, options, notes, is_table) as (content, options),
        ):
            yield content, options, notes
    except ValueError as error:
        said = (" ".join(p.split("\n")) if type(p) is str else p for p in message_of(error).parts)
        kind = type(error) if isinstance(error, InputError) else InputError
        raise kind(f"cannot read {name}: ", *said) from None
    except RecursionError:
        raise ValueError(
            f"cannot read {name}: its values nest deeper than the limit of {MAX_NESTING} levels"
        ) from None


@contextmanager
def _content(
    source: Source, options: ReadOptions, notes: list[str], is_table: bool
) -> Iterator[tuple[Any, ReadOptions]]:
    """What is in an unpacked file, and `options` with its format."""
    stream, member, kind = source.stream, options.member, array_format(source)
    if source.is_member:
        notes.append(f"Read {source.name!r} from the archive.")
        member = None if source.name.endswith(member or "") else member
    if member is not None and kind in (None, "npy"):
        _refuse(options, "member")
    if kind is not None:
        _refuse(options, *_TEXT_OPTIONS)
        yield SavedArray(load_array(source, member, notes), kind == "mat"), options
    elif parquet.has_signature(peek(stream, 8)):
        _refuse(options, *_TEXT_OPTIONS)
        yield FrameTable(parquet.load_table(stream), is_file=True), options
    elif source.is_workbook:
        with sheet_as_text(stream, options.sheet, notes) as text:
            yield text, replace(options, delimiter=SHEET_DELIMITER)
    else:
        with open_text(stream, options.encoding, notes) as text:
            hints = replace(options, header=True) if is_table else options
            format = options.format or find_format(text, source.name, hints)
            _refuse(options, *inapplicable_options(format))
            yield text, replace(options, format=format)


def _refuse(options: ReadOptions, *keywords: str) -> None:
    for keyword in keywords:
        if getattr(options, keyword) is not None:
            raise InputError(FileOption(keyword), " does not apply to it; leave it out")


def _parse(content: Any, options: ReadOptions, notes: list[str]) -> Network:
    """Hand the content to the parser of its format, and make a network of what that saw."""
    seen: Network | Matrix
    if isinstance(content, FrameTable):
        if not content.n_rows or len(content.names) < 2:
            raise EmptyInputError("it holds no edges: it has no rows, or only one column")
        return _with_notes(as_network(content, options), notes)
    if isinstance(content, SavedArray):
        return _with_notes(as_network(content.seen(options), options), notes)
    if options.format is not None and options.format not in TABLE_FORMATS:
        seen = read_graph_format(content, options.format, options, notes)
    else:
        layout = find_layout(content, options, notes)
        if options.delimiter is None and layout.dialect.delimiter != ",":
            notes.append(f"Columns are separated by {layout.separators()}.")
        if layout.edge_index is not None:
            return as_network(edge_index_table(layout.edge_index), options)
        seen = (read_matrix_table if layout.is_matrix else read_edge_list)(
            content, layout, options, notes
        )
    return as_network(seen, options)


def _with_notes(network: Network, notes: list[str]) -> Network:
    network.notes[:0] = notes
    return network
