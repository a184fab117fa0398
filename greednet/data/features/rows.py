"""Which row of the features belongs to which node. Names decide wherever both sides have them."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from greednet.core.errors import InputError, Option, counted, first_few, warn_caller
from greednet.data.features.columns import Column
from greednet.data.identity import ABSENT, find_names
from greednet.data.objects import plain_list, repeated
from greednet.data.tables.cells import is_number
from greednet.data.tables.headers import NO_ID, names_index, rank_as_id


def rows_by_name(nodes: Sequence[Hashable], names: Sequence[Hashable], by: str) -> np.ndarray:
    """The row of each node. `names` must be the nodes, once each; `by` says where they stand."""
    if twice := repeated(names):
        raise InputError(f"the features have several rows for {first_few(twice)} in {by}; keep one")
    rows = find_names(nodes, names)
    absent = [nodes[at] for at in np.flatnonzero(rows == ABSENT).tolist()]
    unknown = [names[at] for at in np.setdiff1d(np.arange(len(names)), rows).tolist()]
    if isinstance(nodes, range) and len(absent) == len(nodes) == len(names):
        return np.arange(len(nodes))  # A matrix's nodes have no names to match.
    if len(absent) == len(nodes):
        raise InputError(
            f"the features are named by {by} ({first_few(names) or 'nothing'}), which holds none "
            f"of the nodes ({first_few(nodes)}); name their rows as the nodes are named"
        )
    if absent:
        others = f", and rows for unknown nodes: {first_few(unknown)}" if unknown else ""
        raise InputError(
            f"the features have no row for {counted(len(absent), 'node')}: {first_few(absent)}"
            f"{others}; give each node a row, which may be all gaps"
        )
    if unknown:
        raise InputError(
            f"the features have rows for {counted(len(unknown), 'unknown node')}: "
            f"{first_few(unknown)}; remove them, or list all nodes in ",
            Option("nodes"),
            " to add those that have no edges",
        )
    return rows


def rows_by_position(nodes: Sequence[Hashable], n_rows: int, has_order: bool) -> np.ndarray:
    """The row of each node, for rows without names.

    A graph or a matrix `has_order`. A list of edges has none but that in which nodes turn up, so
    there the nodes 0, 1, 2... mean their rows.
    """
    if n_rows != len(nodes):
        raise InputError(
            f"the features have {counted(n_rows, 'row')} for {counted(len(nodes), 'node')}; "
            "give a row to each node, or pass a table that names them"
        )
    rows = np.arange(n_rows)
    if isinstance(nodes, range):
        return rows
    are_integers = all(type(node) is int for node in nodes)
    if are_integers and list(nodes) == sorted(nodes):  # type: ignore[type-var]
        return rows
    are_indices = are_integers and set(nodes) == set(range(n_rows))
    if are_indices and not has_order:
        return np.array(nodes)
    if are_indices or not has_order:
        row = next(at for at, node in enumerate(nodes) if node != at)
        warn_caller(
            "The features' rows have no names, so they were taken in the data's order of nodes, "
            f"in which row {row} is node {nodes[row]!r}. If that is wrong, pass a table that "
            "names the nodes."
        )
    return rows


def are_row_numbers(nodes: Sequence[Hashable], n_rows: int) -> bool:
    """Whether the default index of a frame names exactly these nodes."""
    return n_rows == len(nodes) and bool((find_names(nodes, range(n_rows)) != ABSENT).all())


def find_id_column(columns: Sequence[Column], nodes: Sequence[Hashable]) -> int | None:
    """The column that names the rows' nodes, if any does.

    A column that can only be of names is returned even if they are wrong, to be reported.
    """
    matching, suspect = [], []
    for at, (name, cells, _) in enumerate(columns):
        # A saved index is the last resort, as it may only count the rows.
        is_index = name == "" or names_index(str(name))
        rank = NO_ID - 0.5 if is_index else rank_as_id(str(name))
        if not _are_mostly_distinct(cells):
            continue
        names = plain_list(cells)
        is_text = all(isinstance(cell, str) and not is_number(cell) for cell in names[:20])
        n_found = np.count_nonzero(find_names(nodes, names) != ABSENT)
        # Ages and ranks are integers too, so only a perfect match makes such a column the ids.
        may_be_ids = is_text or rank < NO_ID or (at == 0 and n_found == len(nodes))
        if may_be_ids and 2 * n_found > len(nodes):
            matching.append((rank, -n_found, at))
        elif rank == 0 or name == "" or (is_text and (at == 0 or rank < NO_ID)):
            suspect.append((rank, 0, at))
    return min(matching or suspect, default=(0, 0, None))[2]


def _are_mostly_distinct(cells: Any) -> bool:
    head = plain_list(cells[:200])
    return all(isinstance(cell, Hashable) for cell in head) and 2 * len(set(head)) > len(head)
