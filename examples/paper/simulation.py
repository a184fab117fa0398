"""What the two simulations share: the searches, and a record of each on each draw."""

from collections.abc import Callable
from typing import Any

import numpy as np

import greednet as gn
from paper.study import Record, Study, fit_alone

N_GROUPS = 15

# For each method and each quantity, its value on every draw.
Outcomes = dict[str, dict[str, np.ndarray]]


def searches(hybrid: gn.Hybrid, start: str) -> dict[str, Any]:
    return {
        "Greedy": gn.Greedy(),
        "Multistart": gn.Multistart(),
        "Seeded": gn.Greedy(start=start),
        "Hybrid": hybrid,
        "Auto": "auto",
    }


def assess(data: Any, truth: np.ndarray, seed: int, **options: Any) -> Record:
    """Fit one draw. The search must not share the stream of random numbers that drew it."""
    result = fit_alone(data, seed + 1_000_000, **options)
    return {"n_clusters": result.n_clusters, "nmi": gn.nmi(truth, result.labels), "icl": result.icl}


def simulate(study: Study, name: str, draw: Callable[[int, gn.Hybrid], Record]) -> Outcomes:
    records = study.gather(name, draw, [(seed, study.hybrid()) for seed in range(study.draws)])
    return {
        method: {key: np.array([record[method][key] for record in records]) for key in first}
        for method, first in records[0].items()
        if method != "task"
    }


def by_method(outcomes: Outcomes, key: str) -> dict[str, np.ndarray]:
    return {method: values[key] for method, values in outcomes.items()}
