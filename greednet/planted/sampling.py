"""The planted model as the sampler reads it."""

import numpy as np

from greednet.core.sampling import OUTSIDE, SPARE, Guide, Loaded, Start
from greednet.planted.criterion import SIZE, PlantedCriterion, node_sums
from greednet.planted.kernels.gains import BETWEEN, BETWEEN_VALUE, EXPOSURE, make_state
from greednet.planted.kernels.sampling import PlantedState


class PlantedTarget:
    """The model of `detect`. Empty slots cost nothing, so there is room for every node."""

    most_sweeps = 1

    def __init__(self, criterion: PlantedCriterion, places: np.ndarray | None = None) -> None:
        self._criterion, self.places = criterion, places
        counts, self.totals = criterion.counts, criterion.totals
        self.weights, self.scale = counts.weights, counts.scale
        self.sums = node_sums(counts.degrees, criterion.dataset.sides)
        self.guide = Guide(
            starts=counts.starts.astype(np.uint64)[None],
            neighbours=counts.neighbours.view(np.uint32),
            mirrors=np.zeros(1, np.int64),
            two_steps=False,
            sides=np.where(self.sums[:, SIZE] > 0, 0, OUTSIDE).astype(np.uint8),
            stop=np.zeros(1, np.int64),
        )

    def __getstate__(self) -> dict[str, object]:
        """Workers only `load`, and need no second copy of the data."""
        return {name: value for name, value in vars(self).items() if name != "_criterion"}

    def start(self, labels: np.ndarray) -> Start:
        sums = self._criterion.sums(labels)
        return Start(labels, self.totals.value(sums), sums)

    def load(self, start: Start, on_trial: bool = False) -> Loaded:
        assert start.sums is not None
        labels, used, shared = make_state(self.totals, start.labels.astype(np.int32), start.sums)
        rows = np.zeros((labels.size + SPARE, used.shape[1]))
        rows[: len(used)] = used * (used[:, [SIZE]] > 0)
        if on_trial:
            shared[[BETWEEN, EXPOSURE, BETWEEN_VALUE]] = 0.0
        model = PlantedState(
            starts=self.guide.starts[0],
            neighbours=self.guide.neighbours,
            weights=self.weights,
            scale=self.scale,
            sums=self.sums,
            **self.totals._asdict(),
            labels=labels,
            rows=rows,
            shared=shared,
        )
        return Loaded(model, np.zeros(2, np.int64), np.array([len(rows), 0]))
