"""What a user may say about a file, and how messages name those options."""

from __future__ import annotations

from dataclasses import dataclass

from greednet.data.tables.wording import counted, excerpt, option

__all__ = ["FORMATS", "TABLE_FORMATS", "ReadOptions", "counted", "excerpt", "option"]

TABLE_FORMATS = ("edgelist", "matrix")
FORMATS = (
    *TABLE_FORMATS,
    *("gml", "graphml", "gexf", "pajek", "mtx", "json", "sif"),
    *("dl", "adjlist", "lgl", "tgf", "dimacs", "metis"),
)

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "whitespace": " "}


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
