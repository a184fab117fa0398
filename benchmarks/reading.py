"""Time the reading of large edge lists, from a file or a frame to the data of `detect`.

    python benchmarks/reading.py [--edges 10000000] [--only csv parquet]

The graph is random, with a node for every ten edges. Each case runs in a new process, and is set
beside pyarrow's bare parsing of the same file.
"""

import argparse
import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv, parquet

CASES = ("csv", "parquet", "pandas", "polars")


def write_files(folder: Path, n_edges: int, names: str) -> None:
    ends = np.random.default_rng(0).integers(0, n_edges // 10, (2, n_edges))
    columns = [pa.array(column) for column in ends]
    if names == "text":
        columns = [pc.binary_join_element_wise("user_", c.cast("string"), "") for c in columns]
    table = pa.table(columns, ["source", "target"])
    parquet.write_table(table, folder / "edges.parquet")
    csv.write_csv(table, folder / "edges.csv", csv.WriteOptions(quoting_style="none"))


def measure(folder: Path, case: str) -> tuple[float, float, float, float]:
    """Seconds on the clock and of CPU, peak gigabytes, and the seconds of bare parsing."""
    from greednet.io.reading import read_data

    path = folder / ("edges.csv" if case == "csv" else "edges.parquet")
    data = path if case in ("csv", "parquet") else __import__(case).read_parquet(path)
    start, cpu = time.perf_counter(), time.process_time()
    read_data(data, "planted", row_names=None, column_names=None, obsp=None, weight="weight")
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    start = time.perf_counter()
    (csv.read_csv if case == "csv" else parquet.read_table)(path)
    return seconds, cpu, peak, time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--edges", type=int, default=10**7)
    parser.add_argument("--only", nargs="+", choices=CASES, default=CASES)
    options = parser.parse_args()
    print("| Input | Names | Seconds | CPU seconds | Peak GB | pyarrow's parsing alone |")
    print("| --- " * 6 + "|")
    context = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool,
    ):
        for names in ("integers", "text"):
            pool.submit(write_files, Path(folder), options.edges, names).result()
            for case in options.only:
                figures = pool.submit(measure, Path(folder), case).result()
                print(
                    f"| {case} | {names} | {' | '.join(f'{x:.2f}' for x in figures)} |", flush=True
                )


if __name__ == "__main__":
    main()
