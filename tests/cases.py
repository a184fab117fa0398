"""Small random data sets that between them use every term of the ICL."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd

from greednet.core.hierarchy import Numbering
from greednet.result import as_result, solution_of


def random_multigraph(rng, n, directed, bipartite=False):
    """With loops, parallel edges, an isolated node, weights, layers and patchy attributes."""
    G = nx.MultiDiGraph() if directed else nx.MultiGraph()
    for node in range(n):
        G.add_node(node, **({"bipartite": node % 2} if bipartite else {}))
        if node % 5:
            G.nodes[node].update(colour=str(rng.choice(list("rgb"))), age=rng.normal(40, 9))
    for u, v in rng.integers(n - 1, size=(4 * n, 2)).tolist():
        if not bipartite or (u + v) % 2:
            kind = "ab"[G.number_of_edges() % 2]
            G.add_edge(u, v, w=rng.lognormal(), count=int(rng.integers(1, 9)), kind=kind)
    return G


def _graph(directed, bipartite=False, /, **options):
    return lambda rng, n: (random_multigraph(rng, n, directed, bipartite), options)


def _survey(rng, n):
    return pd.DataFrame(rng.choice(np.array(["x", "y", "z", None]), (n, 4))), {"model": "lca"}


_WEIGHTED = {"weight": "w", "weight_model": "lognormal"}
_EVERYTHING = {**_WEIGHTED, "layer": "kind", "attributes": ["colour", "age"]}

CASES = {
    "dcsbm": _graph(False),
    "dcsbm directed": _graph(True),
    "dcsbm both ways": _graph(False, directed=True),
    "ranks": _graph(False, weight="count", weight_model="ranks"),
    "ranks directed sbm": _graph(True, model="sbm", weight="w", weight_model="ranks"),
    "dcsbm counts": _graph(True, weight="count"),
    "sbm": _graph(False, model="sbm"),
    "sbm directed": _graph(True, model="sbm"),
    "sbm both ways": _graph(False, model="sbm", directed=True),
    "dclbm": _graph(False, True),
    "lbm": _graph(False, True, model="lbm"),
    "mom": lambda rng, n: (rng.poisson(0.8, (n, 7)), {"model": "mom"}),
    "lca": _survey,
    "gmm": lambda rng, n: (rng.normal(size=(n, 4)) ** 3, {"model": "gmm"}),
    "normal weights": _graph(False, weight="w", weight_model="normal"),
    "weights both ways": _graph(False, directed=True, **_WEIGHTED),
    "sbm weights": _graph(False, model="sbm", **_WEIGHTED),
    "attributes": _graph(False, attributes=["colour", "age"]),
    "layers": _graph(True, layer="kind"),
    "everything": _graph(False, **_EVERYTHING),
    "everything directed": _graph(True, **_EVERYTHING),
    "everything two-sided": _graph(False, True, **_EVERYTHING),
}


def numbered(result, numbers, unused):
    """`result` as if updates had left its leaves with these numbers."""
    return as_result(replace(solution_of(result), numbering=Numbering(np.array(numbers), unused)))
