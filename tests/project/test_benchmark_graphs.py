"""The benchmarks' graphs are what they claim to be."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

graphs = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/graphs.py")))

# Whether an edge between two of 10 groups belongs to the kind's structure.
IN_PATTERN = {
    "assortative": lambda a, b: a == b,
    "cycle": lambda a, b: (a + 1) % 10 == b,
    "core_periphery": lambda a, b: (a % 5 == b % 5) & (np.minimum(a, b) < 5),
    "nested": lambda a, b: a * 3 // 10 == b * 3 // 10,
    "bipartite": lambda a, b: abs(a - b) == 5,
}


@pytest.mark.parametrize("kind", graphs.KINDS)
def test_planted_graph(kind):
    graph = graphs.planted(kind, 3000, n_groups=10, mixing=0.4)
    matrix, labels = graph.adjacency(), graph.labels
    assert graph.n_nodes == labels.size == 3000
    assert graph.n_edges == pytest.approx(30000, rel=0.04)
    assert set(matrix.data) == {1}
    assert not matrix.diagonal().any()
    assert bool((matrix != matrix.T).nnz) == graph.directed == (kind == "cycle")
    sources, targets = matrix.nonzero()
    assert IN_PATTERN[kind](labels[sources], labels[targets]).mean() == pytest.approx(0.6, abs=0.02)
    degrees, sizes = matrix.sum(axis=1), np.bincount(labels)
    assert degrees.max() > 10 * np.median(degrees)
    assert sizes.max() > 3 * sizes.min()
    assert (np.diff(labels) != 0).mean() > 0.5


def test_two_sided_labels_have_the_rows_first():
    graph = graphs.planted("bipartite", 1000)
    rows, columns = np.split(graph.labels, graph.matrix.shape[:1])
    assert (set(rows), set(columns)) == (set(range(5)), set(range(5, 10)))


def test_impossible_requests():
    with pytest.raises(ValueError, match="even"):
        graphs.planted("bipartite", 1000, n_groups=7)
    with pytest.raises(ValueError, match="too small"):
        graphs.planted("assortative", 100, n_groups=20)


def test_real_graph_is_exported_to_the_cache(monkeypatch, tmp_path):
    monkeypatch.setattr("pooch.os_cache", lambda _: tmp_path)
    try:
        graph = graphs.real("as-22july06")
    except FileNotFoundError:
        pytest.skip("needs Debian's python3-graph-tool")
    assert (graph.n_nodes, graph.n_edges, graph.directed) == (22963, 48436, False)
    assert [path.name for path in (tmp_path / "benchmarks").iterdir()] == ["as-22july06.npz"]
