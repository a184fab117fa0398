"""One result for one seed on networkx's subgraph views.

A small view lists its nodes in the order of a set, which for text changes with every run of
Python. Results must keep that order, so that they pair off with `list(view)`. The search alone
is given the order of the graph behind the view.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from greednet.core.dataset import Categorical, CountTable, Dataset, Layer, Numeric
from greednet.data.csr import renumbered
from greednet.data.objects import positions_behind_view


class CanonicalOrder:
    """The `dataset` to search on. It is the one given, unless that was read from such a view."""

    def __init__(self, data: Any, dataset: Dataset) -> None:
        if isinstance(data, Mapping | list | tuple) and dataset.layers:
            data = next(iter(data.values() if isinstance(data, Mapping) else data), None)
        self._order = positions_behind_view(data, dataset.nodes)
        self.dataset = dataset if self._order is None else _reordered(data, dataset, self._order)

    def inward(self, labels: NDArray[Any] | None) -> NDArray[Any] | None:
        """Labels in the user's order as labels of `dataset`."""
        if self._order is None or labels is None:
            return labels
        return _by_appearance(labels[self._order])[0]

    def outward(self, labels: NDArray[Any]) -> NDArray[Any]:
        """Labels of `dataset` in the user's order."""
        return labels if self._order is None else labels[np.argsort(self._order)]


def _reordered(view: Any, dataset: Dataset, order: NDArray[np.intp]) -> Dataset:
    """Everything that was numbered as it appeared is numbered again."""
    new_index = np.argsort(order).astype(np.int32)
    layers = [_sorted_weights(renumbered(layer, new_index)) for layer in dataset.layers]
    table = dataset.table
    if table is not None:
        table = CountTable(table.counts[order], table.columns)
        if (columns := positions_behind_view(view, table.columns)) is not None:
            table = CountTable(table.counts[:, columns], _taken(table.columns, columns))
        table.counts.sort_indices()
    return replace(
        dataset,
        nodes=_taken(dataset.nodes, order),
        layers=tuple(sorted(layers, key=lambda layer: repr(layer.name))),
        sides=None if dataset.sides is None else dataset.sides[order],
        table=table,
        attributes=tuple(_reordered_attribute(each, order) for each in dataset.attributes),
        metadata={},
        features=dataset.features and dataset.features.of_nodes(order),
    )


def _sorted_weights(layer: Layer) -> Layer:
    """Sums of floats depend on their order."""
    if (edges := layer.weights) is None:
        return layer
    order = np.argsort(edges.values)
    arrays = edges.sources[order], edges.targets[order], edges.values[order]
    return replace(layer, weights=type(edges)(*arrays))


def _reordered_attribute(
    attribute: Categorical | Numeric, order: NDArray[np.intp]
) -> Categorical | Numeric:
    if isinstance(attribute, Numeric):
        return replace(attribute, values=attribute.values[order])
    codes = attribute.codes[order]
    known = codes >= 0
    codes[known], used = _by_appearance(codes[known])
    unused = np.setdiff1d(np.arange(len(attribute.categories)), used)
    categories = _taken(attribute.categories, np.append(used, unused))
    return replace(attribute, codes=codes, categories=categories)


def _by_appearance(codes: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """`codes` numbered from 0 as they first appear, and the old code of each new one."""
    old, first, inverse = np.unique(codes, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return np.argsort(order).astype(codes.dtype)[inverse], old[order]


def _taken(items: Sequence[Hashable], order: NDArray[Any]) -> list[Hashable]:
    return [items[position] for position in order.tolist()]
