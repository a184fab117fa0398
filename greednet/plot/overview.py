"""Several plots of a result on one figure."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from matplotlib.figure import Figure

from greednet.plot.attribute_colors import MAX_CATEGORIES
from greednet.plot.canvas import AS_TYPED, new_figure
from greednet.plot.fonts import with_fonts
from greednet.result.by import node_attribute
from greednet.result.summary import summary_rows

if TYPE_CHECKING:
    from greednet.result import Clustering


@with_fonts
def plot_overview(result: Clustering, by: Any, names: bool | None) -> Figure:
    # Read once, and refused before a figure is opened.
    attribute = None if by is None else node_attribute(result, by, MAX_CATEGORIES)
    mosaic = [["Blocks", "Reordered data"], ["Hierarchy", "Graph"]]
    if result.layers:
        mosaic = [["Blocks"] * 3, ["Hierarchy", "Reordered data", "Graph"]]
    elif not result._criterion.blocks:
        mosaic[1][1] = "Search"
    figure = new_figure((12, 9.5))
    axes = figure.subplot_mosaic(mosaic, height_ratios=[5, 4])  # type: ignore[arg-type]
    outline = result._suggested_steps[0] > 0
    result.plot_blocks(axes["Blocks"], outline=outline)
    in_matrix = False if result.layers and names is None else names
    result.plot_adjacency(axes["Reordered data"], by=attribute, outline=outline, names=in_matrix)
    result.plot_dendrogram(axes["Hierarchy"])
    if "Graph" in axes:
        result.plot_graph(axes["Graph"], names=names)
    else:
        result.plot_history(axes["Search"])
    for title, ax in axes.items():
        ax.set_title(title)
    summary = dict(summary_rows(result))
    score = "ICL" if "ICL" in summary else "Criterion"
    title = f"{summary['Clusters']}\n{summary['Model']}, {score} {summary[score]}"
    figure.suptitle(title, **AS_TYPED)
    return figure
