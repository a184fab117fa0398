"""The inner loops of the two layouts. Positions are rows of (x, y)."""

import numpy as np

from greednet.core.jit import entry


@entry
def relax_pairs(points: np.ndarray, pairs: np.ndarray, distances: np.ndarray, step: float) -> None:
    """Move the nodes of each pair, in turn, towards the distance that they should have."""
    for at in range(distances.size):
        one, other, wanted = pairs[at, 0], pairs[at, 1], distances[at]
        dx, dy = points[one, 0] - points[other, 0], points[one, 1] - points[other, 1]
        length = np.sqrt(dx * dx + dy * dy) + 1e-9
        move = 0.5 * min(step / (wanted * wanted), 1.0) * (length - wanted) / length
        points[one, 0] -= move * dx
        points[one, 1] -= move * dy
        points[other, 0] += move * dx
        points[other, 1] += move * dy


@entry
def count_crossings(lines: np.ndarray) -> int:
    """Among rows of (x0, y0, x1, y1), the pairs that cross. A shared end is no crossing."""
    count = 0
    for at in range(lines.shape[0]):
        x, y = lines[at, 0], lines[at, 1]
        dx, dy = lines[at, 2] - x, lines[at, 3] - y
        for other in range(at):
            ax, ay = lines[other, 0] - x, lines[other, 1] - y
            bx, by = lines[other, 2] - x, lines[other, 3] - y
            sides = (dx * ay - dy * ax) * (dx * by - dy * bx)
            other_sides = (ax * by - ay * bx) * ((ax - dx) * (by - dy) - (ay - dy) * (bx - dx))
            count += (sides < -1e-12) & (other_sides < -1e-12)
    return count


@entry
def attract(
    x: np.ndarray,
    y: np.ndarray,
    indptr: np.ndarray,
    indices: np.ndarray,
    affinities: np.ndarray,
    forces: np.ndarray,
) -> None:
    """Write t-SNE's pull of each node's neighbours into the rows of `forces`."""
    for node in range(x.size):
        fx = fy = 0.0
        for at in range(indptr[node], indptr[node + 1]):
            dx, dy = x[indices[at]] - x[node], y[indices[at]] - y[node]
            pull = affinities[at] / (1 + dx * dx + dy * dy)
            fx += pull * dx
            fy += pull * dy
        forces[0, node], forces[1, node] = fx, fy


@entry
def repel(
    x: np.ndarray, y: np.ndarray, starts: np.ndarray, most: int, turn: int, forces: np.ndarray
) -> None:
    """Write t-SNE's push of each node's group into the rows of `forces`.

    Groups begin at `starts`. Of one with more than `most` members, a run of that many stands for
    all, and each `turn` takes other runs; so the members must be in random order.
    """
    one = np.float32(1)
    for group in range(starts.size - 1):
        begin, size = starts[group], starts[group + 1] - starts[group]
        count, total = min(size, most), np.float64(1e-9)
        for node in range(begin, begin + size):
            first = begin + (turn * 7919 + node * 104729) % (size - count + 1)
            xs, ys = x[first : first + count], y[first : first + count]
            fx = fy = near = np.float32(0)
            for at in range(count):
                dx, dy = x[node] - xs[at], y[node] - ys[at]
                closeness = one / (one + dx * dx + dy * dy)
                near += closeness
                fx += closeness * closeness * dx
                fy += closeness * closeness * dy
            forces[0, node], forces[1, node] = fx, fy
            total += near
        for node in range(begin, begin + size):
            forces[0, node] *= size / total
            forces[1, node] *= size / total
