"""What a `Clustering` holds. The package works on this, and users see only the wrapper."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from numbers import Real
from os import PathLike
from typing import Any, Self

import numpy as np

from greednet.core.checks import check_count, check_pair
from greednet.core.dataset import Dataset
from greednet.core.edges import Edges, MatrixEdges, missing_edges
from greednet.core.errors import InputError, Option
from greednet.core.family import Family, Outcome, Request, Runtime
from greednet.core.hierarchy import Numbering, Tree
from greednet.core.model import Model
from greednet.core.partition import Partition
from greednet.core.seeds import Seed, as_generator
from greednet.data.canonical_order import CanonicalOrder
from greednet.data.labels import read_pairs
from greednet.models import MODELS, bind
from greednet.result.blocks import BlockTables, block_tables
from greednet.result.isolated import IN_THE_REST, tiny_components
from greednet.result.known import label_column, labels_by_leaf, steps_apart
from greednet.result.modularity import Volumes, cluster_volumes
from greednet.result.suggestion import Suggestion, suggest


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A partition of the data of `family`, with its tree.

    Here a cluster is always known by its position among the tree's leaves. Users know it by its
    entry in `numbers`, which differs only if there is a `numbering`. `is_optimum` is False where
    the number of clusters was imposed or cut, so that it says nothing about the data. A
    consensus remembers the result that it was `sampled_from`, whose colours it keeps.
    """

    family: Family
    labels: np.ndarray
    icl: float
    tree: Tree
    history: np.ndarray
    is_optimum: bool = True
    numbering: Numbering | None = None
    sampled_from: Solution | None = None

    def __post_init__(self) -> None:
        self.labels.setflags(write=False)

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        """Pickle the fields, and none of the cached tables."""
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    @classmethod
    def of(cls, family: Family, found: Outcome, is_optimum: bool) -> Self:
        family.notes += found.notes
        return cls(family, found.labels, found.icl, found.tree, found.history, is_optimum)

    @classmethod
    def from_labels(cls, family: Family, labels: np.ndarray, is_optimum: bool = False) -> Self:
        """The partition as it stands, renumbered in leaf order. `labels` are any integers."""
        labels = np.unique(labels, return_inverse=True)[1].astype(np.int32)
        return cls.of(family, family.nest(labels), is_optimum)

    # The data.

    @property
    def model(self) -> Model:
        return self.family.model

    @property
    def dataset(self) -> Dataset:
        return self.family.dataset

    @cached_property
    def nodes(self) -> list[Hashable]:
        return list(self.dataset.nodes)

    @property
    def edges(self) -> Sequence[Edges]:
        """Each layer as a source of sums. A mixture has none."""
        return self.family.edges

    @property
    def layers(self) -> list[Hashable]:
        """The names of the layers, if there are several."""
        layers = self.dataset.layers
        return [layer.name for layer in layers] if len(layers) > 1 else []

    @property
    def matrices(self) -> list[MatrixEdges]:
        """The layers whose single edges are at hand: all of them, or after sharding none."""
        return [layer for layer in self.edges if isinstance(layer, MatrixEdges)]

    def require_edges(self, purpose: str) -> None:
        """Refuse `purpose` if only the sums of the edges were kept."""
        if self.dataset.sums is not None:
            raise missing_edges(purpose)

    # The clusters, in leaf order.

    @property
    def n_clusters(self) -> int:
        return self.tree.n_leaves

    @cached_property
    def partition(self) -> Partition:
        return self.family.partition(self.labels)

    @property
    def sizes(self) -> np.ndarray:
        return self.partition.sizes

    @cached_property
    def block_tables(self) -> BlockTables:
        return block_tables(self)

    @cached_property
    def evidence(self) -> float:
        """The gain of `icl` over one cluster on each side."""
        if self.tree.gaps.size == 0:
            return 0.0
        return self.icl - self.family.icl(self.partition.cluster_sides[self.labels])

    @cached_property
    def volumes(self) -> Volumes:
        return cluster_volumes(self)

    @property
    def modularity(self) -> float:
        return float(self.volumes.modularities().sum())

    # Isolated nodes and tiny components.

    @cached_property
    def tiny_components(self) -> np.ndarray:
        return tiny_components(self)

    @property
    def isolated(self) -> np.ndarray:
        """For each node, whether it is isolated or in a tiny component. Cuts agree on this."""
        return self.tiny_components != IN_THE_REST

    @cached_property
    def is_apart(self) -> np.ndarray:
        """For each leaf, whether it has only such nodes."""
        return self.partition.sum_values(~self.isolated) == 0

    # The clusters as users know them.

    @property
    def numbers(self) -> np.ndarray:
        """The user's number of each leaf."""
        return np.arange(self.n_clusters) if self.numbering is None else self.numbering.of_leaves

    @cached_property
    def node_numbers(self) -> np.ndarray:
        """The user's number of each node's cluster."""
        numbers = self.labels if self.numbering is None else self.numbers[self.labels]
        numbers.setflags(write=False)
        return numbers

    @cached_property
    def table_order(self) -> np.ndarray:
        """The leaves as the user's tables list them: by number, and rows before columns."""
        counts = self.tree.side_counts
        return np.lexsort((self.numbers, np.repeat(np.arange(len(counts)), counts)))

    @cached_property
    def table_partition(self) -> Partition:
        """The partition, labelled by positions in `table_order`."""
        if self.numbering is None:
            return self.partition
        return self.family.partition(self.table_order.argsort()[self.labels])

    @property
    def known_labels(self) -> dict[int, Hashable]:
        """See `Clustering.known_labels`."""
        return {
            self.numbers.item(leaf): labels[0] if len(labels) == 1 else tuple(labels)
            for leaf, labels in labels_by_leaf(self).items()
        }

    # Finer and coarser levels.

    def subdivide(self, clusters: Any, seed: Seed) -> Self:
        """See `Clustering.subdivide`."""
        self.require_edges("subdivide")
        parent = Outcome(self.labels, self.icl, self.tree, self.history)
        finer = self.family.subdivide(parent, self._chosen(clusters), Runtime(as_generator(seed)))
        return self if finer is parent else self.of(self.family, finer, False)

    def _chosen(self, clusters: Any) -> np.ndarray:
        """Which leaves the user's `clusters` name: all for None, or one number, or several."""
        if clusters is None:
            return np.ones(self.n_clusters, bool)
        is_list = isinstance(clusters, Iterable) and not isinstance(clusters, str)
        named = [check_count("clusters", one, 0) for one in (clusters if is_list else [clusters])]
        if unknown := set(named).difference(self.numbers.tolist()):
            raise ValueError(
                f"this result has no cluster {min(unknown)}; cluster_labels lists those that it has"
            )
        return np.isin(self.numbers, named)

    @cached_property
    def suggestion(self) -> Suggestion:
        found = suggest(self)
        if self.dataset.fixed is None:
            return found
        most = steps_apart(self)
        return found._replace(steps=[steps for steps in found.steps if steps <= most] or [0])

    @property
    def suggested_steps(self) -> list[int]:
        """The levels that stand out, as numbers of merges, best first."""
        return self.suggestion.steps

    def after(self, steps: int) -> Self:
        """The level that so many merges lead to."""
        if steps == 0:
            return self
        groups, rest = self.tree.after(steps)
        labels = groups[self.labels]
        return type(self)(self.family, labels, self.family.icl(labels), rest, self.history, False)

    def cut(self, n_clusters: Any = None, log_alpha: float | None = None) -> Self:
        """See `Clustering.cut`."""
        if n_clusters is not None and log_alpha is not None:
            raise ValueError("cut takes n_clusters or log_alpha, not both")
        if n_clusters is not None:
            return self._cut_to(n_clusters)
        if log_alpha is None:
            return self.after(self.suggested_steps[0])
        if not isinstance(log_alpha, Real) or math.isnan(log_alpha) or log_alpha > 0:
            raise ValueError(
                f"log_alpha must be zero or negative (minus a dendrogram height), not {log_alpha!r}"
            )
        return self.after(self.tree.steps_at(float(log_alpha)))

    def _cut_to(self, n_clusters: Any) -> Self:
        n_sides = len(self.tree.side_counts)
        if n_sides == 2 and np.ndim(n_clusters) > 0:
            return self._cut_sides(*check_pair("n_clusters", n_clusters))
        count = check_count("n_clusters", n_clusters, n_sides)
        if count > self.n_clusters:
            raise InputError(
                f"a cut can only merge this result's {self.n_clusters} clusters; "
                f"for {count}, fit again with ",
                Option("n_clusters"),
            )
        return self.after(self.n_clusters - count)

    def _cut_sides(self, rows: int, columns: int) -> Self:
        (n_rows, n_columns), gaps = self.tree.side_counts, self.tree.gaps
        if rows > n_rows or columns > n_columns:
            raise InputError(
                f"a cut can only merge this result's {n_rows} row and "
                f"{n_columns} column clusters; for more, fit again with ",
                Option("n_clusters"),
            )
        of_rows = gaps < n_rows
        row_gaps = gaps[of_rows][: n_rows - rows]
        closed = np.append(row_gaps, gaps[~of_rows][: n_columns - columns])
        if of_rows[: closed.size].sum() == row_gaps.size:
            return self.after(closed.size)
        # A pair of counts that the shared α-path never passes starts a path of its own.
        found = self.family.nest(self.tree.grouping(closed)[self.labels])
        return self.of(self.family, found._replace(history=self.history), False)

    # Tables by node.

    def columns(self, name: str, levels: bool, confidence: bool = False) -> dict[str, Any]:
        """The columns that `Clustering.annotate` describes."""
        columns = {name: self.node_numbers}
        if self.dataset.fixed is not None:
            columns[f"{name}_label"] = label_column(self)[self.labels]
        for steps in self._listed_steps() if levels else ():
            groups = self.tree.grouping(self.tree.gaps[:steps])
            columns[f"{name}_{self.n_clusters - steps}"] = groups[self.labels]
        if confidence:
            columns[f"{name}_confidence"] = self.membership(own_only=True)
        return columns

    def _listed_steps(self) -> list[int]:
        """All dominant levels, or of too many: the suggested, the lasting and one a halving."""
        steps = self.tree.dominant_steps
        if steps.size <= self.family.report.most_levels:
            return steps.tolist()
        halvings = np.unique(np.ceil(np.log2(self.n_clusters - steps)), return_index=True)[1]
        # Among them is the level that `subdivide` started from, whose end is twice as high.
        heights = -self.tree.log_alphas[steps]
        lasting = steps[:-1][(heights[1:] >= 2 * heights[:-1]) & (heights[:-1] > 0)]
        return sorted({*steps[halvings].tolist(), *lasting.tolist(), *self.suggested_steps})

    def membership(self, own_only: bool) -> np.ndarray:
        self.require_edges("a node's confidence or membership probability")
        labels = self.table_partition.labels
        shares = self.family.membership(labels, own_only)
        if (fixed := self.dataset.fixed) is not None:
            known = np.flatnonzero(fixed.codes >= 0)
            shares[known] = 1 if own_only else labels[known, None] == np.arange(self.n_clusters)
        return shares

    def predict(self, pairs: Iterable[Any]) -> np.ndarray:
        """The posterior mean of each pair's entry, as [layer, pair]."""
        data = self.dataset
        if not self.edges:
            raise ValueError(
                f"a {self.model.title} has no edges to predict; see result.parameters instead"
            )
        sources, targets = read_pairs(pairs, data)
        if data.sides is not None and (alike := data.sides[sources] == data.sides[targets]).any():
            one, other = (data.nodes[ends[alike.argmax()]] for ends in (sources, targets))
            raise ValueError(
                f"{one!r} and {other!r} are on the same side, so cannot be linked; "
                "pair one of result.row_nodes with one of result.column_nodes"
            )
        return self.family.predict(self.partition, sources, targets)

    def save(self, path: str | PathLike[str]) -> None:
        from greednet.io.saving.results import SavedResult, write_result

        model = self.model
        saved = SavedResult(
            dataset=self.dataset,
            model=model.name,
            priors={prior.name: getattr(model, prior.name) for prior in fields(MODELS[model.name])},
            notes=self.family.notes,
            labels=self.labels,
            icl=self.icl,
            tree=self.tree,
            history=self.history,
            is_optimum=self.is_optimum,
            numbering=self.numbering,
        )
        write_result(saved, path)


def search(
    data: Any, dataset: Dataset, model: Model | None, request: Request, runtime: Runtime
) -> Solution:
    """A whole search of `dataset`, which was read from the user's `data`."""
    canonical = CanonicalOrder(data, dataset)
    family = bind(canonical.dataset, model)
    found = family.search(request._replace(init=canonical.inward(request.init)), runtime)
    return in_users_order(Solution.of(family, found, request.is_free), canonical, dataset)


def in_users_order(found: Solution, canonical: CanonicalOrder, dataset: Dataset) -> Solution:
    """A solution for `canonical.dataset` as one for `dataset`."""
    if canonical.dataset is dataset:
        return found
    family = bind(dataset, found.model)
    family.notes[:] = found.family.notes
    return replace(found, family=family, labels=canonical.outward(found.labels))
