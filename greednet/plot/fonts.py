"""Installed fonts for the characters of users' names that the style's font lacks."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from contextvars import ContextVar
from functools import cache, wraps
from typing import ParamSpec, TypeVar

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from greednet.core.errors import warn_caller

Options = ParamSpec("Options")
Drawing = TypeVar("Drawing", bound=Artist)
# matplotlib's font of placeholders, from 3.11. Once asked for by name, it draws them quietly.
_PLACEHOLDERS = "Last Resort High-Efficiency"
_nested = ContextVar("nested", default=False)


def with_fonts(plot: Callable[Options, Drawing]) -> Callable[Options, Drawing]:
    """For a plot that writes users' words. As part of a larger one, it leaves the fonts to that."""

    @wraps(plot)
    def covered(*args: Options.args, **options: Options.kwargs) -> Drawing:
        token = _nested.set(True)
        try:
            drawing = plot(*args, **options)
        finally:
            _nested.reset(token)
        return drawing if _nested.get() else _cover(drawing)

    return covered


def _cover(drawing: Drawing) -> Drawing:
    """Add fallback fonts to every text of an Axes or figure that needs them, or give one hint."""
    texts = [text for text in drawing.findobj(Text) if not text.get_usetex()]
    missing: set[str] = set()
    for text in texts:
        if not text.get_text().isascii():
            characters = set(text.get_text()) - {"\n"}
            for family in text.get_fontfamily():
                characters -= _covered(_path(family), characters)
            missing |= characters
    if not missing:
        return drawing
    families, left = _fallbacks(frozenset(missing))
    if left:
        warn_caller(
            f"no installed font has some characters of the names ({' '.join(sorted(left)[:5])}), "
            "so they are drawn as boxes; install one that has (for Chinese, Japanese and Korean, "
            "Noto Sans CJK), or use result.explore(), which has the browser's fonts"
        )
        if _PLACEHOLDERS in fontManager.get_font_names():
            families = [*families, _PLACEHOLDERS]
        else:
            for character in left:
                warnings.filterwarnings("ignore", rf"Glyph {ord(character)} .*missing from")
    # All texts get them, as a tick's label may be given another name when the view changes.
    for text in texts:
        text.set_fontfamily([*text.get_fontfamily(), *families])
    return drawing


def _fallbacks(characters: frozenset[str]) -> tuple[list[str], set[str]]:
    """Families that between them have these characters, and the characters that none has."""
    families, left = [], set(characters)
    covers = {name: _covered(path, left) for name, path in _installed()}
    while left and covers:
        best = max(covers, key=lambda name: (len(covers[name] & left), "Sans" in name, -len(name)))
        if not covers[best] & left:
            break
        families.append(best)
        left -= covers.pop(best)
    return families, left


def _installed() -> Iterator[tuple[str, str]]:
    """Each family with the file of its plainest face."""
    _add_new_fonts()
    faces = sorted(
        fontManager.ttflist, key=lambda face: (face.style != "normal", face.weight != 400)
    )
    seen = set()
    for face in faces:
        # The Last Resort fonts have a placeholder for every character.
        if face.name not in seen and not face.name.replace(" ", "").lstrip(".").startswith(
            "LastResort"
        ):
            seen.add(face.name)
            yield face.name, face.fname


@cache
def _add_new_fonts() -> None:
    """matplotlib lists the fonts once for all, so it misses any that was installed since."""
    known = {face.fname for face in fontManager.ttflist}
    for path in set(font_manager.findSystemFonts()) - known:
        with suppress(OSError, RuntimeError, ValueError):
            fontManager.addfont(path)


def _path(family: str) -> str:
    return font_manager.findfont(FontProperties(family=[family]))


def _covered(path: str, characters: set[str]) -> set[str]:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return set()
    return {each for each in characters if font.scalable and font.get_char_index(ord(each))}
