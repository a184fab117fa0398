import tracemalloc

import networkx as nx
import numpy as np
import pytest

import greednet as gn


@pytest.mark.parametrize("table", ["block_counts", "block_density"])
def test_a_dense_table_takes_its_own_size(table):
    result = gn.detect(nx.ring_of_cliques(1000, 5), seed=0, effort="fast")
    tracemalloc.start()
    size = getattr(result, table).nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert size == 8 * result.n_clusters**2 > 0.8 * peak


def test_a_huge_table_is_refused_and_the_sparse_one_is_named():
    G = nx.ring_of_cliques(3, 6)
    G.add_nodes_from(range(100, 20_100))
    result = gn.detect(G, seed=0)
    for table in ("block_counts", "block_density"):
        with pytest.raises(ValueError, match=r"3\.2 GB, above the limit of 2 GB; use sparse_block"):
            getattr(result, table)
    assert result.sparse_block_counts.shape == (20_003, 20_003)
    assert result.sparse_block_counts.diagonal().sum() == 45


def test_the_sparse_counts_are_the_dense_ones_and_the_users_own():
    G = nx.ring_of_cliques(3, 6)
    for data in (G, nx.davis_southern_women_graph()):
        result = gn.fit(data, seed=0)
        result.sparse_block_counts.data[:] = 0
        assert np.array_equal(result.sparse_block_counts.toarray(), result.block_counts)
        assert result.block_counts.any()
    layered = gn.fit({"a": G, "b": G}, seed=0)
    assert np.array_equal([x.toarray() for x in layered.sparse_block_counts], layered.block_counts)
