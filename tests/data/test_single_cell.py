import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import greednet as gn
from greednet.data import to_dataset, write_attributes
from greednet.data.single_cell import with_neighbours

anndata = pytest.importorskip("anndata")


@pytest.fixture
def adata():
    links = sp.csr_matrix(nx.to_scipy_sparse_array(nx.ring_of_cliques(3, 12)), dtype=np.float32)
    cells = anndata.AnnData(np.zeros((36, 2)), obsp={"connectivities": links * 0.37})
    cells.obs_names = [f"cell{n}" for n in range(36)]
    cells.obs["kind"] = np.repeat(["T", "B", "NK"], 12)
    return cells


def test_fit_and_annotate(adata, tmp_path):
    result = gn.fit(adata, seed=0)
    assert result.nodes == list(adata.obs_names) and result.sizes.tolist() == [12, 12, 12]
    assert gn.icl(adata, "kind") == pytest.approx(result.icl)
    shuffled = adata[::-1].copy()
    result.annotate(shuffled, confidence=True)
    column = shuffled.obs["community"]
    assert list(column.cat.categories) == ["0", "1", "2"]
    assert column.astype(int).tolist() == result.labels[::-1].tolist()
    assert shuffled.obs["community_confidence"].dtype == float
    shuffled.write_h5ad(tmp_path / "cells.h5ad")


def test_weights_count_on_request(adata):
    def largest(*model, **options):
        layer = to_dataset(adata, *model, **options).layers[0]
        return (layer.counts.data if layer.weights is None else layer.weights.values).max()

    assert largest() == largest("planted") == 1
    assert largest("planted", weight="weight") == pytest.approx(0.37)
    assert largest(weight_model="lognormal") == pytest.approx(0.37)


def test_another_graph_is_named(adata):
    adata.obsp["near_connectivities"] = sp.eye(36, format="csr")
    adata.uns["near"] = {"connectivities_key": "near_connectivities"}
    for name in ("near", "near_connectivities"):
        assert to_dataset(with_neighbours(adata, obsp=name)).layers[0].counts.nnz == 36
    with pytest.raises(ValueError, match="one of 'connectivities'"):
        with_neighbours(adata, obsp="far")
    with pytest.raises(ValueError, match=r"run scanpy\.pp\.neighbors"):
        to_dataset(anndata.AnnData(np.zeros((3, 2))))


def test_part_of_the_cells(adata):
    names = list(adata.obs_names[:12])
    write_attributes(adata, names, {"sub": np.arange(12), "sure": np.ones(12)}, partial=True)
    assert list(adata.obs["sub"].cat.categories) == [str(n) for n in range(12)]
    assert adata.obs["sub"].isna().sum() == adata.obs["sure"].isna().sum() == 24


def test_detect(adata):
    gn.detect(adata, seed=0).annotate(adata, "found")
    assert gn.nmi(adata.obs["found"].tolist(), adata.obs["kind"].tolist()) == pytest.approx(1)
    adata.obsp["other"] = sp.block_diag([np.ones((18, 18))] * 2, format="csr")
    assert gn.detect(adata, obsp="other", seed=0).sizes.tolist() == [18, 18]
