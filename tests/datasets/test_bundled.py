"""The six data sets: their shapes, their known classes, and the formats they must go through."""

import functools
import json
import runpy
import subprocess
import sys
from collections import Counter
from pathlib import Path

import networkx as nx
import pytest

from greednet import datasets
from greednet.datasets._registry import DATASETS

CHECKOUT = Path(__file__).resolve().parents[2]
SHARED = CHECKOUT.parent / "shared"
BUNDLED = [name for name, dataset in DATASETS.items() if dataset.bundled]


@functools.cache
def load(name):
    if name in BUNDLED:
        return DATASETS[name].loader()
    pytest.importorskip("rdata")
    if not (SHARED / "datasets").is_dir():
        pytest.skip("needs the published files in ../shared/datasets")
    return DATASETS[name].loader(data_home=SHARED / "datasets")


def oracle():
    path = SHARED / "reference" / "icl_oracle.py"
    if not path.exists():
        pytest.skip("needs ../shared/reference/icl_oracle.py")
    return runpy.run_path(str(path))


def groups(graph):
    return list(nx.get_node_attributes(graph, "group").values())


@pytest.mark.parametrize(
    ("name", "kind", "n_nodes", "n_edges", "n_loops", "n_groups"),
    [
        ("books", nx.Graph, 105, 441, 0, 3),
        ("football", nx.Graph, 115, 613, 0, 12),
        ("blogs", nx.DiGraph, 1222, 19024, 3, 2),
        ("jazz", nx.Graph, 198, 2742, 0, 0),
        ("jazz_bands", nx.Graph, 690 + 539, 4387, 0, 0),
        ("french_parliament", nx.Graph, 593 + 1839, 73562, 0, 10),
    ],
)
def test_shape(name, kind, n_nodes, n_edges, n_loops, n_groups):
    graph = load(name)
    assert (type(graph), graph.name) == (kind, name)
    assert (len(graph), graph.size(), nx.number_of_selfloops(graph)) == (n_nodes, n_edges, n_loops)
    assert len(set(groups(graph))) == n_groups
    assert not any(attributes for _, _, attributes in graph.edges(data=True))


@pytest.mark.parametrize(
    ("name", "n_rows", "n_isolated"), [("jazz_bands", 690, 6), ("french_parliament", 593, 2)]
)
def test_two_sided_graphs_have_rows_first_and_keep_empty_ones(name, n_rows, n_isolated):
    graph = load(name)
    side = dict(graph.nodes(data="bipartite"))
    assert list(side.values()) == [0] * n_rows + [1] * (len(graph) - n_rows)
    assert all(side[u] != side[v] for u, v in graph.edges)
    assert nx.number_of_isolates(graph) == n_isolated


@pytest.mark.parametrize("name", DATASETS)
def test_names_and_attributes_are_plain_and_tidy(name):
    for node, attributes in load(name).nodes(data=True):
        for value in (node, *attributes.values()):
            assert type(value) in (int, str)
            assert str(value).isprintable()
            assert str(value) == str(value).strip() != ""


@pytest.mark.parametrize("form", ["gml", "graphml", "gexf", "json"])
@pytest.mark.parametrize("name", DATASETS)
def test_survives_file_formats(name, form, tmp_path):
    graph = load(name).copy()
    graph.remove_edges_from(list(graph.edges)[500:])  # the nodes hold all the text
    if form == "json":
        text = json.dumps(nx.node_link_data(graph, edges="edges"))
        back = nx.node_link_graph(json.loads(text), edges="edges")
    else:
        getattr(nx, f"write_{form}")(graph, tmp_path / "graph")
        back = getattr(nx, f"read_{form}")(tmp_path / "graph")
    assert (back.size(), back.is_directed()) == (graph.size(), graph.is_directed())
    assert list(map(str, back)) == list(map(str, graph))
    for before, after in zip(graph.nodes.values(), back.nodes.values(), strict=True):
        assert before.items() <= after.items()


@pytest.mark.parametrize(
    ("name", "icl"), [("books", -2761.7688), ("football", -3574.3147), ("blogs", -64731.6480)]
)
def test_known_classes_have_the_reference_icl(name, icl):
    graph = load(name)
    matrix = nx.to_scipy_sparse_array(graph)
    assert oracle()["dcsbm"](matrix, groups(graph)) == pytest.approx(icl, abs=1e-4)


def test_parliamentary_groups_have_the_reference_icl():
    graph = load("french_parliament")
    votes = nx.to_scipy_sparse_array(graph)[:593, 593:]
    icl = oracle()["dclbm"](votes, groups(graph), [0] * 1839)
    assert icl == pytest.approx(-224788.6832, abs=1e-4)


def test_ballots_carry_their_own_metadata():
    graph = load("french_parliament")
    numbers = nx.get_node_attributes(graph, "number")
    assert len(numbers) == 1839
    assert all(ballot == f"VTANR5L15V{number}" for ballot, number in numbers.items())
    assert (graph.nodes["VTANR5L15V1"]["date"], graph.degree["VTANR5L15V1"]) == ("2017-07-04", 370)
    assert graph.nodes["VTANR5L15V2"]["date"] == "2017-07-06"


def test_band_names_and_years_are_mended():
    graph = load("jazz_bands")
    assert "Edwin J. McEnelly's Orchestra" in graph
    years = set(nx.get_node_attributes(graph, "years").values())
    assert {"1931 to 1940", "1928, 1930, 1933, 1940"} <= years
    assert not {"NA", "?"} & years


def test_blog_camps():
    assert Counter(groups(load("blogs"))) == {"liberal": 586, "conservative": 636}


def test_each_call_gives_a_fresh_graph():
    datasets.load_books().clear()
    assert len(datasets.load_books()) == 105


def test_registry_lists_every_loader():
    exported = {name for name in datasets.__all__ if name.startswith("load_")}
    assert {f"load_{name}" for name in DATASETS} == exported
    assert all(entry.loader.__name__ == f"load_{name}" for name, entry in DATASETS.items())


def test_bundled_loaders_import_nothing_heavy():
    script = "import sys, greednet.datasets as d; d.load_blogs(); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"scipy", "pandas", "pooch", "rdata", "numba", "matplotlib"} & set(modules)


def test_rebuild_script_gives_the_bundled_files(tmp_path):
    python = "/usr/bin/python3"
    probe = [python, "-c", "import graph_tool"]
    if not Path(python).exists() or subprocess.run(probe, capture_output=True).returncode:
        pytest.skip("needs Debian's python3-graph-tool")
    subprocess.run([python, CHECKOUT / "datasets" / "rebuild.py", tmp_path], check=True)
    bundled = Path(datasets.__file__).parent / "data"
    for name in BUNDLED:
        assert (tmp_path / f"{name}.json").read_bytes() == (bundled / f"{name}.json").read_bytes()
