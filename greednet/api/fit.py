"""The front door: arguments are checked here, once."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from greednet.api.options import read_request
from greednet.blocks.family import DEFAULT_MAX_CLUSTERS
from greednet.blocks.search.algorithms import Greedy, Hybrid, Multistart
from greednet.core.checks import check_count
from greednet.core.errors import UnusedWeights, warn_of
from greednet.core.family import read_runtime
from greednet.core.habits import explains_habits
from greednet.core.model import Model
from greednet.core.seeds import Seed
from greednet.core.threads import obeys_n_jobs
from greednet.data import read_labels
from greednet.data.objects import is_igraph, is_networkx
from greednet.io.reading import read_data
from greednet.models import bind, read_model
from greednet.result import Clustering, as_result, solution_of
from greednet.result.solution import search

Algorithm = Hybrid | Greedy | Multistart
_NAMED_ALGORITHMS = {"hybrid": Hybrid, "greedy": Greedy, "multistart": Multistart}


@explains_habits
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
    max_clusters: int = DEFAULT_MAX_CLUSTERS,
    weight_model: str = "counts",
    attributes: Any = None,
    layer: Hashable | None = None,
    source: Hashable | None = None,
    target: Hashable | None = None,
    bipartite: bool | None = None,
    skip_missing: bool = False,
    nodes: Any = None,
    row_names: Any = None,
    column_names: Any = None,
    obsp: str | None = None,
) -> Clustering:
    """Find the groups that link alike in `data`, their number and their hierarchy.

    It searches for the partition with the highest ICL under a block model. For groups that are
    dense inside, use `detect`. See docs/block-models.md.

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
    n_jobs
        The number of threads; -1 is all cores.
    executor
        A `concurrent.futures.Executor` or `dask.distributed.Client` to search on instead.
    progress
        True, False, or "auto" for a bar when a fit lasts a while in a terminal or notebook.
    effort
        "fast", "default" or "thorough": a longer search can find a higher ICL. Only for
        `algorithm="auto"`.
    max_clusters
        The most clusters on a side: 2,000 by default and up to 10,000, as memory grows with their
        square. Reaching it warns.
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
    bipartite
        Whether the sources and targets of a table, or a matrix's rows and columns, are two kinds
        of node, such as users and films. By default the data decides.
    skip_missing
        Skip the rows of a table that lack an end, and count them. Otherwise they are an error.
    nodes
        A table of nodes, or its path, joined by its id column: it adds their attributes, and
        nodes without an edge.
    row_names, column_names
        Names for the axes of a scipy or numpy matrix. `row_names` serves both of a square one.
    obsp
        An AnnData's neighbour graph, by its key. By default that of `scanpy.pp.neighbors`.

    Returns
    -------
    Clustering
        A `CoClustering` for two-sided data.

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
    chosen, cap = read_model(model), check_count("max_clusters", max_clusters)
    request = read_request(
        chosen,
        effort=effort,
        n_clusters=n_clusters,
        algorithm=_read_algorithm(algorithm, effort),
        max_clusters=None if cap == DEFAULT_MAX_CLUSTERS else cap,
    )
    runtime = read_runtime(seed, n_jobs, executor, progress)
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
        bipartite=bipartite,
        skip_missing=skip_missing or None,
        nodes=nodes,
        row_names=row_names,
        column_names=column_names,
        obsp=obsp,
    )
    if init is not None:
        request = request._replace(init=read_labels(init, dataset, data))
    return as_result(search(data, dataset, chosen, request, runtime))


@explains_habits
def communities(G: Any, **options: Any) -> list[set[Hashable]]:
    """The clusters of `fit(G, **options)` as a list of sets.

    These are blocks of any pattern. In place of Louvain, take `detect(G).communities`.

    >>> import networkx as nx
    >>> sorted(map(min, communities(nx.ring_of_cliques(4, 10), seed=0)))
    [0, 10, 20, 30]
    """
    result = fit(G, **options)
    if "weight" not in options:
        _warn_of_unused_weights(result, G)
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
    bipartite: bool | None = None,
    skip_missing: bool = False,
    nodes: Any = None,
    row_names: Any = None,
    column_names: Any = None,
    obsp: str | None = None,
) -> float:
    """The exact ICL of any partition, in nats. Higher is better; see docs/method.md.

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
        bipartite=bipartite,
        skip_missing=skip_missing or None,
        nodes=nodes,
        row_names=row_names,
        column_names=column_names,
        obsp=obsp,
    )
    family = bind(dataset, chosen)
    return family.icl(read_labels(labels, family.dataset, data))


def _read_algorithm(algorithm: Any, effort: str) -> Algorithm | None:
    """One of the paper's algorithms, or None for the automatic one."""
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
    return None


def _warn_of_unused_weights(result: Clustering, data: Any) -> None:
    """Warn of weights that were ignored, where there will be no summary to say so."""
    notes = solution_of(result).family.notes
    notes = [note for note in notes if isinstance(note, UnusedWeights)]
    warn_of(notes if notes and _weights_may_vary(data) else [])


def _weights_may_vary(data: Any) -> bool:
    """Graphs that were made from a matrix have a weight of 1 on every edge."""
    if is_networkx(data):
        weights = (weight for *_, weight in data.edges(data="weight", default=1))
    elif is_igraph(data) and "weight" in data.es.attributes():
        weights = (weight for weight in data.es["weight"])
    else:
        return True
    first = next(weights, None)
    return not np.isscalar(first) or any(not np.isscalar(x) or x != first for x in weights)
