"""What `track` returns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from greednet.analysis.change.comparison import NEW, earlier_positions, with_lasting_names
from greednet.analysis.change.events import Event, events_between
from greednet.analysis.change.lineage import Flows, flows
from greednet.analysis.change.periods import name_of_time
from greednet.analysis.change.support import are_supported
from greednet.core.checks import require
from greednet.core.errors import counted, first_few, warn_caller
from greednet.data.identity import has_side_tags
from greednet.result import Clustering, Solution, as_result, solution_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LISTED_EVENTS = 20


@dataclass(frozen=True, eq=False, repr=False)
class Timeline:
    """The groups of each snapshot, with numbers that last. `timeline[time]` gives one result.

    Attributes
    ----------
    times
        Each snapshot's time, or its position in a list.
    results
        The `Clustering` at each of `times`.
    events
        The births, deaths, splits and merges, in order of time.
    doubtful
        The events that the labels show but the edges do not bear out.
    """

    times: list[Hashable]
    results: list[Clustering]
    events: list[Event]
    doubtful: list[Event]
    # From each snapshot to the next.
    _flows: list[Flows]

    def __len__(self) -> int:
        return len(self.results)

    def __iter__(self) -> Iterator[Clustering]:
        return iter(self.results)

    def __getitem__(self, key: Any) -> Any:
        """The result at a time; or at a position, if the times cannot be taken for positions."""
        for time, result in zip(self.times, self.results, strict=True):
            if key in (time, str(time)):
                return result
        if isinstance(key, str) and (time := name_of_time(key)) in self.times:
            return self.results[self.times.index(time)]
        first = -len(self)
        last = len(self) if set(self.times).isdisjoint(range(len(self))) else 0
        if isinstance(key, slice) or key in range(first, last):
            return self.results[key]
        raise KeyError(
            f"no snapshot is at {key!r}; the times are {first_few(map(str, self.times))}"
        )

    def __repr__(self) -> str:
        counts = [result.n_clusters for result in self.results]
        spread = " to ".join(f"{count:,}" for count in sorted({min(counts), max(counts)}))
        kinds = Counter(event.kind for event in self.events)
        tally = ", ".join(f"{n:,} {kind}{'s' * (n > 1)}" for kind, n in kinds.items())
        lines = [
            f"Snapshots: {len(self):,}, from {self.times[0]} to {self.times[-1]}",
            f"Groups:    {spread} in each",
            f"Events:    {tally or 'none'}",
            *(f"  {event}" for event in self.events[:_LISTED_EVENTS]),
            *["  ..."] * (len(self.events) > _LISTED_EVENTS),
        ]
        if self.doubtful:
            lines.append(f"Doubtful:  {len(self.doubtful):,} more, with no clear change of edges")
        return "\n  ".join(["greednet Timeline", *lines])

    def to_frame(self) -> Any:
        """A pandas table with a row for each node of each snapshot: `time`, `node`, `community`."""
        return require("pandas", "pandas", "to_frame()").DataFrame(timeline_columns(self))

    def plot(self, ax: Axes | None = None, *, max_groups: int = 18) -> Axes:
        """An alluvial plot: a column of groups for each snapshot, and their nodes' flows between.

        Past the `max_groups` largest of a snapshot, groups share one grey bar.
        """
        from greednet.plot.alluvial import plot_alluvial

        return plot_alluvial(self, ax, max_groups)


def make_timeline(times: list[Hashable], results: list[Solution]) -> Timeline:
    """The timeline of `results`, each of which is an update of the one before."""
    all_flows: list[Flows] = []
    events: list[Event] = []
    doubtful: list[Event] = []
    all_new: list[Hashable] = []
    for at, (old, new) in enumerate(pairwise(results), 1):
        earlier = earlier_positions(old.dataset, new.dataset)
        all_new += [times[at]] * bool((earlier == NEW).all())
        all_flows.append(flows(old, new, earlier))
        found = events_between(old, new, all_flows[-1], times[at])
        for event, is_supported in zip(found, are_supported(found, results[: at + 1]), strict=True):
            (events if is_supported else doubtful).append(event)
    if all_new:
        warn_caller(
            f"The nodes of {counted(len(all_new), 'snapshot')} ({first_few(map(str, all_new))}) "
            "include none of the earlier ones, so every group there is new. Check the nodes' "
            "names, or make the snapshots longer."
        )
    return Timeline(times, list(map(as_result, results)), events, doubtful, all_flows)


def flows_of(timeline: Timeline) -> list[Flows]:
    """The flows of nodes from each snapshot to the next."""
    return timeline._flows


def timeline_columns(timeline: Timeline) -> dict[str, Any]:
    """The columns of `to_frame`."""
    datasets = [solution_of(result).dataset for result in timeline.results]
    # A node has one name in the table, even if the sides shared no id in the first snapshots.
    if tagged := next((data for data in datasets if has_side_tags(data.nodes)), None):
        datasets = [with_lasting_names(tagged, data, is_file=False) for data in datasets]
    pairs = zip(timeline.times, timeline.results, strict=True)
    return {
        "time": [time for time, result in pairs for _ in range(result.labels.size)],
        "node": [node for data in datasets for node in data.nodes],
        "community": np.concatenate([result.labels for result in timeline.results]),
    }
