"""Validation of the generators' arguments."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def as_numbers(name: str, values: ArrayLike) -> np.ndarray:
    """`values` as floats that are finite and not negative."""
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise TypeError(
            f"{name} must be a list or dense array of numbers, with rows of one length"
        ) from error
    wrong = ~np.isfinite(numbers) | (numbers < 0)
    if wrong.any():
        raise ValueError(f"{name} must be finite and 0 or more, but holds {numbers[wrong][0]}")
    return numbers


def as_counts(name: str, values: ArrayLike) -> np.ndarray:
    numbers = as_numbers(name, values)
    wrong = (numbers % 1 != 0) | (numbers > 2**53)
    if wrong.any():
        raise ValueError(f"{name} must be whole numbers up to 2**53, but holds {numbers[wrong][0]}")
    return numbers.astype(np.int64)


def as_sizes(name: str, values: ArrayLike) -> np.ndarray:
    sizes = as_counts(name, values)
    if sizes.ndim != 1 or sizes.size == 0 or not sizes.all():
        raise ValueError(f"{name} must list the size of each group, 1 or more, as in [50, 30]")
    return sizes


def as_blocks(name: str, values: ArrayLike, shape: tuple[int, int], symmetric: bool) -> np.ndarray:
    """One number for each pair of groups."""
    blocks = as_numbers(name, values)
    if blocks.shape != shape:
        raise ValueError(
            f"{name} must have one entry for each pair of groups: shape {shape}, not {blocks.shape}"
        )
    if symmetric and not np.allclose(blocks, blocks.T, rtol=1e-9, atol=0):
        raise ValueError(
            f"{name} must be symmetric for an undirected graph; for a directed one, "
            "pass directed=True"
        )
    return blocks


def as_probabilities(values: ArrayLike, shape: tuple[int, int], symmetric: bool) -> np.ndarray:
    blocks = as_blocks("probabilities", values, shape, symmetric)
    if blocks.max() > 1:
        raise ValueError(
            f"probabilities must be at most 1, but holds {blocks.max()}; "
            "make_dcsbm takes mean counts of any size"
        )
    return blocks


def as_propensities(name: str, values: ArrayLike | None, labels: np.ndarray) -> np.ndarray | None:
    """One weight for each node, with some weight in every group."""
    if values is None:
        return None
    weights = as_numbers(name, values)
    if weights.shape != labels.shape:
        raise ValueError(
            f"{name} must have one number for each node: shape {labels.shape}, not {weights.shape}"
        )
    totals = np.bincount(labels, weights)
    if not totals.all():
        raise ValueError(
            f"{name} is 0 for every node of group {totals.argmin()}; "
            "to leave a group without edges, set its rates to 0"
        )
    if not np.isfinite(totals).all():
        raise ValueError(f"{name} is too large to add up; only ratios matter, so scale it down")
    return weights
