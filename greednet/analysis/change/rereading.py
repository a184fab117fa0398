"""Reading new data as a result's own data was read."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from greednet.analysis.change.comparison import with_lasting_names
from greednet.core.dataset import AMOUNTS, REMEMBERED, Dataset, Numeric
from greednet.core.errors import InputError, Option, Phrase, first_few, message_of
from greednet.core.options import FILE_OPTIONS, NEEDS
from greednet.data.objects import is_anndata, is_graph, is_sparse
from greednet.io.reading import read_data
from greednet.result import Solution

READING_OPTIONS = (
    *(name for name in REMEMBERED if name != "pattern_only"),
    *("weight_model", "attributes", "nodes", "row_names", "column_names"),
    *FILE_OPTIONS,
)
_NO_NAMES = {"row_names": None, "column_names": None, "obsp": None}


def check_options(caller: str, options: Mapping[str, Any]) -> None:
    if unknown := [name for name in options if name not in READING_OPTIONS]:
        raise TypeError(
            f"{caller} has no option {first_few(unknown)}; "
            f"the options for reading are {', '.join(READING_OPTIONS)}"
        )


def first_options(model: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """What `read_data` takes for the `given` options, with the defaults of `detect` or `fit`."""
    options = {**_NO_NAMES, **given}
    if NEEDS[model].amounts:
        options["pattern_only"] = options.setdefault("weight", "weight") is None
    return options


def read_like(result: Solution, data: Any, overrides: Mapping[str, Any]) -> tuple[Any, Dataset]:
    """`read_data` with the options that `result` was read with, but for `overrides`."""
    old, model = result.dataset, result.model.name
    if isinstance(data, Dataset):
        return read_data(data, model, **_NO_NAMES)
    inherited = {} if NEEDS[model].reads_every_column else _inherited(old, data, overrides)
    options = first_options(model, {**inherited, **overrides})
    try:
        named, dataset = read_data(data, model, **options)
        # Stating the direction at once would count a table that lists each edge both ways twice.
        if (
            dataset.directed != old.directed
            and not NEEDS[model].amounts
            and "directed" not in overrides
        ):
            named, dataset = read_data(data, model, **{**options, "directed": old.directed})
    except InputError as error:
        blamed = {option.name for option in error.options} - overrides.keys()
        kept = [Option(k, v) for k, v in inherited.items() if k in blamed and v is not None]
        if not kept:
            raise
        hint = f". The earlier data was read with {', '.join(map(str, kept))}; give update another"
        raise type(error)(message_of(error), Phrase(f"{hint} value, or None")) from None
    if not is_graph(data):
        dataset = with_lasting_names(old, dataset, isinstance(data, str | os.PathLike))
    # What this data had no use for, the next may need again.
    return named, replace(dataset, reading={**_unsuited(old, data), **(dataset.reading or {})})


def _inherited(old: Dataset, data: Any, overrides: Mapping[str, Any]) -> dict[str, Any]:
    if old.reading is None and "weight" not in overrides and _has_weights(old):
        raise ValueError(
            "this result does not record where its weights were read from; "
            "pass weight= with their name, or weight=None"
        )
    unsuited = _unsuited(old, data)
    options = {name: value for name, value in (old.reading or {}).items() if name not in unsuited}
    if options.pop("pattern_only", False):
        options["weight"] = None
    if old.weight_model != AMOUNTS:
        options["weight_model"] = old.weight_model
    if old.attributes:
        options["attributes"] = {
            each.name: "numeric" if isinstance(each, Numeric) else "categorical"
            for each in old.attributes
        }
    return options


def _unsuited(old: Dataset, data: Any) -> dict[str, Any]:
    """The remembered options that mean nothing for this kind of data."""
    names = [] if is_anndata(data) else ["obsp"]
    if is_graph(data) or is_sparse(data):
        names += ["source", "target"]
    if is_sparse(data):
        names += ["weight"]
    if isinstance(data, Mapping):
        names += ["layer"]
    return {name: value for name, value in (old.reading or {}).items() if name in names}


def _has_weights(data: Dataset) -> bool:
    return any(layer.weights or (layer.counts.data != 1).any() for layer in data.layers)
