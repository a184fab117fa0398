"""Arrays as JSON that compresses well."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array


def numbers(values: np.ndarray, digits: int = 4) -> list[Any]:
    """Whole numbers exactly, and others to so many significant digits."""
    if (values % 1 == 0).all() and np.abs(values).max(initial=0) < 2**62:
        return values.astype(np.int64).tolist()
    return [float(f"{value:.{digits}g}") for value in values.tolist()]


def sparse_rows(matrix: csr_array, digits: int = 4) -> dict[str, Any]:
    """A matrix with sorted indices. Each index is given as its step from the one before."""
    return {
        "starts": matrix.indptr.tolist(),
        "steps": np.diff(matrix.indices, prepend=0).tolist(),
        "values": numbers(matrix.data, digits),
    }
