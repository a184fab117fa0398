"""Which graphs the comparison covers, and in what order."""

from collections.abc import Sequence
from typing import NamedTuple

import graphs

MIXINGS = (0.2, 0.4, 0.6)
_OTHER_MIXING = 0.3  # of the kinds that are not assortative
SERIES = (*(f"assortative-{mixing}" for mixing in MIXINGS), *graphs.KINDS[1:])
# With a mean degree of 20, 10,500 nodes have just over 100,000 edges.
SIZES = (1_000, 5_000, 10_500, 100_000, 1_000_000)
# The easiest and the hardest mixing get fewer sizes, to keep the default plan short.
_FEWER_SIZES = {f"assortative-{mixing}": (1_000, 10_500, 100_000) for mixing in (0.2, 0.6)}
GROUPS = {"paper": graphs.PAPER, "planted": SERIES, "real": graphs.REAL}
NAMES = (*graphs.PAPER, *SERIES, *graphs.REAL)


class Case(NamedTuple):
    """A data set, or a planted series at `size` nodes."""

    name: str
    size: int = 0

    @property
    def title(self) -> str:
        title = self.name.replace("assortative-", "assortative, mixing ")
        return title.replace("core_", "core and ").replace("_", " ")

    def build(self, seed: int) -> graphs.Graph:
        """The graph. `seed` draws a planted one."""
        if self.name in graphs.PAPER:
            return graphs.paper(self.name)
        if self.name in graphs.REAL:
            return graphs.real(self.name)
        kind, _, mixing = self.name.partition("-")
        return graphs.planted(kind, self.size, mixing=float(mixing or _OTHER_MIXING), seed=seed)


def cases(names: Sequence[str], sizes: Sequence[int] | None) -> list[Case]:
    """Small graphs first, so that a run cut short loses only the largest."""
    chosen = dict.fromkeys(each for name in names for each in GROUPS.get(name, [name]))
    found = [
        Case(name, size)
        for name in chosen
        for size in (sizes or _FEWER_SIZES.get(name, SIZES) if name in SERIES else [0])
    ]
    return sorted(found, key=lambda case: 200_000 if case.name in graphs.REAL else case.size)
