"""From INPUT to the data of a fit."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from greednet.cli.messages import UsageError
from greednet.core.errors import Option
from greednet.core.options import FILE_OPTIONS, NEEDS
from greednet.datasets._registry import DATASETS
from greednet.io.saving.archive import has_signature

if TYPE_CHECKING:
    import networkx as nx

    from greednet.core.dataset import Dataset

STANDARD_STREAM = "-"
FILE_FLAGS = ("bipartite", "source", "target", "skip_missing", *FILE_OPTIONS)
_READING_FLAGS = ("weight", "directed", "weight_model", "layer", "pattern_only", "signed", "nodes")


class Input(NamedTuple):
    """`graph` builds the graph with all its attributes, which only some outputs need."""

    dataset: Dataset
    graph: Callable[[], nx.Graph] | None


def find_file(options: Namespace) -> Any:
    """The path or stream that INPUT means, or None for a data set. A file of its name wins."""
    if options.input == STANDARD_STREAM:
        if sys.stdin is None:
            raise ValueError("stdin is closed; give a file's name instead of -")
        return getattr(sys.stdin, "buffer", sys.stdin)
    path = os.path.expanduser(options.input)
    if os.path.isfile(path):
        with open(path, "rb") as file:
            if has_signature(file.read(64)):
                raise ValueError(f"{path} is a saved result; use greednet cut or greednet plot")
    elif _data_set_name(options) in DATASETS:
        for flag in FILE_FLAGS:
            if getattr(options, flag) is not None:
                raise UsageError(
                    f"{Option(flag).flag} is for reading a file, and {path} is a data set"
                )
        return None
    elif not os.path.exists(path):
        raise FileNotFoundError(
            f"there is no file {path}, nor a data set of that name ({', '.join(DATASETS)})"
        )
    return path


def _data_set_name(options: Namespace) -> str:
    return options.input.lower().replace("-", "_")


def reading_keywords(options: Namespace) -> dict[str, Any]:
    """The keywords of `ReadOptions` that the flags give."""
    keywords = {name: getattr(options, name, None) for name in (*_READING_FLAGS, *FILE_FLAGS)}
    keywords["attributes"] = dict(getattr(options, "attributes", None) or ()) or None
    if NEEDS[options.model].amounts and not keywords["pattern_only"]:
        keywords["weight"] = keywords["weight"] or "weight"
    return keywords


def read_input(file: Any, options: Namespace) -> Input:
    """Read what `find_file` found."""
    from greednet.data import to_dataset
    from greednet.data.export import to_networkx
    from greednet.data.node_table import describe_nodes
    from greednet.io.reading import read_dataset, read_node_table

    keywords = reading_keywords(options)
    nodes = keywords["nodes"] = read_node_table(keywords["nodes"])
    if file is not None:
        dataset, network = read_dataset(file, options.model, **keywords)
        return Input(dataset, None if network is None else partial(to_networkx, network, nodes))
    graph = DATASETS[_data_set_name(options)].loader()
    dataset = to_dataset(graph, options.model, **keywords)
    if nodes is not None:
        describe_nodes(graph, nodes, may_add=dataset.sides is None)
    return Input(dataset, lambda: graph)


def saved_graph(dataset: Dataset) -> nx.Graph:
    """The graph as a result holds it: node metadata, and the edges' weights and layers."""
    import networkx as nx
    from scipy.sparse import triu

    graph = nx.MultiDiGraph() if dataset.directed else nx.MultiGraph()
    nodes, columns = dataset.nodes, dict(dataset.metadata)
    if dataset.sides is not None:
        columns.setdefault("bipartite", dataset.sides.tolist())
    for at, node in enumerate(nodes):
        graph.add_node(node)
        graph.nodes[node].update((k, v[at]) for k, v in columns.items() if v[at] is not None)
    layers = dataset.layers
    if dataset.negative is not None:
        layers = (replace(layers[0], counts=layers[0].counts - dataset.negative),)
    has_counts = any((layer.counts.data != 1).any() for layer in layers)
    for layer in layers:
        if layer.weights is None:
            counts = (layer.counts if dataset.directed else triu(layer.counts)).tocoo()
            arrays = counts.row, counts.col, counts.data
        else:
            arrays = layer.weights.sources, layer.weights.targets, layer.weights.values
        named = {} if layer.name is None else {"layer": layer.name}
        for source, target, value in zip(*(array.tolist() for array in arrays), strict=True):
            weight = {"weight": value} if has_counts or layer.weights else {}
            graph.add_edge(nodes[source], nodes[target], **weight, **named)
    if any(key > 0 for *_, key in graph.edges(keys=True)):
        return graph
    return nx.DiGraph(graph) if dataset.directed else nx.Graph(graph)
