"""The examples and the manual's code run, and the manual matches the package."""

import doctest
import inspect
import re
import runpy
import shlex
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import greednet as gn
from greednet.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def read(page):
    return page.read_text(encoding="utf-8")


def code_blocks(page):
    return re.findall(r"```(python|pycon)\n(.*?)```", read(page), re.DOTALL)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


def readers_own_data(page):
    """What a page's fragments take for granted."""
    G = nx.ring_of_cliques(2, 6)
    for node, person in G.nodes(data=True):
        person.update(party="ab"[node // 6], age=20.5 + node, postcode=node % 3)
    nx.set_edge_attributes(G, {edge: sum(edge) % 2 for edge in G.edges}, "relation")
    if page.stem == "inputs":
        table = np.array([(u, v, 2) for u, v in G.edges])
        people = pd.DataFrame.from_dict(dict(G.nodes(data=True)), orient="index")
        graphs = {"G": G, "work": G, "home": nx.path_graph(12), "X": nx.to_numpy_array(G)}
        return {"gn": gn, "table": table, "people": people, "ages": list(people.age), **graphs}
    if page.stem == "files":
        nx.write_edgelist(G, "friends.csv", delimiter=",", data=False)
        Path("calls.txt").write_text("1 2 5\n2 3 1\n3 4 2\n4 1 7\n1 3 2\n")
        return {"re": re, "cell": "'@ann"}
    return {"gn": gn, "G": G, "result": gn.fit(G, seed=0)} if page.stem == "saved-results" else {}


@pytest.mark.parametrize("page", [*filter(code_blocks, PAGES)], ids=lambda page: page.stem)
def test_the_code_of_a_page(page, dataset):
    if "load_french_parliament()" in read(page):
        dataset("french_parliament")
    if "import scanpy" in read(page):
        pytest.importorskip("scanpy")
    names, runner = readers_own_data(page), doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for kind, code in code_blocks(page):
        if kind == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            session = doctest.DocTestParser().get_doctest(code, names, page.name, page.name, 0)
            assert runner.run(session, clear_globs=False).failed == 0
            names = session.globs


def test_the_readmes_command():
    command = re.search(r"&& greednet (.*)", read(PAGES[0])).group(1)
    assert main(shlex.split(command)) == 0
    assert len(pd.read_csv("blogs.csv")) == 1222
    assert plt.imread("blogs.png").std() > 0


@pytest.mark.parametrize(
    ("script", "outputs"),
    [
        ("annotate_networkx", ["blogs.gexf"]),
        ("annotate_igraph", ["football.graphml"]),
        ("block_plots", ["blogs_blocks.png", "blogs_six_clusters.png"]),
        ("cocluster_parliament", ["parliament.png"]),
    ],
)
def test_an_example(script, outputs, dataset, monkeypatch):
    if "parliament" in script:
        dataset("french_parliament")
    monkeypatch.setattr(sys, "argv", [script, "out"])
    runpy.run_path(str(ROOT / "examples" / f"{script}.py"), run_name="__main__")
    assert sorted(path.name for path in Path("out").iterdir()) == outputs
    if script.startswith("annotate"):
        written = gn.read(Path("out", outputs[0]))
        assert len(nx.get_node_attributes(written, "community")) == len(written)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(target).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_the_api_page_names_everything_public():
    words = set(re.findall(r"\w+", read(ROOT / "docs" / "api.md")))
    public = {*gn.__all__, *dir(gn.CoClustering), *inspect.signature(gn.fit).parameters}
    assert {name for name in public if not name.startswith("_")} <= words
