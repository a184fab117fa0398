"""From a Dask DataFrame of edges to shards of the symmetric, loop-free matrix of its weights."""

from collections.abc import Hashable
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from greednet.data.tables.names import missing_names, two_sided_names
from greednet.data.values import ROUNDING
from greednet.planted.sharded.cluster import Cluster
from greednet.planted.sharded.columns import Columns, Reading, missing_end_error
from greednet.planted.sharded.numbering import (
    Coded,
    Lookup,
    Names,
    RowCounts,
    collect_names,
    encode,
    imbalance,
    make_lookup,
    name_types,
)
from greednet.planted.sharded.rows import Entries, Shard, as_shard, deal, even_bounds, summed
from greednet.planted.sharded.survey import EntryCounts, Survey

MOST_NODES = 2**31 - 2
# Larger shards take more memory to build, about 50 bytes an entry, and smaller ones more tasks.
SHARD_ENTRIES = 2_000_000
# Each step on a shard also does a little for every node, so shards grow with huge graphs.
_NODES_PER_ENTRY = 16
# Even a small table gets a shard for each partition, up to this many.
_FEW_SHARDS = 8


class Table(NamedTuple):
    """`shards` hold the user's weights, in the rows between each two `bounds`.

    `counts_edges` is as in `Dataset`.
    """

    nodes: list[Hashable]
    sides: np.ndarray | None
    shards: list[Any]
    bounds: np.ndarray
    notes: tuple[str, ...]
    counts_edges: bool


class _Built(NamedTuple):
    shard: Shard
    entries: EntryCounts


def read_table(cluster: Cluster, edges: Any, reading: Reading) -> Table:
    notes = list(reading.sample.notes)
    columns, coded, kinds = _read_partitions(cluster, edges, reading.columns, notes)
    rows = RowCounts(*np.sum(cluster.ask(_row_counts, coded), axis=0).tolist())
    if not rows.kept:
        raise ValueError("every row of the edge table has a missing end; fill in the names")
    directed = None if columns.direction is None else rows.undirected < rows.kept
    has_arcs = bool(directed) and not columns.are_two_kinds
    bounds, built = _build_shards(cluster, coded, kinds, has_arcs)
    entries = EntryCounts(*np.sum(cluster.ask(_entry_counts, built), axis=0).tolist())
    survey = Survey(rows, entries, directed, _is_mirrored(cluster, edges, columns, entries))
    shards = cluster.map(partial(_finish, share=0.5 if survey.is_folded else 1.0), built)
    nodes, sides = kinds[0].names.tolist(), None
    if columns.are_two_kinds:
        sides = np.repeat(np.array([0, 1], np.uint8), [len(kind.names) for kind in kinds])
        nodes = two_sided_names(nodes, kinds[1].names.tolist(), notes)
    notes += survey.notes(reading._replace(columns=columns), nodes, sides)
    counts_edges = has_arcs and columns.weight is None and not survey.n_repeats
    return Table(nodes, sides, shards, bounds, tuple(dict.fromkeys(notes)), counts_edges)


def _read_partitions(
    cluster: Cluster, edges: Any, columns: Columns, notes: list[str]
) -> tuple[Columns, list[Any], list[Names]]:
    """Each partition's `Coded` edges, and the names of each kind of node.

    Whether NA is a name or a missing end depends on all names, so the table may be read twice.
    """
    code = partial(encode, columns=columns, types=name_types(edges, columns))
    coded = cluster.on_partitions(code, edges[columns.used].to_delayed())
    kinds = [collect_names(cluster, coded, kind) for kind in range(1 + columns.are_two_kinds)]
    texts = [name for own, _ in kinds if own.dtype.kind not in "iu" for name in own.tolist()]
    words = tuple(texts[at] for at in missing_names(texts, columns.skip_missing, notes))
    if not words:
        return columns, coded, kinds
    if not columns.skip_missing:
        raise missing_end_error(f"that is written as {words[0]!r}")
    del coded, kinds, texts
    return _read_partitions(cluster, edges, columns._replace(missing_words=words), notes)


def _build_shards(
    cluster: Cluster, coded: list[Any], kinds: list[Names], is_directed: bool
) -> tuple[np.ndarray, list[Any]]:
    """The shards' bounds, and a `_Built` for each. `coded` is emptied, to free the workers."""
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
    split = partial(_split, bounds=bounds, is_directed=is_directed)
    built = cluster.shuffle(split, coded, joins, cluster.share(lookups))
    coded.clear()
    return bounds, built


def _is_mirrored(cluster: Cluster, edges: Any, columns: Columns, entries: EntryCounts) -> bool:
    """Whether each row is also listed backwards, with the same weight and other attributes."""
    if entries.uneven or not entries.mutual:
        return False
    if not columns.others:
        return True
    work = partial(imbalance, columns=columns, types=name_types(edges, columns))
    return sum(cluster.gather(cluster.on_partitions(work, edges.to_delayed()))) % 2**64 == 0


def _row_counts(coded: Coded) -> RowCounts:
    return coded.counts


def _split(
    coded: Coded, lookups: list[Lookup], bounds: np.ndarray, is_directed: bool
) -> dict[int, tuple[Entries, Entries]]:
    """For each shard, the edges that start in its rows, and those that end there."""
    numbers = [lookup.find(kind.names) for lookup, kind in zip(lookups, coded.kinds, strict=True)]
    forward = Entries(
        numbers[0].take(coded.sources), numbers[-1].take(coded.targets), coded.weights
    )
    if is_directed and coded.undirected is not None and coded.undirected.any():
        forward = _times(forward, 1.0 + coded.undirected)  # Such an edge goes both ways.
    if forward.weights is not None:
        forward = forward.take(forward.weights > 0)
    backward, none = Entries(forward.columns, forward.rows, forward.weights), np.empty(0, np.intp)
    starting, ending, nothing = deal(forward, bounds), deal(backward, bounds), forward.take(none)
    return {
        home: (starting.get(home, nothing), ending.get(home, nothing))
        for home in sorted({*starting, *ending})
    }


def _build(rows: range, n_nodes: int, parcels: dict[int, tuple[Entries, Entries]]) -> _Built:
    parts, looped = [part for parcel in parcels.values() for part in parcel], set[int]()
    for at, part in enumerate(parts):
        if (loops := part.rows == part.columns).any():
            parts[at] = part.take(~loops)
            looped.update(part.rows[loops].tolist())
    both = summed(parts, rows, n_nodes, in_order=False)
    if not np.isfinite(both.data).all():
        raise ValueError("the weights add up to more than a number can hold; divide them all")
    n_mutual, n_uneven = 0, both.nnz
    if both.nnz < sum(part.rows.size for part in parts):  # Some pair is listed more than once.
        # The same entries in the same order, with the weights of one direction subtracted.
        signed = [_times(part, -1.0 if at % 2 else 1.0) for at, part in enumerate(parts)]
        one_way = np.abs(summed(signed, rows, n_nodes, in_order=False).data) / both.data
        n_mutual, n_uneven = int((one_way < 1).sum()), int((one_way > ROUNDING / 2).sum())
    return _Built(
        as_shard(rows.start, both), EntryCounts(both.nnz, n_mutual, n_uneven, len(looped))
    )


def _times(part: Entries, factor: float | np.ndarray) -> Entries:
    weights = np.ones(part.rows.size) if part.weights is None else part.weights
    return part._replace(weights=factor * weights)


def _entry_counts(built: _Built) -> EntryCounts:
    return built.entries


def _finish(built: _Built, share: float) -> Shard:
    return built.shard if share == 1 else built.shard._replace(weights=built.shard.weights * share)
