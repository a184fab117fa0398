"""One colour for each cluster, the same in every picture."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from greednet.result.palette import GREY, distinct_colors, tree_palette

if TYPE_CHECKING:
    from greednet.result.solution import Solution


def hex_colors(rows: np.ndarray) -> list[str]:
    channels = np.rint(255 * rows).astype(int)
    return ["#{:02x}{:02x}{:02x}".format(*color) for color in channels.tolist()]


def leaf_colors(result: Solution) -> np.ndarray:
    """RGB rows, by label."""
    sizes = colored_sizes(result)
    if (source := result.sampled_from) is None:
        return tree_palette(result.tree.linkage()[:, :2].astype(int), sizes)
    # A consensus gives a group that it shares with its source the same number.
    taken = leaf_colors(source)
    by_number = dict(zip(source.numbers.tolist(), taken, strict=True))
    colors = np.array([by_number.get(number, GREY) for number in result.numbers.tolist()])
    new = ~np.isin(result.numbers, source.numbers) & (sizes > 0)
    colors[new] = distinct_colors(int(new.sum()), np.unique(taken, axis=0))
    return colors


def colored_sizes(result: Solution) -> np.ndarray:
    """The sizes by which clusters claim their colours. Isolated nodes do not count."""
    return result.partition.sum_values(~result.isolated)


def branch_colors(linkage: np.ndarray, sizes: np.ndarray, colors: np.ndarray) -> np.ndarray:
    """The leaves' `colors`, and then for each merge that of its larger child."""
    masses, leaves = sizes.tolist(), list(range(sizes.size))
    for left, right in linkage[:, :2].astype(int).tolist():
        leaves.append(leaves[left if masses[left] >= masses[right] else right])
        masses.append(masses[left] + masses[right])
    return colors[leaves]
