"""Edges, node attributes and a mixture's columns, summed by cluster, as JSON that packs well."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import csr_array, triu

from greednet.core.dataset import Categorical, Numeric
from greednet.core.edges import sum_edges
from greednet.result import links
from greednet.result.by import node_attribute

if TYPE_CHECKING:
    from greednet.result.solution import Solution

Json = dict[str, object]
# How many of the data's attributes are taken unasked: of those fitted, and of the others.
_MAX_FITTED, _MAX_OTHERS = 200, 20
# The commonest categories of an attribute, and the fullest columns of a count table, to keep.
_MAX_CATEGORIES, _MAX_WORDS = 200, 5000


def numbers(values: np.ndarray, digits: int = 4) -> list[float]:
    """Whole numbers exactly, and others to so many significant digits."""
    if (values % 1 == 0).all() and np.abs(values).max(initial=0) < 2**62:
        return values.astype(np.int64).tolist()
    return [float(f"{value:.{digits}g}") for value in values.tolist()]


def sparse_rows(matrix: csr_array, digits: int = 4) -> Json:
    """A matrix with sorted indices. Each index is given as its step from the one before."""
    return {
        "starts": matrix.indptr.tolist(),
        "steps": np.diff(matrix.indices, prepend=0).tolist(),
        "values": numbers(matrix.data, digits),
    }


def link_sums(result: Solution, edges: csr_array, digits: int) -> Json:
    """`edges` by cluster, with what the page needs to tell density and chance."""
    data = result.dataset
    edges.sort_indices()
    content: Json = {
        **sparse_rows(edges, digits),
        **_chance(links.chance(result, edges)),
        "weighted": links.is_weighted(result),
        "unit": links.typical_weight(result),
        "columns": None if data.sides is None else numbers(result.partition.sum_values(data.sides)),
        "loops": any(layer.has_loops for layer in result.edges),
    }
    if data.negative is not None:
        against = csr_array(triu(sum_edges(result.partition, data.negative, directed=False)))
        content["negative"] = {
            **sparse_rows(against.sorted_indices(), digits),
            **_chance(links.chance(result, against)),
            "weighted": bool((data.negative.data != 1).any()),
        }
    if edges.nnz and (weights := links.cluster_weights(result)) is not None:
        pairs = edges.tocoo()
        content["means"] = numbers(weights[pairs.row, pairs.col] / pairs.data)
        content["meanLabel"] = links.MEAN_WEIGHTS[data.weight_model]
        content["logarithms"] = data.weight_model == "lognormal"
    return content


def _chance(chance: links.Chance) -> Json:
    sent, received = numbers(chance.sent, 7), numbers(chance.received, 7)
    return {"sent": sent, "received": received, "directed": chance.directed}


def requested_attributes(
    result: Solution, request: Any, skip: Container[Hashable]
) -> list[Categorical | Numeric]:
    if request is None:
        return _own_attributes(result, skip)
    if isinstance(request, Mapping) or hasattr(request, "columns"):
        names = request if isinstance(request, Mapping) else request.columns
        return [replace(node_attribute(result, request[name]), name=name) for name in names]
    if isinstance(request, str) or hasattr(request, "dtype"):
        return [node_attribute(result, request)]
    if not isinstance(request, Iterable):
        raise TypeError(
            f"attributes takes a list of names or a dict of name to values, not {request!r}; "
            "for none, give []"
        )
    return [node_attribute(result, name) for name in request]


def _own_attributes(result: Solution, skip: Container[Hashable]) -> list[Categorical | Numeric]:
    """The fitted attributes, and those others that can be typical of a group."""
    data = result.dataset
    fitted = [attribute.name for attribute in data.attributes]
    others: list[Categorical | Numeric] = []
    for name in data.metadata:
        if name not in fitted and name not in skip and len(others) < _MAX_OTHERS:
            # Nobody asked for this one, so it is no error if it cannot be read.
            with suppress(ValueError):
                attribute = node_attribute(result, name)
                if _can_be_typical(attribute, data.sides):
                    others.append(attribute)
    return [node_attribute(result, name) for name in fitted[:_MAX_FITTED]] + others


def _can_be_typical(attribute: Categorical | Numeric, sides: np.ndarray | None) -> bool:
    """Not a constant, the mark of the sides, or text such as addresses that few nodes share."""
    if isinstance(attribute, Numeric):
        return True
    codes, count = attribute.codes, len(attribute.categories)
    marks_sides = sides is not None and ((codes == sides).all() or (codes == 1 - sides).all())
    return 1 < count <= (codes >= 0).sum() / 2 and not marks_sides


def attribute_sums(result: Solution, attributes: list[Categorical | Numeric]) -> list[Json]:
    """For each attribute and cluster: what is `known` of it, and sums of values or categories."""
    partition, table = result.partition, result.dataset.table
    sums = []
    if table:
        counts = partition.sum_rows(table.counts)
        fullest = np.argsort(-counts.sum(0), kind="stable")[:_MAX_WORDS]
        sums.append(_categories("words", "Top words", counts, table.columns, fullest))
    for attribute in attributes:
        if isinstance(attribute, Numeric):
            sums.append(_numbers(result, attribute))
            continue
        known, names = attribute.codes >= 0, attribute.categories
        pairs = result.labels[known], attribute.codes[known]
        counts = csr_array((np.ones(known.sum()), pairs), (result.n_clusters, len(names)))
        commonest = np.arange(min(len(names), _MAX_CATEGORIES))
        sums.append(_categories("categories", attribute.name, counts, names, commonest))
    return sums


def _categories(
    kind: str, name: Hashable, counts: csr_array, names: Sequence[Hashable], kept: np.ndarray
) -> Json:
    return {
        "kind": kind,
        "name": str(name),
        "known": numbers(counts.sum(1)),
        "categories": [str(names[at]) for at in kept.tolist()],
        **sparse_rows(counts[:, kept].sorted_indices()),
    }


def _numbers(result: Solution, attribute: Numeric) -> Json:
    values, by_cluster = attribute.values, result.partition.sum_values
    # Standard scores, so that values far from zero keep their differences when rounded.
    largest = np.nanmax(np.abs(values)) or 1.0
    mean, deviation = (float(f(values / largest) * largest) for f in (np.nanmean, np.nanstd))
    return {
        "kind": "numbers",
        "name": str(attribute.name),
        "known": numbers(by_cluster(~np.isnan(values))),
        "mean": mean,
        "deviation": deviation,
        "scores": numbers(by_cluster(np.nan_to_num((values - mean) / (deviation or 1.0))), 6),
    }
