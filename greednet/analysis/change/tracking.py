"""The door for groups through time: arguments are checked here, once."""

import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from greednet.analysis.change.comparison import earlier_positions
from greednet.analysis.change.events import events_between
from greednet.analysis.change.lineage import flows
from greednet.analysis.change.rereading import check_options, first_options, read_like
from greednet.analysis.change.support import are_supported
from greednet.analysis.change.timeline import Timeline
from greednet.analysis.change.updating import Search, follow
from greednet.api.reading import read_data
from greednet.blocks.models.priors import Model, Planted, read_model
from greednet.core.dataset import Dataset
from greednet.core.seeds import Seed, as_generator
from greednet.data.frames import is_any_frame
from greednet.data.objects import is_graph, is_sparse


def track(
    snapshots: Any,
    model: str | Model = "planted",
    *,
    time: Hashable | None = None,
    every: Any = None,
    seed: Seed = None,
    n_clusters: Any = None,
    min_size: int = 1,
    effort: str = "default",
    n_jobs: int | None = -1,
    raw_weights: bool = False,
    **reading: Any,
) -> Timeline:
    """Follow the groups of a network through time.

    Each snapshot is an `update` of the one before, so a group keeps its number while it lasts.

    Parameters
    ----------
    snapshots
        A list of graphs, or a dict from time to graph, in order of time. Their nodes may differ,
        and each may be anything that `detect` reads. With `time`, one frame or file of edges,
        or a networkx graph whose edges have times.
    model
        By default the communities of `detect`; or any model of `fit`, such as "auto".
    time
        The column with each edge's time: numbers, dates, or names in order of appearance.
    every
        The length of a snapshot: a number, a timedelta, or text such as "7 days" or "month".
        By default each distinct time is a snapshot.
    seed, n_clusters, min_size, effort, n_jobs, raw_weights
        As in `detect` and `fit`.
    **reading
        `weight`, `source`, `target` and the other options of theirs that say how to read data.

    Examples
    --------
    >>> import networkx as nx
    >>> before, after = nx.ring_of_cliques(3, 8), nx.ring_of_cliques(4, 8)
    >>> track({2023: before, 2024: after}, seed=0).events
    [Event(kind='birth', time=2024, before=(), after=(3,))]
    """
    chosen, search = (
        chosen_model(model, raw_weights),
        Search(as_generator(seed), n_clusters, min_size, effort, n_jobs),
    )
    search.check(chosen)
    check_options("track", reading)
    if time is None:
        return follow_all(_listed(snapshots, every), chosen, search, reading)
    from greednet.analysis.change.snapshots import timed_snapshots

    name = chosen.name if chosen else "auto"
    timed = timed_snapshots(snapshots, name, time, every, first_options(name, reading))
    return follow_all(timed, chosen, search, {})


def chosen_model(model: str | Model, raw_weights: bool) -> Model | None:
    chosen = read_model(model)
    if not raw_weights:
        return chosen
    if not isinstance(chosen, Planted):
        raise ValueError("raw_weights= is for the communities of detect; leave it out")
    return replace(chosen, raw_weights=True)


def follow_all(
    snapshots: Iterable[tuple[Hashable, Any]],
    model: Model | None,
    search: Search,
    reading: Mapping[str, Any],
) -> Timeline:
    """The timeline of (time, data) pairs, which are read one at a time."""
    name = model.name if model else "auto"
    # Every group that changed at all is searched, so that a split gets its right time.
    search = search._replace(drift_limit=0.0)
    timeline = Timeline([], [], [], [], [])
    for time, data in snapshots:
        old = timeline.results[-1] if timeline.results else None
        with _naming(time):
            if old is not None:
                new = follow(old, *read_like(old, data, reading), search)
            elif isinstance(data, Dataset):
                new = search.run(data, data, model)
            else:
                new = search.run(*read_data(data, name, **first_options(name, reading)), model)
        timeline.times.append(time)
        timeline.results.append(new)
        if old is not None:
            _add_events(timeline)
    if not timeline.results:
        raise ValueError("there are no snapshots to track")
    return timeline


def _add_events(timeline: Timeline) -> None:
    """Add what led to the last snapshot."""
    old, new = timeline.results[-2:]
    found = flows(old, new, earlier_positions(old._criterion.dataset, new._criterion.dataset))
    timeline._flows.append(found)
    events = events_between(old, new, found, timeline.times[-1])
    for event, is_supported in zip(events, are_supported(events, timeline.results), strict=True):
        (timeline.events if is_supported else timeline.doubtful).append(event)


def _listed(snapshots: Any, every: Any) -> Iterable[tuple[Hashable, Any]]:
    if every is not None:
        raise ValueError("every= cuts a table of edges by its times; name their column with time=")
    if is_any_frame(snapshots) or isinstance(snapshots, str | os.PathLike):
        raise ValueError("for a table of edges, name the column of their times with time=")
    is_one = is_graph(snapshots) or is_sparse(snapshots) or getattr(snapshots, "ndim", 3) != 3
    if is_one or not isinstance(snapshots, Iterable) or isinstance(snapshots, set):
        raise TypeError(
            "track takes a list or dict of graphs, or a table of edges with time=, "
            f"not a {type(snapshots).__name__}; for one graph, use detect"
        )
    return snapshots.items() if isinstance(snapshots, Mapping) else enumerate(snapshots)


@contextmanager
def _naming(time: Hashable) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        kind = ValueError if isinstance(error, ValueError) else TypeError
        raise kind(f"snapshot {time}: {error}") from error
