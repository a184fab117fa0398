"""Section 1.4: one nested graph, on which a greedy search underfits and the hybrid one does not."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh

import greednet as gn
from paper.drawing import panels
from paper.study import Study
from paper.table import NOT_REPORTED, Finding


def fit_example(study: Study, search: str) -> gn.Clustering:
    matrix, _ = gn.datasets.make_nested_sbm(seed=0)
    algorithm = study.hybrid() if search == "hybrid" else search
    return study.fit(f"motivating_{search}", matrix, model="sbm", algorithm=algorithm)


def _draw_blocks(ax: Axes, result: gn.Clustering, order: np.ndarray, top: float) -> QuadMesh:
    """`plot_blocks` always uses the leaf order, and this figure is about what that order adds."""
    bounds = np.append(0, np.cumsum(result.sizes[order]))
    density = result.block_density[np.ix_(order, order)]
    ax.set(aspect="equal", xticks=[], yticks=[], ylim=(bounds[-1], 0))
    return ax.pcolormesh(bounds, bounds, density, cmap="Blues", vmin=0, vmax=top)


def run(study: Study) -> list[Finding]:
    greedy, hybrid = fit_example(study, "greedy"), fit_example(study, "hybrid")
    views = {
        f"Greedy: {greedy.n_clusters} clusters": (greedy, np.arange(greedy.n_clusters)),
        f"Hybrid: {hybrid.n_clusters} clusters, in random order": (
            hybrid,
            np.random.default_rng(0).permutation(hybrid.n_clusters),
        ),
        "Hybrid, in the dendrogram's order": (hybrid, np.arange(hybrid.n_clusters)),
    }
    top = max(greedy.block_density.max(), hybrid.block_density.max())
    figure, (above, below) = panels(2, 3, 5, 4.3)
    for ax, (title, view) in zip(above, views.items(), strict=True):
        blocks = _draw_blocks(ax, *view, top)
        ax.set_title(title)
    figure.colorbar(blocks, ax=above[-1], label="link density", shrink=0.8)
    greedy.plot_nodelink(ax=below[0]).set_title("Greedy: links between clusters")
    hybrid.plot_nodelink(ax=below[1]).set_title("Hybrid: links between clusters")
    hybrid.plot_dendrogram(ax=below[2]).set_title("Hybrid: dendrogram")
    study.save(figure, "motivating_example")
    return [
        Finding("Motivating example: clusters found by greedy", "4", str(greedy.n_clusters)),
        Finding("Motivating example: clusters found by hybrid", "15", str(hybrid.n_clusters)),
        Finding(
            "Motivating example: suggested cut (3 planted)",
            NOT_REPORTED,
            str(hybrid.cut().n_clusters),
        ),
    ]
