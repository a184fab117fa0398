"""What `sample` reports, and that it is right where the truth is known."""

import json
import pickle
import runpy
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from cases import numbered
from scipy.optimize import linear_sum_assignment

import greednet as gn
from greednet.analysis.sampling.agreement import disagreement
from greednet.analysis.sampling.consensus import agree
from greednet.cli import main

pytestmark = pytest.mark.filterwarnings("ignore:The chains disagree")
BOTH = pytest.mark.parametrize("find", [gn.detect, gn.fit])


@pytest.fixture(scope="module")
def football():
    return gn.detect(gn.datasets.load_football(), seed=0).sample(seed=0)


def is_right(labels, truth):
    table = pd.crosstab(labels, truth).to_numpy()
    found, true = linear_sum_assignment(table, maximize=True)
    return np.isin(labels * 100 + truth, found * 100 + true)


def test_the_summaries_are_those_of_the_draws(football):
    draws, labels, marginals = football.draws, football.consensus.labels, football.marginals
    shares = np.stack([(draws == k).mean(axis=0) for k in range(draws.max() + 1)], axis=1)
    assert draws.shape == (200, 115)
    assert marginals.toarray() == pytest.approx(shares)
    assert football.confidence == pytest.approx(shares.max(axis=1))
    assert football.confidence == pytest.approx((draws == labels).mean(axis=0))
    assert football.n_clusters.tolist() == [len(set(draw)) for draw in draws]
    assert football.together(*football.nodes[3:5]) == (draws[:, 3] == draws[:, 4]).mean()
    for group, stability in enumerate(football.stability):
        own, kinds = labels == group, draws[:, None] == np.arange(draws.max() + 1)[:, None]
        jaccard = (kinds & own).sum(axis=2) / (kinds | own).sum(axis=2)
        assert stability == pytest.approx(jaccard.max(axis=1).mean())
    G = gn.datasets.load_football()
    assert football.consensus.icl == pytest.approx(gn.icl(G, labels, "planted"))
    assert football.icls[-1] == pytest.approx(gn.icl(G, draws[-1], "planted"))


def test_groups_keep_their_names_whatever_the_labels():
    rng, truth = np.random.default_rng(0), np.repeat(range(4), [5, 4, 3, 3])
    draws = [truth] * 7 + [np.minimum(truth, 2)] * 3
    labels = np.array([rng.permutation(draw.max() + 1)[draw] for draw in draws], np.uint16)
    named, winners, stability = agree(labels, np.arange(truth.size))
    assert gn.nmi(winners, truth) == pytest.approx(1)
    assert sorted(named.votes()[np.arange(15), winners]) == [7] * 3 + [10] * 12
    assert stability == pytest.approx(np.where(truth < 2, 1, 0.85))


@BOTH
def test_clear_groups_are_sure_and_keep_their_numbers(find, recwarn):
    result = find(nx.ring_of_cliques(5, 12), seed=0)
    posterior = result.sample(seed=0)
    assert np.array_equal(posterior.consensus.labels, result.labels)
    assert min(posterior.confidence.min(), posterior.stability.min()) > 0.95
    assert posterior.together(1, 2) > 0.95 > 0.05 > posterior.together(1, 30)
    assert posterior.warning is None
    assert not recwarn


@BOTH
def test_confidence_is_calibrated_where_the_best_partition_is_one_group(find):
    G = nx.planted_partition_graph(2, 400, 14.5 / 800, 5.5 / 800, seed=1)
    result, truth = find(G, seed=0, effort="fast"), np.arange(800) // 400
    posterior = result.sample(seed=0)
    right, confidence = is_right(posterior.consensus.labels, truth), posterior.confidence
    assert (result.n_clusters, posterior.consensus.n_clusters) == (1, 2)
    assert right.mean() > 0.8
    tenths = np.minimum(confidence * 10, 9).astype(int)
    assert np.abs(np.bincount(tenths, confidence - right)).sum() / 800 < 0.05


@BOTH
def test_noise_stays_one_group(find):
    result = find(nx.gnm_random_graph(400, 2400, seed=0), seed=0, effort="fast")
    assert result.sample(seed=0).consensus.n_clusters == 1


def test_one_seed_gives_one_result_wherever_the_chains_run():
    for find in (gn.detect, gn.fit):
        result = find(nx.karate_club_graph(), seed=0)
        alone = result.sample(20, seed=3, n_jobs=1)
        with PicklingExecutor(2) as executor:
            others = result.sample(20, seed=3, executor=executor), result.sample(20, seed=3)
        for other in (*others, pickle.loads(pickle.dumps(alone))):
            assert np.array_equal(other.draws, alone.draws)
        assert not np.array_equal(result.sample(20, seed=4).icls, alone.icls)


class PicklingExecutor(ThreadPoolExecutor):
    def submit(self, *task):
        return super().submit(*pickle.loads(pickle.dumps(task)))


def test_chains_that_drift_apart_warn():
    result = gn.detect(nx.watts_strogatz_graph(600, 10, 0, seed=0), n_clusters=3, seed=0)
    with pytest.warns(UserWarning, match="The chains disagree") as caught:
        posterior = result.sample(seed=0)
    assert caught[0].filename == __file__
    assert posterior.warning in repr(posterior)


def test_doubt_that_all_chains_share_is_no_disagreement():
    rng = np.random.default_rng(0)
    counts = list(rng.integers(3, 6, (4, 50)))
    assert disagreement(rng.binomial(50, 0.6, (4, 100)) / 50, counts) is None
    assert "nodes' groups" in disagreement(np.repeat([[1.0], [1], [0], [1]], 100, 1), counts)
    assert "number of groups" in disagreement(np.ones((4, 100)), [*counts[:3], counts[3] + 3])


@pytest.mark.parametrize("G", [nx.empty_graph(1), nx.empty_graph(3), nx.path_graph(2)], ids=str)
@BOTH
def test_the_smallest_graphs(find, G):
    posterior = find(G, seed=0).sample(3, seed=0)
    assert posterior.marginals.sum(axis=1) == pytest.approx(1)
    assert sum(posterior.n_clusters_distribution.values()) == pytest.approx(1)
    assert "3, in 3 chains" in repr(posterior)


def test_two_sides_never_mix():
    result = gn.fit(np.random.default_rng(0).poisson(np.kron(np.eye(2) + 0.2, np.ones((6, 9)))))
    posterior = result.sample(seed=0)
    assert isinstance(posterior.consensus, gn.CoClustering)
    assert not set(posterior.draws[:, :12].flat) & set(posterior.draws[:, 12:].flat)


def test_very_many_groups_stay_sparse():
    posterior = gn.detect(nx.ring_of_cliques(700, 6), seed=0).sample(20, seed=0)
    assert posterior.consensus.n_clusters == 700
    assert posterior.marginals.nnz < 2 * 4200
    nodes, _, groups = posterior.plot().axes
    assert "700 clusters, shown merged" in nodes.get_xlabel()
    assert len(groups.collections[0].get_offsets()) == 700
    plt.close("all")


def test_annotate_table_and_plot(football):
    G = gn.datasets.load_football()
    football.annotate(G, "team")
    for suffix in ("", "_confidence", "_stability"):
        written = nx.get_node_attributes(G, f"team{suffix}")
        assert written == football.to_frame()[f"community{suffix}"].to_dict()
    _, counts, groups = football.plot().axes
    assert sum(bar.get_height() for bar in counts.patches) == pytest.approx(1)
    assert [bar.get_height() for bar in groups.patches] == football.stability.tolist()
    plt.close("all")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: p.consensus.sample(0), "n must be at least 1"),
        (lambda p: p.consensus.sample(chains=1.5), "chains must be a whole number"),
        (lambda p: p.consensus.sample(sweeps=0), "sweeps must be at least 1"),
        (lambda p: p.consensus.sample(executor=4), "executor must be"),
        (lambda p: p.together("Navy", "Nowhere"), "'Nowhere' is not one"),
        (lambda p: p.together(["Navy"], "Navy"), "is not one"),
        (lambda p: p.annotate(nx.Graph(), 3), "name must be a string"),
    ],
)
def test_bad_arguments(football, call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call(football)


def test_the_flag(football, tmp_path, capsys):
    table, picture = tmp_path / "teams.csv", tmp_path / "teams.png"
    flags = ["--sample", "--seed", "0", "-o", str(table), "--plot", str(picture), "--json"]
    assert main(["detect", "football", *flags]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["confidence"] == football.confidence.tolist()
    assert sum(printed["n_clusters_distribution"].values()) == pytest.approx(1)
    assert pd.read_csv(table).community_confidence.tolist() == pytest.approx(football.confidence)
    assert plt.imread(picture).std() > 0
    assert main(["fit", "football", "--sample", "--clusters", "3"]) == 2
    assert "drop --clusters" in capsys.readouterr().err
    assert main(["fit", "football", "--plot", str(picture), "--kind", "certainty"]) == 2


def test_the_example(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["certainty", str(tmp_path)])
    runpy.run_path(str(Path(__file__).parents[3] / "examples/certainty.py"), run_name="__main__")
    assert sorted(path.suffix for path in tmp_path.iterdir()) == [".graphml", ".png"]
    plt.close("all")


@pytest.mark.filterwarnings("ignore:The chains")
@pytest.mark.parametrize("numbers", [None, [9, 2, 0, 4, 7]])
def test_the_consensus_keeps_the_numbers_of_the_groups_that_match(numbers):
    G = nx.ring_of_cliques(4, 12)
    # One clique is split by force, so a group goes in the consensus.
    result = gn.detect(G, n_clusters=5, seed=0)
    result = result if numbers is None else numbered(result, numbers, 10)
    posterior = result.sample(20, seed=0)
    consensus = posterior.consensus
    assert consensus.n_clusters == 4
    assert np.sum(consensus.labels != result.labels) == result.sizes.min()
    assert np.array_equal(posterior.marginals.toarray().argmax(axis=1), consensus.labels)
    assert np.array_equal(posterior.draws[-1], consensus.labels)
    assert posterior.to_frame()["community_stability"].min() > 0.9
    again = consensus.sample(20, seed=0).consensus
    assert np.array_equal(again.labels, consensus.labels)


@pytest.mark.filterwarnings("ignore:The chains")
def test_many_leaves_follow_their_hosts_and_hide_no_group():
    G, rng = nx.planted_partition_graph(6, 40, 0.2, 0.015, seed=0), np.random.default_rng(0)
    hosts = rng.integers(240, size=30)[rng.integers(30, size=4000)]
    G.add_edges_from(enumerate(hosts.tolist(), 240))
    result = gn.detect(G, seed=0)
    posterior = result.sample(20, seed=0)
    assert gn.nmi(posterior.consensus, result) > 0.9
    assert np.array_equal(posterior.draws[:, 240:], posterior.draws[:, hosts])
    assert posterior.icls[-1] == pytest.approx(gn.icl(G, posterior.draws[-1], "planted"))
    assert result.evidence < 0 < result.quality()["evidence"].min()
