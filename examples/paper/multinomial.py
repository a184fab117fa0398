"""Section 4.2: many draws of a mixture of 15 multinomials."""

import numpy as np
from matplotlib.figure import Figure

import greednet as gn
from paper import baselines
from paper.drawing import box_plot, colour, panels, tidy
from paper.simulation import N_GROUPS, Outcomes, assess, by_method, searches, simulate
from paper.study import Record, Study
from paper.table import NOT_REPORTED, Finding, count

_MOST_COMPONENTS = 25
_PAPER_CORRECT = {
    "Multistart": "about 60 of 100",
    "Seeded": "a little below multistart",
    "Hybrid": "over 75 of 100",
}
_PAPER_RANGE = {"EM, AIC": "10 to 22", "EM, BIC": "under 5"}


def draw(seed: int, hybrid: gn.Hybrid) -> Record:
    counts, truth = gn.datasets.make_multinomial_simulation(seed=seed)
    rng = np.random.default_rng([seed, 1])
    chosen = baselines.em_by_criterion(counts.toarray().astype(float), _MOST_COMPONENTS, rng)
    record = {
        f"EM, {criterion}": {
            "n_clusters": mixture.n_components,
            "nmi": gn.nmi(truth, mixture.labels),
            "icl": gn.icl(counts, mixture.labels, "mom"),
        }
        for criterion, mixture in chosen.items()
    }
    for method, algorithm in searches(hybrid, "kmeans").items():
        record[method] = assess(counts, truth, seed, model="mom", algorithm=algorithm)
    return record


def _cluster_counts(outcomes: Outcomes) -> Figure:
    figure, axes = panels(len(outcomes), 1, 7, 1.05, shared=True)
    for ax, (method, found) in zip(
        axes.flat, by_method(outcomes, "n_clusters").items(), strict=True
    ):
        ax.axvspan(N_GROUPS - 0.5, N_GROUPS + 0.5, color="#e3f1e3", zorder=0)
        ax.bar(*np.unique(found, return_counts=True), color=colour(method), edgecolor="0.3")
        ax.set_ylabel(method, rotation=0, ha="right", va="center")
        ax.locator_params(integer=True)
        ax.locator_params(axis="y", nbins=2)
        tidy(ax, "y")
    ax.set_xlabel(f"clusters found ({N_GROUPS} planted)")
    figure.suptitle(f"Draws, of {found.size}, that gave each number of clusters")
    return figure


def _quality(outcomes: Outcomes) -> Figure:
    figure, ((left, right),) = panels(1, 2, 5.5, 3.8)
    box_plot(left, by_method(outcomes, "nmi"), "NMI with the planted groups")
    box_plot(right, by_method(outcomes, "icl"), "ICL")
    return figure


def run(study: Study) -> list[Finding]:
    outcomes = simulate(study, "multinomial", draw)
    study.save(_cluster_counts(outcomes), "multinomial_clusters")
    study.save(_quality(outcomes), "multinomial_quality")

    clusters = by_method(outcomes, "n_clusters")
    findings = [
        Finding(
            f"Multinomial, {method}: clusters found",
            paper,
            f"{clusters[method].min()} to {clusters[method].max()}",
        )
        for method, paper in _PAPER_RANGE.items()
    ]
    findings += [
        Finding(
            f"Multinomial, {method}: finds {N_GROUPS} clusters",
            _PAPER_CORRECT.get(method, NOT_REPORTED),
            count(found == N_GROUPS),
        )
        for method, found in clusters.items()
    ]
    for key, title, digits in (("nmi", "NMI", 3), ("icl", "ICL", 1)):
        medians = {method: np.median(each) for method, each in by_method(outcomes, key).items()}
        auto = medians.pop("Auto")
        best = max(medians, key=medians.__getitem__)
        ours = f"{best}, {medians[best]:,.{digits}f} (Auto: {auto:,.{digits}f})".replace("-", "−")
        quantity = f"Multinomial: best median {title} of the paper's methods"
        findings.append(Finding(quantity, "Hybrid", ours))
    return findings
