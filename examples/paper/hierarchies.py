"""Section 4.4: the hierarchies of the four networks and of the French parliament."""

import numpy as np

import greednet as gn
from paper.drawing import panels
from paper.study import DATASETS, Study, is_two_sided, load, paper_model
from paper.table import Finding

_PARLIAMENT = "french_parliament"
_PARLIAMENT_CUT = (13, 13)
_POPULATION = 40
_PAPER = {
    "blogs": {"clusters": "18", "suggested cut": "2", "NMI of the cut": "0.73"},
    "books": {"suggested cut": "3", "NMI of the cut": "0.57"},
    "football": {"clusters": "11", "NMI": "0.86", "suggested cut": "10"},
    "jazz": {"clusters": "21", "suggested cut": "4"},
    _PARLIAMENT: {"clusters": "70 × 46", "suggested cut": "13 × 13"},
}


def _size(result: gn.Clustering) -> str:
    if isinstance(result, gn.CoClustering):
        return f"{result.n_row_clusters} × {result.n_column_clusters}"
    return str(result.n_clusters)


def _measure(quantity: str, dataset: str, result: gn.Clustering) -> str:
    level = result.cut() if quantity.endswith("cut") else result
    if not quantity.startswith("NMI"):
        return _size(level)
    known = [load(dataset).nodes[node]["group"] for node in level.nodes]
    return f"{gn.nmi(known, level.labels):.2f}"


def _draw_networks(study: Study, results: dict[str, gn.Clustering]) -> None:
    figure, axes = panels(4, len(results), 4.7, 3.9)
    for (blocks, links, tree, coarse), (name, result) in zip(axes.T, results.items(), strict=True):
        cut = result.cut()
        result.plot_blocks(ax=blocks).set_title(f"{DATASETS[name]}: {_size(result)} clusters")
        result.plot_nodelink(ax=links).set_title("")
        result.plot_dendrogram(ax=tree).set_title("")
        cut.plot_blocks(ax=coarse).set_title(f"Suggested cut: {_size(cut)} clusters")
    study.save(figure, "network_hierarchies")


def _draw_parliament(study: Study, result: gn.CoClustering) -> None:
    at_most = np.minimum(_PARLIAMENT_CUT, (result.n_row_clusters, result.n_column_clusters))
    levels = {
        "Fit": result,
        "Cut as in the paper": result.cut(n_clusters=tuple(at_most)),
        "Suggested cut": result.cut(),
    }
    figure, (axes,) = panels(1, len(levels), 5.5, 4.6)
    for ax, (title, level) in zip(axes, levels.items(), strict=True):
        level.plot_blocks(ax=ax)
        ax.set(title=f"{title}: {_size(level)} clusters", xlabel="ballots", ylabel="deputies")
    study.save(figure, "parliament_blocks")
    figure, ((ax,),) = panels(1, 1, 13, 5)
    result.plot_dendrogram(ax=ax)
    study.save(figure, "parliament_dendrograms")


def run(study: Study) -> list[Finding]:
    def fit(dataset: str, search: str) -> gn.Clustering:
        algorithm = study.hybrid(_POPULATION) if search == "hybrid" else search
        options = {"algorithm": algorithm, **paper_model(dataset)}
        return study.fit(f"{dataset}_{search}", load(dataset), **options)

    results = {dataset: fit(dataset, "hybrid") for dataset in _PAPER if dataset in study.datasets}
    if networks := {name: result for name, result in results.items() if not is_two_sided(name)}:
        _draw_networks(study, networks)
    if isinstance(parliament := results.get(_PARLIAMENT), gn.CoClustering):
        _draw_parliament(study, parliament)

    findings = []
    for dataset, hybrid in results.items():
        auto = fit(dataset, "auto")
        for quantity, paper in _PAPER[dataset].items():
            ours, automatic = (_measure(quantity, dataset, result) for result in (hybrid, auto))
            findings.append(
                Finding(f"{DATASETS[dataset]}: {quantity}", paper, f"{ours} (Auto: {automatic})")
            )
    return findings
