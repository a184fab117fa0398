"""The flags, with every check that needs no data."""

import argparse
import csv
from collections.abc import Callable
from typing import Any, NoReturn

from greednet._version import __version__
from greednet.blocks.search.algorithms import EFFORTS
from greednet.cli import comparing, tracking
from greednet.cli.messages import UsageError, with_flags
from greednet.cli.reading_flags import add_reading_flags
from greednet.cli.sampling import PLOT_KIND
from greednet.core.habits import OUR_WAY
from greednet.models import MODELS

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
  greednet detect blogs --plot blogs.png -o blogs.csv
  greednet fit edges.csv --directed -o annotated.graphml --save edges.greednet
  greednet cut edges.greednet --clusters 3 -o coarse.csv"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message.removeprefix('argument ')}; see {self.prog} --help")

    def parse_args(self, args: Any = None, namespace: Any = None) -> Any:
        options, unknown = self.parse_known_args(args, namespace)
        for flag in (word.partition("=")[0] for word in unknown if word.startswith("--")):
            if advice := OUR_WAY.get(flag[2:].replace("-", "_")):
                raise UsageError(f"there is no {flag}: {with_flags(advice)}")
        if unknown:
            self.error(f"unrecognized arguments: {' '.join(unknown)}")
        return options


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

    for name, purpose, add_model in (
        ("detect", "find the communities in a file or a data set", _add_planted),
        ("fit", "fit a block model to a file or a data set", _add_model),
    ):
        sub = command(name, purpose, "INPUT ")
        sub.add_argument("input", metavar="INPUT", help="a file, - for stdin, or a data set's name")
        _add_outputs(sub, "the whole result, before any --cut")
        add_model(sub.add_argument_group("model"))
        _add_search(sub.add_argument_group("search").add_argument)
        add_reading_flags(sub)

    cut = command("cut", "take a coarser level of a saved result", "SAVED ")
    _add_level(cut, "the suggested level")
    _add_outputs(cut, "the coarser result")

    plot = command("plot", "draw a saved result", "SAVED -o FILE ")
    plot.add_argument(
        "-o", "--output", "--plot", dest="plot", metavar="FILE", required=True, help=_PICTURE
    )
    _add_plot_kind(plot.add_argument)
    _add_level(plot, "the result as it is")

    track = command("track", "follow the groups of a network through time", "INPUT... ")
    tracking.add_flags(track, _at_least, _jobs)

    comparing.add_flags(command("compare", "score how far two partitions agree", "A B "))

    datasets = command("datasets", "list the data sets that fit takes by name")
    datasets.add_argument("--json", action="store_true", help="print the list as JSON")
    return parser


def command_flags() -> dict[str, set[str]]:
    """The flags that each command takes."""
    (commands,) = (action.choices for action in make_parser()._actions if action.dest == "command")
    assert isinstance(commands, dict)
    return {name: set(command._option_string_actions) for name, command in commands.items()}


_PICTURE = "draw the result in a .png, .svg or .pdf file, or as an .html page to explore"
_WEIGHT = "the column or edge attribute that holds the weights"
Add = Callable[..., Any]


def _add_outputs(parser: argparse.ArgumentParser, saved: str) -> None:
    add = parser.add_argument_group("output").add_argument
    add(
        "-o",
        "--output",
        metavar="FILE",
        action="append",
        default=[],
        help="a table of each node's cluster (.csv, .tsv, .parquet, or - for stdout), or the "
        "graph with its clusters (.graphml, .gexf, .gml, .json); can be repeated",
    )
    add("--confidence", action="store_true", help="add how sure each node's cluster is")
    add(
        "--quality",
        metavar="FILE",
        help="a table of each cluster's size, density, conductance, share of the modularity and "
        "evidence (.csv, .tsv, .parquet, or - for stdout)",
    )
    add("--plot", metavar="FILE", help=_PICTURE)
    _add_plot_kind(add)
    add("--save", metavar="FILE", help=f"keep {saved}, for greednet cut and greednet plot")
    add("--json", action="store_true", help="print the summary and the labels as JSON")


def _add_plot_kind(add: Add) -> None:
    wanted = f"the plot: {_listed(PLOT_KINDS)}; with --sample, also {PLOT_KIND}"
    add("--kind", choices=(*PLOT_KINDS, PLOT_KIND), metavar="KIND", help=wanted)
    add("--by", metavar="ATTRIBUTE", help="colour the plot's nodes by this attribute of theirs")


def _add_level(parser: argparse.ArgumentParser, default: str) -> None:
    add = parser.add_argument_group("level", f"By default, {default}.")
    either = add.add_mutually_exclusive_group().add_argument
    either("-k", "--clusters", "--cut", dest="cut", **_CUT)
    either("--log-alpha", type=_log_alpha, metavar="X", help="the level at dendrogram height -X")


def _add_planted(group: Any) -> None:
    add, either = group.add_argument, group.add_mutually_exclusive_group().add_argument
    group.set_defaults(model="planted")
    either("--weight", metavar="COLUMN", help=f"{_WEIGHT}; by default, one that clearly is")
    either("--unweighted", dest="pattern_only", action="store_true", help="ignore any weights")
    add("--raw-weights", action="store_true", help="take the weights as counts, as they are")
    add(
        "--signed",
        action="store_true",
        help="negative weights, or those that a sign column marks, set their ends apart",
    )
    add(
        "--features",
        metavar="FILE|A,B",
        help="node features: a table with an id column, a .npy, .npz or .mtx matrix, or the "
        "names of node attributes. They count as far as they predict the edges",
    )
    add(
        "--fixed",
        metavar="FILE|NAME",
        help="known labels of some nodes: a table of nodes and labels, or a node attribute with "
        "gaps. Each label gets one community",
    )
    add("--min-size", type=_at_least(1), default=1, metavar="N", help="fold smaller communities")
    add("--max-size", type=_at_least(1), metavar="N", help="divide larger communities")


def _add_model(group: Any) -> None:
    add = group.add_argument
    add(
        "--model",
        type=str.lower,
        choices=("auto", *MODELS),
        default="auto",
        metavar="NAME",
        help=f"{_listed(('auto', *MODELS))}; auto is dcsbm, or dclbm for two-sided data",
    )
    add("--weight", metavar="COLUMN", help=_WEIGHT)
    add(
        "--weight-model",
        choices=("counts", "ranks", "lognormal", "normal"),
        default="counts",
        metavar="NAME",
        help="counts (default), ranks for weights of any scale, lognormal for positive reals, "
        "or normal for any reals",
    )
    add(
        "--attributes",
        type=_attributes,
        action="extend",
        metavar="A,B",
        help="node attributes to explain too; A:categorical or A:numeric sets the kind",
    )
    add("--layer", metavar="COLUMN", help="the column or edge attribute that names each layer")
    add("--max-clusters", type=_at_least(1), metavar="K", help="the most clusters on a side")


def _add_search(add: Add) -> None:
    add(
        "-k",
        "--clusters",
        type=_counts,
        metavar="K",
        help="exactly K clusters, or ROWS,COLUMNS for two-sided blocks; by default, as found",
    )
    add("--cut", **_CUT)
    add(
        "--sample",
        type=_at_least(1),
        nargs="?",
        const=200,
        metavar="N",
        help="report the consensus of N draws (200) from the posterior, and how sure it is",
    )
    add("--effort", choices=EFFORTS, default="default", help="time against ICL")
    add("--seed", type=_at_least(0), metavar="N", help="one seed gives one result")
    add("-j", "--jobs", type=_jobs, default=-1, metavar="N", help="threads (default: all cores)")
    add("--scheduler", type=_address, metavar="ADDRESS", help="search on this Dask cluster")


def _listed(choices: tuple[str, ...]) -> str:
    first = f"{choices[0]} (default)"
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
