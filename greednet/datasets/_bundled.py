"""The three networks that ship with the package."""

from __future__ import annotations

import json
from importlib.resources import files
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import networkx as nx


def load_books() -> nx.Graph:
    """Books on US politics, linked when Amazon's customers often bought both.

    Nodes are titles. Their attribute "group" is "liberal", "neutral" or "conservative".
    Compiled by V. Krebs and labelled by M. Newman.

    >>> G = load_books()
    >>> print(G)
    Graph named 'books' with 105 nodes and 441 edges
    >>> G.nodes["Bush vs. the Beltway"]
    {'group': 'conservative'}
    """
    return _read("books")


def load_football() -> nx.Graph:
    """US college football teams, linked when they met in the regular season of 2000.

    Nodes are colleges. Their attribute "group" is one of 12 conferences.
    From Girvan and Newman (2002).

    >>> G = load_football()
    >>> print(G)
    Graph named 'football' with 115 nodes and 613 edges
    >>> G.nodes["Iowa"]
    {'group': 'Big Ten'}
    """
    return _read("football")


def load_blogs() -> nx.DiGraph:
    """Hyperlinks between blogs on US politics around the 2004 election.

    Nodes are addresses. Their attribute "group" is "liberal" or "conservative". This is the
    largest weak component of Adamic and Glance (2005), with repeated links counted once.

    >>> G = load_blogs()
    >>> print(G)
    DiGraph named 'blogs' with 1222 nodes and 19024 edges
    >>> G.nodes["dailykos.com"]
    {'group': 'liberal'}
    """
    return _read("blogs")


def _read(name: str) -> nx.Graph:
    import networkx as nx

    stored = json.loads((files("greednet.datasets") / "data" / f"{name}.json").read_bytes())
    records = stored["nodes"]
    graph = nx.DiGraph(name=name) if stored["directed"] else nx.Graph(name=name)
    graph.add_nodes_from((node, {"group": group}) for node, group, _ in records)
    nodes = list(graph)
    graph.add_edges_from((node, nodes[i]) for node, _, targets in records for i in targets)
    return graph
