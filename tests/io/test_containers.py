"""Archives, saved arrays, folders of parts, and formats that are refused by name."""

import gzip
import io
import json
import pickle
import tarfile
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import savemat

import greednet as gn
from greednet.cli import main
from greednet.core import limits

RING = nx.ring_of_cliques(3, 6)
A = sparse.csr_array(nx.to_numpy_array(RING, range(18)))
TABLE = nx.to_pandas_edgelist(RING)
CSV = TABLE.to_csv(index=False).encode()
PROSE = b"The file ring.csv holds a network of three cliques, as compiled by the authors.\n"


def edges(graph, first=0):
    return {frozenset((int(u) - first, int(v) - first)) for u, v in graph.edges}


def written(write, *args, **keywords):
    write(stream := io.BytesIO(), *args, **keywords)
    return stream.getvalue()


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w:gz") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return stream.getvalue()


def read(content, **options):
    return gn.read(io.BytesIO(content), **options)


CLUTTER = {"d/README": b"1 2", "__MACOSX/d/._ring.csv": b"\0\5", "d/.DS_Store": b"\0", "e": b""}
CSR_PARTS = {f"adj_{part}": getattr(A, part) for part in ("data", "indices", "indptr", "shape")}
NEO4J = [{"type": "node", "id": str(node), "properties": {"x": 1}} for node in RING] + [
    {"type": "relationship", "id": "0", "start": {"id": str(u)}, "end": {"id": str(v)}}
    for u, v in RING.edges
]
VOS = {"items": [{"id": n} for n in RING]} | {
    "links": [{"source_id": u, "target_id": v, "strength": 2} for u, v in RING.edges]
}
READ = {
    "zip": zipped({"d/ring.csv": CSV, "d/ring.txt": PROSE, **CLUTTER}),
    "tar.gz": tarred({"d/out.ring": CSV, "d/meta.ring": b"a: b", **CLUTTER}),
    "gzip in a zip": zipped({"ring.csv.gz": gzip.compress(CSV)}),
    "Parquet in a zip": zipped({"ring.parquet": TABLE.to_parquet(), "LICENSE.txt": b"CC0"}),
    "npz in a zip": zipped({"ring.npz": written(sparse.save_npz, A)}),
    "dense": written(np.save, A.toarray() / 3),
    "two rows": written(np.save, TABLE.to_numpy().T),
    "two columns": written(np.save, TABLE.to_numpy()),
    "records": written(np.save, TABLE.to_records(index=False)),
    "coo": written(sparse.save_npz, A.tocoo()),
    "beside labels": written(np.savez, A=A.toarray(), y=np.arange(18), names=np.array([{}])),
    "vectors": written(np.savez, src=TABLE.source, dst=TABLE.target),
    "parts of a CSR matrix": written(np.savez_compressed, **CSR_PARTS),
    "neo4j": "\n".join(map(json.dumps, NEO4J)).encode(),
    "JSON Lines": TABLE.to_json(orient="records", lines=True).encode(),
    "VOSviewer": json.dumps({"network": VOS}).encode(),
}


@pytest.mark.parametrize("kind", READ)
def test_the_network_inside_is_read(kind):
    assert edges(read(READ[kind])) == edges(RING)


@pytest.mark.parametrize(
    ("variables", "options"),
    [
        ({"A": A, "labels": np.arange(18), "title": "ring"}, {"do_compression": True}),
        ({"Problem": {"A": A, "id": 7, "name": "ring"}}, {}),
        ({"A": A.toarray()}, {"format": "4"}),
    ],
)
def test_matlab_counts_from_one(variables, options, tmp_path):
    savemat(tmp_path / "ring.mat", variables, **options)
    assert edges(gn.read(tmp_path / "ring.mat"), 1) == edges(RING)
    assert gn.detect(tmp_path / "ring.mat", seed=0).n_clusters == 3


@pytest.mark.parametrize(
    ("content", "member"),
    [
        (zipped({"d/nodes.csv": b"id,x\n" * 99, "d/edges.csv": CSV}), "d/edges.csv"),
        (written(np.savez, x=np.ones((18, 3)), edge_index=TABLE.to_numpy().T), "edge_index"),
        (zipped({"ring.mat": written(savemat, {"info": np.ones((18, 3)), "A": A})}), "A"),
    ],
    ids=["zip", "npz", "mat in a zip"],
)
def test_several_candidates_get_a_question(content, member, tmp_path, capsys):
    (path := tmp_path / "data").write_bytes(content)
    assert main(["detect", str(path)]) == 1
    assert member in capsys.readouterr().err.partition("--member")[2]
    assert main(["detect", str(path), "--member", member]) == 0
    assert "18 nodes, 48 edges" in capsys.readouterr().out
    with pytest.raises(ValueError, match="is none of its"):
        gn.read(path, member="other")


def test_a_saved_array_of_measurements(tmp_path):
    points = np.random.default_rng(0).normal(size=(40, 2)) + np.repeat([0, 9], 20)[:, None]
    np.save(tmp_path / "points.npy", points)
    assert gn.fit(tmp_path / "points.npy", "gmm", seed=0).sizes.tolist() == [20, 20]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (pickle.dumps(RING), "a Python pickle"),
        (written(np.save, np.array([RING, None], object)), "as a pickle"),
        (written(np.savez, a=np.array([{}])), "as a pickle"),
        (zipped({"model/data.pkl": b"."}), "PyTorch"),
        (gzip.compress(b"X\n\0\0\0\3\0\4\3\1"), "RDS.*write_graph"),
        (b"MATLAB 7.3 MAT-file" + bytes(600), "MATLAB 7.3.*-v7"),
        (b"\x89HDF\r\n\x1a\n" + bytes(9), "HDF5"),
        (b"graph { a -- b }", "Graphviz.*gv2gml"),
        (zipped({"README.md": PROSE}), "holds no data, only 'README.md'"),
        (zipped({"a": zipped({"a": zipped({"a": zipped({"a": CSV})})})}), "within archives"),
        (READ["zip"][:150], "damaged"),
        (READ["dense"][:200], "damaged"),
        (written(savemat, {"A": A})[:300], "damaged"),
        (written(savemat, {"A": A}).replace(b"\5\0\0\0L", b"c\0\0\0L"), "unknown type"),
        (written(sparse.save_npz, sparse.coo_array((10**9, 10**9))), "declares"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_the_limit_on_unpacked_size_holds(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2**16)
    zeros = np.zeros((500, 500))
    for content in (
        zipped({"a.csv": b"1 2\n" * 10**6}),
        tarred({"a.csv": b"1 2\n" * 10**6}),
        written(np.savez_compressed, A=zeros),
        written(savemat, {"A": zeros}, do_compression=True),
    ):
        with pytest.raises(ValueError, match="unpacks to over"):
            read(content)


def test_a_partitioned_folder_gets_its_columns_back(tmp_path):
    table = TABLE.assign(year=2023 + TABLE.index % 2, kind=np.where(TABLE.index % 3, "a/b", "c"))
    table.to_parquet(tmp_path / "edges", partition_cols=["year", "kind"])
    (tmp_path / "edges" / "_SUCCESS").touch()
    found = nx.to_pandas_edgelist(gn.read(tmp_path / "edges", directed=True))[table.columns]
    order = ["source", "target"]
    pd.testing.assert_frame_equal(
        found.sort_values(order, ignore_index=True), table.sort_values(order, ignore_index=True)
    )
    assert gn.track(tmp_path / "edges", time="year", seed=0).times == [2023, 2024]
    with pytest.raises(IsADirectoryError, match="name a file in it"):
        gn.read(tmp_path)
