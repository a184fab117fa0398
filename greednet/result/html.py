"""A result in a notebook. It sets no text colour, so it follows a light or a dark theme."""

from __future__ import annotations

from collections.abc import Hashable
from html import escape
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from greednet.result.colors import hex_colors, leaf_colors
from greednet.result.describe import best_connected, top_words
from greednet.result.links import node_degrees
from greednet.result.names import known_names, node_names, short_names
from greednet.result.summary import class_name, summary_rows

if TYPE_CHECKING:
    from greednet.result.solution import Solution

_MAX_LISTED, _MEMBERS, _WORDS = 12, 3, 5
# The bar of sizes has no room for more stripes than this.
_MAX_STRIPES = 400
# Jupyter and MathJax would typeset whatever stands between two dollar signs.
_NO_MATH = "tex2jax_ignore mathjax_ignore"
_CELL = 'style="text-align:left;padding:1px 12px 1px 0"'


def summary_html(result: Solution) -> str:
    colors = hex_colors(leaf_colors(result))
    facts = [
        f"<tr><th {_CELL}>{escape(heading)}</th><td {_CELL}>{_text(text)}</td></tr>"
        for heading, text in summary_rows(result)
    ]
    return (
        f'<div class="greednet {_NO_MATH}" style="max-width:46em">'
        f"<strong>greednet {class_name(result)}</strong>{_size_bar(result, colors)}"
        f"<table>{''.join(facts)}</table>{_cluster_table(result, colors)}</div>"
    )


def _text(text: str) -> str:
    """Escaped, with each dollar sign in an element of its own, where no front end pairs it."""
    return escape(text).replace("$", "<span>$</span>")


def _size_bar(result: Solution, colors: list[str]) -> str:
    """The clusters in leaf order, each as wide as its share of the nodes."""
    ends = np.cumsum(result.sizes) / result.labels.size
    shown = np.flatnonzero(np.diff(np.floor(ends * _MAX_STRIPES), prepend=0)).tolist()
    shown = list(range(ends.size)) if ends.size <= _MAX_STRIPES else shown
    stops = ",".join(f"{colors[cluster]} 0 {ends[cluster]:.2%}" for cluster in shown)
    return f'<div style="height:10px;margin:4px 0;background:linear-gradient(90deg,{stops})"></div>'


def _joined(lists: list[list[Hashable]]) -> list[str]:
    """Each list as HTML. All are shortened together, so that they stay apart."""
    names = iter(short_names(name for each in lists for name in each))
    return [
        ", ".join(f"<bdi>{_text(name)}</bdi>" for name in islice(names, len(each)))
        for each in lists
    ]


def _cluster_table(result: Solution, colors: list[str]) -> str:
    data, sizes = result.dataset, result.sizes
    hubs = best_connected(result, node_degrees(result), _MEMBERS)
    listed = np.sort(np.argsort(-sizes, kind="stable")[:_MAX_LISTED]).tolist()
    names = [node_names(data, hubs[cluster]) for cluster in listed]
    lists = {"Best connected" if result.edges else "Some members": _joined(names)}
    if data.table:
        words = top_words(result, _WORDS)
        lists["Top words"] = _joined([words[cluster] for cluster in listed])
    known = known_names(result)
    rows = ["".join(f"<th {_CELL}>{heading}</th>" for heading in ("Cluster", "Size", *lists))]
    for cluster, *texts in zip(listed, *lists.values(), strict=True):
        swatch = f'<span style="color:{colors[cluster]}">&#9632;</span> {result.numbers[cluster]}'
        swatch += f": {_text(known[cluster])}" if cluster in known else ""
        cells = (swatch, f"{sizes[cluster]:,}", *texts)
        rows.append("".join(f"<td {_CELL}>{cell}</td>" for cell in cells))
    title = "Clusters" if len(listed) == sizes.size else f"The {len(listed)} largest clusters"
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f"<details><summary>{title}</summary><table>{body}</table></details>"
