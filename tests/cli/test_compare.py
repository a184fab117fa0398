"""`greednet compare` reads partitions from every kind of file."""

import json
from pathlib import Path

import networkx as nx
import pytest

import greednet as gn
from greednet.cli import main

FILES = {
    "found.csv": "node,community,community_2\n3,1,0\n0,0,0\n2,1,0\n1,0,0\n",
    "list.txt": "7\n7\n8\n8\n",
    "words.txt": "x\nx\ny\ny\n",
    "named.csv": "class\n7\n7\n8\n8\n",
    "pairs.txt": "2 y\n1 x\n0 x\n3 y\n",
    "partial.tsv": "kind\tid\ny\t2\nx\t1\nx\t0\ny\t3\nNA\t4\n",
    "pandas.csv": ",person,kind\n0,3,y\n1,0,x\n2,2,y\n3,1,x\n",
    "wide.csv": "id,age,kind\n0,30,x\n1,31,x\n2,32,y\n3,33,y\n",
    "edges.txt": "0 1\n0 2\n1 2\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    G = nx.Graph([(3, 2), (0, 1)])
    nx.set_node_attributes(G, dict(enumerate("xxyy")), "kind")
    nx.write_graphml(G, "graph.graphml")
    gn.detect(G, n_clusters=2, seed=0).save("saved.greednet")


@pytest.mark.parametrize(
    "line",
    [
        *(f"found.csv {name}" for name in list(FILES)[:7]),
        "found.csv wide.csv --column-b kind",
        "found.csv graph.graphml",
        "saved.greednet kind",
        "saved.greednet list.txt",
        "list.txt words.txt",
    ],
)
def test_files_are_joined_by_node(line, capsys):
    assert main(["compare", *line.split(), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["ami"], printed["n_nodes"], len(printed["matches"])) == (1, 4, 2)


def test_the_summary_the_table_and_the_plot(capsys):
    assert main(["compare", "found.csv", "partial.tsv", "-o", "t.csv", "--plot", "t.svg"]) == 0
    assert "4 (1 left out)" in capsys.readouterr().out
    assert Path("t.csv").read_text() == "group,x,y\n0,2,0\n1,0,2\n"
    assert "<svg" in Path("t.svg").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("found.csv wide.csv", "choose one of 'age', 'kind' with --column-b"),
        ("found.csv absent", "no file absent, nor a column"),
        ("absent found.csv", "absent"),
        ("found.csv edges.txt", "one row for each node"),
        ("found.csv wide.csv -o wide.csv", "wide.csv"),
    ],
)
def test_mistakes_name_the_way_out(line, message, capsys):
    assert main(["compare", *line.split()]) > 0
    assert message in capsys.readouterr().err
    assert Path("wide.csv").read_text() == FILES["wide.csv"]
