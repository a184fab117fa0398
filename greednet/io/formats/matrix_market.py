"""Matrix Market files. scipy's parser trusts the header, so that is checked against the content."""

import io
import re
from typing import Any, TextIO

from greednet.core.errors import FileOption, InputError, Message, excerpt
from greednet.core.limits import check_declared_nodes
from greednet.core.options import ReadOptions
from greednet.data.network import Matrix
from greednet.io.formats.lines import Preview, uncommented

# The Network Repository's files begin with one percent sign, or have no banner.
_BANNER = re.compile(rb"%+[ \t]*MatrixMarket\b", re.IGNORECASE)
_COMMENTS = re.compile(rb"(\s*%.*\n)*+\s*")
# Fewer entries than this could match a first edge's weight by chance.
_FEWEST_TO_TELL = 5


def is_bare_matrix_market(preview: Preview) -> bool:
    """Whether the first line gives exactly the size of the entries that follow."""
    rows = [line.split() for line in uncommented(preview.lines, "%")]
    if len(rows) < 2 or len(rows[0]) != 3 or not all(map(_is_count, rows[0])):
        return False
    n_rows, n_columns, n_entries = map(int, rows[0])
    widths = set(map(len, rows[1:]))
    return (
        (widths == {2} or (widths == {3} and n_rows == n_columns))
        and n_entries >= max(len(rows) - 1, _FEWEST_TO_TELL)
        and all(_is_count(row[0]) and 0 < int(row[0]) <= n_rows for row in rows[1:])
        and all(_is_count(row[1]) and 0 < int(row[1]) <= n_columns for row in rows[1:])
        and sum(1 for _ in uncommented(preview.all_lines(), "%")) == n_entries + 1
    )


def _is_count(word: str) -> bool:
    return word.isdecimal() and len(word) < 19


def read_matrix_market(text: TextIO, options: ReadOptions, notes: list[str]) -> Matrix:
    from scipy.sparse import tril, triu

    content = text.read().lstrip().encode() + b"\n"
    banner = _BANNER.match(content)
    if banner:
        matrix = _parse(b"%%MatrixMarket" + content[banner.end() :], first_line=1)
    else:
        matrix = _parse(_missing_banner(content) + content, first_line=0)
    del content
    matrix.eliminate_zeros()
    n_rows, n_columns = matrix.shape
    notes.append(f"A Matrix Market matrix of {n_rows:,} by {n_columns:,}, numbered from 1.")
    if not banner and n_rows == n_columns and not (options.directed or options.bipartite):
        below, above = tril(matrix, -1), triu(matrix, 1)
        if not (below.nnz and above.nnz):
            matrix = matrix + below.T + above.T
            notes.append(
                "It has no banner and one triangle is filled, so it is taken as symmetric."
            )
    return Matrix(matrix, is_file=True, notes=notes)


def _missing_banner(content: bytes) -> bytes:
    size, entry = (*content[_start(content) :].split(b"\n", 1), b"")[:2]
    width = len(entry.lstrip().partition(b"\n")[0].split())
    if len(size.split()) != 3 or width not in (2, 3):
        raise InputError(
            "it has neither the banner of Matrix Market nor its line of rows, columns and "
            "entries; if it lists edges, set ",
            FileOption("format", "edgelist"),
        )
    return b"%%MatrixMarket matrix coordinate " + (b"pattern", b"real")[width - 2] + b" general\n"


def _start(content: bytes) -> int:
    """Where the line of sizes begins."""
    comments = _COMMENTS.match(content)
    return comments.end() if comments else 0


def _parse(content: bytes, first_line: int) -> Any:
    """A CSR matrix. `first_line` is the number that the banner's line has in the user's file."""
    from scipy.io import mminfo, mmread
    from scipy.sparse import coo_array

    way_out = Message(
        "correct it", *(() if first_line else (", or set ", FileOption("format", "edgelist")))
    )
    try:
        n_rows, n_columns, n_entries, layout, field, symmetry = mminfo(io.BytesIO(content))
    except (ValueError, OverflowError) as error:
        raise InputError(f"its Matrix Market header is not valid ({error}); ", way_out) from error
    if field == "complex":
        raise ValueError("its entries are complex numbers; save their moduli or real parts instead")
    size = f"{n_rows:,} by {n_columns:,}"
    if min(n_rows, n_columns) < 1:
        raise InputError(f"it holds no nodes, as it declares a {size} matrix; ", way_out)
    if symmetry != "general" and n_rows != n_columns:
        raise InputError(
            f"it declares a {symmetry} matrix of {size}, which is not square; ", way_out
        )
    if layout == "array":
        triangle = n_rows * (n_rows + (-1 if symmetry == "skew-symmetric" else 1)) // 2
        n_entries = n_rows * n_columns if symmetry == "general" else triangle
    if 2 * n_entries > len(content):
        raise ValueError(
            f"it declares a {size} matrix with more entries than its {len(content):,} bytes can "
            "hold; it is cut short, or the declared size is wrong"
        )
    check_declared_nodes(n_rows if n_rows == n_columns else n_rows + n_columns, 2 * n_entries)
    _check_entries(content, field, first_line)
    if layout == "array" and symmetry != "general":  # scipy counts the entries of all but these.
        n_lines = sum(1 for _ in re.finditer(rb"\S.*", content[_start(content) :])) - 1
        if n_lines != n_entries:
            raise InputError(
                f"it declares a {symmetry} matrix of {size}, which takes {n_entries:,} lines of "
                f"values, and has {n_lines:,}; ",
                way_out,
            )
    try:
        return coo_array(mmread(io.BytesIO(content))).tocsr()
    except (ValueError, OverflowError) as error:
        fault = re.sub(r"(?<=^Line )\d+", lambda n: str(int(n[0]) + first_line - 1), str(error))
        raise InputError(f"it is not valid Matrix Market ({fault}); ", way_out) from error


def _check_entries(content: bytes, field: str, first_line: int) -> None:
    """scipy stops at the first character that it cannot use, and would read 1,5 as 1."""
    start = _start(content)
    allowed = b"0123456789+- \t\n" + (b".eEinfaINFA" if field in ("real", "double") else b"")
    if stray := content[start:].translate(None, allowed):
        position = content.index(stray[:1], start)
        line = content[content.rfind(b"\n", 0, position) + 1 : content.index(b"\n", position)]
        number = content.count(b"\n", 0, position) + first_line
        raise ValueError(
            f"line {number} ({excerpt(line.decode())}) is not an entry of a Matrix Market file "
            f"of type {field}; correct it, with a point for any decimals"
        )
