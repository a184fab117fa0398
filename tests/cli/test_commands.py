"""The commands, run in this process."""

import csv
import inspect
import io
import json
import os
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import greednet as gn
from greednet.cli import main
from greednet.cli.parser import PLOT_KINDS, make_parser

RING = nx.relabel_nodes(nx.ring_of_cliques(4, 10), "n{}".format)
FAST = "--seed 0 --effort fast --jobs 1"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ring.csv").write_text("source,target\n" + "".join(f"{u},{v}\n" for u, v in RING.edges))


@pytest.fixture
def run(capsys):
    def run_line(line, *more, status=0):
        words = f"{line} {FAST}".split() if line.startswith("fit ") else line.split()
        found = main([*words, *more])
        printed = capsys.readouterr()
        assert found == status, printed.err
        return printed

    return run_line


def rows(path, delimiter=","):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def test_a_data_set_gives_what_the_library_gives(run):
    out, err = run("fit books --plot books.png -o books.csv -o books.tsv")
    result = gn.fit(gn.datasets.load_books(), seed=0, effort="fast")
    assert f"{result.icl:.1f}" in out and "wrote books.png" in err
    expected = result.to_frame().reset_index().astype(str).to_dict("records")
    assert rows("books.csv") == rows("books.tsv", "\t") == expected
    assert Path("books.png").read_bytes().startswith(b"\x89PNG")


def test_a_file_wins_over_a_data_set_of_its_name(run):
    os.rename("ring.csv", "books")
    assert json.loads(run("fit books --json").out)["sizes"] == [10] * 4


def test_stdin_to_stdout(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("ring.csv").read_bytes())))
    out, err = run("fit - -o -")
    assert out.startswith("node,community,community_4,") and len(out.splitlines()) == 41
    assert "4 clusters" in err


def test_the_summary_says_how_the_file_was_read_in_flags(run):
    assert "the file does not say; --directed says otherwise" in run("fit ring.csv").out
    assert "Directed, as asked" in run("fit ring.csv --directed").out


def test_quiet(run):
    assert run("fit ring.csv -q -o out.csv --max-clusters 2") == ("", "")
    out, err = run("fit ring.csv --quiet")
    assert "4 clusters" in out and not err


def test_a_warning_is_one_line(run):
    (line,) = run("fit ring.csv --max-clusters 2").err.splitlines()
    assert line.startswith("greednet: warning: The search reached --max-clusters 2")


@pytest.mark.parametrize("suffix", ["graphml", "gexf", "gml", "json"])
def test_graph_outputs_keep_every_attribute(run, suffix):
    G = RING.copy()
    nx.set_node_attributes(G, "theirs", "community")
    nx.set_node_attributes(G, 7, "age")
    nx.set_edge_attributes(G, 2019, "since")
    nx.write_graphml(G, "in.graphml")
    assert "'input_community'" in run(f"fit in.graphml --confidence -o out.{suffix}").err
    written = gn.read(f"out.{suffix}")
    node = written.nodes["n5"]
    assert (node["age"], node["input_community"], node["community_1"]) == (7, "theirs", 0)
    assert node["community_confidence"] > 0.9
    assert gn.nmi([written.nodes[v]["community"] for v in G], np.arange(40) // 10) > 0.999
    assert [since for *_, since in written.edges(data="since")] == [2019] * len(G.edges)


def test_weights_attributes_and_layers_survive_save_and_cut(run):
    rng, G = np.random.default_rng(0), nx.MultiGraph()
    for at, node in enumerate(RING):
        G.add_node(node, zone=at // 10, age=rng.normal())
    for at, (u, v) in enumerate(RING.edges):
        G.add_edge(u, v, w=rng.lognormal(), kind="ab"[at % 2])
    nx.write_graphml(G, "in.graphml")
    flags = "--weight w --weight-model lognormal --layer kind --attributes zone:categorical,age"
    fitted = json.loads(run(f"fit in.graphml {flags} --save all --json --confidence").out)
    terms = {"weight": "w", "weight_model": "lognormal", "layer": "kind"}
    terms["attributes"] = {"zone": "categorical", "age": "numeric"}
    labels = dict(zip(fitted["nodes"], fitted["labels"], strict=True))
    assert fitted["icl"] == pytest.approx(gn.icl(G, labels, **terms))
    assert fitted["confidence"] == gn.load("all").membership_probabilities().max(1).tolist()

    coarse = json.loads(run("cut all -k 2 -o cut.graphml --plot cut.svg --json").out)
    written = gn.read("cut.graphml")
    terms.update(weight="weight", layer="layer")
    assert coarse["n_clusters"] == 2
    assert coarse["icl"] == pytest.approx(gn.icl(written, "community", **terms))


def test_cuts(run):
    def count(line):
        return json.loads(run(f"{line} --json").out)["n_clusters"]

    assert count("fit books --cut 2 --save whole") == 2
    whole = gn.load("whole")
    assert count("fit books --cut") == count("cut whole") == whole.cut().n_clusters
    assert count("cut whole --log-alpha 0") == whole.n_clusters > 2
    assert count("cut whole --log-alpha -100000 --save one") == gn.load("one").n_clusters == 1
    assert count("fit books --clusters 9") == 9


def test_a_failed_cut_keeps_the_saved_fit(run):
    assert "fit again with --clusters" in run("fit ring.csv --cut 9 --save kept", status=1).err
    assert gn.load("kept").n_clusters == 4


def test_two_sided_data(run):
    pairs = np.argwhere(np.kron(np.eye(2), np.ones((8, 12))))
    Path("likes.txt").write_text("".join(f"u{u} f{f}\n" for u, f in pairs))
    run("fit likes.txt --bipartite --clusters 2,3 -o out.csv --save saved")
    clusters = {(row["node"][0], row["side"], row["community"]) for row in rows("out.csv")}
    assert sorted(clusters) == [("f", "column", k) for k in "234"] + [("u", "row", k) for k in "01"]
    run("cut saved -k 2,2 -o out.gml")
    assert gn.fit(gn.read("out.gml"), seed=0).n_column_clusters == 2
    assert "ROWS,COLUMNS" in run("fit likes.txt --bipartite --clusters 2", status=2).err
    run("fit likes.txt --model mom -o rows.json")
    assert len(nx.get_node_attributes(gn.read("rows.json"), "community")) == 16


def test_a_table_of_measurements(run):
    values = np.random.default_rng(0).normal(size=(40, 2)) + 30 * (np.arange(40) // 20)[:, None]
    np.savetxt("points.csv", values, delimiter=",", header="x,y", comments="")
    assert json.loads(run("fit points.csv --model gmm --json --save s").out)["sizes"] == [20, 20]
    assert "no graph to write" in run("cut s -o out.gml", status=2).err


@pytest.mark.parametrize("kind", PLOT_KINDS[1:])
def test_every_plot(run, kind):
    run("fit ring.csv --save saved")
    run(f"plot saved --kind {kind} --cut 3 -o plot.PDF")
    assert Path("plot.PDF").read_bytes().startswith(b"%PDF")


def test_datasets(run):
    names = [entry["name"] for entry in json.loads(run("datasets --json").out)]
    assert [line.split()[0] for line in run("datasets").out.splitlines()] == names
    assert {f"load_{name}" for name in names} == {x for x in dir(gn.datasets) if "load_" in x}


def test_every_keyword_of_read_has_a_flag():
    options = vars(make_parser().parse_args(["fit", "x"]))
    assert set(inspect.signature(gn.read).parameters) - set(options) == {"path"}


def test_the_flags_for_reading_reach_the_reader(run):
    lines = ["!note", *(f"1,5|{u}ж|{v}ж" for u, v in RING.edges)]
    Path("odd.txt").write_text("\n".join(lines), encoding="cp1251")
    flags = "--format edgelist --no-header --source 2 --target 3 --delimiter | --decimal , "
    flags += "--comments ! --encoding cp1251 --weight 1 --weight-model normal --undirected"
    assert json.loads(run(f"fit odd.txt {flags} --json").out)["nodes"][0] == "n0ж"


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("", 2, "required: command"),
        ("fit ring.csv --modle sbm", 2, "unrecognized arguments: --modle"),
        ("fit ring.csv --model louvain", 2, "invalid choice"),
        ("fit ring.csv --clusters 0", 2, "a number of clusters from 1"),
        ("fit ring.csv --directed --undirected", 2, "not allowed with"),
        ("fit ring.csv --clusters 2,2", 2, "not two-sided"),
        ("fit ring.csv --cut 2,2", 2, "not two-sided"),
        ("fit ring.csv --confidence", 2, "-o FILE or --json"),
        ("fit ring.csv --kind blocks", 2, "--plot FILE"),
        ("fit ring.csv -o - --json", 2, "stdout takes one"),
        ("fit ring.csv --save -", 2, "no file's name"),
        ("fit ring.csv --scheduler=", 2, "an address"),
        ("fit ring.csv --model lca -o out.gml", 2, "no graph to write"),
        ("fit ring.csv --model mom --plot out.png --kind graph", 2, "no edges to draw"),
        ("fit books --sheet 1", 2, "is a data set"),
        ("fit absent.csv", 1, "no file absent.csv, nor a data set"),
        ("fit .", 1, "Is a directory"),
        ("fit ring.csv -o ring.csv", 1, "same file"),
        ("fit ring.csv --save ./ring.csv", 1, "same file"),
        ("fit ring.csv -o out.csv --save out.csv", 1, "same file"),
        ("fit ring.csv -o absent/out.csv", 1, "no folder"),
        ("fit ring.csv -o out.txt", 1, "must end in"),
        ("fit ring.csv --plot out.csv", 1, "must end in .png"),
        ("fit ring.csv --weight cost", 1, "--weight cost is none of the columns"),
        ("fit ring.csv --weight-model normal", 1, "--weight-model normal needs --weight"),
        ("fit ring.csv --attributes age", 1, "has no node attributes; --attributes needs"),
        ("fit books --attributes age", 1, "no node has the attribute 'age'"),
        ("cut ring.csv", 1, "not a saved greednet result"),
        ("cut absent", 1, "absent: No such file"),
        ("cut ring.csv --log-alpha 3", 2, "zero or a negative"),
        ("plot ring.csv", 2, "required: -o"),
    ],
)
def test_a_mistake_is_one_line_before_any_fit(run, monkeypatch, line, status, message):
    monkeypatch.setattr(gn, "fit", lambda *_, **__: pytest.fail("the fit began"))
    before = Path("ring.csv").read_bytes()
    out, err = run(line, status=status)
    assert not out and err.count("\n") == 1
    assert err.startswith("greednet: error: ") and message in err
    assert os.listdir() == ["ring.csv"] and Path("ring.csv").read_bytes() == before


def test_a_closed_stream(run, monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    assert run("fit ring.csv -o -").out.startswith("node,")
    monkeypatch.setattr(sys, "stdout", None)
    run("fit ring.csv -o out.csv")
    run("fit ring.csv -o -", status=2)


def test_a_saved_result_is_neither_fitted_nor_overwritten(run):
    run("fit ring.csv --save saved")
    assert "use greednet cut" in run("fit saved", status=1).err
    assert "same file" in run("cut saved --save saved", status=1).err


def test_control_characters_never_reach_a_terminal(run, monkeypatch):
    assert run("fit", "\x1b[2J\n.csv", status=1).err.count(r"\x1b[2J\n.csv") == 1
    Path("odd.csv").write_text("source,target,\x1b[1m\n\x1b[2Ja,b,\x9bx\nb,=c,y\n", "utf-8")
    assert "\x1b[2Ja,0" in run("fit odd.csv -o -").out
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    out, err = run("fit odd.csv -o -", "--layer", "\x1b[1m")
    assert r"\x1b[2Ja,0" in out and "'=c,0" in out
    assert not {"\x1b", "\x9b"} & set(out + err)


def test_a_dask_cluster_gives_the_same_result(run):
    distributed = pytest.importorskip("distributed")
    loopback = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    # Even without a dashboard, the scheduler would take port 8787 for its health checks.
    loopback["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, processes=False, **loopback) as cluster:
        remote = run(f"fit books --json --scheduler {cluster.scheduler_address}")
        assert cluster.scheduler.n_tasks > 0
    assert remote.out == run("fit books --json").out


def test_an_unreachable_scheduler(run, monkeypatch):
    def refuse(address, **_):
        raise OSError("timed out")

    monkeypatch.setattr(pytest.importorskip("distributed"), "Client", refuse)
    assert "cannot reach a Dask scheduler" in run("fit books --scheduler mock", status=1).err
