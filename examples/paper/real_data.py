"""Section 4.3: the spread of the ICL over many runs of each search, on the six data sets."""

from statistics import median
from typing import Any

import greednet as gn
from paper.drawing import box_plot, panels
from paper.study import DATASETS, Record, Study, fit_alone, is_two_sided, load, paper_model
from paper.table import NOT_REPORTED, Finding, count, nats

_POPULATIONS = (20, 40, 80)


def fit_once(dataset: str, algorithm: Any, seed: int) -> Record:
    result = fit_alone(load(dataset), seed, algorithm=algorithm, **paper_model(dataset))
    return {"icl": result.icl, "n_clusters": result.n_clusters}


def _icls(study: Study, dataset: str) -> dict[str, list[float]]:
    load(dataset)  # any download happens here, and not once in each process
    searches = {
        "Multistart": gn.Multistart(),
        "Seeded": gn.Greedy(start="kmeans" if is_two_sided(dataset) else "spectral"),
        **{f"Hybrid {size}": study.hybrid(size) for size in _POPULATIONS},
        "Auto": "auto",
    }
    tasks = [(dataset, search, seed) for search in searches.values() for seed in range(study.runs)]
    records = iter(study.gather(dataset, fit_once, tasks))
    return {method: [next(records)["icl"] for _ in range(study.runs)] for method in searches}


def run(study: Study) -> list[Finding]:
    icls = {DATASETS[dataset]: _icls(study, dataset) for dataset in study.datasets}
    n_columns = min(3, len(icls))
    figure, axes = panels(-(-len(icls) // n_columns), n_columns, 4.6, 3.2)
    for ax, (title, samples) in zip(axes.flat, icls.items(), strict=False):
        box_plot(ax, samples, f"ICL of {study.runs} runs")
        ax.set_title(title)
    for ax in axes.flat[len(icls) :]:
        ax.remove()
    study.save(figure, "real_data_icl")

    findings, hybrid_leads = [], []
    for title, samples in icls.items():
        medians = {method: round(median(values), 1) for method, values in samples.items()}
        auto, top = medians.pop("Auto"), max(medians.values())
        best = ", ".join(method for method, value in medians.items() if value == top)
        findings += [
            Finding(f"{title}: best median ICL", "Hybrid 80", f"{best}: {nats(top)}"),
            Finding(f"{title}: median ICL of Auto", NOT_REPORTED, nats(auto)),
        ]
        hybrid_leads.append(medians["Hybrid 20"] > max(medians["Multistart"], medians["Seeded"]))
    quantity = "Data sets on which Hybrid 20 beats multistart and seeded"
    return [*findings, Finding(quantity, "6 of 6", count(hybrid_leads))]
