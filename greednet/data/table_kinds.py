"""Whether a frame, an array or a Parquet file lists edges or is a matrix.

A file that is read as a network has been declared to be one. A frame may as well hold counts,
categories or measurements, so it is taken for edges only on evidence, or on the model's word.
"""

from typing import Any

import numpy as np
from scipy.sparse import coo_array

from greednet.core.errors import EmptyInputError, InputError, Message, Option, first_few
from greednet.core.options import BOTH_ENDS, ReadOptions
from greednet.data.edge_lists import EdgeColumns, choose_columns, find_column, table_network
from greednet.data.frames import FrameTable, Table
from greednet.data.network import Matrix, Network
from greednet.data.objects import is_frame, is_instance, is_missing, plain_list, repeated
from greednet.data.tables import headers
from greednet.data.tables.ends import Ends, choose_ends
from greednet.data.tables.evidence import Evidence
from greednet.data.tables.kind import IDS_ABOVE, WIDEST_NUMBER_LIST, is_matrix, is_matrix_file
from greednet.data.values import as_numbers


def read_table(table: Table, options: ReadOptions) -> Network | Matrix:
    columns = find_edge_columns(table, options)
    return as_matrix(table, options) if columns is None else table_network(table, columns, options)


def find_edge_columns(table: Table, options: ReadOptions) -> EdgeColumns | None:
    """The part that each column plays in a list of edges, or None for a matrix."""
    header = [str(name).strip() for name in table.names]
    ends = None
    if options.source is None and not table.is_file:
        if (ends := _frame_ends(table, header, options)) is None:
            return None
    elif options.source is None and options.time is None:
        # As in a text file, two or three columns without names for their rows are edges.
        with_index = len(header) > 3 and not table.has_name_column
        if is_matrix_file(table.sample(with_index), True, options):
            return None
    if twice := repeated(table.names):
        raise ValueError(f"the edge table has several columns named {first_few(twice)}; keep one")
    if ends and len(named := [n for n in header if n.lower() in ("source", "target")]) > 2:
        raise ValueError(
            f"an edge table has one source and one target column, not {first_few(named)}; "
            "rename or drop the others"
        )
    sample = table.sample()
    labels = headers.column_names(header, len(header)) if table.is_file else table.names
    return choose_columns(labels, header, Evidence(sample, sample.top[1:]), options, ends)


def _frame_ends(table: Table, names: list[str], options: ReadOptions) -> Ends | None:
    if _is_plainly_matrix(table, names):
        return None
    is_array = not isinstance(table, FrameTable)
    if is_array and (names[0] == "source" or table.names in ([0, 1], [0, 1, 2])):
        return Ends(0, 1, "names")  # `read_array` has found it to be a list of edges.
    if not table.n_rows:
        return Ends(*named, "names") if (named := headers.find_ends(names)) else None
    shift = int(not table.has_name_column)
    sample = table.sample(with_index=bool(shift))
    evidence, needs = Evidence(sample, sample.top[1:]), options.needs
    if options.time is not None:
        time = find_column(Option("time", options.time), table.names, is_file=False)
        return _evident_ends(table, evidence, shift, options, time + shift)
    is_narrow, has_text = len(names) < 4, not all(table.is_numeric)
    is_worded = headers.find_ends(names) is not None
    if table.n_rows == len(names) and not (has_text or is_worded):
        return None
    verdict = is_matrix(sample, True, needs.sides == 2)
    if verdict is None and needs.prefers_edges and is_narrow and not is_worded:
        verdict = False
    if verdict is False and (ends := _evident_ends(table, evidence, shift, options)):
        return ends
    has_row_names = table.index is not None and table.index.dtype.kind not in "iu"
    if (verdict and (is_worded or not shift)) or (has_row_names and not (has_text or is_worded)):
        return None
    if is_narrow and not is_worded:
        return Ends(0, 1, "position") if is_narrow_list(table, options) else None
    if verdict or (not is_worded and (needs.sides == 2 or (verdict is None and not shift))):
        return None
    raise _edges_or_matrix_error(table, options)


def _evident_ends(
    table: Table, evidence: Evidence, shift: int, options: ReadOptions, time: int | None = None
) -> Ends | None:
    """The ends, if they rest on evidence or the options call for edges.

    The sample has `shift` columns before the table's own.
    """
    needs = options.needs
    try:
        source, target, basis = choose_ends(evidence.sample.top[0].cells, evidence, {time})
    except ValueError:
        if needs.sides == 2 and all(table.is_numeric[1:]):
            return None
        raise
    ends = Ends(source - shift, target - shift, basis)
    if min(ends[:2]) < 0:
        return None
    if needs.sides == 2 and not options.bipartite:
        are_named = not any(table.is_numeric[column] for column in ends[:2])
        is_evident = basis == "names" or (are_named and needs.form == "edges")
    else:
        is_evident = basis != "position" or needs.prefers_edges or bool(options.bipartite)
    return ends if is_evident or time is not None else None


def is_narrow_list(table: Table, options: ReadOptions) -> bool:
    """Whether two or three columns that give no sign of what they are, are edges."""
    ends = table.array(0), table.array(1)
    named = [not isinstance(e, np.ndarray) or isinstance(e[0], str | tuple) for e in ends]
    if options.needs.sides == 2 and not options.bipartite:
        return all(named) and options.needs.form == "edges"
    is_square = table.n_rows == len(table.names)
    if not any(named) and (is_square or not all(map(_could_number_nodes, ends))):
        return False
    if not (options.needs.prefers_edges or options.bipartite):
        raise _edges_or_matrix_error(table, options)
    return True


def _could_number_nodes(column: Any) -> bool:
    if column.dtype.kind == "f":
        return np.array_equal(column, np.floor(column), equal_nan=True)
    return column.dtype.kind != "b"


def _edges_or_matrix_error(table: Table, options: ReadOptions) -> InputError:
    models = Message(
        Option("model", "dclbm"),
        ". To cluster the rows alone, pass ",
        *(Option("model", "mom"), " (counts), "),
        *(Option("model", "lca"), " (categories) or "),
        *(Option("model", "gmm"), " (measurements)"),
    )
    return InputError(
        f"a table of {table.n_rows:,} rows and {len(table.names)} columns could be an edge list or "
        "a matrix. For an edge list, name its end columns with ",
        BOTH_ENDS,
        *(
            options.if_models(", or pass ", Option("model", "dcsbm"))
            if len(table.names) < 4
            else ()
        ),
        ". For a two-sided matrix, pass ",
        *(options.if_models(models) or ["scipy.sparse.csr_array(frame.to_numpy())"]),
    )


def _is_plainly_matrix(table: Table, names: list[str]) -> bool:
    if len(names) < 2:
        return True
    rows = table.index if table.index is not None and table.n_rows == len(names) else ()
    if set(map(str, rows)) == set(names):
        return True  # even if two of its nodes are called source and target
    is_wide = len(names) > WIDEST_NUMBER_LIST + 1 and all(table.is_numeric)
    stems = headers.find_pairs(names).values()
    is_named = headers.find_ends(names) or any(map(headers.names_node, stems))
    return is_wide and not is_named and not _may_begin_with_ids(table)


def _may_begin_with_ids(table: Table) -> bool:
    """Whether the values deserve a closer look, which is slow on a wide frame."""
    leading = [table.array(column) for column in range(WIDEST_NUMBER_LIST)]
    if not all(isinstance(x, np.ndarray) and x.dtype.kind in "iuf" and x.size for x in leading):
        return False
    ends, counts = leading[:2], np.array(leading[2:], float)
    stand_out = all(end.min() >= 0 and end.max() > IDS_ABOVE * counts[0].max() for end in ends)
    return stand_out and bool(np.mean(counts == 0) >= 0.25)


def as_matrix(table: Table, options: ReadOptions) -> Matrix:
    """A table as a matrix whose rows are named by its index, or else by its first column."""
    if not isinstance(table, FrameTable):
        return Matrix(np.column_stack([table.array(c) for c in range(len(table.names))]))
    start = int(table.has_name_column)
    columns = table.names[start:]
    rows = table.cells(0) if start else None if table.index is None else plain_list(table.index)
    if not (table.n_rows and columns):
        raise EmptyInputError(f"there are no nodes to cluster in a frame of {table.n_rows} rows")
    for axis, names in (("rows", rows or ()), ("columns", columns)):
        if twice := repeated(names):
            raise InputError(
                f"the frame has several {axis} named {first_few(twice)}; rename or merge them, "
                "or for a list of edges, pass ",
                BOTH_ENDS,
            )
    texts = [
        table.names[c]
        for c in range(start, len(table.names))
        if not table.is_numeric[c] and any(isinstance(cell, str) for cell in table.cells(c))
    ]
    if texts:
        raise InputError(
            f"the column {texts[0]!r} holds no numbers; for a matrix, keep only its numbers and "
            "one first column of names; pass ",
            *options.if_models(Option("model", "lca"), " for a table of categories, or "),
            BOTH_ENDS,
            " for a list of edges",
        )
    if is_frame(table.native):
        values = _pandas_values(table.native.iloc[:, 1:] if start else table.native)
    else:
        values = np.column_stack([table.array(c) for c in range(start, len(table.names))])
    notes = [f"A matrix of {table.n_rows:,} by {len(columns):,}."] if table.is_file else []
    return Matrix(values, rows, columns, table.is_file, notes)


def _pandas_values(frame: Any) -> Any:
    """A frame's cells as an array, or as a sparse matrix if any of its columns is sparse."""
    if all(isinstance(dtype, np.dtype) for dtype in frame.dtypes):
        return frame.to_numpy()
    if not any(is_instance(dtype, "pandas", "SparseDtype") for dtype in frame.dtypes):
        if all(dtype.kind in "biuf" for dtype in frame.dtypes):
            return frame.to_numpy(dtype=np.float64, na_value=np.nan)
        return frame.to_numpy(dtype=object)
    rows, values = [], []
    for name, column in frame.items():
        cells = column.array
        if is_instance(column.dtype, "pandas", "SparseDtype") and (
            is_missing(cells.fill_value) or cells.fill_value == 0
        ):
            # pandas fills sparse floats with NaN, even when they come from a scipy matrix.
            stored, cells = cells.sp_index.to_int_index().indices, cells.sp_values
        else:
            stored = np.arange(len(cells))
        numbers = as_numbers(cells, f"column {name!r}, position {{}},".format)
        rows.append(stored[numbers != 0])
        values.append(numbers[numbers != 0])
    columns = np.repeat(np.arange(len(rows)), [len(stored) for stored in rows])
    return coo_array((np.concatenate(values), (np.concatenate(rows), columns)), shape=frame.shape)
