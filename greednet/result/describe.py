"""What each cluster is made of: its size, its links, its hubs and its members' attributes."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import islice, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import coo_array

from greednet.core.checks import check_count, require
from greednet.core.dataset import Categorical, Numeric
from greednet.result.by import MAX_CATEGORIES, node_attribute
from greednet.result.known import label_column
from greednet.result.links import cluster_edges, has_side_clusters, node_degrees
from greednet.result.names import SIDES, is_two_sided_matrix, own_names
from greednet.result.top_features import top_features

if TYPE_CHECKING:
    from greednet.result.solution import Solution


def describe(result: Solution, by: Any, top: int) -> Any:
    pandas = require("pandas", "pandas", "describe()")
    data, partition = result.dataset, result.partition
    degrees = node_degrees(result)
    columns: dict[str, Any] = {}
    if has_side_clusters(result):
        columns["side"] = [SIDES[side] for side in partition.cluster_sides]
    if data.fixed is not None:
        columns["label"] = pandas.Series(label_column(result), dtype=object)
        columns["n_known"] = partition.sum_counts(data.fixed.codes >= 0)
    columns["size"] = result.sizes
    if result.edges or data.table:
        name = "mean_degree" if result.edges else "mean_total"
        columns[name] = partition.sum_values(degrees) / result.sizes
    if result.edges:
        edges = cluster_edges(result)
        ends = (edges + edges.T).tocsr()
        totals = partition.sum_values(degrees)
        if has_side_clusters(result):
            partners = pandas.Series(np.ravel(ends.argmax(axis=1)), dtype="Int64")
            columns["partner"] = partners.where(totals > 0)
            columns["share_to_partner"] = _share(ends.max(axis=1).toarray().ravel(), totals)
        else:
            columns["share_inside"] = _share(ends.diagonal(), totals)
    if data.negative is not None and (negative := result.volumes.negative):
        columns["mean_negative_degree"] = negative.sent / result.sizes
        columns["negative_share_inside"] = _share(negative.inside, negative.sent)
    top = check_count("top", top, 0)
    columns["members"] = _members(result, best_connected(result, degrees, top))
    if data.table:
        columns["top_words"] = top_words(result, top)
    if data.features:
        columns["top_features"] = top_features(data.features, partition, top)
    if by is not None:
        attribute = node_attribute(result, by)
        if isinstance(attribute, Numeric):
            groups = pandas.Series(attribute.values).groupby(result.labels)
            columns[f"{attribute.name}_mean"] = groups.mean()
            columns[f"{attribute.name}_std"] = groups.std()
        else:
            columns.update(_make_up(result, attribute, pandas))
    table = pandas.DataFrame(columns, pandas.RangeIndex(result.n_clusters, name="cluster"))
    if result.numbering is None:
        return table
    labels = dict(enumerate(result.numbers.tolist()))
    if "partner" in table:
        table["partner"] = table["partner"].map(labels).astype("Int64")
    return table.rename(index=labels).sort_index()


def _share(parts: np.ndarray, totals: np.ndarray) -> np.ndarray:
    return parts / np.where(totals > 0, totals, np.nan)


def _make_up(result: Solution, attribute: Categorical, pandas: Any) -> dict[str, Any]:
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
    listed = counts[:, :MAX_CATEGORIES].toarray()
    for category, column in zip(attribute.categories, listed.T, strict=False):
        heading = f"{name}={category}"
        columns[f"{name}={category!r}" if heading in columns else heading] = column
    for heading, rest in (("other", totals - listed.sum(1)), ("missing", result.sizes - totals)):
        if rest.any():
            columns[f"{name}_{heading}"] = rest
    return columns


def best_connected(result: Solution, degrees: np.ndarray, count: int) -> list[list[int]]:
    """For each cluster, the positions of its `count` nodes of highest degree."""
    order = np.lexsort((-degrees, result.labels))
    return [nodes[:count].tolist() for nodes in np.split(order, np.cumsum(result.sizes)[:-1])]


def _members(result: Solution, hubs: list[list[int]]) -> list[list[Any]]:
    """The nodes themselves; but a matrix's columns go by their own index."""
    data, positions = result.dataset, [at for nodes in hubs for at in nodes]
    names: list[Any] = [data.nodes[at] for at in positions]
    if data.sides is not None and is_two_sided_matrix(data):
        names = own_names(data, positions)
        if not has_side_clusters(result):
            names = [
                (SIDES[side], name) for side, name in zip(data.sides[positions], names, strict=True)
            ]
    remaining = iter(names)
    return [list(islice(remaining, len(nodes))) for nodes in hubs]


def top_words(result: Solution, count: int) -> list[list[Hashable]]:
    """For each cluster of a count table, the columns that it uses both often and more than others.

    They are ranked by p log(p / q), for shares p of the cluster's counts and q of all counts.
    """
    table = result.dataset.table
    assert table is not None
    sums = result.partition.sum_rows(table.counts).astype(float)
    overall, words = sums.sum(0) / (sums.sum() or 1.0), []
    for start, end in pairwise(sums.indptr.tolist()):
        columns, shares = sums.indices[start:end], sums.data[start:end]
        shares = shares / shares.sum()
        scores = np.round(shares * np.log(shares / overall[columns]), 12)
        best = columns[np.lexsort((columns, -shares, -scores))[:count]]
        words.append([table.columns[column] for column in best.tolist()])
    return words
