"""Arrays in numpy's .npy and .npz, scipy's sparse .npz, and MATLAB's .mat. Never pickles."""

import math
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.lib import format as npy
from scipy import sparse

from greednet.core.errors import InputError
from greednet.core.limits import check_declared_nodes
from greednet.core.options import NEEDS, ReadOptions
from greednet.data.arrays import as_array, read_array
from greednet.data.frames import Table
from greednet.data.network import Matrix
from greednet.data.sparse import check_structure
from greednet.io.archives import choose_name, members_of
from greednet.io.formats.matlab import matlab_arrays
from greednet.io.source import Source, peek

_CSR_PARTS = ("data", "indices", "indptr", "shape")


class _NumpyMatrix(Matrix):
    """A matrix in a file, whose rows count from 0 as they do once numpy has loaded it."""

    def axis(self, axis: int) -> Sequence[Any]:
        return range(self.values.shape[axis])


class SavedArray(NamedTuple):
    """An array, a sparse matrix or a `Table`. MATLAB numbers its rows from 1."""

    array: Any
    is_matlab: bool

    def seen(self, options: ReadOptions) -> Table | Matrix:
        """As a table if it lists edges. A file is known to be a network, so a narrow one does."""
        if isinstance(self.array, Table):
            return self.array
        if options.format == "matrix":
            found: Table | Matrix = Matrix(as_array(self.array))
        else:
            needs = NEEDS["dcsbm"] if options.needs == NEEDS["auto"] else options.needs
            found = read_array(self.array, replace(options, needs=needs), is_file=True)
        if isinstance(found, Table):
            return found
        return (Matrix if self.is_matlab else _NumpyMatrix)(found.values, is_file=True)


def array_format(source: Source) -> str | None:
    """The extension of the file's format, if it is one of these."""
    head = peek(source.stream, 20)
    if head.startswith(npy.MAGIC_PREFIX):
        return "npy"
    # Version 4 has no signature, and begins with small binary integers.
    if head.startswith(b"MATLAB 5.0") or (source.name.endswith(".mat") and head.count(0) > 10):
        return "mat"
    return "npz" if source.is_npz else None


def load_array(source: Source, member: str | None, notes: list[str]) -> Any:
    """The file's array or sparse matrix, or a `Table` if it has only equally long vectors."""
    stream, format = source.stream, array_format(source)
    with _as_damage(format):
        if format == "npy":
            size = stream.seek(0, os.SEEK_END)
            stream.seek(0)
            if (array := _read_npy(stream, size)) is None:
                raise _pickle_error()
            return array
        arrays = _npz_arrays(stream) if format == "npz" else matlab_arrays(source)
    names = [name for name, array in arrays.items() if _is_matrix(array)]
    if not names and member is None:
        return _table_of_vectors(arrays)
    name = choose_name(names if member is None else list(arrays), member, "arrays")
    if len(arrays) > 1:
        notes.append(f"Read the array {name!r}.")
    if sparse.issparse(array := arrays[name]):
        check_structure(array)
        check_declared_nodes(max(array.shape), 2 * array.nnz)
    return array


@contextmanager
def _as_damage(format: str | None) -> Iterator[None]:
    """A damaged file surfaces from numpy and scipy as any of a dozen unrelated exceptions."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise ValueError(
            f"it is a .{format} file that is damaged or cut short ({error}); get a fresh copy"
        ) from error


def _pickle_error() -> InputError:
    return InputError(
        "it holds Python objects as a pickle, which is not read, as opening one can run any code; "
        "save numbers or text with numpy.save, or a sparse matrix with scipy.sparse.save_npz"
    )


def _is_matrix(array: Any) -> bool:
    is_records = array.ndim == 1 and array.dtype.names is not None
    return is_records or (array.ndim == 2 and min(array.shape) > 1)


def _table_of_vectors(arrays: Mapping[str, Any]) -> Table:
    vectors = {name: a.ravel() for name, a in arrays.items() if isinstance(a, np.ndarray)}
    longest = max(map(len, vectors.values()), default=0)
    columns = {name: vector for name, vector in vectors.items() if len(vector) == longest > 1}
    if len(columns) < 2:
        raise ValueError("it holds no matrix and no list of edges; save one of those in it")
    return Table(list(columns.values()), list(columns), is_file=True)


def _read_npy(stream: IO[bytes], size: int) -> np.ndarray | None:
    """The array in `size` bytes, or None if it is a pickle."""
    is_first = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(stream)
    if dtype.hasobject:
        return None
    if math.prod(shape) * max(dtype.itemsize, 1) > size:
        raise ValueError(f"it declares the shape {shape} in {size:,} bytes")
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)


def _npz_arrays(stream: IO[bytes]) -> dict[str, Any]:
    arrays: dict[str, Any] = {}
    with members_of(stream, peek(stream, 4)) as members:
        for member in members:
            with member.open() as content:
                if (array := _read_npy(content, member.size)) is not None:
                    arrays[member.name.removesuffix(".npy")] = array
    if {"format", "shape", "data"} <= arrays.keys():
        stream.seek(0)
        return {"matrix": sparse.load_npz(stream)}
    # Benchmarks of graph learning keep a CSR matrix as adj_data, adj_indices and so on.
    for stem in [name.removesuffix("indptr") for name in arrays if name.endswith("indptr")]:
        if all(stem + part in arrays for part in _CSR_PARTS):
            *parts, shape = (arrays.pop(stem + part) for part in _CSR_PARTS)
            arrays[stem.rstrip("_.") or "matrix"] = sparse.csr_array(tuple(parts), tuple(shape))
    if not arrays:
        raise _pickle_error()
    return arrays
