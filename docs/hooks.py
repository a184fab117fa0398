"""What the site adds to pages that are written to be read in the repository. See mkdocs.yml."""

import html
import json
import logging
import re
from contextlib import redirect_stdout, suppress
from io import StringIO
from pathlib import Path
from textwrap import dedent
from typing import Any

import griffe
from latex2mathml.converter import convert

log = logging.getLogger("mkdocs.hooks")

OUTWARD_LINK = re.compile(r"\[([^]]+)\]\(\.\./([^)]+)\)")
HELP = re.compile(r"<!-- greednet (\w+) --help -->")
FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
DOCTEST = re.compile(r"^>>> .*(?:\n.+)*", re.MULTILINE)
ATTRIBUTES = re.compile(r"^Attributes\n-+\n((?:.+\n?)+)", re.MULTILINE)
ENTRY = re.compile(r"^(\w+(?:, \w+)*)\n((?: .*\n?)+)", re.MULTILINE)
CITED_PAGE = re.compile(r"docs/([\w-]+)\.md")


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Links to the repository's other files become their paths, and commands get their flags."""
    markdown = OUTWARD_LINK.sub(r"`\2`", markdown)
    return HELP.sub(lambda found: f"```text\n{command_help(found[1])}```", markdown)


def command_help(command: str) -> str:
    from greednet.cli import main

    with redirect_stdout(StringIO()) as text, suppress(SystemExit):
        main([command, "--help"])
    return text.getvalue()


def on_page_content(content: str, page: Any, **_: Any) -> str:
    """Formulas become MathML, which browsers draw without a script or a network."""

    def mathml(found: re.Match[str]) -> str:
        display = "block" if found[1] == "div" else "inline"
        formula = convert(html.unescape(found[2]), display=display)
        if "\\" in formula:
            log.warning("%s: unknown command in the formula %s", page.file.src_uri, found[2])
        formula = formula.replace("<mi>log</mi>", '<mo lspace="0.15em" rspace="0.15em">log</mo>')
        return f'<{found[1]} class="formula">{formula}</{found[1]}>'

    return FORMULA.sub(mathml, content)


def on_post_build(config: Any) -> None:
    """Let search work in a site opened from disk, where a worker cannot be loaded from a file."""
    assets = Path(config.site_dir, "assets")
    (worker,) = assets.glob("javascripts/workers/search.*.min.js")
    source = json.dumps(worker.read_text(encoding="utf-8"))
    script = f"""if (location.protocol === "file:") {{
  const url = URL.createObjectURL(new Blob([{source}]));
  window.Worker = class extends Worker {{ constructor() {{ super(url); }} }};
}}
"""
    (assets / "iframe-worker.js").write_text(script, encoding="utf-8")


class Docstrings(griffe.Extension):
    """Shows a docstring's bare examples as code, and links the pages that it cites."""

    def on_class_members(self, *, cls: griffe.Class, **_: Any) -> None:
        """Moves what a class's Attributes section says of a member under that member's heading."""
        if not cls.docstring or not (section := ATTRIBUTES.search(cls.docstring.value)):
            return
        for name, text in ENTRY.findall(section[1]):
            if name not in cls.members:
                cls.set_member(name, griffe.Attribute(name))
            cls[name].docstring = griffe.Docstring(dedent(text), parent=cls[name])
        cls.docstring.value = cls.docstring.value.replace(section[0], "")

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            text, heading, examples = obj.docstring.value.partition("\nExamples\n---")
            text = CITED_PAGE.sub(r"[\g<0>](\1.md)", DOCTEST.sub(r"```pycon\n\g<0>\n```", text))
            obj.docstring.value = ENTRY.sub(entry_for_each_name, text) + heading + examples


def entry_for_each_name(found: re.Match[str]) -> str:
    """griffe would give all the names of one entry the type and the default of the first."""
    return "".join(f"{name}\n{found[2].rstrip()}\n" for name in found[1].split(", "))
