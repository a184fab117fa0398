"""Plots of odd results, in users' own figures and styles, and with bad options."""

import io
import pickle
import runpy
import subprocess
import sys
from pathlib import Path

import matplotlib as mpl
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import greednet as gn

ROOT = Path(__file__).resolve().parents[2]
PLOTS = ("blocks", "adjacency", "nodelink", "graph", "dendrogram", "front", "history")
NAMES = ["$a$", "_x", "<b>é", r"$\bad{$", "50% & #"]
TABLE = np.kron(np.eye(2, dtype=int), np.ones((6, 9), int))


def many_cliques():
    graph, labels = nx.ring_of_cliques(300, 4), np.arange(1200) // 4
    return gn.fit(graph, init=labels, n_clusters=300, algorithm=gn.Greedy(), seed=0)


RESULTS = {
    "one node": lambda: gn.fit(nx.empty_graph(1)),
    "no edges": lambda: gn.fit(nx.empty_graph(5, nx.DiGraph), n_clusters=2, seed=0),
    "huge counts": lambda: gn.fit(TABLE @ TABLE.T * 10**11, seed=0),
    "one by two": lambda: gn.fit(TABLE, n_clusters=(1, 2), seed=0),
    "signed": lambda: gn.fit(TABLE - 0.5, weight_model="normal", seed=0),
    "attributes": lambda: gn.fit(TABLE @ TABLE.T, attributes={"x": [None, *range(11)]}, seed=0),
    "mom": lambda: gn.fit(TABLE, "mom", seed=0),
    "lca": lambda: gn.fit(TABLE, "lca", seed=0),
    "many": many_cliques,
}


@pytest.fixture(autouse=True)
def close_figures():
    plt.close("all")
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def named():
    graph = nx.relabel_nodes(nx.barbell_graph(8, 0), dict(enumerate(NAMES)))
    nx.set_node_attributes(graph, dict(zip(graph, NAMES * 4, strict=False)), "$_kind$")
    return gn.fit(graph, n_clusters=2, seed=0)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", RESULTS)
def test_every_plot_draws_with_few_artists_or_says_why_not(kind):
    result, figure = RESULTS[kind](), Figure(figsize=(14, 7), dpi=30)
    for name, ax in zip(PLOTS, figure.subplots(2, 4).flat, strict=False):
        plot = getattr(result, f"plot_{name}")
        if kind in ("mom", "lca") and name in ("nodelink", "graph"):
            with pytest.raises(ValueError, match="has none; use plot_blocks"):
                plot(ax)
        else:
            assert plot(ax) is ax and ax.has_data() and len(ax.get_children()) < 80
    figure.savefig(io.BytesIO())
    assert not plt.get_fignums()
    assert len(result.describe()) == result.n_clusters and "nan" not in result._repr_html_()


@pytest.mark.parametrize("layout", [None, "tight", "constrained"])
def test_margins_stay_inside_the_user_s_cell(named, layout):
    figure = Figure(figsize=(9, 4), layout=layout)
    left, right = figure.subplots(1, 2)
    named.plot_blocks(left, dendrogram=True, by="$_kind$").set_title("Mine")
    figure.draw_without_rendering()
    cell = left.get_position(original=True).transformed(figure.transFigure).padded(2)
    assert figure.axes == [left, right]
    for band in left.child_axes:
        assert cell.contains(*band.bbox.p0) and cell.contains(*band.bbox.p1)
        assert band.bbox.y1 <= left.title.get_window_extent().y0 + 1
    assert left.get_tightbbox().x1 < right.get_tightbbox().x0
    assert pickle.loads(pickle.dumps(figure)).axes[0].get_title() == "Mine"


def test_redrawing_on_a_cleared_axes_takes_no_more_room(named):
    ax, boxes = Figure().add_subplot(), []
    for _ in range(2):
        ax.clear()
        named.plot_blocks(ax, dendrogram=True).figure.draw_without_rendering()
        boxes.append(ax.bbox.bounds)
    assert np.allclose(*boxes)


@pytest.mark.parametrize("usetex", [False, True])
def test_names_appear_as_typed(named, usetex):
    with mpl.rc_context({"text.usetex": usetex}):
        figures = [named.plot_adjacency(by="$_kind$").figure, named.plot_graph().figure]
    for figure, expected in zip(figures, ([*NAMES, "$_kind$"], NAMES), strict=True):
        if not usetex:
            figure.savefig(io.BytesIO(), dpi=30)
        texts = [t for t in figure.findobj(Text) if t.get_visible() and t.get_text() in expected]
        assert {text.get_text() for text in texts} == set(expected)
        assert not any(text.get_usetex() or text.get_parse_math() for text in texts)


def test_the_user_s_style_is_followed_and_left_alone(named):
    with plt.style.context(["dark_background", {"image.cmap": "Reds", "figure.figsize": (5, 3)}]):
        before = dict(mpl.rcParams)
        blocks, front = named.plot_blocks(), named.plot_front()
        assert dict(mpl.rcParams) == before
    colors = blocks.collections[0].cmap
    assert colors.name == "Reds" and colors.get_bad().tolist() == [0, 0, 0, 1]
    assert blocks.figure.get_size_inches().tolist() == [5, 3]
    assert front.collections[0].get_color()[0, :3].min() > 0.8


@pytest.mark.parametrize(
    ("plot", "options", "error", "message"),
    [
        ("plot_blocks", {"ax": "counts"}, TypeError, "by keyword"),
        ("plot_blocks", {"values": "size"}, ValueError, "must be one of"),
        ("plot_blocks", {"values": "weights"}, ValueError, "weight_model="),
        ("plot_blocks", {"outline": "yes"}, TypeError, "suggested cut"),
        ("plot_blocks", {"outline": 9}, ValueError, "can only merge"),
        ("plot_blocks", {"cmap": "nothing"}, ValueError, "nothing"),
        ("plot_blocks", {"palette": {"a": "red"}}, ValueError, "needs by="),
        ("plot_blocks", {"by": "$_kind$", "palette": {"a": "red"}}, ValueError, "no category"),
        ("plot_adjacency", {"bins": 0}, ValueError, "at least 1"),
        ("plot_nodelink", {"layer": "x"}, ValueError, "leave layer out"),
        ("plot_graph", {"pos": {"_x": (0, 0)}}, ValueError, "lacks"),
        ("plot", {"by": "colour"}, ValueError, "no node attribute 'colour'"),
    ],
)
def test_a_bad_option_is_refused_before_a_figure_opens(named, plot, options, error, message):
    with pytest.raises(error, match=message):
        getattr(named, plot)(**options)
    assert not plt.get_fignums()


def test_a_mixture_s_overview_shows_its_search():
    assert RESULTS["mom"]().plot().axes[-1].get_xlabel() == "Generation"


def test_results_and_their_html_do_not_load_matplotlib():
    code = "import sys, greednet.result.html; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_gallery_s_pictures_are_committed_and_none_is_unused():
    script = runpy.run_path(str(ROOT / "docs" / "draw_gallery.py"))
    pages = "".join(
        page.read_text("utf-8") for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    )
    drawn = {image for *_, image in script["BLOCK"].findall(pages) if image}
    committed = {path.name for path in (ROOT / "docs" / "images").iterdir()}
    assert drawn <= committed
    assert all(f"images/{name}" in pages for name in committed)
