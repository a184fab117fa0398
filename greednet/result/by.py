"""The node attribute that `by=` names or holds, for a table, a plot or the explorer."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from greednet.core.dataset import Categorical, Dataset, Numeric
from greednet.core.errors import first_few, warn_caller
from greednet.data.attributes import read_attributes
from greednet.data.objects import is_instance, is_series, plain_list

if TYPE_CHECKING:
    from greednet.result.solution import Solution

MAX_CATEGORIES = 20
_WAYS_OUT = (
    'index it by node, as in by=table.set_index("id")["region"], or give a dict by node or a '
    "list in node order"
)


def node_attribute(result: Solution, by: Any) -> Categorical | Numeric:
    """What `by=` names or holds. Up to 20 different whole numbers count as categories.

    Categories come from the commonest to the rarest, so that a plot or table may stop at any.
    """
    attribute = _read_attribute(result.dataset, by)
    if isinstance(attribute, Numeric):
        known = ~np.isnan(attribute.values)
        distinct = np.unique(attribute.values[known])
        if distinct.size > MAX_CATEGORIES or (distinct % 1).any():
            return attribute
        codes = np.where(known, np.searchsorted(distinct, attribute.values), -1)
        attribute = Categorical(attribute.name, codes, [int(value) for value in distinct])
    counts = np.bincount(attribute.codes + 1, minlength=len(attribute.categories) + 1)[1:]
    order = np.argsort(-counts, kind="stable")
    codes = np.append(np.argsort(order), -1).astype(np.int32)[attribute.codes]
    return Categorical(attribute.name, codes, [attribute.categories[at] for at in order.tolist()])


def _read_attribute(data: Dataset, by: Any) -> Categorical | Numeric:
    if isinstance(by, Categorical | Numeric):
        return by
    request: Any = by
    if isinstance(by, str | tuple) or not isinstance(by, Iterable):
        fitted = {attribute.name: attribute for attribute in data.attributes}
        if by in fitted:
            return fitted[by]
        if by not in data.metadata:
            known = dict.fromkeys([*data.metadata, *fitted])
            raise ValueError(
                f"the fitted data has no node attribute {by!r}"
                + (f" (there are: {first_few(known)})" if known else "")
                + "; by= also takes the values, as a list in node order or a dict by node"
            )
        request = [by]
    elif is_series(by):
        _check_index(data, by)
    else:
        if is_instance(by, "polars", "Series") and not isinstance(data.nodes, range):
            _warn("by= is a polars Series, which has no index, so it is taken in node order")
        values = by if isinstance(by, Mapping) else _for_all_nodes(data, by)
        request = {"attribute": values}
    return read_attributes(request, data.nodes, data.metadata, [])[0]


def _check_index(data: Dataset, by: Any) -> None:
    """A table's row numbers are easily taken for nodes, and the join is then wrong throughout."""
    index = by.index
    if index.name is not None or index.dtype.kind not in "iu":
        return
    keys = set(index.tolist())
    is_default = is_instance(index, "pandas", "RangeIndex") or keys == set(range(len(index)))
    nodes = set(data.nodes)
    if is_default and keys - nodes and nodes - keys:
        raise ValueError(
            "by= is a Series indexed by row number, and those are not the nodes "
            f"({first_few(data.nodes)}); {_WAYS_OUT}"
        )
    # The nodes of a matrix or a frame are row numbers themselves.
    is_positional = isinstance(data.nodes, range) and keys <= nodes
    if not is_positional and (is_default or (keys - nodes and keys & nodes)):
        _warn("by= is a Series whose index looks like row numbers, and these are taken as nodes")


def _warn(doubt: str) -> None:
    warn_caller(f"{doubt}; to be sure of the match, {_WAYS_OUT}")


def _for_all_nodes(data: Dataset, by: Any) -> list[Any]:
    """Values in node order, from those for every node or for one side alone."""
    if isinstance(by, set | frozenset) or getattr(by, "ndim", 1) != 1:
        raise TypeError("by takes one attribute: its name, a list in node order or a dict by node")
    values = plain_list(by)
    for side in () if data.sides is None else (0, 1):
        members = np.flatnonzero(data.sides == side).tolist()
        if len(values) == len(members):
            found = dict(zip(members, values, strict=True))
            return [found.get(node) for node in range(data.n_nodes)]
    if len(values) != data.n_nodes:
        raise ValueError(
            f"by has {len(values):,} values for {data.n_nodes:,} nodes; it takes one attribute's "
            "name, a list in node order or a dict by node"
        )
    return values
