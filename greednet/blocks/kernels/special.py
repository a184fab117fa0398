"""Logarithms and log-gamma differences without branches, for one number or an `f64x8`."""

import math

import numpy as np

from greednet.blocks.kernels.f64x8 import align, difference
from greednet.core.jit import inline, kernel, unsigned

_LOG_2 = math.log(2.0)


@inline
def log_ratio(above: float, below: float) -> float:
    """log(above / below) for positive numbers, to full precision even when they are close."""
    scaled, power = align(above, below)
    return _log_series((above - scaled) / (above + scaled), power)


@inline
def _log_growth(x: float, steps: float) -> float:
    """log(1 + steps / x), even when x + steps rounds to x."""
    scaled, power = align(x + steps, x)
    return _log_series(difference(steps, difference(scaled, x)) / (x + steps + scaled), power)


@inline
def _log_series(s: float, power: float) -> float:
    """2 atanh(s) + power log 2. Scaling by a power of two leaves |s| < 0.21: a short series."""
    z = s * s
    w = z * z
    even = 2 + w * (2 / 5 + w * (2 / 9 + w * (2 / 13 + w * (2 / 17 + w * (2 / 21)))))
    odd = 2 / 3 + w * (2 / 7 + w * (2 / 11 + w * (2 / 15 + w * (2 / 19))))
    return s * (even + z * odd) + power * _LOG_2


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
    stirling = (low - 0.5) * _log_growth(low, steps) + steps * (log_ratio(high, 1.0) - 1.0)
    shift = log_ratio(_eight_rising(x + steps), _eight_rising(x))
    return stirling + _stirling_tail(high) - _stirling_tail(low) - shift


@kernel
def rising(x: float, steps: float) -> float:
    """`log_rising` as a call, for use outside vector loops."""
    return log_rising(x, steps)


@inline
def tabled_rising(table: np.ndarray, x: float, steps: int) -> float:
    """`rising(x, steps)`, from a table of its first values."""
    if unsigned(steps) < unsigned(table.size):
        return table[unsigned(steps)]
    return rising(x, float(steps))


@inline
def self_bias(amount: float, held: float) -> float:
    """How much a node's own part of a count inflates the screen's score of its cluster."""
    return amount * (amount + 1.0) / (2.0 * held - amount)
