"""Which columns of a Dask DataFrame hold the edges, judged from a sample as a local table's are."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import pandas as pd

from greednet.data.edge_tables import Edges
from greednet.data.network import Options, unused_weight_note
from greednet.data.objects import first_few, repeated
from greednet.data.table_kinds import edges_or_matrix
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
    options = Options("planted", weight, source=source, target=target)
    table = edges_or_matrix(_sample(cluster, edges), options)
    if not isinstance(table, Edges):
        raise ValueError(
            "a Dask DataFrame must list edges, one a row; name its two columns of nodes with "
            f"source= and target=, among {first_few(names)}"
        )
    others = [name for column, name in enumerate(names) if column not in table.ends]
    options = options.among(others)
    options.check_edge_fields(others, "column", 1)
    notes = table.notes
    if options.weight is not None and edges.dtypes[options.weight].kind not in "biuf":
        raise TypeError(
            f"the weights in {options.weight!r} are {edges.dtypes[options.weight]}, not numbers; "
            "convert them with astype(float), or pass weight=None"
        )
    unused = options.weight is None and weight is not None and len(others) == 1
    if unused and edges.dtypes[others[0]].kind in "iuf":
        notes += (unused_weight_note(others[0]),)
    source, target = (names[column] for column in table.ends)
    return Columns(source, target, options.weight, table.are_two_kinds, notes)


def _sample(cluster: Cluster, edges: Any) -> pd.DataFrame:
    partitions = edges.to_delayed()
    for step in (-(-len(partitions) // _SAMPLED_PARTITIONS), 1):
        parts = cluster.gather(cluster.on_partitions(_some_rows, partitions[::step]))
        if parts := [part for part in parts if len(part)]:
            return pd.concat(parts, ignore_index=True)
    raise ValueError("the edge table has no rows, so there are no nodes to cluster")


def _some_rows(partition: pd.DataFrame) -> pd.DataFrame:
    return partition.iloc[:: len(partition) // _SAMPLED_ROWS + 1].copy()
