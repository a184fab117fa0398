"""The base of what a user passes as `model=`: a name, and priors that are checked at once."""

import math
from dataclasses import dataclass, fields
from numbers import Real
from typing import ClassVar, cast

# Past these, a prior's products with counts and sizes leave the range of floats. A strength enters
# the kernels' log Γ as its eighth power.
_SMALLEST, _LARGEST_STRENGTH = 1e-300, 1e30


@dataclass(frozen=True)
class Model:
    """`alpha` is the symmetric Dirichlet prior on the clusters' proportions."""

    name: ClassVar[str]
    title: ClassVar[str]
    alpha: float = 1.0

    def __post_init__(self) -> None:
        for prior in fields(self):
            value = getattr(self, prior.name)
            if value is None and prior.default is None:
                continue
            if isinstance(prior.default, bool):
                if not isinstance(value, bool):
                    raise TypeError(f"{prior.name} must be True or False, not {value!r}")
                continue
            if not isinstance(value, Real) or not 0 < cast(float, value) < math.inf:
                raise ValueError(
                    f"{type(self).__name__}'s {prior.name} must be a positive, finite number, "
                    f"not {value!r}"
                )
            largest = prior.metadata.get("largest", _LARGEST_STRENGTH)
            if not _SMALLEST <= cast(float, value) <= largest:
                raise ValueError(
                    f"{type(self).__name__}'s {prior.name}={value!r} is too extreme to compute "
                    f"with; choose a value from {_SMALLEST:g} to {largest:g}"
                )
            object.__setattr__(self, prior.name, float(value))
