"""Whether a network is directed, and its edges added or folded to match."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from greednet.core.errors import (
    DoubledEdges,
    FileOption,
    InputError,
    Message,
    Option,
    Phrase,
    counted,
)
from greednet.core.options import ReadOptions
from greednet.data.network import Network
from greednet.data.tables.headers import names_index
from greednet.data.values import ROUNDING

_DIRECTED, _UNDIRECTED = FileOption("directed", True), FileOption("directed", False)
_INPUT = Phrase("the data", "the file")
BOTH_WAYS_NOTE = DoubledEdges(
    Option("directed", True), " counts each undirected edge both ways, which favours more clusters."
)


def settle_direction(network: Network, options: ReadOptions) -> None:
    """Make `network.directed` final. The user's word comes first, and then the input's."""
    asked = options.directed
    if network.form == "matrix" and network.directed is None and network.sides is None:
        network.directed = (
            not _fold_mirrored(network) and (network.sources != network.targets).any()
        )
    if network.sides is not None:
        _settle_two_sided(network, options)
    elif asked or (asked is None and network.directed):
        _settle_directed(network, asked)
    else:
        _settle_undirected(network, options)


def _settle_two_sided(network: Network, options: ReadOptions) -> None:
    if options.directed:
        raise InputError(
            Option("directed", True),
            " does not apply to two-sided data, whose edges join a row and a column; leave it "
            "out, or read the data as one-sided with ",
            Option("model", "dcsbm")
            if options.needs.sides == 2
            else FileOption("bipartite", False),
        )
    assert network.sides is not None
    n_columns = int(network.sides.sum())
    network.explain(f"Two-sided: {len(network.nodes) - n_columns:,} by {n_columns:,} nodes.")
    # A graph keeps its arrows, so that it can be written back as it was.
    network.directed = bool(
        network.directed and network.form == "graph" and options.directed is None
    )
    if network.directed and len(np.unique(network.sides[network.sources])) > 1:
        network.notes.append("The direction of the edges between the two sides was ignored.")


def _settle_directed(network: Network, asked: bool | None) -> None:
    if asked:
        network.explain("Directed, as asked.")
    elif network.form == "matrix":
        network.explain("Directed from row to column, as the matrix is not symmetric.")
        if (network.sources <= network.targets).all() or (network.sources >= network.targets).all():
            network.explain(
                Message("Only one triangle is filled, which suggests ", _UNDIRECTED, ".")
            )
    else:
        network.explain(Message("Directed, as ", _INPUT, " says."))
    two_way = network.undirected_edges
    if network.directed is False and not (network.form == "table" and _is_mirrored(network)):
        two_way = np.ones(len(network.sources), bool)
    if two_way is not None:
        add_reversed(network, two_way & (network.sources != network.targets))
        is_doubled = asked and two_way.all()
        network.notes.append(BOTH_WAYS_NOTE if is_doubled else "Undirected edges go both ways.")
    elif network.needs_explaining and not asked and _is_mirrored(network):
        network.explain(
            Message("Every edge is listed both ways, which suggests ", _UNDIRECTED, ".")
        )
    network.directed, network.undirected_edges = True, None


def _settle_undirected(network: Network, options: ReadOptions) -> None:
    asked, stated, network.directed = options.directed, network.directed, False
    if asked is False:
        network.explain("Undirected, as asked.")
    elif network.form == "matrix":
        network.explain("Undirected, as the matrix is symmetric.")
    elif stated is False:
        network.explain(Message("Undirected, as ", _INPUT, " says."))
    else:
        advice = Message("; ", _DIRECTED, " says otherwise")
        # In Python, detect has no such option, as it sums the directions anyway.
        way_out = Phrase("", advice) if options.needs.amounts else advice
        network.explain(Message("Undirected, as ", _INPUT, " does not say", way_out, "."))
    # A graph that calls itself undirected means each edge that it lists.
    if not network.needs_explaining or (stated is False and network.form != "table"):
        return
    if _fold_mirrored(network):
        network.explain("Every edge is listed both ways, and is kept once.")
    elif asked is None and stated is None and (n_mutual := _count_mutual(network)):
        network.explain(
            f"It lists {counted(n_mutual, 'pair')} in both directions, which suggests a directed "
            "graph."
        )


def add_reversed(network: Network, mask: NDArray[np.bool_]) -> None:
    sources, targets = network.sources, network.targets
    network.take(np.append(np.arange(len(mask)), np.flatnonzero(mask)))
    network.sources[len(mask) :], network.targets[len(mask) :] = targets[mask], sources[mask]


def _count_mutual(network: Network) -> int:
    """The pairs that are listed in both directions."""
    keys = network.pair_keys(ordered=False)
    keys *= 2
    keys += network.sources < network.targets
    keys.sort()
    return int(np.count_nonzero(keys[:-1] ^ keys[1:] == 1))


def _fold_mirrored(network: Network) -> bool:
    is_mirrored = _is_mirrored(network)
    if is_mirrored:
        network.take(network.sources <= network.targets)
    return is_mirrored


def _is_mirrored(network: Network) -> bool:
    """Whether every edge but the loops is also listed backwards, with the same attributes."""
    forward, backward = network.sources < network.targets, network.sources > network.targets
    if not forward.any() or np.count_nonzero(forward) != np.count_nonzero(backward):
        return False
    keys = network.pair_keys(ordered=False)
    there, back = np.flatnonzero(forward), np.flatnonzero(backward)
    there, back = (edges[keys[edges].argsort(kind="stable")] for edges in (there, back))
    names = [n for n in network.columns if str(n).casefold() != "id" and not names_index(str(n))]
    if not np.array_equal(keys[there], keys[back]):
        return False
    # What a row says of its source, the row back says of its target, in another column.
    columns = [network.columns.array(name) for name in names]
    backwards = [values[back] for values in columns]
    return all(any(_are_alike(values[there], other) for other in backwards) for values in columns)


def _are_alike(first: NDArray[Any], second: NDArray[Any]) -> bool:
    if first.dtype.kind == second.dtype.kind == "f":
        return np.allclose(first, second, rtol=ROUNDING, atol=0, equal_nan=True)
    return np.array_equal(first, second)
