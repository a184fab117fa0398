"""The planted model of `detect`, as a `Family`.

The kernels are imported by the methods that run them, so that a saved result opens without numba.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from greednet.core.checks import check_count
from greednet.core.dataset import Dataset, Layer
from greednet.core.edges import Edges, MatrixEdges, as_witnesses, sum_columns
from greednet.core.errors import InputError, Message, Option, Phrase
from greednet.core.family import (
    Change,
    Outcome,
    Report,
    Request,
    Runtime,
    TypicalEdges,
    single_outcome,
)
from greednet.core.model import Model
from greednet.core.partition import Partition
from greednet.core.sampling import Target
from greednet.core.threads import ThreadPool, allowed_threads
from greednet.planted.criterion import PlantedCriterion
from greednet.planted.features.criterion import joint_criterion
from greednet.planted.model import Planted
from greednet.planted.separation import separation

if TYPE_CHECKING:
    from greednet.planted.optimiser import Optimiser

# The nats that hanging trees must hide, as well as half the evidence, to be left out of sampling.
_LEAST_HIDDEN = 20.0


class _CoreCriterion(NamedTuple):
    """The criterion of the nodes `roots`. Each node follows the root at its entry in `places`."""

    criterion: PlantedCriterion
    roots: np.ndarray
    places: np.ndarray


class PlantedFamily:
    """See `Family` for what each member does."""

    report: ClassVar[Report] = Report(
        # It leaves out constants, so it cannot be compared with a block model's ICL.
        score_name="Criterion",
        advice=Message(
            "The edges fall much as the degrees alone would have them, so any groups are too "
            "faint to tell from chance. Try ",
            Option("effort", "thorough"),
            ", or fit for groups that are not communities. ",
            Option("n_clusters"),
            " forces a split.",
        ),
        shows_modularity=True,
        most_levels=30,
    )

    def __init__(self, dataset: Dataset, model: Model | None) -> None:
        assert isinstance(model, Planted)
        self._n_threads = allowed_threads()
        with ThreadPool() as pool:
            self.criterion = PlantedCriterion(dataset, model, pool.map)
        self.model: Model = model
        self.dataset, self.notes = self.criterion.dataset, self.criterion.notes
        # Partitions are judged with the features' links. What is said of edges leaves those out.
        self._edge_criterion = self.criterion
        if dataset.features is not None and (links := dataset.features.links) is not None:
            self.criterion = joint_criterion(self.dataset, model, self.evidence_counts(), links)

    @staticmethod
    def check(request: Request) -> None:
        if request.algorithm is not None or request.max_clusters is not None:
            raise InputError(
                "the planted model has its own search, and no cap on clusters; leave out ",
                Phrase("algorithm= and "),
                Option("max_clusters"),
            )
        if request.max_size is None:
            return
        if request.n_clusters is not None:
            both = Option("n_clusters"), " and ", Option("max_size")
            raise InputError(*both, " both decide the number of communities; give one of them")
        if request.min_size > request.max_size:
            least, most = Option("min_size", request.min_size), Option("max_size", request.max_size)
            raise InputError(least, " is above ", most, "; lower the first or raise the second")

    def search(self, request: Request, runtime: Runtime) -> Outcome:
        from greednet.planted.run import detect_and_nest

        request, bar = with_checked_count(request, self.dataset), runtime.progress
        with self._optimiser(runtime, bar.show) as whole, closing(bar):
            bar.expect(1.0)
            return detect_and_nest(whole, request, runtime.executor)

    def nest(self, labels: np.ndarray) -> Outcome:
        from greednet.planted.trees import two_core

        with self._optimiser(Runtime(np.random.default_rng(0))) as whole:
            return single_outcome(*two_core(whole).nest(labels))

    def refine(self, change: Change, request: Request, runtime: Runtime) -> Outcome:
        from greednet.planted.refine import refine

        with self._optimiser(runtime) as whole:
            return refine(whole, change, request)

    def subdivide(self, parent: Outcome, chosen: np.ndarray, runtime: Runtime) -> Outcome:
        from greednet.planted.division import by_structure, divided
        from greednet.planted.features.division import with_strays_placed

        with self._optimiser(runtime._replace(n_threads=self._n_threads)) as whole:
            features = self.dataset.features
            if features is None or features.links is None:
                return divided(whole, parent, chosen, by_structure)
            of_edges = whole.of(self._edge_criterion, whole.sweeper)
            parts = divided(of_edges, parent, chosen, by_structure).labels
            parts = with_strays_placed(parts, parent.labels, self.evidence_counts(), features.links)
            return divided(whole, parent, chosen, parts)

    def settle(
        self, labels: np.ndarray, movable: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        from greednet.planted.refine import settle

        with self._optimiser(Runtime(rng)) as whole:
            return settle(whole, labels, self.criterion.sums(labels), movable)

    @contextmanager
    def _optimiser(
        self, runtime: Runtime, report: Callable[[float], None] | None = None
    ) -> Iterator["Optimiser"]:
        from greednet.planted.optimiser import Optimiser
        from greednet.planted.sweeps import Sweeper

        with ThreadPool(runtime.n_threads) as pool:
            yield Optimiser.of(self.criterion, Sweeper(pool, runtime.rng, report))

    def group_new_nodes(self, nodes: np.ndarray) -> np.ndarray:
        from scipy.sparse.csgraph import connected_components

        among = self.dataset.layers[0].counts[nodes][:, nodes]
        return connected_components(among, directed=False)[1]

    def partition(self, labels: np.ndarray) -> Partition:
        return Partition(labels)

    def icl(self, labels: np.ndarray) -> float:
        return self.criterion.value(labels)

    def parameters(self, partition: Partition) -> dict[str, Any]:
        criterion = self._edge_criterion
        inside, between = criterion.totals.rates(criterion.sums(partition.labels))
        return {
            "proportions": partition.proportions(self.model.alpha),
            "rates_inside": inside,
            "rate_between": between,
        }

    def predict(self, partition: Partition, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        criterion = self._edge_criterion
        degrees, totals = criterion.degrees, criterion.totals
        inside, between = totals.rates(criterion.sums(partition.labels))
        one, other = partition.labels[sources], partition.labels[targets]
        chance = degrees[sources] * degrees[targets] * (1 + totals.two_sided) / totals.total
        # From effective counts back to the user's unit.
        unit = self.edges[0].node_degrees().sum() / totals.total
        rates = np.where(one == other, inside[one], between) * (sources != targets)
        return (unit * chance * rates)[None]

    def membership(self, labels: np.ndarray, own_only: bool) -> np.ndarray:
        from greednet.planted.membership import membership

        return membership(self.criterion, labels, own_only, self._n_threads)

    def separation(self, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        criterion, edges = self.criterion, self.edges[0]
        if self.dataset.sums is not None:
            # Between communities only the user's weights were kept, so tempering is missed.
            scale = criterion.totals.total / (edges.node_degrees().sum() or 1.0)
            links = edges.between(Partition(labels)) * scale
            return separation(criterion.totals, criterion.sums(labels), links)
        if core := self._core(labels):
            criterion, labels = core.criterion, labels[core.roots]
        links = Partition(labels).sum_blocks(_count_matrix(criterion))
        return separation(criterion.totals, criterion.sums(labels), links)

    def sampler(self, labels: np.ndarray) -> Target:
        from greednet.planted.sampling import PlantedTarget

        core = self._core(labels)
        return PlantedTarget(core.criterion, core.places) if core else PlantedTarget(self.criterion)

    def _core(self, labels: np.ndarray) -> "_CoreCriterion | None":
        """The 2-core, if the hanging trees follow it in `labels` and hide their evidence."""
        from greednet.planted.trees import two_core

        if self.dataset.features is not None:
            return None
        with self._optimiser(Runtime(np.random.default_rng(0))) as whole:
            core = two_core(whole)
        roots, places, data = core.roots, core.places, self.dataset
        if roots.size == labels.size or (labels != labels[roots][places]).any():
            return None
        layer = Layer(data.layers[0].counts[roots][:, roots])
        sides = None if data.sides is None else data.sides[roots]
        inner = Dataset(range(roots.size), (layer,), sides=sides, weight_model=data.weight_model)
        criterion = PlantedCriterion(inner, self.criterion.model)
        evidence = criterion.value(labels[roots]) - criterion.totals.whole_value
        hidden = evidence - (self.criterion.value(labels) - self.criterion.totals.whole_value)
        if hidden < max(abs(evidence) / 2, _LEAST_HIDDEN):
            return None
        return _CoreCriterion(criterion, roots, places)

    @cached_property
    def edges(self) -> Sequence[Edges]:
        data = self.dataset
        if data.sums is not None:
            return [data.sums]
        return [MatrixEdges(data, data.layers[0], data.layers[0].counts)]

    def evidence_counts(self) -> csr_array:
        return _count_matrix(self._edge_criterion)

    def typical_edges(self, partition: Partition) -> TypicalEdges:
        """An edge is typical of the community at its other end."""
        count = partition.sizes.size
        by_end = sum_columns(as_witnesses(self.evidence_counts()), partition.labels, count)
        return TypicalEdges(by_end, np.zeros(count, bool))


def _count_matrix(criterion: PlantedCriterion) -> csr_array:
    counts = criterion.counts
    weights = np.broadcast_to(counts.weights * counts.scale, counts.neighbours.shape)
    return csr_array((weights, counts.neighbours, counts.starts), (counts.degrees.size,) * 2)


def with_checked_count(request: Request, dataset: Dataset) -> Request:
    """`request`, if its `n_clusters` is None or a number of communities that `dataset` allows."""
    if request.n_clusters is None:
        return request
    count = check_count("n_clusters", request.n_clusters)
    if count > dataset.n_nodes:
        raise InputError(
            Phrase("n_clusters", "--clusters"),
            f" asks for {count} clusters of {dataset.n_nodes} nodes; ask for fewer",
        )
    if count * request.min_size > dataset.n_nodes:
        raise InputError(
            f"{dataset.n_nodes:,} nodes cannot make {count:,} communities of "
            f"{request.min_size:,} nodes or more; lower ",
            Phrase("n_clusters or min_size", "--clusters or --min-size"),
        )
    return request._replace(n_clusters=count)
