"""The reproduction of the paper runs in its quick form, and its baselines are sound."""

import importlib
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.special import gammaln
from scipy.stats import multinomial

import greednet as gn

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def baselines(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    return importlib.import_module("paper.baselines")


def reproduce(output, *options):
    """The table of a quick run, as quantity -> (the paper's figure, ours)."""
    command = [sys.executable, EXAMPLES / "reproduce_paper.py", "--quick", "--output", output]
    done = subprocess.run([*command, *options], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    lines = (output / "table.md").read_text(encoding="utf-8").splitlines()
    rows = [line[2:-2].split(" | ") for line in lines if line.startswith("|")]
    return {quantity: (paper, ours) for quantity, paper, ours in rows[2:]}


def test_quick_run_and_one_part_redrawn(tmp_path):
    table = reproduce(tmp_path)
    assert {path.stem for path in tmp_path.glob("*.png")} == {
        "motivating_example",
        "nested_simulation",
        "multinomial_clusters",
        "multinomial_quality",
        "real_data_icl",
        "network_hierarchies",
    }
    assert table["Nested, Auto: recovered (15 clusters, NMI ≥ 0.98)"][1] == "2 of 2"
    assert table["Nested, Greedy: recovered (15 clusters, NMI ≥ 0.98)"][1] == "0 of 2"
    assert table["Blogs: suggested cut"] == ("2", "2 (Auto: 2)")

    # A changed raw result shows in the table, so the part was drawn from the store.
    raw = tmp_path / "raw_quick" / "multinomial.jsonl"
    records = [json.loads(line) for line in raw.read_text().splitlines()]
    for record, n_clusters in zip(records, (7, 9), strict=True):
        record["EM, BIC"]["n_clusters"] = n_clusters
    raw.write_text("".join(f"{json.dumps(record)}\n" for record in records))
    changed = {"Multinomial, EM, BIC: clusters found": ("under 5", "7 to 9")}
    assert reproduce(tmp_path, "--only", "multinomial") == table | changed


@pytest.mark.skipif("GREEDNET_DATA" not in os.environ, reason="needs ../shared/datasets")
def test_parliament_figures(tmp_path):
    pytest.importorskip("rdata")
    table = reproduce(tmp_path, "--only", "hierarchies", "--datasets", "french_parliament")
    figures = {path.stem for path in tmp_path.glob("*.png")}
    assert figures == {"parliament_blocks", "parliament_dendrograms"}
    rows, _, columns = table["French parliament: clusters"][1].split()[:3]
    assert min(int(rows), int(columns)) > 13


def test_spectral_baseline_finds_clear_groups(baselines):
    matrix, truth = gn.datasets.make_sbm([40] * 3, 0.02 + 0.4 * np.eye(3), directed=True, seed=0)
    labels = baselines.spectral(matrix, 3, np.random.default_rng(0))
    assert gn.nmi(truth, labels) == pytest.approx(1)


def test_em_baseline(baselines):
    matrix, truth = gn.datasets.make_multinomial_mixture([50] * 3, 1 + 9 * np.eye(3, 6), 40, seed=0)
    counts, rng = matrix.toarray().astype(float), np.random.default_rng(0)
    chosen = baselines.em_by_criterion(counts, 6, rng)
    assert chosen["AIC"].n_components >= chosen["BIC"].n_components == 3
    assert gn.nmi(truth, chosen["BIC"].labels) == pytest.approx(1)

    exact = multinomial.logpmf(counts, 40, counts.sum(axis=0) / counts.sum()).sum()
    coefficients = len(counts) * gammaln(41) - gammaln(counts + 1).sum()
    assert baselines.em(counts, 1, rng).log_likelihood + coefficients == pytest.approx(exact)
