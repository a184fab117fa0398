"""What the page holds of the user's data, and how it is written. No browser is needed."""

import base64
import json
import re
import zlib

import networkx as nx
import pytest

import greednet as gn
from greednet.plot.explorer import content


@pytest.fixture(scope="module")
def people():
    graph = nx.ring_of_cliques(4, 8)
    for node, person in graph.nodes(data=True):
        person.update(name=f"Person {node}", email=f"p{node}@x", team="abcd"[node // 8], one=1)
    return gn.fit(graph, n_clusters=4, seed=0)


def held(page):
    packed = re.search(r'<script id="data"[^>]*>([^<]*)', page.html)[1]
    return json.loads(zlib.decompress(base64.b64decode(packed)))


def attribute_names(page):
    return [attribute["name"] for attribute in held(page)["attributes"]]


def test_only_attributes_that_can_be_typical_are_held_unasked(people):
    page = people.explore()
    assert attribute_names(page) == ["team"] and "@x" not in str(held(page))
    assert held(page)["members"]["names"][3] == "Person 3"
    assert attribute_names(people.explore(attributes={"odd": [0, 1] * 16})) == ["odd"]
    assert attribute_names(people.explore(attributes=["email"])) == ["email"]
    bare = held(people.explore(attributes=[], max_nodes=0))
    assert "Person" not in str(bare) and bare["attributes"] == []


def test_too_many_links_stop_the_page_at_a_coarser_level(people, monkeypatch):
    monkeypatch.setattr(content, "MAX_LINKS", 6)
    page = held(people.explore())
    assert sum(page["links"]["values"]) == 116 and len(page["tree"]["sizes"]) == 3
    assert "stops at 3" in page["limits"][0]


def test_a_bad_request_leaves_the_file_as_it_was(people, tmp_path):
    path = tmp_path / "groups.html"
    page = people.explore(path)
    assert path.read_bytes() == page.html.encode() and page._repr_html_() is None
    with pytest.raises(ValueError, match="no node attribute 'age'"):
        people.explore(path, attributes=["age"])
    with pytest.raises(ValueError, match=r"must end in \.html"):
        people.explore(tmp_path / "edges.csv")
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == page.html.encode()


def test_single_edges_are_held_up_to_a_limit_and_only_between_listed_nodes(people):
    whole, part = held(people.explore()), held(people.explore(max_edges=40))
    assert len(whole["edges"]["steps"]) == 116 and whole["edges"]["complete"]
    assert len(part["edges"]["steps"]) == 40 and "holds 40 of the edges" in part["limits"][0]
    assert sum(part["links"]["values"]) == 116
    assert len(held(people.explore(max_nodes=8))["edges"]["starts"]) == 9
    for options in ({"max_edges": 0}, {"max_nodes": 0}):
        assert held(people.explore(**options))["edges"] is None
