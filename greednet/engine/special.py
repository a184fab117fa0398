"""Logarithms and log-gamma differences without branches or library calls, so loops vectorise."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .jit import inline, kernel

_LOG_2 = math.log(2.0)


@intrinsic
def _to_bits(typing: Any, value: Any) -> Any:
    return types.int64(types.float64), lambda c, b, s, values: b.bitcast(values[0], ir.IntType(64))


@intrinsic
def _from_bits(typing: Any, bits: Any) -> Any:
    return types.float64(types.int64), lambda c, b, s, values: b.bitcast(values[0], ir.DoubleType())


@inline
def log_ratio(above: float, below: float) -> float:
    """log(above / below) for positive numbers, to full precision even when they are close."""
    # Scaling by a power of two leaves |s| < 0.21 in 2 atanh(s), whose series is then short.
    power = (_to_bits(above) - _to_bits(below) + (1 << 51)) >> 52
    scaled = _from_bits(_to_bits(below) + (power << 52))
    s = (above - scaled) / (above + scaled)
    z = s * s
    w = z * z
    even = 2 + w * (2 / 5 + w * (2 / 9 + w * (2 / 13 + w * (2 / 17 + w * (2 / 21)))))
    odd = 2 / 3 + w * (2 / 7 + w * (2 / 11 + w * (2 / 15 + w * (2 / 19))))
    return s * (even + z * odd) + float(np.int32(power)) * _LOG_2


@inline
def _stirling_tail(y: float) -> float:
    r = 1.0 / y
    z = r * r
    return r * (
        1 / 12 - z * (1 / 360 - z * (1 / 1260 - z * (1 / 1680 - z * (1 / 1188 - z * 691 / 360360))))
    )


@inline
def _eight_rising(x: float) -> float:
    u = x * (x + 7.0)
    return u * (u + 6.0) * (u + 10.0) * (u + 12.0)


@inline
def log_rising(x: float, steps: float) -> float:
    """log Γ(x + steps) − log Γ(x), by Stirling's series eight steps up."""
    low, high = x + 8.0, x + steps + 8.0
    stirling = (low - 0.5) * log_ratio(high, low) + steps * (log_ratio(high, 1.0) - 1.0)
    shift = log_ratio(_eight_rising(x + steps), _eight_rising(x))
    return stirling + _stirling_tail(high) - _stirling_tail(low) - shift


@kernel
def rising(x: float, steps: float) -> float:
    """`log_rising` as a call, for use outside vector loops."""
    return log_rising(x, steps)


@inline
def tabled_rising(table: np.ndarray, x: float, steps: int) -> float:
    """`rising(x, steps)`, from a table of its first values."""
    if np.uint64(steps) < np.uint64(table.size):
        return table[np.uint64(steps)]
    return rising(x, float(steps))
