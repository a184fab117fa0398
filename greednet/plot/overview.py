"""Several plots of a result on one figure."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from greednet.plot.canvas import AS_TYPED, new_figure
from greednet.plot.fonts import with_fonts
from greednet.plot.level import Level
from greednet.result import as_result
from greednet.result.by import node_attribute
from greednet.result.summary import summary_rows

if TYPE_CHECKING:
    from greednet.result.solution import Solution

# Up to this many clusters, the blocks and the hierarchy need little room.
_FEW_CLUSTERS = 6


class Grid(NamedTuple):
    """A figure's size in inches, its rows of panels by their initials, and their proportions."""

    inches: tuple[float, float]
    rows: str
    widths: list[float]
    heights: list[float]


@with_fonts
def plot_overview(result: Solution, by: Any, names: bool | None) -> Figure:
    # Read once, and refused before a figure is opened.
    attribute = None if by is None else node_attribute(result, by)
    if names:
        result.require_edges("names=True")
    level, views = Level(result), as_result(result)
    grid, outline = _grid(level), level.steps_for(result.suggested_steps[0]) > 0
    has_data = "R" in grid.rows
    in_matrix = False if result.layers and names is None else names
    panels: dict[str, Callable[[Axes], Axes]] = {
        "Blocks": lambda ax: views.plot_blocks(
            ax, outline=outline, by=None if has_data else attribute
        ),
        "Reordered data": lambda ax: views.plot_adjacency(
            ax, by=attribute, outline=outline, names=in_matrix
        ),
        "Links": views.plot_nodelink,
        "Hierarchy": views.plot_dendrogram,
        "Graph": lambda ax: views.plot_graph(ax, by=attribute, names=names),
        "Search": views.plot_history,
    }
    figure, rows = new_figure(grid.inches), grid.rows.split(";")
    cells = figure.add_gridspec(
        len(rows), len(rows[0]), width_ratios=grid.widths, height_ratios=grid.heights
    )
    for title, draw in panels.items():
        if own := [at for at, initial in enumerate("".join(rows)) if initial == title[0]]:
            draw(figure.add_subplot(cells[own[0] : own[-1] + 1])).set_title(title)
    figure.suptitle(_title(result), **AS_TYPED)
    return figure


def _grid(level: Level) -> Grid:
    result = level.result
    # A flat tree or one of two leaves says nothing, and its blocks add little to the data.
    has_tree = max(level.tree.side_counts) > 2 and level.tree.log_alphas[-1] < 0
    if not result.edges:
        if has_tree:
            return Grid((12, 9.5), "BR;HS", [1, 1], [5, 4])
        return Grid((14, 5), "BRS", [3, 3, 2], [1])
    if not result.matrices:
        if has_tree:
            return Grid((12, 9.5), "BL;HH", [1, 1], [5, 3])
        return Grid((12, 5.6), "BL", [1, 1], [1])
    if result.layers:
        if has_tree:
            return Grid((13, 9.5), "BBB;HRG", [2, 3, 3], [1, 1])
        return Grid((12, 9.5), "BB;RG", [1, 1], [4, 5])
    if not has_tree:
        return Grid((13, 6), "GR", [5, 4], [1])
    if level.n_clusters <= _FEW_CLUSTERS:
        return Grid((14.5, 8.5), "GRR;GBH", [13, 6, 6], [2, 1])
    return Grid((13, 10), "GR;HB", [5, 4], [3, 2])


def _title(result: Solution) -> str:
    summary = dict(summary_rows(result))
    modularity = [f"modularity {result.modularity:.2f}"] if "Modularity" in summary else []
    facts = [summary["Data"], *modularity, f"score {result.icl:.1f}"]
    return f"{summary['Clusters']}\n{'; '.join(facts)}"
