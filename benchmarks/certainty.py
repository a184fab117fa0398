"""`Clustering.sample`: its calibration, its accuracy on core and periphery, and its cost.

Usage: python benchmarks/certainty.py [calibration] [periphery] [cost] [--seeds N] [--sizes N ...]

Times are CPU seconds on one thread. graph-tool, if the system Python has it, makes as many sweeps
of `multiflip_mcmc_sweep` from the same partition.
"""

import argparse
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import graphs
import isolated
import numpy as np
from report import MISSING, figure, machine, print_table, ratio
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_array, triu

import greednet as gn
from greednet.analysis.sampling.run import plan

PARTS = ("calibration", "periphery", "cost")
# Nodes, groups and mean degree; and how far above the Kesten-Stigum limit, which is 1.
FAINT, SIGNALS = [(1000, 2, 10), (1000, 4, 16)], (1.5, 2.0, 3.0)
_DRAWS, _CHAINS, _PEER_SWEEPS = 200, 4, 20
_PEER = """
import sys, time, numpy as np, graph_tool
from graph_tool.inference import BlockState
stored, graph = np.load(sys.argv[1]), graph_tool.Graph(directed=False)
graph_tool.openmp_set_num_threads(1)
graph.add_vertex(stored["labels"].size)
graph.add_edge_list(stored["edges"])
state = BlockState(graph, b=graph.new_vp("int", vals=stored["labels"]))
state.multiflip_mcmc_sweep(niter=1)
begun = time.process_time()
state.multiflip_mcmc_sweep(niter=int(sys.argv[2]))
print((time.process_time() - begun) / int(sys.argv[2]))
"""


def faint(n_nodes: int, n_groups: int, degree: float, signal: float, seed: int) -> tuple[Any, Any]:
    """Equal groups, whose degree times the squared contrast of their rates is `signal`."""
    rng = np.random.default_rng(seed)
    truth, gap = rng.integers(n_groups, size=n_nodes), np.sqrt(degree * signal)
    rates = degree - gap + n_groups * gap * (truth[:, None] == truth)
    upper = np.triu(rng.random(rates.shape) < rates / n_nodes, 1)
    return coo_array((upper | upper.T).astype(int)).tocsr(), truth


def is_right(labels: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """For each node, under the best one-to-one matching of groups."""
    table = coo_array((np.ones(labels.size), (labels, truth))).toarray()
    found, true = linear_sum_assignment(table, maximize=True)
    names = np.full(len(table), -1)
    names[found] = true
    return names[labels] == truth


def calibration_error(confidence: np.ndarray, right: np.ndarray) -> float:
    """The gap between confidence and accuracy in each tenth of the scale, averaged over nodes."""
    tenths = np.minimum(confidence * 10, 9).astype(int)
    return float(np.abs(np.bincount(tenths, confidence - right)).sum() / right.size)


def calibration_rows(n_seeds: int) -> Iterator[list[Any]]:
    for shape in FAINT:
        for signal in SIGNALS:
            for find in (gn.detect, gn.fit):
                runs = []
                for seed in range(n_seeds):
                    matrix, truth = faint(*shape, signal, seed)
                    result = find(matrix, seed=seed)
                    posterior = result.sample(seed=seed)
                    right = is_right(posterior.consensus.labels, truth)
                    error = calibration_error(posterior.confidence, right)
                    runs.append([is_right(result.labels, truth).mean(), right.mean(), error])
                errors = np.array(runs)[:, 2]
                yield [
                    f"{shape[1]} groups, degree {shape[2]}",
                    signal,
                    f"`{find.__name__}`",
                    *(f"{mean:.3f}" for mean in np.mean(runs, axis=0)),
                    f"{(errors < 0.05).sum()} of {n_seeds}",
                ]


def periphery_rows(n_nodes: int, n_seeds: int) -> Iterator[list[Any]]:
    for seed in range(n_seeds):
        graph = graphs.planted("core_periphery", n_nodes, seed=seed)
        result = gn.fit(graph.adjacency(), seed=seed)
        found = result, result.sample(seed=seed).consensus
        yield [
            seed,
            *(f"{one.n_clusters} ({gn.nmi(graph.labels, one.labels):.3f})" for one in found),
        ]


def cpu_time(function: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    begun = time.process_time()
    found = function(*arguments, seed=0, n_jobs=1)
    return time.process_time() - begun, found


def peer_sweep(matrix: Any, labels: np.ndarray) -> float:
    """graph-tool's seconds for one sweep."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.npz")
        np.savez(path, edges=np.transpose(triu(matrix).nonzero()), labels=labels)
        command = [graphs.SYSTEM_PYTHON, "-I", "-c", _PEER, str(path), str(_PEER_SWEEPS)]
        return float(subprocess.run(command, capture_output=True, check=True).stdout)


def cost_rows(sizes: list[int]) -> Iterator[list[Any]]:
    for size in sizes:
        matrix = graphs.planted("assortative", size).adjacency()
        for find in (gn.detect, gn.fit):
            find(graphs.planted("assortative", 500).adjacency()).sample()
            fitting, result = cpu_time(find, matrix)
            sampling = cpu_time(result.sample)[0]
            n_sweeps = (
                _CHAINS
                * plan(result._solution.family.sampler(result.labels), _DRAWS // _CHAINS).sweeps[-1]
            )
            beside = MISSING
            if isolated.is_available("graph-tool"):
                beside = ratio(sampling / (n_sweeps * peer_sweep(matrix, result.labels)))
            times = figure(sampling), figure(sampling / fitting)
            yield [f"`{find.__name__}`", matrix.nnz // 2, int(n_sweeps), *times, beside]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default, all")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--sizes", type=int, nargs="+", default=[500, 5000, 50_000], help="nodes")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    parts = options.parts or PARTS
    warnings.filterwarnings("ignore", "The chains disagree")
    print(machine())
    if "calibration" in parts:
        header = ["Graph", "Signal", "Start", "Its accuracy", "Consensus's", "Calibration error"]
        print_table("Calibration", [*header, "Within 0.05"], calibration_rows(options.seeds))
    if "periphery" in parts:
        header = ["Seed", "`fit`: groups (NMI)", "Consensus"]
        print_table("Core and periphery", header, periphery_rows(5000, options.seeds))
    if "cost" in parts:
        header = ["Start", "Edges", "Sweeps", "Seconds", "In fits", "Of graph-tool's time"]
        print_table("Cost", header, cost_rows(options.sizes))


if __name__ == "__main__":
    main()
