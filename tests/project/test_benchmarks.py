"""The benchmarks run, and report what was measured. No test depends on how long anything takes."""

import importlib
import json
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import greednet as gn

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(BENCHMARKS)
    return importlib.import_module


@pytest.fixture
def run(script, monkeypatch, capsys):
    """Run a script, and return the cells of the table rows that it prints, headers included."""

    def run(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        script(name).main()
        lines = capsys.readouterr().out.splitlines()
        return [line[2:-2].split(" | ") for line in lines if line[:1] == "|" and "---" not in line]

    return run


def test_comparison_resumes_and_reports(run, tmp_path):
    pytest.importorskip("igraph")
    results, plot = tmp_path / "rows.jsonl", tmp_path / "plot.png"
    plan = ["--graphs", "bipartite", "--sizes", 400, "--results", results, "--methods"]
    run("compare", *plan, "greednet", "leiden")
    run("compare", *plan, "greednet", "leiden", "louvain")
    rows = [json.loads(line) for line in results.read_text().splitlines()]
    assert [row["method"] for row in rows] == ["greednet", "leiden", "louvain"]
    for row in rows:
        assert row["nmi"] > 0.8
        assert row["icl"] > row["one_cluster_icl"]
        assert row["peak_bytes"] > 1e7
    run("compare", *plan, "leiden", "--redo")
    assert json.loads(results.read_text().splitlines()[3])["icl"] == rows[1]["icl"]

    tables = run("compare_report", "--results", results, "--plot", plot)
    assert tables[1][:3] == ["bipartite", "400", f"{rows[0]['n_edges']:,}"]
    assert tables[-1][3] == f"{rows[0]['n_clusters']} ({rows[0]['nmi']:.3f})"
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_a_capped_run_ends_its_series_until_the_cap_is_raised(run, tmp_path):
    results = tmp_path / "rows.jsonl"
    plan = ["--graphs", "cycle", "--sizes", 300, 600, "--methods", "louvain", "--results", results]
    for cap in (1e-6, 1e-6, 2e-6):
        run("compare", *plan, "--cap", cap)
    rows = [json.loads(line) for line in results.read_text().splitlines()]
    assert [(row["size"], row["status"], row["seconds"]) for row in rows] == [
        (300, "capped", 1e-6),
        (300, "capped", 2e-6),
    ]


def test_graph_tool_runs_under_the_system_python(script):
    isolated, graph = script("isolated"), script("graphs").paper("football")
    if not isolated.is_available("graph-tool"):
        pytest.skip("needs Debian's python3-graph-tool")
    with isolated.staged(graph) as folder:
        measured, labels = isolated.measure("graph-tool", folder, 0, 600)
    assert measured["status"] == "done"
    assert gn.nmi(graph.labels, labels) > 0.7


@pytest.mark.parametrize("method", ["plm", "infomap"])
def test_optional_peers_find_the_conferences(script, method):
    isolated, graph = script("isolated"), script("graphs").paper("football")
    if not isolated.is_available(method):
        pytest.skip(f"{method} is not installed")
    with isolated.staged(graph) as folder:
        _, labels = isolated.measure(method, folder, 0, 600)
    assert gn.nmi(graph.labels, labels) > 0.8


def test_a_cap_can_be_a_multiple_of_our_time(script):
    compare = script("compare")
    options = compare.parse_options(["--cap", "100", "--cap-ratio", "60x"])
    ours = {"status": "done", "seconds": 0.5}
    assert compare.cap_for("graph-tool", 100_000, ours, options) == 30
    assert compare.cap_for("graph-tool", 100_000, ours | {"seconds": 5}, options) == 100
    assert compare.cap_for("graph-tool", 50_000, ours, options) == 100


def test_a_capped_peer_gives_a_lower_bound(script, capsys):
    report, case = script("compare_report"), script("plan").Case("cycle", 10)
    facts = {"n_nodes": 10, "n_edges": 20, "known": None, "one_cluster_icl": -90}
    runs = {
        "greednet": {"status": "done", "seconds": 0.5, "icl": -80},
        "leiden": {"status": "done", "seconds": 0.25, "icl": -85},
        "graph-tool": {"status": "capped", "seconds": 30},
    }
    report.print_tables(report.summarise({(case, m, 0): facts | run for m, run in runs.items()}))
    text = capsys.readouterr().out
    assert "| 0.500 | 0.250 (0.500×) | – | – | – | > 30.0 (> 60.0×) |" in text
    assert "| −80.0 | −5.0 | – | – | – | – | – | −10.0 |" in text


def test_paper_datasets_use_the_directed_model(run):
    header, row = run("paper_datasets", "--hybrid", "--graphs", "football", "--seeds", 1)
    hybrid = gn.Hybrid(population=40)
    result = gn.fit(gn.datasets.load_football(), algorithm=hybrid, directed=True, seed=0)
    assert row[header.index("Median ICL")] == f"−{-result.icl:,.1f}"


def test_the_corpus_is_read_from_a_folder(run, script, tmp_path):
    pytest.importorskip("igraph")
    matrix, groups = script("hard_graphs").nested()
    sp.save_npz(tmp_path / "nested.npz", matrix)
    np.save(tmp_path / "nested.npy", np.where(np.arange(groups.size) % 9, groups // 4, -1))
    header, row, _ = run("communities", "corpus", "--corpus", tmp_path, "--methods", "Leiden")
    assert row[header.index("`detect`")] == row[header.index("Leiden")] == "1.000"


@pytest.mark.parametrize(("part", "n_rows"), [("memory", 3), ("conversion", 2), ("hierarchy", 6)])
def test_scaling(run, part, n_rows):
    header, *rows = run("scaling", part, "--nodes", 400, "--clusters", 5, "--repeats", 1)
    assert [len(row) for row in rows] == [len(header)] * n_rows


def test_held_out_edges_are_hidden_from_the_fit(script):
    graph = gn.datasets.load_football()
    training, hidden, absent = script("link_prediction").hold_out(graph, 0.1, 0)
    assert len(hidden) == len(absent) == 61 == len(graph.edges) - len(training.edges)
    assert all(graph.has_edge(*pair) and not training.has_edge(*pair) for pair in hidden)
    assert not any(graph.has_edge(*pair) for pair in absent)


def test_link_prediction_sees_groups_that_degrees_do_not(script):
    link_prediction = script("link_prediction")
    assert link_prediction.auc(np.array([1, 2]), np.array([0, 1])) == 3.5 / 4
    aucs = link_prediction.measure(nx.ring_of_cliques(6, 12), 0.1, 0)
    assert aucs["greednet, dc-SBM (default)"] > 0.9 > 0.6 > aucs["Preferential attachment"]
