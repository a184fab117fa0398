"""From a Dask DataFrame of edges to shards of the symmetric, loop-free matrix of its weights."""

from collections.abc import Hashable
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from greednet.planted.sharded.cluster import Cluster
from greednet.planted.sharded.columns import Columns
from greednet.planted.sharded.numbering import (
    Coded,
    Lookup,
    collect_names,
    encode,
    make_lookup,
    name_types,
)
from greednet.planted.sharded.rows import Entries, Shard, as_shard, deal, even_bounds, summed

MOST_NODES = 2**31 - 2
# Building a shard takes about 50 bytes an entry, and each task about a millisecond of Dask's.
SHARD_ENTRIES = 2_000_000
# A task also does a little for every node of the graph, which shards must outweigh.
_NODES_PER_ENTRY = 16
# A table in several partitions gets as many shards, up to this, however small it is.
_FEW_SHARDS = 8
# Weights that differ by less than this share of their sum are equal.
_ROUNDING = 1e-12


class Table(NamedTuple):
    """`shards` hold the user's weights, in the rows between each two `bounds`."""

    nodes: list[Hashable]
    sides: np.ndarray | None
    shards: list[Any]
    bounds: np.ndarray
    notes: tuple[str, ...]


class _Built(NamedTuple):
    """A shard, and what the table's directions and loops were in its rows."""

    shard: Shard
    is_mirrored: bool
    has_mutual: bool
    has_loops: bool


def read_table(cluster: Cluster, edges: Any, columns: Columns) -> Table:
    used = [name for name in columns[:3] if name is not None]
    code = partial(encode, columns=columns, types=name_types(edges, columns))
    coded = cluster.on_partitions(code, edges[used].to_delayed())
    kinds = [collect_names(cluster, coded, kind) for kind in range(1 + columns.are_two_kinds)]
    mentions = np.concatenate([kind.counts for kind in kinds], dtype=np.int64)
    if mentions.size > MOST_NODES:
        raise ValueError(
            f"the edge table has {mentions.size:,} nodes, and detect takes at most {MOST_NODES:,}"
        )
    size = max(SHARD_ENTRIES, mentions.size // _NODES_PER_ENTRY)
    count = max(-(-int(mentions.sum()) // size), min(len(coded), _FEW_SHARDS), 2)
    bounds, n_rows = even_bounds(mentions, count), len(kinds[0].names)
    lookups = [make_lookup(kind.names, n_rows * at) for at, kind in enumerate(kinds)]
    joins = [partial(_build, range(*ends), mentions.size) for ends in pairwise(bounds.tolist())]
    built = cluster.shuffle(partial(_split, bounds=bounds), coded, joins, cluster.share(lookups))
    del coded, lookups
    mirrored, mutual, loops = np.transpose(cluster.ask(_findings, built))
    is_mirrored, notes = bool(mirrored.all() and mutual.any()), list(columns.notes)
    if is_mirrored:
        notes.append("The table lists every edge in both directions; each was counted once.")
    elif mutual.any():
        notes.append("The two directions of each pair were summed.")
    if loops.any():
        notes.append("Loops were ignored.")
    shards = cluster.map(partial(_finish, share=0.5 if is_mirrored else 1.0), built)
    nodes, sides = [name for kind in kinds for name in kind.names.tolist()], None
    if columns.are_two_kinds:
        sides = (np.arange(len(nodes)) >= n_rows).astype(np.uint8)
        if len(set(nodes)) < len(nodes):
            nodes = [
                f"{'row' if at < n_rows else 'column'}:{name}" for at, name in enumerate(nodes)
            ]
    return Table(nodes, sides, shards, bounds, tuple(notes))


def _split(
    coded: Coded, lookups: list[Lookup], bounds: np.ndarray
) -> dict[int, tuple[Entries, Entries]]:
    """For each shard, the edges that start in its rows, and those that end there."""
    numbers = [lookup.find(kind.names) for lookup, kind in zip(lookups, coded.kinds, strict=True)]
    forward = Entries(
        numbers[0].take(coded.sources), numbers[-1].take(coded.targets), coded.weights
    )
    if forward.weights is not None:
        forward = forward.take(forward.weights > 0)
    backward, none = Entries(forward.columns, forward.rows, forward.weights), np.empty(0, np.intp)
    starting, ending, nothing = deal(forward, bounds), deal(backward, bounds), forward.take(none)
    return {
        home: (starting.get(home, nothing), ending.get(home, nothing))
        for home in sorted({*starting, *ending})
    }


def _build(rows: range, n_nodes: int, parcels: dict[int, tuple[Entries, Entries]]) -> _Built:
    parts, has_loops = [part for parcel in parcels.values() for part in parcel], False
    for at, part in enumerate(parts):
        if (loops := part.rows == part.columns).any():
            parts[at], has_loops = part.take(~loops), True
    both = summed(parts, rows, n_nodes, in_order=False)
    if not np.isfinite(both.data).all():
        raise ValueError("the weights add up to more than a number can hold; divide them all")
    is_mirrored, has_mutual = not both.nnz, False
    if both.nnz < sum(part.rows.size for part in parts):  # Some pair is listed more than once.
        # The same entries in the same order, with the weights of one direction subtracted.
        signed = [_times(part, -1.0 if at % 2 else 1.0) for at, part in enumerate(parts)]
        one_way = np.abs(summed(signed, rows, n_nodes, in_order=False).data) / both.data
        is_mirrored, has_mutual = bool((one_way <= _ROUNDING).all()), bool((one_way < 1).any())
    return _Built(as_shard(rows.start, both), is_mirrored, has_mutual, has_loops)


def _times(part: Entries, factor: float) -> Entries:
    weights = np.ones(part.rows.size) if part.weights is None else part.weights
    return part._replace(weights=factor * weights)


def _findings(built: _Built) -> tuple[bool, ...]:
    return built[1:]


def _finish(built: _Built, share: float) -> Shard:
    return built.shard._replace(weights=built.shard.weights * share)
