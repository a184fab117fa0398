"""GML that igraph reads too. networkx's own has reals such as 1.E-05, and markers in its lists."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import IO, TYPE_CHECKING, Any

from greednet.io.writers.conversion import Report, convert_records, json_text

if TYPE_CHECKING:
    import networkx as nx

_INTEGERS = range(-(2**31), 2**31)
# igraph decodes these entities alone.
_NAMED_ENTITIES = {'"': "&quot;", "&": "&amp;"}


def write_gml(graph: nx.Graph, stream: IO[bytes]) -> None:
    """Write a graph whose keys have been through `gml_key`, and values through `gml_values`."""
    ids = {node: number for number, node in enumerate(graph)}
    kind = {"directed": int(graph.is_directed())}
    if graph.is_multigraph():
        kind["multigraph"] = 1
    nodes = [{"id": ids[node], "label": node} | record for node, record in graph.nodes(data=True)]
    edges = [
        {"source": ids[source], "target": ids[target]} | record
        for source, target, record in graph.edges(data=True)
    ]
    content = kind | graph.graph | ({"node": nodes} if nodes else {})
    lines = _lines("graph", content | ({"edge": edges} if edges else {}), "")
    stream.writelines(line.encode("ascii") for line in lines)


def _lines(key: str, value: Any, indent: str) -> Iterator[str]:
    if isinstance(value, dict):
        yield f"{indent}{key} [\n"
        for name, part in value.items():
            yield from _lines(name, part, indent + "  ")
        yield f"{indent}]\n"
    elif isinstance(value, list) and value:
        for item in value:
            yield from _lines(key, item, indent)
    else:
        yield f"{indent}{key} {_scalar(value)}\n"


def _scalar(value: Any) -> str:
    if isinstance(value, int):
        return str(value)
    if not isinstance(value, float):
        escaped = re.sub(
            r'[^ -~]|["&]', lambda m: _NAMED_ENTITIES.get(m[0], f"&#{ord(m[0])};"), str(value)
        )
        return f'"{escaped}"'
    if not math.isfinite(value):
        return "NAN" if math.isnan(value) else f"{value:+}".upper()
    digits, mark, exponent = repr(value).upper().partition("E")
    return f"{digits}{'' if '.' in digits else '.0'}{mark}{exponent}"


def gml_key(key: Any) -> str:
    name = re.sub(r"\W", "_", str(key), flags=re.ASCII)
    return name if name[:1].isalpha() else f"x{name}"


def gml_values(key: Any, values: list[Any], report: Report) -> list[Any]:
    return [_gml_value(value, report, as_text=key == "label") for value in values]


def _gml_value(value: Any, report: Report, *, as_text: bool = False) -> Any:
    if value is None:
        report("is left out where it is None")
        return ...
    if isinstance(value, dict):
        return convert_records(
            [value], gml_key, gml_values, (), lambda _, change: report(f"has a part that {change}")
        )[0]
    if isinstance(value, list):
        # GML writes a list by repeating its key, which cannot show a gap or a list in a list.
        if as_text or any(item is None or isinstance(item, list) for item in value):
            report("is written as JSON text")
            return json_text(value)
        if len(value) == 1:
            report("has lists of one item, written as that item")
        return [_gml_value(item, report) for item in value]
    if isinstance(value, bool):
        report("is written as 1 and 0")
        return int(value)
    if isinstance(value, int) and value not in _INTEGERS:
        exact = abs(value) <= 2**53
        report(f"has integers past 32 bits, written as {'reals' if exact else 'text'}")
        return float(value) if exact else str(value)
    return value
