"""Putting a frame or an array before the judge of tables.

A file that is read as a network has been declared to be one. A frame may as well hold counts,
categories or measurements, so it is taken for edges only on evidence, or on the model's word.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from greednet.core.dataset import AMOUNTS
from greednet.data.edge_tables import Edges
from greednet.data.frames import Frame, is_any_frame
from greednet.data.matrices import NamedMatrix, as_table
from greednet.data.network import ONE_SIDED_MODELS, TWO_SIDED_MODELS, Options
from greednet.data.objects import first_few, is_frame, is_sparse, plain_list, repeated
from greednet.data.tables import headers
from greednet.data.tables.ends import are_two_kinds, choose_ends
from greednet.data.tables.evidence import Evidence
from greednet.data.tables.kind import IDS_ABOVE, WIDEST_NUMBER_LIST, is_matrix
from greednet.data.tables.matrix_axes import shared_names

_NOT_NUMBERS = (
    'for a matrix, keep only its numbers and one first column of names; pass model="lca" for a '
    "table of categories, or source= and target= for a list of edges"
)


def edges_or_matrix(data: Any, options: Options) -> Any:
    """`data` as `Edges`, or else as a matrix that `read_matrix` takes."""
    if is_any_frame(data):
        frame = Frame(data)
        return _frame_edges(frame, options) or as_matrix(frame, options)
    table = as_table(data)
    if is_sparse(table):
        options.refuse("a sparse matrix", "source")
        return table
    return _array_edges(table, options) or table


def _wants_graph(options: Options) -> bool:
    # A few columns hold no communities as a matrix, so for the planted model they are edges.
    return options.model in ONE_SIDED_MODELS or options.weight_model == AMOUNTS


def _array_edges(table: Any, options: Options) -> Edges | None:
    def column(index: int) -> Any:
        cells = table[:, index]
        if np.ma.is_masked(cells):
            return np.fromiter(cells.tolist(), object, len(cells))
        return np.asarray(cells).ravel()

    n_rows, n_columns = table.shape
    if options.source is not None:
        numbers: list[Hashable] = [*range(n_columns)]
        return Edges(numbers, column, n_rows, _stated_ends(numbers, options))
    if n_columns not in (2, 3) or not _is_narrow_list(column(0), column(1), table.shape, options):
        return None
    names: list[Hashable] = ["source", "target", "weight"]
    return Edges(names[:n_columns], column, n_rows, (0, 1))


def _is_narrow_list(first: Any, second: Any, shape: tuple[int, int], options: Options) -> bool:
    """Whether two or three columns that give no sign of what they are, are edges."""
    ends = first, second
    named = [not isinstance(e, np.ndarray) or isinstance(e[0], str | tuple) for e in ends]
    if options.model in TWO_SIDED_MODELS:
        return all(named) and options.model != "mom"
    if not any(named) and (shape[0] == shape[1] or not all(map(_could_number_nodes, ends))):
        return False
    if not _wants_graph(options):
        raise _edges_or_matrix_error(shape, options)
    return True


def _could_number_nodes(column: Any) -> bool:
    if column.dtype.kind == "f":
        return np.array_equal(column, np.floor(column), equal_nan=True)
    return column.dtype.kind != "b"


def _edges_or_matrix_error(shape: tuple[int, int], options: Options) -> ValueError:
    as_matrix = options.way_out(
        'For a two-sided matrix, pass model="dclbm". To cluster the rows alone, pass '
        'model="mom" (counts), model="lca" (categories) or model="gmm" (measurements)',
        "For a two-sided matrix, pass scipy.sparse.csr_array(frame.to_numpy())",
    )
    or_model = options.way_out(', or pass model="dcsbm"', "") * (shape[1] < 4)
    return ValueError(
        f"a table of {shape[0]:,} rows and {shape[1]} columns could be an edge list or a matrix. "
        f"For an edge list, name its end columns with source= and target={or_model}. {as_matrix}"
    )


def _stated_ends(names: list[Hashable], options: Options) -> tuple[int, int]:
    """A column's own label comes first, as pandas numbers those without a name from 0."""
    spelled = [str(name) for name in names]
    is_numbered = names == [*range(len(names))]

    def find(keyword: str, wanted: Any) -> int:
        column = names.index(wanted) if wanted in names else headers.find_name(str(wanted), spelled)
        if column is None and not is_numbered and wanted in range(1, len(names) + 1):
            column = int(wanted) - 1
        if column is None:
            raise ValueError(f"{keyword}={wanted!r} names no column; there are: {first_few(names)}")
        return column

    source, target = find("source", options.source), find("target", options.target)
    if source == target:
        raise ValueError("source= and target= must be different columns")
    return source, target


def _frame_edges(frame: Frame, options: Options) -> Edges | None:
    names = frame.names
    spelled = [str(name) for name in names]
    ends = None if options.source is None else _stated_ends(names, options)
    if ends is None and _is_plainly_matrix(frame, spelled):
        return None
    if not frame.n_rows:
        ends = ends or headers.find_ends(spelled)
        return None if ends is None else Edges(names, frame.array, 0, ends)
    sample, shift = frame.sample()
    evidence = Evidence(sample, sample.top[1:])
    notes = []
    if ends is None:
        if (ends := _judged_ends(frame, evidence, shift, options)) is None:
            return None
        source, target = (names[column] for column in ends)
        if [spelled[column].strip().lower() for column in ends] == ["source", "target"]:
            _check_one_pair(spelled)
        else:
            notes.append(f"The table was read as edges from {source!r} to {target!r}.")
    apart = are_two_kinds(sample.top[0].cells, (ends[0] + shift, ends[1] + shift), evidence)
    return Edges(names, frame.array, frame.n_rows, ends, apart and not options.directed, (*notes,))


def _judged_ends(
    frame: Frame, evidence: Evidence, shift: int, options: Options
) -> tuple[int, int] | None:
    """The end columns, or None for a matrix. The sample has `shift` columns before the frame's."""
    header, shape = evidence.sample.top[0].cells, (frame.n_rows, len(frame.names))
    wants_sides = options.model in TWO_SIDED_MODELS
    is_narrow, has_text = shape[1] < 4, not all(frame.is_numeric)
    is_worded = headers.find_ends(header) is not None
    if shape[0] == shape[1] and not (has_text or is_worded):
        return None
    verdict = is_matrix(evidence.sample, True, wants_sides)
    if verdict is None and _wants_graph(options) and is_narrow and not is_worded:
        verdict = False
    if verdict is False and (ends := _evident_ends(frame, evidence, shift, options)):
        return ends
    has_row_names = frame.index is not None and frame.index.dtype.kind not in "iu"
    if (verdict and (is_worded or not shift)) or (has_row_names and not (has_text or is_worded)):
        return None
    if is_narrow and not is_worded:
        return (0, 1) if _is_narrow_list(frame.array(0), frame.array(1), shape, options) else None
    if verdict or (wants_sides and not is_worded) or (verdict is None and not (shift or is_worded)):
        return None
    raise _edges_or_matrix_error(shape, options)


def _evident_ends(
    frame: Frame, evidence: Evidence, shift: int, options: Options
) -> tuple[int, int] | None:
    """The judge's choice of ends, if it rests on evidence or the model calls for edges."""
    try:
        source, target, basis = choose_ends(evidence.sample.top[0].cells, evidence)
    except ValueError:
        if options.model in TWO_SIDED_MODELS and all(frame.is_numeric[1:]):
            return None
        raise
    ends = source - shift, target - shift
    if min(ends) < 0:
        return None
    are_named = not any(frame.is_numeric[column] for column in ends)
    if options.model in TWO_SIDED_MODELS:
        is_evident = basis == "names" or (are_named and options.model != "mom")
    else:
        is_evident = basis != "position" or _wants_graph(options)
    return ends if is_evident else None


def _is_plainly_matrix(frame: Frame, names: list[str]) -> bool:
    if len(names) < 2:
        return True
    rows = frame.index if frame.index is not None and frame.n_rows == len(names) else ()
    if set(map(str, rows)) == set(names):
        return True  # even if two of its nodes are called source and target
    is_wide = len(names) > WIDEST_NUMBER_LIST + 1 and all(frame.is_numeric)
    stems = headers.find_pairs(names).values()
    is_named = headers.find_ends(names) or any(map(headers.names_node, stems))
    return is_wide and not is_named and not _may_begin_with_ids(frame)


def _may_begin_with_ids(frame: Frame) -> bool:
    """Whether to consult the judge, which is slow on a wide frame."""
    leading = [frame.array(column) for column in range(WIDEST_NUMBER_LIST)]
    if not all(isinstance(x, np.ndarray) and x.dtype.kind in "iuf" and x.size for x in leading):
        return False
    ends, counts = leading[:2], np.array(leading[2:], float)
    stand_out = all(end.min() >= 0 and end.max() > IDS_ABOVE * counts[0].max() for end in ends)
    return stand_out and bool(np.mean(counts == 0) >= 0.25)


def _check_one_pair(names: list[str]) -> None:
    ends = [name for name in names if name.strip().lower() in ("source", "target")]
    if len(ends) > 2:
        raise ValueError(
            f"an edge table has one source and one target column, not {first_few(ends)}; "
            "rename or drop the others"
        )


def as_matrix(frame: Frame, options: Options) -> Any:
    """A frame as a matrix whose rows are named by its index, or else by its first column."""
    start = int(frame.has_name_column)
    columns = frame.names[start:]
    if start:
        rows = frame.cells(0)
    else:
        rows = [*range(frame.n_rows)] if frame.index is None else plain_list(frame.index)
    own = start or not is_frame(frame.native)
    if len(rows) == len(columns) and options.model not in TWO_SIDED_MODELS:
        spelled = [str(name) for name in rows], [str(name) for name in columns]
        matched = shared_names(*spelled, is_symmetric=lambda: False)
        if matched != spelled:
            row_of = dict(zip(spelled[0], rows, strict=True))
            columns, own = [row_of[name] for name in matched[1]], True
    if not own and (all(frame.is_numeric) or options.weight_model != AMOUNTS):
        return frame.native
    if not (rows and columns):
        raise ValueError(f"there are no nodes to cluster in a frame of {len(rows)} rows")
    for axis, names in (("rows", rows), ("columns", columns)):
        if twice := repeated(names):
            raise ValueError(
                f"the frame has several {axis} named {first_few(twice)}; rename or merge them, "
                "or for a list of edges, pass source= and target="
            )
    if not all(frame.is_numeric[start:]):
        name = frame.names[frame.is_numeric.index(False, start)]
        way_out = options.way_out(_NOT_NUMBERS, "for a list of edges, pass source= and target=")
        raise ValueError(f"the column {name!r} holds no numbers; {way_out}")
    values = [frame.array(column) for column in range(start, len(frame.names))]
    dense = np.column_stack([c if c.dtype.kind in "iu" else c.astype(float) for c in values])
    matrix = NamedMatrix(csr_array(dense))
    matrix.names = rows, columns
    return matrix
