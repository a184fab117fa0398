"""Cutting a table of timed edges into snapshots. The table is judged once, as a whole."""

import os
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from greednet.analysis.change.periods import periods
from greednet.api.reading import read_data
from greednet.core.dataset import Dataset
from greednet.data.convert import _finish
from greednet.data.edge_tables import Edges, read_edge_table
from greednet.data.frames import Frame, is_any_frame
from greednet.data.network import TWO_SIDED_MODELS, Options
from greednet.data.objects import first_few, is_frame, is_networkx
from greednet.data.table_kinds import edges_or_matrix
from greednet.data.tables.headers import find_name
from greednet.io.network import FileNetwork
from greednet.io.reading import read_network, read_node_table

Snapshots = Iterator[tuple[Hashable, Dataset]]
_FOR_THE_DATASET = ("weight_model", "attributes", "layer", "pattern_only", "nodes")


def timed_snapshots(
    table: Any, model: str, time: Hashable, every: Any, reading: Mapping[str, Any]
) -> Snapshots:
    """Each period's start and data. For a file, `reading` may have the keywords of `read`."""
    if str(time) in (str(reading.get(name)) for name in ("weight", "layer", "source", "target")):
        raise ValueError(f"the column {time!r} holds the times, and cannot be used otherwise too")
    options = {name: value for name, value in reading.items() if value is not None}
    cut = partial(_rows_by_period, every=every, dayfirst=options.pop("dayfirst", None))
    options["nodes"] = read_node_table(options.get("nodes"))
    if isinstance(table, str | os.PathLike) or hasattr(type(table), "read"):
        found = _of_file(table, model, time, cut, options)
    elif is_networkx(table):
        found = _of_graph(
            table, model, time, cut, {k: v for k, v in reading.items() if k != "dayfirst"}
        )
    elif is_any_frame(table):
        found = _of_frame(Frame(table), time, cut, Options(model, **options))
    else:
        raise TypeError(
            "time= names a column of a frame or a file, or an edge attribute of a networkx graph, "
            f"and this is a {type(table).__name__}; a list or dict of graphs needs no time="
        )
    return ((start, dataset.read_with(reading)) for start, dataset in found)


def _rows_by_period(
    times: Any, every: Any, dayfirst: bool | None
) -> Iterator[tuple[Hashable, np.ndarray]]:
    starts, indices = periods(times, every, dayfirst)
    rows = np.split(indices.argsort(kind="stable"), np.bincount(indices).cumsum()[:-1])
    return zip(starts, rows, strict=True)


def _of_graph(
    graph: Any, model: str, time: Hashable, cut: Any, reading: Mapping[str, Any]
) -> Snapshots:
    edges = list(graph.edges(data=True))
    times = np.fromiter((record.get(time) for *_, record in edges), object, len(edges))
    if edges and all(moment is None for moment in times):
        raise ValueError(
            f"time={time!r} names no edge attribute; there are: {first_few(edges[0][2]) or 'none'}"
        )
    for start, rows in cut(times):
        part = type(graph)()
        part.add_edges_from(edges[row] for row in rows.tolist())
        part.add_nodes_from([(node, graph.nodes[node]) for node in part])
        yield start, read_data(part, model, **reading)[1]


def _of_frame(frame: Frame, time: Hashable, cut: Any, options: Options) -> Snapshots:
    names = frame.names
    at = names.index(time) if time in names else find_name(str(time), list(map(str, names)))
    if at is None:
        raise ValueError(f"time={time!r} names no column; there are: {first_few(names)}")
    native = frame.native
    times = native.iloc[:, at] if is_frame(native) else native[names[at]]
    # Without the times, which could pass for nodes.
    others = [column for column in range(len(names)) if column != at]
    if options.source is None:
        native = (
            native.iloc[:, others]
            if is_frame(native)
            else native.select([names[c] for c in others])
        )
    edges = edges_or_matrix(native, options)
    if not isinstance(edges, Edges):
        raise ValueError(
            "name the columns that hold the ends of the edges, with source= and target="
        )
    whole = read_edge_table(edges, options)
    if whole.sides is not None:
        edges = edges._replace(are_two_kinds=True)
    columns = [edges.column(column) for column in range(len(edges.names))]
    for start, rows in cut(times):
        part = edges._replace(column=lambda at, rows=rows: columns[at].take(rows), n_rows=rows.size)  # type: ignore[misc]
        network = read_edge_table(part, options)
        if whole.sides is not None and isinstance(whole.nodes[0], tuple):
            network = _tagged_like(network, whole)
        yield start, _finish(network, options)


def _tagged_like(network: Any, whole: Any) -> Any:
    """Ids that clash between the sides anywhere in the table have their side's tag throughout."""
    if network.nodes[0] in whole.nodes:
        return network
    tags = np.where(network.sides, "column", "row").tolist()
    return replace(network, nodes=list(zip(tags, network.nodes, strict=True)))


def _of_file(path: Any, model: str, time: Hashable, cut: Any, options: dict[str, Any]) -> Snapshots:
    settings = {name: options.pop(name) for name in _FOR_THE_DATASET if name in options}
    if model == "planted" and options.get("weight") == "weight":
        del options["weight"]  # It means the weights if there are any.
    network = read_network(path, prefers_two_sides=model in TWO_SIDED_MODELS, **options)
    numbered = f"column_{time}"
    name = numbered if numbered in network.columns else network.edge_attribute("time", time)
    if network.edge_records is None:
        times = network.columns.pop(name)
        unused = f"{name.replace('column_', 'Column ')} is not taken for a weight"
        network.notes = [note for note in network.notes if not note.startswith(unused)]
    else:
        times = np.array([record.get(name) for record in network.edge_records], object)
    for start, rows in cut(times):
        yield start, _part(network, rows).to_dataset(model, **settings)


def _part(network: FileNetwork, rows: np.ndarray) -> FileNetwork:
    """These edges, and only their nodes."""
    part = replace(network)
    part.take(rows)
    used, ends = np.unique(np.append(part.sources, part.targets), return_inverse=True)
    part.sources, part.targets = ends.astype(np.int32).reshape(2, -1)
    part.nodes = [network.nodes[at] for at in used.tolist()]
    if network.sides is not None:
        part.sides = network.sides[used]
    if network.node_records is not None:
        part.node_records = [network.node_records[at] for at in used.tolist()]
    return part
