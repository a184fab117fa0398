"""A whole detection on a Dask DataFrame: read, weigh, search, and sum up."""

from collections.abc import Hashable
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from greednet.blocks.models.priors import Planted
from greednet.core.dataset import AMOUNTS, Dataset, Layer
from greednet.core.progress import Progress
from greednet.core.threads import ThreadPool
from greednet.data import read_labels
from greednet.planted.criterion import DEGREE, graph_totals
from greednet.planted.optimiser import Optimiser
from greednet.planted.run import Outcome, Request, climb_and_nest
from greednet.planted.sharded.cluster import open_cluster
from greednet.planted.sharded.columns import choose_columns
from greednet.planted.sharded.criterion import SummedCriterion
from greednet.planted.sharded.reading import read_table
from greednet.planted.sharded.summing import sum_edges
from greednet.planted.sharded.sweeps import ShardedSweeper
from greednet.planted.sharded.weights import weigh

# The client takes a graph of at most this share of the entries, within these limits. The lower is
# 3 MB, which is not worth rounds of tasks, and holds all links among the hierarchy's last merges.
_ROOM_SHARE, _LEAST_ROOM, _MOST_ROOM = 1 / 8, 400_000, 50_000_000
# A result keeps at most so many linked pairs of communities, at 12 bytes each.
_MOST_LINKS = 2_000_000
# The bar's shares once the table is read, and once the search is done.
_READ, _SEARCHED = 0.2, 0.95


def detect_on_shards(
    edges: Any,
    names: tuple[Hashable, Hashable, Hashable],
    model: Planted,
    request: Request,
    rng: np.random.Generator,
    pool: ThreadPool,
    client: Any,
    progress: Progress,
) -> tuple[SummedCriterion, Outcome]:
    """`names` are the user's source, target and weight, and `request.init` is as they gave it."""
    done = 0.0
    # Dask tables are often indexed by one of their ends.
    if edges.index.name is not None and edges.index.name not in edges.columns:
        edges = edges.reset_index()

    def report(share: float) -> None:
        nonlocal done
        done = max(done, _READ + share * (_SEARCHED - _READ))
        progress.show(done)

    with closing(progress), open_cluster(client, lambda: progress.show(done)) as cluster:
        progress.expect(1.0)
        table = read_table(cluster, edges, choose_columns(cluster, edges, *names))
        report(0.0)
        dataset = Dataset(table.nodes, sides=table.sides, weight_model=AMOUNTS)
        if request.n_clusters is not None and request.n_clusters > dataset.n_nodes:
            raise ValueError(
                f"n_clusters asks for {request.n_clusters} clusters of {dataset.n_nodes} nodes; "
                "ask for fewer"
            )
        if request.init is not None:
            request = request._replace(init=read_labels(request.init, dataset))
        weighed = weigh(cluster, table, model.raw_weights)
        graph: Any = weighed.graph
        room = int(min(max(graph.size * _ROOM_SHARE, _LEAST_ROOM), _MOST_ROOM))
        totals = graph_totals(graph.sums[:, DEGREE].copy(), table.sides, model.alpha)
        optimiser = Optimiser(graph, totals, ShardedSweeper(pool, rng, report, cluster, room))
        found = climb_and_nest(optimiser, request)
        report(1.0)
        sums = sum_edges(cluster, table, weighed, found.labels, found.hierarchy, _MOST_LINKS)
    notes = [*table.notes, *filter(None, [weighed.note]), *found.notes]
    if len(sums.blocks) > 1:
        notes.append(
            "The communities have too many links to keep, so the totals between them are estimated "
            f"from a sample at levels of over {sums.blocks[1].weights.shape[0]:,}."
        )
    criterion = SummedCriterion(replace(dataset, layers=(Layer(sums),), notes=(*notes,)), model)
    return criterion, found
