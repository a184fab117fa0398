"""The door for communities: arguments are checked here, once."""

from collections.abc import Hashable
from contextlib import closing
from typing import Any

from greednet.api.detect_sharded import detect_sharded, is_sharded
from greednet.api.reading import read_data
from greednet.blocks.models.priors import Planted
from greednet.blocks.search.algorithms import EFFORTS
from greednet.core.checks import check_choice, check_count
from greednet.core.dataset import Dataset
from greednet.core.seeds import Seed, as_generator
from greednet.core.threads import ThreadPool, count_threads, obeys_n_jobs
from greednet.data import read_labels
from greednet.data.steady import SteadyOrder
from greednet.planted.criterion import PlantedCriterion
from greednet.result import Clustering


@obeys_n_jobs
def detect(
    data: Any,
    *,
    weight: Hashable | None = "weight",
    n_clusters: int | None = None,
    min_size: int = 1,
    init: Any = None,
    effort: str = "default",
    seed: Seed = None,
    n_jobs: int | None = -1,
    executor: Any = None,
    progress: bool | str = "auto",
    raw_weights: bool = False,
    source: Hashable | None = None,
    target: Hashable | None = None,
    nodes: Any = None,
    row_names: Any = None,
    column_names: Any = None,
    obsp: str | None = None,
) -> Clustering:
    """Find the communities in `data`, their number and their hierarchy.

    Each community is connected, and denser inside than chance. Noise gives one community for each
    component, and a node with no edge is alone. For groups of any other pattern, use `fit`.

    Parameters
    ----------
    data
        A networkx or igraph graph, a matrix, a table of edges, a file's path, an AnnData, or a
        list or dict of graphs over the same nodes. Directions are summed and layers pooled.
        Communities of two-sided data span both sides.
    weight
        The edge attribute or column with the weights: non-negative, in any unit, and 1 where
        missing. "weight" is used if it is there. None ignores weights, and a matrix's values.
    n_clusters
        Exactly this many communities, which may then join components.
    min_size
        Smaller communities are folded into their best neighbours, if they have any.
    init
        A partition to improve on, in any form that `icl` takes.
    effort
        "fast", "default" or "thorough".
    seed, n_jobs, progress
        As in `fit`. One seed gives one result on any number of threads.
    executor
        A `concurrent.futures.Executor` or Dask `Client` for the several searches of "thorough".
        With a `Client`, a Dask DataFrame of edges stays on the workers; see docs/dask.md.
    raw_weights
        Take the weights as counts of edges, as they are. By default they are capped, tempered
        and scaled, so that neither their unit nor a few huge ones decide.
    source, target, nodes, row_names, column_names, obsp
        How to read `data`, as in `fit`.

    Examples
    --------
    >>> import networkx as nx
    >>> detect(nx.karate_club_graph(), seed=0).n_clusters
    2
    >>> detect(nx.ring_of_cliques(300, 5), seed=0).n_clusters
    300
    """
    model = Planted(raw_weights=raw_weights)
    names = {"row_names": row_names, "column_names": column_names, "obsp": obsp}
    table = {"source": source, "target": target, "nodes": nodes}
    if is_sharded(data, executor):
        search = n_clusters, min_size, init, effort, seed, n_jobs, executor, progress
        return detect_sharded(data, model, {**names, **table, "weight": weight}, *search)
    if not isinstance(data, Dataset):
        table.update(weight=weight, pattern_only=weight is None)
    data, dataset = read_data(data, model.name, **names, **table)
    return find_communities(
        data, dataset, model, n_clusters, min_size, init, effort, seed, n_jobs, executor, progress
    )


def find_communities(
    data: Any,
    dataset: Dataset,
    model: Planted,
    n_clusters: Any,
    min_size: int,
    init: Any,
    effort: str,
    seed: Seed,
    n_jobs: int | None,
    executor: Any,
    progress: bool | str,
) -> Clustering:
    """`detect`, once `data` has been read as `dataset`."""
    from greednet.blocks.search.workers import check_executor
    from greednet.core.progress import Progress
    from greednet.planted.run import Request, detect_and_nest

    check_choice("effort", effort, EFFORTS)
    check_executor(executor)
    rng, bar, min_size = as_generator(seed), Progress(progress), check_count("min_size", min_size)
    count = None if n_clusters is None else check_count("n_clusters", n_clusters)
    if count is not None and count > dataset.n_nodes:
        raise ValueError(
            f"n_clusters asks for {count} clusters of {dataset.n_nodes} nodes; ask for fewer"
        )
    steady = SteadyOrder(data, dataset)
    start = None if init is None else steady.inward(read_labels(init, dataset, data))
    with ThreadPool(count_threads(n_jobs)) as pool, closing(bar):
        bar.expect(1.0)
        criterion = searched = PlantedCriterion(dataset, model, pool.map)
        if steady.dataset is not dataset:
            searched = PlantedCriterion(steady.dataset, model, pool.map)
        request = Request(effort, count, min_size, start)
        found = detect_and_nest(searched, request, rng, pool, executor, bar.show)
    labels, icl, tree, history, notes = found
    criterion.notes += notes
    is_optimum = count is None and min_size == 1
    return Clustering(criterion, steady.outward(labels), icl, tree, history, is_optimum)
