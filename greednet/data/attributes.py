"""Node attributes: those the ICL explains, and those kept for describing clusters."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from greednet.core.dataset import Categorical, Numeric
from greednet.core.errors import InputError, Option, Phrase, first_few
from greednet.data.frames import FrameTable, is_any_frame
from greednet.data.objects import (
    is_frame,
    is_missing,
    is_series,
    plain_list,
    positions,
    repeated,
)
from greednet.data.tables.headers import NO_ID, rank_as_id
from greednet.data.values import NUMBER_TYPES

_KINDS = ("categorical", "numeric")
_SCALARS = (str, bool, int, float, type(None))


def scalar_columns(columns: Mapping[Any, Sequence[Any]]) -> dict[str, list[Any]]:
    """A copy of the columns that have a string for a name and nothing but scalars in them."""
    copies = {str(name): plain_list(columns[name]) for name in columns if isinstance(name, str)}
    return {
        name: values
        for name, values in copies.items()
        if all(issubclass(kind, _SCALARS) for kind in set(map(type, values)))
    }


def read_attributes(
    request: Any, nodes: Sequence[Hashable], columns: Mapping[Any, Sequence[Any]], notes: list[str]
) -> tuple[Categorical | Numeric, ...]:
    """The attributes that `attributes=` names among `columns`, or brings with it."""
    attributes = []
    for name, given in _requested(request):
        kind = given if isinstance(given, str) else None
        if given is not None and kind is None:
            values = _in_node_order(name, given, nodes, notes)
            kind = "categorical" if str(getattr(given, "dtype", "")) == "category" else None
        elif kind not in (None, *_KINDS):
            raise ValueError(f'attribute {name!r} must be "categorical" or "numeric", not {kind!r}')
        elif name in columns:
            values = plain_list(columns[name])
        elif columns:
            raise ValueError(f"no node has the attribute {name!r}; there are: {first_few(columns)}")
        else:
            python = f"so none named {name!r}; pass attributes={{{name!r}: values}} in node order"
            raise InputError(
                "the data has no node attributes",
                Phrase(f", {python}", "; --attributes needs a file that holds them"),
                ", or a table of the nodes, given with ",
                Option("nodes"),
            )
        attributes.append(encode_attribute(name, values, nodes, kind))
    return tuple(attributes)


def _requested(request: Any) -> list[tuple[Hashable, Any]]:
    """Each name with its kind, its values, or None."""
    if request is None:
        return []
    if is_series(request):
        return [("attribute" if request.name is None else request.name, request)]
    if is_any_frame(request) and not is_frame(request):
        table = FrameTable(request)
        pairs: list[tuple[Any, Any]] = [(n, table.cells(c)) for c, n in enumerate(table.names)]
        # These frames have no index, so their rows are in node order unless a column names them.
        if len(pairs) > 1 and rank_as_id(str(pairs[0][0])) < NO_ID:
            (_, nodes), *pairs = pairs
            pairs = [(name, dict(zip(nodes, cells, strict=True))) for name, cells in pairs]
    elif is_frame(request) or isinstance(request, Mapping):
        pairs = list(request.items())
    elif isinstance(request, set | frozenset):
        pairs = [(name, None) for name in sorted(request, key=repr)]
    elif isinstance(request, Iterable) and not isinstance(request, str):
        pairs = [(name, None) for name in plain_list(request)]
    else:
        pairs = [(request, None)]
    names = [name for name, _ in pairs]
    if not all(isinstance(name, Hashable) for name in names):
        raise TypeError('attributes takes names; to pass values, write attributes={"name": values}')
    if twice := repeated(names):
        raise ValueError(
            f"attributes names {first_few(twice)} more than once; name each once, "
            'or to pass values, write attributes={"name": values}'
        )
    return pairs


def _in_node_order(
    name: Hashable, given: Any, nodes: Sequence[Hashable], notes: list[str]
) -> list[Any]:
    if not (is_series(given) or isinstance(given, Mapping)):
        ordered = isinstance(given, Iterable) and not isinstance(given, set | frozenset)
        values = plain_list(given) if ordered else []
        if len(values) != len(nodes):
            raise ValueError(
                f'attribute {name!r} must be "categorical", "numeric", or a sequence with a '
                f"value for each of the {len(nodes):,} nodes, not {len(values):,} values"
            )
        return values
    keys = plain_list(given.keys())
    if twice := repeated(keys):
        raise ValueError(f"attribute {name!r} has several values for {first_few(twice)}; keep one")
    known = set(nodes)
    unknown = [key for key in keys if key not in known]
    if len(unknown) == len(keys):
        raise ValueError(
            f"attribute {name!r} must be indexed by node ({first_few(nodes)}), "
            f"but is indexed by {first_few(keys) or 'nothing'}"
        )
    if unknown:
        notes.append(f"Attributes of nodes not in the data were ignored: {first_few(unknown)}.")
    value = dict(zip(keys, plain_list(given if is_series(given) else given.values()), strict=True))
    return [value.get(node) for node in nodes]


def encode_attribute(
    name: Hashable, values: list[Any], nodes: Sequence[Hashable], kind: str | None
) -> Categorical | Numeric:
    """`values` as the given kind of attribute; by default, numeric if all are numbers."""
    try:
        present = [value for value in dict.fromkeys(values) if not is_missing(value)]
    except TypeError as error:
        raise TypeError(
            f"attribute {name!r} must hold one number or category a node ({error})"
        ) from None
    if not present:
        raise ValueError(f"attribute {name!r} is missing for every node; leave it out")
    if kind is None:
        numbers = all(isinstance(v, NUMBER_TYPES) and not isinstance(v, bool) for v in present)
        kind = "numeric" if numbers else "categorical"
    if kind == "categorical":
        code = positions(present)
        codes = np.array([code.get(value, -1) for value in values], dtype=np.int32)
        return Categorical(name, codes, present)
    number = {value: _finite(value) for value in present}
    for value in present:
        if number[value] is None:
            node = nodes[next(i for i, other in enumerate(values) if other is value)]
            raise ValueError(
                f"attribute {name!r} of node {node!r} is {value!r}, not a finite number; "
                "replace it with one or with None, or read the attribute as categorical"
            )
    return Numeric(name, np.array([number.get(value, np.nan) for value in values]))


def _finite(value: Any) -> float | None:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return None if abs(number) == np.inf else number
