"""Results on disk, in the versioned format that docs/saved-results.md describes."""

from __future__ import annotations

import dataclasses
import io
import os

import numpy as np

from greednet.blocks.models.criterion import Criterion
from greednet.blocks.models.priors import MODELS, Model, Planted
from greednet.core.dataset import AMOUNTS, MOST_BLOCKS, Dataset
from greednet.core.hierarchy import CoHierarchy, Hierarchy
from greednet.data import to_dataset
from greednet.io.saving.archive import DamagedError, Section, open_archive, write_archive
from greednet.io.saving.data import dataset_fields, read_saved_dataset
from greednet.io.saving.sums import summed_fields, with_saved_sums
from greednet.io.writers.output import StrPath, atomic_write
from greednet.planted.criterion import make_criterion
from greednet.planted.sharded.criterion import SummedCriterion
from greednet.result import Clustering, CoClustering
from greednet.result.numbering import Numbering
from greednet.result.sharded import ShardedClustering

__all__ = ["load", "save_result"]

_HISTORY = np.dtype([("generation", np.int64), ("icl", np.float64), ("n_clusters", np.int64)])


def save_result(result: Clustering, path: StrPath) -> None:
    """Write `result` and its data to exactly `path`, all at once or not at all."""
    _check_is_path(path, "save")
    model, hierarchy, numbering = result.model, result.hierarchy, result._numbering
    priors = dataclasses.fields(MODELS[model.name])
    fields = {
        "model": {
            "name": model.name,
            "priors": {prior.name: getattr(model, prior.name) for prior in priors},
        },
        "icl": float(result.icl),
        "is_optimum": bool(result._is_optimum),
        "notes": list(result._criterion.notes),
        "labels": result.labels,
        "numbers": numbering
        and {key: getattr(numbering, key) for key in ("of_leaves", "unused", "drift")},
        "hierarchy": {
            "n_clusters": [int(count) for count in hierarchy._side_counts],
            "merges": hierarchy._gaps,
            "intercepts": hierarchy._intercepts,
            "log_alphas": hierarchy._log_alphas,
        },
        "history": {column: result.history[column] for column in _HISTORY.names or ()},
    }
    if isinstance(result, ShardedClustering):
        fields |= summed_fields(result._criterion.dataset)
    else:
        fields["data"] = dataset_fields(result._criterion.dataset)
    with atomic_write(path) as stream:
        write_archive(stream, fields)


def load(path: StrPath) -> Clustering:
    """Read a result that `Clustering.save` wrote. Nothing in the file is run as code.

    The result cuts, annotates, predicts and plots as the original did.

    Raises
    ------
    ValueError
        If the file is damaged, is not a saved result, or is in a newer version of the format.

    Examples
    --------
    >>> import tempfile, networkx as nx, greednet as gn
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     gn.fit(nx.ring_of_cliques(4, 10), seed=0).save(f"{folder}/ring.greednet")
    ...     gn.load(f"{folder}/ring.greednet").sizes.tolist()
    [10, 10, 10, 10]
    """
    _check_is_path(path, "load")
    with open(os.path.expanduser(path), "rb") as file:
        try:
            return _read_result(open_archive(file if file.seekable() else io.BytesIO(file.read())))
        except RecursionError:
            fault: ValueError = DamagedError("its values nest too deeply")
        except ValueError as error:
            fault = error
    raise ValueError(f"cannot load {os.fsdecode(path)}: {fault}")


def _check_is_path(path: object, action: str) -> None:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{action} takes the path of a file, not a {type(path).__name__}")


def _read_result(saved: Section) -> Clustering:
    dataset = read_saved_dataset(saved.section("data"))
    if saved.has("sums"):
        dataset = with_saved_sums(saved, dataset)
    model = _read_model(saved.section("model"), dataset)
    hierarchy = _read_hierarchy(saved.section("hierarchy"), dataset)
    labels = saved.integers("labels", dataset.n_nodes, 0, hierarchy._n_leaves - 1)
    sizes = np.bincount(labels, minlength=hierarchy._n_leaves)
    saved.check(sizes.all(), "labels", "leave a cluster empty")
    if dataset.sides is not None and isinstance(hierarchy, CoHierarchy):
        is_column = labels >= hierarchy._side_counts[0]
        saved.check(np.array_equal(is_column, dataset.sides), "labels", "mix the sides")
    kind: type[Clustering] = CoClustering if isinstance(hierarchy, CoHierarchy) else Clustering
    criterion: Criterion
    if saved.has("sums") and isinstance(model, Planted):
        kind, criterion = ShardedClustering, SummedCriterion(dataset, model)
    else:
        criterion = make_criterion(dataset, model)
    criterion.notes[:] = saved.values("notes", str)
    icl, history = saved.value("icl", float), _read_history(saved.section("history"))
    result = kind(criterion, labels, icl, hierarchy, history, saved.value("is_optimum", bool))
    return _with_numbers(result, saved.section("numbers")) if saved.has("numbers") else result


def _with_numbers(result: Clustering, saved: Section) -> Clustering:
    unused = saved.value("unused", int)
    saved.check(unused < 2**53, "unused", "is too large")
    numbers = saved.integers("of_leaves", result.n_clusters, 0, unused - 1)
    saved.check(np.unique(numbers).size == numbers.size, "of_leaves", "repeat a number")
    drift = saved.reals("drift", numbers.size) if saved.has("drift") else None
    numbering = Numbering(result.labels, numbers, unused, drift)
    return dataclasses.replace(result, labels=numbers[result.labels], _numbering=numbering)


def _read_model(saved: Section, dataset: Dataset) -> Model:
    name, priors = saved.value("name", str), saved.value("priors", dict)
    saved.check(name in MODELS, "name", "is unknown")
    try:
        to_dataset(dataset, name)
    except ValueError:
        raise saved.error("name", "does not suit the data") from None
    expected = [prior.name for prior in dataclasses.fields(MODELS[name])]
    saved.check(set(priors) == set(expected), "priors", f"must be {', '.join(expected)}")
    try:
        return MODELS[name](**priors)
    except (ValueError, TypeError, OverflowError):
        raise saved.error("priors", "must be positive, finite numbers") from None


def _read_hierarchy(saved: Section, dataset: Dataset) -> Hierarchy:
    counts = saved.values("n_clusters", int)
    n_sides, most = 1, dataset.n_nodes
    if dataset.weight_model != AMOUNTS:
        n_sides, most = 1 if dataset.sides is None else 2, min(most, MOST_BLOCKS)
    saved.check(
        len(counts) == n_sides and all(1 <= count <= most for count in counts),
        "n_clusters",
        f"must be a count from 1 to {most} for each side",
    )
    gaps = np.setdiff1d(np.arange(sum(counts) - 1), [counts[0] - 1])
    merges = saved.integers("merges", gaps.size, 0, sum(counts))
    saved.check(np.array_equal(np.sort(merges), gaps), "merges", "must close each gap once")
    intercepts, log_alphas = (
        saved.reals(key, gaps.size + 1) for key in ("intercepts", "log_alphas")
    )
    falls = (np.diff(log_alphas, prepend=0.0) <= 0).all()
    saved.check(falls, "log_alphas", "must start at or below 0 and never rise")
    kind = Hierarchy if n_sides == 1 else CoHierarchy
    return kind(merges, intercepts, log_alphas, tuple(counts))


def _read_history(saved: Section) -> np.ndarray:
    icls = saved.reals("icl", None)
    history = np.empty(icls.size, _HISTORY)
    history["icl"] = icls
    for column in ("generation", "n_clusters"):
        history[column] = saved.integers(column, icls.size, 0, 2**31)
    return history
