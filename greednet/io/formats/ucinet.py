"""UCINET's DL language: a header of sizes and labels, "data:", then one or more matrices."""

import re
from dataclasses import dataclass, field, replace
from typing import TextIO

import numpy as np

from greednet.core.errors import counted, excerpt
from greednet.core.limits import check_declared_nodes
from greednet.core.options import ReadOptions
from greednet.data.matrices import set_entries, settle_axes
from greednet.data.network import Columns, Matrix, Network
from greednet.data.tables.cells import MISSING, narrowed
from greednet.io.formats.lines import node_number, number, parse_lines

_WORD = re.compile(r'"([^"]*)"|([^\s,]+)')
_DATA = re.compile(r"\bdata\s*:|^\s*data[ \t]*$", re.IGNORECASE | re.MULTILINE)
_LABELS = re.compile(
    r"\b(?:(row|col|column|matrix|level)\s+)?labels?\s*(?:(=?\s*embedded)\s*:?|:)", re.IGNORECASE
)
_SETTING = re.compile(
    r"\b(n[rcm]?)(?:\s*=\s*|[\s,]+)(\d{1,18})\b|\b(format|diagonal)[\s=:]+(\w+)", re.IGNORECASE
)
_SETTING_LINE = re.compile(r"^\s*(n[rcm]?|format|diagonal)\s*=.*", re.IGNORECASE | re.MULTILINE)
_LAYOUTS = {
    **{"fm": "fullmatrix", "full": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"},
    **{"el1": "edgelist1", "el2": "edgelist2", "edgelist": "edgelist1"},
    **{"nl1": "nodelist1", "nl2": "nodelist2", "nl1b": "nodelist1b", "nodelist": "nodelist1"},
}
# UCINET stores a missing value as 1e38.
_LARGEST_VALUE = 1e37


@dataclass
class _Axis:
    """The rows or the columns. With `embedded` labels the data names them, else it numbers them."""

    size: int
    embedded: bool
    labels: list[str]
    index: dict[str, int] = field(init=False)

    def __post_init__(self) -> None:
        self.index = {label: at for at, label in enumerate(self.labels)}

    def find(self, word: str) -> int:
        if not self.embedded and (word.isdecimal() or word not in self.index):
            return node_number(word, self.size) - 1
        if word not in self.index and len(self.labels) < self.size:
            self.index[word] = len(self.labels)
            self.labels.append(word)
        elif word not in self.index:  # UCINET itself ignores letter case.
            alike = [at for at, label in enumerate(self.labels) if label.lower() == word.lower()]
            if not alike:
                raise ValueError(f"{excerpt(word)} is one more than the {self.size} nodes declared")
            self.index[word] = alike[0]
        return self.index[word]

    def names(self, notes: list[str]) -> list[str] | None:
        if self.embedded and len(self.labels) < self.size:
            notes.append(f"Left out {counted(self.size - len(self.labels), 'node')} never named.")
            self.size = len(self.labels)
        if len(set(self.labels)) == self.size:
            return self.labels
        if self.labels:
            notes.append("Some labels are missing or repeated, so nodes are named by number.")
        return None


@dataclass
class _Matrices:
    layout: str
    has_diagonal: bool
    rows: _Axis
    columns: _Axis
    count: int
    titles: list[str]
    entries: list[tuple[int, int, int, float]] = field(default_factory=list)
    n_missing: int = 0

    def add(self, matrix: int, row: int, column: int, word: str) -> None:
        if word == "." or word.casefold() in MISSING or (value := number(word)) >= _LARGEST_VALUE:
            self.n_missing += 1
        elif value:
            self.entries.append((matrix, row, column, value))
            if self.layout.endswith("half") and row != column:
                self.entries.append((matrix, column, row, value))

    def columns_of(self, row: int) -> range:
        skip = not self.has_diagonal
        if self.layout == "lowerhalf":
            return range(row + 1 - skip)
        if self.layout == "upperhalf":
            return range(row + skip, self.columns.size)
        return range(self.columns.size - skip)


def read_ucinet(text: TextIO, options: ReadOptions, notes: list[str]) -> Network:
    from scipy.sparse import coo_array

    content = text.read()
    if not (start := _DATA.search(content)):
        raise ValueError('it is a UCINET DL file without "data:"; put its data in the same file')
    matrices = _read_header(content[: start.start()])
    rows, columns, data = matrices.rows, matrices.columns, content[start.end() :]
    check_declared_nodes(max(rows.size, columns.size, matrices.count), len(content))
    if matrices.layout in ("fullmatrix", "lowerhalf", "upperhalf"):
        _read_cells(matrices, _words(data))
    elif matrices.layout in _LAYOUTS.values():
        _read_lists(matrices, data, first_line=content.count("\n", 0, start.end()) + 1)
    else:
        raise ValueError(
            f"UCINET DL's format {excerpt(matrices.layout)} is not read; export it as fullmatrix"
        )
    notes.append(f"A UCINET DL file ({matrices.layout}).")
    if matrices.n_missing:
        notes.append(f"Read {counted(matrices.n_missing, 'missing value')} as no edge.")
    row_names = rows.names(notes)
    column_names = row_names if columns is rows else columns.names(notes)
    if options.bipartite is None and matrices.layout.endswith("2"):
        options = replace(options, bipartite=True)
    entries = np.array(matrices.entries, float).reshape(-1, 4)
    levels, *ends = entries[:, :3].astype(np.int32).T
    matrix = coo_array((entries[:, 3], tuple(ends)), shape=(rows.size, columns.size))
    network, moved = settle_axes(Matrix(matrix, row_names, column_names, True, notes), options)
    # The entries stay apart, since they may repeat or lie in different layers.
    first_column = 0 if network.sides is None else rows.size
    network.sources = ends[0]
    network.targets = ends[1] + first_column if moved is None else moved[ends[1]]
    set_entries(network, narrowed(entries[:, 3]), options)
    if matrices.count > 1:
        titles = matrices.titles
        is_titled = len(set(titles)) == len(titles) == matrices.count
        layers = np.array(titles, object)[levels] if is_titled else levels + 1
        network.columns, network.layer = Columns.of({**network.columns, "layer": layers}), "layer"
        network.notes.append(
            f"Its {matrices.count} matrices are layers, in the edge attribute 'layer'."
        )
    return network


def _words(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(text)]


def _read_header(header: str) -> _Matrices:
    commands, *parts = _LABELS.split(header)
    listed: dict[str, str] = {}
    embedded: set[str] = set()
    for whose, is_embedded, body in zip(parts[0::3], parts[1::3], parts[2::3], strict=True):
        axes = [whose.lower()[:3].replace("lev", "mat")] if whose else ["row", "col"]
        if is_embedded:
            embedded.update(axes)
            commands += f" {body}"
        else:
            commands += " ".join(["", *(line[0] for line in _SETTING_LINE.finditer(body))])
            listed |= dict.fromkeys(axes, _SETTING_LINE.sub("", body))
    settings = {(a or c).lower(): (b or d).lower() for a, b, c, d in _SETTING.findall(commands)}
    layout = _LAYOUTS.get(given := settings.get("format", "fullmatrix"), given)
    sizes = {
        axis: int(settings.get(f"n{axis[0]}", settings.get("n", 0))) for axis in ("row", "col")
    }
    if not all(sizes.values()):
        raise ValueError("its UCINET DL header gives no size; add N=, or NR= and NC=")
    sizes["mat"] = int(settings.get("nm", 1))

    def labels(axis: str) -> list[str]:
        """Labels with spaces are quoted, or else have a line or a comma to themselves."""
        body = listed.get(axis, "")
        apart = [label.strip(' \t"') for label in re.split("[\n,]", body) if label.strip()]
        found = apart if len(_words(body)) > sizes[axis] else _words(body)
        if len(found) > sizes[axis]:
            raise ValueError(
                f"its UCINET DL header lists {len(found)} labels where it declares {sizes[axis]}; "
                "correct one or the other"
            )
        return found

    rows, columns = (_Axis(sizes[axis], axis in embedded, labels(axis)) for axis in ("row", "col"))
    is_one_mode = layout.endswith(("half", "1", "1b"))
    if is_one_mode and rows.size != columns.size:
        raise ValueError(f"UCINET DL's {layout} is for a square matrix; correct NR and NC")
    has_diagonal = not settings.get("diagonal", "present").startswith(("a", "n"))
    shared = rows if is_one_mode and "list" in layout else columns
    return _Matrices(layout, has_diagonal, rows, shared, sizes["mat"], labels("mat"))


def _read_cells(matrices: _Matrices, words: list[str]) -> None:
    """Line ends mean nothing. Embedded column labels head the first matrix, or else every one."""
    rows, columns = matrices.rows, matrices.columns
    each = sum(len(matrices.columns_of(row)) + rows.embedded for row in range(rows.size))
    heading = columns.size * columns.embedded
    needed = (each + heading) * matrices.count
    if len(words) not in (needed, each * matrices.count + heading):
        raise ValueError(
            f"its UCINET DL header calls for {needed:,} values and labels after 'data:', and there "
            f"are {len(words):,}; correct the header, or get a fresh copy if it is cut short"
        )
    take = iter(words).__next__
    skips_diagonal = matrices.layout == "fullmatrix" and not matrices.has_diagonal
    for matrix in range(matrices.count if each else 0):
        if heading and (not matrix or len(words) == needed):
            columns.labels = [take() for _ in range(heading)]
        labels = []
        for row in range(rows.size):
            labels += [take()] if rows.embedded else []
            for column in matrices.columns_of(row):
                try:
                    matrices.add(matrix, row, column + (skips_diagonal and column >= row), take())
                except ValueError as error:
                    raise ValueError(
                        f"row {row + 1} is not valid UCINET DL: {error}; correct it"
                    ) from error
        if matrix and labels and labels != rows.labels:
            raise ValueError("its UCINET DL matrices label their rows differently; reorder them")
        rows.labels = labels or rows.labels


def _read_lists(matrices: _Matrices, data: str, first_line: int) -> None:
    """A line "!" ends a matrix."""
    matrix = n_lines = 0

    def add(line: str) -> None:
        nonlocal matrix, n_lines
        words = _words(line)
        if words[0] == "!":
            matrix, n_lines = matrix + 1, 0
            return
        if matrix >= matrices.count:
            raise ValueError(f"it begins one more matrix than the NM={matrices.count} declared")
        n_lines += 1
        # In nodelist1b the rows come in turn, and each begins with its length.
        row = matrices.rows.find(str(n_lines) if matrices.layout == "nodelist1b" else words[0])
        if matrices.layout.startswith("nodelist"):
            for word in words[1:]:
                matrices.add(matrix, row, matrices.columns.find(word), "1")
        elif len(words) > 3:
            raise ValueError("an edge has two ends and perhaps a value")
        elif words[1:]:
            matrices.add(matrix, row, matrices.columns.find(words[1]), (*words, "1")[2])

    parse_lines(data.split("\n"), "UCINET DL", add, first_line)
