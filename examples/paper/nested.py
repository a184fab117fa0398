"""Section 4.1: many draws of the nested graph, fitted with the binary SBM."""

import numpy as np

import greednet as gn
from paper import baselines
from paper.drawing import box_plot, panels
from paper.motivating import fit_example
from paper.simulation import N_GROUPS, assess, by_method, searches, simulate
from paper.study import Record, Study
from paper.table import NOT_REPORTED, Finding, count

# At these probabilities the best partition often moves a node or two from its planted group.
_RECOVERED_NMI = 0.98
_PLATEAU_NATS = 1
_DEFAULT = "Default gn.fit(X)"
_PAPER_NMI = {"Greedy": "about 0.55", "Multistart": "about 0.7", "Spectral": "about 0.85"}
_PAPER_RECOVERED = {"Seeded": "51 of 100", "Hybrid": "93 of 100"}


def draw(seed: int, hybrid: gn.Hybrid) -> Record:
    matrix, truth = gn.datasets.make_nested_sbm(seed=seed)
    labels = baselines.spectral(matrix, N_GROUPS, np.random.default_rng([seed, 1]))
    record = {"Spectral": {"n_clusters": np.unique(labels).size, "nmi": gn.nmi(truth, labels)}}
    for method, algorithm in searches(hybrid, "spectral").items():
        record[method] = assess(matrix, truth, seed, model="sbm", algorithm=algorithm)
    return record | {_DEFAULT: assess(matrix, truth, seed)}


def _plateau(history: np.ndarray) -> int:
    """The first generation whose best individual is as good as the last one's."""
    reached = history["icl"] >= history["icl"].max() - _PLATEAU_NATS
    return int(history["generation"][reached].min())


def run(study: Study) -> list[Finding]:
    outcomes, example = simulate(study, "nested", draw), fit_example(study, "hybrid")
    figure, ((left, right),) = panels(1, 2, 5.8, 4)
    example.plot_history(ax=left).set_title("One run of the hybrid algorithm")
    box_plot(right, by_method(outcomes, "nmi"), "NMI with the planted groups")
    right.set_title(f"{study.draws} simulated graphs")
    study.save(figure, "nested_simulation")

    plateau = str(_plateau(example.history))
    findings = [Finding("Nested: generation at which the ICL levels off", "about 4", plateau)]
    for method, nmis in by_method(outcomes, "nmi").items():
        paper = _PAPER_NMI.get(method, NOT_REPORTED)
        findings.append(Finding(f"Nested, {method}: median NMI", paper, f"{np.median(nmis):.3f}"))
    for method, found in outcomes.items():
        recovered = (found["n_clusters"] == N_GROUPS) & (found["nmi"] >= _RECOVERED_NMI)
        findings.append(
            Finding(
                f"Nested, {method}: recovered ({N_GROUPS} clusters, NMI ≥ {_RECOVERED_NMI})",
                _PAPER_RECOVERED.get(method, NOT_REPORTED),
                count(recovered),
            )
        )
    return findings
