"""Time the reading of a networkx graph and of a CSR matrix for `detect`, beside bare passes.

    python benchmarks/reading.py [--edges 500000]

The graph is random, with a node for every ten edges. Times are the best of five, in CPU seconds.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial

import networkx as nx
import numpy as np

from greednet.data import to_dataset


def seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(5):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def visit(graph: nx.Graph) -> None:
    for _, neighbours in graph.adjacency():
        for _ in neighbours.items():
            pass


def visit_weights(graph: nx.Graph) -> None:
    for _, neighbours in graph.adjacency():
        for _, attributes in neighbours.items():
            attributes.get("weight", 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--edges", type=int, default=500_000)
    n_edges = parser.parse_args().edges
    pairs = np.random.default_rng(0).integers(0, n_edges // 10, (n_edges, 2)).tolist()
    read = partial(to_dataset, model="planted", weight="weight")
    print("| Graph | Seconds | Over an empty pass | Over a pass for weights | CSR, over a copy |")
    print("| --- " * 5 + "|")
    for name, spell, attributes in (
        ("Numbers", int, {}),
        ("Names", "user_{}".format, {}),
        ("Weighted", int, {"weight": 2.5}),
    ):
        graph = nx.Graph()
        graph.add_edges_from(((spell(u), spell(v)) for u, v in pairs), **attributes)
        matrix = nx.to_scipy_sparse_array(graph)
        taken = seconds(partial(read, graph))
        ratios = [taken / seconds(partial(bare, graph)) for bare in (visit, visit_weights)]
        ratios.append(seconds(partial(read, matrix)) / seconds(matrix.copy))
        print(f"| {name} | {taken:.2f} | {' | '.join(f'{ratio:.2f}' for ratio in ratios)} |")


if __name__ == "__main__":
    main()
