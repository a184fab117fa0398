"""What became of the groups between two snapshots."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from greednet.analysis.change.lineage import Flows
from greednet.result import Solution

# Smaller groups come and go by chance in a sparse graph, and make no event unless they are usual.
_LEAST_SIZE = 5


@dataclass(frozen=True)
class Event:
    """What became of some groups between two snapshots.

    Attributes
    ----------
    kind
        "birth", "death", "split" or "merge".
    time
        The time of the first snapshot that shows it.
    before, after
        The groups `before` became the groups `after`.
    """

    kind: Literal["birth", "death", "split", "merge"]
    time: Hashable
    before: tuple[int, ...]
    after: tuple[int, ...]

    @property
    def groups(self) -> tuple[int, ...]:
        """Every group that takes part."""
        return tuple(dict.fromkeys(self.before + self.after))

    def __str__(self) -> str:
        sides = (" + ".join(map(str, groups)) for groups in (self.before, self.after) if groups)
        return f"{self.time}: {self.kind} of {' into '.join(sides)}"


def events_between(old: Solution, new: Solution, flows: Flows, time: Hashable) -> list[Event]:
    """A group with several kin split or merged; one with none, and no heir, died or was born."""
    olds, news = _notable(old), _notable(new)
    children, parents = defaultdict(list), defaultdict(list)
    for one, other in zip(*(ends[flows.kin].tolist() for ends in flows[:2]), strict=True):
        if one in olds and other in news:
            children[one].append(other)
            parents[other].append(one)
    dead = olds - children.keys() - set(new.numbers.tolist())
    born = news - parents.keys() - set(old.numbers.tolist())
    splits, merges = (
        [((group,), tuple(sorted(kin[group]))) for group in sorted(kin) if len(kin[group]) > 1]
        for kin in (children, parents)
    )
    return [
        *(Event("split", time, whole, parts) for whole, parts in splits),
        *(Event("merge", time, parts, whole) for whole, parts in merges),
        *(Event("death", time, (group,), ()) for group in sorted(dead)),
        *(Event("birth", time, (), (group,)) for group in sorted(born)),
    ]


def _notable(result: Solution) -> set[int]:
    """The groups of `_LEAST_SIZE` nodes, or as large as a typical node's; never a lone node."""
    sizes = result.sizes
    least = max(min(_LEAST_SIZE, np.median(np.repeat(sizes, sizes))), 2)
    return set(result.numbers[sizes >= least].tolist())
