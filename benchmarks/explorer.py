"""The explorer's size and speed at 100,000 nodes in 2,000 groups. Needs playwright and chromium.

Usage: python benchmarks/explorer.py [PAGE.html]
"""

import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright
from scipy.sparse import coo_array

import greednet as gn

NODES, GROUPS, EDGES = 100_000, 2_000, 1_000_000
ACTIONS = {
    "finest level": "const s = one('#level'); s.value = s.max; s.dispatchEvent(new Event('input'))",
    "one level up": "one('#coarser').click()",
    "open a group": "one('#panel .row').click()",
    "first search": "one('#search').value = '77'; one('#search').dispatchEvent(new Event('input'))",
    "show the node": "one('[role=option]').click()",
}
TIMED = """async () => {{
    const one = (selector) => document.querySelector(selector), start = performance.now();
    {action};
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - start;
}}"""


def planted_result() -> gn.Clustering:
    """Half the edges are inside groups, and the rest fall anywhere."""
    rng, size = np.random.default_rng(0), NODES // GROUPS
    sources, targets = rng.integers(NODES, size=(2, EDGES))
    inside = rng.random(EDGES) < 0.5
    targets = np.where(inside, sources // size * size + targets % size, targets)
    matrix = coo_array((np.ones(EDGES), (sources, targets)), (NODES, NODES))
    pairs = (matrix + matrix.T).tocoo()
    names = np.array([f"member {name:x}" for name in rng.integers(2**60, size=NODES)], object)
    once = pairs.row < pairs.col
    edges = pd.DataFrame({"source": names[pairs.row[once]], "target": names[pairs.col[once]]})
    return gn.detect(edges, seed=0)


def main(path: Path) -> None:
    result, start = planted_result(), time.perf_counter()
    result.explore(path)
    print(f"{result.n_clusters:,} groups, {path.stat().st_size / 1e6:.1f} MB")
    print(f"write: {time.perf_counter() - start:.1f} s")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        tab, start = browser.new_page(viewport={"width": 1440, "height": 860}), time.perf_counter()
        tab.goto(path.resolve().as_uri())
        tab.wait_for_selector("body[data-ready]")
        print(f"open: {time.perf_counter() - start:.2f} s")
        for name, action in ACTIONS.items():
            print(f"{name}: {tab.evaluate(TIMED.format(action=action)):.0f} ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(folder, "groups.html"))
