"""Rerun the experiments of Côme, Jouvin, Latouche and Bouveyron (2021), sections 1.4 and 4.

Writes the figures as PNG, and table.md, which sets each figure that the paper reports beside ours.
Raw results are kept in the output folder: a second run draws from them, and an interrupted one
goes on where it stopped. The full run downloads three small data sets, unless GREEDNET_DATA names
a folder that has them.
"""

import argparse
import os
import sys
import time
from pathlib import Path

from paper import hierarchies, motivating, multinomial, nested, real_data
from paper.study import BUNDLED, DATASETS, Study
from paper.table import save_findings, write_table

PARTS = {
    "motivating": motivating.run,
    "nested": nested.run,
    "multinomial": multinomial.run,
    "real_data": real_data.run,
    "hierarchies": hierarchies.run,
}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--quick", action="store_true", help="few draws, small populations and no download")
    add("--output", type=Path, default=Path("reproduction"), help="the folder to write to")
    add("--only", nargs="+", choices=PARTS, default=PARTS, metavar="PART", help=", ".join(PARTS))
    add("--datasets", nargs="+", choices=DATASETS, metavar="NAME", help=", ".join(DATASETS))
    add("--draws", type=int, help="of each simulation (100)")
    add("--runs", type=int, help="of each search on each data set (25)")
    add("--jobs", type=int, default=os.cpu_count(), help="processes (one a core)")
    add("--redo", action="store_true", help="fit again, replacing the chosen parts' raw results")
    options = parser.parse_args()
    for name in ("draws", "runs", "jobs"):
        if getattr(options, name) is not None and getattr(options, name) < 1:
            parser.error(f"--{name} must be at least 1")
    return options


def main() -> None:
    options = parse_options()
    study = Study(
        output=options.output,
        quick=options.quick,
        draws=options.draws or (2 if options.quick else 100),
        runs=options.runs or (2 if options.quick else 25),
        datasets=tuple(options.datasets or (BUNDLED if options.quick else DATASETS)),
        jobs=options.jobs,
        redo=options.redo,
    )
    with study:
        for name in options.only:
            start = time.perf_counter()
            save_findings(study, name, PARTS[name](study))
            table = write_table(study, list(PARTS))
            print(f"{name}: {time.perf_counter() - start:.1f} s", file=sys.stderr)
    print(table)
    print(f"The figures and table.md are in {study.output}", file=sys.stderr)


if __name__ == "__main__":
    main()
