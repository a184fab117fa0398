"""Checking the numbers on edges and in cells."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from greednet.core.dataset import AMOUNTS, MAX_TOTAL_COUNT
from greednet.data.objects import is_missing

WEIGHT_MODELS = ("counts", "ranks", "lognormal", "normal")
# Those that keep each edge's weight apart from the count of edges.
PER_EDGE_MODELS = ("ranks", "lognormal", "normal")
# Those that need no weights: without any, each of a pair's edges adds 1 to its weight.
UNWEIGHTED_MODELS = ("counts", "ranks", AMOUNTS)
NUMBER_TYPES = (Real, Decimal, np.bool_)

# Names the edge or cell at a position, for a message.
Describe = Callable[[int], str]


def as_numbers(values: Any, describe: Describe) -> NDArray[Any]:
    """A flat sequence as an array of bools, ints or floats, with NaN for what is missing."""
    try:
        array = np.asarray(values)
        if array.ndim == 1 and array.dtype.kind in "biuf":
            return array
    except ValueError:  # Some values are sequences; the loop names the first.
        pass
    numbers = np.empty(len(values))
    for position, value in enumerate(values):
        if is_missing(value):
            numbers[position] = np.nan
        elif isinstance(value, NUMBER_TYPES):
            numbers[position] = _as_float(value)
        else:
            raise ValueError(
                f"{describe(position)} has the value {value!r}, which is not a real number; "
                "convert the values to int or float"
            )
    return numbers


def _as_float(value: Any) -> float:
    try:
        return float(value)
    except OverflowError:
        return np.inf


def check_total(values: NDArray[Any]) -> None:
    """Refuse counts whose sums could overflow."""
    with np.errstate(over="ignore"):
        total = values.sum(dtype=np.float64)
    if total > MAX_TOTAL_COUNT:
        raise ValueError(
            f"the counts add up to {total:.3g}, above the limit of {MAX_TOTAL_COUNT:.3g}; "
            'read them with weight_model="ranks", which takes weights of any size'
        )


def checked_values(values: NDArray[Any], weight_model: str, describe: Describe) -> NDArray[Any]:
    """`values` as int64 counts or float64 weights, or an error that names the first bad one.

    The result may be `values` itself.
    """

    def refuse(bad: NDArray[np.bool_], fault: str) -> None:
        if bad.any():
            position = int(bad.argmax())
            raise ValueError(f"{describe(position)} {fault.format(values[position])}")

    is_float = values.dtype.kind == "f"
    if is_float and not np.isfinite(values).all():
        refuse(
            np.isnan(values),
            "is missing its value; give it a number, or remove the edge (0 in a matrix)",
        )
        refuse(np.isinf(values), "has the infinite value {}; give it a finite one")
    if weight_model != "normal" and values.min(initial=0) < 0:
        way_out = 'signed weights need weight_model="normal"'
        if weight_model == AMOUNTS:
            way_out = (
                "communities need weights of 0 or more: drop the negative edges, pass "
                'weight=None, or use a block model, fit with weight_model="normal"'
            )
        refuse(values < 0, "has the negative value {}; " + way_out)
    if weight_model != "counts":
        return values.astype(np.float64, copy=False)
    check_total(values)
    counts = values.astype(np.int64, copy=False)
    if is_float:
        refuse(
            counts != values,
            "has the fractional value {}, and counts are whole numbers; pass "
            'weight_model="ranks" for weights of any scale, or weight_model="lognormal" or '
            '"normal" to model their values',
        )
    return counts
