"""Checking the numbers on edges and in cells."""

from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from greednet.core.dataset import AMOUNTS, MAX_TOTAL_COUNT
from greednet.core.errors import InputError, Option, Part, Phrase
from greednet.core.options import ReadOptions
from greednet.data.objects import is_missing
from greednet.data.tables.cells import MISSING, parse_number

# The weight models that keep each edge's weight apart from the count of edges.
PER_EDGE_MODELS = ("ranks", "lognormal", "normal")
# Those that need no weights: without any, each of a pair's edges adds 1 to its weight.
UNWEIGHTED_MODELS = ("counts", "ranks", AMOUNTS)
NUMBER_TYPES = (Real, Decimal, np.bool_)
# Two weights are the same if they differ by this share: a few units in a float32's last place.
ROUNDING = 1e-6
# A few units in the last place of a float64 near 1.
_LAST_PLACES = 2e-15
_RANKS, _NORMAL = Option("weight_model", "ranks"), Option("weight_model", "normal")

# Names the edge or cell at a position, for a message.
Describe = Callable[[int], str]


def as_numbers(values: Any, describe: Describe, from_text: bool = False) -> NDArray[Any]:
    """A flat sequence as an array of bools, ints or floats, with NaN for what is missing.

    Numbers written as text are read if the values are `from_text`, or are nothing but text.
    """
    is_objects = isinstance(values, np.ndarray) and values.dtype == object
    with suppress(ValueError):  # Some values are sequences; the loop names the first.
        array = np.asarray(values.tolist() if is_objects else values)
        if array.ndim == 1 and array.dtype.kind in "biuf":
            return array
    from_text = from_text or all(isinstance(value, str) or is_missing(value) for value in values)
    numbers = np.empty(len(values))
    for position, value in enumerate(values):
        number = value
        if from_text and isinstance(value, str):
            text = value.strip()
            number = np.nan if text.casefold() in MISSING else parse_number(text)
        elif is_missing(value):
            number = np.nan
        if not isinstance(number, NUMBER_TYPES):
            raise ValueError(
                f"{describe(position)} has the value {value!r}, which is not a real number; "
                "convert the values to int or float"
            )
        numbers[position] = _as_float(number)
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
        raise InputError(
            f"the counts add up to {total:.3g}, above the limit of {MAX_TOTAL_COUNT:.3g}; read "
            "them with ",
            _RANKS,
            ", which takes weights of any size",
        )


def checked_values(values: NDArray[Any], options: ReadOptions, describe: Describe) -> NDArray[Any]:
    """`values` as int64 counts or float64 weights, or an error that names the first bad one.

    The result may be `values` itself.
    """

    def refuse(bad: NDArray[np.bool_], fault: str, *way_out: Part) -> None:
        if bad.any():
            position = int(bad.argmax())
            raise InputError(f"{describe(position)} {fault.format(values[position])}; ", *way_out)

    is_float = values.dtype.kind == "f"
    # A table of counts takes no other weights.
    block_model = (Option("model", "dclbm"), " with ") if options.needs.form == "counts" else ()
    if is_float and not np.isfinite(values).all():
        way_out = "give it a number, or remove the edge (0 in a matrix)"
        refuse(np.isnan(values), "is missing its value", way_out)
        refuse(np.isinf(values), "has the infinite value {}", "give it a finite one")
    may_be_negative = options.signed or options.weight_kind == "normal"
    lowest = 0 if may_be_negative else values.min(initial=0)
    if lowest < 0 and -lowest <= _LAST_PLACES * min(values.max(), 1):
        values = np.maximum(values, 0)
    elif lowest < 0:
        for_blocks = options.if_models("signed weights need ", *block_model, _NORMAL)
        for_communities = (
            "to let negative weights set their ends apart, pass ",
            Option("signed", True),
            ", or ignore the weights with ",
            Option("weight", None),
            Phrase('; or use a block model, fit with weight_model="normal"'),
        )
        refuse(values < 0, "has the negative value {}", *(for_blocks or for_communities))
    if options.weight_kind != "counts":
        return values.astype(np.float64, copy=False)
    check_total(values)
    counts = (np.rint(values) if is_float else values).astype(np.int64, copy=False)
    if is_float:
        refuse(
            np.abs(counts - values) > np.minimum(_LAST_PLACES * values, ROUNDING),
            "has the fractional value {}, and counts are whole numbers",
            *("pass ", *block_model, _RANKS, " for weights of any scale, or "),
            *(Option("weight_model", "lognormal"), " or ", _NORMAL, " to model their values"),
        )
    return counts
