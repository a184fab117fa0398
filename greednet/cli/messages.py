"""What the command says: one line at a time, in terms of flags, and safe for a terminal."""

import io
import re
import sys
import warnings
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager, redirect_stderr, suppress
from contextvars import ContextVar

from greednet.core.errors import Message, Option, WorkerMemoryError, message_of

# Control characters, line separators, overrides of the text's direction, and lone surrogates.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
# The command that is running, and the flags that each command takes.
_COMMAND: ContextVar[tuple[str, Mapping[str, Container[str]]]] = ContextVar("command")


class UsageError(ValueError):
    """A mistake in the flags themselves."""


def printable(text: str) -> str:
    r"""`text` on one line, with an escape for each character that a terminal would obey.

    >>> print(printable("ann\x1b[2J\n"))
    ann\x1b[2J\n
    """
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def speak_as(command: str, flags: Mapping[str, Container[str]]) -> None:
    """Word all further advice for `command`. `flags` has those of every command."""
    _COMMAND.set((command, flags))


def with_flags(text: str) -> str:
    """A message with its options as flags. One that only another command takes says which.

    >>> with_flags(Message("pass ", Option("directed", False), " or ", Option("weight", "a b")))
    "pass --undirected or --weight 'a b'"
    """
    command, flags = _COMMAND.get(("", {}))

    def spell(option: Option) -> str:
        takers = [name for name in flags if option.flag.partition(" ")[0] in flags[name]]
        return (
            option.flag
            if command in takers or not takers
            else f"greednet {takers[0]} {option.flag}"
        )

    return Message(text).for_command(spell)


def describe_error(error: Exception) -> str:
    if isinstance(error, MemoryError) and not isinstance(error, WorkerMemoryError):
        return "out of memory; use fewer --jobs, a lower --max-clusters or a larger machine"
    if isinstance(error, OSError) and error.strerror:
        return error.strerror if error.filename is None else f"{error.filename}: {error.strerror}"
    return with_flags(message_of(error))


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
