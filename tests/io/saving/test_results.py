import collections
import datetime as dt
import enum
import io
import json
import os
import pickle
import runpy
import zipfile
from decimal import Decimal
from fractions import Fraction
from ipaddress import ip_address
from pathlib import Path
from uuid import UUID
from zoneinfo import ZoneInfo

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from cases import CASES

import greednet as gn

FIXTURES = Path(__file__).parents[2] / "fixtures" / "saved"
GENERATORS = runpy.run_path(str(FIXTURES / "generate.py"))


@pytest.fixture
def reloaded(tmp_path):
    def through_a_file(result):
        result.save(tmp_path / "result")
        return gn.load(tmp_path / "result")

    return through_a_file


def quick_fit(data, **options):
    return gn.fit(data, seed=0, effort="fast", n_jobs=1, **options)


def assert_alike(loaded, original):
    assert type(loaded) is type(original)
    assert repr(loaded) == repr(original)
    assert loaded._solution.is_optimum == original._solution.is_optimum
    assert loaded.hierarchy.levels == original.hierarchy.levels
    assert loaded._solution.family.dataset.metadata == original._solution.family.dataset.metadata
    for name in ("nodes", "model", "layers", "icl", "evidence"):
        assert getattr(loaded, name) == getattr(original, name)
    for name in ("labels", "history", "block_counts", "parameters"):
        np.testing.assert_equal(getattr(loaded, name), getattr(original, name))
    np.testing.assert_equal(loaded.hierarchy.linkage, original.hierarchy.linkage)
    np.testing.assert_equal(loaded.membership_probabilities(), original.membership_probabilities())
    if original._solution.edges:
        pairs = [(0, 1), (3, 2)]
        np.testing.assert_equal(loaded.predict(pairs), original.predict(pairs))


@pytest.mark.parametrize("case", CASES)
def test_every_model_comes_back_the_same(case, reloaded):
    data, options = CASES[case](np.random.default_rng(0), 24)
    two_sided = case in ("dclbm", "lbm", "everything two-sided")
    result = quick_fit(data, n_clusters=(3, 2) if two_sided else 4, **options)
    loaded = reloaded(result)
    assert_alike(loaded, result)
    assert_alike(loaded.cut(3), result.cut(3))
    assert_alike(reloaded(result.cut(3)), result.cut(3))
    assert_alike(pickle.loads(pickle.dumps(loaded)), result)
    assert not loaded.labels.flags.writeable


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (nx.empty_graph(1), {}),
        (nx.empty_graph(5, nx.DiGraph), {}),
        (np.zeros((4, 4)), {"weight_model": "normal"}),
        (np.array([[0, 2**59], [2**59, 0]]), {"directed": True}),
        (np.array([[0.5, -1.0], [2.0, 0.0]]), {"weight_model": "normal", "directed": False}),
        (np.full((4, 5), 0.5), {"weight_model": "lognormal"}),
        (np.zeros((4, 5)), {"model": "mom"}),
    ],
)
def test_degenerate_data(data, options, reloaded):
    result = quick_fit(data, **options)
    assert repr(reloaded(result)) == repr(result)


def test_a_loaded_result_annotates_and_plots_as_the_original(reloaded):
    G = gn.datasets.load_books()
    result = quick_fit(G)
    graphs, pictures = [G.copy(), G.copy()], []
    for each, graph in zip((result, reloaded(result)), graphs, strict=True):
        each.annotate(graph, levels=True, confidence=True)
        figure = each.plot()
        figure.savefig(picture := io.BytesIO(), format="rgba", dpi=30)
        plt.close(figure)
        pictures.append(picture.getvalue())
    assert nx.utils.graphs_equal(*graphs)
    assert pictures[0] == pictures[1]


def test_notes_are_kept_once(reloaded):
    with pytest.warns(UserWarning, match="max_clusters"):
        G = nx.ring_of_cliques(4, 8)
        G.add_edge(0, 0, weight=2)
        result = quick_fit(G, model="sbm", max_clusters=2)
    notes = result._solution.family.notes
    assert len(notes) >= 2
    assert reloaded(reloaded(result))._solution.family.notes == notes


NAMES = [
    *("ann", "", "7", "é\0\n\U0001f600", "\ud83d\ude00", "result.json"),
    *(7, -(2**53) - 1, 10**400, 2.0, 0.1, float("inf"), 1j, True, False, b"\xff\0"),
    *((), (1, ("a", (None, 2.5))), frozenset({1, "a", (2,)}), ("tuple", (1,))),
    *((np.int8(-3), np.uint64(2**64 - 1), np.float32(0.1), np.bool_(True), np.str_("")),),
    *((np.bytes_(b"a"), np.float64(1.5)), np.datetime64("2020-01-02"), (np.timedelta64(3, "h"),)),
    *(dt.date(2021, 2, 3), dt.time(1, 2, 3), dt.timedelta(-1, 2, 3), dt.datetime(2020, 1, 1, 5)),
    dt.datetime(2021, 10, 31, 2, 30, fold=1, tzinfo=ZoneInfo("Europe/Paris")),
    dt.datetime(2022, 1, 1, tzinfo=dt.UTC),
    *(Decimal("1.10"), Fraction(1, 3), UUID(int=5), ip_address("2001:db8::1"), Path("a/b")),
    *(pd.Timestamp("2019-01-01 00:00:00.000000001"), pd.Timestamp("2018-01-01", tz="Asia/Tokyo")),
    *(pd.Timedelta("3min"), pd.Period("2020Q1"), pd.Interval(0.5, 2.0, "left")),
]


def typed(name):
    if isinstance(name, tuple | frozenset):
        return type(name), type(name)(map(typed, name))
    return type(name), name, str(name)


def test_names_keep_their_types_in_every_role(reloaded):
    G = nx.MultiGraph()
    G.add_nodes_from((name, {(1, "a"): name}) for name in NAMES)
    G.add_edges_from((name, "ann", {"kind": NAMES[-(at % 3)]}) for at, name in enumerate(NAMES))
    loaded = reloaded(quick_fit(G, layer="kind", attributes=[(1, "a")]))
    categories = loaded.parameters["attributes"][1, "a"]["categories"]
    assert list(map(typed, loaded.nodes)) == list(map(typed, NAMES))
    assert list(map(typed, categories)) == list(map(typed, NAMES))
    assert set(map(typed, loaded.layers)) == set(map(typed, [NAMES[0], *NAMES[-2:]]))
    loaded.annotate(G)


def test_none_nan_and_endless_ints_as_names(reloaded):
    names = pd.Index([None, float("nan"), 10**5000], dtype=object)
    nodes = reloaded(quick_fit(pd.DataFrame(np.eye(3, 4), names), model="mom")).nodes
    assert nodes[0] is None and np.isnan(nodes[1]) and nodes[2] == 10**5000


def test_metadata_of_a_subclass_does_not_stop_a_save(reloaded):
    G = nx.path_graph(3)
    level, side = enum.IntEnum("Level", "LOW"), enum.Enum("Side", {"L": "left"}, type=str)
    G.nodes[0].update(level=level.LOW, side=side.L)
    metadata = reloaded(quick_fit(G))._solution.family.dataset.metadata
    assert metadata == {"level": [1, None, None], "side": ["left", None, None]}


@pytest.mark.parametrize("name", [object(), (1, len), collections.namedtuple("Point", "x")(1)])
def test_a_name_that_cannot_be_kept_changes_nothing(name, tmp_path):
    (path := tmp_path / "result").write_text("earlier")
    with pytest.raises(TypeError, match=r"a node's name .* cannot be kept.*pickle"):
        quick_fit(nx.Graph([(name, 1)])).save(path)
    assert os.listdir(tmp_path) == ["result"] and path.read_text() == "earlier"


def test_paths(tmp_path):
    result = gn.load(FIXTURES / "v1_graph.greednet")
    with pytest.raises(FileNotFoundError, match="no folder"):
        result.save(tmp_path / "absent" / "result")
    with pytest.raises(FileNotFoundError):
        gn.load(tmp_path / "absent")
    for action in (gn.load, result.save):
        with pytest.raises(TypeError, match="path"):
            action(0)
    result.save(str(tmp_path / "one.npz"))
    result.save(tmp_path / "two")
    assert sorted(os.listdir(tmp_path)) == ["one.npz", "two"]
    assert (tmp_path / "one.npz").read_bytes() == (tmp_path / "two").read_bytes()


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("graph", [10] * 3),
        ("everything", [10] * 2),
        ("two_sided", [8, 8, 12, 12]),
        ("mixture", [6] * 3),
    ],
)
@pytest.mark.parametrize("release", [".", "d6248fd", "62c4ba9"])
def test_version_1_files_still_load(name, sizes, release):
    data, options = GENERATORS[name]()
    result = gn.load(FIXTURES / release / f"v1_{name}.greednet")
    assert result.sizes.tolist() == sizes
    labels = result.labels.tolist()
    assert result.icl == pytest.approx(gn.icl(data, labels, **options))
    assert result.cut(2).n_clusters == 2
    if isinstance(data, nx.Graph):
        assert result.nodes == list(data)


@pytest.mark.parametrize(
    "path", sorted(FIXTURES.glob("*/*.greednet")), ids=lambda path: path.parent.name + path.stem
)
def test_released_files_open_with_their_labels_tree_and_value(path, reloaded):
    with np.load(path) as arrays:
        document = json.loads(arrays["result.json"])
        labels, log_alphas = arrays["labels"], arrays["hierarchy/log_alphas"]
        if document.get("numbers"):
            labels = arrays["numbers/of_leaves"][labels]
    for result in (gn.load(path), reloaded(gn.load(path))):
        assert np.array_equal(result.labels, labels)
        assert result.icl == document["icl"]
        assert np.array_equal(result.hierarchy.linkage[: len(log_alphas) - 1, 2], -log_alphas[1:])
        assert result.quality()["size"].sum() == result.cut().sizes.sum() == labels.size
        assert all(note in str(result) for note in document["notes"])


def test_saved_communities_keep_their_criterion():
    data, options = GENERATORS["communities"]()
    result = gn.load(FIXTURES / "v1_communities.greednet")
    assert result.sizes.tolist() == [6] * 40
    assert result.icl == pytest.approx(gn.icl(data, result.labels, **options))
    assert result.cut(2).n_clusters == 2


def tampered(tmp_path, name, place, change):
    """A copy of a fixture with one field of its document, or one member, changed."""
    with zipfile.ZipFile(FIXTURES / f"v1_{name}.greednet") as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    if place in members:
        old = members[place]
        new = change if isinstance(change, bytes) else change(np.load(io.BytesIO(old)).copy())
        if isinstance(new, np.ndarray):
            np.save(stream := io.BytesIO(), new)
            new = stream.getvalue()
        members[place] = new
    else:
        document = section = json.loads(members["result.json"])
        *parents, key = (int(part) if part.isdigit() else part for part in place.split("/"))
        for parent in parents:
            section = section[parent]
        section[key] = change
        members["result.json"] = json.dumps(document)
    with zipfile.ZipFile(path := tmp_path / "changed", "w", zipfile.ZIP_DEFLATED) as archive:
        for member, content in members.items():
            archive.writestr(member, content)
    return path


def header_only(count):
    header = {"descr": "<i8", "fortran_order": False, "shape": (count,)}
    np.lib.format.write_array_header_1_0(stream := io.BytesIO(), header)
    return stream.getvalue()


COUNTS, WEIGHTS = "data/layers/0/counts", "data/layers/0/weights"


@pytest.mark.parametrize(
    ("name", "place", "change", "message"),
    [
        ("graph", "version", 2, "version 2 of the format.*upgrade greednet"),
        ("graph", "format", "other", "not a saved greednet result"),
        ("graph", "result.json", b"{", "not JSON"),
        ("graph", "result.json", b"[" * 100_000, "nest too deeply"),
        ("graph", "labels", "absent.npy", "'absent.npy' is missing"),
        ("graph", "labels.npy", header_only(10**15), "entries that it declares"),
        ("graph", "labels.npy", b"junk", "not an array"),
        ("graph", "labels.npy", lambda x: x.astype(object), "vector of integers"),
        ("graph", "labels.npy", lambda x: x[1:], "29 entries, not 30"),
        ("graph", "labels.npy", lambda x: x + 1, "labels must lie from 0 to 2"),
        ("graph", "labels.npy", lambda x: x // 2, "leave a cluster empty"),
        ("graph", "icl", float("nan"), "icl must be a number"),
        ("graph", "model/name", "lca", "does not suit"),
        ("graph", "model/priors/alpha", -1, "positive"),
        ("graph", "hierarchy/n_clusters", [10**12], "n_clusters must be"),
        ("graph", "hierarchy/merges.npy", lambda x: x * 0, "each gap once"),
        ("graph", "hierarchy/log_alphas.npy", lambda x: -x, "never rise"),
        ("graph", "data/nodes/1", 0, "repeated name"),
        ("graph", "data/nodes/1", {"numpy": ["O", "00" * 8]}, "not a name"),
        ("graph", "data/nodes/1", {"pickle": ["00"]}, "not a name"),
        ("graph", "data/weight_model", "normal", "do not suit"),
        ("graph", f"{COUNTS}/indices.npy", lambda x: x + 1, "indices must lie from 0 to 29"),
        ("graph", f"{COUNTS}/indices.npy", lambda x: x[::-1], "rise within each row"),
        ("graph", f"{COUNTS}/indptr.npy", lambda x: x[::-1], "indptr must rise"),
        ("graph", f"{COUNTS}/data.npy", lambda x: x * 0, "data must lie from 1"),
        ("graph", f"{COUNTS}/data.npy", lambda x: np.full(x.size, 2**60), "too much"),
        ("graph", f"{COUNTS}/data.npy", lambda x: np.cumsum(x), "symmetric"),
        ("two_sided", "data/sides.npy", lambda x: np.roll(x, 1), "inside a side"),
        ("two_sided", "labels.npy", lambda x: x[::-1], "mix the sides"),
        ("two_sided", "data/directed", True, "one-sided"),
        ("everything", f"{WEIGHTS}/targets.npy", lambda x: x[::-1], "edges that are counted"),
        ("everything", f"{WEIGHTS}/values.npy", lambda x: -x, "positive"),
        ("everything", "data/attributes/0/codes.npy", lambda x: x + 1, "from -1 to 1"),
        ("everything", "data/attributes/1/values.npy", lambda x: x * np.inf, "finite"),
        ("everything", "data/metadata/0/values", [], "0 entries, not 20"),
        ("mixture", "data/table/columns", [0], "from 0 to 0"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file_is_refused(name, place, change, message, tmp_path):
    with pytest.raises(ValueError, match=f"cannot load .*changed: .*{message}"):
        gn.load(tampered(tmp_path, name, place, change))


def test_unknown_fields_and_compression_are_accepted(tmp_path):
    assert gn.load(tampered(tmp_path, "graph", "remark", "added later")).n_clusters == 3


def test_a_file_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("greednet.io.saving.archive.MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(ValueError, match="unpacks to over"):
        gn.load(tampered(tmp_path, "graph", "labels.npy", bytes(2**22)))


def test_truncated_files(tmp_path):
    whole = (FIXTURES / "v1_graph.greednet").read_bytes()
    for size in [*range(50), *range(50, len(whole), 97), len(whole) - 1]:
        (tmp_path / "cut").write_bytes(whole[:size])
        with pytest.raises(ValueError, match="damaged or cut short"):
            gn.load(tmp_path / "cut")


def test_a_flipped_byte_is_refused_or_harmless(tmp_path):
    original = gn.load(path := FIXTURES / "v1_graph.greednet")
    for position in range(0, path.stat().st_size, 13):
        content = bytearray(path.read_bytes())
        content[position] ^= 0xFF
        (tmp_path / "flipped").write_bytes(content)
        try:
            loaded = gn.load(tmp_path / "flipped")
        except ValueError as error:
            assert "damaged" in str(error)
        else:
            assert (loaded.to_dict(), repr(loaded)) == (original.to_dict(), repr(original))


def test_foreign_files(tmp_path):
    np.savez(tmp_path / "arrays.npz", labels=[0])
    (tmp_path / "edges.csv").write_text("a,b\n")
    (tmp_path / "pickled").write_bytes(pickle.dumps([1]))
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match="not a saved greednet result"):
            gn.load(path)
