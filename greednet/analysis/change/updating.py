"""`Clustering.update`: a result for changed data, from the result before."""

import warnings
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from greednet.analysis.change import blocks, communities
from greednet.analysis.change.comparison import NEW, earlier_positions, with_same_sides
from greednet.analysis.change.lineage import flows, with_fresh_numbers, with_lasting_numbers
from greednet.analysis.change.rereading import check_options, read_like
from greednet.analysis.change.stirring import changed_links, drifted, with_drift
from greednet.api.detect import find_communities
from greednet.api.fit import fit
from greednet.blocks.models.criterion import Criterion
from greednet.blocks.models.priors import Model, Planted
from greednet.blocks.search.algorithms import EFFORTS
from greednet.blocks.search.climber import Bounds
from greednet.blocks.search.workers import count_threads
from greednet.core.checks import check_choice, check_count
from greednet.core.dataset import Dataset
from greednet.core.seeds import Seed, as_generator
from greednet.core.threads import ThreadPool
from greednet.data.objects import first_few
from greednet.data.steady import SteadyOrder
from greednet.planted.counts import pooled
from greednet.planted.criterion import PlantedCriterion, make_criterion
from greednet.result import Clustering
from greednet.result.from_labels import from_labels

# With more of the links changed, the old partition may be far from the best, and is only one start
# of a whole search.
_MENDED_UP_TO = 0.1
# A group is searched for a split once this share of its links has changed, in any number of steps.
_DRIFT_LIMIT = 0.1
_LEVEL_NOTE = (
    "The earlier clusters were cut or imposed, so none was split or merged; "
    "n_clusters= or min_size= asks for a new search."
)


class Search(NamedTuple):
    """The options of `detect` and `fit` that an update and a timeline pass on."""

    rng: np.random.Generator
    n_clusters: Any
    min_size: int
    effort: str
    n_jobs: int | None
    drift_limit: float = _DRIFT_LIMIT

    @property
    def is_free(self) -> bool:
        return self.n_clusters is None and self.min_size == 1

    def check(self, model: Model | None) -> None:
        check_choice("effort", self.effort, EFFORTS)
        count_threads(self.n_jobs)
        if check_count("min_size", self.min_size) > 1 and not isinstance(model, Planted):
            raise ValueError("min_size= is for the communities of detect; leave it out")

    def run(
        self, data: Any, dataset: Dataset, model: Model | None, init: np.ndarray | None = None
    ) -> Clustering:
        """A whole search."""
        if isinstance(model, Planted):
            options = self.n_clusters, self.min_size, init, self.effort, self.rng, self.n_jobs
            return find_communities(data, dataset, model, *options, None, False)
        steady = SteadyOrder(data, dataset)
        found = fit(
            steady.dataset,
            model or "auto",
            n_clusters=self.n_clusters,
            init=steady.inward(init),
            seed=self.rng,
            n_jobs=self.n_jobs,
            progress=False,
            effort=self.effort,
            max_clusters=_most_clusters(init),
        )
        return _in_users_order(found, steady, dataset)


def update(
    old: Clustering,
    data: Any,
    *,
    seed: Seed = None,
    fixed: bool = False,
    n_clusters: Any = None,
    min_size: int = 1,
    effort: str = "default",
    n_jobs: int | None = -1,
    **reading: Any,
) -> Clustering:
    """See `Clustering.update`."""
    search = Search(as_generator(seed), n_clusters, min_size, effort, n_jobs)
    search.check(old.model)
    check_options("update", reading)
    if not isinstance(fixed, bool | np.bool_):
        raise TypeError(f"fixed must be True or False, not {fixed!r}")
    if fixed and not search.is_free:
        raise ValueError("fixed=True keeps the old clusters; leave out n_clusters= and min_size=")
    return follow(old, *read_like(old, data, reading), search, bool(fixed))


def follow(
    old: Clustering, data: Any, dataset: Dataset, search: Search, fixed: bool = False
) -> Clustering:
    """`update`, once `data` has been read as `dataset`."""
    before = old._criterion.dataset
    earlier = earlier_positions(before, dataset)
    if (earlier == NEW).all():
        warnings.warn(
            f"The new nodes ({first_few(dataset.nodes[:3])}) include none of the earlier ones "
            f"({first_few(before.nodes[:3])}), so every cluster is new.",
            stacklevel=4,
        )
    dataset = with_same_sides(before, dataset, earlier)
    steady = SteadyOrder(data, dataset)
    if steady.dataset is not dataset:
        earlier = earlier_positions(before, steady.dataset)
    if fixed or (search.is_free and not old._is_optimum):
        found = _with_old_clusters(old, steady.dataset, earlier, search, fixed)
    else:
        found, drift = _searched(old, steady.dataset, earlier, search)
        found = with_drift(with_lasting_numbers(old, found, earlier), drift)
    return _in_users_order(found, steady, dataset)


def _searched(
    old: Clustering, dataset: Dataset, earlier: np.ndarray, search: Search
) -> tuple[Clustering, np.ndarray]:
    """The old partition, mended if little changed or else searched anew, and the drift left."""
    model, is_planted = old.model, isinstance(old.model, Planted)
    graph = pooled(dataset) if is_planted else dataset
    start = _start(old, graph, earlier)
    changed, present = changed_links(old._criterion.dataset, graph, earlier)
    is_slight = bool(dataset.layers) and changed.sum() <= _MENDED_UP_TO * present.sum() > 0
    if not is_slight or search.n_clusters is not None or search.effort == "thorough":
        return search.run(dataset, dataset, model, start), np.zeros(start.size)
    drift = drifted(old, earlier, start, changed, present)
    loose = drift > search.drift_limit
    drift[loose] = 0
    n_threads, changes = count_threads(search.n_jobs), (start, loose | (changed > 0), loose)
    if not isinstance(model, Planted):
        most = _most_clusters(start)
        return blocks.mended(
            Criterion(dataset, model), *changes, most, search.rng, n_threads
        ), drift
    with ThreadPool(n_threads) as pool:
        criterion = PlantedCriterion(graph, model, pool.map)
        return communities.mended(criterion, *changes, search.min_size, search.rng, pool), drift


def _start(old: Clustering, dataset: Dataset, earlier: np.ndarray) -> np.ndarray:
    """The old clusters, numbered from 0. New nodes start together, where a new group can form."""
    labels, fresh = old._partition.labels[earlier].astype(np.int64), np.flatnonzero(earlier == NEW)
    labels[fresh] = old.n_clusters
    if isinstance(old.model, Planted) and fresh.size:
        from scipy.sparse.csgraph import connected_components

        among = dataset.layers[0].counts[fresh][:, fresh]
        labels[fresh] += connected_components(among, directed=False)[1]
    elif dataset.sides is not None:
        labels[fresh] += dataset.sides[fresh]
    return (np.cumsum(np.bincount(labels) > 0) - 1)[labels]


def _with_old_clusters(
    old: Clustering, dataset: Dataset, earlier: np.ndarray, search: Search, fixed: bool
) -> Clustering:
    """No cluster splits or merges, and if `fixed`, no old node moves."""
    numbers, fresh = old.labels[earlier].astype(np.int64), earlier == NEW
    first_new = int(old.labels.max()) + 1
    if fresh.any():
        # A free search shows which new nodes belong together, and with which old ones.
        free, _ = _searched(old, dataset, earlier, search)
        homes, found = first_new + np.arange(free.n_clusters), flows(old, free, earlier)
        kin, firsts = np.unique(found.after[found.kin], return_index=True)
        homes[kin] = found.before[found.kin][firsts]
        numbers[fresh] = homes[free.labels[fresh]]
    criterion = make_criterion(dataset, old.model)
    numbers, labels = np.unique(numbers, return_inverse=True)
    if (movable := fresh | (not fixed)).any():
        if isinstance(criterion, PlantedCriterion):
            labels = communities.settled(criterion, labels, movable, search.rng)
        else:
            labels = blocks.settled(criterion, labels, movable, search.rng)
    if not fixed:
        criterion.notes.append(_LEVEL_NOTE)
    result = from_labels(criterion, labels, old._is_optimum)
    of_leaves = np.empty(result.n_clusters, np.int64)
    of_leaves[result.labels] = np.where(numbers < first_new, numbers, NEW)[labels]
    # These clusters were not searched, so the next free update must search them all.
    return with_drift(with_fresh_numbers(old, result, of_leaves), np.ones(labels.size))


def _most_clusters(start: np.ndarray | None) -> int:
    """The default cap of `fit`, unless the earlier fit must have had a higher one."""
    return max(Bounds().most[0], 0 if start is None else int(start.max()))


def _in_users_order(found: Clustering, steady: SteadyOrder, dataset: Dataset) -> Clustering:
    if steady.dataset is dataset:
        return found
    criterion = make_criterion(dataset, found.model)
    criterion.notes[:] = found._criterion.notes
    labels, numbering = steady.outward(found.labels), found._numbering
    numbering = numbering and numbering._replace(leaves=steady.outward(numbering.leaves))
    return replace(found, _criterion=criterion, labels=labels, _numbering=numbering)
