"""Sparse matrices from outside: damaged ones are refused, and large ones are read leanly."""

import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp

from greednet.data import csr, scan, sparse, to_dataset

FORMATS = ["csr", "csc", "coo", "bsr", "dia", "lil", "dok"]


def random_graph(size, n_edges, seed=0):
    ends = np.random.default_rng(seed).integers(0, size, (2, n_edges), dtype=np.int32)
    arcs = sp.coo_array((np.ones(n_edges, bool), tuple(ends)), shape=(size, size)).tocsr()
    return (arcs + arcs.T).astype(float)


def amounts(data, **options):
    return to_dataset(data, "planted", **options).layers[0].counts


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("scale", [1, 2.5])
def test_every_format_reads_the_same(format, scale):
    matrix = random_graph(12, 30) * scale
    assert (amounts(matrix.asformat(format)).toarray() == matrix.toarray()).all()
    pattern = amounts(matrix.asformat(format), pattern_only=True)
    assert (pattern.toarray() == (matrix.toarray() != 0)).all()


def test_an_unweighted_graph_costs_little_more_than_its_indices():
    matrix = random_graph(20_000, 400_000)
    amounts(matrix)  # loads the compiled pass
    tracemalloc.start()
    counts = amounts(matrix)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert csr.is_unit(counts) and not np.shares_memory(counts.indices, matrix.indices)
    assert peak < 8 * matrix.nnz
    assert csr.is_unit(amounts(matrix[:100]))


def test_repeated_ones_add_up_and_unsorted_ones_stay_ones():
    repeated = sp.csr_array(([1, 1, 1], [1, 1, 0], [0, 2, 3]), shape=(2, 2))
    assert amounts(repeated).toarray().tolist() == [[0, 2], [1, 0]]
    unsorted = sp.csr_array(([1, 1, 1], [1, 0, 0], [0, 2, 3]), shape=(2, 2))
    assert amounts(unsorted).indices.tolist() == [0, 1, 0]
    assert unsorted.indices.tolist() == [1, 0, 0]


@pytest.mark.parametrize("dtype", [np.int64, np.float64])
def test_symmetry_is_found_exactly(dtype, monkeypatch):
    monkeypatch.setattr(csr, "ENTRIES_AT_ONCE", 7)
    rng = np.random.default_rng(0)
    for _ in range(300):
        size = rng.integers(1, 9)
        dense = rng.choice([0, 0, 1, 2, 2**40], (size, size))
        dense = np.maximum(dense, dense.T).astype(dtype)
        for row, column in rng.integers(0, size, (rng.integers(3), 2)):
            dense[row, column] = rng.choice([0, 1, 2**41])
        assert csr.is_symmetric(sp.csr_array(dense)) == (dense == dense.T).all()
    cycle = sp.csr_array(np.roll(np.eye(6, dtype=dtype), 1, axis=1))
    assert not csr.is_symmetric(csr.with_data(cycle, csr.ones(6)))


def test_the_compiled_pass_agrees_with_the_plain_one(monkeypatch):
    monkeypatch.setattr(sparse, "_FEWEST_TO_SCAN", 1)
    monkeypatch.setattr(scan, "_ENTRIES_A_TASK", 5)
    rng = np.random.default_rng(0)
    for seed in range(150):
        matrix = random_graph(9, rng.integers(1, 20), seed) * (1 + seed % 2)
        at = rng.integers(matrix.nnz)
        if seed % 3 == 1:
            matrix.indices[at] = rng.integers(9)  # perhaps out of order, or repeated
        elif seed % 3 == 2:
            matrix.data[at] = rng.choice([0, 2])
        dataset, dense = to_dataset(matrix, "planted"), matrix.toarray()
        counts = dataset.layers[0].counts
        assert (counts.toarray() == dense).all() and counts.has_canonical_format
        assert dataset.directed == (dense != dense.T).any()
        assert not np.shares_memory(counts.indices, matrix.indices)


def damaged(format, **arrays):
    matrix = sp.csr_array([[0, 1], [1, 0]]).asformat(format)
    for name, values in arrays.items():
        setattr(matrix, name, values)
    return matrix


@pytest.mark.parametrize(
    ("matrix", "fault"),
    [
        (damaged("csr", indices=np.array([1, 10**8])), "column index 100,000,000"),
        (damaged("csr", indices=np.array([2, 1])), "counted from 1"),
        (damaged("csc", indices=np.array([-1, 0])), "row index -1"),
        (damaged("csr", indices=np.array([1, 2**32])), "column index 4,294,967,296"),
        (damaged("csr", indptr=np.array([0, 9, 2])), "do not rise"),
        (damaged("csr", indptr=np.array([0, 1])), "2 index pointers, not 3"),
        (damaged("csr", data=np.ones(1)), "2 indices for 1 values"),
        (damaged("csr", indices=np.array([1.0, 0.0])), "not a 1-D array of integers"),
        (damaged("coo", coords=(np.array([0, 7]), np.array([1, 0]))), "row index 7"),
        (damaged("bsr", data=np.ones((2, 3, 3))), "do not tile"),
        (damaged("dia", offsets=np.array([1])), "one distinct offset"),
        (damaged("lil", rows=[[1, 0], [0]]), "as many values"),
        (damaged("lil", rows=[[5], [0]]), "column index 5"),
        (sp.coo_array((2**31, 2**31)), "nodes that can be indexed"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.parametrize("model", ["auto", "planted", "mom"])
def test_damaged_arrays_are_refused(matrix, fault, model):
    with pytest.raises(ValueError, match=fault):
        to_dataset(matrix, model)
