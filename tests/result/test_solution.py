import networkx as nx
import numpy as np
import pytest

import greednet as gn
from greednet.result import Solution, solution_of


@pytest.mark.parametrize("model", ["planted", "dcsbm"])
def test_the_partition_stands_as_given(model):
    graph, labels = nx.ring_of_cliques(4, 6), np.arange(24) // 5 * 7
    result = Solution.from_labels(solution_of(gn.fit(graph, model, seed=0)).family, labels)
    assert gn.nmi(result.labels, labels) == pytest.approx(1)
    assert result.icl == pytest.approx(gn.icl(graph, labels, model))
    assert result.cut(2).n_clusters == 2
