"""What `fit`, `icl` and `detect` share: from the user's data, or its path, to a `Dataset`."""

import os
import re
from typing import Any

from greednet.core.dataset import Dataset
from greednet.data import to_dataset
from greednet.data.naming import with_names

_READ_KEYWORD = re.compile(
    r"\b(format|bipartite|header|delimiter|decimal|comments|encoding|sheet)="
)


def read_data(
    data: Any, model: str, *, row_names: Any, column_names: Any, obsp: str | None, **options: Any
) -> tuple[Any, Dataset]:
    """`data` under the names given for it, and its `Dataset`. It and `nodes=` may be paths."""
    data = with_names(data, row_names, column_names, obsp)
    given = {name: value for name, value in options.items() if value is not None}
    if isinstance(given.get("nodes"), str | os.PathLike):
        from greednet.io.reading import read_node_table

        given["nodes"] = read_node_table(given["nodes"])
    reader = _read_file if isinstance(data, str | os.PathLike) else to_dataset
    dataset = reader(data, model, **given)
    return data, dataset if dataset is data else dataset.read_with({**given, "obsp": obsp})


def _read_file(path: Any, model: str, **options: Any) -> Dataset:
    from greednet.io.reading import read_dataset

    try:
        return read_dataset(path, model, **options)[0]
    except ValueError as error:
        if not (keyword := _READ_KEYWORD.search(str(error))):
            raise
        raise ValueError(
            f"{error}. In Python, give {keyword[0]} to greednet.read and pass the graph it returns"
        ) from None
