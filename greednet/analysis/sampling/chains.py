"""One chain from start to end, as a task that any thread or executor can run."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from greednet.analysis.sampling.kernels.advance import advance
from greednet.analysis.sampling.kernels.chain import NOBODY, Chain
from greednet.core.backends import Stopped
from greednet.core.sampling import OUTSIDE, Guide, Loaded, Start, Target


class Schedule(NamedTuple):
    """The sweeps after which a chain draws, and the attempts on groups in each sweep."""

    sweeps: np.ndarray
    n_attempts: int


class Drawn(NamedTuple):
    """Partitions as rows of labels, each from 0 with none unused, and their ICL."""

    labels: np.ndarray
    icls: np.ndarray


@dataclass(frozen=True, eq=False)
class Sampler:
    """What the chains share, as a backend takes it."""

    target: Target
    start: Start

    @property
    def stop(self) -> np.ndarray:
        return self.target.guide.stop

    def run(self, seed: int, schedule: Schedule) -> tuple[Drawn, int]:
        """The draws of one chain, and the steps it took."""
        sweeps, start, guide, done = schedule.sweeps, self.start, self.target.guide, 0
        labels, icls = np.empty((sweeps.size, guide.sides.size), np.int32), np.empty(sweeps.size)
        carried: dict[str, Any] = {"random": seed, "icl": start.icl, "n_steps": 0}
        while done < sweeps.size:
            if guide.stop[0]:
                raise Stopped
            loaded = self.target.load(start)
            chain, rest = (
                _chain(guide, loaded, carried),
                (sweeps[done:], labels[done:], icls[done:]),
            )
            done += advance(chain, loaded.model, schedule.n_attempts, *rest)
            # Only a block model runs short of room, and it needs no more than labels to go on.
            start = Start(loaded.model.labels, chain.icl)
            carried = {name: getattr(chain, name) for name in carried}
        return Drawn(
            labels.astype(np.uint16) if labels.max() < 2**16 else labels, icls
        ), chain.n_steps


def _chain(guide: Guide, loaded: Loaded, carried: dict[str, Any]) -> Chain:
    n_nodes, n_slots = guide.sides.size, (loaded.first + loaded.room).max()
    return Chain(
        **guide._asdict(),
        **carried,
        peers=guide.sides.argsort(kind="stable"),
        peer_starts=np.append(0, np.bincount(guide.sides, minlength=OUTSIDE).cumsum()),
        first=loaded.first,
        room=loaded.room,
        n_groups=np.zeros(2),
        slots=np.arange(n_slots),
        places=np.arange(n_slots),
        sizes=np.zeros(n_slots),
        heads=np.full(n_slots, NOBODY),
        **{name: np.zeros(n_nodes) for name in ("after", "before", "listed", "order", "marks")},
    )
