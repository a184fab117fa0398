"""scikit-learn estimators over `greednet.fit`. They need the `sklearn` extra."""

from __future__ import annotations

from numbers import Integral
from typing import Any, Self

import numpy as np
from scipy.sparse import issparse

from greednet.api.detect import detect
from greednet.api.fit import Algorithm, fit
from greednet.core.checks import require
from greednet.core.model import Model
from greednet.core.options import NEEDS
from greednet.core.seeds import Seed
from greednet.data.objects import is_frame
from greednet.data.sparse import check_structure
from greednet.models import read_model
from greednet.planted.model import Planted
from greednet.result import Clustering

require("sklearn", "sklearn", "greednet.sklearn")

from sklearn.base import BaseEstimator, BiclusterMixin, ClusterMixin  # noqa: E402
from sklearn.utils.validation import check_is_fitted, validate_data  # noqa: E402

__all__ = ["BlockClustering", "BlockCoclustering"]


class _BlockEstimator(BaseEstimator):
    """What the two estimators share. Every parameter is one of `fit`'s, or stands for one."""

    _models: tuple[str, ...]
    result_: Any

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.positive_only = self.weight_model in ("counts", "ranks", "lognormal")
        return tags

    def _validated(self, X: Any) -> Any:
        model = read_model(self.model)
        if model is None or model.name not in self._models:
            *others, last = map(repr, self._models)
            raise ValueError(
                f"{type(self).__name__} takes the models {', '.join(others)} and {last}, "
                f"not {self.model!r}; greednet.fit takes every model"
            )
        positive = self.__sklearn_tags__().input_tags.positive_only
        if issparse(X) and X.ndim == 2:
            check_structure(X)
        formats = ["csr", "csc", "coo"]
        return validate_data(self, X, accept_sparse=formats, ensure_non_negative=positive)

    def _fit(self, X: Any, n_clusters: Any, **known: Any) -> None:
        """`known` are the arguments that only `detect` has."""
        options = self.get_params(deep=False)
        for name in ("signed", "features", "fixed"):
            options.pop(name, None)
        options.update(n_clusters=n_clusters, seed=options.pop("random_state"), progress=False)
        if self.weight_model == "auto":
            model = read_model(self.model)
            as_is = model is not None and NEEDS[model.name].amounts
            values = X.data if issparse(X) else X
            options["weight_model"] = "counts" if as_is else _suitable_weight_model(values)
        cut = options.pop("cut")
        if not isinstance(cut, bool | np.bool_):
            raise TypeError(f"cut must be True or False, not {cut!r}; n_clusters sets a number")
        if cut and n_clusters is not None:
            raise ValueError("cut=True chooses the number of clusters; leave n_clusters at None")
        result = _detect(X, options, known) if known else fit(X, **options)
        self.result_ = result.cut() if cut else result
        self.icl_, self.weight_model_ = self.result_.icl, options["weight_model"]


def _detect(X: Any, options: dict[str, Any], known: dict[str, Any]) -> Clustering:
    model, name = read_model(options["model"]), next(iter(known))
    if not isinstance(model, Planted):
        raise ValueError(f'{name}= is for communities; pass model="planted", or leave it out')
    is_usual = options["algorithm"] == "auto" and options["weight_model"] == "counts"
    if not is_usual or model.alpha != Planted().alpha:
        raise ValueError(f"with {name}=, leave algorithm, weight_model and alpha at their defaults")
    shared = {key: options[key] for key in ("n_clusters", "effort", "seed", "n_jobs", "progress")}
    return detect(X, raw_weights=model.raw_weights, **shared, **known)


def _suitable_weight_model(values: np.ndarray) -> str:
    if values.min(initial=0) < 0:
        return "normal"
    return "lognormal" if values.dtype.kind == "f" and (values % 1).any() else "counts"


class BlockClustering(ClusterMixin, _BlockEstimator):
    """Cluster the nodes of a square adjacency matrix by maximising the exact ICL.

    Parameters
    ----------
    n_clusters
        Exactly this many clusters. By default the ICL chooses.
    model
        "dcsbm", "sbm", "planted" for the communities of `greednet.detect`, or such a model with
        priors.
    signed
        With "planted", whether negative entries set their ends apart, as in `greednet.detect`.
    features
        With "planted", node features as in `greednet.detect`. They can also be passed to `fit`.
    fixed
        With "planted", known labels as in `greednet.detect`, such as an array with -1 for unknown.
        They can also be passed to `fit`. `result_.known_labels` tells which cluster has which.
    cut
        Whether to return the hierarchy's suggested coarser level instead of the best partition.
    directed
        By default, a matrix is directed unless it is symmetric.
    weight_model
        "auto" is "counts" for whole numbers from 0, "lognormal" for other values from 0, and
        "normal" if any is negative. Zero is no edge.
    algorithm, effort, max_clusters
        As in `greednet.fit`.
    n_jobs
        Threads: None is one, and -1 is all cores.
    random_state
        An int, a numpy Generator or RandomState, or None.

    Attributes
    ----------
    labels_
        Each node's cluster.
    n_clusters_
        The number of clusters.
    icl_
        The partition's score, as `Clustering.icl`.
    weight_model_
        The weight model that was used.
    result_
        The `greednet.Clustering`, with its hierarchy and plots.

    Examples
    --------
    >>> X = np.kron(np.eye(3), np.ones((10, 10)))
    >>> np.bincount(BlockClustering(random_state=0).fit_predict(X)).tolist()
    [10, 10, 10]
    """

    _models = ("planted", "dcsbm", "sbm")

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        model: str | Model = "dcsbm",
        signed: bool = False,
        features: Any = None,
        fixed: Any = None,
        cut: bool = False,
        directed: bool | None = None,
        weight_model: str = "auto",
        algorithm: str | Algorithm = "auto",
        effort: str = "default",
        max_clusters: int = 2000,
        n_jobs: int | None = None,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters, self.model, self.cut, self.directed = n_clusters, model, cut, directed
        self.weight_model, self.algorithm, self.effort = weight_model, algorithm, effort
        self.max_clusters, self.n_jobs, self.random_state = max_clusters, n_jobs, random_state
        self.signed, self.features, self.fixed = signed, features, fixed

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = True
        return tags

    def fit(self, X: Any, y: Any = None, features: Any = None, fixed: Any = None) -> Self:
        """Cluster the dense or sparse adjacency matrix `X`. `y` is ignored.

        `features` and `fixed` replace those of the constructor.
        """
        if hasattr(X, "is_directed"):
            raise TypeError("BlockClustering takes an adjacency matrix; greednet.fit takes graphs")
        features = self.features if features is None else features
        given = {"features": features, "fixed": self.fixed if fixed is None else fixed}
        known = {name: value for name, value in given.items() if value is not None}
        if known and is_frame(X):
            known.update(row_names=X.index, column_names=X.index)
        if self.signed is not False:
            known["signed"] = self.signed
        X = self._validated(X)
        if X.shape[0] != X.shape[1]:
            raise ValueError(
                f"BlockClustering needs a square adjacency matrix, not n_samples={X.shape[0]} by "
                f"n_features={X.shape[1]}; put KNeighborsTransformer(mode='connectivity') before "
                "it to link samples, or use BlockCoclustering for rows against columns"
            )
        self._fit(X, self.n_clusters, **known)
        self.labels_, self.n_clusters_ = self.result_.labels.copy(), self.result_.n_clusters
        return self


class BlockCoclustering(BiclusterMixin, _BlockEstimator):
    """Cluster the rows and the columns of a matrix by maximising the exact ICL.

    As in `SpectralBiclustering`, each row cluster forms a bicluster with each column cluster:
    bicluster `i` is the pair `divmod(i, n_column_clusters_)`.

    Parameters
    ----------
    n_clusters
        Exactly `(rows, columns)` clusters, or one number for both. By default the ICL chooses.
    model
        "dclbm", "lbm", or a `DCLBM` or `LBM` object with priors.
    cut, weight_model, algorithm, effort, max_clusters, n_jobs, random_state
        As in `BlockClustering`.

    Attributes
    ----------
    row_labels_, column_labels_
        The cluster of each row, or each column, from 0.
    n_row_clusters_, n_column_clusters_
        The number of clusters on that side.
    rows_, columns_
        Whether each bicluster holds each row, or each column.
    icl_, weight_model_, result_
        As in `BlockClustering`; the result is a `greednet.CoClustering`.

    Examples
    --------
    >>> X = np.kron(np.eye(2), np.ones((8, 12)))
    >>> estimator = BlockCoclustering(random_state=0).fit(X)
    >>> estimator.rows_.shape, estimator.get_submatrix(0, X).shape
    ((4, 16), (8, 12))
    """

    _models = ("dclbm", "lbm")

    def __init__(
        self,
        n_clusters: int | tuple[int, int] | None = None,
        *,
        model: str | Model = "dclbm",
        cut: bool = False,
        weight_model: str = "auto",
        algorithm: str | Algorithm = "auto",
        effort: str = "default",
        max_clusters: int = 2000,
        n_jobs: int | None = None,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters, self.model, self.cut, self.effort = n_clusters, model, cut, effort
        self.weight_model, self.algorithm, self.max_clusters = weight_model, algorithm, max_clusters
        self.n_jobs, self.random_state = n_jobs, random_state

    def fit(self, X: Any, y: Any = None) -> Self:
        """Cluster the rows and columns of the dense or sparse matrix `X`. `y` is ignored."""
        counts = self.n_clusters
        self._fit(self._validated(X), (counts, counts) if isinstance(counts, Integral) else counts)
        result = self.result_
        self.row_labels_, self.n_row_clusters_ = result.row_labels, result.n_row_clusters
        self.column_labels_ = result.column_labels
        self.n_column_clusters_ = result.n_column_clusters
        return self

    # These are built on demand, as they take a byte for every bicluster and row.
    @property
    def rows_(self) -> np.ndarray:
        check_is_fitted(self)
        clusters = np.repeat(np.arange(self.n_row_clusters_), self.n_column_clusters_)
        return clusters[:, None] == self.row_labels_

    @property
    def columns_(self) -> np.ndarray:
        check_is_fitted(self)
        clusters = np.tile(np.arange(self.n_column_clusters_), self.n_row_clusters_)
        return clusters[:, None] == self.column_labels_

    def get_indices(self, i: int) -> tuple[np.ndarray, np.ndarray]:
        """The row and column indices of bicluster `i`."""
        check_is_fitted(self)
        count = self.n_row_clusters_ * self.n_column_clusters_
        if not -count <= i < count:
            raise IndexError(f"there is no bicluster {i}; they run from 0 to {count - 1}")
        row, column = divmod(i % count, self.n_column_clusters_)
        rows, columns = self.row_labels_ == row, self.column_labels_ == column
        return np.flatnonzero(rows), np.flatnonzero(columns)
