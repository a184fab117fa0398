"""The door for communities: arguments are checked here, once."""

import os
from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np

from greednet.api.features import search_with_features, with_features
from greednet.api.fixed import check_request, read_fixed, search_with_fixed
from greednet.api.options import read_request
from greednet.core.checks import require
from greednet.core.dataset import Dataset
from greednet.core.errors import InputError, Option
from greednet.core.family import Request, Runtime, read_runtime
from greednet.core.habits import explains_habits
from greednet.core.options import ReadOptions
from greednet.core.seeds import Seed
from greednet.core.threads import obeys_n_jobs
from greednet.data import read_labels
from greednet.data.objects import is_instance
from greednet.io.reading import read_data
from greednet.models import bind
from greednet.planted.model import Planted, SignedPlanted
from greednet.result import Clustering, Solution, as_result
from greednet.result.solution import search


@explains_habits
@obeys_n_jobs
def detect(
    data: Any,
    *,
    weight: Hashable | None = "weight",
    signed: bool = False,
    features: Any = None,
    fixed: Any = None,
    n_clusters: int | None = None,
    min_size: int = 1,
    max_size: int | None = None,
    init: Any = None,
    effort: str = "default",
    seed: Seed = None,
    n_jobs: int | None = -1,
    executor: Any = None,
    progress: bool | str = "auto",
    raw_weights: bool = False,
    source: Hashable | None = None,
    target: Hashable | None = None,
    bipartite: bool | None = None,
    skip_missing: bool = False,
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
    signed
        Take a negative weight as evidence that its ends are apart, and use a `sign` column. Common
        enemies may then hold a community together without edges. See docs/features.md.
    features
        What else is known of the nodes: a sparse or dense matrix, a frame or a file with a row for
        each, names of node attributes, or a key of an AnnData's `obsm`. They count as far as they
        predict the edges, and the summary says how far. Communities are then held together by
        edges or by alike features, which also place a node with no edge. See docs/features.md.
    fixed
        The known labels of some nodes: a dict or Series by node, or a node attribute, sequence or
        file with gaps. Each label gets one community, which need not be connected. Other nodes join
        those or form new ones; with `n_clusters` equal to the number of labels, all join. See
        `Clustering.known_labels` and docs/features.md.
    n_clusters
        Exactly this many communities. Fewer than the graph has may join components, and more
        take real subgroups first.
    min_size
        Smaller communities are folded into their best neighbours, if they have any.
    max_size
        Larger communities are divided: along their own structure where they have any, and
        otherwise into connected parts with few edges between them. The levels on the way stay in
        the hierarchy.
    init
        A partition to improve on, in any form that `icl` takes.
    effort
        "fast", "default" or "thorough": a longer search can find better or fainter communities.
    seed
        An int, a numpy Generator or RandomState, or None. One seed gives one result on any number
        of threads.
    n_jobs, progress
        As in `fit`.
    executor
        A `concurrent.futures.Executor` or Dask `Client` for the several searches of "thorough".
        With a `Client`, the edges of a Dask DataFrame or of a folder of Parquet files stay on the
        workers; see docs/dask.md.
    raw_weights
        Take the weights as counts of edges, as they are. By default they are capped, tempered
        and scaled, so that neither their unit nor a few huge ones decide.
    source, target, bipartite, skip_missing, nodes, row_names, column_names, obsp
        How to read `data`, as in `fit`.

    Examples
    --------
    >>> import networkx as nx
    >>> detect(nx.karate_club_graph(), seed=0).n_clusters
    2
    >>> detect(nx.ring_of_cliques(300, 5), seed=0).n_clusters
    300
    """
    if not isinstance(signed, bool | np.bool_):
        raise TypeError(f"signed must be True or False, not {signed!r}")
    if signed and features is not None:
        both = Option("features"), " and ", Option("signed", True)
        raise InputError(*both, " do not work together; leave out one of them")
    model = (SignedPlanted if signed else Planted)(raw_weights=raw_weights)
    names = {"row_names": row_names, "column_names": column_names, "obsp": obsp}
    table = {"source": source, "target": target, "nodes": nodes}
    table.update(bipartite=bipartite, skip_missing=skip_missing or None)
    request = read_request(
        model, effort=effort, n_clusters=n_clusters, min_size=min_size, max_size=max_size
    )
    if fixed is not None:
        check_request(request)
    runtime = read_runtime(seed, n_jobs, executor, progress)
    if is_sharded(data, executor):
        known = {"features": features, "fixed": fixed, "signed": signed or None}
        reading = {**names, **table, **known, "weight": weight}
        return _detect_sharded(data, model, reading, request._replace(init=init), runtime)
    if not isinstance(data, Dataset):
        table.update(weight=weight, pattern_only=weight is None)
    given = data
    data, dataset = read_data(data, model.name, **names, **table)
    if signed and not _has_negative_edges(dataset):
        model = Planted(raw_weights=raw_weights)
    if init is not None:
        request = request._replace(init=read_labels(init, dataset, data))
    if features is not None:
        dataset = with_features(dataset, features, given, has_order=row_names is not None)
    method = search if features is None else search_with_features
    run = partial(method, data, dataset, model, runtime=runtime)
    if fixed is None:
        return as_result(run(request))
    labels = read_fixed(fixed, dataset, given, has_order=row_names is not None)
    return as_result(search_with_fixed(run, dataset, labels, request))


def _has_negative_edges(dataset: Dataset) -> bool:
    found = any(layer.counts.data.min(initial=0) < 0 for layer in dataset.layers)
    if not found and (dataset.reading or {}).get("pattern_only"):
        raise InputError(
            Option("weight", None),
            " ignores the weights, and no sign column has a negative edge for ",
            Option("signed", True),
            "; leave out one of them",
        )
    return found


def is_sharded(data: Any, executor: Any) -> bool:
    is_client = is_instance(executor, "distributed", "Client")
    is_folder = isinstance(data, str | os.PathLike) and os.path.isdir(os.path.expanduser(data))
    return is_client and (is_folder or is_instance(data, "dask.dataframe", "DataFrame"))


def _detect_sharded(
    edges: Any, model: Planted, reading: dict[str, Any], request: Request, runtime: Runtime
) -> Clustering:
    """`reading` holds the arguments of `detect` that say how to read its data."""
    require("pyarrow", "dask", "A Dask DataFrame of edges")
    from greednet.planted.sharded.run import detect_on_shards

    taken = {k: reading.pop(k) for k in ("source", "target", "weight", "bipartite", "skip_missing")}
    options = ReadOptions.of(model.name, pattern_only=taken["weight"] is None, **taken)
    for name in ("features", "fixed", "signed"):
        if reading.pop(name) is not None:
            way_out = "leave it out, or load the edges into memory"
            raise InputError(Option(name), f" needs the whole graph in one process; {way_out}")
    if given := [name for name, value in reading.items() if value is not None]:
        raise InputError(
            Option(given[0]),
            " does not apply to a sharded table, whose nodes are the ends of its edges; "
            "leave it out",
        )
    dataset, found = detect_on_shards(edges, options, model, request, runtime)
    return as_result(Solution.of(bind(dataset, model), found, request.is_free))
