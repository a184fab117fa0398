"""A node is the same node, whatever other names come and go."""

import networkx as nx
import pandas as pd
import pytest

import greednet as gn

RING = nx.to_pandas_edgelist(nx.ring_of_cliques(3, 6))
WITH_ANN = pd.concat([RING, pd.DataFrame({"source": ["ann"] * 3, "target": [0, 1, 2]})])


def written(tables, folder):
    for at, table in enumerate(tables):
        table.to_csv(folder / f"{at}.csv", index=False)
    return [folder / f"{at}.csv" for at in range(len(tables))]


@pytest.mark.parametrize("load", [str, gn.read, pd.read_csv])
def test_a_text_name_comes_and_goes(load, tmp_path):
    snapshots = list(map(load, written([RING, WITH_ANN, RING], tmp_path)))
    timeline = gn.track(snapshots, seed=0)
    assert not timeline.events and not timeline.doubtful
    assert [set(result.labels) for result in timeline] == [{0, 1, 2}] * 3


def test_a_file_keeps_the_earlier_spelling(tmp_path):
    numbers, text = written([RING, WITH_ANN], tmp_path)
    old = gn.detect(numbers, seed=0)
    assert old.update(text, seed=0).to_dict() == {**old.to_dict(), "ann": old.to_dict()[0]}
    old.update(text, seed=0).annotate(graph := gn.read(text))
    assert graph.nodes["7"]["community"] == old.to_dict()[7]
    assert gn.nmi(old.update(text, seed=0), gn.detect(text, seed=0)) == pytest.approx(1)
    old = gn.detect(text, seed=0)
    assert old.update(numbers, seed=0).to_dict().items() <= old.to_dict().items()


@pytest.mark.parametrize("as_files", [False, True])
def test_a_user_comes_whose_id_is_also_a_films(as_files, tmp_path):
    rows = [(u + 6 * g, 100 + f + 6 * g) for g in (0, 1) for u in range(6) for f in range(6)]
    more = [*rows, *((100, film) for film in range(106, 112))]
    tables = [pd.DataFrame(each, columns=["user", "film"]) for each in (rows, more, rows)]
    timeline = gn.track(written(tables, tmp_path) if as_files else tables, seed=0)
    assert not timeline.events and not timeline.doubtful
    assert timeline[2].to_dict().items() <= timeline[1].to_dict().items()
    assert timeline.to_frame().node.nunique() == 25
