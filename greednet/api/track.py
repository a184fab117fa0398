"""The door for groups through time: arguments are checked here, once."""

import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from greednet.analysis.change.periods import order_of_times
from greednet.analysis.change.rereading import check_options, first_options, read_like
from greednet.analysis.change.timeline import Timeline, make_timeline
from greednet.analysis.change.updating import Update, follow
from greednet.api.options import read_request
from greednet.core.dataset import Dataset
from greednet.core.errors import (
    EmptyInputError,
    InputError,
    Message,
    Option,
    counted,
    first_few,
    message_of,
    warn_caller,
)
from greednet.core.family import read_runtime
from greednet.core.habits import explains_habits
from greednet.core.model import Model
from greednet.core.seeds import Seed
from greednet.core.threads import obeys_n_jobs
from greednet.data.frames import is_any_frame
from greednet.data.objects import is_graph, is_sparse
from greednet.io.reading import read_data
from greednet.models import read_model
from greednet.planted.model import SignedPlanted
from greednet.result.solution import Solution, search


@explains_habits
@obeys_n_jobs
def track(
    snapshots: Any,
    model: str | Model = "planted",
    *,
    time: Hashable | None = None,
    every: Any = None,
    dayfirst: bool | None = None,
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
        A list of graphs in order of time, or a dict from time to graph. Their nodes may differ,
        and each may be anything that `detect` reads. An empty one is skipped, with a warning.
        With `time`, one frame or file of edges, or a networkx graph whose edges have times.
    model
        By default the communities of `detect`; or any model of `fit`, such as "auto".
    time
        The column with each edge's time: numbers, dates in any usual spelling, durations, or an
        ordered category. Other names go in order of their rows, with a warning.
    every
        The length of a snapshot: a number, a timedelta, or text such as "7 days" or "month".
        By default each distinct time is a snapshot.
    dayfirst
        Whether 03/04/2024 is the 3rd of April. Needed only if no other date shows it.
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
    chosen = chosen_model(model, raw_weights)
    request = read_request(chosen, effort=effort, n_clusters=n_clusters, min_size=min_size)
    how = Update(request, read_runtime(seed, n_jobs))
    check_options("track", reading)
    if time is None:
        return follow_all(_listed(snapshots, every), chosen, how, reading)
    from greednet.analysis.change.snapshots import timed_snapshots

    name = chosen.name if chosen else "auto"
    reading = {**first_options(name, reading), "dayfirst": dayfirst}
    return follow_all(timed_snapshots(snapshots, name, time, every, reading), chosen, how, {})


def chosen_model(model: str | Model, raw_weights: bool) -> Model | None:
    chosen = read_model(model)
    if isinstance(chosen, SignedPlanted):
        raise InputError("track cannot follow a signed graph; run detect on each snapshot")
    if not raw_weights:
        return chosen
    if chosen is None or not hasattr(chosen, "raw_weights"):
        raise InputError(Option("raw_weights"), " is for the communities of detect; leave it out")
    return type(chosen)(**{**vars(chosen), "raw_weights": True})


def follow_all(
    snapshots: Iterable[tuple[Hashable, Any]],
    model: Model | None,
    how: Update,
    reading: Mapping[str, Any],
) -> Timeline:
    """The timeline of (time, data) pairs, which are read one at a time."""
    name = model.name if model else "auto"
    # Every group that changed at all is searched, so that a split gets its right time.
    how = how._replace(drift_limit=0.0, warns_if_all_new=False)
    times: list[Hashable] = []
    found: list[Solution] = []
    empty: dict[Hashable, EmptyInputError] = {}
    for time, data in snapshots:
        try:
            with _naming(time):
                if found:
                    found.append(follow(found[-1], *read_like(found[-1], data, reading), how))
                else:
                    dataset = data
                    if not isinstance(data, Dataset):
                        data, dataset = read_data(data, name, **first_options(name, reading))
                    found.append(search(data, dataset, model, how.request, how.runtime))
            times.append(time)
        except EmptyInputError as error:
            empty[time] = error
    if empty and len(found) < 2:  # Nothing is left to compare.
        raise next(iter(empty.values()))
    if not found:
        raise ValueError("there are no snapshots to track")
    if empty:
        warn_caller(
            f"Skipped {counted(len(empty), 'empty snapshot')}: {first_few(map(str, empty))}."
        )
    return make_timeline(times, found)


def _listed(snapshots: Any, every: Any) -> Iterable[tuple[Hashable, Any]]:
    if every is not None:
        raise InputError(
            Option("every"),
            " cuts a table of edges by its times; name their column with ",
            Option("time"),
        )
    if is_any_frame(snapshots) or isinstance(snapshots, str | os.PathLike):
        raise ValueError("for a table of edges, name the column of their times with time=")
    is_one = is_graph(snapshots) or is_sparse(snapshots) or getattr(snapshots, "ndim", 3) != 3
    if is_one or not isinstance(snapshots, Iterable) or isinstance(snapshots, set):
        raise TypeError(
            "track takes a list or dict of graphs, or a table of edges with time=, "
            f"not a {type(snapshots).__name__}; for one graph, use detect"
        )
    if not isinstance(snapshots, Mapping):
        return enumerate(snapshots)
    given = list(snapshots)
    times = [given[at] for at in order_of_times(given) or range(len(given))]
    if times != given:
        warn_caller(
            f"The snapshots were put in order of time: {first_few(map(str, times))}. To keep "
            "another order, pass a list."
        )
    return ((time, snapshots[time]) for time in times)


@contextmanager
def _naming(time: Hashable) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        plain = InputError if isinstance(error, ValueError) else TypeError
        kind = EmptyInputError if isinstance(error, EmptyInputError) else plain
        raise kind(Message(f"snapshot {time}: ", message_of(error))) from error
