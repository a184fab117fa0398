"""The graph whose nodes are a result's clusters."""

from __future__ import annotations

from typing import TYPE_CHECKING

import networkx as nx

from greednet.blocks.models.blocks import sum_edges
from greednet.result.blocks import node_pairs

if TYPE_CHECKING:
    from greednet.result.clustering import Clustering


def block_graph(result: Clustering) -> nx.Graph:
    data, partition = result._criterion.dataset, result._partition
    if not data.layers:
        raise ValueError(
            f"a {result.model.title} has no edges between clusters; see result.block_counts instead"
        )
    kinds = (nx.MultiGraph, nx.MultiDiGraph) if result.layers else (nx.Graph, nx.DiGraph)
    graph = kinds[data.directed]()
    labels = result.cluster_labels.tolist()
    for cluster, size in enumerate(result.sizes.tolist()):
        graph.add_node(labels[cluster], size=size)
        if partition.sides is not None:
            graph.nodes[labels[cluster]]["bipartite"] = int(partition.cluster_sides[cluster])
    for layer, term in zip(data.layers, result._criterion.blocks, strict=True):
        edges = sum_edges(partition, term.counts, term.directed).sorted_indices().tocoo()
        densities = edges.data / node_pairs(term, partition, edges.row, edges.col)
        key = {"key": layer.name} if result.layers else {}
        for one, other, count, density in zip(
            *(column.tolist() for column in (edges.row, edges.col, edges.data, densities)),
            strict=True,
        ):
            graph.add_edge(labels[one], labels[other], **key, weight=count, density=density)
    return graph
