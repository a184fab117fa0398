"""What `fit`, `icl` and `detect` share: from the user's data and options to a `Dataset`."""

from typing import Any

from ._data import Dataset
from .adapters import to_dataset
from .adapters.naming import with_names


def read_data(
    data: Any, model: str, *, row_names: Any, column_names: Any, obsp: str | None, **options: Any
) -> tuple[Any, Dataset]:
    """`data` under the names given for it, and its `Dataset`."""
    data = with_names(data, row_names, column_names, obsp)
    given = {name: value for name, value in options.items() if value is not None}
    return data, to_dataset(data, model, **given)
