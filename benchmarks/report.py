"""Timing in this process, and the Markdown that every benchmark prints."""

import os
import platform
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import greednet

MISSING = "–"


def timed(function: Callable[..., Any], *args: Any, **options: Any) -> tuple[float, Any]:
    """The seconds that one call takes, and its result."""
    start = time.perf_counter()
    result = function(*args, **options)
    return time.perf_counter() - start, result


def median_time(repeats: int, function: Callable[..., Any], *args: Any, **options: Any) -> float:
    return statistics.median(timed(function, *args, **options)[0] for _ in range(repeats))


def figure(value: float) -> str:
    """Three significant digits, or every digit before the point, and never an exponent."""
    if abs(value) >= 99.95:
        return f"{value:,.0f}"
    exponent = int(f"{value:.2e}".partition("e")[2])
    return f"{value:.{2 - exponent}f}"


def ratio(value: float) -> str:
    return f"{figure(value)}×"


def nats(value: float, signed: bool = False) -> str:
    """An ICL, or with `signed` a difference of two."""
    rounded = round(value, 1) + 0.0  # no negative zero
    digits = 1 if abs(rounded) < 1e6 else 0
    return f"{rounded:{'+' if signed and rounded else ''},.{digits}f}".replace("-", "−")


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print each row as it comes. The first column is text and the others are figures."""
    print(f"\n### {title}\n")
    _print_row(header)
    _print_row(["---", *["---:"] * (len(header) - 1)])
    for row in rows:
        _print_row(row)


def _print_row(cells: Sequence[Any]) -> None:
    texts = (f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


def machine() -> str:
    """The hardware and the versions that a figure belongs to."""
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.machine()
    # greednet has no metadata when it is run from a checkout.
    packages = (
        f"greednet {greednet.__version__}, numba {version('numba')}, numpy {version('numpy')}"
    )
    return f"{processor}, {os.cpu_count()} cores; Python {platform.python_version()}, {packages}."
