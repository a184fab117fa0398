"""Runs of a method in a process of its own, so that its memory is its own and it can be capped."""

import json
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from graphs import SYSTEM_PYTHON, Graph, planted

_WORKER = str(Path(__file__).with_name("worker.py"))
_OPTIONAL = {"leiden": "igraph", "plm": "networkit", "infomap": "infomap"}


@cache
def is_available(method: str) -> bool:
    if method != "graph-tool":
        return method not in _OPTIONAL or find_spec(_OPTIONAL[method]) is not None
    probe = [SYSTEM_PYTHON, "-I", "-c", "import graph_tool"]
    return (
        Path(SYSTEM_PYTHON).exists()
        and subprocess.run(probe, capture_output=True, check=False).returncode == 0
    )


@contextmanager
def staged(graph: Graph) -> Iterator[Path]:
    """A folder that holds the graph, and a small one of its kind to warm up on."""
    kind = "bipartite" if graph.two_sided else "cycle" if graph.directed else "assortative"
    small = planted(kind, 200, n_groups=4, mean_degree=8)
    with tempfile.TemporaryDirectory() as name:
        for file, each in (("graph.npz", graph), ("warm_up.npz", small)):
            np.savez(
                Path(name, file),
                indices=each.matrix.indices,
                indptr=each.matrix.indptr,
                shape=each.matrix.shape,
                directed=each.directed,
                two_sided=each.two_sided,
            )
        yield Path(name)


def measure(
    method: str, folder: Path, seed: int, cap: float
) -> tuple[dict[str, Any], np.ndarray | None]:
    """The measurements of one run on a `staged` graph, and its labels if it finished.

    The `status` is "done", "capped" (then `seconds` is the cap) or "failed" (with an `error`).
    """
    python = [SYSTEM_PYTHON, "-I"] if method == "graph-tool" else [sys.executable]
    command = [*python, _WORKER, method, str(folder), str(seed), str(cap)]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if "compiling" in run.stderr:  # a process that compiled has the compiler's memory too
        run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode == -signal.SIGALRM:
        return {"status": "capped", "seconds": cap}, None
    if run.returncode:
        error = run.stderr.strip().rpartition("\n")[2] or f"exit status {run.returncode}"
        return {"status": "failed", "error": error}, None
    measured = json.loads(run.stdout.splitlines()[-1])
    return {"status": "done", **measured}, np.load(folder / "labels.npy")
