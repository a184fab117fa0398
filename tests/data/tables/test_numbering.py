import numpy as np
import pytest

from greednet.data.csr import count_edges, count_matrix
from greednet.data.tables import numbering

pa = pytest.importorskip("pyarrow")


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(numbering, "_ROWS_AT_ONCE", 64)


def assert_numbered(columns, cells):
    nodes, indices = numbering.number_values(*columns)
    assert nodes == list(dict.fromkeys(cell for row in zip(*cells, strict=True) for cell in row))
    assert [[nodes[index] for index in column] for column in indices] == cells


@pytest.mark.parametrize("scale", [1, -1, 2**40 + 1])
def test_integers(scale):
    ends = np.random.default_rng(0).integers(0, 900, (2, 2000)) * scale
    assert_numbered(ends, ends.tolist())


@pytest.mark.parametrize("collides", [False, True])
@pytest.mark.parametrize("kind", ["string", "large_string", object, "copies"])
def test_text(kind, collides, monkeypatch):
    rng = np.random.default_rng(0)
    names = ["".join(rng.choice(list("aé\0b"), rng.integers(0, 30))) for _ in range(700)]
    cells = [[names[at] for at in column] for column in rng.integers(0, 700, (2, 2000))]
    if collides:
        real = numbering.text_hashes
        monkeypatch.setattr(numbering, "text_hashes", lambda c: (real(c)[0] % 500, real(c)[1]))
    if kind == "copies":
        cells = [[cell.encode().decode() for cell in column] for column in cells]
    if kind in (object, "copies"):
        columns = [np.array(column, object) for column in cells]
    else:
        columns = [
            pa.chunked_array([["skipped", *column[:cut]], [], column[cut:]], kind)[1:]
            for column, cut in zip(cells, (100, 1500), strict=True)
        ]
    assert_numbered(columns, cells)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("n_edges", [0, 20, 900])
def test_counting_by_sorting_gives_scipy_s_matrix(n_edges, directed):
    ends = np.random.default_rng(0).integers(0, 25, (2, n_edges), np.int32)
    counts = count_edges(*ends, 30, directed)
    expected = count_matrix(*ends, np.ones(n_edges, np.int64), 30, directed)
    for part in ("data", "indices", "indptr"):
        np.testing.assert_array_equal(getattr(counts, part), getattr(expected, part), strict=True)
