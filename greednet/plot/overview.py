"""Several plots of a result on one figure."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from matplotlib.figure import Figure

from greednet.plot.attribute_colors import MAX_CATEGORIES
from greednet.plot.canvas import AS_TYPED, new_figure
from greednet.plot.fonts import with_fonts
from greednet.result import as_result
from greednet.result.by import node_attribute
from greednet.result.summary import summary_rows

if TYPE_CHECKING:
    from greednet.result.solution import Solution


@with_fonts
def plot_overview(result: Solution, by: Any, names: bool | None) -> Figure:
    # Read once, and refused before a figure is opened.
    attribute = None if by is None else node_attribute(result, by, MAX_CATEGORIES)
    if names:
        result.require_edges("names=True")
    mosaic, heights = [["Blocks", "Reordered data"], ["Hierarchy", "Graph"]], [5, 4]
    if result.dataset.sums is not None:
        mosaic, heights = [["Blocks", "Links"], ["Hierarchy"] * 2], [5, 3]
    elif result.layers:
        mosaic = [["Blocks"] * 3, ["Hierarchy", "Reordered data", "Graph"]]
    elif not result.edges:
        mosaic[1][1] = "Search"
    figure = new_figure((12, 9.5))
    axes = figure.subplot_mosaic(mosaic, height_ratios=heights)  # type: ignore[arg-type]
    views, outline = as_result(result), result.suggested_steps[0] > 0
    has_data = "Reordered data" in axes
    views.plot_blocks(axes["Blocks"], outline=outline, by=None if has_data else attribute)
    if has_data:
        in_matrix = False if result.layers and names is None else names
        views.plot_adjacency(axes["Reordered data"], by=attribute, outline=outline, names=in_matrix)
    views.plot_dendrogram(axes["Hierarchy"])
    if "Graph" in axes:
        views.plot_graph(axes["Graph"], names=names)
    elif "Links" in axes:
        views.plot_nodelink(axes["Links"])
    else:
        views.plot_history(axes["Search"])
    for title, ax in axes.items():
        ax.set_title(title)
    summary, score = dict(summary_rows(result)), result.family.report.score_name
    title = f"{summary['Clusters']}\n{summary['Model']}, {score} {summary[score]}"
    figure.suptitle(title, **AS_TYPED)
    return figure
