"""The table that sets the paper's figures beside ours."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from paper.study import QUICK_NOTE, Study

NOT_REPORTED = "–"


class Finding(NamedTuple):
    """One row: what was measured, the paper's figure, and ours."""

    quantity: str
    paper: str
    ours: str


def count(hits: Sequence[bool]) -> str:
    return f"{sum(hits)} of {len(hits)}"


def nats(value: float) -> str:
    return f"{value:,.1f}".replace("-", "−")


def save_findings(study: Study, part: str, findings: list[Finding]) -> None:
    (study.raw / f"{part}_findings.json").write_text(json.dumps(findings))


def write_table(study: Study, parts: Sequence[str]) -> str:
    """Write table.md from every part that has been run in this folder, and return its text."""
    rows = [["Quantity", "Paper", "greednet"], ["---"] * 3]
    for part in parts:
        if (path := study.raw / f"{part}_findings.json").exists():
            rows += json.loads(path.read_text())
    text = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    if study.quick:
        text = f"{QUICK_NOTE}\n\n{text}"
    (study.output / "table.md").write_text(f"{text}\n", encoding="utf-8")
    return text
