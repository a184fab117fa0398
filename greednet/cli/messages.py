"""What the command says: one line at a time, in terms of flags, and safe for a terminal."""

import io
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, suppress

from greednet.core.errors import Message, WorkerMemoryError, message_of

# Control characters, line separators, overrides of the text's direction, and lone surrogates.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_FLAGS = {
    "attributes": "--attributes",
    "directed": "--directed",
    "effort": "--effort",
    "every": "--every",
    "layer": "--layer",
    "log_alpha": "--log-alpha",
    "max_clusters": "--max-clusters",
    "min_size": "--min-size",
    "model": "--model",
    "n_clusters": "--clusters",
    "nodes": "--nodes",
    "source": "--source",
    "target": "--target",
    "time": "--time",
    "weight": "--weight",
    "weight_model": "--weight-model",
}
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
# Quoted text comes first, so that nothing inside a user's name is taken for a keyword.
_MENTION = re.compile(
    rf"(?<![\w=])(?:{_QUOTED})"
    rf"|(?<![^\s(])(?P<keyword>\w+)=(?P<value>{_QUOTED}|\w*+)(?![./\\-]\w)"
    rf"(?: \((?P<flag>--[\w-]+(?: (?:{_QUOTED}|\w+))?)\))?"
)


class UsageError(ValueError):
    """A mistake in the flags themselves."""


def printable(text: str) -> str:
    r"""`text` on one line, with an escape for each character that a terminal would obey.

    >>> print(printable("ann\x1b[2J\n"))
    ann\x1b[2J\n
    """
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def with_flags(text: str) -> str:
    """The library's message with each keyword of `fit` and `read` spelled as its flag.

    >>> with_flags('pass weight_model="normal", or header=False (--no-header)')
    'pass --weight-model normal, or --no-header'
    """

    if isinstance(text, Message) and any(not isinstance(part, str) for part in text.parts):
        return text.for_command(lambda option: option.flag)

    def spell(match: re.Match[str]) -> str:
        keyword, value = match["keyword"], match["value"]
        if match["flag"] or keyword not in _FLAGS:
            return match["flag"] or match[0]
        if keyword == "directed":
            return {"True": "--directed", "False": "--undirected"}.get(
                value, "--directed or --undirected"
            )
        is_word = value[1:-1].isidentifier() and value[0] in "'\""
        return f"{_FLAGS[keyword]} {value[1:-1] if is_word else value}".rstrip()

    first, space, rest = text.partition(" ")
    if "_" in first and first in _FLAGS:  # as in "n_clusters asks for ..."
        text = _FLAGS[first] + space + rest
    return _MENTION.sub(spell, text)


def describe_error(error: Exception) -> str:
    if isinstance(error, MemoryError) and not isinstance(error, WorkerMemoryError):
        return "out of memory; use fewer --jobs, a lower --max-clusters or a larger machine"
    if isinstance(error, OSError) and error.strerror:
        return error.strerror if error.filename is None else f"{error.filename}: {error.strerror}"
    return str(error) if isinstance(error, UsageError) else with_flags(message_of(error))


def say(text: str) -> None:
    """One line on stderr. If nobody reads that any more, the work goes on."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"greednet: {printable(text)}", file=sys.stderr, flush=True)


@contextmanager
def plain_notes(quiet: bool) -> Iterator[None]:
    """Show each warning as one line; or, if `quiet`, nothing that is written to stderr."""

    def show(message: Warning | str, *_: object, **__: object) -> None:
        text = with_flags(message_of(message) if isinstance(message, Warning) else message)
        say(f"warning: {' '.join(text.split())}")

    stream = io.StringIO() if quiet or sys.stderr is None else sys.stderr
    with warnings.catch_warnings(), redirect_stderr(stream):
        warnings.showwarning = show
        yield
