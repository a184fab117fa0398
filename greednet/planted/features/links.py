"""Links between nodes whose features are alike.

Each joins a node to the most alike of a few random others. That takes linear time, and settles
ties at random. True nearest neighbours would also be too near: they cut any cloud into patches.
"""

import numpy as np
from scipy.sparse import csr_array

from greednet.core.threads import ThreadPool
from greednet.planted.features.directions import Directions, smoothed

_DRAWS = 20
# With this many candidates for each group, nearly every draw has one from the node's own.
_CANDIDATES_PER_GROUP = 4
# Degrees count up to this quantile, so that no link between two hubs outweighs the rest.
_HUBS = 0.95
# A node without edges only has to be placed, so it chooses among many. Its links weigh as much as
# a few edges: enough to outbid the pull of a larger community, and too little to join two.
_PLACING_CANDIDATES, _PLACING_DEGREE = 256, 3.0
# Points have this length and whole coordinates. Their products are then exact in single
# precision, so that no order of summing, and no number of threads, can change a link.
_LENGTH = 512
# Products held at once by a thread.
_BATCH = 1 << 18


def as_points(positions: np.ndarray) -> np.ndarray:
    """Rows whose products are in proportion to the cosines of `positions`."""
    lengths = np.linalg.norm(positions, axis=1, keepdims=True)
    return np.rint(positions * (_LENGTH / np.where(lengths > 0, lengths, 1))).astype(np.float32)


def draw_links(
    directions: Directions, edges: csr_array, degree: float, rng: np.random.Generator
) -> csr_array:
    """Symmetric links, in the unit of `edges`, that add `degree` to the average linked node."""
    if not degree and np.diff(edges.indptr).all():
        return csr_array(edges.shape)
    degrees, points = edges.sum(axis=1), as_points(smoothed(directions.positions, edges))
    is_known = points.any(axis=1)
    linked, lone = (
        np.flatnonzero(is_known & (degrees > 0)),
        np.flatnonzero(is_known & (degrees == 0)),
    )
    links = csr_array(edges.shape)
    if degree and linked.size > 1:
        n_candidates = round(_CANDIDATES_PER_GROUP * directions.n_groups)
        links = _most_alike(points, linked, linked, n_candidates, rng)
        links = links + links.T
        # A link weighs as the product of its ends' degrees, as an edge is expected to. Equal
        # weights would swamp a small community of few edges.
        pulls = np.minimum(degrees, np.quantile(degrees[linked], _HUBS)) + edges.data.mean()
        links.data = np.repeat(pulls, np.diff(links.indptr)) * pulls[links.indices]
        links.data *= degree * linked.size / links.data.sum()
    if lone.size and linked.size:
        placing = _most_alike(points, lone, linked, _PLACING_CANDIDATES, rng)
        links = links + (placing + placing.T) * (max(_PLACING_DEGREE, degree / 4) / _DRAWS)
    return links


def _most_alike(
    points: np.ndarray, nodes: np.ndarray, others: np.ndarray, count: int, rng: np.random.Generator
) -> csr_array:
    """How often each of `others` was a node's best of `count` random candidates."""
    # If the draws shared most of their candidates, they would all give the same link.
    count = min(count, max(others.size // 4, min(others.size, 4)))
    size = min(count, nodes.size)
    n_batches, step = -(-nodes.size // size), max(_BATCH // (size * count), 1)

    def draw(seed: int) -> np.ndarray:
        own = np.random.default_rng(seed)
        order = own.permutation(nodes.size)
        choosers = np.resize(nodes[order], (n_batches, size))
        candidates = np.resize(own.permutation(others), (n_batches, count))
        tie_breaks = own.random((size, count), np.float32) / 2
        chosen = np.empty_like(choosers)
        for start in range(0, n_batches, step):
            one, other = choosers[start : start + step], candidates[start : start + step]
            likeness = points[one] @ points[other].transpose(0, 2, 1)
            likeness += tie_breaks
            places = likeness.argmax(axis=2)
            # A node that was among its own candidates takes the next best.
            itself = np.nonzero(np.take_along_axis(other, places, 1) == one)
            likeness[(*itself, places[itself])] = -np.inf
            places[itself] = likeness[itself].argmax(axis=1)
            chosen[start : start + step] = np.take_along_axis(other, places, 1)
        best = np.empty(nodes.size, np.int32)
        best[order] = chosen.ravel()[: nodes.size]
        return best

    with ThreadPool() as pool:
        targets = np.column_stack(pool.map(draw, rng.integers(2**63, size=_DRAWS).tolist()))
    pairs = np.repeat(nodes.astype(np.int32), _DRAWS), targets.ravel()
    return csr_array((np.ones(targets.size), pairs), (len(points),) * 2)
