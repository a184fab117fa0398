"""Checks of the arguments that users pass, and of the libraries that a call needs."""

from collections.abc import Sequence
from importlib import import_module
from numbers import Integral
from typing import Any


def check_count(name: str, value: object, least: int = 1) -> int:
    """`value` as an int, or an error that says what `name` must be."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    return int(value)


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if value not in choices:
        raise ValueError(f"unknown {name} {value!r}: choose one of {', '.join(map(repr, choices))}")


def check_pair(name: str, value: Any) -> tuple[int, int]:
    """`value` as counts for rows and for columns."""
    if not hasattr(value, "__len__") or len(value) != 2:
        raise ValueError(f"two-sided data needs {name}=(rows, columns), not {value!r}")
    rows, columns = (check_count(name, count) for count in value)
    return rows, columns


def require(module: str, extra: str, purpose: str) -> Any:
    """Import `module`, or say what `purpose` needs and how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {module}, which is not installed; install it, "
            f"or install greednet with its [{extra}] extra"
        ) from error
