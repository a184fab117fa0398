import copy
import csv
import io
import json
import os
import re

import networkx as nx
import numpy as np
import pytest

from greednet.io import read
from greednet.io.writers.graphs import GRAPH_SUFFIXES, write_graph
from greednet.io.writers.output import atomic_write, check_output_path
from greednet.io.writers.tables import label_columns, write_table

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and permissions")


@posix
def test_the_input_is_recognised_by_any_route(tmp_path):
    source = tmp_path / "in.csv"
    source.write_text("a,b\n")
    (tmp_path / "soft.csv").symlink_to(source)
    (tmp_path / "hard.csv").hardlink_to(source)
    with source.open() as stream:
        for name in ("in.csv", "soft.csv", "hard.csv", f"../{tmp_path.name}/in.csv"):
            for given in (source, stream):
                with pytest.raises(ValueError, match="same file"):
                    check_output_path(tmp_path / name, [given])
    assert check_output_path(tmp_path / "out.csv", [source, io.BytesIO()]) == tmp_path / "out.csv"
    assert len(os.listdir(tmp_path)) == 3


def test_bad_paths(tmp_path):
    with pytest.raises(FileNotFoundError, match="no folder"):
        check_output_path(tmp_path / "absent" / "out.csv")
    with pytest.raises(IsADirectoryError):
        check_output_path(tmp_path)
    with pytest.raises(OSError, match="too long"):
        check_output_path(tmp_path / ("x" * 300))
    with pytest.raises(ValueError, match=r"must end in \.graphml"):
        write_graph(nx.Graph(), tmp_path / "out.dot")


def test_a_failed_write_changes_nothing(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert (os.listdir(tmp_path), path.read_text()) == (["out.csv"], "old")


@posix
def test_permissions_and_links(tmp_path):
    usual, path, link = tmp_path / "usual", tmp_path / "out.tsv", tmp_path / "link.tsv"
    usual.touch()
    write_table(path, [], {})
    assert path.stat().st_mode == usual.stat().st_mode
    path.chmod(0o600)
    link.symlink_to(path)
    write_table(link, ["é"], {"community": np.array([1])})
    assert path.read_bytes() == "node\tcommunity\né\t1\n".encode()
    assert (link.is_symlink(), path.stat().st_mode & 0o777) == (True, 0o600)


def test_formulas_are_guarded_and_names_recoverable():
    guarded = ["=1+1", "+1", "-a", "@ann", "-1+2", " =x", "\t1", "\rx", "'=x", "''-2", "' x"]
    untouched = ["-3", "-1.5e3", "'t Hooft", "a;=1", 'a,"b"', "a\r=1", "007"]
    stream = io.StringIO(newline="")
    write_table(stream, guarded + untouched, {"=c": range(18)})
    assert '"a;=1"' in stream.getvalue()
    stream.seek(0)
    header, *rows = csv.reader(stream)
    cells = [row[0] for row in rows]
    assert header == ["node", "'=c"]
    assert cells == ["'" + name for name in guarded] + untouched
    # The recipe in docs/files.md.
    assert [
        re.sub(r"^'(?='*(\s|[-=+@＝＋－＠]))", "", cell) for cell in cells
    ] == guarded + untouched


def test_read_leaves_apostrophes_and_formulas_alone():
    assert list(read(io.StringIO("source,target\n'=a,=a\n"))) == ["'=a", "=a"]


@pytest.mark.parametrize("suffix", GRAPH_SUFFIXES)
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_plain_graphs_come_back_unchanged(kind, suffix, tmp_path):
    graph = kind(name="friends", id="g", year=2020)
    graph.add_node('Zoë <"&>', community=np.int64(1), start="May", pid=4, weight="heavy")
    graph.add_node("007", community=0, size=1e-7)
    graph.add_node("alone")
    graph.add_edge("007", 'Zoë <"&>', weight=1.5, type="work", label="x", end=3)
    graph.add_edge("007", 'Zoë <"&>', weight=2)
    before = copy.deepcopy(graph)
    assert write_graph(graph, tmp_path / f"out{suffix}") == []
    back = read(tmp_path / f"out{suffix}")
    del back.graph["read_as"]
    assert type(back) is kind
    assert nx.utils.graphs_equal(back, graph)
    assert nx.utils.graphs_equal(before, graph)


def awkward_graph():
    graph = nx.MultiGraph(node_default=3, directed="maybe", nested={"a": [1]})
    graph.add_nodes_from(
        [
            (1, {"id": "kept1", "label": ["kept2"], "a b": "kept3", "a_b": "kept4", 5: "kept5"}),
            ("1", {"mixed": "kept6", "none": None, "viz": "kept7", "spells": "kept8", "": "kept9"}),
            ((2, 3), {"mixed": 1, "graphics": {"x y": "kept10", "n": None}, "big": 10**30}),
            ("\x1b", {"lists": [["kept11"], None], "é": "kept12\0", "nan": float("nan")}),
        ]
    )
    edge = {"key": "kept13", "source": "kept14", "weight": "kept15", "id": "kept16", "flag": True}
    graph.add_edges_from([(1, "1", edge), (1, "1", {"id": "kept16", "viz": {"size": 1}})])
    return graph


@pytest.mark.parametrize("second", GRAPH_SUFFIXES)
@pytest.mark.parametrize("first", GRAPH_SUFFIXES)
def test_awkward_attributes_survive_any_two_formats(first, second, tmp_path):
    assert write_graph(awkward_graph(), tmp_path / f"a{first}")
    write_graph(read(tmp_path / f"a{first}"), tmp_path / f"b{second}")
    back = read(tmp_path / f"b{second}")
    assert (len(back), back.number_of_edges()) == (4, 2)
    content = repr([back.nodes(data=True), back.edges(data=True)])
    assert set(re.findall(r"kept(\d+)", content)) == {str(n) for n in range(1, 17)}
    assert str(10**30) in content
    assert back.graph["node_default"] == 3


def test_networkx_reads_the_output_and_conversions_are_reported(tmp_path):
    readers = {
        ".gml": nx.read_gml,
        ".graphml": nx.read_graphml,
        ".gexf": nx.read_gexf,
        ".json": lambda path: nx.node_link_graph(
            json.loads(path.read_text(), parse_constant=pytest.fail), edges="edges"
        ),
    }
    for suffix, reader in readers.items():
        notes = write_graph(awkward_graph(), tmp_path / f"a{suffix}")
        assert reader(tmp_path / f"a{suffix}").number_of_edges() == 2
        dropped = "The node attribute 'none' is left out where it is None." in notes
        assert dropped == (suffix != ".json")


def test_gexf_keeps_gephis_layout(tmp_path):
    viz = {"size": 2.0, "position": {"x": 1.0, "y": 2.0, "z": 0.0}}
    graph = nx.Graph()
    graph.add_node("a", viz=viz, label="Ann")
    assert write_graph(graph, tmp_path / "a.gexf") == []
    assert nx.read_gexf(tmp_path / "a.gexf").nodes["a"] == {"viz": viz, "label": "Ann"}


@pytest.mark.parametrize(
    ("nodes", "written"),
    [
        (range(2), [0, 1]),
        (["=a", "007"], ["=a", "007"]),
        ([(0, 1), 2], ["(0, 1)", "2"]),
        ([2**70, 1], [str(2**70), "1"]),
    ],
)
def test_parquet_keeps_names_and_types(nodes, written, tmp_path):
    parquet = pytest.importorskip("pyarrow.parquet")
    columns = {"name": ["x", None], "community": np.array([1, 0]), "side": np.array(["a", "b"])}
    write_table(tmp_path / "out.parquet", nodes, columns)
    expected = {"node": written, **{name: list(values) for name, values in columns.items()}}
    assert parquet.read_table(tmp_path / "out.parquet").to_pydict() == expected


def test_labels_accompany_serial_ids_only():
    metadata = {"name": ["ann", None], "shared name": ["ann", None], "age": [7, 8]}
    for nodes in (["n0", "n1::n0"], [62, 63]):
        assert label_columns(nodes, metadata) == {"name": ["ann", None]}
    assert label_columns(["ann", "bob"], {"label": ["x", "y"]}) == {}
    assert label_columns([1, 2], {"label": ["1", "2"]}) == {}
