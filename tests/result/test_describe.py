"""The table of clusters, and the summary that a notebook shows."""

import sys
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import greednet as gn
from greednet.plot import cluster_colors


@pytest.fixture(scope="module")
def books():
    graph = gn.datasets.load_books()
    return graph, gn.fit(graph, n_clusters=3, seed=0)


@pytest.fixture(scope="module")
def two_sided():
    matrix = np.kron(np.eye(2, dtype=int), np.ones((6, 10), int))
    matrix[0, -1] = 1
    return gn.fit(matrix, "lbm", n_clusters=(2, 2), seed=0)


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_edges_and_hubs_agree_with_networkx(books, kind):
    graph = kind(list(books[0].edges))
    graph.add_edges_from([(node, node) for node in list(graph)[:9]] + list(books[0].edges)[:9])
    result = gn.fit(graph, n_clusters=3, seed=0)
    for row, members in zip(result.describe(top=4).itertuples(), result.communities, strict=True):
        degrees = sorted((graph.degree[node] for node in members), reverse=True)
        assert row.size == len(members) and row.mean_degree == pytest.approx(np.mean(degrees))
        assert row.share_inside == pytest.approx(2 * graph.subgraph(members).size() / sum(degrees))
        assert set(row.members) <= members
        assert [graph.degree[node] for node in row.members] == degrees[:4]


def test_make_up_by_name_dict_series_or_list(books):
    graph, result = books
    groups = pd.Series(nx.get_node_attributes(graph, "group"), name="group")
    expected = pd.crosstab(result.labels, groups.to_numpy())
    table = result.describe(by="group")
    assert np.array_equal(table[[f"group={name}" for name in expected]], expected)
    assert table["main_group"].tolist() == expected.idxmax(axis=1).tolist()
    assert np.allclose(table["group_share"], expected.max(axis=1) / result.sizes)
    assert result.describe(by=groups[::-1]).equals(table)
    for values in (groups[::-1].to_dict(), groups.tolist()):
        assert result.describe(by=values)["main_attribute"].equals(table["main_group"])


def test_numbers_get_a_mean_unless_they_are_a_few_codes(books):
    _, result = books
    ages = np.linspace(20, 70, 105)
    means = pd.Series(ages).groupby(result.labels).mean()
    assert np.allclose(result.describe(by=ages)["attribute_mean"], means)
    assert result.describe(by=result.labels)["main_attribute"].tolist() == [0, 1, 2]


def test_rare_and_missing_values_are_still_counted(books):
    _, result = books
    table = result.describe(by=[None] * 5 + [f"v{i % 30}" for i in range(100)])
    counts = table.filter(regex="=|_other|_missing")
    assert counts.shape[1] == 22 and table["attribute_missing"].sum() == 5
    assert np.array_equal(counts.sum(axis=1), result.sizes)


def test_two_sided_clusters_name_their_partner(two_sided):
    table = two_sided.describe(by=list("aaaaaabbbbbb"))
    assert table["side"].tolist() == ["row", "row", "column", "column"]
    first = table.loc[two_sided.labels[0]]
    assert first["partner"] == two_sided.labels[12] and first["main_attribute"] == "a"
    assert first["share_to_partner"] == pytest.approx(60 / 61)
    assert table["main_attribute"][2:].isna().all()


def test_bad_requests_say_what_is_there(books, monkeypatch):
    _, result = books
    with pytest.raises(ValueError, match=r"no node attribute 'party' \(there are: 'group'\)"):
        result.describe(by="party")
    with pytest.raises(ValueError, match="2 values for 105 nodes"):
        result.describe(by=["group", "party"])
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"\[pandas\] extra"):
        result.describe()
    assert "Clusters" in result._repr_html_()


def test_html_has_the_summary_and_keeps_names_as_text():
    names = ["<script>alert(1)</script>", "$a$ & b"]
    graph = nx.relabel_nodes(nx.barbell_graph(8, 0), {7: names[0], 8: names[1]})
    result = gn.fit(graph, attributes={"<i>": [0, 1] * 8}, n_clusters=2, seed=0)
    html = result._repr_html_()
    page = ElementTree.fromstring(html)
    text = "".join(page.itertext())
    assert all(part in text for part in [*names, "<i>", f"{result.icl:.1f}"])
    assert page.find(".//script") is None and page.find(".//i") is None
    assert all(color in html for color in cluster_colors(result))


def test_a_matrix_s_columns_go_by_their_own_index(two_sided):
    members = two_sided.describe(top=99)["members"]
    for cluster in (0, 1):
        own = np.flatnonzero(two_sided.column_labels == cluster).tolist()
        assert sorted(members[2 + cluster]) == own
    assert "column 19" in two_sided._repr_html_()


def test_top_words_are_those_that_set_a_cluster_apart():
    rows = [[30, 9, 4, 0, 0]] * 10 + [[30, 0, 0, 4, 9]] * 10
    result = gn.fit(
        pd.DataFrame(rows, columns=["the", "cat", "purr", "bark", "dog"]), "mom", seed=0
    )
    assert sorted(result.describe(top=2)["top_words"]) == [["cat", "purr"], ["dog", "bark"]]
    assert "purr" in result._repr_html_()


@pytest.mark.filterwarnings("error")
def test_row_numbers_are_never_taken_for_nodes_in_silence():
    def fitted(first):
        graph = nx.relabel_nodes(nx.barbell_graph(6, 0), lambda node: node + first)
        nodes = pd.DataFrame({"id": list(graph), "region": list("nnnnnnssssss")})
        return gn.fit(graph, n_clusters=2, seed=0), nodes.sample(frac=1, random_state=0)

    result, nodes = fitted(1)
    assert result.describe(by=nodes.set_index("id").region)["region_share"].tolist() == [1, 1]
    for door in (result.describe, result.plot_blocks, result.plot):
        for table in (nodes, nodes.reset_index()):
            with pytest.raises(ValueError, match=r"indexed by row number.*set_index"):
                door(by=table.region)
    result, nodes = fitted(0)
    with pytest.warns(UserWarning, match="looks like row numbers"):
        result.describe(by=nodes.reset_index().region)
    matrix = gn.fit(nx.to_numpy_array(nx.barbell_graph(6, 0)), n_clusters=2, seed=0)
    assert matrix.describe(by=nodes.region)["region_share"].tolist() == [1, 1]
