"""Attribute names and values, made fit for a file format, with a note of every change."""

from __future__ import annotations

import json
import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from typing import Any

import numpy as np

Record = dict[Any, Any]
Report = Callable[[str], None]

_NOT_XML = re.compile(r"[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def distinct_names(
    originals: Iterable[Hashable], spell: Callable[[Any], str], reserved: Collection[str] = ()
) -> dict[Hashable, str]:
    """A different string for each original. Those that need no change keep their names.

    >>> distinct_names([1, "1", "id"], str, reserved=["id"])
    {'1': '1', 1: '1_2', 'id': 'id_2'}
    """
    spelled = {original: spell(original) for original in originals}
    names: dict[Hashable, str] = {o: s for o, s in spelled.items() if o == s and s not in reserved}
    taken = {*reserved, *names.values()}
    for original, stem in spelled.items():
        name, number = stem, 1
        while original not in names:
            if name not in taken:
                names[original] = name
                taken.add(name)
            number += 1
            name = f"{stem}_{number}"
    return names


def convert_records(
    records: list[Record],
    spell: Callable[[Any], str],
    convert: Callable[[Any, list[Any], Report], list[Any]],
    reserved: Collection[str],
    report: Callable[[Any, str], None],
) -> list[Record]:
    """Copies of `records`, converted one attribute at a time so that each gets one type.

    `convert` returns an attribute's new values; one that it turns into `...` is left out.
    """
    holders: dict[Any, list[int]] = defaultdict(list)
    for position, record in enumerate(records):
        for key in record:
            holders[key].append(position)
    names = distinct_names(holders, spell, reserved)
    converted: list[Record] = [{} for _ in records]
    for key, positions in holders.items():

        def report_change(change: str, key: Any = key) -> None:
            report(key, change)

        if names[key] != str(key):
            report_change(f"is written as {names[key]!r}")
        values = convert(key, [plain(records[p][key]) for p in positions], report_change)
        for position, value in zip(positions, values, strict=True):
            if value is not ...:
                converted[position][names[key]] = value
    return converted


def plain(value: Any) -> Any:
    """`value` in JSON's types, where anything without a match becomes text."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if value is None or type(value) in (bool, int, float, str):
        return value
    if isinstance(value, Mapping):
        names = distinct_names(value, str)
        return {names[key]: plain(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        value = sorted(value, key=repr)
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return str(value)


def json_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def xml_text(value: Any) -> str:
    """Text with a backslash escape for each character that XML cannot hold."""
    return _NOT_XML.sub(lambda match: ascii(match[0])[1:-1], str(value))


def xml_values(key: Any, values: list[Any], report: Report) -> list[Any]:
    """GraphML and GEXF give an attribute one type, of boolean, long, double and string."""
    kinds = set(map(type, values))
    if type(None) in kinds:
        report("is left out where it is None")
        kinds.remove(type(None))
    largest = max((abs(value) for value in values if type(value) is int), default=0)
    if kinds == {int, float} and largest <= 2**53:
        return [... if value is None else float(value) for value in values]
    if kinds in ({bool}, {int}, {float}) and largest < 2**63:
        return [... if value is None else value for value in values]
    if kinds - {str}:
        report("is written as JSON text")
    texts = [None if value is None else json_text(value) for value in values]
    if any(text and _NOT_XML.search(text) for text in texts):
        report("has its control characters escaped")
    return [... if text is None else xml_text(text) for text in texts]


def json_values(key: Any, values: list[Any], report: Report) -> list[Any]:
    """JSON has no NaN or infinity, and browsers refuse a file with either."""

    def finite(value: Any) -> Any:
        if isinstance(value, dict):
            return {name: finite(item) for name, item in value.items()}
        if isinstance(value, list):
            return [finite(item) for item in value]
        if isinstance(value, float) and not math.isfinite(value):
            report("has NaN or infinite values, written as text")
            return json.dumps(value)
        return value

    return [finite(value) for value in values]
