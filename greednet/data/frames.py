"""Frames of pandas, polars and Arrow, and arrays of columns, as one kind of table."""

from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.typing import NDArray

from greednet.data.objects import is_frame, is_instance, is_missing, plain_list
from greednet.data.tables import headers
from greednet.data.tables.cells import narrowed
from greednet.data.tables.numbering import number_values
from greednet.data.tables.sample import SPREAD_ROWS, TOP_CELLS, TOP_ROWS, Row, Sample, Spread
from greednet.data.values import NUMBER_TYPES


def is_any_frame(data: Any) -> bool:
    """Whether `data` is a frame of pandas, polars, Arrow or another library that narwhals knows."""
    if is_frame(data) or is_instance(data, "pyarrow", "RecordBatch") or _is_dask(data):
        return True
    if not hasattr(type(data), "columns") or isinstance(data, Table):
        return False
    import narwhals as nw

    return isinstance(nw.from_native(data, pass_through=True), nw.DataFrame | nw.LazyFrame)


class Table:
    """Equally long columns, which go by position. Those without `names` are labelled from 0.

    `index` is that of pandas, unless it is the default. A table that `is_file` was given as a
    network, where a frame could as well hold counts or measurements.
    """

    index: Any = None

    def __init__(
        self,
        columns: Sequence[NDArray[Any]],
        names: Sequence[Hashable] | None = None,
        is_file: bool = False,
    ) -> None:
        self._columns, self.is_file = columns, is_file
        self.names: list[Hashable] = list(range(len(columns)) if names is None else names)
        self.n_rows = len(columns[0]) if len(columns) else 0
        self.is_numeric = [_holds_numbers(column) for column in columns]

    def array(self, column: int) -> Any:
        """A column as a numpy array; or text that Arrow can hold uncopied, as an Arrow array."""
        cells = self._columns[column]
        if np.ma.is_masked(cells):
            return np.fromiter(cells.tolist(), object, len(cells))
        return np.asarray(cells)

    def series(self, column: int) -> Any:
        """A column with its own type, such as times in a zone or ordered categories."""
        return self.array(column)

    def cells(self, column: int) -> list[Any]:
        """A column as Python's values, None where they are missing."""
        return [None if is_missing(cell) else cell for cell in plain_list(self.array(column))]

    def values(self, column: int) -> NDArray[Any]:
        """A column of edge attributes: numbers or times if all are, and otherwise objects."""
        values = self.array(column)
        if not isinstance(values, np.ndarray):
            distinct, (codes,) = number_values(values)
            return np.array(distinct, object)[codes]
        if values.dtype.kind in "OU":
            return np.fromiter(self.cells(column), object, self.n_rows)
        return narrowed(values) if self.is_file else values

    def _rows(self, chosen: list[int]) -> Iterable[Iterable[Any]]:
        return zip(*(column[chosen] for column in self._columns), strict=True)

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

    def sample(self, with_index: bool = False) -> Sample:
        """Some rows as text, as `to_csv` would write them."""

        def rows(chosen: range) -> list[Row]:
            part = self._rows(list(chosen))
            labels = chosen if self.index is None else self.index[list(chosen)]
            return [
                Row(
                    number + 1, [_text(cell) for cell in ((label, *cells) if with_index else cells)]
                )
                for number, label, cells in zip(chosen, labels, part, strict=True)
            ]

        def spread() -> Spread:
            wanted = max(min(SPREAD_ROWS, TOP_CELLS // len(self.names)), n_top)
            step = -(-self.n_rows // wanted)
            return Spread(rows(range(0, self.n_rows, step)), step == 1)

        n_top = min(self.n_rows, TOP_ROWS, max(20, TOP_CELLS // len(self.names)))
        header = Row(0, [""] * with_index + [str(name).strip() for name in self.names])
        top = [header, *rows(range(n_top))]
        return Sample(top, spread if n_top < self.n_rows else None, self.is_file)


class FrameTable(Table):
    """A frame, whose columns are converted only when they are asked for."""

    def __init__(self, data: Any, is_file: bool = False) -> None:
        import narwhals as nw

        if is_instance(data, "pyarrow", "RecordBatch"):
            import pyarrow

            data = pyarrow.table(data)
        if _is_dask(data):
            data = data.compute()
            # Each partition numbers its own rows from 0.
            is_counted = data.index.name is None and data.index.dtype.kind == "i"
            data = data.reset_index(drop=True) if is_counted and not data.index.is_unique else data
        if not is_frame(data) and isinstance(lazy := nw.from_native(data), nw.LazyFrame):
            data = lazy.collect().to_native()
        if is_frame(data) and data.index.nlevels == 2 and data.shape[1] == 1:
            data = data.reset_index(allow_duplicates=True)  # as groupby leaves pairs and a count
        self.native, self.is_file, self.n_rows = data, is_file, len(data)
        if is_frame(data):
            self.names = plain_list(data.columns)
            if data.index.name is not None or not data.index.equals(_default_index(data)):
                self.index = data.index
            self.is_numeric = [
                dtype.kind in "biuf"
                or (dtype == np.dtype(object) and _holds_numbers(data.iloc[:20, c]))
                for c, dtype in enumerate(data.dtypes)
            ]
            # narwhals wants distinct names, and pandas would copy the values to rename them.
            data = data.copy(deep=False)
            data.columns = [str(column) for column in range(len(self.names))]
        self._frame = nw.from_native(data, eager_only=True)
        self._keys = self._frame.columns
        if not is_frame(data):
            self.names = list(self._keys)
            dtypes = self._frame.schema.dtypes()
            self.is_numeric = [dtype.is_numeric() or dtype == nw.Boolean for dtype in dtypes]

    def series(self, column: int) -> Any:
        return self._frame.get_column(self._keys[column])

    def cells(self, column: int) -> list[Any]:
        cells = plain_list(self.series(column).to_list())
        return [None if is_missing(cell) else cell for cell in cells]

    def array(self, column: int) -> Any:
        import narwhals as nw

        series = self.series(column)
        if is_frame(self.native):
            dtype = series.to_native().dtype
            if isinstance(dtype, np.dtype) and dtype.kind in "biufO":
                return series.to_native().to_numpy()
        is_text = series.dtype in (nw.String, nw.Categorical, nw.Enum)
        if is_text and find_spec("pyarrow") and (text := _as_arrow_text(series)) is not None:
            return text
        # Among floats, which can be NaN, large ids would lose their last digits.
        if series.dtype.is_float() or (series.dtype.is_integer() and not series.null_count()):
            return series.to_numpy()
        return np.fromiter(self.cells(column), object, self.n_rows)

    def values(self, column: int) -> NDArray[Any]:
        import narwhals as nw

        series = self.series(column)
        if series.dtype == nw.Datetime and series.dtype.time_zone:
            series = series.dt.replace_time_zone(None)  # the time on the local clock
        if series.dtype in (nw.Datetime, nw.Date):
            return series.to_numpy().astype("datetime64[us]")
        return super().values(column)

    def _rows(self, chosen: list[int]) -> Iterable[Iterable[Any]]:
        return self._frame[chosen].iter_rows()


def _is_dask(data: Any) -> bool:
    return is_instance(data, "dask.dataframe", "DataFrame")


def _holds_numbers(cells: Any) -> bool:
    if cells.dtype != object:
        return cells.dtype.kind in "biuf"
    return all(isinstance(cell, NUMBER_TYPES) for cell in cells[:20])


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
