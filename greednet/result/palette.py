"""Colours for the branches of a tree, such that the large ones are easily told apart.

From the root down, the larger child of each branch keeps its colour, and the smaller takes a new
one. So a colour depends only on the tree above it, and every cut has the colours of the whole.
Distances between colours are those of Björn Ottosson's Oklab space.
"""

import numpy as np

GREY = np.array([0.68, 0.68, 0.7])
# A branch with less than this share of the nodes gets a muted colour, and leaves the strong ones.
_SMALL = 0.01
# If the two main branches each have this share, one has cool colours and the other warm ones.
_MAIN = 0.25
# Neighbours in leaf order differ by this much in lightness, which colour-blind readers see too.
_LIGHTNESS_STEP = 0.075
_GOLDEN_ANGLE = 137.508

_OKLAB_TO_CONES = np.array(
    [[1, 0.39633778, 0.21580376], [1, -0.10556135, -0.06385417], [1, -0.08948418, -1.29148555]]
)
_CONES_TO_RGB = np.array(
    [
        [4.07674166, -3.30771159, 0.23096993],
        [-1.26843800, 2.60975740, -0.34131940],
        [-0.00419609, -0.70341861, 1.70761470],
    ]
)


def _from_oklch(lightness: np.ndarray, chroma: float, hues: np.ndarray) -> np.ndarray:
    """sRGB rows, with the chroma lowered where a screen cannot show it. Hues are in degrees."""
    angles, chromas = np.radians(hues), np.full(hues.size, chroma)
    while True:
        lab = np.column_stack([lightness, chromas * np.cos(angles), chromas * np.sin(angles)])
        linear = (lab @ _OKLAB_TO_CONES.T) ** 3 @ _CONES_TO_RGB.T
        outside = ((linear < 0) | (linear > 1)).any(axis=1)
        if not outside.any():
            return np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
        chromas[outside] *= 0.95


def _linear(colors: np.ndarray) -> np.ndarray:
    return np.where(colors < 0.04045, colors / 12.92, ((colors + 0.055) / 1.055) ** 2.4)


def oklab(colors: np.ndarray) -> np.ndarray:
    cones = np.cbrt(_linear(colors) @ np.linalg.inv(_CONES_TO_RGB).T)
    return cones @ np.linalg.inv(_OKLAB_TO_CONES).T


def _lightness(colors: np.ndarray) -> np.ndarray:
    """As in a grey print."""
    return np.cbrt(_linear(colors) @ [0.2126, 0.7152, 0.0722])


def _strong_colors() -> np.ndarray:
    """A blue, an orange, and then a grid. Yellows are lighter, or they would read as mud."""
    grid = np.meshgrid([0.45, 0.53, 0.61, 0.69, 0.76], np.arange(0, 360, 15))
    shades, hues = np.reshape(grid, (2, -1))
    shades += 0.09 * np.exp(-(((hues - 95) / 35) ** 2))
    return _from_oklch(np.r_[0.56, 0.74, shades], 0.15, np.r_[252, 58, hues])


_STRONG = _strong_colors()
_STRONG_LAB = oklab(_STRONG)


def _crowding(color: np.ndarray) -> np.ndarray:
    """How much a colour in use speaks against each strong one."""
    return 1 / (np.linalg.norm(_STRONG_LAB - oklab(color), axis=1) + 0.01) ** 6


def distinct_colors(count: int, taken: np.ndarray | None = None) -> np.ndarray:
    """RGB rows, each as unlike those before it, and those `taken`, as can be."""
    crowding = np.zeros(len(_STRONG)) + sum(map(_crowding, [] if taken is None else taken))
    colors = np.empty((count, 3))
    for at in range(count):
        colors[at] = _STRONG[crowding.argmin()]
        crowding += _crowding(colors[at])
    return colors


def tree_palette(merges: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """RGB rows for the leaves of a tree. Those of size 0 are grey.

    `merges` holds the left and the right child of each merge, as a linkage numbers them.
    """
    children, masses = merges.tolist(), sizes.tolist()
    ends = [(leaf, leaf) for leaf in range(sizes.size)]
    for left, right in children:
        masses.append(masses[left] + masses[right])
        ends.append((ends[left][0], ends[right][1]))
    # The table has the strong colours, grey, and three shades of a muted hue for each merge.
    hues = np.repeat(_GOLDEN_ANGLE * np.arange(min(len(children), 200)), 3)
    muted = _from_oklch(np.resize([0.8, 0.69, 0.58, 0.69, 0.8, 0.58], hues.size), 0.065, hues)
    table, grey = np.vstack([_STRONG, GREY, muted]), len(_STRONG)
    shades = _lightness(table).tolist()
    warm = np.linalg.norm(_STRONG[:, None] - _STRONG[:2], axis=2).argmin(1) == 1
    chosen, n_muted, has_halves = [0] * len(masses), 0, False
    # The present level: the size under each strong colour, and the colour at each branch's ends.
    in_use, at_leaf = {0: masses[-1]}, {0: 0, sizes.size - 1: 0}
    crowding = {0: _crowding(table[0])}
    for merge, (left, right) in reversed(list(enumerate(children))):
        large, small = (left, right) if masses[left] >= masses[right] else (right, left)
        kept = chosen[large] = chosen[sizes.size + merge]
        beside = at_leaf.get(ends[left][0] - 1 if small == left else ends[right][1] + 1, kept)
        neighbours = shades[kept], shades[beside]
        if masses[small] == 0:
            new = grey
        elif masses[small] < _SMALL * masses[-1]:
            first = grey + 1 + 3 * n_muted % len(muted)
            unlike = (x for x in range(first, first + 3) if _differs(shades[x], neighbours))
            new, n_muted = next(unlike, first), n_muted + 1
        else:
            in_use[kept] -= masses[small]
            if len(in_use) == 1:
                new, has_halves = 1, masses[small] >= _MAIN * masses[-1]
            else:
                costs = np.sum([size * crowding[color] for color, size in in_use.items()], 0)
                barred = ~np.array([_differs(shade, neighbours) for shade in shades[:grey]])
                barred |= has_halves & (warm != warm[kept])
                new = int(np.lexsort((costs, barred))[0])
            in_use[new] = in_use.get(new, 0) + masses[small]
            crowding[new] = _crowding(table[new])
        chosen[small] = new
        at_leaf.update({leaf: chosen[child] for child in (left, right) for leaf in ends[child]})
    return table[chosen[: sizes.size]]


def _differs(shade: float, others: tuple[float, float]) -> bool:
    return min(abs(shade - others[0]), abs(shade - others[1])) >= _LIGHTNESS_STEP
