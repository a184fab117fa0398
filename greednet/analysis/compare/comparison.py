"""`compare`, and the `Comparison` that it returns."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from greednet.analysis.compare import scores
from greednet.analysis.compare.joining import join, read_labelling
from greednet.core.checks import require
from greednet.core.errors import counted
from greednet.data.objects import positions
from greednet.result.names import shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

_MATCHES_SHOWN = 10
_MOST_DENSE_CELLS = 10**8


def compare(a: Any, b: Any, *, graph: Any = None) -> Comparison:
    """How far two partitions agree, and which of their groups correspond.

    Parameters
    ----------
    a
        A result, a dict or Series by node, a list of sets, an array of labels, or the name of a
        node attribute. Beside nodes 0 to n − 1, `array[v]` is the label of node v. Beside other
        nodes, an array is in their order.
    b
        Another partition, in any of those forms. The two are joined by node. A node that only one
        has, or whose label is None or NaN, is left out.
    graph
        The networkx or igraph graph whose attributes are named. Beside a result, it is not needed.

    Examples
    --------
    >>> import greednet as gn
    >>> found = gn.compare([{"ann", "bob"}, {"cy", "di"}], {"ann": "x", "bob": "x", "cy": "y"})
    >>> found.ami, found.left_out, found.matches[1].group
    (1.0, ['di'], 'y')
    >>> result = gn.detect(gn.datasets.load_football(), seed=0)
    >>> gn.compare(result, "group").ami > 0.8
    True
    """
    one, other = read_labelling(a, b, graph), read_labelling(b, a, graph)
    joined = join(one, other)
    (rows, row_codes), (columns, column_codes) = map(_numbered, (joined.first, joined.second))
    counts = scores.contingency(row_codes, column_codes)
    row_order, column_order = _diagonal_order(counts)
    names = one.name or "labels", other.name or "labels"
    return Comparison(
        names=names if names[0] != names[1] else (f"first {names[0]}", f"second {names[1]}"),
        nodes=joined.nodes,
        left_out=joined.left_out,
        rows=[rows[at] for at in row_order],
        columns=[columns[at] for at in column_order],
        counts=counts[row_order][:, column_order],
    )


class Match(NamedTuple):
    """A group's best match in the other partition.

    Attributes
    ----------
    group
        The other partition's group that has most of this one's nodes.
    shared
        The number of nodes in both.
    size
        The number of nodes in this one.
    jaccard
        The shared nodes' part of the two groups' union, which is 1 only if they are equal.
    """

    group: Hashable
    shared: int
    size: int
    jaccard: float


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The agreement of two partitions `a` and `b`, on the `nodes` that both label.

    Attributes
    ----------
    names
        What the table and the plot call the two partitions.
    nodes
        The nodes that were compared.
    left_out
        The nodes without a label in one of the partitions.
    rows, columns
        The groups of `a` are the `rows` of `counts`, and those of `b` its `columns`.
    counts
        The contingency table as a sparse array. Large groups come first, and groups that match lie
        along the diagonal.
    """

    names: tuple[str, str]
    nodes: list[Hashable]
    left_out: list[Hashable]
    rows: list[Hashable]
    columns: list[Hashable]
    counts: csr_array

    @cached_property
    def ami(self) -> float:
        """Adjusted mutual information: 1 for equal partitions, and about 0 for unrelated ones."""
        return scores.adjusted_mutual_information(self.counts)

    @cached_property
    def ari(self) -> float:
        """The adjusted Rand index. It counts pairs of nodes, so large groups weigh most."""
        return scores.adjusted_rand_index(self.counts)

    @cached_property
    def nmi(self) -> float:
        """Normalised mutual information. Unlike `ami`, it favours many small groups."""
        return scores.normalised_mutual_information(self.counts)

    @property
    def table(self) -> DataFrame:
        """The contingency table in pandas, with a row for each group of `a`."""
        pandas = require("pandas", "pandas", "the table of a comparison")
        if len(self.rows) * len(self.columns) > _MOST_DENSE_CELLS:
            raise ValueError(
                f"a table of {len(self.rows):,} by {len(self.columns):,} groups is too large; "
                "use .matches, or the sparse .counts"
            )
        index, columns = (
            pandas.Index(groups, name=name, tupleize_cols=False)
            for groups, name in zip((self.rows, self.columns), self.names, strict=True)
        )
        return pandas.DataFrame(self.counts.toarray(), index, columns)

    @cached_property
    def matches(self) -> dict[Hashable, Match]:
        """For each group of `a`, its best match in `b`."""
        return _matches(self.counts, self.rows, self.columns)

    @cached_property
    def reverse_matches(self) -> dict[Hashable, Match]:
        """For each group of `b`, its best match in `a`."""
        return _matches(self.counts.T.tocsr(), self.columns, self.rows)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the contingency table. Of very many groups, the smallest are pooled."""
        from greednet.plot.comparison import plot_comparison

        return plot_comparison(self, ax)

    def __repr__(self) -> str:
        left_out = f" ({len(self.left_out):,} left out)" if self.left_out else ""
        first, second = map(shortened, self.names)
        lines = [
            "greednet Comparison",
            f"  Nodes:  {len(self.nodes):,}{left_out}",
            f"  Groups: {len(self.rows):,} ({first}) and {len(self.columns):,} ({second})",
            f"  Scores: AMI {self.ami:.3f}, ARI {self.ari:.3f}, NMI {self.nmi:.3f}",
            "  Best matches:",
        ]
        by_size = sorted(self.matches.items(), key=lambda item: -item[1].size)
        shown = [(shortened(group), match) for group, match in by_size[:_MATCHES_SHOWN]]
        width = max(len(group) for group, _ in shown)
        for group, match in shown:
            share = f"{match.shared:,} of {counted(match.size, 'node')}"
            lines.append(f"    {group:>{width}}: {share} in {shortened(match.group)}")
        if hidden := len(by_size) - len(shown):
            lines.append(f"    and {counted(hidden, 'smaller group')}")
        return "\n".join(lines)


def _numbered(labels: Sequence[Hashable]) -> tuple[list[Hashable], np.ndarray]:
    """The distinct labels, sorted if they can be, and each label's position among them."""
    distinct: list[Any] = list(dict.fromkeys(labels))
    with suppress(TypeError):
        distinct = sorted(distinct)
    return distinct, np.fromiter(map(positions(distinct).__getitem__, labels), np.int64)


def _best_columns(counts: csr_array) -> tuple[np.ndarray, np.ndarray]:
    """Each row's largest cell, as its column and its count. A tie goes to the smaller column."""
    rows = np.repeat(np.arange(counts.shape[0]), np.diff(counts.indptr))
    order = np.lexsort((counts.indices, counts.sum(axis=0)[counts.indices], -counts.data, rows))
    best = order[counts.indptr[:-1]]
    return counts.indices[best], counts.data[best]


def _diagonal_order(counts: csr_array) -> tuple[np.ndarray, np.ndarray]:
    """The coarser partition's groups by size, and the finer one's beside their best matches."""
    if counts.shape[0] < counts.shape[1]:
        return _diagonal_order(counts.T.tocsr())[::-1]
    columns, shared = _best_columns(counts)
    by_size = np.argsort(-counts.sum(axis=0), kind="stable")
    rows = np.lexsort((-shared, by_size.argsort()[columns]))
    # A column that is no row's best follows the column of the row that holds most of it.
    hosts = columns[_best_columns(counts.T.tocsr())[0]]
    hosts[columns] = columns
    is_guest = hosts != np.arange(hosts.size)
    return rows, np.lexsort((by_size.argsort(), is_guest, by_size.argsort()[hosts]))


def _matches(
    counts: csr_array, rows: list[Hashable], columns: list[Hashable]
) -> dict[Hashable, Match]:
    (best, shared), sizes = _best_columns(counts), counts.sum(axis=1)
    jaccards = shared / (sizes + counts.sum(axis=0)[best] - shared)
    groups = [columns[at] for at in best.tolist()]
    found = map(Match, groups, shared.tolist(), sizes.tolist(), jaccards.tolist())
    return dict(zip(rows, found, strict=True))
