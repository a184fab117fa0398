"""The time and the criterion of `update` against a fresh run, with 1% of the edges changed.

    python benchmarks/update.py [--quick]

Times are the mean CPU time of three runs on one thread, reading the data included.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial

import graphs
import networkx as nx
import numpy as np
import scipy.sparse as sp

import greednet as gn

# The finder, the form of the data, nodes, groups, and the share of edges between groups.
SETTINGS = [
    (gn.detect, "matrix", 2_000, 20, 0.3),
    (gn.detect, "networkx", 2_000, 20, 0.3),
    (gn.detect, "matrix", 20_000, 100, 0.3),
    (gn.detect, "networkx", 20_000, 100, 0.3),
    (gn.detect, "matrix", 20_000, 100, 0.6),
    (gn.fit, "matrix", 2_000, 12, 0.3),
    (gn.fit, "networkx", 2_000, 12, 0.3),
    (gn.fit, "matrix", 20_000, 28, 0.5),
    (gn.detect, "matrix", 200_000, 1000, 0.3),
]


def rewired(matrix: sp.csr_array, share: float, rng: np.random.Generator) -> sp.csr_array:
    """`matrix` with the `share` of its edges moved to random pairs."""
    edges = sp.triu(matrix).tocoo()
    ends, moved = np.array([edges.row, edges.col]), rng.random(edges.nnz) < share
    ends[:, moved] = rng.integers(matrix.shape[0], size=(2, moved.sum()))
    ends = ends[:, ends[0] != ends[1]]
    upper = sp.csr_array((np.ones(ends.shape[1]), tuple(ends)), matrix.shape)
    return (upper + upper.T).astype(bool).astype(matrix.dtype)


def timed(run: Callable[..., gn.Clustering], repeats: int) -> tuple[float, float]:
    """The mean CPU time over seeds, and the mean criterion."""
    run(seed=repeats, n_jobs=1)
    start = time.process_time()
    values = [run(seed=seed, n_jobs=1).icl for seed in range(repeats)]
    return (time.process_time() - start) / repeats, float(np.mean(values))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="leave out the two largest")
    print("Finder | Data | Nodes | Mixing | Fresh, s | Update, s | Ratio | Update less fresh, nats")
    for find, form, n, k, mixing in SETTINGS[: -2 if parser.parse_args().quick else None]:
        old = graphs.planted("assortative", n, n_groups=k, mixing=mixing).matrix
        new = rewired(old, 0.01, np.random.default_rng(0))
        if form == "networkx":
            old, new = (
                nx.from_edgelist(zip(*sp.triu(m).nonzero(), strict=True)) for m in (old, new)
            )
        fresh, best = timed(partial(find, new), 3)
        update, value = timed(partial(find(old, seed=9).update, new), 3)
        figures = f"{fresh:.3f} | {update:.3f} | {update / fresh:.2f} | {value - best:+.1f}"
        print(find.__name__, form, f"{n:,}", mixing, figures, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
