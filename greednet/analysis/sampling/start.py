"""Where the chains start: the result, with any faint division of its large groups brought out.

A faint division has a lower ICL than the undivided group, so no search reports it. Yet it can be
drawn in so many ways that it holds nearly all the posterior, and a chain would not find it.
"""

import numpy as np
from scipy.sparse import csr_array, hstack
from scipy.special import entr

from greednet.analysis.sampling.kernels.single import flip
from greednet.core.sampling import Guide, Start, Target

# Chains divide smaller groups by themselves, and chip off smaller shares of a group.
_LEAST_SIZE, _LEAST_SHARE = 60, 0.125
# Groups are tried from the largest. More trials find more, and each costs some sweeps of a group.
_MOST_FAILURES, _MOST_TRIALS = 3, 40
_POWER_STEPS = 80
# A trial's Gibbs sweeps come in four spells: to settle, to look, to forget, and to look again.
_SPELL = 20
# At 1, a division of noise fades no faster than it drifts. A real one survives a little warmth.
_TEMPERATURE = 1.02
# A division is kept if the two looks share this much of the labels' variance. Noise shares none.
_LASTING = 0.25


def find_start(target: Target, labels: np.ndarray, rng: np.random.Generator) -> Start:
    """`labels`, with those groups divided whose division lasts under Gibbs sweeps."""
    start, whole = target.start(labels), list[int]()
    for _ in range(_MOST_TRIALS if target.guide.neighbours.size else 0):
        sizes = np.bincount(start.labels)
        sizes[whole] = 0
        group = int(sizes.argmax())
        if sizes[group] < _LEAST_SIZE or len(whole) == _MOST_FAILURES:
            break
        leaving, entropy = _divide(target, start, np.flatnonzero(start.labels == group), rng)
        if leaving.size:
            labels = start.labels.copy()
            labels[leaving] = sizes.size
            divided = target.start(labels)
            if divided.icl + entropy > start.icl:
                start = divided
                continue
        whole.append(group)
    return start


def _divide(
    target: Target, start: Start, members: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, float]:
    """One part of a lasting division, if any, and a bound on the log of the ways to draw it."""
    model, first, room = target.load(start, on_trial=True)
    side, nobody = target.guide.sides[members[0]], (members[:0], 0.0)
    slots = int(model.labels[members[0]]), int(first[side] + room[side] - 1)
    half = members[_halves(target.guide, members, rng)]
    flip(model, half, *slots, np.full(half.size, -np.inf))
    looks = np.zeros((4, members.size))
    for sweep in range(4 * _SPELL):
        flip(model, members, *slots, rng.logistic(0, _TEMPERATURE, members.size))
        moved = model.labels[members] == slots[1]
        if not _LEAST_SHARE <= moved.mean() <= 1 - _LEAST_SHARE:
            return nobody
        looks[sweep // _SPELL] += moved
    looks /= _SPELL
    shares = looks[1:].mean(axis=0)
    if np.cov(looks[1], looks[3])[0, 1] < _LASTING * shares.mean() * (1 - shares.mean()):
        return nobody
    return members[moved], float((entr(shares) + entr(1 - shares)).sum())


def _halves(guide: Guide, members: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The signs of the leading direction in which the members' links differ, beyond degree."""
    channels = []
    for own in guide.starts.view(np.int64):
        lengths = own[members + 1] - own[members]
        ends = np.append(0, lengths.cumsum())
        columns = guide.neighbours[
            np.repeat(own[members] - ends[:-1], lengths) + np.arange(ends[-1])
        ]
        shape = members.size, guide.sides.size
        channels.append(csr_array((np.ones(ends[-1], np.float32), columns, ends), shape))
    links = hstack(channels, "csr") if guide.two_steps else channels[0][:, members]
    rows, columns = links.sum(axis=1), links.sum(axis=0)
    total = max(rows.sum(), 1)
    # Adding the mean degree keeps hubs and dangling trees from taking over.
    row_weights = 1 / (rows + total / rows.size)
    column_weights = 1 / (columns + total / max(int(np.count_nonzero(columns)), 1))
    values, back = rng.standard_normal(members.size, np.float32), links.T
    for _ in range(_POWER_STEPS):
        seen = (back @ values - columns * (rows @ values / total)) * column_weights
        if guide.two_steps:
            values = (links @ seen - rows * (columns @ seen / total)) * row_weights
        else:
            # Staying put in part favours directions in which like links to like.
            values = seen + 0.1 * values
        values /= max(np.abs(values).max(), 1e-30)
    return values > 0
