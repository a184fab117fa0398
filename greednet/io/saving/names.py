"""Users' names as JSON that keeps their types. docs/saved-results.md lists the spellings."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Callable, Hashable, Iterable
from decimal import Decimal
from fractions import Fraction
from ipaddress import IPv4Address, IPv6Address, ip_address
from pathlib import Path
from typing import Any, NamedTuple
from uuid import UUID
from zoneinfo import ZoneInfo

import numpy as np

from greednet.core.checks import require
from greednet.core.limits import MAX_NESTING

# Past this, readers that hold every JSON number as a double would round it.
_LARGEST_PLAIN_INT = 2**53
_NUMPY_KINDS = "biufcmM"


class _Spelling(NamedTuple):
    """`write` gives the parts of a value, which are names themselves; `read` takes them back."""

    types: tuple[type | str, ...]
    write: Callable[[Any], Iterable[Any]]
    read: Callable[..., Any]


def _pandas() -> Any:
    return require("pandas", "pandas", "A saved result with pandas values for names")


def _zone_name(moment: dt.datetime) -> str | None:
    return getattr(moment.tzinfo, "key", None)


def _in_zone(moment: Any, zone: str | None) -> Any:
    return moment if zone is None else moment.astimezone(ZoneInfo(zone))


def _numpy_scalar(dtype: str, digits: str) -> Any:
    if np.dtype(dtype).kind not in _NUMPY_KINDS:
        raise ValueError(f"{dtype!r} is not a type of number or date")
    (scalar,) = np.frombuffer(bytes.fromhex(digits), dtype)
    return scalar


def _as_text(value: Any) -> list[str]:
    return [str(value)]


# pandas' types go by name, so that pandas is imported only for a file that has them.
_SPELLINGS = {
    "int": _Spelling((int,), lambda x: [hex(x)], lambda digits: int(digits, 16)),
    "float": _Spelling((float,), _as_text, float),
    "complex": _Spelling((complex,), lambda x: [x.real, x.imag], complex),
    "bytes": _Spelling((bytes,), lambda x: [x.hex()], bytes.fromhex),
    "tuple": _Spelling((tuple,), list, lambda *items: items),
    "frozenset": _Spelling((frozenset,), list, lambda *items: frozenset(items)),
    "decimal": _Spelling((Decimal,), _as_text, Decimal),
    "fraction": _Spelling((Fraction,), Fraction.as_integer_ratio, lambda a, b: Fraction(a, b)),
    "uuid": _Spelling((UUID,), _as_text, UUID),
    "ip": _Spelling((IPv4Address, IPv6Address), _as_text, ip_address),
    "path": _Spelling((type(Path()),), lambda x: [x.as_posix()], Path),
    "date": _Spelling((dt.date,), _as_text, dt.date.fromisoformat),
    "time": _Spelling((dt.time,), _as_text, dt.time.fromisoformat),
    "datetime": _Spelling(
        (dt.datetime,),
        lambda x: [x.isoformat(), _zone_name(x)],
        lambda text, zone: _in_zone(dt.datetime.fromisoformat(text), zone),
    ),
    "timedelta": _Spelling(
        (dt.timedelta,), lambda x: [x.days, x.seconds, x.microseconds], dt.timedelta
    ),
    "numpy": _Spelling(
        tuple({np.dtype(code).type for code in "?bhilqBHILQefdgFDGmM"}),
        lambda x: [x.dtype.str, x.tobytes().hex()],
        _numpy_scalar,
    ),
    "numpy_str": _Spelling((np.str_,), _as_text, lambda text: np.str_(text)),
    "numpy_bytes": _Spelling(
        (np.bytes_,), lambda x: [x.hex()], lambda digits: np.bytes_(bytes.fromhex(digits))
    ),
    "pandas_timestamp": _Spelling(
        ("pandas.Timestamp",),
        lambda x: [x.isoformat(), _zone_name(x), x.unit],
        lambda text, zone, unit: _in_zone(_pandas().Timestamp(text), zone).as_unit(unit),
    ),
    "pandas_timedelta": _Spelling(
        ("pandas.Timedelta",), lambda x: [x.asm8], lambda span: _pandas().Timedelta(span)
    ),
    "pandas_period": _Spelling(
        ("pandas.Period",),
        lambda x: [x.ordinal, x.freqstr],
        lambda ordinal, freq: _pandas().Period(ordinal=ordinal, freq=freq),
    ),
    "pandas_interval": _Spelling(
        ("pandas.Interval",),
        lambda x: [x.left, x.right, x.closed],
        lambda left, right, closed: _pandas().Interval(left, right, closed),
    ),
}
_TAGS = {kind: tag for tag, spelling in _SPELLINGS.items() for kind in spelling.types}


def encode_names(names: Iterable[Any], role: str) -> list[Any]:
    """`names` in JSON's types. `role` says what they name, for the error if one cannot be kept.

    >>> encode_names(["ann", 7, (1, b"a")], "node")
    ['ann', 7, {'tuple': [1, {'bytes': ['61']}]}]
    """
    try:
        return [_encode(name, 0) for name in names]
    except TypeError as error:
        raise TypeError(
            f"cannot save this result: a {role}'s name {error}; use strings, numbers or plain "
            "tuples for names, or pickle the result"
        ) from None


def _encode(name: Any, depth: int) -> Any:
    kind = type(name)
    if (
        kind is str
        or (kind is int and abs(name) <= _LARGEST_PLAIN_INT)
        or (kind is float and math.isfinite(name))
        or kind is bool
        or name is None
    ):
        return name
    tag = _TAGS.get(kind) or _TAGS.get(f"{kind.__module__.partition('.')[0]}.{kind.__name__}")
    if tag is None:
        raise TypeError(f"is or holds {name!r:.60}, and its type {kind.__name__} cannot be kept")
    if depth == MAX_NESTING:
        raise TypeError(f"is nested deeper than {MAX_NESTING} levels")
    parts = [_encode(part, depth + 1) for part in _SPELLINGS[tag].write(name)]
    # A set's own order changes from run to run, and the file's bytes should not.
    return {tag: sorted(parts, key=repr) if kind is frozenset else parts}


def encode_values(values: Iterable[Any]) -> list[Any]:
    """Node metadata, which only describes: a subclass, such as an enum, is kept as its base."""

    def plain(value: Any) -> Any:
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            return value
        if isinstance(value, str):
            return str.__str__(value)
        return int(value) if isinstance(value, int) else float(value)

    return encode_names(map(plain, values), "metadata value")


def decode_name(spelled: Any) -> Hashable:
    """The name that `encode_names` spelled so. Raises ValueError if there is none."""
    if not isinstance(spelled, dict | list):
        return spelled
    try:
        ((tag, parts),) = spelled.items()  # type: ignore[union-attr]
        if not isinstance(parts, list):
            raise TypeError
        name = _SPELLINGS[tag].read(*map(decode_name, parts))
        hash(name)
    except (ArithmeticError, AttributeError, LookupError, OSError, TypeError, ValueError):
        raise ValueError(f"{spelled!r:.60} is not a name that can be read here") from None
    return name
