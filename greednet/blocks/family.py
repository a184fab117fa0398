"""The block models of `fit`, as a `Family`.

The kernels are imported by the methods that run them, so that a saved result opens without numba.
"""

import math
from collections.abc import Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from scipy.sparse import csr_array

from greednet.blocks.diagnosis.causes import broken_assumptions
from greednet.blocks.models.criterion import Criterion
from greednet.blocks.overlap import typical_edges
from greednet.core.checks import check_count, check_pair
from greednet.core.dataset import MOST_BLOCKS, Dataset
from greednet.core.edges import Edges, MatrixEdges
from greednet.core.errors import (
    InputError,
    Message,
    Option,
    Phrase,
    warn_caller,
    warn_of,
)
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
from greednet.core.threads import allowed_threads

if TYPE_CHECKING:
    from greednet.blocks.search.workers import Workers

DEFAULT_MAX_CLUSTERS = 2000


class BlockFamily:
    """See `Family` for what each member does."""

    report: ClassVar[Report] = Report(
        score_name="ICL",
        advice=Message(
            "Any groups are too small or too faint to pay for their own parameters. Try ",
            Option("effort", "thorough"),
            ", or on a graph detect, which needs less evidence for communities. ",
            Option("n_clusters"),
            " forces a split.",
        ),
        shows_modularity=False,
        most_levels=math.inf,
    )

    def __init__(self, dataset: Dataset, model: Model | None) -> None:
        self.criterion, self._n_threads = Criterion(dataset, model), allowed_threads()
        self.model, self.dataset, self.notes = self.criterion.model, dataset, self.criterion.notes

    @staticmethod
    def check(request: Request) -> None:
        if request.min_size > 1:
            raise InputError(Option("min_size"), " is for the communities of detect; leave it out")

    def search(self, request: Request, runtime: Runtime) -> Outcome:
        from greednet.blocks.run import search_and_nest
        from greednet.blocks.search.climber import Bounds

        cap = _most_clusters(request, request.init)
        bounds = Bounds(*_read_counts(self.dataset, request.n_clusters, cap))
        found = search_and_nest(self.criterion, request, bounds, runtime)
        notes: list[str] = []
        reached = zip(found.tree.side_counts, _side_sizes(self.dataset), strict=True)
        if request.n_clusters is None and any(cap == count < size for count, size in reached):
            notes = [
                Message(
                    "The search reached ",
                    Option("max_clusters", cap),
                    "; raise it to allow more clusters.",
                )
            ]
            warn_caller(notes[0])
        causes = broken_assumptions(self.criterion, found, request.is_free)
        warn_of(causes)
        return found._replace(notes=notes + causes)

    def nest(self, labels: np.ndarray) -> Outcome:
        from greednet.blocks.hierarchy import build_hierarchy

        with self._workers() as workers:
            labels, _, tree = build_hierarchy(workers, labels)
        return single_outcome(labels, self.icl(labels), tree)

    def refine(self, change: Change, request: Request, runtime: Runtime) -> Outcome:
        from greednet.blocks.refine import refine

        return refine(self.criterion, change, _most_clusters(request, change.labels), runtime)

    def subdivide(self, parent: Outcome, chosen: np.ndarray, runtime: Runtime) -> Outcome:
        raise ValueError(
            "the clusters of fit are already the finest that its model supports, so there is "
            "nothing to subdivide. For more of them, fit again with n_clusters=; for communities "
            "within communities, subdivide the result of detect"
        )

    def settle(
        self, labels: np.ndarray, movable: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        from greednet.blocks.refine import settle

        return settle(self.criterion, labels, movable, rng)

    def group_new_nodes(self, nodes: np.ndarray) -> np.ndarray:
        sides = self.dataset.sides
        return np.zeros(nodes.size, np.int64) if sides is None else sides[nodes].astype(np.int64)

    def partition(self, labels: np.ndarray) -> Partition:
        return self.criterion.partition(labels)

    def icl(self, labels: np.ndarray) -> float:
        return self.criterion.icl(self.partition(labels))

    def parameters(self, partition: Partition) -> dict[str, Any]:
        return self.criterion.parameters(partition)

    def predict(self, partition: Partition, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        terms = self.criterion.blocks
        return np.array([term.predict(partition, sources, targets) for term in terms])

    def membership(self, labels: np.ndarray, own_only: bool) -> np.ndarray:
        from greednet.blocks.membership import membership

        def keep(shares: np.ndarray, own: np.ndarray) -> np.ndarray:
            return shares[np.arange(own.size), own] if own_only else shares

        with self._workers() as workers:
            return membership(workers, labels, keep)

    def separation(self, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        from greednet.blocks.separation import separation

        with self._workers() as workers:
            return workers.map([(separation, labels)])[0]

    def sampler(self, labels: np.ndarray) -> Target:
        from greednet.blocks.sampling import BlockTarget

        return BlockTarget(self.criterion)

    @cached_property
    def edges(self) -> Sequence[Edges]:
        terms = zip(self.dataset.layers, self.criterion.blocks, self.criterion.weights, strict=True)
        return [
            MatrixEdges(self.dataset, layer, blocks.counts, weights.totals() if weights else None)
            for layer, blocks, weights in terms
        ]

    def evidence_counts(self) -> csr_array:
        empty = csr_array((self.dataset.n_nodes,) * 2)
        matrix = sum((term.counts for term in self.criterion.blocks), empty)
        return matrix * (matrix.data.sum() / max(np.square(matrix.data).sum(), 1))

    def typical_edges(self, partition: Partition) -> TypicalEdges:
        return typical_edges(self.criterion, partition)

    def _workers(self) -> AbstractContextManager["Workers"]:
        from greednet.blocks.search.workers import local_workers

        return local_workers(self.criterion, Runtime(np.random.default_rng(0), self._n_threads))


def _most_clusters(request: Request, start: np.ndarray | None) -> int:
    """The cap that was asked for. The default leaves room for a larger partition to start from."""
    if request.max_clusters is not None:
        return request.max_clusters
    return min(max(DEFAULT_MAX_CLUSTERS, 0 if start is None else int(start.max())), MOST_BLOCKS)


def _side_sizes(dataset: Dataset) -> list[int]:
    return [dataset.n_nodes] if dataset.sides is None else np.bincount(dataset.sides).tolist()


def _read_counts(
    dataset: Dataset, n_clusters: Any, max_clusters: int
) -> tuple[tuple[int, int], tuple[int, int]]:
    """The fewest and the most clusters for each side."""
    cap = check_count("max_clusters", max_clusters)
    if cap > MOST_BLOCKS:
        raise InputError(
            Phrase("max_clusters", "--max-clusters"), f" can be at most {MOST_BLOCKS}, not {cap}"
        )
    if n_clusters is None:
        return (1, 1), (cap, cap)
    if dataset.sides is None:
        counts, nouns = (check_count("n_clusters", n_clusters), 1), ["nodes"]
    else:
        counts, nouns = check_pair("n_clusters", n_clusters), ["rows", "columns"]
    for count, size, noun in zip(counts, _side_sizes(dataset), nouns, strict=False):
        if count > size:
            raise InputError(
                Phrase("n_clusters", "--clusters"),
                f" asks for {count} clusters of {size} {noun}; ask for fewer",
            )
        if count > cap:
            raise InputError(
                Option("n_clusters", count),
                " is above ",
                Option("max_clusters", cap),
                "; raise that too",
            )
    return counts, counts
