"""Numbering the nodes of a partitioned edge table in order of first mention, as a local one's."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .cluster import Cluster
from .columns import Columns

# Lists of names that one task joins. More take fewer rounds, and more of a worker's memory.
_FAN_IN = 3
# Two of 10^9 names share a hash for one salt in forty.
_SALTS = 6


class Names(NamedTuple):
    """Distinct names, and how often each is mentioned."""

    names: pd.Series
    counts: np.ndarray


class Coded(NamedTuple):
    """A partition's edges, whose ends are places in the one list of `kinds`, or each in its own."""

    sources: np.ndarray
    targets: np.ndarray
    weights: np.ndarray | None
    kinds: tuple[Names, ...]


class Lookup(NamedTuple):
    """The nodes' numbers by sorted hashes of their names, so that workers need not keep those."""

    hashes: np.ndarray
    numbers: np.ndarray
    salt: int

    def find(self, names: pd.Series) -> np.ndarray:
        hashes, numbers = _hashes(names, self.salt), np.empty(len(names), np.int32)
        order = hashes.argsort()
        places = np.searchsorted(self.hashes, hashes[order]).clip(max=self.hashes.size - 1)
        if (self.hashes[places] != hashes[order]).any():
            raise ValueError(
                "the edge table gave other rows when it was computed again; write it to Parquet, "
                "and read that"
            )
        numbers[order] = self.numbers[places]
        return numbers


def name_types(edges: Any, columns: Columns) -> tuple[Any, Any]:
    """The types in which the two end columns are compared."""
    one, other = (_name_type(edges.dtypes[name]) for name in columns[:2])
    if columns.are_two_kinds or one == other:
        return one, other
    if "string[pyarrow]" in (one, other):
        raise TypeError(
            f"{columns.source!r} holds {edges.dtypes[columns.source]} and {columns.target!r} "
            f"{edges.dtypes[columns.target]}, so they share no node; give them one type with astype"
        )
    return "object", "object"


def _name_type(dtype: Any) -> str:
    if isinstance(dtype, pd.CategoricalDtype):
        return _name_type(dtype.categories.dtype)
    if dtype.kind in "iuf":
        return "uint64" if dtype.kind == "u" and dtype.itemsize == 8 else "int64"
    is_text = pd.api.types.is_string_dtype(dtype) and not pd.api.types.is_object_dtype(dtype)
    return "string[pyarrow]" if is_text and dtype.kind != "S" else "object"


def encode(partition: pd.DataFrame, columns: Columns, types: tuple[Any, Any]) -> Coded:
    ends = [_end(partition[name], kind) for name, kind in zip(columns[:2], types, strict=True)]
    weights = None if columns.weight is None else _weights(partition[columns.weight])
    if columns.are_two_kinds:
        (sources, rows), (targets, others) = map(_coded, ends)
        return Coded(sources, targets, weights, (rows, others))
    by_row = np.arange(2 * len(partition)).reshape(2, -1).T.ravel()
    codes, names = _coded(pd.Series(pd.concat(ends, ignore_index=True).array.take(by_row)))
    return Coded(codes[::2].copy(), codes[1::2].copy(), weights, (names,))


def _end(column: pd.Series, kind: str) -> pd.Series:
    if column.isna().any():
        raise ValueError(
            f"the edge table has a missing end in {column.name!r}; fill it in, or drop such rows "
            f"with dropna(subset=[{column.name!r}])"
        )
    if column.dtype.kind == "f":
        values = column.to_numpy(float)
        if (odd := (values != np.floor(values)) | (abs(values) >= 2**63)).any():
            raise ValueError(
                f"{column.name!r} holds {values[odd][0]}, and nodes must be integers or text; "
                "name the columns of nodes with source= and target=, or convert with astype(str)"
            )
        column = column.astype("int64")
    return column.astype(kind)


def _weights(column: pd.Series) -> np.ndarray | None:
    weights = column.to_numpy(float, na_value=1.0)
    if (bad := ~np.isfinite(weights) | (weights < 0)).any():
        raise ValueError(
            f"weights must be finite and not negative, and {column.name!r} holds "
            f"{weights[bad][0]:g}; drop such rows, or pass weight=None"
        )
    return None if (weights == 1).all() else weights


def _coded(mentions: pd.Series, counts: np.ndarray | None = None) -> tuple[np.ndarray, Names]:
    codes, names = pd.factorize(mentions)
    totals = np.bincount(codes, counts, len(names)).astype(np.int64, copy=False)
    return codes.astype(np.int32), Names(pd.Series(names.array, dtype=mentions.dtype), totals)


def collect_names(cluster: Cluster, coded: Sequence[Any], kind: int) -> Names:
    """All partitions' names of one kind, joined in a tree on the workers."""
    lists = cluster.map(partial(_names_of, kind=kind), coded)
    while len(lists) > 1:
        lists = [
            cluster.submit(_join_names, *lists[at : at + _FAN_IN])
            for at in range(0, len(lists), _FAN_IN)
        ]
    return cluster.gather(lists)[0]


def _names_of(coded: Coded, kind: int) -> Names:
    return coded.kinds[kind]


def _join_names(*lists: Names) -> Names:
    names, counts = zip(*lists, strict=True)
    return _coded(pd.concat(names, ignore_index=True), np.concatenate(counts))[1]


def make_lookup(names: pd.Series, first: int) -> Lookup:
    """The lookup that numbers `names` from `first`."""
    for salt in range(_SALTS):
        hashes = _hashes(names, salt)
        order = hashes.argsort()
        hashes = hashes[order]
        if (hashes[1:] != hashes[:-1]).all():
            return Lookup(hashes, (order + first).astype(np.int32), salt)
    raise TypeError("the nodes' names are of mixed types; convert both columns with astype(str)")


def _hashes(names: pd.Series, salt: int) -> np.ndarray:
    if names.dtype.kind in "iu":
        return names.to_numpy()
    values = names.to_numpy(object)
    if names.dtype == object:
        # pandas' own fallback for other objects depends on what else the array holds.
        values = np.array([repr(value) for value in values], object)
    return pd.util.hash_array(values, hash_key=f"{salt:016}", categorize=False)
