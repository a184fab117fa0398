"""How messages name options, and quote a user's text."""

from __future__ import annotations

ALL_LOOPS = (
    "Every node has a loop, as the diagonal of a correlation or similarity matrix gives it; "
    "set the diagonal to 0 unless these are edges."
)
_NEGATED_FLAGS = {"directed": "--undirected"}


def option(name: str, value: object = ...) -> str:
    """A keyword of `read` with its command-line flag, for a message.

    >>> option("header", False), option("weight", 3), option("sheet")
    ('header=False (--no-header)', 'weight=3 (--weight 3)', 'sheet= (--sheet)')
    """
    if value is ...:
        return f"{name}= (--{name})"
    if isinstance(value, bool):
        flag = f"--{name}" if value else _NEGATED_FLAGS.get(name, f"--no-{name}")
    else:
        flag = f"--{name} {value if str(value).isalnum() else repr(value)}"
    return f"{name}={value!r} ({flag})"


def excerpt(text: object, limit: int = 60) -> str:
    """A user's text, quoted and short enough for a one-line message."""
    text = str(text).strip()
    return repr(text if len(text) <= limit else text[:limit] + "...")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
