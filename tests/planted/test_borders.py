"""Blurred borders: their sums against a recomputation, and groups that must stay apart."""

import networkx as nx
import numpy as np
import pytest

import greednet as gn
from greednet.core.threads import ThreadPool
from greednet.data import to_dataset
from greednet.planted.criterion import PlantedCriterion
from greednet.planted.optimiser import node_graph
from greednet.planted.sweeps import Sweeper


@pytest.mark.parametrize("seed", range(3))
def test_the_sums_over_borders(seed):
    rng = np.random.default_rng(seed)
    matrix = np.triu(rng.random((30, 30)) < 0.4, 1) * rng.integers(1, 2 + seed, (30, 30))
    matrix, labels = matrix + matrix.T, np.arange(30, dtype=np.int32) % 4
    criterion = PlantedCriterion(to_dataset(matrix, "planted"), gn.Planted(raw_weights=True))
    found = Sweeper(ThreadPool(2), rng).border_links(node_graph(criterion), labels, 4).toarray()

    members, unit = np.eye(4)[labels], ((matrix**2).sum(1) / matrix.sum(1))[:, None]
    counts = matrix @ members
    across, own = counts * (1 - members), (counts * members).sum(1, keepdims=True)
    repeats = across * np.maximum(across - unit, 0) / np.maximum(own + across - unit, unit)
    assert found.real == pytest.approx(members.T @ across, rel=1e-5)
    assert found.imag == pytest.approx(members.T @ repeats, rel=1e-5)


def test_groups_that_share_less_than_chance_stay_apart_however_unevenly():
    graph = nx.planted_partition_graph(4, 60, 0.3, 0.001, seed=0)
    graph.add_edges_from((u, v) for u in range(10) for v in range(60, 70))
    assert gn.detect(graph, seed=0).sizes.tolist() == [60] * 4
