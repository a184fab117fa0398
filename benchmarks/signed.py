"""`detect(signed=True)` beside the positive edges alone, and leidenalg's signed modularity.

    python benchmarks/signed.py [CORPUS_FOLDER]

Each cell is the mean AMI with the planted or known classes, the median number of communities and
the processor time, on one thread. A folder of NAME.npz graphs with NAME.npy classes adds its
smaller graphs, with edges between classes made negative and then a fifth of all signs flipped.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import igraph
import leidenalg
import numpy as np
from scipy.sparse import coo_array, csr_array, load_npz, triu
from sklearn.metrics import adjusted_mutual_info_score

import greednet as gn

Case = tuple[csr_array, np.ndarray]
_SEEDS = range(3)
_MOST_EDGES = 20_000


def _with_signs(
    one: np.ndarray, other: np.ndarray, classes: np.ndarray, flips: float, rng: np.random.Generator
) -> Case:
    """Positive edges inside the classes and negative ones between, but for a share of `flips`."""
    pairs = np.unique(np.sort([one, other], axis=0)[:, one != other], axis=1)
    is_friendly = (classes[pairs[0]] == classes[pairs[1]]) != (rng.random(pairs.shape[1]) < flips)
    upper = coo_array((2.0 * is_friendly - 1, tuple(pairs)), (classes.size,) * 2)
    return csr_array(upper + upper.T), classes


def factions(count: int, degree: int, flips: float, seed: int, size: int = 1000) -> Case:
    """Only the signs tell the factions: the edges themselves are random."""
    rng = np.random.default_rng(seed)
    ends = rng.integers(size, size=(2, size * degree // 2))
    return _with_signs(*ends, np.arange(size) % count, flips, rng)


def enemies(count: int, degree: int, seed: int) -> Case:
    matrix, classes = factions(count, degree, 0.03, seed)
    return matrix.minimum(0), classes


def trust(seed: int, size: int = 4000) -> Case:
    """Sparse, with hubs and many leaves, and about 85% positive."""
    rng = np.random.default_rng(seed)
    classes, fame = (
        np.sort(rng.choice(6, size, p=np.arange(1, 7) / 21)),
        rng.pareto(1.5, size) + 0.2,
    )
    one, other = rng.choice(size, (2, 16 * size), p=fame / fame.sum())
    kept = (classes[one] == classes[other]) | (rng.random(one.size) < 0.06)
    matrix = _with_signs(one[kept], other[kept], classes, 0.04, rng)[0]
    linked = np.flatnonzero(np.diff(matrix.indptr))
    return matrix[linked][:, linked], classes[linked]


def correlations(market: float, sector: float, seed: int, opposed: bool = False) -> Case:
    rng, days = np.random.default_rng(seed), 400
    classes = np.repeat(np.arange(8), np.arange(10, 50, 5))
    returns = rng.standard_normal((classes.size, days))
    factors = rng.standard_normal((8, days))
    if opposed:
        factors[1::2] = -factors[::2]
    returns += sector * factors[classes]
    returns += market * rng.uniform(0.5, 1.5, (classes.size, 1)) * rng.standard_normal(days)
    return csr_array(np.corrcoef(returns)), classes


def real_graph(path: Path, seed: int) -> Case:
    edges, classes = load_npz(path).tocoo(), np.load(path.with_suffix(".npy"))
    return _with_signs(edges.row, edges.col, classes, 0.2, np.random.default_rng(seed))


def cases(folder: Path | None) -> Iterator[tuple[str, Callable[[int], Case]]]:
    yield "5 factions, degree 20, 5% flipped", partial(factions, 5, 20, 0.05)
    yield "5 factions, degree 20, 10% flipped", partial(factions, 5, 20, 0.1)
    yield "5 factions, degree 20, 15% flipped", partial(factions, 5, 20, 0.15)
    yield "2 factions, degree 10, 20% flipped", partial(factions, 2, 10, 0.2)
    yield "20 factions, degree 100, 2% flipped", partial(factions, 20, 100, 0.02)
    yield "random signs", partial(factions, 5, 20, 0.5)
    yield "3 factions, negative edges only", partial(enemies, 3, 20)
    yield "5 factions, negative edges only", partial(enemies, 5, 40)
    yield "trust network", trust
    yield "8 sectors", partial(correlations, 0.0, 0.5)
    yield "8 sectors and a market", partial(correlations, 0.4, 0.5)
    yield "8 sectors in opposed pairs", partial(correlations, 0.2, 0.6, opposed=True)
    yield "8 weak sectors", partial(correlations, 0.0, 0.3)
    yield "no sectors", partial(correlations, 0.0, 0.0)
    for path in sorted(folder.glob("*.npz")) if folder else ():
        if path.with_suffix(".npy").exists():
            matrix = load_npz(path)
            if matrix.shape[0] == matrix.shape[1] and matrix.nnz <= _MOST_EDGES:
                yield path.stem, partial(real_graph, path)


def signed_modularity(matrix: csr_array, seed: int) -> np.ndarray:
    """As leidenalg's manual advises: a layer for each sign, with the weights 1 and −1."""
    layers = []
    for part in (matrix.maximum(0), (-matrix).maximum(0)):
        upper = triu(part, 1).tocoo()
        graph = igraph.Graph(matrix.shape[0], np.column_stack([upper.row, upper.col]).tolist())
        layers.append(leidenalg.RBConfigurationVertexPartition(graph, weights=upper.data.tolist()))
    optimiser = leidenalg.Optimiser()
    optimiser.set_rng_seed(seed)
    optimiser.consider_comms = leidenalg.ALL_COMMS
    optimiser.optimise_partition_multiplex(layers, layer_weights=[1, -1])
    return np.array(layers[0].membership)


METHODS: dict[str, Callable[[csr_array, int], np.ndarray]] = {
    "signed=True": lambda x, seed: gn.detect(x, signed=True, seed=seed, n_jobs=1).labels,
    "positive edges alone": lambda x, seed: gn.detect(x.maximum(0), seed=seed, n_jobs=1).labels,
    "leidenalg": signed_modularity,
}


def _cell(method: Callable[[csr_array, int], np.ndarray], graphs: list[Case]) -> str:
    scores, counts, start = [], [], time.process_time()
    for seed, (matrix, classes) in enumerate(graphs):
        labels = method(matrix, seed)
        scores.append(adjusted_mutual_info_score(classes[classes >= 0], labels[classes >= 0]))
        counts.append(np.unique(labels).size)
    seconds = (time.process_time() - start) / len(graphs)
    return f"{np.mean(scores):.2f} in {np.median(counts):.0f}, {seconds:.2f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path)
    folder = parser.parse_args().folder
    METHODS["signed=True"](trust(0)[0], 0)  # Loads the kernels.
    print("| Graph |", " | ".join(METHODS), "|\n|" + " --- |" * (1 + len(METHODS)))
    for name, make in cases(folder):
        graphs = list(map(make, _SEEDS))
        cells = (_cell(method, graphs) for method in METHODS.values())
        print(f"| {name} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
