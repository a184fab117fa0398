"""Each format in the shapes that its programs write, known by its content and by its name."""

import io
import json

import networkx as nx
import pytest

from greednet.io import read
from greednet.io.reading import read_dataset

TREES = ["ash", "birch", "cedar", "elm", "fir", "oak"]
PAIRS = [(1, 2), (1, 3), (2, 3), (3, 4), (4, 5), (4, 6), (5, 6)]
NUMBERED = nx.Graph(PAIRS)
NAMED = nx.relabel_nodes(NUMBERED, dict(enumerate(TREES, 1)))
LINES = "".join(f"{a} {b}\n" for a, b in PAIRS)
VERTICES = "".join(f'{n} "{name}"\n' for n, name in enumerate(TREES, 1))
ROWS = [[str(int(NUMBERED.has_edge(a, b))) for b in range(1, 7)] for a in range(1, 7)]


def parse(text, name=None, **options):
    stream = io.BytesIO(text.encode())
    stream.name = name
    return read(stream, **options)


def edges(graph, data=None):
    listed = graph.edges(data=data) if data else graph.edges()
    return sorted(e if graph.is_directed() else (*sorted(e[:2]), *e[2:]) for e in listed)


def matrix(cells=lambda n, row: row):
    return "".join(" ".join(cells(n, row)) + "\n" for n, row in enumerate(ROWS))


def each(template, graph=NAMED):
    return "".join(template.format(*edge) + "\n" for edge in graph.edges)


SHAPES = {
    "sif": (each("{}\tpp\t{}"), NAMED),
    "sif, several targets": (
        "ash pp birch cedar\nbirch pd cedar\ncedar pp elm\nelm pp fir oak\nfir pp oak\noak\n",
        NAMED,
    ),
    "sif, Pathway Commons": (
        "PARTICIPANT_A\tINTERACTION_TYPE\tPARTICIPANT_B\tSOURCE\n"
        + each("{}\tin-complex-with\t{}\tKEGG")
        + "\nPARTICIPANT\tPARTICIPANT_TYPE\tNAME\nash\tProtein\tAsh\n",
        NAMED,
    ),
    "dl": (f"DL N = 6\nData:\n{matrix()}", NUMBERED),
    "dl, labels": (f"dl n=6\nlabels:\n{','.join(TREES)}\nformat = fm\ndata:\n{matrix()}", NAMED),
    "dl, rows and columns": (
        "DL\nN=6\nROW LABELS:\n{0}\nCOLUMN LABELS:\n{0}\nDATA:\n{1}".format(
            "\n".join(f'"{name}"' for name in TREES), matrix()
        ),
        NAMED,
    ),
    "dl, embedded": (
        f"dl n=6 labels embedded\ndata:\n{' '.join(TREES)}\n"
        + matrix(lambda n, row: [TREES[n], *row]),
        NAMED,
    ),
    "dl, no diagonal": (
        "dl n 6 diagonal absent data:\n" + matrix(lambda n, row: row[:n] + row[n + 1 :]),
        NUMBERED,
    ),
    "dl, lower half": (
        "dl n=6 format=lowerhalf diagonal=absent\ndata:\n" + matrix(lambda n, row: row[:n]),
        NUMBERED,
    ),
    "dl, upper half": ("dl n=6,format=uh\ndata:\n" + matrix(lambda n, row: row[n:]), NUMBERED),
    "dl, edge list": (
        "dl n=6 format=edgelist1\nlabels embedded:\ndata:\n" + each("{0} {1}\n{1},{0}"),
        NAMED,
    ),
    "dl, node list": (
        "dl n=6 format=nodelist1\ndata:\n" + "\n".join(nx.generate_adjlist(NUMBERED.to_directed())),
        NUMBERED,
    ),
    "adjlist, Gephi": ("ash;birch;cedar\nbirch;cedar\ncedar;elm\nelm;fir;oak\nfir;oak\n", NAMED),
    "adjlist, padded": (
        "ash,birch,cedar\nbirch,cedar,\ncedar,elm,\nelm,fir,oak\nfir,oak,\n",
        NAMED,
    ),
    "adjlist, both ends": ("\n".join(nx.generate_adjlist(NUMBERED.to_directed())), NUMBERED),
    "adjlist, colons": ("1: 2, 3\n2: 3\n3: 4\n4: 5, 6\n5: 6\n6:\n", NUMBERED),
    "lgl": ("# 1\n2\n3\n# 2\n3\n# 3\n4\n# 4\n5\n6\n# 5\n6\n", NUMBERED),
    "tgf": (VERTICES.replace('"', "") + "#\n" + LINES, NAMED),
    "dimacs": ("c toy\np edge 6 7\n" + each("e {} {}", NUMBERED), NUMBERED),
    "dimacs, both ways": ("p col 6 14\n" + each("e {0} {1}\ne {1} {0}", NUMBERED), NUMBERED),
    "dimacs, PACE": ("p tw 6 7\n" + LINES, NUMBERED),
    "metis": ("% toy\n6 7\n2 3\n1 3\n1 2 4\n3 5 6\n4 6\n4 5\n", NUMBERED),
    "mtx, no banner": ("% toy\n6 6 7\n" + each("{1} {0}", NUMBERED), NUMBERED),
    "mtx, no banner, values": ("6 6 14\n" + each("{1} {0} 2\n{0} {1} 2", NUMBERED), NUMBERED),
    "mtx, one percent sign": (
        "%MatrixMarket matrix coordinate pattern symmetric\n6 6 7\n" + each("{1} {0}", NUMBERED),
        NUMBERED,
    ),
    "infomap": (f"# toy\n*Vertices 6\n{VERTICES}*Links 7\n# source target\n{LINES}", NAMED),
    "infomap, no vertices": (f"*Links\n{LINES}", NUMBERED),
    "infomap, from 0": (
        "*Vertices 6\n"
        + "".join(f"{n} {name} 0.5\n" for n, name in enumerate(TREES))
        + "*Edges 7\n"
        + "".join(f"{a - 1} {b - 1}\n" for a, b in PAIRS),
        NAMED,
    ),
    "cytoscape, networkx": (json.dumps(nx.cytoscape_data(NUMBERED)), NUMBERED),
    "cytoscape, flat": (
        json.dumps(
            [{"data": {"id": node}} for node in NAMED]
            + [{"data": {"source": a, "target": b}} for a, b in NAMED.edges]
        ),
        NAMED,
    ),
    "adjacency json": (json.dumps(nx.adjacency_data(NAMED)), NAMED),
    "json graph format": (
        json.dumps(
            {
                "graph": {
                    "nodes": {node: {} for node in NAMED},
                    "edges": [{"source": a, "target": b} for a, b in NAMED.edges],
                }
            }
        ),
        NAMED,
    ),
    "json records": (json.dumps([{"from": a, "to": b} for a, b in PAIRS]), NUMBERED),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_the_content_gives_the_format_away(shape, line_end):
    text, expected = SHAPES[shape]
    graph = parse(text.replace("\n", line_end))
    assert (type(graph), sorted(graph), edges(graph)) == (nx.Graph, list(expected), edges(expected))


@pytest.mark.parametrize("suffix", ["lgl", "net", "gml", "graphml"])
def test_what_igraph_writes(suffix, tmp_path):
    igraph = pytest.importorskip("igraph")
    source = nx.gnm_random_graph(200, 500, seed=0)
    graph = igraph.Graph(200, list(source.edges), edge_attrs={"weight": [1e-05, 2] * 250})
    graph.vs["name"] = graph.vs["label"] = [f'v"{node}' for node in source]
    graph.write(str(tmp_path / f"a.{suffix}"), format=suffix.replace("net", "pajek"))
    back = parse((tmp_path / f"a.{suffix}").read_text())
    names = {node: record.get("name", node) for node, record in back.nodes(data=True)}
    back = nx.relabel_nodes(back, {node: int(name[2:]) for node, name in names.items()})
    assert len(back) == 200
    assert [back.edges[edge]["weight"] for edge in source.edges] == graph.es["weight"]


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("label", [int, "gene{}".format])
def test_large_adjacency_lists(header, label):
    graph = nx.relabel_nodes(nx.gnm_random_graph(4000, 12000, seed=0), label)
    stream = io.BytesIO()
    nx.write_adjlist(graph, stream)
    back = parse(stream.getvalue().decode().split("\n", 0 if header else 3)[-1])
    assert (list(back), edges(back)) == (list(graph), edges(graph))


@pytest.mark.filterwarnings("ignore:The boolean vertex attribute")
@pytest.mark.parametrize("suffix", ["gml", "graphml", "net"])
def test_igraphs_sides_survive(suffix, tmp_path):
    path = tmp_path / f"a.{suffix}"
    graph = pytest.importorskip("igraph").Graph.Full_Bipartite(2, 3)
    graph.write(str(path))
    assert [side for _, side in read(path).nodes(data="bipartite")] == [0, 0, 1, 1, 1]
    assert read_dataset(path)[0].sides.tolist() == [0, 0, 1, 1, 1]
    assert read_dataset(path, bipartite=False)[0].sides is None
    if suffix != "net":
        graph.add_edge(0, 1)
        graph.write(str(path))
        assert read_dataset(path)[0].sides is None


def test_pajek_times_weights_and_entities():
    graph = parse(
        '*Vertices 3\n1 "a &#34;x&#34;" 0.1 0.2 box [1-3, 7]\n2 "R&D"\n3 c\n'
        "*Edges\n1 2 5 [1-3]\n2 3 [2-*]\n2: 1 3 0.5 c Red\n"
    )
    assert graph.nodes['a "x"'] == {"x": 0.1, "y": 0.2, "shape": "box", "time": "[1-3, 7]"}
    assert graph.edges['a "x"', "R&D"] == {"weight": 5, "time": "[1-3]"}
    assert graph.edges["R&D", "c"] == {"weight": 1, "time": "[2-*]"}
    assert graph.edges['a "x"', "c"] == {"weight": 0.5, "c": "Red", "relation": "2"}
    listed = parse("*Vertices 3\n*Arcslist\n1 2 3\n", weight="weight")
    assert edges(listed, "weight") == [(1, 2, 1), (1, 3, 1)]


def test_a_pajek_project_keeps_its_partitions():
    graph = parse("*Network n\n*Vertices 2\n*Edges\n1 2\n*Partition party\n*Vertices 2\n7\n8\n")
    assert dict(graph.nodes(data="party")) == {1: 7, 2: 8}


def test_infomaps_sides_and_layers():
    two_sided = parse("*Vertices 3\n*Bipartite 3\n1 3 2\n2 3\n")
    assert dict(two_sided.nodes(data="bipartite")) == {1: 0, 2: 0, 3: 1}
    for links in (
        "*Intra\n1 1 2 3\n2 2 3\n*Inter\n1 2 2 1",
        "*Multilayer\n1 1 1 2 3\n2 2 2 3\n1 2 2 2",
    ):
        graph = parse(f"*Vertices 3\n{links}\n")
        assert edges(graph, "layer") == [(1, 2, 1), (2, 3, 2)]
        assert "Skipped 1 link between layers" in graph.graph["read_as"]


def test_sif_by_its_name():
    graph = parse("big one\tinhibits\tb\tc\nbig one\tinhibits\tb\nalone\n", "a.sif")
    assert list(graph) == ["big one", "b", "c", "alone"]
    assert edges(graph, "interaction") == [
        ("b", "big one", "inhibits"),
        ("big one", "c", "inhibits"),
    ]
    assert edges(parse("1 -1 2\n2 1 3\n", "a.sif"), "interaction") == [(1, 2, -1), (2, 3, 1)]
    for scored in ("a binds b 0.5\nb binds c 2\n", "a,binds,b,0.5\nb,binds,c,2\n"):
        assert edges(parse(scored, "a.sif"), "weight") == [("a", "b", 0.5), ("b", "c", 2)]
    assert edges(parse("a b 0.5\nb c 2\n", "a.sif")) == [("a", "b"), ("b", "c")]


def test_dl_arcs_sides_and_layers():
    arcs = parse("dl\nn=4\nformat=edgelist1\ndata:\n1 2 3\n3 2\n")
    assert (len(arcs), arcs.is_directed()) == (4, True)
    assert edges(arcs, "weight") == [(1, 2, 3), (3, 2, 1)]
    sided = parse("dl nr=2 nc=2 format=edgelist2\nlabels embedded\ndata:\na x\nb y\na y\n")
    assert dict(sided.nodes(data="bipartite")) == {"a": 0, "b": 0, "x": 1, "y": 1}
    for rest in ("data:\n0 1 1 0\n0 1 1 0", "format=el1\ndata:\n1 2\n2 1\n!\n1 2\n2 1"):
        layered = parse(f"dl n=2 nm=2\nlevel labels:\nlikes\nasks for help\n{rest}")
        assert edges(layered, "layer") == [(1, 2, "asks for help"), (1, 2, "likes")]


def test_graphology():
    document = {
        "attributes": {"name": "toy"},
        "nodes": [{"key": "a", "attributes": {"size": 2}}, {"key": "b"}, {"key": "c"}],
        "edges": [
            {"key": "geid_1_0", "source": "a", "target": "b", "attributes": {"weight": 3}},
            {"source": "b", "target": "c", "undirected": True},
        ],
    }
    graph = parse(json.dumps(document))
    assert (graph.graph["name"], graph.nodes["a"]) == ("toy", {"size": 2})
    assert edges(graph, True) == [("a", "b", {"weight": 3}), ("b", "c", {}), ("c", "b", {})]
    assert not parse(json.dumps(document | {"options": {"type": "undirected"}})).is_directed()


@pytest.mark.parametrize(("value", "expected"), [("0.5", [1.0, 0.5]), ("n/a", ["1", "n/a"])])
def test_a_value_that_does_not_fit_its_type(value, expected):
    gexf = (
        '<gexf><graph><attributes class="node"><attribute id="0" title="s" type="long"/>'
        "</attributes><nodes>{}</nodes></graph></gexf>",
        '<node id="{0}"><attvalues><attvalue for="0" value="{0}"/></attvalues></node>',
    )
    graphml = (
        '<graphml><key id="s" for="node" attr.type="int"/><graph>{}</graph></graphml>',
        '<node id="{0}"><data key="s">{0}</data></node>',
    )
    for document, node in (gexf, graphml):
        graph = parse(document.format(node.format("1") + node.format(value)))
        assert [size for _, size in graph.nodes(data="s")] == expected
        assert f"but holds '{value}'" in graph.graph["read_as"]


@pytest.mark.parametrize(
    "text",
    [
        "# toy\n1 2\n# more\n3 4\n",
        "dl n\nn m\nm dl\n",
        "3 3 2\n1 2 1\n2 3 1\n",
        "0 1 {'weight': 4}\n1 2 {'weight': 2}\n",
        "p q 1\nq r 2\n",
        "1 2\n2 3\n#\n3 4\n",
        "graph node {}\nnode edge {}\n",
    ],
)
def test_edge_lists_that_resemble_a_format(text):
    expected = [line.split()[:2] for line in text.splitlines() if line[0] != "#"]
    assert [[*map(str, edge)] for edge in edges(parse(text))] == sorted(map(sorted, expected))


ARRAY = "%%MatrixMarket matrix array real "


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ARRAY + "general\n0 3\n", "no nodes"),
        (ARRAY + "symmetric\n2 40\n" + "1\n" * 80, "not square"),
        (ARRAY + "symmetric\n3 5\n" + "1\n" * 12, "not square"),
        (ARRAY + "symmetric\n3 3\n" + "1\n" * 4, "takes 6 lines"),
        (ARRAY + "skew-symmetric\n1 1\n" + "1\n" * 90, "takes 0 lines"),
        ("dl n=3\ndata:\n0 1 0\n1 0 0\n", "calls for 9 values"),
        ("dl n=2 format=edgelist1\ndata:\n1 2\n1 3\n", "line 4 .* UCINET DL"),
        ("dl n=2 format=blockmatrix\ndata:\n", "'blockmatrix' is not read"),
        ("p edge 2 1\ne 1 3\n", "line 2 .* DIMACS"),
        ("*Vertices 2\n*Edges\n0 2\n1 2\n", "numbers them from 0 to 2"),
        ("*Vertices 2\n*States\n1 1\n", "state networks"),
        ("/* by igraph */\ngraph {\n  1 -- 2;\n}\n", "DOT format"),
        ('strict digraph "g" {\na -> b\n}\n', "DOT format"),
        ("nodedef>name VARCHAR\na\nedgedef>node1 VARCHAR,node2 VARCHAR\n", "GDF format"),
        ("*Node data\nID\na\n*Tie data\nfrom to\n", "VNA format"),
        ("LEDA.GRAPH\nstring\nint\n-2\n", "LEDA"),
        ("\n".join(nx.generate_multiline_adjlist(NUMBERED)), "multiline adjacency"),
    ],
    ids=lambda value: value[:24],
)
def test_faults_name_the_format(text, message):
    with pytest.raises(ValueError, match=message):
        parse(text)


def test_the_names_of_formats_are_those_with_a_reader():
    from greednet.core.options import FORMATS, TABLE_FORMATS
    from greednet.io.formats.registry import _READERS

    assert (*TABLE_FORMATS, *_READERS) == FORMATS
