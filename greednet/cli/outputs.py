"""A result's way out: files first, so that a closed pipe loses none of them, then stdout."""

from __future__ import annotations

import io
import json
import re
import sys
from argparse import Namespace
from collections.abc import Callable, Hashable, Sequence
from dataclasses import asdict
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from greednet.cli import pictures, sampling
from greednet.cli.inputs import STANDARD_STREAM
from greednet.cli.messages import UsageError, printable, say, with_flags
from greednet.core.options import NEEDS
from greednet.io.writers.conversion import distinct_names, json_values, plain
from greednet.io.writers.graphs import GRAPH_SUFFIXES, write_graph
from greednet.io.writers.output import check_output_path
from greednet.io.writers.tables import TABLE_SUFFIXES, label_columns, write_table

if TYPE_CHECKING:
    import networkx as nx

    from greednet.analysis.sampling import Posterior
    from greednet.result import Clustering, Solution

_NAME = "community"
_OUR_ATTRIBUTES = re.compile(rf"{_NAME}(_\d+|_label|_confidence|_stability)?")


def check_paths(options: Namespace, inputs: Sequence[Any]) -> None:
    """Before any work: every output can be written, and is neither the input nor another."""
    planned: list[tuple[str, Sequence[str]]] = [
        (path, (*TABLE_SUFFIXES, *GRAPH_SUFFIXES))
        for path in getattr(options, "output", ())
        if path != STANDARD_STREAM
    ]
    if getattr(options, "quality", None) not in (None, STANDARD_STREAM):
        planned.append((options.quality, TABLE_SUFFIXES))
    taken = list(inputs)
    for path, suffixes in [
        *planned,
        (options.plot, pictures.PLOT_SUFFIXES),
        (getattr(options, "save", None), None),
    ]:
        if path in ("", STANDARD_STREAM):
            raise UsageError(f"{path!r} is no file's name; only -o - writes to stdout")
        if path is not None:
            taken.append(check_output_path(path, taken, suffixes=suffixes))


def check_flags(options: Namespace) -> None:
    """Refuse flags that would be ignored, or would garble stdout."""
    sampling.check_flags(options)
    n_printed = [*options.output, options.quality].count(STANDARD_STREAM) + options.json
    if n_printed > 1:
        raise UsageError("stdout takes one output: either -o - once, --quality - or --json")
    if n_printed and sys.stdout is None:
        raise UsageError("stdout is closed; give -o a file's name")
    if options.confidence and not (options.output or options.json):
        raise UsageError("--confidence adds to an output; give -o FILE or --json too")
    pictures.check_flags(options)


def check_suit_model(options: Namespace, model: str, has_graph: bool) -> None:
    """Refuse the outputs that need edges, which a mixture does not have."""
    if NEEDS[model].form != "edges" and options.kind in ("nodelink", "graph"):
        raise UsageError(f"--model {model} has no edges to draw; choose another --kind")
    graph_files = list(filter(_is_graph_file, getattr(options, "output", ())))
    if graph_files and not has_graph:
        raise UsageError(
            f"--model {model} leaves no graph to write to {graph_files[0]}; choose .csv or .tsv"
        )


def _is_graph_file(path: str) -> bool:
    return PurePath(path).suffix.lower() in GRAPH_SUFFIXES


def save(result: Clustering, path: str | None) -> None:
    if path is not None:
        result.save(path)
        say(f"wrote {path}")


def report(
    result: Clustering,
    options: Namespace,
    make_graph: Callable[[], nx.Graph] | None,
    posterior: Posterior | None = None,
) -> None:
    """Write every output that `options` asks for, but --save."""
    from greednet.analysis.sampling.posterior import posterior_columns
    from greednet.result import solution_of

    solution = solution_of(result)
    columns = solution.columns(_NAME, levels=bool(options.output), confidence=options.confidence)
    columns |= posterior_columns(posterior, _NAME) if posterior else {}
    sides = solution.dataset.sides
    table = columns if sides is None else {**columns, "side": np.where(sides, "column", "row")}
    described = solution.dataset.metadata
    table = {**label_columns(result.nodes, described), **table}
    if getattr(options, "nodes", None):
        others = [name for name in described if table.get(name) is not described[name]]
        names = distinct_names(others, str, reserved=["node", *table])
        table |= {names[name]: described[name] for name in others}
    graph = None
    for path in options.output:
        if _is_graph_file(path):
            if graph is None and make_graph is not None:
                graph = make_graph()
                _annotate(graph, result.nodes, columns)
            assert graph is not None
            is_gexf = PurePath(path).suffix.lower() == ".gexf"
            written = pictures.styled_for_gephi(graph, solution) if is_gexf else graph
            for note in write_graph(written, path):
                say(f"note: {path}: {note}")
        elif path != STANDARD_STREAM:
            write_table(path, result.nodes, table)
        else:
            continue
        say(f"wrote {path}")
    if options.quality not in (None, STANDARD_STREAM):
        _write_quality(solution, options.quality)
        say(f"wrote {options.quality}")
    if options.plot:
        pictures.draw(result, options, posterior)
    if options.json:
        print(json.dumps(_as_json(result, columns, posterior)))
    elif STANDARD_STREAM in options.output:
        _print_summary(result, posterior, sys.stderr)
        _print_table(result.nodes, table)
    elif options.quality == STANDARD_STREAM:
        _print_summary(result, posterior, sys.stderr)
        _write_quality(solution, sys.stdout)
    elif not (options.quiet and any((options.output, options.quality, options.plot, options.save))):
        _print_summary(result, posterior, sys.stdout)


def _write_quality(solution: Solution, destination: str | TextIO) -> None:
    from greednet.analysis.quality import quality_columns

    # An undefined value is an empty cell.
    columns = {
        name: [None if value != value else value for value in values.tolist()]
        for name, values in quality_columns(solution).items()
    }
    write_table(destination, solution.numbers[solution.table_order], columns, key="cluster")


def _annotate(graph: nx.Graph, nodes: Sequence[Hashable], columns: dict[str, Any]) -> None:
    """Add the columns. Attributes that could be taken for them are kept under other names."""
    import networkx as nx

    present = dict.fromkeys(key for _, record in graph.nodes(data=True) for key in record)
    clashing = [key for key in present if isinstance(key, str) and _OUR_ATTRIBUTES.fullmatch(key)]
    renamed = distinct_names(clashing, "input_{}".format, reserved=present)
    for old, new in renamed.items():
        for _, record in graph.nodes(data=True):
            if old in record:
                record[new] = record.pop(old)
    if renamed:
        changes = ", ".join(f"{old!r} as {new!r}" for old, new in renamed.items())
        say(f"note: the input's node attributes are kept: {changes}")
    for name, values in columns.items():
        pairs = zip(nodes, values.tolist(), strict=True)
        nx.set_node_attributes(graph, {n: value for n, value in pairs if value is not None}, name)


def _print_summary(result: Clustering, posterior: Posterior | None, stream: Any) -> None:
    from greednet.analysis.sampling.posterior import posterior_rows
    from greednet.result import solution_of
    from greednet.result.summary import summary_rows

    rows = summary_rows(solution_of(result)) + (posterior_rows(posterior) if posterior else [])
    rows = [(f"{heading}:", printable(with_flags(text))) for heading, text in rows]
    width = max(len(heading) for heading, _ in rows)
    text = "\n".join(f"{heading:<{width}} {text}" for heading, text in rows)
    encoding = getattr(stream, "encoding", None) or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream)


def _print_table(nodes: Sequence[Hashable], table: dict[str, Any]) -> None:
    """A pipe or a file gets the names exactly, in UTF-8; a terminal gets them escaped."""
    on_screen = sys.stdout.isatty()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=None if on_screen else "utf-8", errors="backslashreplace")
    write_table(sys.stdout, [printable(str(node)) for node in nodes] if on_screen else nodes, table)


def _as_json(
    result: Clustering, columns: dict[str, Any], posterior: Posterior | None
) -> dict[str, Any]:
    from greednet.result import solution_of

    solution = solution_of(result)
    data, side_counts = solution.dataset, solution.tree.side_counts
    suggested = result.n_clusters - solution.suggested_steps[0]
    fields = {
        "model": result.model.name,
        "priors": asdict(result.model),
        "directed": bool(data.directed),
        "weight_model": data.weight_model,
        "layers": result.layers,
        "attributes": [attribute.name for attribute in data.attributes],
        "n_nodes": data.n_nodes,
        "n_clusters": result.n_clusters,
        "icl": result.icl,
        "evidence": result.evidence,
        "modularity": result.modularity if solution.edges else None,
        "sizes": result.sizes,
        "levels": [level._asdict() for level in result.hierarchy.levels],
        "suggested_cut": suggested,
        "notes": list(map(with_flags, solution.family.notes)),
        "nodes": result.nodes,
        "labels": result.labels,
    }
    if data.fixed is not None:
        fields["known_labels"] = {str(at): label for at, label in result.known_labels.items()}
    if len(side_counts) == 2:
        fields["n_row_clusters"], fields["n_column_clusters"] = side_counts
    if (confidence := columns.get(f"{_NAME}_confidence")) is not None:
        fields["confidence"] = confidence
    fields |= sampling.json_fields(posterior) if posterior else {}
    return json_values(None, [plain(fields)], lambda change: None)[0]
