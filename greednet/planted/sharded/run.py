"""A whole detection on a Dask DataFrame: read, weigh, search, and sum up."""

import os
from contextlib import closing
from dataclasses import replace
from typing import Any

from greednet.core.dataset import AMOUNTS, Dataset
from greednet.core.family import Outcome, Request, Runtime
from greednet.core.options import ReadOptions
from greednet.core.threads import ThreadPool
from greednet.data import read_labels
from greednet.io.formats.parquet import open_sharded
from greednet.planted.criterion import graph_totals
from greednet.planted.family import with_checked_count
from greednet.planted.model import Planted
from greednet.planted.optimiser import Optimiser
from greednet.planted.run import detect_and_nest
from greednet.planted.sharded.cluster import open_cluster
from greednet.planted.sharded.columns import choose_columns
from greednet.planted.sharded.reading import read_table
from greednet.planted.sharded.summing import sum_edges
from greednet.planted.sharded.sweeps import ShardedSweeper
from greednet.planted.sharded.weights import weigh

# The client works alone on any graph that has at most this share of the entries, within these
# limits. The lower is 32 MB, which it sweeps in less time than Dask takes for one round of tasks.
_ROOM_SHARE, _LEAST_ROOM, _MOST_ROOM = 1 / 8, 4_000_000, 50_000_000
# A result keeps at most so many linked pairs of communities, at 12 bytes each.
_MOST_LINKS = 2_000_000
# The bar's shares once the table is read, and once the search is done.
_READ, _SEARCHED = 0.2, 0.95


def detect_on_shards(
    data: Any,
    options: ReadOptions,
    model: Planted,
    request: Request,
    runtime: Runtime,
) -> tuple[Dataset, Outcome]:
    """`data` is a Dask DataFrame or a folder, and `request.init` is as the user gave it."""
    done, progress = 0.0, runtime.progress
    is_file = isinstance(data, str | os.PathLike)
    edges = open_sharded(data) if is_file else data
    # Dask tables are often indexed by one of their ends.
    if edges.index.name is not None and edges.index.name not in edges.columns:
        edges = edges.reset_index()

    def report(share: float) -> None:
        nonlocal done
        done = max(done, _READ + share * (_SEARCHED - _READ))
        progress.show(done)

    with (
        ThreadPool(runtime.n_threads) as pool,
        closing(progress),
        open_cluster(runtime.executor, lambda: progress.show(done)) as cluster,
    ):
        progress.expect(1.0)
        table = read_table(cluster, edges, choose_columns(cluster, edges, options, is_file))
        report(0.0)
        dataset = Dataset(table.nodes, sides=table.sides, weight_model=AMOUNTS)
        request = with_checked_count(request, dataset)
        if request.init is not None:
            request = request._replace(init=read_labels(request.init, dataset))
        weighed = weigh(cluster, table, model.raw_weights)
        graph: Any = weighed.graph
        room = int(min(max(graph.size * _ROOM_SHARE, _LEAST_ROOM), _MOST_ROOM))
        totals = graph_totals(graph.sums, table.sides is not None, model.alpha)
        sweeper = ShardedSweeper(pool, runtime.rng, report, cluster, room)
        found = detect_and_nest(Optimiser(graph, totals, sweeper, model.raw_weights), request)
        report(1.0)
        sums = sum_edges(cluster, table, weighed, found.labels, found.tree, _MOST_LINKS)
    weights_note = None if table.counts_edges else weighed.note
    notes = [*table.notes, *filter(None, [weights_note]), *found.notes]
    if len(sums.blocks) > 1:
        notes.append(
            "The communities have too many links to keep, so the totals between them are estimated "
            f"from a sample at levels of over {sums.blocks[1].weights.shape[0]:,}."
        )
    dataset = replace(dataset, sums=sums, notes=(*notes,), counts_edges=table.counts_edges)
    return dataset, found._replace(notes=())
