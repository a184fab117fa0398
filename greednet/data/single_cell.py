"""An AnnData as the graph of its cells' neighbours, and clusters written to its `obs`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from greednet.core.errors import InputError, Option, UnusedWeights, first_few
from greednet.core.options import ReadOptions
from greednet.data.arrays import as_array
from greednet.data.matrices import matrix_network
from greednet.data.network import Columns, Matrix, Network
from greednet.data.objects import graph_nodes, is_anndata, node_columns

_DEFAULT = "connectivities"


def with_neighbours(adata: Any, obsp: str) -> Any:
    """An AnnData of the same cells whose neighbour graph is the one that `obsp` names."""
    if not is_anndata(adata):
        raise ValueError("obsp= names a neighbour graph of an AnnData; leave it out for other data")
    if not isinstance(obsp, str):
        raise TypeError(f"obsp must be a key of adata.obsp, not a {type(obsp).__name__}")
    return type(adata)(obs=adata.obs.copy(), obsp={_DEFAULT: _neighbours(adata, obsp)})


def _neighbours(adata: Any, name: str | None) -> Any:
    """`name` is a key of `obsp`, or the `key_added` of scanpy's `pp.neighbors`."""
    if name in adata.obsp:
        return adata.obsp[name]
    run = adata.uns.get("neighbors" if name is None else name)
    key = run.get("connectivities_key") if isinstance(run, Mapping) else None
    if (key := key or name or _DEFAULT) in adata.obsp:
        return adata.obsp[key]
    choice = f", or pass one of {first_few(adata.obsp)} as obsp=" if len(adata.obsp) else ""
    raise ValueError(
        f"the AnnData has no neighbour graph {key!r} in obsp; run scanpy.pp.neighbors{choice}"
    )


def read_anndata(adata: Any, options: ReadOptions) -> Network:
    """As for any graph, the weights count only on request, and are called "weight"."""
    if options.needs.sides == 2:
        raise ValueError(
            f"{options.needs.option} does not suit a neighbour graph; for the counts of cells by "
            "genes pass adata.X, with row_names=adata.obs_names and column_names=adata.var_names"
        )
    options.refuse("an AnnData, whose neighbour graph is named with obsp=", "layer")
    if options.weight not in (None, "weight"):
        raise InputError(
            Option("weight", options.weight),
            " names nothing: the neighbour graph's values are called "
            '"weight", and obsp= names another graph',
        )
    ignores_weights = options.weight is None and options.weight_model == "counts"
    for_matrix = replace(options, weight=None, pattern_only=ignores_weights)
    network = matrix_network(Matrix(as_array(_neighbours(adata, None))), for_matrix)
    network.nodes, network.node_columns = graph_nodes(adata), Columns.of(node_columns(adata))
    if ignores_weights and not options.needs.amounts:
        option = Option("weight_model", "lognormal")
        network.notes.append(
            UnusedWeights(
                "The neighbour graph's weights were ignored; pass ", option, " to use them."
            )
        )
    if isinstance(network.nodes, range):
        network.notes.append("Some obs_names are repeated, so cells go by their position.")
    return network


def write_obs(adata: Any, columns: Mapping[str, Sequence[Any]]) -> None:
    """Clusters become categories "0", "1"..., as scanpy's own are. None is a missing value."""
    import pandas as pd

    for name, values in columns.items():
        present = {value for value in values if value is not None}
        if present and all(isinstance(value, float) for value in present):
            adata.obs[name] = pd.array(values, dtype="float64").to_numpy()
        else:
            texts = [None if value is None else str(value) for value in values]
            categories = sorted(set(map(str, present)), key=lambda text: (len(text), text))
            adata.obs[name] = pd.Categorical(texts, categories)
