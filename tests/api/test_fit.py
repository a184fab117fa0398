"""`fit` at the door: awkward graphs, mistaken arguments, seeds, progress."""

import copy
import io
import random

import networkx as nx
import numpy as np
import pytest

import greednet as gn
from greednet.core import progress

AWKWARD = {
    "one node": (nx.empty_graph(1), 1),
    "one loop": (nx.Graph([(0, 0)]), 1),
    "one edge": (nx.DiGraph([("a", ("b", 1))]), 1),
    "no edges": (nx.empty_graph(30), 1),
    "complete": (nx.complete_graph(30), 1),
    "star": (nx.star_graph(60), 2),
    "components": (nx.disjoint_union_all([nx.complete_graph(12)] * 8), 8),
}


@pytest.mark.parametrize("model", ["dcsbm", "sbm"])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_graphs(name, model):
    G, expected = AWKWARD[name]
    result = gn.fit(G, model, seed=0)
    assert result.n_clusters == expected
    assert result.icl == pytest.approx(gn.icl(G, result.labels, model), abs=1e-8)
    assert result.hierarchy.linkage.shape == (expected - 1, 4)
    assert np.isfinite(result.block_density).all()
    assert np.isfinite(result.membership_probabilities()).all()
    assert all(np.isfinite(values).all() for values in result.parameters.values())
    assert "nan" not in str(result.cut())


@pytest.mark.parametrize("algorithm", [gn.Hybrid(4, 2), gn.Greedy("spectral"), gn.Greedy("kmeans")])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_graphs_under_the_papers_searches(name, algorithm):
    G, _ = AWKWARD[name]
    result = gn.fit(G, algorithm=algorithm, seed=0)
    assert result.icl == pytest.approx(gn.icl(G, result.labels), abs=1e-8)


def test_thousands_of_components_are_no_structure():
    assert gn.fit(nx.Graph((2 * i, 2 * i + 1) for i in range(5000)), seed=0).n_clusters == 1


def test_huge_weights():
    G = nx.ring_of_cliques(4, 8)
    nx.set_edge_attributes(G, 10**12, "weight")
    result = gn.fit(G, weight="weight", seed=0)
    assert result.block_counts.sum() > 10**14
    assert result.icl == pytest.approx(gn.icl(G, result.labels, weight="weight"), abs=50)
    assert result.evidence > 0
    assert np.isfinite(result.hierarchy.linkage).all()


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"model": "sbn"}, ValueError, "choose one of 'auto', 'dcsbm'"),
        ({"model": gn.SBM}, TypeError, r"DCSBM\(\)"),
        ({"algorithm": "leiden"}, ValueError, r"Hybrid\(\)"),
        ({"effort": "slow"}, ValueError, "'thorough'"),
        ({"effort": "fast", "algorithm": gn.Greedy()}, ValueError, "algorithm='auto' only"),
        ({"n_clusters": 0}, ValueError, "at least 1"),
        ({"n_clusters": 2.5}, TypeError, "whole number"),
        ({"n_clusters": 35}, ValueError, "35 clusters of 34 nodes"),
        ({"n_clusters": 5, "max_clusters": 4}, ValueError, "raise that too"),
        ({"n_jobs": 0}, ValueError, "-1 for all cores"),
        ({"executor": 4}, TypeError, "n_jobs="),
        ({"progress": "yes"}, ValueError, "'auto'"),
        ({"seed": "x"}, TypeError, "seed must be"),
    ],
)
def test_mistakes_name_the_way_out(options, error, message):
    with pytest.raises(error, match=message):
        gn.fit(nx.karate_club_graph(), **options)


@pytest.mark.parametrize("settings", [{"population": 1}, {"mutation": 2}, {"start": "warm"}])
def test_mistaken_settings_of_hybrid(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        gn.Hybrid(**settings)


def test_a_fit_changes_neither_its_data_nor_global_randomness():
    G = nx.les_miserables_graph()
    before, states = copy.deepcopy(G), (random.getstate(), np.random.get_state()[1].tolist())
    gn.fit(G, weight="weight")
    gn.fit(G, algorithm=gn.Greedy("spectral"))
    assert nx.utils.graphs_equal(G, before)
    assert (random.getstate(), np.random.get_state()[1].tolist()) == states


@pytest.mark.parametrize("make_seed", [int, np.random.default_rng, np.random.RandomState])
def test_equal_seeds_give_equal_fits(make_seed):
    G = gn.datasets.load_books()
    first, second, other = (gn.fit(G, seed=make_seed(seed)).history for seed in (3, 3, 4))
    assert first.tolist() == second.tolist() != other.tolist()


def test_communities_is_a_partition_for_networkx():
    G = nx.les_miserables_graph()
    assert nx.community.is_partition(G, gn.communities(G, seed=0))


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "setting", "patience", "shown"),
    [
        (Terminal, "auto", 0, True),
        (Terminal, "auto", 1e6, False),
        (Terminal, False, 0, False),
        (io.StringIO, "auto", 0, False),
        (io.StringIO, True, 1e6, True),
    ],
)
@pytest.mark.parametrize("find", [gn.fit, gn.detect])
def test_the_progress_bar_waits_and_needs_a_watcher(
    monkeypatch, find, stream, setting, patience, shown
):
    monkeypatch.setattr("sys.stderr", stderr := stream())
    monkeypatch.setattr(progress, "_PATIENCE_SECONDS", patience)
    find(nx.karate_club_graph(), progress=setting, seed=0)
    assert ("%|" in stderr.getvalue()) == shown
