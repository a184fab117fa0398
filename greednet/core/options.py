"""How data is to be read: what the model needs, and what the user says."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np

from greednet.core.dataset import AMOUNTS
from greednet.core.errors import InputError, Message, Option, Part, first_few

WEIGHT_MODELS = ("counts", "ranks", "lognormal", "normal")
TABLE_FORMATS = ("edgelist", "matrix")
FORMATS = (
    *TABLE_FORMATS,
    *("gml", "graphml", "gexf", "pajek", "mtx", "json", "sif"),
    *("dl", "adjlist", "lgl", "tgf", "dimacs", "metis"),
)
# The options that only `read` and the command take.
FILE_OPTIONS = (
    "format",
    "header",
    "delimiter",
    "decimal",
    "comments",
    "encoding",
    "sheet",
    "member",
)

BOTH_ENDS = Message(Option("source"), " and ", Option("target"))

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "whitespace": " "}
_TYPES: list[tuple[tuple[str, ...], Any, str]] = [
    (("directed", "bipartite", "header"), bool | np.bool_, "True, False or None"),
    (("signed", "skip_missing"), bool | np.bool_, "True or False"),
    (("weight", "layer", "source", "target"), Hashable, "the name of an edge attribute or column"),
    (("sheet",), str | int, "a name or a number"),
    (("format", "delimiter", "decimal", "comments", "encoding", "member"), str, "text"),
]


@dataclass(frozen=True)
class Needs:
    """What a model needs read. `name` is for messages only.

    `form` is "edges" for a graph, or what the cells hold in a table whose rows alone are clustered.
    `sides` is None where the data decides. With `amounts`, weights are any non-negative reals,
    1 where missing, and a column that is clearly the weight is used unasked. If `signed`, they may
    also be negative.
    """

    name: str
    form: Literal["edges", "counts", "categories", "measurements"] = "edges"
    sides: Literal[1, 2] | None = None
    amounts: bool = False
    signed: bool = False

    @property
    def reads_every_column(self) -> bool:
        return self.form in ("categories", "measurements")

    @property
    def prefers_edges(self) -> bool:
        """Whether a narrow table is a list of edges, since it would be of no use as a matrix."""
        return self.sides == 1 or self.amounts

    @property
    def option(self) -> Option:
        return Option("model", self.name)


NEEDS = {
    needs.name: needs
    for needs in (
        Needs("auto"),
        Needs("planted", amounts=True),
        Needs("signed", amounts=True, signed=True),
        *(Needs(name, sides=1) for name in ("dcsbm", "sbm")),
        *(Needs(name, sides=2) for name in ("dclbm", "lbm")),
        Needs("mom", "counts", sides=2),
        Needs("lca", "categories"),
        Needs("gmm", "measurements"),
    )
}


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `detect`, `fit` and `read` that concern reading. None leaves it to the data.

    `pattern_only` ignores weights, and a matrix's values too. `time` names a column that is kept
    for the caller, and plays no other part. With `lists_edges`, even a matrix is read edge by edge.
    """

    needs: Needs = NEEDS["auto"]
    weight: Hashable = None
    weight_model: str = "counts"
    pattern_only: bool = False
    signed: bool = False
    directed: bool | None = None
    bipartite: bool | None = None
    source: Hashable = None
    target: Hashable = None
    layer: Hashable = None
    time: Hashable = None
    skip_missing: bool = False
    lists_edges: bool = False
    attributes: Any = None
    nodes: Any = None
    format: str | None = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    comments: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    member: str | None = None

    @classmethod
    def of(cls, model: str = "auto", **keywords: Any) -> Self:
        """The checked options for a model, by its name. A keyword that is None is left out."""
        given = {name: value for name, value in keywords.items() if value is not None}
        for names, kind, wanted in _TYPES:
            for name in filter(given.__contains__, names):
                value = given[name]
                if not isinstance(value, kind) or (
                    isinstance(value, bool) and "True" not in wanted
                ):
                    raise TypeError(f"{name} must be {wanted}, not {value!r:.60}")
        if "format" in given:
            given["format"] = given["format"].lower()
        if "delimiter" in given:
            given["delimiter"] = _DELIMITER_NAMES.get(
                given["delimiter"].lower(), given["delimiter"]
            )
        if NEEDS[model].signed:
            given["signed"] = True
        options = cls(NEEDS[model], **given)
        options._check()
        return options

    def _check(self) -> None:
        if not isinstance(self.weight_model, str) or self.weight_model not in WEIGHT_MODELS:
            raise ValueError(
                f"weight_model must be one of {first_few(WEIGHT_MODELS)}, not {self.weight_model!r}"
            )
        if self.delimiter == "" or set(self.delimiter or "") & set('"\r\n'):
            raise ValueError(
                "delimiter must be one character, several such as '::', 'tab' or 'space', "
                f"not {self.delimiter!r}"
            )
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if (self.source is None) != (self.target is None):
            raise InputError("give source and target together, as ", BOTH_ENDS)
        if self.needs.amounts:
            self.refuse(
                f"the {self.needs.name} model, which explains edges alone",
                *("weight_model", "attributes"),
            )
        elif self.needs.reads_every_column:
            self.refuse(f"{self.needs.name}, which reads every column of a table")
        elif self.needs.form == "counts":
            self.refuse(
                f'{self.needs.name}, which takes one table of counts (unlike "dclbm" and "gmm")',
                *("directed", "weight_model", "layer"),
            )

    @property
    def weight_kind(self) -> str:
        """The `weight_model` of the `Dataset`."""
        return AMOUNTS if self.needs.amounts else self.weight_model

    @property
    def finds_weight(self) -> bool:
        """Whether `weight` means the weights if there are any, as by default in `detect`."""
        return self.needs.amounts and self.weight == "weight"

    @property
    def named_weight(self) -> Hashable:
        """The weight that the data must have, or None."""
        return None if self.finds_weight else self.weight

    def refuse(self, subject: str, *names: str) -> None:
        """Raise if any of `names` was given, as it means nothing for `subject`.

        Without names, this refuses every option that concerns edges or their nodes.
        """
        usual = "weight", "directed", "weight_model", "attributes", "layer", "source", "nodes"
        for name in names or (*usual, "bipartite"):
            value = self.named_weight if name == "weight" else getattr(self, name)
            if value is not None and not (name == "weight_model" and value == "counts"):
                raise InputError(Option(name), f" does not apply to {subject}; leave it out")

    def if_models(self, *advice: Part) -> tuple[Part, ...]:
        """`advice` that names another model, or nothing for `detect`, which has no `model=`."""
        return () if self.needs.amounts else advice
