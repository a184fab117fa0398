"""`Clustering.update`: a result for changed data, from the result before."""

from typing import Any, NamedTuple

import numpy as np

from greednet.analysis.change.comparison import NEW, earlier_positions, with_same_sides
from greednet.analysis.change.drift import changed_links, drifted, with_drift
from greednet.analysis.change.lineage import flows, with_fresh_numbers, with_lasting_numbers
from greednet.core.dataset import Dataset
from greednet.core.errors import Message, Option, first_few, warn_caller
from greednet.core.family import Change, Family, Request, Runtime
from greednet.data import read_labels
from greednet.data.canonical_order import CanonicalOrder
from greednet.models import bind
from greednet.result.solution import Solution, in_users_order

# With more of the links changed, the old partition may be far from the best, and is only one start
# of a whole search.
_REFINED_UP_TO = 0.1
# A group is searched for a split once this share of its links has changed, in any number of steps.
_DRIFT_LIMIT = 0.1
_LEVEL_NOTE = Message(
    "The earlier clusters were cut or imposed, so none was split or merged; ",
    *(Option("n_clusters"), " or ", Option("min_size"), " asks for a new search."),
)


class Update(NamedTuple):
    """How to follow a change. `fixed` moves no old node."""

    request: Request
    runtime: Runtime
    fixed: bool = False
    drift_limit: float = _DRIFT_LIMIT
    warns_if_all_new: bool = True


def follow(old: Solution, data: Any, dataset: Dataset, update: Update) -> Solution:
    """The result for `dataset`, which was read from the user's `data`, starting from `old`."""
    before = old.dataset
    earlier = earlier_positions(before, dataset)
    if update.warns_if_all_new and (earlier == NEW).all():
        warn_caller(
            f"The new nodes ({first_few(dataset.nodes[:3])}) include none of the earlier ones "
            f"({first_few(before.nodes[:3])}), so every cluster is new."
        )
    dataset = with_same_sides(before, dataset, earlier)
    canonical = CanonicalOrder(data, dataset)
    if canonical.dataset is not dataset:
        earlier = earlier_positions(before, canonical.dataset)
    family = bind(canonical.dataset, old.model)
    if update.fixed or (update.request.is_free and not old.is_optimum):
        found = _with_old_clusters(old, family, earlier, update)
    else:
        found, drift = _searched(old, family, earlier, update)
        found = with_drift(with_lasting_numbers(old, found, earlier), drift)
    return in_users_order(found, canonical, dataset)


def _searched(
    old: Solution, family: Family, earlier: np.ndarray, update: Update
) -> tuple[Solution, np.ndarray]:
    """The old partition, refined if little changed or else searched anew, and the drift left."""
    request, start = update.request, _start(old, family, earlier)
    changed, present = changed_links(old.dataset, family.dataset, earlier)
    is_slight = changed.sum() <= _REFINED_UP_TO * present.sum() > 0
    if not is_slight or request.n_clusters is not None or request.effort == "thorough":
        init = read_labels(start, family.dataset)
        found, drift = family.search(request._replace(init=init), update.runtime), 0.0 * start
    else:
        drift = drifted(old, earlier, start, changed, present)
        loose = drift > update.drift_limit
        drift[loose] = 0
        found = family.refine(Change(start, loose | (changed > 0), loose), request, update.runtime)
    return Solution.of(family, found, request.is_free), drift


def _start(old: Solution, family: Family, earlier: np.ndarray) -> np.ndarray:
    """The old clusters, numbered from 0. New nodes start together, where a new group can form."""
    labels = old.table_partition.labels[earlier].astype(np.int64)
    if (fresh := np.flatnonzero(earlier == NEW)).size:
        labels[fresh] = old.n_clusters + family.group_new_nodes(fresh)
    return (np.cumsum(np.bincount(labels) > 0) - 1)[labels]


def _with_old_clusters(
    old: Solution, family: Family, earlier: np.ndarray, update: Update
) -> Solution:
    """No cluster splits or merges, and if the update is `fixed`, no old node moves."""
    numbers, fresh = old.node_numbers[earlier].astype(np.int64), earlier == NEW
    first_new, n_notes = int(old.numbers.max()) + 1, len(family.notes)
    if fresh.any():
        # A free search shows which new nodes belong together, and with which old ones.
        free, _ = _searched(old, family, earlier, update)
        del family.notes[n_notes:]  # They describe that search, and not this result.
        homes, found = first_new + np.arange(free.n_clusters), flows(old, free, earlier)
        kin, firsts = np.unique(found.after[found.kin], return_index=True)
        homes[kin] = found.before[found.kin][firsts]
        numbers[fresh] = homes[free.labels[fresh]]
    numbers, labels = np.unique(numbers, return_inverse=True)
    if (movable := fresh | (not update.fixed)).any():
        labels = family.settle(labels, movable, update.runtime.rng)
    if not update.fixed:
        family.notes.append(_LEVEL_NOTE)
    result = Solution.from_labels(family, labels, old.is_optimum)
    of_leaves = np.empty(result.n_clusters, np.int64)
    of_leaves[result.labels] = np.where(numbers < first_new, numbers, NEW)[labels]
    # These clusters were not searched, so the next free update must search them all.
    return with_drift(with_fresh_numbers(old, result, of_leaves), np.ones(labels.size))
