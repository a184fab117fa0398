"""Matrix Market files, checked before scipy allocates for them."""

from __future__ import annotations

import io
import re
from typing import TextIO

from greednet.io.limits import check_declared_nodes
from greednet.io.matrices import from_matrix
from greednet.io.network import FileNetwork
from greednet.io.options import ReadOptions, excerpt


def read_matrix_market(text: TextIO, options: ReadOptions, notes: list[str]) -> FileNetwork:
    from scipy.io import mminfo, mmread
    from scipy.sparse import coo_array

    content = text.read().lstrip().encode() + b"\n"
    try:
        n_rows, n_columns, n_entries, layout, field, symmetry = mminfo(io.BytesIO(content))
    except (ValueError, OverflowError) as error:
        raise ValueError(f"its Matrix Market header is not valid ({error}); correct it") from error
    if field == "complex":
        raise ValueError("its entries are complex numbers; save their moduli or real parts instead")
    if layout == "array":
        n_entries = n_rows * n_columns // (1 if symmetry == "general" else 4)
    if 2 * n_entries > len(content):
        raise ValueError(
            f"it declares a {n_rows:,} by {n_columns:,} matrix with more entries than its "
            f"{len(content):,} bytes can hold; it is cut short, or the declared size is wrong"
        )
    check_declared_nodes(n_rows if n_rows == n_columns else n_rows + n_columns, 2 * n_entries)
    _check_entries(content, field)
    try:
        matrix = coo_array(mmread(io.BytesIO(content)))
    except (ValueError, OverflowError) as error:
        raise ValueError(f"it is not valid Matrix Market ({error}); correct it") from error
    del content
    matrix = matrix.tocsr()
    matrix.eliminate_zeros()
    notes.append(f"A Matrix Market matrix of {n_rows:,} by {n_columns:,}, numbered from 1.")
    return from_matrix(matrix.tocoo(), None, None, options, notes)


def _check_entries(content: bytes, field: str) -> None:
    """scipy stops at the first character that it cannot use, and would read 1,5 as 1."""
    comments = re.match(rb"(\s*%.*\n)*+", content)
    start = comments.end() if comments else 0
    allowed = b"0123456789+- \t\n" + (b".eEinfaINFA" if field in ("real", "double") else b"")
    if stray := content[start:].translate(None, allowed):
        position = content.index(stray[:1], start)
        line = content[content.rfind(b"\n", 0, position) + 1 : content.index(b"\n", position)]
        number = content.count(b"\n", 0, position) + 1
        raise ValueError(
            f"line {number} ({excerpt(line.decode())}) is not an entry of a Matrix Market file "
            f"of type {field}; correct it, with a point for any decimals"
        )
