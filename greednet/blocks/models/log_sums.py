"""Sums of logarithms that stay right when they cancel.

At counts of 10¹⁵ the parts of an ICL pass 10¹⁶, where floats are 2 apart, and may still add up to
a few hundred. So large parts are computed in `Wide` numbers, and sums are fractions.
"""

from fractions import Fraction
from typing import Any

import numpy as np
from scipy.special import gammaln

from greednet.blocks.models.wide import Wide

# From here a float's error in log(count!) passes 10⁻¹⁰.
_LARGE = 2**16
# From here Stirling's series is as good as `gammaln`, and a difference of two of those is worse.
_STIRLING_FROM = 1e3


def _stirling_tail(x: np.ndarray) -> np.ndarray:
    return (1 / 12 - (1 / x) ** 2 / 360) / x


def log_rising(x: Any, steps: Any) -> np.ndarray:
    """log Γ(x + steps) − log Γ(x), to a float's precision however large x is."""
    plain = gammaln(x + steps) - gammaln(x)
    if np.max(x, initial=0) < _STIRLING_FROM:
        return plain
    low = np.maximum(x, _STIRLING_FROM)
    series = (low - 0.5) * np.log1p(steps / low) + steps * (np.log(low + steps) - 1)
    series += _stirling_tail(low + steps) - _stirling_tail(low)
    return np.where(x < _STIRLING_FROM, plain, series)


def sum_log_rising(x: Any, counts: np.ndarray, times: int = 1) -> Fraction:
    """The sum of `log_rising(times * x, counts)`."""
    large = counts >= _LARGE
    if not large.any():
        return Fraction(float(log_rising(times * x, counts).sum()))
    x = np.broadcast_to(x, counts.shape)
    # Stirling's series needs a start well above zero, so the first steps are taken in floats.
    first = np.where(large, int(_STIRLING_FROM), counts)
    low, steps = Wide.of(x[large]) * times + _STIRLING_FROM, Wide.of((counts - first)[large])
    high = low + steps
    series = (low - 0.5) * (steps / low).log(plus=1.0) + steps * (high.log() - 1.0)
    series += _stirling_tail(high.high) - _stirling_tail(low.high)
    return Fraction(float(log_rising(times * x, first).sum())) + series.total()


def sum_log_factorials(counts: np.ndarray) -> Fraction:
    return sum_log_rising(1.0, counts[counts > 1])


def sum_logs(counts: Any, values: Any, times: float = 1.0, plus: float = 0.0) -> Fraction:
    """The sum of counts · log(plus + times · values), where `plus` is 0 or 1."""
    if np.max(counts, initial=0) < _LARGE:
        logs = (np.log1p if plus else np.log)(times * values)
        return Fraction(float(np.sum(counts * logs)))
    return ((Wide.of(values) * times).log(plus) * counts).total()
