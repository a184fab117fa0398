"""A file of node features: a table as for `nodes=`, or a matrix saved by numpy or scipy."""

import os
from typing import Any
from zipfile import BadZipFile

import numpy as np

from greednet.core.errors import InputError
from greednet.core.options import ReadOptions
from greednet.io.formats.matrix_market import read_matrix_market
from greednet.io.reading import read_node_table
from greednet.io.source import open_bytes, open_text, peek


def read_feature_file(path: str | os.PathLike[str]) -> Any:
    """What the file holds, in a form that `read_features` takes."""
    from scipy.sparse import load_npz

    name = os.fsdecode(path)
    with open_bytes(path) as stream:
        head = peek(stream, 14)
        try:
            if head.startswith(b"\x93NUMPY"):
                return np.load(stream, allow_pickle=False)
            if name.lower().endswith(".npz"):
                arrays = np.load(stream, allow_pickle=False)
                if len(arrays) == 1:
                    return next(iter(arrays.values()))
                stream.seek(0)
                return load_npz(stream)
            if head.lower() == b"%%matrixmarket":
                with open_text(stream, None, []) as text:
                    return read_matrix_market(text, ReadOptions(), []).values
        except (ValueError, BadZipFile, EOFError, KeyError) as error:
            raise InputError(f"cannot read {name} as one matrix of features: {error}") from None
    return read_node_table(path)
