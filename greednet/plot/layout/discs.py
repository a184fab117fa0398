"""Places for the groups of a large graph: a disc each, with related groups side by side."""

import numpy as np

from greednet.plot.layout.geometry import MARGIN, part_discs

# Two sets of discs are tried in 12 by 12 turns, or fewer beyond this many pairs of discs.
_MANY_PAIRS = 1500
_PACKING_ROUNDS = 60


def place_discs(
    sizes: np.ndarray, links: np.ndarray, merges: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Centres and radii. Discs are joined in the order of `merges`, and then packed closer."""
    radii, count = np.sqrt(sizes - 1) + MARGIN, sizes.size
    spaced = 1.06 * radii + 0.1 * radii.mean()
    centres, joined = np.zeros(count, complex), {at: np.array([at]) for at in range(count)}
    for at, (left, right) in enumerate(merges.tolist()):
        one, other = joined.pop(left), joined.pop(right)
        _join(centres, spaced, one, other, links[np.ix_(one, other)])
        joined[count + at] = np.concatenate([one, other])
    centres *= np.exp(-0.5j * np.angle((radii**2 * centres**2).sum()))
    for _ in range(_PACKING_ROUNDS):
        # The pull is weaker from the sides, as a figure is wider than tall.
        centres = part_discs(0.99 * centres.real + 0.985j * centres.imag, spaced, 3)
    return part_discs(centres, spaced, 200), radii


def _join(
    centres: np.ndarray,
    radii: np.ndarray,
    one: np.ndarray,
    other: np.ndarray,
    links: np.ndarray,
) -> None:
    """Slide two sets of discs together, turned to make the whole compact and its links short."""
    turns = np.exp(2j * np.pi * np.linspace(0, 1, 12 if links.size < _MANY_PAIRS else 4, False))
    first, second = (
        centres[group] * (turns[:, None] if group.size > 1 else np.ones((1, 1)))
        for group in (one, other)
    )
    apart = first[:, None, :, None] - second[None, :, None, :]
    slack = (radii[one, None] + radii[other]) ** 2 - apart.imag**2
    # Sets that would slide past each other stop with their centres together.
    shifts = np.where(slack > 0, apart.real + np.sqrt(np.abs(slack)), 0).max(axis=(2, 3))
    areas = np.outer(radii[one], radii[other]) ** 2
    weights = areas / areas.sum() + 0.5 * links / (links.sum() or 1)
    costs = (weights * np.abs(apart - shifts[:, :, None, None]) ** 2).sum(axis=(2, 3))
    best = np.unravel_index(costs.argmin(), costs.shape)
    centres[one], centres[other] = first[best[0]], second[best[1]] + shifts[best]
    both = np.concatenate([one, other])
    centres[both] -= np.average(centres[both], weights=radii[both] ** 2)
