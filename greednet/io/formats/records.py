"""What the graph formats share: nodes and edges as records, on their way to a `Network`."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from greednet.core.errors import counted, excerpt
from greednet.core.options import ReadOptions
from greednet.data.network import Network, Record, Records
from greednet.data.tables.names import typed_names

Edge = tuple[Any, Any, Record]


def from_records(nodes: dict[Any, Record], edges: Iterable[Edge], notes: list[str]) -> Network:
    """A network from attributes by node id, and edges between those ids."""
    edges = list(edges)
    position = {node: index for index, node in enumerate(nodes)}
    ends = [position.setdefault(end, len(position)) for edge in edges for end in edge[:2]]
    if nodes and (unlisted := list(position)[len(nodes) :]):
        notes.append(
            f"Added {counted(len(unlisted), 'node')} that only edges mention, such as "
            f"{excerpt(unlisted[0])}."
        )
    indices = np.array(ends, np.int32)
    network = Network(list(position), indices[0::2], indices[1::2], is_file=True, notes=notes)
    network.node_columns = Records([nodes.get(node, {}) for node in position])
    network.columns = Records([record for _, _, record in edges])
    return network


def node_records(network: Network) -> Sequence[Record]:
    """The dicts that `from_records` was given, for a parser to amend."""
    assert isinstance(network.node_columns, Records)
    return network.node_columns.records


def name_by_labels(network: Network) -> None:
    """Let labels name the nodes if each node has one of its own; else the ids stay."""
    records = node_records(network)
    labels = [record.get("label") for record in records]
    if all(isinstance(label, str | int | float) and label != "" for label in labels):
        names = [str(label) for label in labels]
        if len(set(names)) == len(names):
            network.nodes = typed_names(names)
            for record in records:
                del record["label"]
            return
    if any(label is not None for label in labels):
        network.notes.append(
            "Some labels are missing or repeated, so nodes are named by their ids and keep "
            "'label' as an attribute."
        )


def from_names(names: Iterable[str], edges: list[Edge], notes: list[str]) -> Network:
    """A network whose nodes are known by their text alone. `names` holds them all, in order."""
    network = from_records({name: {} for name in names}, edges, notes)
    network.nodes = typed_names(network.nodes)
    return network


def fill_weights(edges: list[Edge], options: ReadOptions) -> None:
    """An omitted weight is 1, once any edge has a weight or the user asks for them."""
    if _asks_for_weight(options) or any("weight" in record for *_, record in edges):
        for *_, record in edges:
            record.setdefault("weight", 1)


def _asks_for_weight(options: ReadOptions) -> bool:
    return str(options.named_weight).lower() == "weight"


def _take_id(record: Any, key: str, what: str) -> Hashable:
    def hashable(value: Any) -> Hashable:
        if value is None or isinstance(value, dict):
            raise ValueError(f"{what} has no usable {key!r}; give it a number or a name")
        return tuple(map(hashable, value)) if isinstance(value, list) else value

    return hashable(record.pop(key, None) if isinstance(record, dict) else None)


def nodes_by_id(nodes: list[Any], key: str) -> dict[Hashable, Record]:
    """Records by the id that they held under `key`."""
    by_id: dict[Hashable, Record] = {}
    for number, record in enumerate(nodes, 1):
        node = _take_id(record, key, f"node number {number}")
        if by_id.setdefault(node, record) != record:
            raise ValueError(f"two nodes have the {key} {excerpt(node)}; give each its own")
    return by_id


def edges_with_ends(edges: list[Any], keyed: bool) -> list[Edge]:
    """Records with their "source" and "target" taken out. `keyed` is for a multigraph's."""
    triples = []
    for number, record in enumerate(edges, 1):
        if isinstance(record, list) and len(record) == 2:
            record = dict(zip(("source", "target"), record, strict=True))
        source, target = (
            _take_id(record, e, f"edge number {number}") for e in ("source", "target")
        )
        if keyed and isinstance(record.get("key"), int):
            del record["key"]  # networkx's own numbering of parallel edges
        triples.append((source, target, record))
    return triples
