"""The signed model: its criterion and kernel against a recomputation, and what it finds."""

import math
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

import greednet as gn
from greednet.cli import main
from greednet.planted.kernels.moves import Rules
from greednet.planted.signed.criterion import signed_graph
from greednet.planted.signed.optimiser import SignedOptimiser
from greednet.sklearn import BlockClustering

RAW = gn.SignedPlanted(raw_weights=True)


def factions(size, count, degree, flips, seed=0):
    rng, classes = np.random.default_rng(seed), np.arange(size) % count
    signs = np.where((classes[:, None] == classes) != (rng.random((size, size)) < flips), 1.0, -1.0)
    upper = np.triu(signs * (rng.random((size, size)) < degree / size), 1)
    return upper + upper.T, classes


def detect(data, **options):
    return gn.detect(data, signed=True, seed=0, **options)


def ami(result, classes):
    return gn.compare(result.labels, classes).ami


def by_pairs(weights, labels):
    """The criterion of raw weights, from its definition."""

    def integral(count, exposure, prior=1.0):
        return math.lgamma(1 + count) + math.log(prior) - (1 + count) * math.log(prior + exposure)

    def chance(counts):
        return np.triu(np.outer(counts.sum(1), counts.sum(1)) / counts.sum(), 1)

    positive, negative = weights.clip(0), (-weights).clip(0)
    value, between = 0.0, np.ones(weights.shape, bool)
    for label in set(labels):
        inside = np.outer(labels == label, labels == label)
        count, exposure = positive[inside].sum() / 2, chance(positive)[inside].sum()
        if count > exposure:
            value += integral(count, exposure, positive[labels == label].sum() / positive.sum())
            between &= ~inside
    value += integral(positive[between].sum() / 2, chance(positive)[between].sum())
    inside, edges, exposures = labels[:, None] == labels, negative.sum() / 2, chance(negative)
    count = min(negative[inside].sum() / 2, edges * exposures[inside].sum() / exposures.sum())
    value += integral(count, exposures[inside].sum())
    value += integral(edges - count, exposures[~inside].sum())
    sizes = np.unique(labels, return_counts=True)[1]
    prior = math.lgamma(sizes.size) - math.lgamma(sizes.size + labels.size)
    return value + prior + sum(map(math.lgamma, sizes + 1))


@pytest.fixture(scope="module")
def planted():
    weights, classes = factions(200, 4, 30, 0.05)
    return weights, classes, detect(weights)


@pytest.mark.parametrize("seed", range(5))
def test_the_criterion_and_single_moves_match_a_recomputation(seed):
    rng = np.random.default_rng(seed)
    weights, classes = factions(24, 3, 16, 0.15, seed)
    weights *= 1 + np.add.outer(*[rng.random(24)] * 2).round(1)
    graph = signed_graph(csr_array(weights), None, RAW)[0]
    optimiser = SignedOptimiser(graph, None, rng)
    for labels in classes, rng.permutation(24) % 4, np.zeros(24, int):
        assert gn.icl(weights, labels, model=RAW) == pytest.approx(by_pairs(weights, labels))
    # A node that is alone weighs every community exactly, so a threshold brackets its gain.
    labels = np.append(3, classes[1:])
    values = [by_pairs(weights, np.append(to, classes[1:])) for to in range(4)]
    gain = max(values[:3]) - values[3]
    for margin, expected in (-1e-3, np.argmax(values[:3])), (1e-3, 3):
        assert optimiser.moved(labels, Rules(gain + margin), np.arange(24) == 0)[0] == expected


@pytest.mark.parametrize("seed", range(5))
def test_the_kernel_keeps_its_sums_and_only_climbs(seed):
    rng, weights = np.random.default_rng(seed), factions(60, 3, 20, 0.1, seed)[0]
    optimiser = SignedOptimiser(signed_graph(csr_array(weights), None, RAW)[0], None, rng)
    start = rng.permutation(60) % 12
    moved = optimiser.moved(start, optimiser.rules)
    merged = optimiser.merged(moved, optimiser.rules)
    assert by_pairs(weights, start) < by_pairs(weights, moved) <= by_pairs(weights, merged) + 1e-6
    for one, other in combinations(range(merged.max() + 1), 2):
        assert by_pairs(weights, np.where(merged == one, other, merged)) < by_pairs(weights, merged)


def test_memberships_merges_and_levels_match_the_criterion():
    weights = factions(60, 4, 40, 0.1)[0]
    result = detect(weights, raw_weights=True)
    labels, value = result.labels, by_pairs(weights, result.labels)
    odds = np.exp([by_pairs(weights, np.append(to, labels[1:])) - value for to in range(4)])
    assert result.membership_probabilities()[0] == pytest.approx(odds / odds.sum(), rel=1e-3)
    for cluster, row in result.quality().iterrows():
        merged = np.where(labels == cluster, row["nearest"], labels)
        assert row["evidence"] == pytest.approx(value - by_pairs(weights, merged))
    tiny = gn.SignedPlanted(1e-12, raw_weights=True)
    for count, _, intercept in result.hierarchy.levels:
        line = intercept + (count - 1) * math.log(1e-12)
        assert gn.icl(weights, result.cut(count).labels, model=tiny) == pytest.approx(line)


def test_five_factions_need_the_negative_edges():
    weights, classes = factions(1000, 5, 20, 0.05)
    result = detect(weights)
    assert result.n_clusters == 5
    assert ami(result, classes) > 0.93
    assert result.icl == pytest.approx(gn.icl(weights, result.labels, model=result.model))


@pytest.mark.parametrize(("size", "degree"), [(500, 20), (80, 80)])
def test_random_signs_give_one_community(size, degree):
    assert detect(factions(size, 5, degree, 0.5)[0]).n_clusters == 1


def test_common_enemies_alone_hold_factions_together():
    weights, classes = factions(300, 3, 30, 0.0)
    result = detect(weights.clip(max=0))
    assert ami(result, classes) == 1
    assert result.cut().n_clusters == result.subdivide(seed=0).n_clusters == 3
    assert "Set apart" not in repr(result)


@pytest.mark.parametrize("market", [0.0, 0.4])
def test_a_correlation_matrix_gives_its_sectors(market):
    rng, sectors = np.random.default_rng(0), np.arange(100) // 20
    returns = rng.normal(size=(100, 400)) + 0.6 * rng.normal(size=(5, 400))[sectors]
    frame = pd.DataFrame((returns + market * rng.normal(size=400)).T).add_prefix("s")
    assert ami(detect(frame.corr()), sectors) == 1


def test_votes_are_two_sided():
    rng, parties, bills = np.random.default_rng(0), np.arange(40) % 2, np.arange(70) % 2
    votes = np.where((parties[:, None] == bills) != (rng.random((40, 70)) < 0.1), 1, -1)
    assert ami(detect(votes), np.append(parties, bills)) == 1


def test_hanging_nodes_follow_their_signs_and_lone_nodes_stay_alone(planted):
    graph = nx.from_numpy_array(planted[0])
    graph.add_weighted_edges_from((node % 200, 200 + node, 1) for node in range(2000))
    graph.add_weighted_edges_from([(0, "foe", -1), ("foe", "ally", 1), ("x", "y", -1)])
    graph.add_node("lone")
    result = detect(graph)
    found = result.to_dict()
    assert result.n_clusters == 4 + 3
    assert found[200] == found[0] != found["foe"] == found["ally"]


def test_units_do_not_matter_and_no_negative_edge_is_no_change(planted):
    weights, _, result = planted
    assert np.array_equal(detect(weights * 1e-6).labels, result.labels)
    graph = nx.karate_club_graph()
    assert detect(graph).to_dict() == gn.detect(graph, seed=0).to_dict()


@pytest.mark.parametrize("count", [1, 2, 4, 7, 130])
def test_n_clusters_is_obeyed(planted, count):
    result = detect(planted[0], n_clusters=count)
    assert result.n_clusters == count
    assert result.cut(1).icl == pytest.approx(result.icl - result.evidence)


def test_min_size_and_known_labels_are_obeyed(planted):
    weights, classes, _ = planted
    assert detect(weights, min_size=60).sizes.min() >= 60
    result = detect(weights, fixed={node: node for node in range(4)}, n_clusters=4)
    assert np.mean([result.known_labels[at] for at in result.labels] == classes) > 0.97


def test_subdivide_keeps_the_result_as_a_level(planted):
    weights, classes, _ = planted
    coarse = detect(weights, n_clusters=2)
    finer = coarse.subdivide(seed=0)
    assert ami(finer, classes) > 0.9
    assert np.array_equal(finer.cut(2).labels, coarse.labels)
    assert finer.icl == pytest.approx(gn.icl(weights, finer.labels, model=finer.model))


def test_a_saved_result_keeps_both_signs(planted, tmp_path):
    weights, _, result = planted
    result.save(tmp_path / "factions.greednet")
    loaded = gn.load(tmp_path / "factions.greednet")
    assert repr(loaded) == repr(result)
    assert loaded.describe().equals(result.describe())
    assert np.sign(loaded.predict([(0, 4), (0, 1)])).tolist() == [1, -1]
    parts = [nx.from_numpy_array(part.clip(0)) for part in (weights, -weights)]
    plus, minus = (
        part.size() * nx.community.modularity(part, loaded.communities) for part in parts
    )
    assert loaded.modularity == pytest.approx((plus - minus) * 2 / np.abs(weights).sum())


def test_the_command_and_the_estimator_take_signs(planted, tmp_path, capsys):
    rows = [f"{a},{b},{1 if a % 2 == b % 2 else -1}" for a, b in combinations(range(16), 2)]
    (path := tmp_path / "votes.csv").write_text("\n".join(["id1,id2,sign", *rows]))
    assert main(["detect", str(path), "--signed"]) == 0
    assert "2 clusters, of 8 members" in capsys.readouterr().out
    estimator = BlockClustering(model="planted", signed=True, random_state=0)
    assert np.array_equal(estimator.fit_predict(planted[0]), planted[2].labels)


@pytest.mark.parametrize(
    "options",
    [
        {"max_size": 9},
        {"n_clusters": 2, "min_size": 2},
        {"features": np.eye(200)},
        {"weight": None},
    ],
)
def test_options_that_cannot_work_are_refused(planted, options):
    with pytest.raises(ValueError, match="signed=True"):
        detect(planted[0], **options)


def test_methods_that_cannot_work_are_refused(planted):
    weights, _, result = planted
    for call in result.sample, result.overlapping, lambda: result.update(weights):
        with pytest.raises(ValueError, match="signed"):
            call()


def test_groups_with_the_same_enemies_stay_apart():
    rng, sectors = np.random.default_rng(2), np.arange(48) // 12
    market, oil, rates = rng.normal(size=(3, 300))
    factors = np.array([oil, -oil, rates, -rates])[sectors]
    result = detect(np.corrcoef(0.3 * market + 0.7 * factors + rng.normal(size=(48, 300))))
    assert ami(result, sectors) == 1
    assert "same enemies" in repr(result)


@pytest.mark.parametrize(
    "graph",
    [
        nx.planted_partition_graph(2, 500, 0.0135, 0.0035, seed=0),
        nx.random_geometric_graph(400, 0.1, seed=0),
    ],
    ids=["faint", "patchy"],
)
def test_a_few_random_signs_change_little(graph):
    signs = np.random.default_rng(0).choice([-1, 1], graph.size(), p=[0.03, 0.97])
    edges = [(*ends, sign) for ends, sign in zip(graph.edges, signs, strict=True)]
    weights = nx.to_scipy_sparse_array(nx.Graph([(a, b, {"weight": w}) for a, b, w in edges]))
    result, plain = detect(weights), gn.detect(weights.maximum(0), seed=0)
    assert ami(result, plain.labels) > 0.7
