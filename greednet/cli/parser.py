"""The flags, with every check that needs no data."""

import argparse
import csv
from collections.abc import Callable
from typing import Any, NoReturn

from greednet._version import __version__
from greednet.cli.messages import UsageError
from greednet.io.options import FORMATS
from greednet.models.priors import MODELS
from greednet.search.algorithms import EFFORTS

PLOT_KINDS = (
    "overview",
    "blocks",
    "adjacency",
    "nodelink",
    "dendrogram",
    "front",
    "history",
    "graph",
)
SUGGESTED = "auto"
_EXAMPLES = """examples:
  greednet fit blogs --plot blogs.png -o blogs.csv
  greednet fit edges.csv --directed -o annotated.graphml --save edges.greednet
  greednet cut edges.greednet --clusters 3 -o coarse.csv"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message.removeprefix('argument ')}; see {self.prog} --help")


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="greednet",
        description="Find the groups in a network, how many there are and how they nest.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"greednet {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, title="commands")

    def command(name: str, purpose: str, operand: str = "") -> argparse.ArgumentParser:
        sub = commands.add_parser(
            name,
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            usage=f"%(prog)s {operand}[options]",
            prog=f"greednet {name}",
            allow_abbrev=False,
        )
        if name in ("cut", "plot"):
            sub.add_argument("input", metavar="SAVED", help="a file that --save wrote")
        sub.add_argument("-q", "--quiet", action="store_true", help="no progress or notes")
        return sub

    fit = command("fit", "cluster a file or a data set", "INPUT ")
    fit.add_argument("input", metavar="INPUT", help="a file, - for stdin, or a data set's name")
    _add_outputs(fit, "the whole result, before any --cut")
    _add_model(fit.add_argument_group("model").add_argument)
    _add_search(fit.add_argument_group("search").add_argument)
    _add_reading(fit.add_argument_group("reading", "By default, worked out from the file."))

    cut = command("cut", "take a coarser level of a saved result", "SAVED ")
    _add_level(cut, "the suggested level")
    _add_outputs(cut, "the coarser result")

    plot = command("plot", "draw a saved result", "SAVED -o FILE ")
    plot.add_argument(
        "-o", "--output", "--plot", dest="plot", metavar="FILE", required=True, help=_PICTURE
    )
    _add_plot_kind(plot.add_argument)
    _add_level(plot, "the result as it is")

    datasets = command("datasets", "list the data sets that fit takes by name")
    datasets.add_argument("--json", action="store_true", help="print the list as JSON")
    return parser


_PICTURE = "draw the result in a .png, .svg or .pdf file"
Add = Callable[..., Any]


def _add_outputs(parser: argparse.ArgumentParser, saved: str) -> None:
    add = parser.add_argument_group("output").add_argument
    add(
        "-o",
        "--output",
        metavar="FILE",
        action="append",
        default=[],
        help="a table of each node's cluster (.csv, .tsv, or - for stdout), or the graph with "
        "its clusters (.graphml, .gexf, .gml, .json); can be repeated",
    )
    add("--confidence", action="store_true", help="add how sure each node's cluster is")
    add("--plot", metavar="FILE", help=_PICTURE)
    _add_plot_kind(add)
    add("--save", metavar="FILE", help=f"keep {saved}, for greednet cut and greednet plot")
    add("--json", action="store_true", help="print the summary and the labels as JSON")


def _add_plot_kind(add: Add) -> None:
    add("--kind", choices=PLOT_KINDS, metavar="KIND", help=f"the plot: {_listed(PLOT_KINDS)}")


def _add_level(parser: argparse.ArgumentParser, default: str) -> None:
    add = parser.add_argument_group("level", f"By default, {default}.")
    either = add.add_mutually_exclusive_group().add_argument
    either("-k", "--clusters", "--cut", dest="cut", **_CUT)
    either("--log-alpha", type=_log_alpha, metavar="X", help="the level at dendrogram height -X")


def _add_model(add: Add) -> None:
    add(
        "--model",
        type=str.lower,
        choices=("auto", *MODELS),
        default="auto",
        metavar="NAME",
        help=f"{_listed(('auto', *MODELS))}; auto is dcsbm, or dclbm for two-sided data",
    )
    add("--weight", metavar="COLUMN", help="the column or edge attribute that holds the weights")
    add(
        "--weight-model",
        choices=("counts", "lognormal", "normal"),
        default="counts",
        metavar="NAME",
        help="counts (default), lognormal for positive reals, or normal for any reals",
    )
    add(
        "--attributes",
        type=_attributes,
        action="extend",
        metavar="A,B",
        help="node attributes to explain too; A:categorical or A:numeric sets the kind",
    )
    add("--layer", metavar="COLUMN", help="the column or edge attribute that names each layer")


def _add_search(add: Add) -> None:
    add(
        "-k",
        "--clusters",
        type=_counts,
        metavar="K",
        help="exactly K clusters, or ROWS,COLUMNS for two-sided data; by default the ICL chooses",
    )
    add("--cut", **_CUT)
    add("--max-clusters", type=_at_least(1), metavar="K", help="the most clusters on a side")
    add("--effort", choices=EFFORTS, default="default", help="time against ICL")
    add("--seed", type=_at_least(0), metavar="N", help="one seed gives one result")
    add("-j", "--jobs", type=_jobs, default=-1, metavar="N", help="threads (default: all cores)")
    add("--scheduler", type=_address, metavar="ADDRESS", help="search on this Dask cluster")


def _add_reading(group: Any) -> None:
    add, switch = group.add_argument, argparse.BooleanOptionalAction
    either = group.add_mutually_exclusive_group().add_argument
    for flag, value, meaning in (
        ("--directed", True, "each edge runs from its source to its target"),
        ("--undirected", False, "edges have no direction"),
    ):
        either(flag, dest="directed", action="store_const", const=value, help=meaning)
    add("--bipartite", action=switch, help="sources and targets are two kinds of node")
    add("--format", type=str.lower, choices=FORMATS, metavar="NAME", help=_listed(FORMATS, False))
    add("--source", metavar="COLUMN", help="the column of sources: a name, or a number from 1")
    add("--target", metavar="COLUMN", help="the column of targets")
    add("--header", action=switch, help="the first row names the columns")
    add("--delimiter", metavar="CHAR", help="one character, tab or space")
    add("--decimal", choices=(".", ","), metavar="CHAR", help="the decimal mark: . or ,")
    add("--comments", metavar="CHARS", help="the characters that begin a comment; '' for none")
    add("--encoding", metavar="NAME", help="the text's encoding, such as cp1251")
    add("--sheet", metavar="NAME", help="a workbook's sheet: a name, or a number from 1")


def _listed(choices: tuple[str, ...], has_default: bool = True) -> str:
    first = f"{choices[0]} (default)" if has_default else choices[0]
    return f"{', '.join([first, *choices[1:-1]])} or {choices[-1]}"


def _checked(convert: Callable[[str], Any], fits: Callable[[Any], Any], wanted: str) -> Any:
    """A flag's type, whose error says what is wanted."""

    def read(text: str) -> Any:
        try:
            if fits(value := convert(text)):
                return value
        except (ValueError, csv.Error):
            pass
        raise argparse.ArgumentTypeError(f"expected {wanted}, not {text!r}")

    return read


def _at_least(least: int) -> Any:
    return _checked(int, lambda number: number >= least, f"a whole number from {least}")


def _read_counts(text: str) -> Any:
    counts = tuple(map(int, text.lower().replace("x", ",").split(",")))
    if len(counts) > 2 or min(counts) < 1:
        raise ValueError
    return counts if len(counts) == 2 else counts[0]


def _read_attributes(text: str) -> list[tuple[str, str | None]]:
    """Each name with its kind, if it is given. Names that hold a comma are quoted as in CSV."""
    named: list[tuple[str, str | None]] = []
    for cell in filter(None, map(str.strip, next(csv.reader([text], skipinitialspace=True)))):
        name, _, kind = cell.rpartition(":")
        named.append((name, kind) if name and kind in ("categorical", "numeric") else (cell, None))
    return named


_counts = _checked(_read_counts, bool, "a number of clusters from 1, or ROWS,COLUMNS")
_attributes = _checked(_read_attributes, bool, "names separated by commas")
_jobs = _checked(int, bool, "a number of threads, or -1 for all cores")
_log_alpha = _checked(float, lambda value: value <= 0, "zero or a negative number")
_address = _checked(str.strip, bool, "an address such as tcp://host:8786")
_CUT: dict[str, Any] = {
    "nargs": "?",
    "const": SUGGESTED,
    "metavar": "K",
    "type": _checked(
        lambda text: text if text == SUGGESTED else _read_counts(text),
        bool,
        f"a number of clusters from 1, ROWS,COLUMNS or {SUGGESTED}",
    ),
    "help": "merge down to K clusters (or ROWS,COLUMNS); without K, to the suggested level",
}
