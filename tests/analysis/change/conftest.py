import networkx as nx
import numpy as np
import pytest


@pytest.fixture
def draw():
    """A graph in which each list of nodes is a planted group."""

    def graph(groups, seed=0, inside=0.4, between=0.02):
        nodes = [node for group in groups for node in group]
        labels = np.repeat(range(len(groups)), list(map(len, groups)))
        chances = np.where(labels[:, None] == labels, inside, between)
        linked = np.triu(np.random.default_rng(seed).random(chances.shape) < chances, 1)
        return nx.from_numpy_array(linked, nodelist=nodes, edge_attr=None)

    return graph


@pytest.fixture
def groups():
    return [[f"{name}{at}" for at in range(40)] for name in "abcde"]
