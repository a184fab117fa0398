"""The examples and the manual's code run, and the manual matches the package."""

import doctest
import importlib
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx
import pandas as pd
import pytest

import greednet as gn
from greednet.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
# Commands that are run elsewhere: the last by test_reproduction.py, and the others by .ci/run,
# which installs `all` and `docs` as parts of `dev`.
RUN_ELSEWHERE = {
    "pip install .",
    'pip install -e ".[dev]"',
    'pip install ".[all]"',
    'pip install ".[docs]"',
    "pytest -n 2",
    "mkdocs build",
    "python examples/reproduce_paper.py --quick",
}


def read(page):
    return page.read_text(encoding="utf-8")


def code_blocks(page):
    return re.findall(r"```(\w*)\n(.*?)```", read(page), re.DOTALL)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


def run_commands(code):
    for command in re.split(r"\n| && ", code.strip()):
        program, *arguments = shlex.split(command)
        if program == "greednet":
            assert main(arguments) == 0, command
        else:
            assert command in RUN_ELSEWHERE


def run_session(code, names, page):
    session = doctest.DocTestParser().get_doctest(code, names, page.name, page.name, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(session, clear_globs=False).failed == 0
    names.update(session.globs)


@pytest.mark.parametrize("page", [*filter(code_blocks, PAGES)], ids=lambda page: page.stem)
def test_the_code_of_a_page(page, dataset, monkeypatch):
    """From top to bottom in an empty folder, as a reader would run it."""
    if page.stem == "dask":
        # A client of an earlier test that failed to connect leaves itself as Dask's default.
        monkeypatch.setitem(pytest.importorskip("dask").config.config, "scheduler", None)
    names = {}
    for kind, code in code_blocks(page):
        if "load_french_parliament()" in code:
            dataset("french_parliament")
        if kind == "sh":
            run_commands(code)
        elif kind == "pycon":
            run_session(code, names, page)
        else:
            assert kind == "python", "no test runs this kind of block"
            exec(compile(code, page.name, "exec"), names)
    if page.stem == "README":
        assert len(pd.read_csv("blogs.csv")) == 1222
        assert plt.imread("blogs.png").std() > 0
    if page.stem == "dask":
        assert pd.read_parquet("labels.parquet")["community"].nunique() == 50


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
def test_links_lead_somewhere_in_the_repository(page):
    """Anchors in the generated reference exist only on the site, whose build checks them."""
    for path, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^)#"]*)#?([^)"]*)', read(page)):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor and not anchor.startswith("greednet."):
            headings = re.findall(r"^#+ (.*)", read(target).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_the_pages_that_the_code_cites_exist():
    folders = "greednet", "benchmarks", "examples"
    code = "".join(read(path) for folder in folders for path in ROOT.glob(f"{folder}/**/*.py"))
    cited = set(re.findall(r"docs/[\w-]+\.md", code))
    assert cited
    assert [page for page in cited if not (ROOT / page).exists()] == []


def test_the_citation_is_of_this_version():
    assert f"\nversion: {gn.__version__}\n" in read(ROOT / "CITATION.cff")


def public_names():
    """The full name of everything that is exported, and of every member of what calls return."""
    for room in ("greednet", "greednet.datasets", "greednet.plot", "greednet.sklearn"):
        names = set(importlib.import_module(room).__all__) - {"__version__", "datasets"}
        yield from (f"{room}.{name}" for name in names)

    result = gn.detect(nx.ring_of_cliques(3, 6), seed=0)
    two_sided = gn.fit(nx.davis_southern_women_graph(), seed=0)
    comparison = gn.compare(result, result)
    timeline = gn.track([nx.ring_of_cliques(3, 6), nx.ring_of_cliques(4, 6)], seed=0)
    returned = [result, two_sided, result.hierarchy, two_sided.hierarchy, result.sample(4, seed=0)]
    returned += [result.hierarchy.levels[0], result.overlapping(), result.explore(), comparison]
    returned += [comparison.matches[0], timeline, timeline.events[0]]
    kinds = set(map(type, returned))
    for each in returned:
        kind = type(each)
        home = "greednet" if kind.__name__ in gn.__all__ else kind.__module__
        shown_elsewhere = [base for base in kind.__mro__[1:] if base in {*kinds, list, tuple}]
        members = set(dir(each)).difference(*map(dir, shown_elsewhere))
        yield from (f"{home}.{kind.__name__}.{name}" for name in members if name[0] != "_")


def test_the_site_builds_and_its_reference_has_every_public_name():
    pytest.importorskip("mkdocs", reason="needs the docs extra")
    site = Path("site").resolve()
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", site]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr

    text = "".join(map(read, site.glob("*.html")))
    assert set(public_names()) - set(re.findall(r' id="(greednet\.[\w.]+)"', text)) == set()
    assert "<math" in read(site / "method.html")
    assert "--max-size" in read(site / "command-line.html")
    assert not re.search(r'<(script|link|img)[^>]* (src|href)="(https?:)?//', text)
