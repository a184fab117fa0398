"""The front door: arguments are checked here, once."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from greednet.analysis.diagnosis import check_assumptions, check_unused_weights
from greednet.api.detect import find_communities
from greednet.api.reading import read_data
from greednet.blocks.models.criterion import Criterion
from greednet.blocks.models.priors import Model, Planted, read_model
from greednet.blocks.search.algorithms import EFFORTS, Greedy, Hybrid, Multistart
from greednet.core.checks import check_choice, check_count, check_pair
from greednet.core.dataset import MOST_BLOCKS, Dataset
from greednet.core.seeds import Seed, as_generator
from greednet.core.threads import count_threads, obeys_n_jobs
from greednet.core.warnings import warn_caller
from greednet.data import read_labels
from greednet.data.steady import SteadyOrder
from greednet.planted.criterion import make_criterion
from greednet.result import Clustering, CoClustering

Algorithm = Hybrid | Greedy | Multistart
_NAMED_ALGORITHMS = {"hybrid": Hybrid, "greedy": Greedy, "multistart": Multistart}
_DEFAULT_MAX_CLUSTERS = 2000


@obeys_n_jobs
def fit(
    data: Any,
    model: str | Model = "auto",
    *,
    algorithm: str | Algorithm = "auto",
    weight: Hashable | None = None,
    directed: bool | None = None,
    n_clusters: int | tuple[int, int] | None = None,
    init: Any = None,
    seed: Seed = None,
    n_jobs: int | None = -1,
    executor: Any = None,
    progress: bool | str = "auto",
    effort: str = "default",
    max_clusters: int = _DEFAULT_MAX_CLUSTERS,
    weight_model: str = "counts",
    attributes: Any = None,
    layer: Hashable | None = None,
    source: Hashable | None = None,
    target: Hashable | None = None,
    nodes: Any = None,
    row_names: Any = None,
    column_names: Any = None,
    obsp: str | None = None,
) -> Clustering:
    """Find the groups in `data`, their number and their hierarchy, by maximising log p(X, Z).

    Parameters
    ----------
    data
        A networkx or igraph graph, a matrix, a table, a file's path, an AnnData, or a list or
        dict of graphs over the same nodes. It is never changed.
    model
        "dcsbm", "sbm", "dclbm", "lbm", "mom", "lca", "gmm", or an object with priors such as
        `DCSBM(alpha=0.5)`. "auto" is "dcsbm", or "dclbm" for two-sided data. "planted" is the
        model of `detect`.
    algorithm
        "auto", or one of the paper's: `Hybrid()`, `Greedy()`, `Multistart()`.
    weight
        The edge attribute to read as weights. None uses the topology alone.
    directed
        Overrides the graph's own kind. True counts each undirected edge both ways.
    n_clusters
        Exactly this many clusters; a pair for two-sided data. By default the ICL chooses.
    init
        A partition to start from, in any form that `icl` takes.
    seed
        An int, a numpy Generator or RandomState, or None. One seed gives one result, whatever
        `n_jobs` and `executor` are.
    n_jobs, executor
        The number of threads (-1 for all cores), or a `concurrent.futures.Executor` or
        `dask.distributed.Client` to search on instead.
    progress
        True, False, or "auto" for a bar when a fit lasts a while in a terminal or notebook.
    effort
        "fast", "default" or "thorough": time against ICL, for `algorithm="auto"`.
    max_clusters
        The most clusters on a side, as memory grows with their square. Reaching it warns.
    weight_model
        "counts" reads weights as numbers of edges. "ranks" reads a linked pair as one edge with
        the rank of its weight, for weights of any scale and spread. "lognormal" and "normal" give
        real weights a mean and a variance in each block.
    attributes
        Node attributes that the clusters should explain too: a list of names, or a dict from
        name to "categorical" or "numeric".
    layer
        An edge attribute that sorts edges into layers, each with a block matrix of its own.
    source, target
        The columns of a table or file that hold the ends of its edges.
    nodes
        A table of nodes, or its path, joined by its id column: it adds their attributes, and
        nodes without an edge.
    row_names, column_names
        Names for the axes of a scipy or numpy matrix. `row_names` serves both of a square one.
    obsp
        An AnnData's neighbour graph, by its key. By default that of `scanpy.pp.neighbors`.

    Returns
    -------
    A `Clustering`, or a `CoClustering` for two-sided data.

    Warns
    -----
    AssumptionWarning
        If the data breaks the model's assumptions, with the cause and a call that does better.

    Examples
    --------
    >>> import networkx as nx
    >>> result = fit(nx.ring_of_cliques(4, 10), seed=0)
    >>> result.sizes.tolist()
    [10, 10, 10, 10]

    References
    ----------
    Côme, Jouvin, Latouche and Bouveyron (2021), Hierarchical clustering with discrete latent
    variable models and the integrated classification likelihood.
    """
    from greednet.blocks.search.climber import Bounds
    from greednet.blocks.search.run import search_and_nest
    from greednet.blocks.search.workers import check_executor
    from greednet.core.progress import Progress

    search, bar, n_threads = (
        _read_algorithm(algorithm, effort),
        Progress(progress),
        count_threads(n_jobs),
    )
    check_executor(executor)
    chosen = read_model(model)
    data, dataset = read_data(
        data,
        chosen.name if chosen else "auto",
        weight=weight,
        directed=directed,
        weight_model=weight_model,
        attributes=attributes,
        layer=layer,
        source=source,
        target=target,
        nodes=nodes,
        row_names=row_names,
        column_names=column_names,
        obsp=obsp,
    )
    if isinstance(chosen, Planted):
        if not isinstance(search, str) or max_clusters != _DEFAULT_MAX_CLUSTERS:
            raise ValueError(
                "the planted model has its own search, and no cap on clusters; "
                "leave out algorithm= and max_clusters="
            )
        running = effort, seed, n_jobs, executor, progress
        return find_communities(data, dataset, chosen, n_clusters, 1, init, *running)
    criterion, steady = Criterion(dataset, chosen), SteadyOrder(data, dataset)
    searched = criterion if steady.dataset is dataset else Criterion(steady.dataset, chosen)
    bounds = Bounds(*_read_counts(dataset, n_clusters, max_clusters))
    start = None if init is None else steady.inward(read_labels(init, dataset, data))
    found = search_and_nest(
        searched, search, bounds, start, as_generator(seed), n_threads, executor, bar
    )
    found = found._replace(labels=steady.outward(found.labels))
    reached = zip(found.hierarchy._side_counts, _side_sizes(dataset), strict=True)
    if n_clusters is None and any(max_clusters == count < size for count, size in reached):
        note = f"The search reached max_clusters={max_clusters}; raise it to allow more clusters."
        criterion.notes.append(note)
        warn_caller(note)
    kind = Clustering if dataset.sides is None else CoClustering
    result = kind(criterion, *found, _is_optimum=n_clusters is None and max_clusters > 1)
    check_assumptions(result)
    return result


def communities(G: Any, **options: Any) -> list[set[Hashable]]:
    """The clusters of `fit(G, **options)` as a list of sets.

    These are blocks of any pattern. In place of Louvain, take `detect(G).communities`.

    >>> import networkx as nx
    >>> sorted(map(min, communities(nx.ring_of_cliques(4, 10), seed=0)))
    [0, 10, 20, 30]
    """
    result = fit(G, **options)
    if "weight" not in options:
        check_unused_weights(result, G)
    return result.communities


def icl(
    data: Any,
    labels: Any,
    model: str | Model = "auto",
    *,
    weight: Hashable | None = None,
    directed: bool | None = None,
    weight_model: str = "counts",
    attributes: Any = None,
    layer: Hashable | None = None,
    source: Hashable | None = None,
    target: Hashable | None = None,
    nodes: Any = None,
    row_names: Any = None,
    column_names: Any = None,
    obsp: str | None = None,
) -> float:
    """The exact ICL of any partition: log p(X | Z) + log p(Z), with every constant.

    `labels` is a sequence in node order, a dict, a list of sets, the name of a node attribute, or
    `(rows, columns)` for a two-sided matrix. The other arguments are those of `fit`.

    >>> from greednet.datasets import load_books
    >>> round(icl(load_books(), "group"), 4)
    -1437.5247
    """
    chosen = read_model(model)
    data, dataset = read_data(
        data,
        chosen.name if chosen else "auto",
        weight=weight,
        directed=directed,
        weight_model=weight_model,
        attributes=attributes,
        layer=layer,
        source=source,
        target=target,
        nodes=nodes,
        row_names=row_names,
        column_names=column_names,
        obsp=obsp,
    )
    criterion = make_criterion(dataset, chosen)
    return criterion.icl(criterion.partition(read_labels(labels, criterion.dataset, data)))


def _read_algorithm(algorithm: Any, effort: str) -> Algorithm | str:
    """One of the paper's algorithms, or the effort for the automatic one."""
    check_choice("effort", effort, EFFORTS)
    if isinstance(algorithm, str) and algorithm in _NAMED_ALGORITHMS:
        algorithm = _NAMED_ALGORITHMS[algorithm]()
    if isinstance(algorithm, Algorithm):
        if effort != "default":
            raise ValueError(
                f"effort= applies to algorithm='auto' only; give {type(algorithm).__name__} "
                "its own settings instead"
            )
        return algorithm
    if algorithm != "auto":
        raise (ValueError if isinstance(algorithm, str) else TypeError)(
            f"algorithm must be 'auto', Hybrid(), Greedy() or Multistart(), not {algorithm!r}"
        )
    return effort


def _side_sizes(dataset: Dataset) -> list[int]:
    return [dataset.n_nodes] if dataset.sides is None else np.bincount(dataset.sides).tolist()


def _read_counts(
    dataset: Dataset, n_clusters: Any, max_clusters: int
) -> tuple[tuple[int, int], tuple[int, int]]:
    """The fewest and the most clusters for each side."""
    cap = check_count("max_clusters", max_clusters)
    if cap > MOST_BLOCKS:
        raise ValueError(f"max_clusters can be at most {MOST_BLOCKS}, not {cap}")
    if n_clusters is None:
        return (1, 1), (cap, cap)
    if dataset.sides is None:
        counts, nouns = (check_count("n_clusters", n_clusters), 1), ["nodes"]
    else:
        counts, nouns = check_pair("n_clusters", n_clusters), ["rows", "columns"]
    for count, size, noun in zip(counts, _side_sizes(dataset), nouns, strict=False):
        if count > size:
            raise ValueError(
                f"n_clusters asks for {count} clusters of {size} {noun}; ask for fewer"
            )
        if count > cap:
            raise ValueError(f"n_clusters={count} is above max_clusters={cap}; raise that too")
    return counts, counts
