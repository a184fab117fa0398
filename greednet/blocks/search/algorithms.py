"""What a user passes as `algorithm=`: the paper's searches and their settings."""

from dataclasses import dataclass
from numbers import Real

from greednet.core.checks import check_count

EFFORTS = ("fast", "default", "thorough")
_STARTS = ("random", "spectral", "kmeans")


def _check_start(initial_clusters: int, start: str) -> None:
    check_count("initial_clusters", initial_clusters)
    if start not in _STARTS:
        raise ValueError(f"unknown start {start!r}: choose one of {', '.join(map(repr, _STARTS))}")


@dataclass(frozen=True)
class Hybrid:
    """The hybrid genetic algorithm of Côme et al. (2021), Algorithm 1.

    `population` partitions of `initial_clusters` clusters are improved by greedy swaps. Each
    further generation keeps the best, and breeds the rest from parents drawn by rank: their
    cross partition is merged greedily, has a cluster split at random with probability
    `mutation`, and is improved by swaps. `start` is "random", "spectral" or "kmeans".

    >>> import greednet as gn
    >>> result = gn.fit(gn.datasets.load_books(), algorithm=Hybrid(population=10), seed=0)
    >>> result.history["icl"].size
    100
    """

    population: int = 50
    generations: int = 10
    mutation: float = 0.25
    initial_clusters: int = 20
    start: str = "random"

    def __post_init__(self) -> None:
        check_count("population", self.population, 2)
        check_count("generations", self.generations)
        if not isinstance(self.mutation, Real) or not 0 <= self.mutation <= 1:
            raise ValueError(f"mutation must be a probability from 0 to 1, not {self.mutation!r}")
        _check_start(self.initial_clusters, self.start)


@dataclass(frozen=True)
class Greedy:
    """Greedy swaps and merges from one start: "random", "spectral" or "kmeans"."""

    start: str = "random"
    initial_clusters: int = 20

    def __post_init__(self) -> None:
        _check_start(self.initial_clusters, self.start)


@dataclass(frozen=True)
class Multistart:
    """The best of `starts` runs of `Greedy`."""

    starts: int = 10
    start: str = "random"
    initial_clusters: int = 20

    def __post_init__(self) -> None:
        check_count("starts", self.starts)
        _check_start(self.initial_clusters, self.start)
