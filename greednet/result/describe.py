"""What each cluster is made of: its size, its links, its hubs and its members' attributes."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import coo_array

from .._checks import check_count
from .._data import Categorical, Dataset, Numeric
from .._optional import require
from ..adapters.attributes import read_attributes
from ..adapters.objects import first_few, is_series, plain_list

if TYPE_CHECKING:
    from .clustering import Clustering

_MAX_CATEGORIES, _MAX_NAME_LENGTH = 20, 40
_SIDES = ("row", "column")


def describe(result: Clustering, by: Any, top: int) -> Any:
    pandas = require("pandas", "pandas", "describe()")
    data, partition = result._criterion.dataset, result._partition
    degrees = node_degrees(result)
    columns: dict[str, Any] = {}
    if data.sides is not None:
        columns["side"] = [_SIDES[side] for side in partition.cluster_sides]
    columns["size"] = result.sizes
    if data.layers or data.table:
        name = "mean_degree" if data.layers else "mean_total"
        columns[name] = partition.sum_values(degrees) / result.sizes
    if data.layers:
        ends = _edge_ends(result)
        totals = ends.sum(1)
        if data.sides is None:
            columns["share_inside"] = _share(ends.diagonal(), totals)
        else:
            columns["partner"] = pandas.Series(ends.argmax(1), dtype="Int64").where(totals > 0)
            columns["share_to_partner"] = _share(ends.max(1), totals)
    hubs = best_connected(result, degrees, check_count("top", top, 0))
    columns["members"] = [[data.nodes[node] for node in nodes] for nodes in hubs]
    if by is not None:
        attribute = node_attribute(result, by)
        if isinstance(attribute, Numeric):
            groups = pandas.Series(attribute.values).groupby(result.labels)
            columns[f"{attribute.name}_mean"] = groups.mean()
            columns[f"{attribute.name}_std"] = groups.std()
        else:
            columns.update(_make_up(result, attribute, pandas))
    return pandas.DataFrame(columns, pandas.RangeIndex(result.n_clusters, name="cluster"))


def _share(parts: np.ndarray, totals: np.ndarray) -> np.ndarray:
    return parts / np.where(totals > 0, totals, np.nan)


def _edge_ends(result: Clustering) -> np.ndarray:
    """How many ends of edges each cluster has that lead to each, in all layers and directions."""
    counts, count = result._block_tables[0].sum(0), result.n_clusters
    ends = np.zeros((count, count))
    ends[: counts.shape[0], count - counts.shape[1] :] = counts
    data = result._criterion.dataset
    return ends + (ends.T if data.directed or data.sides is not None else np.diag(ends.diagonal()))


def _make_up(result: Clustering, attribute: Categorical, pandas: Any) -> dict[str, Any]:
    name, known = attribute.name, attribute.codes >= 0
    pairs = result.labels[known], attribute.codes[known]
    shape = (result.n_clusters, len(attribute.categories))
    counts = coo_array((np.ones(known.sum(), np.int64), pairs), shape).tocsr()
    totals, main = counts.sum(1), np.ravel(counts.argmax(axis=1)).tolist()
    values = [attribute.categories[at] if n else None for at, n in zip(main, totals, strict=True)]
    columns = {
        f"main_{name}": pandas.Series(values, dtype=object),
        f"{name}_share": _share(counts.max(axis=1).toarray().ravel(), totals),
    }
    listed = counts[:, :_MAX_CATEGORIES].toarray()
    for category, column in zip(attribute.categories, listed.T, strict=False):
        heading = f"{name}={category}"
        columns[f"{name}={category!r}" if heading in columns else heading] = column
    for heading, rest in (("other", totals - listed.sum(1)), ("missing", result.sizes - totals)):
        if rest.any():
            columns[f"{name}_{heading}"] = rest
    return columns


def node_degrees(result: Clustering) -> np.ndarray:
    """Each node's ends of edges as the model counts them; in a mixture, its row's total."""
    data = result._criterion.dataset
    degrees = np.zeros(data.n_nodes)
    for term in result._criterion.blocks:
        degrees += term.counts.sum(1)
        degrees += term.counts.sum(0) if term.directed else term.counts.diagonal()
    return degrees + data.table.counts.sum(1) if data.table else degrees


def best_connected(result: Clustering, degrees: np.ndarray, count: int) -> list[list[int]]:
    """For each cluster, the positions of its `count` nodes of highest degree."""
    order = np.lexsort((-degrees, result.labels))
    return [nodes[:count].tolist() for nodes in np.split(order, np.cumsum(result.sizes)[:-1])]


def node_name(data: Dataset, position: int) -> Hashable:
    """A node as its user knows it, without the tag that tells a frame's rows from its columns."""
    node = data.nodes[position]
    if data.sides is not None and isinstance(node, tuple) and len(node) == 2:
        return node[1] if node[0] == _SIDES[data.sides[position]] else node
    return node


def shortened(name: Any) -> str:
    """A user's name for something, on one line of bounded length."""
    text = "".join(char if char.isprintable() else " " for char in str(name))
    return text if len(text) <= _MAX_NAME_LENGTH else text[: _MAX_NAME_LENGTH - 1] + "…"


def node_attribute(
    result: Clustering, by: Any, most: int = _MAX_CATEGORIES
) -> Categorical | Numeric:
    """What `by=` names or holds. Up to `most` whole numbers count as categories.

    Categories come from the commonest to the rarest, so that a plot or table may stop at any.
    """
    attribute = _read_attribute(result._criterion.dataset, by)
    if isinstance(attribute, Numeric):
        known = ~np.isnan(attribute.values)
        distinct = np.unique(attribute.values[known])
        if distinct.size > most or (distinct % 1).any():
            return attribute
        codes = np.where(known, np.searchsorted(distinct, attribute.values), -1)
        attribute = Categorical(attribute.name, codes, [int(value) for value in distinct])
    counts = np.bincount(attribute.codes + 1, minlength=len(attribute.categories) + 1)[1:]
    order = np.argsort(-counts, kind="stable")
    codes = np.append(np.argsort(order), -1).astype(np.int32)[attribute.codes]
    return Categorical(attribute.name, codes, [attribute.categories[at] for at in order.tolist()])


def _read_attribute(data: Dataset, by: Any) -> Categorical | Numeric:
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
    elif not is_series(by):
        values = by if isinstance(by, Mapping) else _for_all_nodes(data, by)
        request = {"attribute": values}
    return read_attributes(request, data.nodes, data.metadata, [])[0]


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
