"""What a user may say about a file, and how messages name those options."""

from __future__ import annotations

from dataclasses import dataclass

TABLE_FORMATS = ("edgelist", "matrix")
FORMATS = (*TABLE_FORMATS, "gml", "graphml", "gexf", "pajek", "mtx", "json")

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "whitespace": " "}
_NEGATED_FLAGS = {"directed": "--undirected"}


@dataclass
class ReadOptions:
    """The keywords of `read`, checked. None leaves the choice to the file.

    `prefers_two_sides` is no keyword: it says that the model to be fitted is a two-sided one.
    """

    format: str | None = None
    directed: bool | None = None
    bipartite: bool | None = None
    weight: str | int | None = None
    source: str | int | None = None
    target: str | int | None = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    comments: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    prefers_two_sides: bool = False

    def __post_init__(self) -> None:
        self._check_types(("directed", "bipartite", "header"), (bool,), "True or False")
        self._check_types(("weight", "source", "target", "sheet"), (str, int), "a name or a number")
        self._check_types(
            ("format", "delimiter", "decimal", "comments", "encoding"), (str,), "text"
        )
        if self.format is not None:
            self.format = self.format.lower()
            if self.format not in FORMATS:
                raise ValueError(
                    f"unknown format {self.format!r}; choose from {', '.join(FORMATS)} "
                    "(CSV, TSV and xlsx files are an edgelist or a matrix)"
                )
        if self.delimiter is not None:
            self.delimiter = _DELIMITER_NAMES.get(self.delimiter.lower(), self.delimiter)
            if len(self.delimiter) != 1 or self.delimiter in '"\r\n':
                raise ValueError(
                    f"delimiter must be one character, 'tab' or 'space', not {self.delimiter!r}"
                )
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if (self.source is None) != (self.target is None):
            raise ValueError("give source and target together (--source, --target)")

    def _check_types(self, names: tuple[str, ...], types: tuple[type, ...], wanted: str) -> None:
        for name in names:
            value = getattr(self, name)
            stray_bool = isinstance(value, bool) and bool not in types
            if value is not None and (stray_bool or not isinstance(value, types)):
                raise TypeError(f"{name} must be {wanted}, not {value!r}")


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
