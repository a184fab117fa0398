"""Cutting a table of timed edges into snapshots. Its names and sides are settled as a whole."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from greednet.analysis.change.periods import NO_TIME, periods
from greednet.core.dataset import Dataset
from greednet.core.errors import InputError, counted
from greednet.core.options import BOTH_ENDS, ReadOptions
from greednet.data.convert import network_dataset
from greednet.data.frames import is_any_frame
from greednet.data.objects import is_networkx
from greednet.data.sides import settle_sides
from greednet.io.reading import is_file, read_edges, read_node_table


def timed_snapshots(
    table: Any, model: str, time: Hashable, every: Any, reading: Mapping[str, Any]
) -> Iterator[tuple[Hashable, Dataset]]:
    """Each period's start and data. For a file, `reading` may have the keywords of `read`."""
    if not (is_file(table) or is_networkx(table) or is_any_frame(table)):
        raise TypeError(
            "time= names a column of a frame or a file, or an edge attribute of a networkx graph, "
            f"and this is a {type(table).__name__}; a list or dict of graphs needs no time="
        )
    given = {name: value for name, value in reading.items() if value is not None}
    dayfirst, given["nodes"] = given.pop("dayfirst", None), read_node_table(given.get("nodes"))
    if not isinstance(dayfirst, bool | None):
        raise TypeError(f"dayfirst must be True, False or None, not {dayfirst!r}")
    options = ReadOptions.of(model, time=time, **given)
    whole = read_edges(table, options)
    if whole.time is None:
        raise InputError(
            "there are no edges to track; name the columns of their ends with ", BOTH_ENDS
        )
    settle_sides(whole, options)
    column = whole.columns[whole.time]
    column = column.to_native() if hasattr(column, "to_native") else column
    starts, indices = periods(column, every, dayfirst, options.skip_missing)
    whole = replace(whole, columns=whole.columns.without(whole.time), time=None)
    counts = np.bincount(indices - NO_TIME)
    timeless, *groups = np.split(indices.argsort(kind="stable"), counts.cumsum()[:-1])
    if timeless.size:
        whole.notes.append(f"Skipped {counted(timeless.size, 'row')} without a time.")
    return (
        (start, network_dataset(whole.subset(rows), options).read_with(reading))
        for start, rows in zip(starts, groups, strict=True)
    )
