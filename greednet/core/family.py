"""What a family of models provides. Everything after the search is written against this.

There are three families: the planted model of `detect`, its signed form, and the blocks of `fit`.
`greednet.models` says which model belongs to which.
"""

from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
from scipy.sparse import csr_array

from greednet.core.dataset import Dataset
from greednet.core.edges import Edges
from greednet.core.hierarchy import Tree
from greednet.core.model import Model
from greednet.core.partition import Partition
from greednet.core.progress import Progress
from greednet.core.sampling import Target
from greednet.core.seeds import Seed, as_generator
from greednet.core.threads import check_executor, count_threads

# A row for each partition that a search tried.
HISTORY = np.dtype([("generation", np.int64), ("icl", np.float64), ("n_clusters", np.int64)])


class Request(NamedTuple):
    """What the user asks of a search. These decide its result.

    `n_clusters` is as the user gave it, since only the family knows whether it takes a pair.
    `init` holds labels in node order. `algorithm` is one of the paper's searches.
    """

    effort: str = "default"
    n_clusters: Any = None
    min_size: int = 1
    max_size: int | None = None
    init: np.ndarray | None = None
    algorithm: object | None = None
    max_clusters: int | None = None

    @property
    def is_free(self) -> bool:
        """Whether the data alone decide the number of clusters."""
        sizes_are_free = self.min_size == 1 and self.max_size is None
        return self.n_clusters is None and sizes_are_free and self.max_clusters != 1


class Runtime(NamedTuple):
    """What a search runs on. `executor` is the user's: an `Executor`, a Dask client or None."""

    rng: np.random.Generator
    n_threads: int = 1
    executor: Any = None
    progress: Progress = Progress(False)


def read_runtime(
    seed: Seed, n_jobs: int | None, executor: Any = None, progress: bool | str = False
) -> Runtime:
    """The user's arguments of these names, checked."""
    check_executor(executor)
    return Runtime(as_generator(seed), count_threads(n_jobs), executor, Progress(progress))


class Outcome(NamedTuple):
    """A partition that is numbered by the leaves of its `tree`, with notes for the summary."""

    labels: np.ndarray
    icl: float
    tree: Tree
    history: np.ndarray
    notes: Sequence[str] = ()


def single_outcome(labels: np.ndarray, icl: float, tree: Tree) -> Outcome:
    """The outcome of work that tried only this partition."""
    return Outcome(labels, icl, tree, np.array([(0, icl, tree.n_leaves)], HISTORY))


class Change(NamedTuple):
    """An earlier partition of changed data, and where to look at it again.

    Moves start from the `awake` nodes. Clusters of mostly `loose` nodes are searched for a split.
    """

    labels: np.ndarray
    awake: np.ndarray
    loose: np.ndarray


class TypicalEdges(NamedTuple):
    """The evidence for overlaps: as nodes by clusters, the edges that are typical of each cluster.

    `blends` marks the clusters that are only where others meet. No edge is typical of those.
    """

    counts: csr_array
    blends: np.ndarray


class Report(NamedTuple):
    """How a family's results are presented.

    The summary calls `icl` by `score_name`, and gives `advice` when the answer is one cluster.
    Of a hierarchy with more than `most_levels`, only a selection gets columns in tables by node.
    """

    score_name: str
    advice: str
    shows_modularity: bool
    most_levels: float


class Family(Protocol):
    """One of a family's models, bound to one data set.

    `dataset` is the data as the model sees it, which may have pooled its layers. `notes` are the
    summary's sentences on how it was read and searched. Later work on it uses as many threads as
    the call that made it was allowed.
    """

    report: ClassVar[Report]

    model: Model
    dataset: Dataset
    notes: list[str]

    def __init__(self, dataset: Dataset, model: Model | None) -> None: ...

    # Finding partitions.

    @staticmethod
    def check(request: Request) -> None:
        """Refuse the options that this family does not have."""

    def search(self, request: Request, runtime: Runtime) -> Outcome:
        """The best partition that a whole search finds."""

    def nest(self, labels: np.ndarray) -> Outcome:
        """The partition as it stands, with its tree. `labels` run from 0, with none unused."""

    def refine(self, change: Change, request: Request, runtime: Runtime) -> Outcome:
        """The best partition near an earlier one, after a slight change of the data."""

    def subdivide(self, parent: Outcome, chosen: np.ndarray, runtime: Runtime) -> Outcome:
        """`parent` with the groups inside its `chosen` leaves, or itself if there are none."""

    def settle(
        self, labels: np.ndarray, movable: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """`labels` after the moves of `movable` nodes that gain. If all may move, none empties."""

    def group_new_nodes(self, nodes: np.ndarray) -> np.ndarray:
        """Labels from 0 for `nodes` that have no cluster yet: the largest groups they may form."""

    # Judging a partition.

    def partition(self, labels: np.ndarray) -> Partition:
        """`labels`, with the nodes' sides if this family's clusters keep to one side."""

    def icl(self, labels: np.ndarray) -> float:
        """log p(X, Z)."""

    def parameters(self, partition: Partition) -> dict[str, Any]:
        """Posterior means; `Clustering.parameters` lists the keys."""

    def predict(self, partition: Partition, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """The posterior mean of each pair's entry, as [layer, pair]."""

    def membership(self, labels: np.ndarray, own_only: bool) -> np.ndarray:
        """Each node's probability of each cluster given all other labels, or only of its own."""

    def separation(self, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each cluster's best partner for a merge, and the `icl` that it would lose, or NaN."""

    def sampler(self, labels: np.ndarray) -> Target:
        """The posterior, as Markov chains that start from `labels` read it."""

    # Reading the edges.

    @property
    def edges(self) -> Sequence[Edges]:
        """Each layer as the model reads it. A mixture has none."""

    def evidence_counts(self) -> csr_array:
        """All edges as one matrix, in units that vary about as Poisson counts do."""

    def typical_edges(self, partition: Partition) -> TypicalEdges:
        """Each node's edges by the cluster whose members have the most edges like them."""
