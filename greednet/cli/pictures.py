"""The command's pictures: --plot with --kind and --by, and the look of a file for Gephi."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from greednet.cli import sampling
from greednet.cli.messages import UsageError, say
from greednet.core.errors import first_few
from greednet.io.writers.conversion import distinct_names
from greednet.io.writers.output import atomic_write

if TYPE_CHECKING:
    import networkx as nx

    from greednet.analysis.sampling import Posterior
    from greednet.core.dataset import Dataset
    from greednet.result import Clustering
    from greednet.result.solution import Solution

_PAGE_SUFFIXES = (".html", ".htm")
PLOT_SUFFIXES = (".png", ".svg", ".pdf", *_PAGE_SUFFIXES)
_KINDS_WITH_BY = ("overview", "graph", "blocks", "adjacency")


def check_flags(options: Namespace) -> None:
    if options.kind and not options.plot:
        raise UsageError("--kind chooses what --plot draws; give --plot FILE too")
    if options.kind and _is_page(options.plot):
        raise UsageError("--kind chooses a picture, and an .html file is the explorer; drop --kind")
    if options.by is not None and not options.plot:
        raise UsageError("--by colours what --plot draws; give --plot FILE too")
    if options.by is not None and options.kind not in (None, *_KINDS_WITH_BY):
        raise UsageError(
            f"--kind {options.kind} has no nodes for --by to colour; choose one of "
            + ", ".join(_KINDS_WITH_BY)
        )


def check_by(options: Namespace, data: Dataset | None) -> None:
    """Before the search, so that a slip of the name does not cost it."""
    names = [*data.metadata, *(each.name for each in data.attributes)] if data else []
    if options.by is not None and options.by not in names:
        raise UsageError(
            f"--by {options.by!r} is no attribute of the nodes"
            + (f" (there are: {first_few(dict.fromkeys(names))})" if names else "")
            + "; detect and fit take a table of them with --nodes FILE"
        )


def _is_page(path: str) -> bool:
    return PurePath(path).suffix.lower() in _PAGE_SUFFIXES


def draw(result: Clustering, options: Namespace, posterior: Posterior | None = None) -> None:
    path, kind = options.plot, options.kind
    colored = {} if options.by is None else {"by": options.by}
    if _is_page(path):
        result.explore(path, attributes=[options.by] if colored else None)
        say(f"wrote {path}")
        return

    def make() -> Any:
        if posterior and not colored and kind in (None, sampling.PLOT_KIND):
            return posterior.plot()
        if kind in (None, "overview"):
            return result.plot(**colored)
        return getattr(result, f"plot_{kind}")(**colored).figure

    save_figure(make, path)


def save_figure(make: Callable[[], Any], path: str) -> None:
    # The user's own choice of backend may need a display, or a notebook, that is not there.
    if "matplotlib" not in sys.modules:
        os.environ["MPLBACKEND"] = "agg"
    import matplotlib.pyplot as plt

    figure = make()
    try:
        with atomic_write(path) as stream:
            figure.savefig(stream, format=PurePath(path).suffix[1:].lower(), dpi=150)
    finally:
        plt.close(figure)
    say(f"wrote {path}")


def styled_for_gephi(graph: nx.Graph, result: Solution) -> nx.Graph:
    """A copy with each node's colour, position and size. A layout that the input has is kept."""
    from greednet.plot.positions import gexf_colors, gexf_places

    graph = graph.copy()
    records = [graph.nodes[node] for node in result.nodes]
    theirs = [record.get("viz") for record in records]
    has_layout = all(isinstance(viz, dict) and "position" in viz for viz in theirs)
    places = theirs if has_layout else gexf_places(result)
    if any(viz is not None for viz in theirs):
        taken = {key for _, record in graph.nodes(data=True) for key in record}
        name = distinct_names(["viz"], "input_{}".format, reserved=taken)["viz"]
        for record in (record for record in records if "viz" in record):
            record[name] = record["viz"]
        placed = "keep the input's positions, but " * has_layout
        say(f"note: nodes {placed}get their cluster's colour; the input's look is in {name!r}")
    for record, place, color in zip(records, places, gexf_colors(result), strict=True):
        record["viz"] = {**place, "color": color}
    return graph
