"""From a Dask DataFrame of edges to shards of the symmetric, loop-free matrix of its weights."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from greednet.core.errors import counted, first_few
from greednet.data.direction import settle_direction
from greednet.data.network import Columns as Attributes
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

MOST_NODES = 2**31 - 2
# Building a shard takes about 50 bytes an entry, and each task about a millisecond of Dask's.
SHARD_ENTRIES = 2_000_000
# A task also does a little for every node of the graph, which shards must outweigh.
_NODES_PER_ENTRY = 16
# A table in several partitions gets as many shards, up to this, however small it is.
_FEW_SHARDS = 8


class Table(NamedTuple):
    """`shards` hold the user's weights, in the rows between each two `bounds`.

    `counts_edges` is as in `Dataset`.
    """

    nodes: list[Hashable]
    sides: np.ndarray | None
    shards: list[Any]
    bounds: np.ndarray
    notes: tuple[str, ...] = ()
    counts_edges: bool = False


class _Findings(NamedTuple):
    """What the table's rows were like, among those of one shard or of all.

    Each counts the entries of a kind: the `distinct` ones, those whose pair is listed both ways,
    those whose two directions differ in weight, and the distinct loops.
    """

    distinct: int
    mutual: int
    uneven: int
    loops: int


class _Built(NamedTuple):
    shard: Shard
    findings: _Findings


def read_table(cluster: Cluster, edges: Any, reading: Reading) -> Table:
    notes = list(reading.sample.notes)
    columns, coded, kinds = _read_partitions(cluster, edges, reading.columns, notes)
    rows = RowCounts(*np.sum(cluster.ask(_row_counts, coded), axis=0).tolist())
    if not rows.kept:
        raise ValueError("every row of the edge table has a missing end; fill in the names")
    # None if the table does not say.
    directed = None if columns.direction is None else rows.undirected < rows.kept
    bounds, built = _build_shards(cluster, coded, kinds, bool(directed) and len(kinds) == 1)
    found = _Findings(*np.sum(cluster.ask(_findings, built), axis=0).tolist())
    is_mirrored = found.mutual > 0 and not found.uneven
    if is_mirrored and columns.others:
        work = partial(imbalance, columns=columns, types=name_types(edges, columns))
        is_mirrored = (
            sum(cluster.gather(cluster.on_partitions(work, edges.to_delayed()))) % 2**64 == 0
        )
    shards = cluster.map(
        partial(_finish, share=0.5 if is_mirrored and not directed else 1.0), built
    )
    nodes, sides = kinds[0].names.tolist(), None
    if columns.are_two_kinds:
        sides = np.repeat(np.array([0, 1], np.uint8), [len(kind.names) for kind in kinds])
        nodes = two_sided_names(nodes, kinds[1].names.tolist(), notes)
    table = Table(nodes, sides, shards, bounds)
    notes += _direction_notes(reading, table, directed, is_mirrored)
    notes += _row_notes(columns, rows, found, directed if sides is None else False, is_mirrored)
    n_arcs = (found.distinct + found.mutual) // 2 + found.loops
    counts_edges = (
        bool(directed) and columns.weight is None and n_arcs == rows.kept + rows.undirected
    )
    return table._replace(notes=tuple(dict.fromkeys(notes)), counts_edges=counts_edges)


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


def _direction_notes(
    reading: Reading, table: Table, directed: bool | None, is_mirrored: bool
) -> list[str]:
    """What is said in one process of a table like this one, which one or two edges stand for."""
    ends = np.array([[0, 1], [1, 0]], np.int32)[:, : 1 + is_mirrored]
    like = replace(reading.sample, nodes=table.nodes, sources=ends[0], targets=ends[1], notes=[])
    like.columns, like.directed = Attributes(), directed
    like.sides = None if table.sides is None else table.sides.astype(np.int8)
    settle_direction(like, reading.options)
    return like.notes


def _row_notes(
    columns: Columns, rows: RowCounts, found: _Findings, directed: bool | None, is_mirrored: bool
) -> list[str]:
    words = [word for word in columns.missing_words if word]
    spelled = f", written as {first_few(words)}" if words else ""
    n_repeats = rows.kept - found.loops - (found.distinct + found.mutual * bool(directed)) // 2
    is_mixed = bool(directed and rows.undirected)
    may_repeat = columns.weight is None and not (is_mixed or (is_mirrored and not directed))
    notes = {
        f"Skipped {counted(rows.skipped, 'row')} with a missing end{spelled}.": rows.skipped,
        f"Gave the weight 1 to {counted(rows.without_weight, 'edge')} without one.": (
            rows.without_weight
        ),
        "Undirected edges go both ways.": is_mixed,
        f"It lists {counted(found.mutual // 2, 'pair')} in both directions, which suggests a "
        "directed graph.": found.mutual and directed is None and not is_mirrored,
        f"Kept {counted(n_repeats, 'repeat')} of an earlier edge.": may_repeat and n_repeats,
        "Loops were ignored.": found.loops,
        "The two directions of each pair were summed.": directed,
    }
    return [note for note, holds in notes.items() if holds]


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
    return _Built(as_shard(rows.start, both), _Findings(both.nnz, n_mutual, n_uneven, len(looped)))


def _times(part: Entries, factor: float | np.ndarray) -> Entries:
    weights = np.ones(part.rows.size) if part.weights is None else part.weights
    return part._replace(weights=factor * weights)


def _findings(built: _Built) -> _Findings:
    return built.findings


def _finish(built: _Built, share: float) -> Shard:
    return built.shard if share == 1 else built.shard._replace(weights=built.shard.weights * share)
