"""The data inside a saved result. Kernels check no bounds, so reading it checks them all."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from greednet.core.dataset import (
    AMOUNTS,
    MAX_TOTAL_COUNT,
    REMEMBERED,
    Categorical,
    CountTable,
    Dataset,
    EdgeWeights,
    Layer,
    Numeric,
)
from greednet.core.options import WEIGHT_MODELS
from greednet.data.csr import count_matrix, entry_rows, is_unit, ones
from greednet.data.values import PER_EDGE_MODELS
from greednet.io.saving.archive import Fields, Section
from greednet.io.saving.features import feature_fields, read_saved_features
from greednet.io.saving.matrices import checked_matrix
from greednet.io.saving.names import encode_names, encode_values

# A symmetric matrix holds each edge twice.
_LARGEST_SUM = 2 * MAX_TOTAL_COUNT


def dataset_fields(data: Dataset) -> Fields:
    """What `write_archive` takes: lists are names, and tuples are further sections."""
    table = data.table and {
        "columns": encode_names(data.table.columns, "column"),
        "counts": matrix_fields(data.table.counts),
    }
    features = {} if data.features is None else {"features": feature_fields(data.features)}
    return {
        "nodes": encode_names(data.nodes, "node"),
        "directed": bool(data.directed),
        "sides": data.sides,
        "weight_model": data.weight_model,
        "layers": tuple(map(_layer_fields, data.layers)),
        "table": table,
        "attributes": tuple(map(_attribute_fields, data.attributes)),
        "metadata": [
            {"name": name, "values": encode_values(values)}
            for name, values in data.metadata.items()
        ],
        "notes": list(data.notes),
        **({"counts_edges": True} if data.counts_edges else {}),
        "reading": data.reading if _is_plain(data.reading or {}) else None,
        **features,
        **({} if data.fixed is None else {"fixed": _attribute_fields(data.fixed)}),
        **({} if data.negative is None else {"negative": matrix_fields(data.negative)}),
    }


def _is_plain(reading: dict[str, Any]) -> bool:
    return all(name in REMEMBERED and isinstance(reading[name], str | int) for name in reading)


def matrix_fields(matrix: csr_array) -> Fields:
    data = None if is_unit(matrix) else matrix.data
    return {"indptr": matrix.indptr, "indices": matrix.indices, "data": data}


def _layer_fields(layer: Layer) -> Fields:
    edges = layer.weights
    weights = edges and {"sources": edges.sources, "targets": edges.targets, "values": edges.values}
    (name,) = encode_names([layer.name], "layer")
    return {"name": name, "counts": matrix_fields(layer.counts), "weights": weights}


def _attribute_fields(attribute: Categorical | Numeric) -> Fields:
    (name,) = encode_names([attribute.name], "node attribute")
    if isinstance(attribute, Numeric):
        return {"name": name, "kind": "numeric", "values": attribute.values}
    categories = encode_names(attribute.categories, "category")
    return {"name": name, "kind": "categorical", "codes": attribute.codes, "categories": categories}


def read_saved_dataset(saved: Section) -> Dataset:
    """A `Dataset` with every property that its documentation promises."""
    nodes, directed = saved.names("nodes"), saved.value("directed", bool)
    saved.check(nodes, "nodes", "is empty")
    n = len(nodes)
    sides = None if saved.is_null("sides") else saved.integers("sides", n, 0, 1, np.uint8)
    weight_model = saved.value("weight_model", str)
    saved.check(weight_model in (*WEIGHT_MODELS, AMOUNTS), "weight_model", "is unknown")
    frame = Dataset(nodes, (), directed, sides, weight_model)
    layers = tuple(_read_layer(layer, frame) for layer in saved.sections("layers"))
    table = None if saved.is_null("table") else _read_table(saved.section("table"), n)
    attributes = tuple(_read_attribute(each, n) for each in saved.sections("attributes"))
    saved.check(sides is None or layers, "sides", "are only for a graph")
    saved.check(not directed or (layers and sides is None), "directed", "needs a one-sided graph")
    saved.check(not (table and layers), "table", "cannot come with layers")
    for key, parts in (("layers", layers), ("attributes", attributes)):
        saved.check(len({part.name for part in parts}) == len(parts), key, "has a repeated name")
    metadata = {}
    for column in saved.sections("metadata"):
        metadata[column.value("name", str)] = values = column.names("values", distinct=False)
        column.check(len(values) == n, "values", f"has {len(values):,} entries, not {n}")
    notes = tuple(saved.values("notes", str))
    reading = saved.value("reading", dict) if saved.has("reading") else None
    saved.check(_is_plain(reading or {}), "reading", "has an unknown option or value")
    dataset = Dataset(
        nodes, layers, directed, sides, weight_model, table, attributes, metadata, notes, reading
    )
    if saved.has("counts_edges"):
        dataset = replace(dataset, counts_edges=saved.value("counts_edges", bool))
    if saved.has("fixed"):
        dataset = replace(dataset, fixed=_read_categorical(saved.section("fixed"), n))
    if saved.has("negative"):
        dataset = replace(dataset, negative=_read_negative(saved, dataset))
    if not saved.has("features"):
        return dataset
    suits = layers and sides is None and weight_model == AMOUNTS
    saved.check(suits, "features", "are only for the communities of a one-sided graph")
    return replace(dataset, features=read_saved_features(saved.section("features"), n))


def _read_negative(saved: Section, data: Dataset) -> csr_array:
    is_pooled = len(data.layers) == 1 and not data.directed and data.weight_model == AMOUNTS
    saved.check(is_pooled, "negative", "is only for the communities of a signed graph")
    negative = _read_counts(saved, "negative", data)
    positive = data.layers[0].counts
    is_apart = not positive.multiply(negative).nnz and not (positive + negative).diagonal().any()
    saved.check(is_apart, "negative", "must share no pair with the positive edges, and no loop")
    return negative


def _read_values(saved: Section, are_amounts: bool) -> np.ndarray:
    if not are_amounts:
        data = saved.integers("data", None, 1, _LARGEST_SUM)
        fits = data.sum(dtype=float) <= _LARGEST_SUM * (1 + 1e-9)
        saved.check(fits, "data", "adds up to too much")
    elif saved.is_null("data"):
        data = ones(saved.integers("indices", None, 0, 2**31 - 1, np.int32).size)
    else:
        data = saved.reals("data", None)
        saved.check((data > 0).all(), "data", "must be positive")
    return data


def read_matrix(
    saved: Section, n_rows: int, n_columns: int, are_amounts: bool = False
) -> csr_array:
    return checked_matrix(saved, _read_values(saved, are_amounts), n_rows, n_columns)


def _are_equal(one: csr_array, other: csr_array) -> bool:
    """Whether two matrices with sorted indices are the same."""
    parts = ("indptr", "indices", "data")
    return all(np.array_equal(getattr(one, part), getattr(other, part)) for part in parts)


def _read_counts(saved: Section, key: str, frame: Dataset) -> csr_array:
    n, sides = frame.n_nodes, frame.sides
    counts = read_matrix(saved.section(key), n, n, frame.weight_model == AMOUNTS)
    if not frame.directed:
        saved.check(_are_equal(counts, counts.T.tocsr()), key, "must be symmetric")
    if sides is not None:
        crosses = sides[entry_rows(counts)] != sides[counts.indices]
        saved.check(crosses.all(), key, "has an edge inside a side")
    return counts


def _read_layer(saved: Section, frame: Dataset) -> Layer:
    """`frame` has the nodes, direction, sides and weight model that the layer must suit."""
    n, counts = frame.n_nodes, _read_counts(saved, "counts", frame)
    has_weights = frame.weight_model in PER_EDGE_MODELS
    saved.check(has_weights != saved.is_null("weights"), "weights", "do not suit the weight model")
    if not has_weights:
        return Layer(counts, None, saved.name("name"))
    edges = saved.section("weights")
    values = edges.reals("values", None)
    edges.check(frame.weight_model == "normal" or (values > 0).all(), "values", "must be positive")
    sources, targets = (
        edges.integers(end, values.size, 0, n - 1, np.int32) for end in ("sources", "targets")
    )
    counted = count_matrix(sources, targets, np.ones(values.size, np.int64), n, frame.directed)
    saved.check(_are_equal(counts, counted), "weights", "must list the edges that are counted")
    return Layer(counts, EdgeWeights(sources, targets, values), saved.name("name"))


def _read_table(saved: Section, n: int) -> CountTable:
    columns = saved.names("columns")
    saved.check(columns, "columns", "is empty")
    return CountTable(read_matrix(saved.section("counts"), n, len(columns)), columns)


def _read_attribute(saved: Section, n: int) -> Categorical | Numeric:
    name, kind = saved.name("name"), saved.value("kind", str)
    if kind == "numeric":
        values = saved.reals("values", n, allow_nan=True)
        saved.check(not np.isnan(values).all(), "values", "are all missing")
        return Numeric(name, values)
    saved.check(kind == "categorical", "kind", "is unknown")
    return _read_categorical(saved, n)


def _read_categorical(saved: Section, n: int) -> Categorical:
    categories = saved.names("categories")
    codes = saved.integers("codes", n, -1, len(categories) - 1, np.int32)
    return Categorical(saved.name("name"), codes, categories)
