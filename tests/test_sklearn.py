import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import greednet as gn

pytest.importorskip("sklearn")

from sklearn.base import clone
from sklearn.datasets import make_blobs
from sklearn.exceptions import NotFittedError
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.metrics import consensus_score
from sklearn.neighbors import KNeighborsTransformer
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from greednet.sklearn import BlockClustering, BlockCoclustering

CLIQUES = np.kron(np.eye(3), np.ones((10, 10)))
TRUTH = np.repeat(range(3), 10)


def inapplicable_checks(estimator):
    if isinstance(estimator, BlockClustering):
        return {"check_clustering": "it passes samples by features, despite the pairwise tag"}
    return {}


@parametrize_with_checks(
    [BlockClustering(effort="fast"), BlockCoclustering(effort="fast")],
    expected_failed_checks=inapplicable_checks,
)
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("form", [np.array, sparse.csr_matrix, sparse.lil_array, np.ndarray.tolist])
def test_the_estimator_agrees_with_fit(form):
    X = nx.to_numpy_array(gn.datasets.load_books())
    estimator = clone(BlockClustering(model=gn.SBM(a=0.5), effort="fast", random_state=3))
    result = gn.fit(X, gn.SBM(a=0.5), effort="fast", seed=3)
    assert estimator.fit_predict(form(X)).tolist() == result.labels.tolist()
    assert (estimator.icl_, estimator.n_clusters_) == (result.icl, result.n_clusters)
    assert estimator.set_params(cut=True).fit(X).labels_.tolist() == result.cut().labels.tolist()


@pytest.mark.parametrize(("scale", "name"), [(2, "counts"), (0.3, "lognormal"), (-1, "normal")])
def test_the_weight_model_follows_the_values(scale, name):
    estimator = BlockClustering(random_state=np.random.RandomState(0)).fit(CLIQUES * scale)
    assert estimator.weight_model_ == name
    assert gn.nmi(estimator.labels_, TRUTH) == pytest.approx(1)


def test_samples_are_clustered_in_a_pipeline():
    X, blobs = make_blobs(90, centers=[[0, 0], [20, 0], [0, 20]], random_state=0)
    pipeline = make_pipeline(
        KNeighborsTransformer(mode="connectivity", n_neighbors=20),
        BlockClustering(3, effort="fast", random_state=0),
    )
    assert gn.nmi(pipeline.fit_predict(X), blobs) == pytest.approx(1)


def test_documents_are_coclustered_in_a_pipeline():
    documents = ["cat dog fox " * 4] * 6 + ["oak elm " * 4] * 5
    estimator = make_pipeline(CountVectorizer(), BlockCoclustering(random_state=0)).fit(documents)
    shapes = {estimator[-1].get_shape(i) for i in range(4)}
    assert shapes == {(6, 3), (6, 2), (5, 3), (5, 2)}


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_biclusters_tile_the_matrix(form):
    X = np.kron([[9, 0, 9], [0, 9, 9]], np.ones((8, 5), int))
    estimator = BlockCoclustering((2, 3), random_state=0).fit(form(X))
    rows, columns = estimator.biclusters_
    assert (rows.T.astype(int) @ columns == 1).all()
    assert consensus_score((rows, columns), estimator.biclusters_) == 1
    for i, count in enumerate(estimator.result_.block_counts.ravel()):
        assert estimator.get_submatrix(i, form(X)).sum() == count == X[rows[i]][:, columns[i]].sum()
    with pytest.raises(IndexError, match="0 to 5"):
        estimator.get_indices(6)
    assert estimator.set_params(n_clusters=2).fit(X).rows_.shape == (4, 16)


@pytest.mark.parametrize(
    ("estimator", "X", "message"),
    [
        (BlockClustering(), np.ones((5, 3)), "square.*BlockCoclustering"),
        (BlockClustering(), nx.path_graph(3), "greednet.fit takes graphs"),
        (BlockClustering(model="dclbm"), CLIQUES, "'dcsbm' and 'sbm'"),
        (BlockCoclustering(model="mom"), CLIQUES, "'dclbm' and 'lbm'"),
        (BlockClustering(cut=2), CLIQUES, "True or False"),
        (BlockClustering(2, cut=True), CLIQUES, "leave n_clusters"),
        (BlockClustering(weight_model="counts"), -CLIQUES, "Negative values"),
    ],
)
def test_mistakes(estimator, X, message):
    with pytest.raises((ValueError, TypeError), match=message):
        estimator.fit(X)


def test_biclusters_need_a_fit():
    with pytest.raises(NotFittedError):
        BlockCoclustering().get_shape(0)
    assert not hasattr(BlockCoclustering(), "rows_")
