"""The graph whose nodes are a result's clusters."""

import networkx as nx
import numpy as np

from .clustering import Clustering


def block_graph(result: Clustering) -> nx.Graph:
    data = result._criterion.dataset
    if not data.layers:
        raise ValueError(
            f"a {result.model.title} has no edges between clusters; see result.block_counts instead"
        )
    kinds = (nx.MultiGraph, nx.MultiDiGraph) if result.layers else (nx.Graph, nx.DiGraph)
    graph = kinds[data.directed]()
    for cluster, size in enumerate(result.sizes.tolist()):
        graph.add_node(cluster, size=size)
        if data.sides is not None:
            graph.nodes[cluster]["bipartite"] = int(result._partition.cluster_sides[cluster])
    for layer, counts, pairs in zip(data.layers, *result._block_tables, strict=True):
        offset = result.n_clusters - counts.shape[1]
        key = {"key": layer.name} if result.layers else {}
        for one, other in np.argwhere(counts).tolist():
            count = counts.item(one, other)
            density = count / pairs.item(one, other)
            graph.add_edge(one, offset + other, **key, weight=count, density=density)
    return graph
