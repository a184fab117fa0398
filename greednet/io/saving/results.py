"""Results on disk, in the versioned format that docs/saved-results.md describes."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from greednet.core.dataset import AMOUNTS, MOST_BLOCKS, Dataset
from greednet.core.family import HISTORY
from greednet.core.hierarchy import Numbering, Tree
from greednet.io.saving.archive import DamagedError, Section, open_archive, write_archive
from greednet.io.saving.data import dataset_fields, read_saved_dataset
from greednet.io.saving.sums import summed_fields, with_saved_sums
from greednet.io.writers.output import StrPath, atomic_write

_Restored = TypeVar("_Restored")


class SavedResult(NamedTuple):
    """All that a file holds. `labels` number the leaves of `tree`."""

    dataset: Dataset
    model: str
    priors: dict[str, Any]
    notes: Sequence[str]
    labels: np.ndarray
    icl: float
    tree: Tree
    history: np.ndarray
    is_optimum: bool
    numbering: Numbering | None


def write_result(result: SavedResult, path: StrPath) -> None:
    """Write `result` to exactly `path`, all at once or not at all."""
    _check_is_path(path, "save")
    tree, data = result.tree, result.dataset
    fields = {
        "model": {"name": result.model, "priors": result.priors},
        "icl": float(result.icl),
        "is_optimum": bool(result.is_optimum),
        "notes": list(result.notes),
        "labels": result.labels,
        "numbers": result.numbering and result.numbering._asdict(),
        "hierarchy": {
            "n_clusters": [int(count) for count in tree.side_counts],
            "merges": tree.gaps,
            "intercepts": tree.intercepts,
            "log_alphas": tree.log_alphas,
        },
        "history": {column: result.history[column] for column in HISTORY.names or ()},
    }
    fields |= {"data": dataset_fields(data)} if data.sums is None else summed_fields(data)
    with atomic_write(path) as stream:
        write_archive(stream, fields)


def read_result(path: StrPath, restore: Callable[[SavedResult], _Restored]) -> _Restored:
    """`restore` of the checked contents of a file. Its errors name the file, as ours do."""
    _check_is_path(path, "load")
    with open(os.path.expanduser(path), "rb") as file:
        try:
            archive = open_archive(file if file.seekable() else io.BytesIO(file.read()))
            return restore(_read_result(archive))
        except RecursionError:
            fault: ValueError = DamagedError("its values nest too deeply")
        except ValueError as error:
            fault = error
    raise ValueError(f"cannot load {os.fsdecode(path)}: {fault}")


def _check_is_path(path: object, action: str) -> None:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{action} takes the path of a file, not a {type(path).__name__}")


def _read_result(saved: Section) -> SavedResult:
    dataset = read_saved_dataset(saved.section("data"))
    if saved.has("sums"):
        dataset = with_saved_sums(saved, dataset)
    model, tree = saved.section("model"), _read_tree(saved.section("hierarchy"), dataset)
    labels = saved.integers("labels", dataset.n_nodes, 0, tree.n_leaves - 1)
    sizes = np.bincount(labels, minlength=tree.n_leaves)
    saved.check(sizes.all(), "labels", "leave a cluster empty")
    if dataset.sides is not None and len(tree.side_counts) == 2:
        is_column = labels >= tree.side_counts[0]
        saved.check(np.array_equal(is_column, dataset.sides), "labels", "mix the sides")
    return SavedResult(
        dataset=dataset,
        model=model.value("name", str),
        priors=model.value("priors", dict),
        notes=saved.values("notes", str),
        labels=labels,
        icl=saved.value("icl", float),
        tree=tree,
        history=_read_history(saved.section("history")),
        is_optimum=saved.value("is_optimum", bool),
        numbering=_read_numbering(saved.section("numbers"), tree) if saved.has("numbers") else None,
    )


def _read_numbering(saved: Section, tree: Tree) -> Numbering:
    unused = saved.value("unused", int)
    saved.check(unused < 2**53, "unused", "is too large")
    numbers = saved.integers("of_leaves", tree.n_leaves, 0, unused - 1)
    saved.check(np.unique(numbers).size == numbers.size, "of_leaves", "repeat a number")
    drift = saved.reals("drift", numbers.size) if saved.has("drift") else None
    return Numbering(numbers, unused, drift)


def _read_tree(saved: Section, dataset: Dataset) -> Tree:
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
    return Tree(merges, intercepts, log_alphas, tuple(counts))


def _read_history(saved: Section) -> np.ndarray:
    icls = saved.reals("icl", None)
    history = np.empty(icls.size, HISTORY)
    history["icl"] = icls
    for column in ("generation", "n_clusters"):
        history[column] = saved.integers(column, icls.size, 0, 2**31)
    return history
