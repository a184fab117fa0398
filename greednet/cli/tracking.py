"""`greednet track`: its own flags, and its work."""

from __future__ import annotations

import json
import os
import sys
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from greednet.blocks.search.algorithms import EFFORTS
from greednet.cli.messages import UsageError, printable, say
from greednet.cli.reading_flags import add_reading_flags
from greednet.core.errors import first_few, warn_caller
from greednet.models import MODELS

if TYPE_CHECKING:
    from greednet.analysis.change.timeline import Timeline

_PICTURES = (".png", ".svg", ".pdf")


def add_flags(parser: ArgumentParser, at_least: Callable[[int], Any], threads: Any) -> None:
    """`at_least(n)` and `threads` are the parser's checked types."""
    parser.add_argument(
        "inputs", metavar="INPUT", nargs="+", help="a file of timed edges, or a file a snapshot"
    )
    add = parser.add_argument_group("time").add_argument
    add("--time", metavar="COLUMN", help="the column or edge attribute with each edge's time")
    add(
        "--every",
        type=_length,
        metavar="LENGTH",
        help="a snapshot's length: a number, or such as 7d, week or month; by default, each time",
    )
    add(
        "--dayfirst",
        action=BooleanOptionalAction,
        help="whether 03/04/2024 is the 3rd of April; by default, as the other dates show",
    )
    add = parser.add_argument_group("output").add_argument
    add(
        "-o",
        "--output",
        metavar="FILE",
        action="append",
        default=[],
        help="a table of each node's group at each time (.csv, .tsv, .parquet, or - for stdout)",
    )
    add("--plot", metavar="FILE", help="draw the groups' flows in a .png, .svg or .pdf file")
    add("--json", action="store_true", help="print the events and the labels as JSON")
    group = parser.add_argument_group("model and search")
    add, either = group.add_argument, group.add_mutually_exclusive_group().add_argument
    add(
        "--model",
        type=str.lower,
        choices=("auto", *MODELS),
        default="planted",
        metavar="NAME",
        help="planted (default), the communities of greednet detect; or a model of greednet fit",
    )
    either("--weight", metavar="COLUMN", help="the column or edge attribute with the weights")
    either("--unweighted", dest="pattern_only", action="store_true", help="ignore any weights")
    add("--raw-weights", action="store_true", help="take the weights as counts, as they are")
    add("--layer", metavar="COLUMN", help="the column or edge attribute that names each layer")
    add("--min-size", type=at_least(1), default=1, metavar="N", help="fold smaller communities")
    add("--effort", choices=EFFORTS, default="default", help="time against ICL")
    add("--seed", type=at_least(0), metavar="N", help="one seed gives one result")
    add("-j", "--jobs", type=threads, default=-1, metavar="N", help="threads (default: all cores)")
    add_reading_flags(parser)
    parser.set_defaults(weight_model="counts")


def _length(text: str) -> float | str:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text


def track(options: Namespace) -> None:
    from greednet.analysis.change.updating import Update
    from greednet.api.options import read_request
    from greednet.api.track import chosen_model, follow_all
    from greednet.cli.inputs import find_file
    from greednet.core.family import read_runtime

    _check_flags(options)
    each = [Namespace(**vars(options), input=name) for name in options.inputs]
    files = [find_file(one) for one in each]
    _check_paths(options, [path for path in (*files, options.nodes) if path is not None])
    model = chosen_model(options.model, options.raw_weights)
    request = read_request(model, effort=options.effort, min_size=options.min_size)
    how = Update(request, read_runtime(options.seed, options.jobs))
    snapshots, reading = _snapshots(files, each)
    _report(follow_all(snapshots, model, how, reading), options)


def _check_flags(options: Namespace) -> None:
    if len(options.inputs) == 1 and options.time is None:
        raise UsageError("give --time COLUMN for one file of timed edges, or a file a snapshot")
    if len(options.inputs) > 1 and (options.time is not None or options.every is not None):
        raise UsageError("--time and --every cut one file; several files are a snapshot each")
    n_printed = options.output.count("-") + options.json
    if n_printed > 1:
        raise UsageError("stdout takes one output: either -o - once, or --json")
    if n_printed and sys.stdout is None:
        raise UsageError("stdout is closed; give -o a file's name")


def _check_paths(options: Namespace, inputs: list[Any]) -> None:
    from greednet.io.writers.output import check_output_path
    from greednet.io.writers.tables import TABLE_SUFFIXES

    planned = [(path, TABLE_SUFFIXES) for path in options.output if path != "-"]
    for path, suffixes in [*planned, (options.plot, _PICTURES)]:
        if path is not None:
            inputs.append(check_output_path(path, inputs, suffixes=suffixes))


def _snapshots(
    files: list[Any], each: list[Namespace]
) -> tuple[Iterable[tuple[Hashable, Any]], dict[str, Any]]:
    """Each snapshot's time and data, and the keywords for reading those that are still paths."""
    from greednet.analysis.change.periods import order_of_times
    from greednet.analysis.change.snapshots import timed_snapshots
    from greednet.cli.inputs import read_input, reading_keywords

    options = each[0]
    reading = {
        name: value for name, value in reading_keywords(options).items() if value is not None
    }
    if options.time is not None:
        if files[0] is None:
            raise UsageError(f"--time is for a file, and {options.input} is a data set")
        reading["dayfirst"] = options.dayfirst
        return timed_snapshots(files[0], options.model, options.time, options.every, reading), {}
    names: list[Any] = [os.path.basename(one.input) for one in each]
    names = names if len(set(names)) == len(names) else options.inputs
    if (order := order_of_times(names)) and order != sorted(order):
        # A shell's * puts 10.csv before 2.csv.
        warn_caller(
            f"The files are taken in the order given ({first_few(names)}), which is not the order "
            "of the numbers in their names."
        )
    if options.pattern_only:
        reading["weight"] = None
    data = (
        file if isinstance(file, str) else read_input(file, one).dataset
        for file, one in zip(files, each, strict=True)
    )
    return zip(names, data, strict=True), reading


def _report(timeline: Timeline, options: Namespace) -> None:
    """Files first, so that a closed pipe loses none of them."""
    from greednet.analysis.change.timeline import timeline_columns
    from greednet.cli.messages import with_flags
    from greednet.cli.outputs import _print_table
    from greednet.io.writers.tables import write_table
    from greednet.result import solution_of

    columns = timeline_columns(timeline)
    nodes = columns.pop("node")
    for path in options.output:
        if path != "-":
            write_table(path, nodes, columns)
            say(f"wrote {path}")
    if options.plot:
        _draw(timeline, options.plot)
    for note in solution_of(timeline.results[0]).family.notes:
        say(f"note: {with_flags(note)}")
    summary = "\n".join(printable(line[2:]) for line in repr(timeline).splitlines()[1:])
    if options.json:
        print(json.dumps(_as_json(timeline)))
    elif "-" in options.output:
        for line in summary.splitlines():
            say(line)
        _print_table(nodes, columns)
    elif not (options.quiet and (options.output or options.plot)):
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        print(summary.encode(encoding, "backslashreplace").decode(encoding))


def _draw(timeline: Timeline, path: str) -> None:
    from greednet.io.writers.output import atomic_write

    # The user's own choice of backend may need a display that is not there.
    if "matplotlib" not in sys.modules:
        os.environ["MPLBACKEND"] = "agg"
    import matplotlib.pyplot as plt

    figure: Any = timeline.plot().figure
    try:
        with atomic_write(path) as stream:
            figure.savefig(stream, format=path.rpartition(".")[2].lower(), dpi=150)
    finally:
        plt.close(figure)
    say(f"wrote {path}")


def _as_json(timeline: Timeline) -> Any:
    from greednet.io.writers.conversion import json_values, plain

    snapshots = [
        {"time": time, "n_clusters": one.n_clusters, "nodes": one.nodes, "labels": one.labels}
        for time, one in zip(timeline.times, timeline.results, strict=True)
    ]
    events = {name: list(map(asdict, getattr(timeline, name))) for name in ("events", "doubtful")}
    fields = {"snapshots": snapshots, **events}
    return json_values(None, [plain(fields)], lambda change: None)[0]
