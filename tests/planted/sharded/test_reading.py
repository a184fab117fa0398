"""A sharded table is the network that the same table is in one process."""

from decimal import Decimal

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import greednet as gn
from greednet.planted.sharded import numbering
from greednet.planted.sharded.ranking import weight_of_rank
from greednet.planted.sharded.rows import Shard

FAST = {"effort": "fast"}


def swapped(table):
    return table.rename(columns={"source": "target", "target": "source"})


def weighted(table, draw):
    return table.assign(weight=draw(np.random.default_rng(1), len(table)))


TABLES = {
    "text": lambda t: t.map("né {}".format),
    "negative and huge": lambda t: (t - 20) * 2**57,
    "unsigned": lambda t: t.astype("uint64") + np.uint64(2**63),
    "two integer types": lambda t: t.astype({"source": "int16", "target": "uint64"}),
    "whole floats": lambda t: t.astype(float),
    "categories": lambda t: t.map("n{}".format).astype("category"),
    "other headings": lambda t: t.set_axis(["from", "to"], axis=1).assign(year=1999),
    "both directions": lambda t: pd.concat([t, swapped(t)]),
    "some both ways": lambda t: pd.concat([t, swapped(t[::3]), t[::5]]),
    "loops": lambda t: pd.concat([t, pd.DataFrame({"source": [3, 999], "target": [3, 999]})]),
    "equal weights": lambda t: t.assign(weight=2.5),
    "heavy weights": lambda t: weighted(t, lambda rng, n: rng.lognormal(0, 3, n)),
    "gaps": lambda t: weighted(t, lambda rng, n: rng.choice([0, np.nan, 2, 3], n)),
    "directed": lambda t: pd.concat([t, swapped(t)]).assign(Type="Directed", Weight=2),
    "arcs": lambda t: pd.concat([t, swapped(t[::3])]).assign(Type="Directed"),
    "undirected": lambda t: pd.concat([t, swapped(t)]).assign(Type="Undirected"),
    "mixed": lambda t: t.assign(Type=np.where(t.index < 150, "Undirected", "Directed"), weight=3),
    "replies": lambda t: pd.concat([t.assign(day=1), swapped(t).assign(day=2)]),
    "both ways on one day": lambda t: pd.concat([t, swapped(t)]).assign(day=t.index.to_series()),
    "decimals": lambda t: t.assign(weight=[Decimal(n % 7 + 1) / 4 for n in t.index]),
    "weights in text": lambda t: t.assign(weight=np.where(t.index % 9, "2.5", "NA")),
    "a nameless weight": lambda t: t.assign(w=t.index % 3 + 1).set_axis([0, 1, 2], axis=1),
    "a node called NA": lambda t: t.map("n{}".format).replace("n7", "NA"),
    "two kinds": lambda t: t.set_axis(["user", "movie"], axis=1),
}


def notes_of(result):
    """But for the guess at two kinds of node, which needs every row in one place."""
    return {note for note in repr(result).split("\n  Note:")[1:] if "may number" not in note}


def assert_same_network(result, local):
    assert result.nodes == local.nodes
    ours, theirs = result._solution.family.criterion, local._solution.family.criterion
    assert np.array_equal(ours.dataset.sides, theirs.dataset.sides)
    np.testing.assert_allclose(ours.degrees, theirs.degrees, rtol=1e-6)
    partition = local._solution.family.partition(result.labels)
    assert result.icl == pytest.approx(theirs.value(result.labels), rel=1e-6)
    blocks = partition.sum_blocks(theirs.dataset.layers[0].counts).toarray()
    np.testing.assert_allclose(result.block_counts, blocks - np.diag(blocks.diagonal()) / 2)


@pytest.mark.parametrize("kind", TABLES)
def test_the_network_is_that_of_the_local_table(detect, planted, kind):
    table = TABLES[kind](planted(3, 15)).reset_index(drop=True)
    result, local = detect(table, **FAST), gn.detect(table, seed=0, **FAST)
    assert_same_network(result, local)
    assert notes_of(result) == notes_of(local)


@pytest.mark.parametrize("gap", [None, "\\N"])
def test_missing_ends_are_skipped_on_request(detect, planted, gap):
    table = planted(3, 15).map("n{}".format)
    table.loc[[0, 70]] = [["alone", gap], [gap, "n1"]]
    with pytest.raises(ValueError, match="skip_missing=True"):
        detect(table)
    result, local = (each(table, skip_missing=True, **FAST) for each in (detect, gn.detect))
    assert_same_network(result, local)
    assert notes_of(result) == notes_of(local)


@pytest.mark.parametrize("options", [{"raw_weights": True}, {"weight": None}, {"weight": "w"}])
def test_options_for_weights(detect, planted, options):
    table = weighted(planted(3, 15), lambda rng, n: rng.integers(1, 4, n)).assign(
        w=lambda t: t.weight**2
    )
    assert_same_network(detect(table, **options, **FAST), gn.detect(table, **options, **FAST))


def test_many_names_are_shuffled_and_empty_partitions_do_no_harm(detect, planted, monkeypatch):
    monkeypatch.setattr(numbering, "_NAMES_AT_ONCE", 7)
    table = planted(3, 15).map("n{}".format)
    edges = dd.from_pandas(table, 9)
    result = detect(edges.map_partitions(lambda part: part[part.index >= 90]), **FAST)
    assert_same_network(result, gn.detect(table[90:].reset_index(drop=True), **FAST))


def test_an_end_in_the_index(detect, planted):
    table = planted(3, 15).assign(weight=2)
    assert_same_network(detect(table.set_index("source"), **FAST), gn.detect(table, **FAST))


def test_names_whose_hashes_collide_get_another_salt(monkeypatch):
    hashes = numbering._hashes
    monkeypatch.setattr(
        numbering, "_hashes", lambda names, salt: hashes(names, salt) * min(salt, 1)
    )
    names = pd.Series(["a", "b", "c"], dtype="string[pyarrow]")
    assert numbering.make_lookup(names, 5).find(names[::-1]).tolist() == [7, 6, 5]


def test_a_table_without_links_leaves_each_node_alone(detect):
    result = detect(pd.DataFrame({"source": [1, 2, 3, 4], "target": [1, 2, 3, 4]}))
    assert result.sizes.tolist() == [1] * 4
    assert "4 nodes, 0 edges" in repr(result)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda t: t[:0], {}, "no rows"),
        (lambda t: t.assign(source=t.source.where(t.index != 70)), {}, "missing end in 'source'"),
        (lambda t: t.assign(source=t.source / 2), {}, "must be integers or text"),
        (lambda t: t.astype({"source": str}), {}, "one type"),
        (lambda t: t.assign(weight=1 - 2 * (t.index == 70)), {}, "'weight' holds -1"),
        (lambda t: t.assign(weight="x"), {}, "not numbers"),
        (lambda t: t, {"weight": "w"}, "names no column"),
        (lambda t: t, {"source": "a", "target": "target"}, "names no column"),
        (lambda t: t, {"nodes": [1]}, "nodes= does not apply"),
        (lambda t: t, {"features": np.eye(45)}, "features= needs the whole graph"),
        (lambda t: t, {"n_clusters": 99}, "ask for fewer"),
    ],
)
def test_bad_input(detect, planted, change, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        detect(change(planted(3, 15)), **options)


def test_weights_by_rank(in_line):
    values = np.random.default_rng(0).lognormal(0, 20, 50)
    parts = [(values[:20], 20), (values[20:], 30), (values[:1], 9)]
    shards = [Shard(0, np.array([0, n]), np.zeros(n, np.int32), weights) for weights, n in parts]
    ranked = np.sort([*values, *[values[0]] * 9])
    for rank in (0, 17, 30, 58):
        assert weight_of_rank(in_line, shards, rank) == ranked[rank]
