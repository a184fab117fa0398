"""What each command does, in an order that finds mistakes before the work begins."""

from __future__ import annotations

import json
import logging
import os
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import greednet
from greednet.cli import comparing, outputs, pictures, sampling, sharded, tracking
from greednet.cli.inputs import find_file, read_input, saved_graph
from greednet.cli.messages import UsageError, say
from greednet.cli.parser import SUGGESTED
from greednet.core.checks import require
from greednet.core.dataset import AMOUNTS
from greednet.core.options import NEEDS
from greednet.datasets._registry import DATASETS

if TYPE_CHECKING:
    from greednet.core.dataset import Dataset
    from greednet.result import Clustering

_CONNECT_SECONDS = 10


def detect(options: Namespace) -> None:
    if options.weight is None and not options.pattern_only:
        options.weight = "weight"
    names = "min_size", "max_size", "raw_weights", "signed", "fixed"
    settings = {name: getattr(options, name) for name in names}
    _search(options, features=_features(options.features), **settings)


def _features(flag: str | None) -> str | list[str] | None:
    """The path of a file, or the names of attributes."""
    if flag is None:
        return None
    path = os.path.expanduser(flag)
    return path if os.path.isfile(path) else [name.strip() for name in flag.split(",")]


def fit(options: Namespace) -> None:
    limit = {} if options.max_clusters is None else {"max_clusters": options.max_clusters}
    _search(options, model=options.model, **limit)


def _search(options: Namespace, **settings: Any) -> None:
    outputs.check_flags(options)
    outputs.check_suit_model(options, options.model, not NEEDS[options.model].reads_every_column)
    file = find_file(options)
    features = settings.get("features")
    inputs = (
        file,
        options.nodes,
        features if isinstance(features, str) else None,
        settings.get("fixed"),
    )
    outputs.check_paths(options, [path for path in inputs if path is not None])
    with _cluster(options.scheduler) as client:
        if sharded.is_sharded(options):
            pictures.check_by(options, None)
            (data, columns), graph = sharded.open_folder(options), None
            settings.update(columns)
        else:
            dataset, graph = read_input(file, options)
            pictures.check_by(options, dataset)
            _check_counts("--clusters", options.clusters, dataset, needs_pair=True)
            _check_counts("--cut", options.cut, dataset)
            data = dataset.read_with(vars(options))
        result = getattr(greednet, options.command)(
            data,
            n_clusters=options.clusters,
            effort=options.effort,
            seed=options.seed,
            n_jobs=options.jobs,
            executor=client,
            progress=False if options.quiet else "auto",
            **settings,
        )
        # Saved first and whole, so that no later step or its failure costs the fit.
        outputs.save(result, options.save)
        posterior = sampling.draw(result, options, client) if options.sample else None
    shown = posterior.consensus if posterior else _level(result, options.cut)
    outputs.report(shown, options, graph, posterior)


def track(options: Namespace) -> None:
    tracking.track(options)


def cut(options: Namespace) -> None:
    outputs.check_flags(options)
    result = _saved_level(options, SUGGESTED)

    def graph() -> Any:
        from greednet.result import solution_of

        say("note: a saved result has the nodes' attributes, but of the edges' only those fitted")
        return saved_graph(solution_of(result).dataset)

    outputs.save(result, options.save)
    outputs.report(result, options, graph)


def plot(options: Namespace) -> None:
    sampling.check_flags(options)
    pictures.check_flags(options)
    pictures.draw(_saved_level(options, None), options)


def compare(options: Namespace) -> None:
    comparing.compare(options)


def datasets(options: Namespace) -> None:
    listed = [
        {"name": name, "description": entry.description, "bundled": entry.bundled}
        for name, entry in DATASETS.items()
    ]
    if options.json:
        print(json.dumps(listed))
        return
    width = max(map(len, DATASETS))
    for name, entry in DATASETS.items():
        source = "" if entry.bundled else "; downloaded on first use"
        print(f"{name:<{width}}  {entry.description}{source}")


def _saved_level(options: Namespace, default: str | None) -> Clustering:
    outputs.check_paths(options, [options.input])
    from greednet.result import solution_of

    result = greednet.load(options.input)
    dataset = solution_of(result).dataset
    outputs.check_suit_model(options, result.model.name, bool(solution_of(result).edges))
    pictures.check_by(options, dataset)
    sharded.check_saved(options, result)
    if options.log_alpha is not None:
        return result.cut(log_alpha=options.log_alpha)
    _check_counts("--clusters", options.cut, dataset)
    return _level(result, options.cut or default)


def _level(result: Clustering, wanted: Any) -> Clustering:
    if wanted is None:
        return result
    return result.cut() if wanted == SUGGESTED else result.cut(wanted)


def _check_counts(flag: str, counts: Any, dataset: Dataset, needs_pair: bool = False) -> None:
    by_side = dataset.sides is not None and dataset.weight_model != AMOUNTS
    if not by_side and isinstance(counts, tuple):
        why = (
            "the data is not two-sided" if dataset.sides is None else "communities span both sides"
        )
        raise UsageError(f"{flag} takes one number, as {why}")
    if by_side and isinstance(counts, int) and (needs_pair or counts < 2):
        raise UsageError(f"the data is two-sided, so give {flag} ROWS,COLUMNS")


@contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    """A client of the Dask scheduler at `address`, if there is one."""
    if address is None:
        yield None
        return
    distributed = require("distributed", "dask", "--scheduler")
    # Its log repeats, with tracebacks, the failures that it also raises.
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        try:
            client = distributed.Client(address, timeout=_CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            raise ConnectionError(
                f"cannot reach a Dask scheduler at {address} ({error}); check the address, "
                "or leave out --scheduler"
            ) from None
        with client:
            if not client.nthreads():
                say(f"note: waiting for a worker to join {address}")
            yield client
    finally:
        log.setLevel(level)
