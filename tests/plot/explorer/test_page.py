"""The page in a browser, used with real clicks and keys."""

import io
import re
from collections import Counter
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from cases import numbered

import greednet as gn
from greednet.io.writers.tables import write_table
from greednet.plot import cluster_colors

ODD = [
    "</script><b>x",
    "\"a\", 'b'",
    "שלום",
    "北京",
    "=1+1",
    "<img src=x>",
    "a\nb",
    "-3",
    "<!--data-->",
]


@pytest.fixture(scope="module")
def graph():
    return gn.datasets.load_football()


@pytest.fixture(scope="module")
def football(graph):
    return gn.fit(graph, n_clusters=10, seed=0)


def texts(tab, selector):
    return tab.locator(selector).all_text_contents()


def downloaded(tab):
    with tab.expect_download() as download:
        tab.click("#download")
    return Path(download.value.path()).read_bytes().decode()


def block(tab, row, column):
    """Observed and expected, read from the tooltip after walking there from the corner."""
    tab.focus("#blocks")
    for key in ["ArrowDown"] * row + ["ArrowRight"] * column + ["ArrowUp"] * (row == 0):
        tab.keyboard.press(key)
    numbers = re.search(
        r"Observed\D+([\d.,]+).*?chance: ([\d.,]+)", tab.inner_text("#tooltip"), re.S
    )
    for key in ["ArrowUp"] * row + ["ArrowLeft"] * column:
        tab.keyboard.press(key)
    return pytest.approx([float(x.replace(",", "")) for x in numbers.groups()], rel=0.01)


def test_each_level_has_the_groups_and_colours_of_its_cut(show, football):
    tab = show(football)
    tab.focus("#level")
    for level in football.hierarchy.levels:
        cut = football.cut(level.n_clusters)
        assert texts(tab, "#panel .row .aside") == list(map(str, cut.sizes))
        fills = tab.eval_on_selector_all(
            ".disc circle", "all => all.map(x => x.getAttribute('fill'))"
        )
        assert fills == cluster_colors(cut)
        tab.keyboard.press("ArrowLeft")
    tab.click("#suggested button >> nth=0")
    table = pd.read_csv(io.StringIO(downloaded(tab)), index_col="node")
    assert table["community"].to_dict() == football.cut().to_dict()


def test_a_click_opens_a_group_with_its_members_attributes_and_links(show, graph, football):
    tab, cut = show(football), football.cut(football.hierarchy.levels[-2].n_clusters)
    tab.locator("#level").fill("1")
    tab.click("[data-group='1']")
    members, table = cut.communities[1], cut.describe(by="group").loc[1]
    inner = sorted({football.to_dict()[node] for node in members})
    assert texts(tab, ".subgroup") == [
        f"1{letter} {football.sizes[x]}" for letter, x in zip("abcdefghij", inner, strict=False)
    ]
    assert tab.locator(".disc.open").count() == len(inner)
    tab.click(".more >> nth=0")
    names = texts(tab, ".member bdi")
    degrees = [graph.degree[name] for name in names]
    assert set(names) == members and degrees == sorted(degrees, reverse=True)
    assert texts(tab, ".measure b")[0] == f"{table['group_share']:.0%}"
    assert f"{table['share_inside']:.0%} of their links" in tab.inner_text("#panel")
    strongest = np.delete(cut.block_counts[1], 1).max()
    assert texts(tab, "section:has-text('Strongest links') .row .aside")[0] == str(strongest)
    tab.click(".subgroup >> nth=0")
    assert tab.inner_text("#panel h2") == "Group 1a"
    for heading in ("Group 1", "Groups"):
        tab.keyboard.press("Escape")
        assert tab.inner_text("#panel h2") == heading


@pytest.mark.parametrize("directed", [False, True])
def test_blocks_give_observed_and_expected_edges(show, graph, directed):
    data = nx.DiGraph(list(graph.edges)) if directed else graph
    result = gn.fit(data, n_clusters=3, seed=0)
    tab, counts = show(result), result.block_counts
    ends = counts if directed else counts + np.diag(counts.diagonal())
    expected = np.outer(ends.sum(1), ends.sum(0)) / ends.sum() / (1 if directed else 1 + np.eye(3))
    for at in ((1, 1), (2, 0), (0, 2)):
        assert [counts[at], expected[at]] == block(tab, *at)
    box = tab.locator("#blocks").bounding_box()
    tab.mouse.move(box["x"] + box["width"] - 20, box["y"] + box["height"] - 40)
    assert f"Observed: {counts[2, 2]} edges" in tab.inner_text("#tooltip")
    assert tab.locator(".disc.lit").get_attribute("data-group") == "2"
    tab.mouse.down(), tab.mouse.up()
    assert tab.inner_text("#panel h2") == "Group 2"


def test_search_shows_a_node_s_group_at_every_level(show, football):
    tab = show(football)
    tab.keyboard.press("/")
    tab.keyboard.type("texas")
    assert texts(tab, "[role=option] bdi")[0] == "Texas"
    tab.keyboard.press("Enter")
    counts = [level.n_clusters for level in football.hierarchy.levels[::-1]]
    groups = [str(football.cut(count).to_dict()["Texas"]) for count in counts]
    assert texts(tab, "#panel .row .chip") == groups
    tab.click("#panel .row >> nth=1")
    assert tab.inner_text("#count") == f"{counts[1]} groups"
    assert tab.inner_text("#panel h2") == f"Group {groups[1]}"


def test_names_stay_text_and_the_csv_is_that_of_the_other_tables(show):
    graph = nx.relabel_nodes(nx.barbell_graph(6, 0), dict(enumerate(ODD)))
    nx.set_node_attributes(graph, {x: ODD[at // 6] for at, x in enumerate(graph)}, "<i>")
    result = gn.fit(graph, n_clusters=2, seed=0)
    tab, seen = show(result, title="</title><b>&"), []
    assert tab.title() == tab.inner_text("h1") == "</title><b>&"
    for group in "01":
        tab.click(f"[data-group='{group}']")
        seen += texts(tab, ".member bdi")
        assert texts(tab, "h4") == ["<i>"]
    assert Counter(seen) == Counter(map(str, graph))
    assert tab.locator("img, i, h1 b, bdi *").count() == 0
    write_table(expected := io.StringIO(), result.nodes, {"community": result.labels})
    assert downloaded(tab) == expected.getvalue() and "'=1+1" in expected.getvalue()


def test_two_sides_on_a_narrow_window(show):
    matrix = np.kron([[1, 0, 0], [0, 1, 1]], np.ones((8, 6), int))
    result = gn.fit(matrix, "lbm", n_clusters=(2, 2), seed=0)
    tab, counts = show(result, width=340), result.block_counts
    assert tab.inner_text("#count") == "2 × 2 groups"
    assert [counts[1, 0], counts[1].sum() * counts[:, 0].sum() / 144] == block(tab, 1, 0)
    tab.keyboard.press("Shift+Enter")
    tab.click("#jump")
    own = np.flatnonzero(result.column_labels == 0)[:8]
    assert texts(tab, ".member bdi") == [f"column {at}" for at in own]
    assert tab.evaluate("document.documentElement.scrollWidth") <= 340
    assert downloaded(tab).endswith(f"\n17,{result.labels[-1]},column\n")


def test_past_the_limit_only_top_members_are_listed_and_the_page_says_so(show, football):
    tab = show(football, max_nodes=20)
    assert "only each group's top members, 20 of 115" in tab.inner_text("#limits")
    table = pd.read_csv(io.StringIO(downloaded(tab)))
    assert set(table["node"]) == set(football.describe(top=2)["members"].sum())


def test_mixtures_show_their_columns(show):
    rows = [[30, 9, 4, 0, 0]] * 10 + [[30, 0, 0, 4, 9]] * 10
    words = pd.DataFrame(rows, columns=["the", "cat", "purr", "bark", "dog"])
    result = gn.fit(words, "mom", seed=0)
    tab = show(result)
    assert tab.locator("#graph").is_hidden() and block(tab, int(result.labels[0]), 1) == [90, 45]
    tab.click(f"#panel .row >> nth={result.labels[0]}")
    assert texts(tab, ".measure bdi") == ["cat", "purr", "the"]
    result = gn.fit(pd.DataFrame({"year": np.r_[1990:1991:20j, 2010:2011:20j]}), "gmm", seed=0)
    show(result).click(f"#panel .row >> nth={result.labels[0]}")
    assert texts(tab, ".measure b") == ["1,990.5"]


def test_weights_are_shown_as_block_means(show):
    groups = np.repeat([0, 1], 10)
    noise = np.random.default_rng(0).normal(0, 0.2, (20, 20))
    logs = np.where(groups[:, None] == groups, 2.0, -1.0) + noise + noise.T
    tab = show(gn.fit(np.exp(logs), weight_model="lognormal", n_clusters=2, seed=0))
    tab.focus("#blocks")
    tab.keyboard.press("ArrowRight")
    assert f"mean weight: {np.exp(logs[:10, 10:].mean()):.3g}" in tab.inner_text("#tooltip")


@pytest.mark.parametrize("count", [1, 2])
def test_a_graph_without_edges(show, count):
    tab = show(gn.fit(nx.empty_graph(count), n_clusters=count, seed=0), max_nodes=count - 1)
    tab.click("[data-group='0']")
    assert "1 member" in tab.inner_text("#panel") and "NaN" not in tab.inner_html("main")


def test_a_notebook_shows_the_page_in_a_frame(show, football):
    tab = show(football)
    tab.goto("about:blank")
    tab.set_content(football.explore()._repr_html_())
    frame = tab.frame_locator("iframe")
    frame.locator("[data-group='3']").click()
    assert frame.locator("#panel h2").inner_text() == "Group 3"


def test_weighted_communities_that_span_two_sides(show):
    matrix = 0.25 * np.kron(np.eye(2), np.ones((6, 9)))
    matrix[0, -1] = 0.5
    tab = show(gn.detect(matrix, seed=0))
    assert block(tab, 0, 1) == [0.5, (14 * 14 + 13.5 * 13.5) / 27.5]
    assert block(tab, 1, 1) == [13.5, 14 * 13.5 / 27.5]
    assert "weight 13.5" in tab.inner_text("#tooltip")


def test_a_node_is_found_among_more_groups_than_can_be_drawn(show):
    result = gn.detect(nx.ring_of_cliques(400, 5), seed=0)
    tab, label = show(result), result.labels[1234]
    tab.locator("#level").press("End")
    assert "share a row" in tab.inner_text("#matrix-note")
    assert "80 largest of 400" in tab.inner_text("#graph-note")
    tab.fill("#search", "1234")
    tab.click("[role=option]")
    tab.click(f".disc.lit[data-group='{label}']")
    assert sorted(texts(tab, ".member bdi")) == list(map(str, range(1230, 1235)))


def test_lasting_numbers_are_shown_in_place_of_positions(show):
    plain = gn.detect(nx.ring_of_cliques(4, 6), seed=0)
    result = numbered(plain, [7, 2, 0, 4], 9)
    tab = show(result)
    assert texts(tab, "#panel .row .chip") == ["7", "2", "0", "4"]
    assert pd.read_csv(io.StringIO(downloaded(tab)))["community"].tolist() == result.labels.tolist()


def test_a_found_node_s_neighbours_are_listed_by_group(show, graph, football):
    tab, cluster = show(football), football.to_dict()
    tab.fill("#search", "navy")
    tab.click("[role=option]")
    while (more := tab.locator("section:has(.neighbours) .more:visible")).count():
        more.first.click()
    listed = {
        name: int(item.locator(".chip").inner_text())
        for item in tab.locator("li:has(.neighbours)").all()
        for name in item.locator(".neighbour").all_text_contents()
    }
    assert listed == {name: cluster[name] for name in graph["Navy"]}
    tab.click(".neighbour:has-text('Army')")
    assert tab.inner_text("#panel h2") == "Army"


def test_a_small_group_s_members_are_drawn_on_request(show, graph, football):
    tab, members = show(football), football.communities[2]
    assert tab.locator("#zoom").is_hidden()
    tab.click("[data-group='2']")
    tab.click("#zoom")
    assert tab.locator(".dot").count() == len(members)
    assert tab.locator(".edge").count() == graph.subgraph(members).number_of_edges()
    tab.click(".dot >> nth=0")
    assert tab.inner_text("#panel h2") in members and tab.locator(".dot.lit").count() == 1
    tab.keyboard.press("Escape")
    assert tab.locator("#discs").is_visible()


def test_isolated_nodes_are_counted_apart_and_can_be_found(show):
    tab = show(gn.detect(nx.disjoint_union(nx.barbell_graph(8, 0), nx.empty_graph(30)), seed=0))
    assert tab.inner_text("#count") == "2 groups" and tab.locator(".disc").count() == 2
    assert "30 nodes alone" in tab.inner_text("#panel") and downloaded(tab).count("\n") == 47
    tab.fill("#search", "40")
    tab.click("[role=option]")
    tab.click("#panel .row >> nth=-1")
    assert texts(tab, ".member bdi") == ["40"] and "NaN" not in tab.inner_html("main")


def test_a_community_opens_into_the_parts_that_subdivide_found(show):
    chances = np.kron(np.eye(2), 0.25 + 0.6 * np.eye(3)) + 0.004
    coarse = gn.detect(nx.stochastic_block_model([15] * 6, chances, seed=0), n_clusters=2, seed=0)
    fine = coarse.subdivide(seed=0)
    tab = show(fine)
    tab.locator("#level").fill("1")
    tab.click("[data-group='0']")
    inner = np.unique(fine.labels[fine.cut(2).labels == 0])
    assert texts(tab, ".subgroup") == [
        f"0{letter} {size}" for letter, size in zip("abc", fine.sizes[inner], strict=True)
    ]


def test_both_signs_and_known_labels_are_shown(show):
    groups = np.repeat([0, 1], 8)
    signs = np.where(groups[:, None] == groups, 1.0, -0.5) - np.eye(16)
    result = gn.detect(signs, signed=True, fixed={0: "<left>"}, seed=0)
    tab = show(result)
    tab.focus("#blocks")
    tab.keyboard.press("ArrowRight")
    assert "Negative: weight 32" in tab.inner_text("#tooltip")
    tab.click(f"[data-group='{result.labels[0]}']")
    assert "Known as <left>" in tab.inner_text("#panel")
    assert texts(tab, "section:has-text('negative links') .row .aside") == ["32"]
    tab.click(".member >> nth=0")
    assert texts(tab, ".neighbour .aside").count(" -0.5") == 8
