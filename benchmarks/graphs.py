"""The graphs of the benchmarks: five planted kinds of any size, the paper's six, and four more."""

import os
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pooch
import scipy.sparse as sp

from greednet import datasets

SYSTEM_PYTHON = "/usr/bin/python3"
PAPER = ("books", "football", "jazz", "blogs", "jazz_bands", "french_parliament")
REAL = ("email-Enron", "cond-mat-2005", "as-22july06", "pgp-strong-2009")

DEGREE_EXPONENT = 2.5
SIZE_RATIO = 4  # of the largest community to the smallest
ROW_SHARE = 0.6  # unequal sides, so that the matrix cannot be taken for a square graph


@dataclass(frozen=True)
class Graph:
    """A simple graph. A two-sided `matrix` is rows by columns, and `labels` has the rows first."""

    name: str
    matrix: sp.csr_array
    directed: bool
    two_sided: bool
    labels: np.ndarray | None

    @property
    def n_nodes(self) -> int:
        return sum(self.matrix.shape) if self.two_sided else self.matrix.shape[0]

    @property
    def n_edges(self) -> int:
        return self.matrix.nnz if self.directed or self.two_sided else self.matrix.nnz // 2

    def adjacency(self) -> sp.csr_array:
        """The square matrix over all nodes, in the order of `labels`."""
        if not self.two_sided:
            return self.matrix
        return sp.block_array([[None, self.matrix], [self.matrix.T, None]], format="csr")

    def split(self, labels: np.ndarray) -> np.ndarray | tuple[np.ndarray, np.ndarray]:
        """A partition of all nodes in the form that `greednet.icl` takes for `matrix`."""
        n_rows = self.matrix.shape[0]
        return (labels[:n_rows], labels[n_rows:]) if self.two_sided else labels


def cache_folder() -> Path:
    """Where the benchmarks keep graphs and raw results, outside the repository."""
    return Path(pooch.os_cache("greednet")) / "benchmarks"


# From the communities' shares: each group's share of the nodes, and each block's of the edges.
Layout = tuple[np.ndarray, np.ndarray]


def _assortative(shares: np.ndarray) -> Layout:
    return shares, np.diag(shares)


def _cycle(shares: np.ndarray) -> Layout:
    """Each group sends its edges to the next."""
    return shares, np.roll(np.diag(shares + np.roll(shares, -1)), 1, axis=1)


def _core_periphery(shares: np.ndarray) -> Layout:
    """A periphery links to its core and not to itself, which degrees alone cannot explain."""
    return np.kron([1 / 3, 2 / 3], shares), np.kron([[0.4, 0.3], [0.3, 0]], np.diag(shares))


def _nested(shares: np.ndarray) -> Layout:
    """About √K families: two edges stay in a group for each that goes to a sibling."""
    family = np.arange(shares.size) * round(shares.size**0.5) // shares.size
    siblings = np.outer(shares, shares) * (family[:, None] == family)
    np.fill_diagonal(siblings, 0)
    return shares, 2 * np.diag(shares) + siblings / siblings.sum()


def _bipartite(shares: np.ndarray) -> Layout:
    """Each group of rows has a group of columns."""
    return np.kron([ROW_SHARE, 1 - ROW_SHARE], shares), np.kron([[0, 1], [1, 0]], np.diag(shares))


# Each kind's layout, and the number of groups in one of its communities.
_LAYOUTS: dict[str, tuple[Callable[[np.ndarray], Layout], int]] = {
    "assortative": (_assortative, 1),
    "cycle": (_cycle, 1),
    "core_periphery": (_core_periphery, 2),
    "nested": (_nested, 1),
    "bipartite": (_bipartite, 2),
}
KINDS = tuple(_LAYOUTS)


def planted(
    kind: str,
    n_nodes: int,
    *,
    n_groups: int | None = None,
    mean_degree: float = 20,
    mixing: float = 0.3,
    degree_exponent: float = DEGREE_EXPONENT,
    seed: int = 0,
) -> Graph:
    """A graph with heavy-tailed degrees and uneven planted groups, its nodes in random order.

    It has about `n_nodes * mean_degree / 2` edges, of which the share `mixing` falls outside the
    blocks that define the kind. `n_groups` counts cores and peripheries, or the groups of both
    sides, and by default follows the cube root of the size: 10 at 10^3 nodes, 100 at 10^6.
    """
    if kind not in _LAYOUTS:
        raise ValueError(f"kind must be one of {', '.join(KINDS)}, not {kind!r}")
    layout, groups_each = _LAYOUTS[kind]
    if n_groups is None:
        n_groups = 2 * max(2, round(n_nodes ** (1 / 3) / 2))
    fewest = 3 if kind == "nested" else 2 * groups_each
    if not fewest <= n_groups <= n_nodes or n_groups % groups_each:
        even = "even and " if groups_each == 2 else ""
        raise ValueError(f"n_groups must be {even}from {fewest} to n_nodes, not {n_groups}")
    if not 0 <= mixing <= 1:
        raise ValueError(f"mixing must be from 0 to 1, not {mixing}")
    directed, two_sided = kind == "cycle", kind == "bipartite"

    rng = np.random.default_rng(seed)
    shares = rng.permutation(np.geomspace(1, SIZE_RATIO, n_groups // groups_each))
    node_shares, pattern = layout(shares / shares.sum())
    bounds = np.rint(np.cumsum(node_shares) * (n_nodes - n_groups)).astype(int)
    sizes = 1 + np.diff(bounds, prepend=0)
    n_entries = n_nodes * mean_degree / (2 if directed else 1)
    densities = n_entries * _mixed(pattern, mixing, two_sided) / np.outer(sizes, sizes)
    # The largest hubs have about √n times the smallest degree, whatever their group's size.
    draw = partial(_pareto, exponent=degree_exponent, cap=n_nodes**0.5)
    counts, labels = datasets.make_dcsbm(
        sizes,
        _poisson_rates(densities, draw),
        propensities=draw(rng.random(n_nodes)),
        in_propensities=draw(rng.random(n_nodes)) if directed else None,
        directed=directed,
        seed=rng,
    )

    # Node order must not give the groups away, nor flatter the memory cache.
    n_rows = sizes[: n_groups // 2].sum() if two_sided else n_nodes
    order = np.concatenate([rng.permutation(n_rows), n_rows + rng.permutation(n_nodes - n_rows)])
    position = np.argsort(order).astype(np.int32)
    edges = counts.tocoo()
    matrix = _simple(position[edges.row], position[edges.col], n_nodes)
    if two_sided:
        matrix = matrix[:n_rows, n_rows:]
    return Graph(f"{kind}-{n_nodes}", matrix, directed, two_sided, labels[order])


def _mixed(pattern: np.ndarray, mixing: float, two_sided: bool) -> np.ndarray:
    """Each block's share of the edges, with `mixing` spread by degree over the empty blocks."""
    background = np.outer(pattern.sum(axis=1), pattern.sum(axis=0)) * (pattern == 0)
    if two_sided:
        half = len(pattern) // 2
        background[:half, :half] = background[half:, half:] = 0
    return (1 - mixing) * pattern / pattern.sum() + mixing * background / background.sum()


def _pareto(quantiles: np.ndarray, exponent: float, cap: float) -> np.ndarray:
    """The quantile function of a power law between 1 and `cap`."""
    tail = exponent - 1
    return (1 - quantiles * (1 - cap**-tail)) ** (-1 / tail)


def _poisson_rates(
    densities: np.ndarray, quantile: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """The rates that leave these densities once parallel edges are collapsed."""
    # Slices of the distribution that narrow towards the hubs, where edges repeat most.
    bounds = 1 - np.geomspace(1, 1e-6, 100)
    mass = np.diff(bounds) / bounds[-1]
    propensity = quantile((bounds[:-1] + bounds[1:]) / 2)
    propensity /= propensity @ mass
    products = np.outer(propensity, propensity)
    rates = np.append(0, np.geomspace(1e-7, 10, 120))
    reached = np.array([mass @ -np.expm1(-rate * products) @ mass for rate in rates])
    if densities.max() > reached[-1]:
        raise ValueError("the groups are too small for this mean_degree; lower it or n_groups")
    return np.interp(densities, reached, rates)


def _simple(sources: np.ndarray, targets: np.ndarray, n_nodes: int) -> sp.csr_array:
    """The binary matrix of these edges, without loops."""
    apart = sources != targets
    entries = np.ones(apart.sum(), dtype=bool), (sources[apart], targets[apart])
    return sp.csr_array(entries, shape=(n_nodes, n_nodes)).astype(np.int64)


def paper_network(name: str) -> nx.Graph:
    """One of the paper's six data sets, as its loader gives it."""
    return getattr(datasets, f"load_{name}")()


def paper(name: str) -> Graph:
    """One of the paper's six data sets, with `labels` where every node has a known group."""
    network = paper_network(name)
    rows = [node for node, side in network.nodes(data="bipartite") if side == 0]
    if rows:
        # networkx would take the columns from a set, in another order in every process.
        columns = [node for node, side in network.nodes(data="bipartite") if side == 1]
        matrix = nx.bipartite.biadjacency_matrix(network, rows, columns, weight=None)
        return Graph(name, matrix, False, True, None)
    groups = [group for _, group in network.nodes(data="group")]
    labels = None if None in groups else np.unique(groups, return_inverse=True)[1]
    matrix = nx.to_scipy_sparse_array(network, weight=None)
    return Graph(name, matrix, network.is_directed(), False, labels)


_EXPORT = """
import sys, numpy, graph_tool.collection
graph = graph_tool.collection.data[sys.argv[1]]
edges = graph.get_edges().astype("int32")
numpy.savez(sys.argv[2], edges=edges, n_nodes=graph.num_vertices(), directed=graph.is_directed())
"""


def real(name: str) -> Graph:
    """A network of graph-tool's collection, without loops, parallel edges or weights.

    The first call exports it to the user's cache. That raises FileNotFoundError where the system
    Python has no graph-tool.
    """
    if name not in REAL:
        raise ValueError(f"name must be one of {', '.join(REAL)}, not {name!r}")
    path = cache_folder() / f"{name}.npz"
    if not path.exists():
        _export(name, path)
    with np.load(path) as stored:
        edges, n_nodes, directed = stored["edges"], int(stored["n_nodes"]), bool(stored["directed"])
    if not directed:
        edges = np.concatenate([edges, edges[:, ::-1]])
    return Graph(name, _simple(edges[:, 0], edges[:, 1], n_nodes), directed, False, None)


def _export(name: str, path: Path) -> None:
    needs = f"{name} needs Debian's python3-graph-tool under {SYSTEM_PYTHON}"
    if not os.path.exists(SYSTEM_PYTHON):
        raise FileNotFoundError(needs)
    path.parent.mkdir(parents=True, exist_ok=True)
    # An interrupted export must not leave half a file under the final name.
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / path.name
        command = [SYSTEM_PYTHON, "-I", "-c", _EXPORT, name, str(draft)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode:
            raise FileNotFoundError(f"{needs}, which said:\n{done.stderr.strip()}")
        draft.replace(path)
