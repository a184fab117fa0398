"""pandas, polars and Arrow frames behind one face."""

from __future__ import annotations

from collections.abc import Hashable
from decimal import Decimal
from importlib.util import find_spec
from typing import Any

import numpy as np

from greednet.data.objects import is_frame, is_instance, is_missing, plain_list
from greednet.data.tables import headers
from greednet.data.tables.sample import SPREAD_ROWS, TOP_CELLS, TOP_ROWS, Row, Sample, Spread
from greednet.data.values import NUMBER_TYPES


def is_any_frame(data: Any) -> bool:
    """Whether `data` is a frame of pandas, polars, Arrow or another library that narwhals knows."""
    if is_frame(data) or is_instance(data, "pyarrow", "RecordBatch"):
        return True
    if not hasattr(type(data), "columns"):
        return False
    import narwhals as nw

    return isinstance(nw.from_native(data, pass_through=True), nw.DataFrame | nw.LazyFrame)


class Frame:
    """A frame whose columns go by position. `index` is that of pandas, unless it is the default."""

    def __init__(self, data: Any) -> None:
        import narwhals as nw

        if is_instance(data, "pyarrow", "RecordBatch"):
            import pyarrow

            data = pyarrow.table(data)
        if not is_frame(data) and isinstance(lazy := nw.from_native(data), nw.LazyFrame):
            data = lazy.collect().to_native()
        if is_frame(data) and data.index.nlevels == 2 and data.shape[1] == 1:
            data = data.reset_index(allow_duplicates=True)  # as groupby leaves pairs and a count
        self.native, self.index = data, None
        if is_frame(data):
            self.names: list[Hashable] = plain_list(data.columns)
            if data.index.name is not None or not data.index.equals(_default_index(data)):
                self.index = data.index
            # narwhals wants distinct names, and pandas would copy the values to rename them.
            data = data.copy(deep=False)
            data.columns = [str(column) for column in range(len(self.names))]
        self._frame = nw.from_native(data, eager_only=True)
        self._keys = self._frame.columns
        if not is_frame(data):
            self.names = list(self._keys)
        self.n_rows = len(self._frame)
        if is_frame(data):
            self.is_numeric = [
                dtype.kind in "biuf"
                or (dtype == np.dtype(object) and _are_numbers(data.iloc[:20, c]))
                for c, dtype in enumerate(data.dtypes)
            ]
        else:
            dtypes = self._frame.schema.dtypes()
            self.is_numeric = [dtype.is_numeric() or dtype == nw.Boolean for dtype in dtypes]

    def cells(self, column: int) -> list[Any]:
        """A column as Python's values, None where they are missing."""
        values = plain_list(self._frame.get_column(self._keys[column]).to_list())
        return [None if is_missing(value) else value for value in values]

    def array(self, column: int) -> Any:
        """A column as a numpy array; or text that Arrow can hold uncopied, as an Arrow array."""
        import narwhals as nw

        series = self._frame.get_column(self._keys[column])
        if is_frame(self.native):
            dtype = series.to_native().dtype
            if isinstance(dtype, np.dtype) and dtype.kind in "biufO":
                return series.to_native().to_numpy()
        is_text = series.dtype in (nw.String, nw.Categorical, nw.Enum)
        if is_text and find_spec("pyarrow") and (text := _as_arrow_text(series)) is not None:
            return text
        if series.dtype.is_integer() or series.dtype.is_float():
            return series.to_numpy()
        return np.fromiter(self.cells(column), object, self.n_rows)

    @property
    def has_name_column(self) -> bool:
        """Whether the first column can only name the rows, as polars and Arrow have no index."""
        if not self.names or (self.index is not None and self.index.dtype.kind not in "iu"):
            return False
        name, *others = map(str, self.names)
        if not (others and all(self.is_numeric[1:])):
            return False
        if not self.is_numeric[0] or headers.names_index(name) or name.casefold() == "id":
            return True
        return self.n_rows == len(others) > 2 and set(map(str, self.cells(0))) == set(others)

    def sample(self, is_file: bool = False, with_index: bool = True) -> tuple[Sample, int]:
        """The frame as `to_csv` would write it, and how many columns that puts before its own."""
        shift = int(with_index and not self.has_name_column)

        def rows(chosen: range) -> list[Row]:
            part = self._frame[chosen.start : chosen.stop : chosen.step]
            labels = chosen if self.index is None else self.index[list(chosen)]
            return [
                Row(number + 1, [_text(cell) for cell in ((label, *cells) if shift else cells)])
                for number, label, cells in zip(chosen, labels, part.iter_rows(), strict=True)
            ]

        def spread() -> Spread:
            wanted = max(min(SPREAD_ROWS, TOP_CELLS // len(self.names)), n_top)
            step = -(-self.n_rows // wanted)
            return Spread(rows(range(0, self.n_rows, step)), step == 1)

        n_top = min(self.n_rows, TOP_ROWS, max(20, TOP_CELLS // len(self.names)))
        header = Row(0, [""] * shift + [str(name).strip() for name in self.names])
        top = [header, *rows(range(n_top))]
        return Sample(top, spread if n_top < self.n_rows else None, is_file), shift


def _are_numbers(cells: Any) -> bool:
    return all(isinstance(cell, NUMBER_TYPES) for cell in cells)


def _default_index(frame: Any) -> Any:
    import pandas

    return pandas.RangeIndex(len(frame))


def _as_arrow_text(series: Any) -> Any:
    import pyarrow as pa

    column = series.to_arrow()
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    if "string" not in str(kind):
        return None
    column = column if hasattr(column, "chunks") else pa.chunked_array([column])
    return column.cast(pa.large_string())


def _text(cell: Any) -> str:
    if is_missing(cell):
        return ""
    is_whole = isinstance(cell, float | np.floating) and float(cell).is_integer()
    if is_whole or isinstance(cell, int | np.bool_):
        return str(Decimal(int(cell)))  # `str` refuses an int of thousands of digits.
    return str(cell)
