"""What a sharded table's rows were like, and the notes that one process would make of them."""

from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from greednet.core.errors import counted, first_few
from greednet.data.direction import settle_direction
from greednet.data.network import Columns as Attributes
from greednet.planted.sharded.columns import Reading
from greednet.planted.sharded.numbering import RowCounts


class EntryCounts(NamedTuple):
    """Counts of the entries of the symmetric matrix, in which a linked pair has two.

    Of the `distinct` ones, some are `mutual`, as their pair is listed in both directions. They are
    `uneven` if the two directions differ in weight. `loops` are counted apart, one for each node.
    """

    distinct: int
    mutual: int
    uneven: int
    loops: int


class Survey(NamedTuple):
    """`directed` is None if the table does not say. `is_mirrored`: each row is listed both ways."""

    rows: RowCounts
    entries: EntryCounts
    directed: bool | None
    is_mirrored: bool

    @property
    def is_folded(self) -> bool:
        """Whether the two rows of a pair are one edge."""
        return self.is_mirrored and not self.directed

    @property
    def n_repeats(self) -> int:
        """The edges that repeat an earlier one. In a directed table, an undirected row is two."""
        rows, entries = self.rows, self.entries
        if self.directed:
            n_arcs = (entries.distinct + entries.mutual) // 2 + entries.loops
            return rows.kept + rows.undirected - n_arcs
        return rows.kept - entries.distinct // 2 - entries.loops

    def notes(self, reading: Reading, nodes: list[Hashable], sides: np.ndarray | None) -> list[str]:
        rows, entries, columns = self.rows, self.entries, reading.columns
        notes = self._direction_notes(reading, nodes, sides)
        is_directed = self.directed and sides is None
        if rows.skipped:
            words = [word for word in columns.missing_words if word]
            spelled = f", written as {first_few(words)}" if words else ""
            notes.append(f"Skipped {counted(rows.skipped, 'row')} with a missing end{spelled}.")
        if rows.without_weight:
            notes.append(
                f"Gave the weight 1 to {counted(rows.without_weight, 'edge')} without one."
            )
        if is_directed and rows.undirected:
            notes.append("Undirected edges go both ways.")
        elif columns.weight is None and self.n_repeats and not self.is_folded:
            notes.append(f"Kept {counted(self.n_repeats, 'repeat')} of an earlier edge.")
        if self.directed is None and entries.mutual and not self.is_mirrored:
            notes.append(
                f"It lists {counted(entries.mutual // 2, 'pair')} in both directions, which "
                "suggests a directed graph."
            )
        if entries.loops:
            notes.append("Loops were ignored.")
        if is_directed:
            notes.append("The two directions of each pair were summed.")
        return notes

    def _direction_notes(
        self, reading: Reading, nodes: list[Hashable], sides: np.ndarray | None
    ) -> list[str]:
        """The notes of `settle_direction`, for which one edge or a mirrored pair stands in."""
        sources, targets = np.array([[0, 1], [1, 0]], np.int32)[:, : 1 + self.is_mirrored]
        like = replace(reading.sample, nodes=nodes, sources=sources, targets=targets, notes=[])
        like.columns, like.directed = Attributes(), self.directed
        like.sides = None if sides is None else sides.astype(np.int8)
        settle_direction(like, reading.options)
        return like.notes
