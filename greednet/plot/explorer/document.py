"""The page as one file: its template, styles, script and data, with nothing to fetch."""

from __future__ import annotations

import base64
import json
import re
import zlib
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any

from greednet.core.checks import check_count
from greednet.io.writers.output import StrPath, atomic_write, check_output_path
from greednet.plot.explorer.content import page_content

if TYPE_CHECKING:
    from greednet.result.solution import Solution

_SUFFIXES = (".html", ".htm")
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(\w+\.js)";\n', re.MULTILINE)


@dataclass(frozen=True, repr=False)
class Page:
    """An explorer's page.

    Attributes
    ----------
    html
        The whole page, as text.
    path
        The file that it was written to. If that is None, a notebook shows the page.
    """

    html: str
    path: Path | None

    def __repr__(self) -> str:
        where = f"in {self.path}" if self.path else 'for a notebook; explore("x.html") writes one'
        return f"<greednet explorer page {where}>"

    def _repr_html_(self) -> str | None:
        if self.path:
            return None
        return (
            '<iframe title="greednet explorer" sandbox="allow-scripts allow-downloads" '
            f'style="width:100%;height:760px;border:0" srcdoc="{escape(self.html)}"></iframe>'
        )


def explore(
    result: Solution,
    path: StrPath | None,
    *,
    title: str | None,
    attributes: Any,
    max_nodes: int,
    max_edges: int,
) -> Page:
    if title is not None and not isinstance(title, str):
        raise TypeError(f"title must be a string, not {type(title).__name__}")
    target = None if path is None else check_output_path(path, suffixes=_SUFFIXES)
    limits = check_count("max_nodes", max_nodes, 0), check_count("max_edges", max_edges, 0)
    content = page_content(result, attributes, *limits)
    # As base64, no name of the user's can end the element that holds it.
    packed = zlib.compress(json.dumps(content, separators=(",", ":"), allow_nan=False).encode(), 5)
    parts = {
        "title": escape(title or str(content["title"])).encode(errors="replace").decode(),
        "styles": f"<style>\n{_source('explorer.css')}</style>",
        "data": base64.b64encode(packed).decode(),
        "script": f'<script type="module">\n{_script("main.js", set())}</script>',
    }
    html = re.sub(r"<!--(\w+)-->", lambda slot: parts[slot[1]], _source("template.html"))
    if target is not None:
        with atomic_write(target) as stream:
            stream.write(html.encode())
    return Page(html, target)


def _source(name: str) -> str:
    return (files(__package__) / "page" / name).read_text(encoding="utf-8")


def _script(name: str, done: set[str]) -> str:
    """A module after those it imports. They share one scope, so top-level names must differ."""
    if name in done:
        return ""
    done.add(name)
    source = _source(name)
    imported = [_script(other, done) for other in _IMPORT.findall(source)]
    return "".join(imported) + _IMPORT.sub("", source) + "\n"
