"""A folder of Parquet files as the input of `greednet detect --scheduler`."""

from __future__ import annotations

import os
from argparse import Namespace
from pathlib import Path, PurePath
from typing import Any

from greednet.cli.inputs import STANDARD_STREAM
from greednet.cli.messages import UsageError
from greednet.core.errors import Option
from greednet.io.writers.graphs import GRAPH_SUFFIXES

_LOCAL_FLAGS = (
    *("directed", "header", "delimiter", "decimal", "comments", "encoding", "sheet", "member"),
    *("nodes", "layer"),
)


def is_sharded(options: Namespace) -> bool:
    is_folder = os.path.isdir(os.path.expanduser(options.input))
    return is_folder and options.scheduler is not None and options.command == "detect"


def check_saved(options: Namespace, result: Any) -> None:
    from greednet.result import solution_of

    if solution_of(result).dataset.sums is not None:
        _check_outputs(options)


def _check_outputs(options: Namespace) -> None:
    """Refuse, before any work, the outputs that need single edges."""
    outputs = getattr(options, "output", ())
    needs = [f"-o {path}" for path in outputs if PurePath(path).suffix.lower() in GRAPH_SUFFIXES]
    needs += ["--confidence"] * getattr(options, "confidence", False)
    needs += ["--sample"] * bool(getattr(options, "sample", None))
    needs += [f"--kind {options.kind}"] * (options.kind in ("adjacency", "graph"))
    if needs:
        raise UsageError(
            f"{needs[0]} needs the edges, which stay on the Dask cluster; write the labels with "
            "-o labels.parquet, or draw --kind blocks"
        )


def open_folder(options: Namespace) -> tuple[Any, dict[str, Any]]:
    """The folder, and the arguments of `detect` that say how to read them."""
    _check_outputs(options)
    folder = os.path.abspath(os.path.expanduser(options.input))
    for path in filter(None, [*options.output, options.save, options.plot]):
        is_inside = Path(path).expanduser().resolve().is_relative_to(Path(folder).resolve())
        if is_inside and path != STANDARD_STREAM:
            raise UsageError(f"cannot write {path}: it is inside the input; choose another folder")
    for flag in _LOCAL_FLAGS:
        if getattr(options, flag, None) is not None:
            raise UsageError(
                f"{Option(flag).flag} does not apply to a folder that a Dask cluster reads"
            )
    if options.format not in (None, "parquet"):
        raise UsageError(
            f"a Dask cluster reads a folder of Parquet files, not --format {options.format}"
        )
    if isinstance(options.clusters, tuple) or isinstance(options.cut, tuple):
        raise UsageError("--clusters and --cut take one number for communities")
    reading = {name: getattr(options, name) for name in ("source", "target", "bipartite")}
    reading["skip_missing"] = bool(options.skip_missing)
    reading["weight"] = None if options.pattern_only else options.weight or "weight"
    return folder, reading
