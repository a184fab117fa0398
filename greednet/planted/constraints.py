"""Meeting the user's `n_clusters` or `max_size`."""

from functools import partial

import numpy as np

from greednet.core.errors import Message, Option
from greednet.core.family import Outcome, Request, single_outcome
from greednet.core.partition import is_tiny
from greednet.planted.division import by_structure, capped_parts, cut_largest, divided, filled_up
from greednet.planted.optimiser import Communities, Optimiser, by_value
from greednet.planted.search import completed
from greednet.planted.trees import Core


def with_max_size(whole: Optimiser, outcome: Outcome, request: Request) -> Outcome:
    """Divide the communities that are too large, by their structure while they have any."""
    cap, sizes = request.max_size, np.bincount(outcome.labels)
    assert cap is not None
    n_large, chosen = np.count_nonzero(sizes > cap), sizes > cap
    while chosen.any():
        before = sizes[outcome.labels]
        outcome = divided(whole, outcome, chosen, partial(by_structure, min_size=request.min_size))
        sizes = np.bincount(outcome.labels)
        # A community that comes out of its search at the same size has no structure.
        chosen = (sizes > cap) & (np.bincount(outcome.labels, sizes[outcome.labels] < before) > 0)
    n_forced = np.count_nonzero(sizes > cap)
    outcome = divided(
        whole, outcome, sizes > cap, lambda _, matrix: capped_parts(matrix, cap, whole.sweeper.rng)
    )
    if not n_large:
        return outcome
    how = " along their own structure."
    if n_forced:
        how = (
            f". Of the groups on the way, {n_forced:,} had no structure inside, and were cut into "
            "connected parts with few edges between them; those borders mean little."
        )
    note = Message(
        "To meet ",
        Option("max_size", cap),
        f", {n_large:,} of the communities had to be divided{how}",
    )
    return outcome._replace(notes=(*outcome.notes, note))


def with_count(core: Core, best: Communities, request: Request) -> Outcome:
    """Exactly `n_clusters` communities, from the first partition that has enough real ones."""
    whole, count, min_size = core.whole, request.n_clusters, request.min_size
    tiny = _tiny_components(core, best)
    n_tiny = np.unique(best.labels[core.places[tiny]]).size
    # A number well below that of all the communities is meant for the main part of the graph.
    is_for_all = count >= best.n_communities - n_tiny / 2 and min_size == 1
    if is_for_all or count > np.count_nonzero(~tiny):
        tiny[:], n_tiny = False, 0
    found = completed(core.optimiser, best, request.effort, count + n_tiny)

    def n_counted(labels: np.ndarray) -> int:
        return np.unique(labels[~tiny]).size

    notes = found.notes if found.is_faint else ()
    for start in found.communities, found.optimum:
        labels = core.folded(start.labels[core.places], min_size)
        if n_counted(labels) >= count:
            labels = _reduced(core, _absorbed(labels, tiny), count)
            if not found.is_faint:
                labels = _settled(core, labels, count, min_size)
            break
    else:
        labels, n_forced = _subdivided(core, labels, tiny, request)
        if n_forced:
            forced = f", {n_forced:,} of the borders were drawn where there is no structure."
            notes = (*notes, Message("To meet ", Option("n_clusters", count), forced))
    return single_outcome(*core.nest(filled_up(whole, labels, min_size)))._replace(notes=notes)


def _tiny_components(core: Core, best: Communities) -> np.ndarray:
    """The nodes of the communities that are whole components, and far smaller than the rest."""
    labels = best.labels[core.places]
    sizes = np.bincount(labels)
    is_apart = best.quotient.ends == best.quotient.starts
    return is_tiny(sizes, is_apart)[labels]


def _absorbed(labels: np.ndarray, tiny: np.ndarray) -> np.ndarray:
    """`labels` from 0, with the `tiny` components in the largest community."""
    if tiny.any():
        labels = np.where(tiny, np.bincount(labels[~tiny]).argmax(), labels)
    return np.unique(labels, return_inverse=True)[1]


def _reduced(core: Core, labels: np.ndarray, count: int) -> np.ndarray:
    """`labels` merged along their α-path."""
    if labels.max() < count:
        return labels
    labels, _, tree = core.nest(labels)
    return tree.after(tree.n_leaves - count)[0][labels]


def _settled(core: Core, labels: np.ndarray, count: int, min_size: int) -> np.ndarray:
    """`labels` after the moves that gain and leave no community empty."""
    optimiser = core.optimiser
    start = optimiser.found(labels[core.roots])
    rules = optimiser.rules._replace(keep_count=True, dense_only=False, min_size=float(min_size))
    moved = optimiser.moved(start.labels, start.sums, rules)
    moved = optimiser.found(_reduced(core, moved.labels[core.places], count)[core.roots])
    return max(start, moved, key=by_value).labels[core.places]


def _subdivided(
    core: Core, labels: np.ndarray, tiny: np.ndarray, request: Request
) -> tuple[np.ndarray, int]:
    """`n_clusters` communities from fewer, and how many of them no structure bears out."""
    whole, count = core.whole, request.n_clusters
    method = partial(by_structure, min_size=request.min_size)
    finer = single_outcome(*core.nest(labels))
    while True:
        outcome, chosen = finer, np.bincount(finer.labels, ~tiny) > 0
        finer = divided(whole, outcome, chosen, method)
        surplus = finer.tree.n_leaves - np.count_nonzero(~chosen) - count
        if surplus >= 0:
            return _absorbed(finer.tree.after(surplus)[0][finer.labels], tiny), 0
        if finer is outcome:
            return _absorbed(cut_largest(whole, outcome.labels, chosen, -surplus), tiny), -surplus
