"""Numbering the nodes of a partitioned edge table in order of first mention, as a local one's."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from greednet.core.errors import InputError
from greednet.core.options import BOTH_ENDS
from greednet.planted.sharded import kernels
from greednet.planted.sharded.cluster import Cluster
from greednet.planted.sharded.columns import Columns, complete_rows, read_directions, read_weights
from greednet.planted.sharded.kernels import for_kernel
from greednet.planted.sharded.rows import by_home

# Names that one task joins, at about 100 bytes each.
_NAMES_AT_ONCE = 1_000_000
# Two of 10^9 names share a hash for one salt in forty.
_SALTS = 6


class Names(NamedTuple):
    """Distinct names, and how often each is mentioned."""

    names: pd.Series
    counts: np.ndarray

    def take(self, places: np.ndarray) -> "Names":
        return Names(self.names.take(places).reset_index(drop=True), self.counts[places])


class RowCounts(NamedTuple):
    """How many rows were kept and skipped; and of the kept, how many are of two other kinds."""

    kept: int
    skipped: int
    without_weight: int
    undirected: int


class Coded(NamedTuple):
    """A partition's edges, whose ends are places in the one list of `kinds`, or each in its own.

    `weights` is None where all are 1, and `undirected` where no column gives the direction.
    """

    sources: np.ndarray
    targets: np.ndarray
    weights: np.ndarray | None
    undirected: np.ndarray | None
    kinds: tuple[Names, ...]
    counts: RowCounts


class Lookup(NamedTuple):
    """A hash table of the nodes' numbers. It holds hashes, so workers need not keep the names."""

    table: np.ndarray
    hashes: np.ndarray
    first: int
    salt: int

    def find(self, names: pd.Series) -> np.ndarray:
        keys, numbers = _hashes(names, self.salt), np.empty(len(names), np.int32)
        kernels.number_keys(keys, for_kernel(self.table), for_kernel(self.hashes), numbers, False)
        if (numbers == kernels.EMPTY).any():
            raise ValueError(
                "the edge table gave other rows when it was computed again; write it to Parquet, "
                "and read that"
            )
        return numbers + np.int32(self.first)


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
    rows = complete_rows(partition, columns)
    weights, undirected, n_lacking = None, None, 0
    if columns.weight is not None:
        lacking = np.isnan(weights := read_weights(rows, columns))
        weights, n_lacking = np.where(lacking, 1.0, weights), int(lacking.sum())
        weights = None if (weights == 1).all() else weights
    if columns.direction is not None:
        undirected = read_directions(rows, columns)
    n_undirected = 0 if undirected is None else int(undirected.sum())
    counts = RowCounts(len(rows), len(partition) - len(rows), n_lacking, n_undirected)
    sources, targets, kinds = _code_ends(_ends(rows, columns, types), columns.are_two_kinds)
    return Coded(sources, targets, weights, undirected, kinds, counts)


def imbalance(partition: pd.DataFrame, columns: Columns, types: tuple[Any, Any]) -> int:
    """A hash of the rows, less that of the rows reversed.

    Over all partitions it adds up to 0, modulo 2**64, if each row is also listed backwards with the
    same values in the other columns.
    """
    rows = complete_rows(partition, columns)
    others = pd.util.hash_pandas_object(rows[list(columns.others)].astype(str), index=False)
    ends = [_hashes(end, 0).view(np.uint64) for end in _ends(rows, columns, types)]
    there, back = (
        int(pd.util.hash_array(pd.util.hash_array(one ^ others.to_numpy()) + other).sum())
        for one, other in (ends, ends[::-1])
    )
    return there - back


def _ends(rows: pd.DataFrame, columns: Columns, types: tuple[Any, Any]) -> list[pd.Series]:
    return [_end(rows[name], kind) for name, kind in zip(columns[:2], types, strict=True)]


def _code_ends(
    ends: list[pd.Series], are_two_kinds: bool
) -> tuple[np.ndarray, np.ndarray, tuple[Names, ...]]:
    if are_two_kinds:
        (sources, rows), (targets, others) = map(_coded, ends)
        return sources, targets, (rows, others)
    if ends[0].dtype.kind in "iu":
        by_row = pd.Series(np.column_stack(ends).ravel(), copy=False)
    else:
        order = np.arange(2 * len(ends[0])).reshape(2, -1).T.ravel()
        by_row = pd.Series(pd.concat(ends, ignore_index=True).array.take(order))
    codes, names = _coded(by_row)
    return codes[::2].copy(), codes[1::2].copy(), (names,)


def _end(column: pd.Series, kind: str) -> pd.Series:
    if column.dtype.kind == "f":
        values = column.to_numpy(float)
        if (odd := (values != np.floor(values)) | (abs(values) >= 2**63)).any():
            raise InputError(
                f"{column.name!r} holds {values[odd][0]}, and nodes must be integers or text; "
                "convert it to text, or name the columns of nodes with ",
                BOTH_ENDS,
            )
        column = column.astype("int64")
    return column.astype(kind)


def _coded(mentions: pd.Series, counts: np.ndarray | None = None) -> tuple[np.ndarray, Names]:
    """Each mention's place among the distinct names. A mention may stand for `counts` of them."""
    if mentions.dtype.kind in "iu":
        _, distinct, codes = _numbered(_hashes(mentions, 0))
        names = pd.Series(distinct.view(mentions.dtype), copy=False)
    else:
        codes, distinct = pd.factorize(mentions)
        names = pd.Series(distinct.array, dtype=mentions.dtype)
    totals = np.bincount(codes, counts, len(names))
    totals = totals.astype(np.int32 if totals.max(initial=0) < 2**31 else np.int64)
    return codes.astype(np.int32, copy=False), Names(names, totals)


def _numbered(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A hash table of `keys`, the distinct ones in order of first mention, and each one's place."""
    table, distinct = kernels.empty_table(keys.size), np.empty_like(keys)
    places = np.empty(keys.size, np.int32)
    count = kernels.number_keys(keys, table, distinct, places, True)
    return table, distinct[:count].copy(), places


def collect_names(cluster: Cluster, coded: Sequence[Any], kind: int) -> Names:
    """All partitions' names of one kind. They are dealt by hash, so no worker holds them all."""
    count = 1 + sum(cluster.ask(partial(_count_names, kind=kind), coded)) // _NAMES_AT_ONCE
    if count == 1:
        parcels = cluster.ask(partial(_deal_names, kind=kind, count=1), coded)
        lists = [_join_names({at: parcel[0] for at, parcel in enumerate(parcels) if parcel})]
    else:
        split = partial(_deal_names, kind=kind, count=count)
        lists = list(cluster.stream(cluster.shuffle(split, coded, [_join_names] * count)))
    names, counts, firsts = zip(*filter(None, lists), strict=True)
    order = np.concatenate(firsts).argsort()
    return Names(pd.concat(names, ignore_index=True), np.concatenate(counts)).take(order)


def _count_names(coded: Coded, kind: int) -> int:
    return len(coded.kinds[kind].names)


def _deal_names(coded: Coded, kind: int, count: int) -> dict[int, tuple[Names, np.ndarray]]:
    """For each home, its share of a partition's names, and their places there."""
    own = coded.kinds[kind]
    homes = pd.util.hash_array(_hashes(own.names, 0)) % count
    return {home: (own.take(at), at) for home, at in by_home(homes, count).items()}


def _join_names(
    parcels: dict[int, tuple[Names, np.ndarray]],
) -> tuple[pd.Series, np.ndarray, np.ndarray] | None:
    """The distinct names, their counts, and a number that rises with their first mention."""
    if not parcels:
        return None
    names, counts = zip(*(own for own, _ in parcels.values()), strict=True)
    codes, distinct = _coded(pd.concat(names, ignore_index=True), np.concatenate(counts))
    places = np.concatenate([at + np.int64(origin << 32) for origin, (_, at) in parcels.items()])
    is_first = np.diff(np.maximum.accumulate(codes), prepend=-1) > 0
    return distinct.names, distinct.counts, places[is_first]


def make_lookup(names: pd.Series, first: int) -> Lookup:
    """The lookup that numbers `names` from `first`."""
    for salt in range(_SALTS):
        table, hashes, _ = _numbered(_hashes(names, salt))
        if hashes.size == len(names):
            return Lookup(table, hashes, first, salt)
    raise TypeError("the nodes' names are of mixed types; convert both columns with astype(str)")


def _hashes(names: pd.Series, salt: int) -> np.ndarray:
    if names.dtype.kind in "iu":
        return for_kernel(names.to_numpy()).view(np.int64)
    values = names.to_numpy(object)
    if names.dtype == object:
        # pandas' own fallback for other objects depends on what else the array holds.
        values = np.array([repr(value) for value in values], object)
    return pd.util.hash_array(values, hash_key=f"{salt:016}", categorize=False).view(np.int64)
