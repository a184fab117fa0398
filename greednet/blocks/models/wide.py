"""Arrays of numbers with about 30 digits, each the sum of two floats (Dekker, 1971).

numpy's `longdouble` has 19 digits at best, and is a plain float on Windows and Apple processors.
"""

import math
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

_SPLITTER = 2.0**27 + 1
# Logarithms are tabled this many times between 1 and 2, which leaves a short series.
_KNOTS = 256


class Wide:
    """`high + low`, where `low` is below the last digit of `high`."""

    def __init__(self, high: np.ndarray, low: np.ndarray) -> None:
        self.high = high + low
        self.low = low - (self.high - high)

    @classmethod
    def of(cls, values: Any) -> "Wide":
        """Floats, or integers up to 2⁶², exactly."""
        if isinstance(values, Wide):
            return values
        values = np.asarray(values)
        high = values.astype(float)
        return cls(high, (values - high.astype(values.dtype)).astype(float))

    def __add__(self, other: Any) -> "Wide":
        other = Wide.of(other)
        total = self.high + other.high
        taken = total - self.high
        lost = (self.high - (total - taken)) + (other.high - taken)
        return Wide(total, lost + self.low + other.low)

    def __sub__(self, other: Any) -> "Wide":
        return self + Wide.of(other)._scaled(-1.0)

    def __mul__(self, other: Any) -> "Wide":
        other = Wide.of(other)
        (a, b), (c, d), product = _halves(self.high), _halves(other.high), self.high * other.high
        lost = ((a * c - product) + a * d + b * c) + b * d
        return Wide(product, lost + self.high * other.low + self.low * other.high)

    def __truediv__(self, other: "Wide") -> "Wide":
        quotient = self.high / other.high
        return Wide(quotient, (self - other * quotient).high / other.high)

    def _scaled(self, power_of_two: Any) -> "Wide":
        return Wide(self.high * power_of_two, self.low * power_of_two)

    def log(self, plus: float = 0.0) -> "Wide":
        """log(plus + self), to 22 digits. With `plus` 1, also where self is tiny."""
        power = np.floor(np.log2(plus + self.high) + 0.25 / _KNOTS)
        scale = np.ldexp(1.0, -power.astype(int))
        knot = np.rint((plus + self.high) * scale * _KNOTS)
        step = Wide.of(plus * scale) - knot / _KNOTS + self._scaled(scale)
        # log(1 + step / knot) is 2 atanh(s).
        s = step / (step + 2 * knot / _KNOTS)
        square = s.high**2
        series = s._scaled(2.0) + s.high * square * (2 / 3 + square * (2 / 5 + square * 2 / 7))
        table = _knot_logs()
        return series + Wide(*table[:, knot.astype(int) - _KNOTS]) + Wide(*table[:, -1]) * power

    def total(self) -> Fraction:
        parts = np.append(self.high, self.low)
        rounded = math.fsum(parts)
        return Fraction(rounded) + Fraction(math.fsum(np.append(parts, -rounded)))


def _halves(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Two parts of 26 bits, whose products are exact."""
    spread = _SPLITTER * values
    upper = spread - (spread - values)
    return upper, values - upper


@cache
def _knot_logs() -> np.ndarray:
    digits = Context(prec=40)
    logs = [Fraction(Decimal(1 + at / _KNOTS).ln(digits)) for at in range(_KNOTS + 1)]
    return np.array([(float(log), float(log - Fraction(float(log)))) for log in logs]).T
