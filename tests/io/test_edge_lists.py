import bz2
import gzip
import io
import lzma
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

from greednet.io import read
from greednet.io.formats.delimited import rows
from greednet.io.reading import read_dataset, read_network

EDGES = [("Zoë", "Doe, Jane", 1.5), ("Doe, Jane", "NA", 2), ("NA", "007", -3), ("null", "Zoë", 4)]
CLEAN = 'source,target,weight\nZoë,"Doe, Jane",1.5\n"Doe, Jane",NA,2\nNA,007,-3\nnull,Zoë,4\n'
BODY = CLEAN.partition("\n")[2]
SEMICOLONS = "Source;Target;Weight\nZoë;Doe, Jane;1,5\nDoe, Jane;NA;2\nNA;007;-3\nnull;Zoë;4\n"


def parse(content, **options):
    return read(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def assert_clean(graph):
    expected = nx.Graph()
    expected.add_weighted_edges_from(EDGES)
    assert type(graph) is nx.Graph
    assert list(graph) == list(expected)
    assert graph.adj == expected.adj


@pytest.fixture(params=[2**18, 7], ids=["one block", "many blocks"])
def any_block_size(request, monkeypatch):
    monkeypatch.setattr(rows, "BLOCK_CHARACTERS", request.param)


SAME = {
    "clean": CLEAN,
    "upper case": "SOURCE,TARGET,WEIGHT\n" + BODY,
    "from and to": "From,To,Weight\n" + BODY,
    "unfamiliar header": "one,other,weight\n" + BODY,
    "commented header": "# source,target,weight\n" + BODY,
    "tight commented header": "#source,target,weight\n" + BODY,
    "title": "Friends, from May to June\n\n" + CLEAN,
    "padded title": "Friends,,\n,,\n" + CLEAN,
    "comments": '# he said, "hi\n% more\n' + CLEAN + "# end\n",
    "blank rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "spaces": CLEAN.replace(",NA,", " , NA\u00a0, ").replace(',"', ', "'),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "repeated header": CLEAN.replace("null", "source,target,weight\nnull"),
    "semicolons": SEMICOLONS,
    "sep line": "sep=;\n" + SEMICOLONS,
    "tabs": SEMICOLONS.replace(";", "\t"),
    "whitespace": SEMICOLONS.replace(";", "  ").replace("Doe, Jane", '"Doe, Jane"'),
    "decomposed accent": CLEAN.replace("ë", "e\u0308", 1),
    "no-break space": CLEAN.replace("Doe, ", "Doe,\u00a0", 1),
    "two-row header": "Who,,How much\none,other,weight\n" + BODY,
    "minus sign": CLEAN.replace("-", "\u2212"),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("name", SAME)
def test_variants_give_the_clean_graph(name, any_block_size):
    assert_clean(parse(SAME[name]))


def test_no_header_and_weight_by_number():
    assert_clean(parse(BODY, weight=3))
    assert_clean(parse(BODY, weight="3"))


def test_paths_and_text_streams(tmp_path):
    path = tmp_path / "edges.csv.gz"
    path.write_bytes(gzip.compress(CLEAN.encode()))
    assert_clean(read(path))
    assert_clean(read(io.StringIO(CLEAN)))
    with pytest.raises(FileNotFoundError):
        read(tmp_path / "absent.csv")


def test_a_pipe_is_read_without_pandas_or_networkx():
    script = (
        "import sys; sys.modules['pandas'] = sys.modules['networkx'] = None\n"
        "from greednet.io.reading import read_dataset\n"
        "print(read_dataset(sys.stdin.buffer)[0].layers[0].counts.toarray().tolist())"
    )
    piped = gzip.compress(b"1 2\n2 3\n")
    done = subprocess.run([sys.executable, "-c", script], input=piped, capture_output=True)
    assert done.stdout.strip() == b"[[0, 1, 0], [1, 0, 1], [0, 1, 0]]", done.stderr


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        ("7 -2\n-2 0\n", [7, -2, 0]),
        ("7 8\n8 9\n9 007\n", ["7", "8", "9", "007"]),
        ("7 8\n8 +7\n", ["7", "8", "+7"]),
        ("0 8\n8 -0\n", ["0", "8", "-0"]),
        ("1 2\n2 1.5\n", ["1", "2", "1.5"]),
        ("1 2\n2 1e3\n", ["1", "2", "1e3"]),
        ("1,2.0\n2,3.0\n", [1, 2, 3]),
        ("NA,1\n1,2\n", ["NA", "1", "2"]),
        ('5,9000000000000000001\n"5",3\n', [5, 9000000000000000001, 3]),
        ("1 2\n2 99999999999999999999\n", ["1", "2", "99999999999999999999"]),
        ("#a,#b\n#b,#c\n", ["#a", "#b", "#c"]),
        ("ann,#a\n#a,bob\n", ["ann", "#a", "bob"]),
        ('a,"b\n# c"\na,d\n', ["a", "b\n# c", "d"]),
        ("a,b\nc,d\n", ["a", "b", "c", "d"]),
        ("node1,node2\nnode3,node4\n", ["node1", "node2", "node3", "node4"]),
        ("go to\nfrom to\ngo on\n", ["go", "to", "from", "on"]),
        ("a b\nb\tc\nc d # why\n", ["a", "b", "c", "d"]),
        ("person,friend\nann,bob\n", ["ann", "bob"]),
        ("My network\nleft right\n1 2\n2 3\n3 4\n", [1, 2, 3, 4]),
        ("#made by hand\n1 2\n#3 4\n2 5\n", [1, 2, 5]),
        (",source,target\n0,5,6\n1,6,7\n", [5, 6, 7]),
        ("time,user,item\n1,ann,pen\n2,bob,pen\n", ["ann", "pen", "bob"]),
        ("Friends, 2020\nann,bob,1\nbob,eve,2\n", ["ann", "bob", "eve"]),
        ("0 1 1\n1 0 1\n", [0, 1]),
        ("weight,target,source\n1,a,b\n", ["b", "a"]),
    ],
)
def test_node_names(text, nodes, any_block_size):
    assert list(parse(text)) == nodes


def test_savetxt_and_write_edgelist(tmp_path):
    np.savetxt(tmp_path / "a.txt", [[1, 2, 0.5], [2, 30, 1e-5]])
    assert list(read(tmp_path / "a.txt", weight=3).edges(data="weight")) == [
        (1, 2, 0.5),
        (2, 30, 1e-5),
    ]
    graph = nx.Graph([(1, 2, {"weight": 2, "kind": "a, b"}), (2, 3, {})])
    nx.write_edgelist(graph, tmp_path / "b.txt")
    assert read(tmp_path / "b.txt").adj == graph.adj


def test_a_third_column_is_no_weight_unasked(any_block_size):
    text = "1 2 1600000000000000001\n2 3 1600000000000000003\n"
    graph = parse(text)
    assert graph.edges[1, 2] == {"column_3": 1600000000000000001}
    assert "weight=3 (--weight 3)" in graph.graph["read_as"]
    assert read_dataset(io.StringIO(text))[0].layers[0].counts.max() == 1


def test_a_named_weight_keeps_its_name_too():
    assert parse("from,to,Calls\na,b,3\n", weight="calls").edges["a", "b"] == {
        "Calls": 3,
        "weight": 3,
    }


@pytest.mark.parametrize(
    ("cells", "options", "weights"),
    [
        (["1.234,5", "1.000"], {}, [1234.5, 1000]),
        (["1,234.5", "1,000"], {}, [1234.5, 1000]),
        (["1\u00a0234,5", "1e-05"], {}, [1234.5, 1e-5]),
        (["1,234", "2"], {"decimal": ","}, [1.234, 2]),
        (["1,234", "2"], {"decimal": "."}, [1234, 2]),
    ],
)
def test_number_notations(cells, options, weights):
    graph = parse("a\tb\t{}\nb\tc\t{}\n".format(*cells), weight=3, **options)
    assert [weight for *_, weight in graph.edges(data="weight")] == weights


def test_gephi_types():
    text = "Source,Target,Type,Id,Label,Weight\na,b,{},0,,1.0\nb,c,{},1,,2.0\n"
    graph = parse(text.format("Undirected", "undirected"))
    assert not graph.is_directed()
    assert graph.edges["b", "c"] == {"Id": 1, "weight": 2}
    assert list(parse(text.format("Directed", "Directed")).in_edges) == [("a", "b"), ("b", "c")]
    mixed = parse(text.format("Directed", "Undirected"))
    assert set(mixed.edges) == {("a", "b"), ("b", "c"), ("c", "b")}
    assert parse(text.format("friend", "foe")).edges["a", "b"]["Type"] == "friend"


def test_snap_and_konect():
    snap = parse("# Directed graph: x.txt\n# Nodes: 3\n# FromNodeId\tToNodeId\n0\t1\n2\t1\n")
    assert list(snap.in_edges) == [(0, 1), (2, 1)]
    konect = parse("% bip posweighted\n% 3 2 2\n1 1 5 100\n1 2 3 200\n2 1 1 300\n")
    assert dict(konect.nodes(data="bipartite")) == {
        "row:1": 0,
        "row:2": 0,
        "column:1": 1,
        "column:2": 1,
    }
    assert konect.edges["row:1", "column:2"] == {"weight": 3, "time": 200}


def test_repeats_and_both_directions():
    repeated = parse("a,b\na,b\nb,c\n")
    assert repeated.number_of_edges("a", "b") == 2
    assert "1 repeat " in repeated.graph["read_as"]
    mirrored = "a,b,1\nb,a,1\nb,c,2\nc,b,2\nc,c,1\n"
    assert list(parse(mirrored).edges) == [("a", "b"), ("b", "c"), ("c", "c")]
    assert parse(mirrored, directed=True).number_of_edges() == 5
    unequal = parse("a,b,1\nb,a,2\n")
    assert unequal.number_of_edges() == 2
    assert "suggests a directed graph" in unequal.graph["read_as"]


@pytest.mark.parametrize(
    ("text", "message", "options", "n_edges"),
    [
        ("hunter,prey\nfox,hen\nfox,hare\n", r"line 1 .*--no-header", {"header": True}, 2),
        ("hunter,prey\nfox,hen\nfox,hare\n", r"line 1 .*--header", {"header": False}, 3),
        ("Friends, 2020\nann,bob\nbob,eve\n", "line 1 .*--header", {"header": True}, 2),
        ("al,jo,type\nann,bob,type\n", "line 1 .*--no-header", {"header": False}, 2),
        ("ann,bob\n#bob,eve\nann,eve\n", r"line 2 .*--comments '#'", {"comments": "#"}, 2),
        ("ann,bob\n#bob,eve\nann,eve\n", r"line 2 .*--comments ''", {"comments": ""}, 3),
        ("a,b,x;y\nb,c,x;z\n", "--delimiter ','", {"delimiter": ","}, 2),
        ("ann,knows,bob\nbob,knows,eve\n", r"line 1 .*--target 3", {"source": 1, "target": 3}, 2),
        (
            "Иван,Пётр\nПётр,Олег\n".encode("cp1251"),
            "line 1 .*--encoding",
            {"encoding": "cp1251"},
            2,
        ),
    ],
)
def test_ambiguity_names_the_flag_that_settles_it(text, message, options, n_edges):
    with pytest.raises(ValueError, match=message):
        parse(text)
    assert parse(text, **options).number_of_edges() == n_edges


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "no edges"),
        ("source,target\n", {}, "no edges"),
        ("person,contact\n", {}, "no edges"),
        ("ann,1.5\nbob,2\nann,3\n", {}, "which two columns"),
        ("x,y,z,who\n1,0,0,a\n0,1,0,b\n1,1,0,c\n0,0,1,d\n", {}, "--format matrix"),
        ("a\nb\n", {}, "one column"),
        ("a,b\nb,c\nc,\n", {}, "line 3 .* no target"),
        ("a,b\nb,c\nDoe, Jane,c\n", {}, "line 3 .* 3 columns"),
        ("a,b\nb,c\nc,a\nd,e,f\ng\n", {}, "line 4 .* 3 columns"),
        ("a b\nb c 2\nc d 3\n", {}, "line 1 .* 2 columns"),
        ('a,b\nb,c\nc,"d\nd,e\n', {}, "line 3 has a quote"),
        ("a,b,1\n\nb,c,n/a\n", {"weight": 3}, "line 3: the weight is 'n/a'"),
        ('a,b,1\nb,c,"1,234"\n', {"weight": 3}, "line 2: .*--decimal"),
        (CLEAN, {"weight": "w"}, "none of the columns 'source', 'target', 'weight'"),
        (CLEAN, {"weight": "source"}, "different columns"),
        (CLEAN, {"format": "dot"}, "unknown format"),
        (CLEAN, {"encoding": "klingon"}, "unknown encoding"),
        (CLEAN, {"sheet": 1}, "does not apply"),
        (CLEAN.encode() + b"Zo\xeb,x,1\n", {}, "line 6 is not utf-8"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], {}, "cut short"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "line"),
        ("<!DOCTYPE html>\n<p>Sign in</p>", {}, "web page"),
    ],
)
def test_faults_are_named(text, options, message, any_block_size):
    with pytest.raises(ValueError, match=message):
        parse(text, **options)


def test_workbooks(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Edges")
    for row in [("Friends",), (), ("Source", "Target", "Weight"), *EDGES]:
        sheet.append([None, *row])
    sheet["C6"], sheet["C6"].number_format = 7, "000"
    path = tmp_path / "book.xlsx"
    book.save(path)
    assert_clean(read(path))
    book.create_sheet("More").append([1, 2.0])
    book.save(path)
    with pytest.raises(ValueError, match=r"'Edges', 'More'.*--sheet"):
        read(path)
    assert_clean(read(path, sheet="edges"))
    assert list(read(path, sheet=3).edges) == [(1, 2)]
    with pytest.raises(ValueError, match="damaged"):
        parse(path.read_bytes()[:500])


@pytest.mark.parametrize("scale", [1, 10**12])
def test_every_parsing_path_agrees(scale, monkeypatch):
    monkeypatch.setattr(rows, "BLOCK_CHARACTERS", 200)
    edges = np.random.default_rng(0).integers(0, 50, (500, 2)) * scale
    forms = {100: '"{}",{},0.5', 200: "# note\n{},{},0.5", 300: " {} , {} ,.5,"}
    text = "\n".join(forms.get(n, "{},{},0.5").format(*edge) for n, edge in enumerate(edges))
    network = read_network(io.StringIO(text), directed=True)
    assert network.nodes == list(dict.fromkeys(edges.ravel().tolist()))
    assert (np.array(network.nodes)[np.c_[network.sources, network.targets]] == edges).all()
    assert network.columns["column_3"].tolist() == [0.5] * 500


def test_the_graph_goes_through_networkx_writers():
    graph = parse(CLEAN)
    for write in (nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek):
        stream = io.BytesIO()
        write(graph, stream)
        assert set(parse(stream.getvalue())) == set(graph)


@pytest.mark.parametrize("n_before", [0, 3, 500])
def test_a_spreadsheet_error_does_not_hide_its_row(n_before):
    rows = [f"{at},{at + 1}" for at in range(600)]
    rows.insert(n_before, "#N/A,7")
    G = parse("\n".join(["#exported", *rows]))
    assert G.number_of_edges() == 601 and G.has_edge("#N/A", "7")
    assert "'#N/A' looks like a spreadsheet's error" in G.graph["read_as"]
