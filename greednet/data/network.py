"""An input as it describes itself, before the model and `directed=` have their say."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from greednet.core.dataset import AMOUNTS, EdgeWeights, Layer
from greednet.core.errors import Option, UnusedWeights
from greednet.data.csr import count_matrix, renumbered
from greednet.data.edge_counts import count_edges
from greednet.data.objects import first_few, is_missing, match_nodes, plain_list, positions
from greednet.data.tables.node_table import NodeTable
from greednet.data.values import (
    PER_EDGE_MODELS,
    UNWEIGHTED_MODELS,
    WEIGHT_MODELS,
    as_numbers,
    checked_values,
)

UNKNOWN_SIDE = -1
ONE_SIDED_MODELS = ("dcsbm", "sbm")
TWO_SIDED_MODELS = ("dclbm", "lbm", "mom")
# Every move of the search visits every layer, so thousands of them look like a hang. Real
# multiplex networks reach a few hundred, and have many edges in each.
MAX_LAYERS = 500
_MAX_THIN_LAYERS, _EDGES_IN_THIN_LAYER = 100, 10


@dataclass(frozen=True)
class Options:
    """How the user asked for the data to be read.

    The planted model reads sides as "auto" does, and weights as `AMOUNTS`. For it the name
    "weight" means the weights if there are any, and `pattern_only` reads a matrix's entries as 1.
    """

    model: str = "auto"
    weight: Hashable = None
    directed: bool | None = None
    weight_model: str = "counts"
    attributes: Any = None
    layer: Hashable = None
    pattern_only: bool = False
    source: Hashable = None
    target: Hashable = None
    nodes: NodeTable | None = None

    def __post_init__(self) -> None:
        if self.model == "planted":
            self.refuse(
                "the planted model, which explains edges alone", "weight_model", "attributes"
            )
            object.__setattr__(self, "model", "auto")
            object.__setattr__(self, "weight_model", AMOUNTS)
        elif not isinstance(self.weight_model, str) or self.weight_model not in WEIGHT_MODELS:
            raise ValueError(
                f"weight_model must be one of {first_few(WEIGHT_MODELS)}, not {self.weight_model!r}"
            )
        if not isinstance(self.directed, bool | np.bool_ | None):
            raise TypeError(f"directed must be True, False or None, not {self.directed!r}")
        if (self.source is None) != (self.target is None):
            raise ValueError("give source and target together")
        for option in ("weight", "layer", "source", "target"):
            name = getattr(self, option)
            if isinstance(name, bool) or not isinstance(name, Hashable):
                raise TypeError(
                    f"{option} must be the name of an edge attribute or column, such as "
                    f'{option}="{option}", not a {type(name).__name__}'
                )

    def refuse(self, subject: str, *options: str) -> None:
        """Raise if any of `options`, or any at all, was given: it means nothing for `subject`."""
        everything = "weight", "directed", "weight_model", "attributes", "layer", "source", "nodes"
        for option in options or everything:
            value = getattr(self, option)
            given = (
                value not in ("counts", AMOUNTS) if option == "weight_model" else value is not None
            )
            if given:
                raise ValueError(f"{option}= does not apply to {subject}; leave it out")

    def way_out(self, with_model: str, without: str) -> str:
        """Advice that can be followed: `detect`, which reads amounts, has no `model=`."""
        return without if self.weight_model == AMOUNTS else with_model

    def among(self, fields: Sequence[Hashable]) -> Options:
        """These options for data whose edges have `fields`, where an optional weight is settled."""
        if self.weight_model != AMOUNTS or self.weight != "weight" or "weight" in fields:
            return self
        alike = (name for name in fields if str(name).strip().lower() == "weight")
        settled = copy(self)
        object.__setattr__(settled, "weight", next(alike, None))
        return settled

    def check_edge_fields(self, available: Sequence[Hashable], kind: str, n_edges: int) -> None:
        """Raise unless the edges have what `weight`, `weight_model` and `layer` ask for."""
        choice = f"there are: {first_few(available)}" if available else "there are none"
        for option, name in (("weight", self.weight), ("layer", self.layer)):
            if n_edges and name is not None and name not in available:
                raise ValueError(f"{option}={name!r} names no {kind}; {choice}")
        if self.weight_model not in UNWEIGHTED_MODELS and self.weight is None:
            raise ValueError(
                f'weight_model="{self.weight_model}" needs weight= to name the {kind} '
                f"that holds the weights; {choice}"
            )


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes and layers, with one `directed` flag a layer.

    `sides` is what the input says of each node: 0, 1 or `UNKNOWN_SIDE`. `columns` holds the
    node attributes as they came.
    """

    nodes: Sequence[Hashable]
    layers: tuple[Layer, ...]
    directed: tuple[bool, ...]
    sides: NDArray[np.int8] | None = None
    columns: Mapping[Any, Sequence[Any]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def unused_weight_note(name: Hashable) -> str:
    option = Option("weight", name)
    return UnusedWeights(f"The edges' {name!r} values were ignored; pass ", option, " to use them.")


def edge_network(
    nodes: Sequence[Hashable],
    sources: NDArray[np.int32],
    targets: NDArray[np.int32],
    values: Any,
    layer_names: Any,
    directed: bool,
    weight_model: str,
) -> Network:
    """The network of edges listed once each. `values` and `layer_names` are per edge, or None."""

    def describe(edge: int) -> str:
        return f"edge ({nodes[sources[edge]]!r}, {nodes[targets[edge]]!r})"

    if values is None and layer_names is None and weight_model not in PER_EDGE_MODELS:
        counts = count_edges(sources, targets, len(nodes), directed)
        return Network(nodes, (Layer(counts),), (directed,))
    if values is None:
        values = np.ones(len(sources), dtype=np.int64)
    else:
        values = as_numbers(values, describe)
        if weight_model == AMOUNTS:
            values = np.where(np.isnan(values), 1, values)
        values = checked_values(values, weight_model, describe)
    present = np.ones(len(values), dtype=bool) if weight_model == "normal" else values != 0

    def layer(chosen: NDArray[np.bool_], name: Hashable) -> Layer:
        # Real weights are kept, so they must be a copy.
        taken = slice(None) if weight_model not in PER_EDGE_MODELS and chosen.all() else chosen
        ends, counts, weights = (sources[taken], targets[taken]), values[taken], None
        if weight_model in PER_EDGE_MODELS:
            weights = EdgeWeights(*ends, counts.astype(np.float64, copy=False))
            counts = np.ones(len(counts), dtype=np.int64)
        return Layer(count_matrix(*ends, counts, len(nodes), directed), weights, name)

    if layer_names is None or not len(sources):
        return Network(nodes, (layer(present, None),), (directed,))
    names = plain_list(layer_names)
    try:
        code = positions(list(dict.fromkeys(names)))
        complete = not any(map(is_missing, code))
    except TypeError:
        complete = False
    if not complete:
        edge = next(i for i, name in enumerate(names) if not _names_a_layer(name))
        raise ValueError(
            f"{describe(edge)} has {names[edge]!r} for its layer; "
            "give every edge one layer name, such as a string"
        )
    _check_layer_count(list(code), len(names))
    codes = np.fromiter(map(code.__getitem__, names), np.int32, len(names))
    layers = tuple(layer(present & (codes == number), name) for name, number in code.items())
    return Network(nodes, layers, (directed,) * len(layers))


def _check_layer_count(names: list[Hashable], n_edges: int) -> None:
    are_thin = len(names) > _MAX_THIN_LAYERS and n_edges < _EDGES_IN_THIN_LAYER * len(names)
    if len(names) > MAX_LAYERS or are_thin:
        raise ValueError(
            f"layer= would make {len(names):,} layers of {n_edges:,} edges ({first_few(names)}), "
            "each with a block matrix of its own; if these are times or measures, group them into "
            "a few periods in a new column and name that, or leave layer= out to count repeated "
            "edges together"
        )


def _names_a_layer(name: Any) -> bool:
    try:
        hash(name)
    except TypeError:
        return False
    return not is_missing(name)


def stack(networks: Mapping[Hashable, Network]) -> Network:
    """One-layer networks over the same nodes as one, in the node order of the first."""
    first_name, first = next(iter(networks.items()))
    nodes = first.nodes
    layers = []
    sides = np.full(len(nodes), UNKNOWN_SIDE, dtype=np.int8)
    columns: dict[Hashable, list[Any]] = {}
    for name, network in networks.items():
        layer, order = network.layers[0], np.arange(len(nodes))
        if network.nodes != nodes:
            order[:] = match_nodes(nodes, network.nodes, f"layer {first_name!r}", f"layer {name!r}")
            layer = renumbered(layer, np.argsort(order).astype(np.int32))
        layers.append(replace(layer, name=name))
        if network.sides is not None:
            stated = network.sides[order]
            clashes = np.flatnonzero(stated + sides == 1)
            if len(clashes):
                raise ValueError(
                    f"node {nodes[clashes[0]]!r} changes side in layer {name!r}; "
                    "all layers must have the same rows and the same columns"
                )
            sides = np.maximum(sides, stated)
        for key, column in network.columns.items():
            earlier = columns.get(key, [None] * len(nodes))
            columns[key] = [
                column[position] if is_missing(value) else value
                for value, position in zip(earlier, order.tolist(), strict=True)
            ]
    return Network(
        nodes,
        tuple(layers),
        tuple(network.directed[0] for network in networks.values()),
        sides if sides.max(initial=UNKNOWN_SIDE) != UNKNOWN_SIDE else None,
        columns,
        tuple(dict.fromkeys(note for network in networks.values() for note in network.notes)),
    )
