"""The size of a reproduction, the processes that run it, and its store of raw results."""

import json
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache, cached_property
from multiprocessing import get_context
from pathlib import Path
from typing import Any, Self

import networkx as nx
from matplotlib.figure import Figure
from tqdm import tqdm

import greednet as gn

DATASETS = {
    "blogs": "Blogs",
    "books": "Books",
    "football": "Football",
    "jazz": "Jazz",
    "jazz_bands": "Jazz bands",
    "french_parliament": "French parliament",
}
BUNDLED = ("blogs", "books", "football")
QUICK_NOTE = "A quick run: the hybrid algorithm has a tenth of its population, for 3 generations."
_TWO_SIDED = ("jazz_bands", "french_parliament")
_BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")

Record = dict[str, Any]


@dataclass
class Study:
    """Used as a context manager, which makes the folders and ends the processes."""

    output: Path
    quick: bool
    draws: int
    runs: int
    datasets: tuple[str, ...]
    jobs: int
    redo: bool

    def __enter__(self) -> Self:
        self.raw.mkdir(parents=True, exist_ok=True)
        return self

    def __exit__(self, *error: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    @property
    def raw(self) -> Path:
        return self.output / ("raw_quick" if self.quick else "raw")

    def hybrid(self, population: int = 50) -> gn.Hybrid:
        """Algorithm 1 at the paper's settings, or a small part of that for a quick run."""
        if self.quick:
            return gn.Hybrid(population=population // 10, generations=3)
        return gn.Hybrid(population=population)

    @cached_property
    def _pool(self) -> ProcessPoolExecutor:
        # New processes read these as they import numpy. Each has one core to itself.
        os.environ.update(dict.fromkeys(_BLAS_THREADS, "1"))
        return ProcessPoolExecutor(self.jobs, get_context("spawn"))

    def gather(
        self, name: str, function: Callable[..., Record], tasks: Sequence[tuple[Any, ...]]
    ) -> list[Record]:
        """`function(*task)` for each task: from the store, or from the processes and stored."""
        path = self.raw / f"{name}.jsonl"
        if self.redo:
            path.unlink(missing_ok=True)
        lines = path.read_text().splitlines() if path.exists() else []
        stored = {record["task"]: record for record in map(json.loads, lines)}
        due = {repr(t): self._pool.submit(function, *t) for t in tasks if repr(t) not in stored}
        for key, future in tqdm(due.items(), name, leave=False, disable=None):
            stored[key] = {"task": key, **future.result()}
            with path.open("a") as file:
                print(json.dumps(stored[key]), file=file)
        return [stored[repr(task)] for task in tasks]

    def fit(self, name: str, data: Any, **options: Any) -> gn.Clustering:
        """One whole result to draw, from the store or fitted and stored."""
        path = self.raw / f"{name}.greednet"
        if path.exists() and not self.redo:
            return gn.load(path)
        result = gn.fit(data, seed=0, **options)
        result.save(path)
        return result

    def save(self, figure: Figure, name: str) -> None:
        if self.quick:
            figure.supxlabel(QUICK_NOTE, color="0.4")
        figure.savefig(self.output / f"{name}.png", dpi=50 if self.quick else 110)


@cache
def load(dataset: str) -> nx.Graph:
    return getattr(gn.datasets, f"load_{dataset}")()


def is_two_sided(dataset: str) -> bool:
    return dataset in _TWO_SIDED


def paper_model(dataset: str) -> dict[str, Any]:
    """The paper fits its directed model to every one-sided network, symmetric or not."""
    return {"model": "dclbm"} if is_two_sided(dataset) else {"model": "dcsbm", "directed": True}


def fit_alone(data: Any, seed: int, **options: Any) -> gn.Clustering:
    """A fit on one thread, for a process that has one core."""
    return gn.fit(data, seed=seed, n_jobs=1, progress=False, **options)
