"""The layout inside each group of a large graph: t-SNE, with the edges as the affinities.

See Böhm, Berens and Kobak, "Attraction-repulsion spectrum in neighbor embeddings" (2022). Unlike
springs, it pulls apart the denser parts of a group, so two fused groups look like two.
"""

import numpy as np
from scipy.sparse import csr_array

from greednet.plot.layout.geometry import MARGIN, Layout, as_rows, mean_by, part_nodes, sum_by
from greednet.plot.layout.kernels import attract, repel

# The factor on the attraction in each phase. A strong one at first sorts out the coarse structure.
_STRENGTHS = (6.0, 6.0, 4.0, 3.0, 2.5, 2.5, 2.5, 2.5)
# The rounds of a phase. They are fewer in proportion beyond so many nodes, where detail is unseen.
_ROUNDS, _MANY_NODES = 30, 200_000
# A group of fewer nodes has its attraction eased in proportion, so that it fills its disc.
_SMALL = 130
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
    points = _tsne(csr_array(shares + shares.T) / 2, sizes, start[order], rng)[places]

    reach = radii - MARGIN
    points = _facing(_fill_discs(points, labels), labels, pulls) * reach[labels]
    homes = centres[labels]
    for _ in range(int(np.clip(_MANY_NODES // labels.size, 1, _ROUNDS))):
        points = part_nodes(points + homes) - homes
        points *= np.minimum(reach[labels] / np.maximum(np.abs(points), 1e-9), 1)
    return Layout(points + homes, centres, radii)


def _tsne(
    affinities: csr_array, sizes: np.ndarray, start: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Nodes come group by group, and each group is embedded on its own."""
    groups, starts = np.repeat(np.arange(sizes.size), sizes), np.append(0, np.cumsum(sizes))
    most = int(np.clip(_PAIRS // start.size, *_PAIRS_EACH))
    indptr, indices = affinities.indptr.astype(np.int64), affinities.indices.astype(np.int32)
    # A hub's pull adds up over its edges, and it would overshoot with the step of a leaf.
    steps = (1 / np.maximum(affinities.sum(1), 1)).astype(np.float32)
    easing = np.minimum(sizes / _SMALL, 1)[groups].astype(np.float32)
    for strength in _STRENGTHS:
        points = (rng.normal(0, 0.2, (2, start.size)) + as_rows(start).T).astype(np.float32, "C")
        pulls, pushes, moves = np.zeros((3, *points.shape), np.float32)
        for turn in range(int(np.clip(_ROUNDS * _MANY_NODES / start.size, 1, _ROUNDS))):
            attract(points[0], points[1], indptr, indices, affinities.data, pulls)
            repel(points[0], points[1], starts, most, turn, pushes)
            moves = 0.8 * moves + steps * (pulls + pushes / (strength * easing))
            points += moves
        start = points[0].astype(float) + 1j * points[1]
        start -= mean_by(groups, start)[groups]
        # A group without clear parts shrinks towards a point. Spread it out again, and in the
        # last phases pull less on it.
        spreads = mean_by(groups, np.abs(start)).real[groups]
        start /= np.clip(spreads, 1e-30, 1)
        easing[spreads < 0.5] *= 0.75 if strength == _STRENGTHS[-1] else 1
    return start


def _fill_discs(points: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Each group in the unit disc. Distances from its middle go part of the way to an even spread,
    or a few outliers would squeeze the rest."""
    sizes = np.bincount(labels)
    firsts, is_near = np.cumsum(sizes) - sizes, np.ones(labels.size, bool)
    # The middle is found again without the farthest tenth, which may have drifted a long way.
    for _ in range(3):
        points = points - mean_by(labels[is_near], points[is_near])[labels]
        lengths = np.abs(points)
        order = np.lexsort((lengths, labels))
        most = lengths[order[firsts + (0.9 * sizes).astype(int)]][labels]
        is_near = lengths <= most
    even = np.sqrt((order.argsort() - firsts[labels] + 1) / sizes[labels])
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
