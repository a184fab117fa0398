"""Print the figures of docs/performance.md, each from its own script in a process of its own.

    python benchmarks/performance.py --corpus FOLDER [PART ...]

FOLDER has real graphs: NAME.npz for `scipy.sparse.load_npz`, the classes of its nodes or rows in
NAME.npy (−1 is unknown), and perhaps NAME.features.npz. Run it on an idle machine.
"""

import argparse
import shlex
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
PARTS = {
    "accuracy": [
        "communities.py corpus --corpus {corpus}",
        "communities.py hard",
        "communities.py lfr --nodes 1000 5000 20000",
        "communities.py noise --draws 40",
        "cuts.py --seeds 1 --labelled {corpus}",
    ],
    "speed": [
        "detect_speed.py corpus --corpus {corpus}",
        "detect_speed.py lfr",
        "detect_speed.py nothing",
        "detect_speed.py threads --nodes 10000 100000 1000000",
        "reading.py",
    ],
    "scale": ["detect_speed.py scale --nodes 10000000", "sharded.py --edges 2e7"],
    "known": ["features.py {corpus} --seeds 2", "signed.py", "fixed.py {corpus}"],
    "fit": [
        "paper_datasets.py",
        "compare.py --graphs assortative-0.4 cycle core_periphery nested bipartite --sizes 2000 "
        "--methods greednet leiden graph-tool",
        "compare_report.py",
        "scaling.py startup",
    ],
    "results": ["update.py --quick", "overlap.py", "link_prediction.py"],
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; or all")
    parser.add_argument("--corpus", type=Path, required=True, metavar="FOLDER")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no part {min(unknown)!r}; choose from {', '.join(PARTS)}")
    failed = []
    for command in (command for part in options.parts or PARTS for command in PARTS[part]):
        script, *arguments = shlex.split(command.format(corpus=shlex.quote(str(options.corpus))))
        print(f"\n## `{command.format(corpus='FOLDER')}`", flush=True)
        if subprocess.run([sys.executable, HERE / script, *arguments]).returncode:
            failed.append(script)
    if failed:
        sys.exit(f"These failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
