"""The part that each column of a Dask DataFrame plays, and the edges in one of its partitions.

The rules are those for a table in one process. They are applied to a sample, or to each partition.
"""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from greednet.core.errors import FileOption, InputError, Option, first_few
from greednet.core.options import BOTH_ENDS, ReadOptions
from greednet.data.edge_lists import EdgeColumns, gephi_types
from greednet.data.frames import FrameTable
from greednet.data.network import Columns as Attributes
from greednet.data.network import Network
from greednet.data.objects import repeated
from greednet.data.table_kinds import find_edge_columns
from greednet.data.tables.headers import find_name, names_index
from greednet.data.values import as_numbers
from greednet.data.weights import settle_columns, unused_notes
from greednet.planted.sharded.cluster import Cluster

_SAMPLED_PARTITIONS, _SAMPLED_ROWS = 4, 1000


class Columns(NamedTuple):
    """The columns by their parts. `direction` is Gephi's Type, and `others` play none.

    `are_two_kinds` says that each end column numbers nodes of its own. With `skip_missing`, rows
    are skipped if an end is null or one of the `missing_words`.
    """

    source: Hashable
    target: Hashable
    weight: Hashable
    direction: Hashable
    others: tuple[Hashable, ...]
    are_two_kinds: bool
    skip_missing: bool
    missing_words: tuple[str, ...] = ()

    @property
    def used(self) -> list[Hashable]:
        return [name for name in self[:4] if name is not None]


class Reading(NamedTuple):
    """How a table is read. `sample` is some of its rows as a network, with the notes so far."""

    columns: Columns
    sample: Network
    options: ReadOptions


def choose_columns(cluster: Cluster, edges: Any, options: ReadOptions, is_file: bool) -> Reading:
    names = list(edges.columns)
    if twice := repeated(names):
        raise ValueError(f"the edge table has several columns named {first_few(twice)}; keep one")
    table = FrameTable(_sample(cluster, edges), is_file)
    found = find_edge_columns(table, options)
    if found is None:
        raise InputError(
            "a sharded table must list edges, one a row; name its two columns of nodes with ",
            BOTH_ENDS,
            f", among {first_few(names)}",
        )
    sample = _as_network(table, found)
    label = {found.names[at]: names[at] for at in found.attributes}
    direction = None
    if (at := find_name("type", list(map(str, label)))) is not None:
        name = list(label)[at]
        if gephi_types(sample.columns.array(name)) is not None:
            direction, sample.columns = label[name], sample.columns.without(name)
    settle_columns(sample, options)
    others = [name for name in sample.columns if name != sample.weight]
    columns = Columns(
        names[found.source],
        names[found.target],
        label.get(sample.weight),
        direction,
        tuple(label[n] for n in others if str(n).casefold() != "id" and not names_index(str(n))),
        found.are_two_kinds,
        options.skip_missing,
    )
    sample.notes += unused_notes(sample, options)
    return Reading(columns, sample, options)


def _as_network(table: FrameTable, found: EdgeColumns) -> Network:
    """The sample's attributes. Its nodes tell nothing of the whole, so all its edges are loops."""
    position = {found.names[at]: at for at in found.attributes}
    attributes = Attributes(position, lambda name: table.values(position[name]))
    ends = np.zeros(table.n_rows, np.int32)
    network = Network([0], ends, ends, "table", table.is_file, attributes, notes=[found.note])
    weight = None if found.weight is None else found.names[found.weight]
    return replace(network, weight=weight, handles=found.handles)


def _sample(cluster: Cluster, edges: Any) -> pd.DataFrame:
    partitions = edges.to_delayed()
    for step in (-(-len(partitions) // _SAMPLED_PARTITIONS), 1):
        parts = cluster.gather(cluster.on_partitions(_some_rows, partitions[::step]))
        if parts := [part for part in parts if len(part)]:
            return pd.concat(parts, ignore_index=True)
    raise ValueError("the edge table has no rows, so there are no nodes to cluster")


def _some_rows(partition: pd.DataFrame) -> pd.DataFrame:
    return partition.iloc[:: len(partition) // _SAMPLED_ROWS + 1].copy()


def missing_end_error(where: str) -> InputError:
    return InputError(
        f"the edge table has a missing end {where}; fill in the names, or skip such rows with ",
        FileOption("skip_missing", True),
    )


def complete_rows(partition: pd.DataFrame, columns: Columns) -> pd.DataFrame:
    """The rows that have both ends. Any other is an error, unless it may be skipped."""
    for name in (columns.source, columns.target):
        lacking = partition[name].isna()
        if columns.missing_words:
            lacking |= partition[name].isin(columns.missing_words)
        if lacking.any():
            if not columns.skip_missing:
                raise missing_end_error(f"in {name!r}")
            partition = partition[~lacking]
    return partition


def read_weights(rows: pd.DataFrame, columns: Columns) -> np.ndarray:
    """The weights as floats, with NaN where one is missing."""
    cells, name = rows[columns.weight], columns.weight

    def describe(row: int) -> str:
        ends = rows[[columns.source, columns.target]].iloc[row].tolist()
        return f"the weights in {name!r} are not numbers: the edge {tuple(ends)!r}"

    if cells.dtype.kind in "biuf":
        weights = cells.to_numpy(float, na_value=np.nan)
    else:  # decimals, or numbers in text
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        values = distinct.to_numpy(object)
        weights = as_numbers(values, lambda at: describe(int(np.argmax(codes == at))))
        weights = weights.astype(float)[codes]
    if (bad := np.isinf(weights) | (weights < 0)).any():
        raise InputError(
            f"weights must be finite and not negative, and {name!r} holds {weights[bad][0]:g}; "
            "drop such rows, or ignore the weights with ",
            Option("weight", None),
        )
    return weights


def read_directions(rows: pd.DataFrame, columns: Columns) -> np.ndarray:
    """For each row, whether Gephi's Type column calls it undirected."""
    codes, words = pd.factorize(rows[columns.direction])
    # A blank has the code -1, and means directed.
    undirected = gephi_types(np.array([*words, "directed"], object))
    if undirected is None:
        raise ValueError(
            f"{columns.direction!r} says Directed or Undirected in some rows, but not in all "
            f"({first_few(words)}); correct it or drop the column"
        )
    return undirected[codes]
