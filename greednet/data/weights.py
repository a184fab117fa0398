"""Which attribute weighs the edges and which sorts them into layers, and the layers themselves."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from greednet.core.dataset import EdgeWeights, Layer
from greednet.core.errors import (
    AssumptionWarning,
    FileOption,
    InputError,
    Message,
    Option,
    Phrase,
    UnusedWeights,
    counted,
    excerpt,
    first_few,
    warn_caller,
)
from greednet.core.options import ReadOptions
from greednet.data.csr import count_edges, count_matrix
from greednet.data.network import Network
from greednet.data.objects import is_missing, plain_list, positions
from greednet.data.tables import headers
from greednet.data.tables.cells import MISSING, narrowed, parse_number
from greednet.data.values import PER_EDGE_MODELS, UNWEIGHTED_MODELS, as_numbers, checked_values

# Every move of the search visits every layer, so thousands of them look like a hang. Real
# multiplex networks reach a few hundred, and have many edges in each.
MAX_LAYERS = 500
_MAX_THIN_LAYERS, _EDGES_IN_THIN_LAYER = 100, 10
_SIGN_WORDS = {"+": 1, "pos": 1, "positive": 1, "-": -1, "neg": -1, "negative": -1}


def settle_columns(network: Network, options: ReadOptions) -> None:
    """Find the attributes that `weight`, `layer` and `time` name. A table knows them already."""
    if not len(network.sources):
        return
    for role in ("weight", "layer", "time"):
        wanted = options.named_weight if role == "weight" else getattr(options, role)
        if wanted is not None and (network.form != "table" or getattr(network, role) is None):
            setattr(network, role, _require_attribute(network, Option(role, wanted)))
    if options.finds_weight and network.weight is None:
        network.weight = _find_attribute(network, "weight") or _nameless_weight(network)
    if options.pattern_only:
        network.weight = None


def _find_attribute(network: Network, wanted: Any) -> Hashable:
    if wanted in network.columns:
        return wanted
    names = list(network.columns)
    position = headers.find_name(str(wanted), list(map(str, names)))
    return None if position is None else names[position]


def _require_attribute(network: Network, option: Option) -> Hashable:
    if (name := _find_attribute(network, option.value)) is None:
        raise InputError(option, f" names no edge attribute; {_choice(network)}")
    return name


def _choice(network: Network) -> str:
    colon = "" if network.is_file else ":"
    return f"there are{colon} {first_few(network.columns)}" if network.columns else "there are none"


def _unused(network: Network) -> list[Hashable]:
    return [n for n in network.columns if n not in (network.weight, network.layer, network.time)]


def _nameless_weight(network: Network) -> Hashable:
    """A table's only further column, if it has no name and its numbers do not look like times."""
    names = _unused(network)
    if network.form != "table" or len(names) != 1 or not headers.is_stock_name(str(names[0])):
        return None
    try:
        values = narrowed(_numbers(network, names[0]))
    except ValueError:
        return None
    known = values[values == values]
    # The keys of a multigraph's edges are mostly 0, and 20240131 is a date.
    if 2 * np.count_nonzero(known) <= len(known) or known.min() < 0 or known.max() >= 1e7:
        return None
    if (known == np.floor(known)).all():
        are_years = known.min() > 1500 and known.max() < 2100
        steps = np.diff(known.astype(float))
        if are_years or ((steps >= 0).all() and np.count_nonzero(steps) > 10):
            return None
    network.explain(f"Column {network.handles.get(names[0], names[0])!r} holds the weights.")
    return names[0]


def _numbers(network: Network, name: Hashable) -> NDArray[Any]:
    return as_numbers(network.columns[name], network.describe, from_text=network.is_file)


def file_weights(network: Network) -> list[Any]:
    """The weights for a networkx graph, where every edge must have one."""
    cells = plain_list(network.columns[network.weight])
    if set(map(type, cells)) <= {int, float}:
        return cells
    values = _numbers(network, network.weight)
    if (lacking := values != values).any():
        raise ValueError(
            f"the {network.describe(int(lacking.argmax()))} has nothing for {network.weight!r}; "
            "give it a number"
        )
    return narrowed(values).tolist()


def _signs(network: Network, name: Hashable) -> NDArray[np.float64]:
    """A column of signs as 1 and -1, or 0 for no edge. A missing sign is positive."""

    def sign(value: Any) -> float:
        if isinstance(value, str):
            word = value.strip().casefold()
            number = 1 if word in MISSING else _SIGN_WORDS.get(word, parse_number(word))
        else:
            number = 1 if is_missing(value) else value
        if not isinstance(number, int | float):
            raise ValueError(f"{name!r} holds {excerpt(value)}, which is no sign; write 1 or -1")
        return number

    values = network.columns.array(name)
    if values.dtype.kind in "if":
        return np.where(values == values, values, 1.0)
    return np.fromiter(map(sign, plain_list(values)), float, len(values))


def _edge_values(network: Network, options: ReadOptions) -> NDArray[Any] | None:
    """The checked weight of each edge, or None if all are 1."""
    values = None if network.weight is None else _numbers(network, network.weight)
    if values is None and options.weight_kind not in UNWEIGHTED_MODELS and network.form != "matrix":
        raise InputError(
            Option("weight_model", options.weight_model),
            " needs ",
            Option("weight"),
            f" to name the weights; {_choice(network)}",
        )
    if values is not None and options.needs.amounts and (lacking := values != values).any():
        network.explain(f"Gave the weight 1 to {counted(int(lacking.sum()), 'edge')} without one.")
        values = np.where(lacking, 1, values)
    if options.signed and (name := _sign_column(network)) is not None:
        signs = _signs(network, name)
        # A weight that already has its minus sign keeps it.
        values = signs if values is None else np.where(signs < 0, abs(values), values) * signs
    return None if values is None else checked_values(values, options, network.describe)


def _sign_column(network: Network) -> Hashable:
    name = _find_attribute(network, "sign")
    return name if name in _unused(network) else None


def make_layers(network: Network, options: ReadOptions, directed: bool) -> tuple[Layer, ...]:
    """The layers of a settled network. A weight of 0 is no edge, except among normal weights."""
    if network.adjacency is not None:
        return (Layer(network.adjacency),)
    size, is_per_edge = len(network.nodes), options.weight_kind in PER_EDGE_MODELS
    values = _edge_values(network, options) if len(network.sources) else None
    if values is None and network.layer is None and not is_per_edge:
        return (Layer(count_edges(network.sources, network.targets, size, directed)),)
    weights = np.ones(len(network.sources), np.int64) if values is None else values
    present = np.ones(len(weights), bool) if options.weight_kind == "normal" else weights != 0

    def layer(chosen: NDArray[np.bool_], name: Hashable) -> Layer:
        # Real weights are kept, so they must be a copy.
        taken = slice(None) if not is_per_edge and chosen.all() else chosen
        ends, counts, kept = (network.sources[taken], network.targets[taken]), weights[taken], None
        if is_per_edge:
            kept = EdgeWeights(*ends, counts.astype(np.float64, copy=False))
            counts = np.ones(len(counts), np.int64)
        matrix = count_matrix(*ends, counts, size, directed)
        if options.signed:
            matrix.eliminate_zeros()
        return Layer(matrix, kept, name)

    if network.layer is None or options.needs.form == "counts" or not len(weights):
        return (layer(present, None),)
    names, codes = _layer_codes(network)
    return tuple(layer(present & (codes == code), name) for code, name in enumerate(names))


def _layer_codes(network: Network) -> tuple[list[Hashable], NDArray[np.int32]]:
    cells = plain_list(network.columns[network.layer])
    try:
        code = positions(list(dict.fromkeys(cells)))
        is_complete = not any(map(is_missing, code))
    except TypeError:
        is_complete = False
    if not is_complete:
        edge = next(at for at, cell in enumerate(cells) if not _names_a_layer(cell))
        raise ValueError(
            f"{network.describe(edge)} has {cells[edge]!r} for its layer; "
            "give every edge one layer name, such as a string"
        )
    are_thin = len(code) > _MAX_THIN_LAYERS and len(cells) < _EDGES_IN_THIN_LAYER * len(code)
    if len(code) > MAX_LAYERS or are_thin:
        raise InputError(
            Option("layer"),
            f" would make {len(code):,} layers of {len(cells):,} edges ({first_few(code)}), each "
            "with a block matrix of its own; if these are times or measures, group them into a few "
            "periods in a new column and name that, or leave it out to pool the edges",
        )
    return list(code), np.fromiter(map(code.__getitem__, cells), np.int32, len(cells))


def _names_a_layer(name: Any) -> bool:
    try:
        hash(name)
    except TypeError:
        return False
    return not is_missing(name)


def weight_hint(network: Network) -> dict[Hashable, Message]:
    """The unused attribute that could be the weight, if any, with a note on how to use it."""
    names = _unused(network) if network.weight is None else []
    if (name := _find_attribute(network, "weight")) in names:
        ignored = f"The edges' {name!r} values were ignored; pass "
        return {name: UnusedWeights(ignored, Option("weight", name), " to use them.")}
    for name in names if network.needs_explaining else ():
        is_likely = headers.is_stock_name(str(name)) or headers.names_amount(str(name))
        if is_likely and np.asarray(network.columns[name][:100]).dtype.kind in "if":
            option = FileOption("weight", network.handles.get(name, name))
            untaken = f"Column {option.value!r} is not taken for a weight; "
            return {name: UnusedWeights(untaken, option, " makes it one.")}
    return {}


def unused_notes(network: Network, options: ReadOptions) -> list[str]:
    """Notes that name every attribute of the edges that plays no part. Unused signs also warn."""
    said = {} if options.pattern_only else weight_hint(network)
    sign = _sign_column(network)
    if sign is not None and not options.signed and (n_negative := _count_negative(network, sign)):
        said[sign] = Message(
            f"The edges' {sign!r} was not used, so that {counted(n_negative, 'negative edge')} "
            "counted as ties; ",
            *options.if_models(Phrase("greednet.detect with ")),
            Option("signed", True),
            " uses it.",
        )
        warn_caller(said[sign], AssumptionWarning)
    others = [n for n in _unused(network) if n not in said and not (options.signed and n == sign)]
    notes: list[str] = list(said.values())
    if others and network.needs_explaining and network.form != "matrix":
        kind = "column" if network.form == "table" else "edge attribute"
        notes.append(f"Unused {kind}{'s' * (len(others) > 1)}: {', '.join(map(repr, others))}.")
    return notes


def _count_negative(network: Network, name: Hashable) -> int:
    try:
        return int(np.count_nonzero(_signs(network, name) < 0))
    except ValueError:  # The signs of the zodiac, perhaps.
        return 0
