"""Telling users' objects apart without importing their libraries, and naming their nodes."""

import sys
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from greednet.core.errors import first_few

# Dates are left out: their item() is not always equal to them.
_NUMPY_SCALARS = (np.number, np.bool_, np.str_, np.bytes_)


def is_instance(value: Any, module: str, name: str) -> bool:
    """Whether `value` is a `module.name`. A library that was never imported has no instances."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_networkx(value: Any) -> bool:
    return is_instance(value, "networkx", "Graph")


def is_igraph(value: Any) -> bool:
    return is_instance(value, "igraph", "Graph")


def is_anndata(value: Any) -> bool:
    return is_instance(value, "anndata", "AnnData")


def is_graph(value: Any) -> bool:
    """Whether `value` has nodes with attributes, and edges. An AnnData's are its neighbours."""
    return is_networkx(value) or is_igraph(value) or is_anndata(value)


def is_frame(value: Any) -> bool:
    return is_instance(value, "pandas", "DataFrame")


def is_series(value: Any) -> bool:
    return is_instance(value, "pandas", "Series")


def is_sparse(value: Any) -> bool:
    return any(is_instance(value, "scipy.sparse", name) for name in ("sparray", "spmatrix"))


def is_missing(value: Any) -> bool:
    """Whether `value` is None, NaN, or the missing value of pandas or of a masked array."""
    if value is None or value is np.ma.masked:
        return True
    if isinstance(value, float | np.floating | np.datetime64):
        return bool(value != value)
    pandas = sys.modules.get("pandas")
    return pandas is not None and (value is pandas.NA or value is pandas.NaT)


def plain_list(values: Iterable[Any]) -> list[Any]:
    """A new list of `values`, with Python's numbers and strings in place of numpy's."""
    convert = (getattr(values, name, None) for name in ("to_pylist", "tolist", "to_list"))
    items = next(filter(None, convert), lambda: list(values))()
    if any(issubclass(kind, _NUMPY_SCALARS) for kind in set(map(type, items))):
        return [item.item() if isinstance(item, _NUMPY_SCALARS) else item for item in items]
    return items


def repeated(names: Sequence[Hashable]) -> list[Hashable]:
    """The names that occur more than once."""
    if isinstance(names, range) or len(set(names)) == len(names):
        return []
    return [name for name, times in Counter(names).items() if times > 1]


def positions(names: Sequence[Hashable]) -> dict[Hashable, int]:
    return dict(zip(names, range(len(names)), strict=True))


def match_nodes(
    wanted: Sequence[Hashable], given: Sequence[Hashable], wanted_in: str, given_in: str
) -> list[int]:
    """Where each of `wanted` stands in `given`, which must hold the same nodes, once each."""
    position = positions(given)
    if len(position) < len(given):
        raise ValueError(
            f"each node must appear once in {given_in}; repeated: {first_few(repeated(given))}"
        )
    absent = [node for node in wanted if node not in position]
    if not absent and len(wanted) == len(given):
        return [position[node] for node in wanted]
    known = set(wanted)
    unknown = [node for node in given if node not in known]
    faults = [
        f"missing from {place}: {first_few(nodes)}"
        for place, nodes in ((given_in, absent), (wanted_in, unknown))
        if nodes
    ]
    raise ValueError(f"{given_in} and {wanted_in} must have the same nodes; {'; '.join(faults)}")


def graph_nodes(graph: Any) -> Sequence[Hashable]:
    """A graph's nodes. igraph's and AnnData's are names if they differ, else indices."""
    if is_networkx(graph):
        return plain_list(graph)
    if is_anndata(graph):
        return graph.obs_names.tolist() if graph.obs_names.is_unique else range(graph.n_obs)
    if "name" in graph.vs.attributes():
        names = plain_list(graph.vs["name"])
        if all(isinstance(name, Hashable) and not is_missing(name) for name in names) and (
            not repeated(names)
        ):
            return names
    return range(graph.vcount())


def positions_behind_view(graph: Any, nodes: Sequence[Hashable]) -> NDArray[np.intp] | None:
    """Positions in `nodes`, in the order of the graph behind a networkx view; None if no other."""
    whole = graph
    while is_networkx(whole) and hasattr(whole, "_graph"):
        whole = whole._graph
    if whole is graph:
        return None
    position = positions(nodes)
    order = np.array([position[node] for node in whole if node in position], dtype=np.intp)
    return order if len(order) == len(nodes) and (np.diff(order) < 0).any() else None


def node_columns(graph: Any) -> dict[Hashable, list[Any]]:
    """Every node attribute of a graph in node order, with None where a node lacks it."""
    if is_igraph(graph):
        return {name: graph.vs[name] for name in graph.vs.attributes()}
    if is_anndata(graph):
        return {
            name: column.astype(object).where(column.notna(), None).tolist()
            for name, column in graph.obs.items()
        }
    records = [record for _, record in graph.nodes(data=True)]
    names = dict.fromkeys(name for record in records for name in record)
    return {name: [record.get(name) for record in records] for name in names}
