"""The layout inside each group of a large graph: t-SNE, with the edges as the affinities.

See Böhm, Berens and Kobak, "Attraction-repulsion spectrum in neighbor embeddings" (2022). Unlike
springs, it pulls apart the denser parts of a group, so two fused groups look like two.
"""

import numpy as np
from scipy.sparse import csr_array

from greednet.plot.layout.geometry import MARGIN, Layout, mean_by, part_nodes, sum_by
from greednet.plot.layout.kernels import attract, repel

# Rounds, and the factor on the attraction. A strong one at first sorts out the coarse structure.
_PHASES = ((100, 6.0), (150, 3.0))
_SMALL = 200
# The pairs of nodes that repel each other in one round, and the bounds of that for each node.
_PAIRS, _PAIRS_EACH = 2_000_000, (24, 400)


def embed_groups(
    edges: csr_array,
    labels: np.ndarray,
    centres: np.ndarray,
    radii: np.ndarray,
    rng: np.random.Generator,
) -> Layout:
    """Each group fills the disc about its centre, turned so that nodes face their outer links."""
    sizes, pairs = np.bincount(labels), edges.tocoo()
    inside = labels[pairs.row] == labels[pairs.col]
    degrees = np.maximum(edges.sum(1), 1e-300)
    headings = np.exp(1j * np.angle(centres[labels[pairs.col]] - centres[labels[pairs.row]]))
    pulls = sum_by(pairs.row, headings * pairs.data * ~inside, labels.size) / degrees

    order = np.lexsort((rng.random(labels.size), labels))
    places = order.argsort()
    rows, columns = places[pairs.row[inside]], places[pairs.col[inside]]
    shares = csr_array(
        (pairs.data[inside] / degrees[pairs.row[inside]], (rows, columns)), edges.shape
    )
    start = pulls + 0.2 * (rng.normal(size=labels.size) + 1j * rng.normal(size=labels.size))
    points = _tsne(csr_array(shares + shares.T) / 2, sizes, 0.1 * start[order])[places]

    reach = radii - MARGIN
    points = _facing(_fill_discs(points, labels), labels, pulls) * reach[labels]
    homes = centres[labels]
    for _ in range(int(np.clip(200_000 // labels.size, 2, 30))):
        points = part_nodes(points + homes) - homes
        points *= np.minimum(reach[labels] / np.maximum(np.abs(points), 1e-9), 1)
    return Layout(points + homes, centres, radii)


def _tsne(affinities: csr_array, sizes: np.ndarray, start: np.ndarray) -> np.ndarray:
    """Nodes come group by group, and each group is embedded on its own."""
    points = np.array([start.real, start.imag], np.float32)
    pulls, pushes, moves = np.zeros((3, *points.shape), np.float32)
    starts, most = np.append(0, np.cumsum(sizes)), int(np.clip(_PAIRS // start.size, *_PAIRS_EACH))
    indptr, indices = affinities.indptr.astype(np.int64), affinities.indices.astype(np.int32)
    # A hub's pull adds up over its edges, and it would overshoot with the step of a leaf.
    steps = (1 / np.maximum(affinities.sum(1), 1)).astype(np.float32)
    # A small group would shrink to a line under the full attraction.
    easing = np.repeat(np.minimum(sizes / _SMALL, 1), sizes).astype(np.float32)
    for rounds, strength in _PHASES:
        for turn in range(rounds):
            attract(points[0], points[1], indptr, indices, affinities.data, pulls)
            repel(points[0], points[1], starts, most, turn, pushes)
            moves = 0.8 * moves + steps * (pulls + pushes / (strength * easing))
            points += moves
    return points[0].astype(float) + 1j * points[1]


def _fill_discs(points: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Each group in the unit disc. Distances from its middle go part of the way to an even spread,
    or a few outliers would squeeze the rest."""
    sizes = np.bincount(labels)
    points = points - mean_by(labels, points)[labels]
    lengths, firsts = np.abs(points), np.cumsum(sizes) - sizes
    order = np.lexsort((lengths, labels))
    even = np.sqrt((order.argsort() - firsts[labels] + 1) / sizes[labels])
    most = lengths[order[firsts + (0.9 * sizes).astype(int)]][labels]
    kept = np.minimum(0.92 * lengths / np.maximum(most, 1e-9), 1)
    return (0.7 * kept + 0.3 * even) * np.exp(1j * np.angle(points))


def _facing(points: np.ndarray, labels: np.ndarray, pulls: np.ndarray) -> np.ndarray:
    """Turn each group, and mirror it if that is better, to agree most with the `pulls`."""
    plain, mirrored = (mean_by(labels, pulls * each)[labels] for each in (points.conj(), points))
    return np.where(
        np.abs(plain) >= np.abs(mirrored),
        points * np.exp(1j * np.angle(plain)),
        points.conj() * np.exp(1j * np.angle(mirrored)),
    )
