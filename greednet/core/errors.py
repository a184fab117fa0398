"""Errors, warnings and notes.

A message that advises an option holds it as an `Option`, so that Python shows a keyword and the
command shows a flag. Code that must know what a message is about asks for its type or its
options, never for its wording.
"""

import inspect
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Self

_NAMES_SHOWN = 5
# Options whose values are the package's own words, which the manual writes in double quotes.
_CHOICES = ("model", "weight_model")
_SPECIAL_FLAGS = {"n_clusters": "--clusters", "n_jobs": "--jobs"}


@dataclass(frozen=True)
class Option:
    """A keyword argument, with the value to give it, or `...` if the user chooses one.

    >>> str(Option("weight", "cost")), Option("weight", "cost").flag
    ("weight='cost'", '--weight cost')
    >>> Option("header", False).flag, Option("n_clusters").flag
    ('--no-header', '--clusters')
    """

    name: str
    value: object = ...

    def __str__(self) -> str:
        if self.value is ...:
            return f"{self.name}="
        is_choice = self.name in _CHOICES and isinstance(self.value, str)
        return f'{self.name}="{self.value}"' if is_choice else f"{self.name}={self.value!r}"

    @property
    def flag(self) -> str:
        """The same option as it is typed in a shell."""
        flag = _SPECIAL_FLAGS.get(self.name, "--" + self.name.replace("_", "-"))
        if self.name == "weight" and self.value is None:
            return "--unweighted"
        if self.value is False:
            return "--undirected" if self.name == "directed" else f"--no-{flag[2:]}"
        if self.value is True or self.value is ...:
            return flag
        word = str(self.value)
        return f"{flag} {word if word.replace('_', '').isalnum() else repr(word)}"


class FileOption(Option):
    """An option for reading files. Python shows its flag too, as `read` documents both."""

    def __str__(self) -> str:
        return f"{super().__str__()} ({self.flag})"


class Message(str):
    """Text made of `parts`: plain strings, options, phrases and other messages.

    >>> note = Message("Pass ", Option("directed", True), " if the direction matters.")
    >>> note, note.options
    ('Pass directed=True if the direction matters.', (Option(name='directed', value=True),))
    """

    parts: tuple["Part", ...]

    def __new__(cls, *parts: "Part") -> Self:
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = tuple(
            piece
            for part in parts
            for piece in (part.parts if isinstance(part, Message) else [part])
        )
        return message

    @property
    def options(self) -> tuple[Option, ...]:
        return tuple(part for part in self.parts if isinstance(part, Option))

    def for_command(self, spell: Callable[[Option], str]) -> str:
        """The text as the command says it, with each option written by `spell`."""

        def text(part: Part) -> str:
            if isinstance(part, Phrase):
                return Message(part.command).for_command(spell)
            return spell(part) if isinstance(part, Option) else part

        return "".join(map(text, self.parts))


@dataclass(frozen=True)
class Phrase:
    """Words that differ between Python and the command, such as a way out that only one has."""

    python: str
    command: str = ""

    def __str__(self) -> str:
        return self.python


Part = str | Option | Phrase


class UnusedWeights(Message):
    """The note that the edges have weights, and that they were not used."""


class DoubledEdges(Message):
    """The note that undirected edges were counted both ways, as the user asked."""


class InputError(ValueError):
    """Data or arguments that cannot be used as they are. It takes the parts of a `Message`."""

    def __init__(self, *parts: Part) -> None:
        super().__init__(Message(*parts))

    @property
    def options(self) -> tuple[Option, ...]:
        return message_of(self).options


class EmptyInputError(InputError):
    """The data has no nodes."""


class WorkerMemoryError(MemoryError):
    """The memory that ran out is a worker's, not this process's."""


class AssumptionWarning(UserWarning):
    """The data breaks an assumption of the model, so that the clusters may mislead.

    The message names the cause and a call that does better. To silence it:
    `warnings.simplefilter("ignore", greednet.AssumptionWarning)`.
    """


def message_of(error: BaseException) -> Message:
    """What any exception or warning says, with its options if it was given a `Message`."""
    given = error.args[0] if len(error.args) == 1 else None
    return given if isinstance(given, Message) else Message(str(error))


def warn_caller(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the user's own line, however deep in the package the warning arises."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "greednet":
        frame, level = frame.f_back, level + 1
    warnings.warn(category(message), stacklevel=level)


def warn_of(causes: list[str]) -> None:
    """Issue one `AssumptionWarning` for all `causes`."""
    if causes:
        spaced = [part for cause in causes for part in (" ", cause)][1:]
        warn_caller(Message(*spaced), AssumptionWarning)


def excerpt(text: object, limit: int = 60) -> str:
    """A user's text, quoted and short enough for a one-line message."""
    text = str(text).strip()
    return repr(text if len(text) <= limit else text[:limit] + "...")


def first_few(names: Iterable[object]) -> str:
    """The start of `names`, for a message."""
    listed = list(names)
    shown = ", ".join(map(repr, listed[:_NAMES_SHOWN]))
    hidden = len(listed) - _NAMES_SHOWN
    return f"{shown} and {hidden:,} more" if hidden > 0 else shown


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
