"""Several plots of a result on one figure."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from matplotlib.figure import Figure

from ..result.describe import node_attribute
from ..result.summary import summary_rows
from .canvas import AS_TYPED, new_figure

if TYPE_CHECKING:
    from ..result import Clustering


def plot_overview(result: Clustering, by: Any) -> Figure:
    if by is not None:
        node_attribute(result, by)  # refused before a figure is opened
    mosaic = [["Blocks", "Reordered data"], ["Hierarchy", "Graph"]]
    if result.layers:
        mosaic = [["Blocks"] * 3, ["Hierarchy", "Reordered data", "Graph"]]
    elif not result._criterion.blocks:
        mosaic[1][1] = "Search"
    figure = new_figure((12, 9.5))
    axes = figure.subplot_mosaic(mosaic, height_ratios=[5, 4])  # type: ignore[arg-type]
    outline = result.hierarchy._suggested_steps > 0
    result.plot_blocks(axes["Blocks"], outline=outline)
    result.plot_adjacency(
        axes["Reordered data"], by=by, outline=outline, names=False if result.layers else None
    )
    result.plot_dendrogram(axes["Hierarchy"])
    if "Graph" in axes:
        result.plot_graph(axes["Graph"])
    else:
        result.plot_history(axes["Search"])
    for title, ax in axes.items():
        ax.set_title(title)
    summary = dict(summary_rows(result))
    figure.suptitle(f"{summary['Clusters']}\n{summary['Model']}, ICL {summary['ICL']}", **AS_TYPED)
    return figure
