"""The overview of a result that has its edges' sums by community, and not the edges."""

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
def plot_sums(result: Clustering, by: Any) -> Figure:
    attribute = None if by is None else node_attribute(result, by, MAX_CATEGORIES)
    figure = new_figure((12, 9.5))
    mosaic: Any = [["Blocks", "Links"], ["Hierarchy"] * 2]
    axes = figure.subplot_mosaic(mosaic, height_ratios=[5, 3])
    result.plot_blocks(axes["Blocks"], outline=result._suggested_steps[0] > 0, by=attribute)
    result.plot_nodelink(axes["Links"])
    result.plot_dendrogram(axes["Hierarchy"])
    for title, ax in axes.items():
        ax.set_title(title)
    summary = dict(summary_rows(result))
    figure.suptitle(f"{summary['Clusters']}\n{summary['Data']}", **AS_TYPED)
    return figure
