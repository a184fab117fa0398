"""The door of `detect` for edges that stay on a Dask cluster."""

from typing import Any

from greednet.blocks.models.priors import Planted
from greednet.blocks.search.algorithms import EFFORTS
from greednet.core.checks import check_choice, check_count
from greednet.core.optional import require
from greednet.core.seeds import Seed, as_generator
from greednet.data.objects import is_instance
from greednet.result.sharded import ShardedClustering


def is_sharded(data: Any, executor: Any) -> bool:
    return is_instance(data, "dask.dataframe", "DataFrame") and is_instance(
        executor, "distributed", "Client"
    )


def detect_sharded(
    edges: Any,
    model: Planted,
    reading: dict[str, Any],
    n_clusters: Any,
    min_size: int,
    init: Any,
    effort: str,
    seed: Seed,
    n_jobs: int | None,
    client: Any,
    progress: bool | str,
) -> ShardedClustering:
    """`reading` holds the arguments of `detect` that say how to read its data."""
    require("pyarrow", "dask", "A Dask DataFrame of edges")
    from greednet.core.progress import Progress
    from greednet.core.threads import ThreadPool, count_threads
    from greednet.planted.run import Request
    from greednet.planted.sharded.run import detect_on_shards

    names = reading.pop("source"), reading.pop("target"), reading.pop("weight")
    if given := [name for name, value in reading.items() if value is not None]:
        raise ValueError(
            f"{given[0]}= does not apply to a Dask DataFrame, whose nodes are the ends of its "
            "edges; leave it out"
        )
    check_choice("effort", effort, EFFORTS)
    count = None if n_clusters is None else check_count("n_clusters", n_clusters)
    request = Request(effort, count, check_count("min_size", min_size), init)
    rng, bar = as_generator(seed), Progress(progress)
    with ThreadPool(count_threads(n_jobs)) as pool:
        criterion, found = detect_on_shards(edges, names, model, request, rng, pool, client, bar)
    is_optimum = count is None and request.min_size == 1
    return ShardedClustering(
        criterion, found.labels, found.icl, found.hierarchy, found.history, is_optimum
    )
