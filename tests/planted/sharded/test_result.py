"""A result that holds sums in place of edges."""

import json
import pickle
import zipfile
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import greednet as gn
from greednet.planted.sharded import run
from greednet.result import as_result, solution_of


@pytest.fixture
def table(planted):
    edges = planted(10, 15)
    return edges.assign(weight=np.random.default_rng(0).integers(1, 4, len(edges)))


def with_edges(result, table):
    """The same partition and tree, in a result that has the edges."""
    local = gn.detect(table, effort="fast")
    return as_result(replace(solution_of(result), family=solution_of(local).family))


def test_every_cut_is_as_with_the_edges_and_after_saving(detect, table, tmp_path):
    found = detect(table, effort="fast")
    found.cut(8).save(tmp_path / "saved")
    whole = with_edges(found, table)
    for result in (found, gn.load(tmp_path / "saved"), pickle.loads(pickle.dumps(found))):
        assert type(result) is type(found)
        for count in (8, 3, 1):
            ours, theirs = result.cut(count), whole.cut(count)
            assert ours.icl == pytest.approx(theirs.icl, rel=1e-6)
            np.testing.assert_allclose(ours.block_density, theirs.block_density)
        pd.testing.assert_frame_equal(result.cut(8).describe(), whole.cut(8).describe())
    assert found.cut().n_clusters == whole.cut().n_clusters
    assert found.evidence == pytest.approx(whole.evidence, rel=1e-6)
    np.testing.assert_allclose(found.predict([(0, 1)]), whole.predict([(0, 1)]), rtol=1e-6)
    assert found.block_graph().size("weight") == table["weight"].sum()


def test_too_many_links_are_sampled_but_coarse_levels_stay_exact(detect, table, monkeypatch):
    monkeypatch.setattr(run, "_MOST_LINKS", 20)
    result = detect(table, effort="fast")
    whole = with_edges(result, table)
    assert "from a sample at levels of over 6" in repr(result)
    np.testing.assert_allclose(result.block_counts.diagonal(), whole.block_counts.diagonal())
    assert np.count_nonzero(result.block_counts) < np.count_nonzero(whole.block_counts)
    np.testing.assert_allclose(result.cut(6).block_counts, whole.cut(6).block_counts)
    assert result.cut(9).icl == pytest.approx(whole.cut(9).icl, rel=1e-6)


def test_outputs(detect, table, tmp_path):
    result = detect(table, effort="fast")
    result.to_parquet(tmp_path / "labels.parquet")
    written = pd.read_parquet(tmp_path / "labels.parquet").set_index("node")
    assert written["community"].to_dict() == result.to_dict()
    assert [ax.get_title() for ax in result.plot().axes] == ["Blocks", "Links", "Hierarchy"]
    plt.close("all")
    assert "150 nodes" in result.explore().html
    assert "150 nodes" in result._repr_html_()
    for method in [
        "plot_adjacency",
        "plot_graph",
        "membership_probabilities",
        "sample",
        "overlapping",
    ]:
        with pytest.raises(ValueError, match="needs the edges, which stayed on the Dask cluster"):
            getattr(result, method)()


@pytest.mark.parametrize(
    "damage",
    [{"joins": "sums/inside.npy"}, {"blocks": []}, {"typical_weight": 0}, {"leaves": "labels.npy"}],
)
def test_damaged_sums_are_refused(detect, planted, tmp_path, damage):
    detect(planted(3, 15), effort="fast").cut(2).save(tmp_path / "whole")
    with zipfile.ZipFile(tmp_path / "whole") as old, zipfile.ZipFile(tmp_path / "bad", "w") as new:
        document = json.loads(old.read("result.json"))
        document["sums"].update(damage)
        for name in old.namelist():
            new.writestr(name, json.dumps(document) if name == "result.json" else old.read(name))
    with pytest.raises(ValueError, match=r"damaged.*sums"):
        gn.load(tmp_path / "bad")
