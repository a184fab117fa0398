import networkx as nx
import numpy as np
import pandas as pd
import pytest
from cases import numbered

import greednet as gn
from greednet.cli import main


def drawn(directed=False, loops=False):
    G = nx.planted_partition_graph(4, 15, 0.6, 0.05, seed=1, directed=directed)
    G.add_edges_from([(0, 0), (20, 20)] * loops)
    for weight, (*_, edge) in zip(
        np.random.default_rng(0).integers(1, 4, G.size()), G.edges(data=True), strict=True
    ):
        edge["weight"] = int(weight)
    return G


CALLS = {
    "communities": (drawn(), {"model": "planted", "weight": "weight"}),
    "unweighted": (drawn(), {"model": "planted"}),
    "loops": (drawn(loops=True), {"model": gn.DCSBM(alpha=0.3), "weight": "weight"}),
    "directed": (drawn(directed=True, loops=True), {"model": "sbm"}),
    "real weights": (drawn(loops=True), {"weight": "weight", "weight_model": "lognormal"}),
}


def merged(result, one, other):
    return np.where(result.labels == one, other, result.labels)


@pytest.mark.parametrize("call", CALLS)
def test_the_columns_are_networkxs_and_the_evidence_is_that_of_the_best_merge(call):
    G, options = CALLS[call]
    weight = options.get("weight")
    result = numbered(gn.fit(G, n_clusters=4, seed=0, effort="fast", **options), [7, 2, 0, 4], 9)
    table, simple = result.quality(), G.copy()
    simple.remove_edges_from(nx.selfloop_edges(G))
    modularity = nx.community.modularity(G, result.communities, weight)
    assert result.modularity == pytest.approx(modularity) == table["modularity"].sum()
    assert table.index.tolist() == [0, 2, 4, 7]
    for (label, row), members in zip(table.iterrows(), result.communities, strict=True):
        assert row["size"] == len(members)
        assert row["density"] == pytest.approx(nx.density(simple.subgraph(members)))
        assert row["conductance"] == pytest.approx(nx.conductance(G, members, weight=weight))
        losses = {
            other: result.icl - gn.icl(G, merged(result, label, other), **options)
            for other in table.index.drop(label)
        }
        assert row["nearest"] == min(losses, key=losses.get)
        assert row["evidence"] == pytest.approx(min(losses.values()), abs=1e-3)


def test_two_sides_and_mixtures_have_evidence():
    X = gn.datasets.make_lbm([20] * 3, [25] * 2, [[0.7, 0.1], [0.1, 0.7], [0.6, 0.6]], seed=0)[0]
    for model in ("dclbm", "mom"):
        result = gn.fit(X, model, seed=0, effort="fast")
        table = result.quality()
        assert ("conductance" in table) == (model == "dclbm")
        for label, row in table.iterrows():
            loss = result.icl - gn.icl(X, merged(result, label, row["nearest"]), model)
            assert row["evidence"] == pytest.approx(loss, abs=1e-3)
    with pytest.raises(ValueError, match="has no edges"):
        _ = result.modularity


@pytest.mark.filterwarnings("error")
def test_components_have_no_nearest_neighbour():
    G = nx.disjoint_union(nx.complete_graph(8), nx.complete_graph(6))
    G.add_node("alone")
    table = gn.detect(G, seed=0).quality().sort_values("size")
    assert table["nearest"].isna().all() and table["evidence"].isna().all()
    assert table["density"].tolist() == [0, 1, 1]
    np.testing.assert_equal(table["conductance"].to_numpy(), [np.nan, 0, 0])
    assert gn.detect(nx.empty_graph(3)).modularity == 0


def test_the_command_writes_the_table(tmp_path, capsys):
    expected = gn.detect(gn.datasets.load_books(), seed=0).quality().astype({"nearest": int})
    for name, read in (("q.csv", pd.read_csv), ("q.parquet", pd.read_parquet)):
        assert main(["detect", "books", "--seed", "0", "--quality", str(tmp_path / name)]) == 0
        pd.testing.assert_frame_equal(read(tmp_path / name).set_index("cluster"), expected)
    capsys.readouterr()
    assert main(["detect", "books", "-k", "1", "--quality", "-"]) == 0
    assert capsys.readouterr().out.splitlines()[1].endswith(",,0.0,,")
    assert main(["detect", "books", "--quality", "-", "--json"]) == 2
