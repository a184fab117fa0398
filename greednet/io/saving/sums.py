"""The sums that a sharded result saves in place of its edges. See docs/saved-results.md."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from greednet.core.dataset import AMOUNTS, Dataset
from greednet.core.edges import BlockSums, EdgeSums
from greednet.io.saving.archive import Fields, Section
from greednet.io.saving.data import dataset_fields, matrix_fields, read_matrix


def summed_fields(data: Dataset) -> Fields:
    """The sections "data" and "sums" of a `Dataset` that has `sums`."""
    sums = data.sums
    assert sums is not None
    blocks = tuple(
        {"groups": level.groups, "weights": matrix_fields(level.weights)} for level in sums.blocks
    )
    fields = {**vars(sums), "blocks": blocks}
    return {
        "data": dataset_fields(replace(data, sides=None)),
        "sums": fields | {"sides": data.sides},
    }


def with_saved_sums(result: Section, data: Dataset) -> Dataset:
    """`data`, which was saved without a layer, with the sums in its place."""
    result.check(data.weight_model == AMOUNTS and not data.layers, "sums", "do not suit the data")
    saved, n = result.section("sums"), data.n_nodes
    inside = _amounts(saved, "inside", None)
    count = inside.size
    leaves = saved.integers("leaves", n, 0, count - 1)
    saved.check(np.bincount(leaves, minlength=count).all(), "leaves", "leave a cluster empty")
    blocks = tuple(_read_blocks(level, count) for level in saved.sections("blocks"))
    saved.check(blocks and blocks[0].groups[-1] == count - 1, "blocks", "must start at the leaves")
    nnz, typical = saved.value("nnz", int), saved.value("typical_weight", float)
    saved.check(nnz >= 0, "nnz", "must not be negative")
    saved.check(typical > 0, "typical_weight", "must be positive")
    totals, degrees = _amounts(saved, "totals", n), _amounts(saved, "degrees", n)
    joins = _amounts(saved, "joins", count - 1)
    sums = EdgeSums(nnz, typical, totals, leaves, blocks, degrees, inside, joins)
    result.check(sums.is_cut(result.integers("labels", n, 0, n)), "labels", "do not suit the sums")
    sides = None if saved.is_null("sides") else saved.integers("sides", n, 0, 1, np.uint8)
    return replace(data, sums=sums, sides=sides)


def _amounts(saved: Section, key: str, length: int | None) -> np.ndarray:
    values = saved.reals(key, length)
    saved.check((values >= 0).all(), key, "must not be negative")
    return values


def _read_blocks(saved: Section, n_leaves: int) -> BlockSums:
    groups = saved.integers("groups", n_leaves, 0, n_leaves - 1)
    rises = groups[0] == 0 and np.isin(np.diff(groups), (0, 1)).all()
    saved.check(rises, "groups", "must count up from 0")
    count = int(groups[-1]) + 1
    return BlockSums(groups, read_matrix(saved.section("weights"), count, count, are_amounts=True))
