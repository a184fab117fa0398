"""One method on one graph, in a process of its own. `isolated.py` starts it.

graph-tool runs this file under the system Python, so each method imports its own library.
"""

import json
import os
import random
import resource
import signal
import statistics
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

# A call this short is repeated, up to so many times, and the median is kept.
_SHORT_SECONDS, _MOST_CALLS = 0.5, 5


class Stored(NamedTuple):
    matrix: sp.csr_array
    directed: bool
    two_sided: bool

    @property
    def n_nodes(self) -> int:
        return sum(self.matrix.shape) if self.two_sided else self.matrix.shape[0]

    def edges(self) -> np.ndarray:
        """Each edge once, with the columns of a two-sided matrix numbered after the rows."""
        cells = self.matrix.tocoo() if self.directed or self.two_sided else sp.triu(self.matrix)
        offset = self.matrix.shape[0] if self.two_sided else 0
        return np.column_stack([cells.row, cells.col + offset]).astype(np.int64)


class Method(NamedTuple):
    """`cluster` is the call that is timed; `labels` turns its result into one label a node."""

    version: str
    cluster: Callable[[], Any]
    labels: Callable[[Any], Any]


def _greednet(stored: Stored, seed: int) -> Method:
    import greednet as gn

    return Method(
        gn.__version__,
        lambda: gn.fit(stored.matrix, seed=seed, progress=False),
        lambda result: result.labels,
    )


def _leiden(stored: Stored, seed: int) -> Method:
    import igraph

    graph = igraph.Graph(stored.n_nodes, stored.edges(), directed=stored.directed)

    def cluster() -> Any:
        random.seed(seed)
        return graph.community_leiden(objective_function="modularity")

    return Method(f"igraph {igraph.__version__}", cluster, lambda found: found.membership)


def _plm(stored: Stored, seed: int) -> Method:
    """PLM takes no directions."""
    import networkit

    networkit.setNumberOfThreads(os.cpu_count())
    networkit.setSeed(seed, False)
    ends = np.ascontiguousarray(stored.edges().T, np.uint64)
    graph = networkit.GraphFromCoo((ends[0], ends[1]), n=stored.n_nodes)
    return Method(
        f"NetworKit {networkit.__version__}",
        lambda: networkit.community.PLM(graph, refine=True).run(),
        lambda found: found.getPartition().getVector(),
    )


def _infomap(stored: Stored, seed: int) -> Method:
    import infomap

    # A seed of 0 is refused.
    search = infomap.Infomap(two_level=True, silent=True, seed=seed + 1, directed=stored.directed)
    search.add_links(stored.edges().tolist())

    def labels(_: Any) -> list[int]:
        modules = search.get_modules()
        return [modules.get(node, -node) for node in range(stored.n_nodes)]

    return Method(infomap.__version__, search.run, labels)


def _louvain(stored: Stored, seed: int) -> Method:
    import networkx as nx

    graph = nx.empty_graph(stored.n_nodes, nx.DiGraph if stored.directed else nx.Graph)
    graph.add_edges_from(stored.edges().tolist())

    def labels(communities: list[set[int]]) -> list[int]:
        found = {node: at for at, members in enumerate(communities) for node in members}
        return [found[node] for node in graph]

    return Method(
        f"networkx {nx.__version__}",
        lambda: nx.community.louvain_communities(graph, seed=seed),
        labels,
    )


def _graph_tool(stored: Stored, seed: int) -> Method:
    import graph_tool
    from graph_tool.inference import BlockState, minimize_blockmodel_dl

    graph = graph_tool.Graph(directed=stored.directed)
    graph.add_vertex(stored.n_nodes)
    graph.add_edge_list(stored.edges())
    # A process's first state of a given size takes seconds longer than later ones: that is warm-up.
    BlockState(graph)

    def cluster() -> Any:
        # graph-tool draws from numpy's generator too, and takes a seed of 0 to mean "any".
        np.random.seed(seed)
        graph_tool.seed_rng(seed + 1)
        return minimize_blockmodel_dl(graph)

    return Method(graph_tool.__version__.split()[0], cluster, lambda state: state.get_blocks().a)


METHODS = {
    "greednet": _greednet,
    "leiden": _leiden,
    "plm": _plm,
    "infomap": _infomap,
    "louvain": _louvain,
    "graph-tool": _graph_tool,
}


def _load(path: Path) -> Stored:
    with np.load(path) as file:
        indices = file["indices"]
        entries = np.ones(indices.size, np.int64), indices, file["indptr"]
        matrix = sp.csr_array(entries, shape=tuple(file["shape"]))
        return Stored(matrix, bool(file["directed"]), bool(file["two_sided"]))


def _peak_bytes() -> int:
    """The most resident memory so far. On Linux, getrusage would count the parent's too."""
    with suppress(OSError):
        for line in Path("/proc/self/status").read_text().splitlines():
            if line.startswith("VmHWM"):
                return int(line.split()[1]) * 1024
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def main(name: str, folder: Path, seed: int, cap: float) -> None:
    METHODS[name](_load(folder / "warm_up.npz"), seed).cluster()
    method = METHODS[name](_load(folder / "graph.npz"), seed)
    # Forget the peak of loading, where Linux allows it.
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")
    before, peaks = _peak_bytes(), []
    times: list[float] = []
    while sum(times) < _SHORT_SECONDS and len(times) < _MOST_CALLS:
        # Unhandled, the alarm ends the process even in the middle of compiled code.
        signal.setitimer(signal.ITIMER_REAL, cap)
        start = time.perf_counter()
        found = method.cluster()
        times.append(time.perf_counter() - start)
        signal.setitimer(signal.ITIMER_REAL, 0)
        peaks.append(_peak_bytes())
    np.save(folder / "labels.npy", np.asarray(method.labels(found)))
    measured = {
        "version": method.version,
        "seconds": statistics.median(times),
        "peak_bytes": peaks[0],
        "added_bytes": peaks[0] - before,
    }
    print(json.dumps(measured))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), int(sys.argv[3]), float(sys.argv[4]))
