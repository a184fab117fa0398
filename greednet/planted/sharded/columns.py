"""Which columns of a Dask DataFrame hold the edges, judged from a sample as a local table's are."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import pandas as pd

from greednet.core.errors import first_few
from greednet.core.options import ReadOptions
from greednet.data.frames import FrameTable
from greednet.data.objects import repeated
from greednet.data.table_kinds import find_edge_columns
from greednet.planted.sharded.cluster import Cluster

_SAMPLED_PARTITIONS, _SAMPLED_ROWS = 4, 1000


class Columns(NamedTuple):
    """`are_two_kinds` says that each end column numbers nodes of its own."""

    source: Hashable
    target: Hashable
    weight: Hashable | None
    are_two_kinds: bool
    notes: tuple[str, ...]


def choose_columns(
    cluster: Cluster, edges: Any, source: Hashable, target: Hashable, weight: Hashable
) -> Columns:
    names = list(edges.columns)
    if twice := repeated(names):
        raise ValueError(f"the edge table has several columns named {first_few(twice)}; keep one")
    options = ReadOptions.of("planted", weight=weight, source=source, target=target)
    found = find_edge_columns(FrameTable(_sample(cluster, edges)), options)
    if found is None:
        raise ValueError(
            "a Dask DataFrame must list edges, one a row; name its two columns of nodes with "
            f"source= and target=, among {first_few(names)}"
        )
    is_called_weight = options.finds_weight and "weight" in found.names
    at = found.names.index("weight") if is_called_weight else found.weight
    weight = None if at is None else names[at]
    if weight is not None and edges.dtypes[weight].kind not in "biuf":
        raise TypeError(
            f"the weights in {weight!r} are {edges.dtypes[weight]}, not numbers; "
            "convert them with astype(float), or pass weight=None"
        )
    notes: tuple[str, ...] = (found.note,)
    if unused := [names[column] for column in found.attributes if column != at]:
        notes += (f"Unused columns: {first_few(unused)}.",)
    return Columns(names[found.source], names[found.target], weight, found.are_two_kinds, notes)


def _sample(cluster: Cluster, edges: Any) -> pd.DataFrame:
    partitions = edges.to_delayed()
    for step in (-(-len(partitions) // _SAMPLED_PARTITIONS), 1):
        parts = cluster.gather(cluster.on_partitions(_some_rows, partitions[::step]))
        if parts := [part for part in parts if len(part)]:
            return pd.concat(parts, ignore_index=True)
    raise ValueError("the edge table has no rows, so there are no nodes to cluster")


def _some_rows(partition: pd.DataFrame) -> pd.DataFrame:
    return partition.iloc[:: len(partition) // _SAMPLED_ROWS + 1].copy()
