"""The order of snapshots, and rows or snapshots that have nothing to give."""

from datetime import date

import networkx as nx
import pandas as pd
import pytest

import greednet as gn
from greednet.cli import main

APART = nx.ring_of_cliques(3, 10)
JOINED = nx.compose(APART, nx.complete_graph(20))


def table(later, earlier):
    """A merge, with the later rows first."""
    pairs = (JOINED, later), (APART, earlier)
    parts = [nx.to_pandas_edgelist(graph).assign(when=time) for graph, time in pairs]
    return pd.concat(parts, ignore_index=True)


def kinds(timeline):
    return [event.kind for event in timeline.events]


@pytest.mark.parametrize("form", ["frame", "csv", "parquet"])
@pytest.mark.parametrize(
    "times",
    [
        ("2024", "2023"),
        ("2024Q3", "2024Q1"),
        ("01.04.2024", "14.03.2024"),
        (pd.Timedelta("10D"), pd.Timedelta("9D")),
        (pd.Timestamp("2024-02-01", tz="Asia/Tokyo"), pd.Timestamp("2024-01-31", tz="Asia/Tokyo")),
    ],
    ids=lambda times: str(times[0]),
)
def test_a_merge_is_not_told_as_a_split(times, form, tmp_path):
    data = table(*times)
    if form != "frame":
        getattr(data, f"to_{form}")(data := tmp_path / "edges", index=False)
    timeline = gn.track(data, time="when", seed=0)
    assert kinds(timeline) == ["merge"] and timeline[str(times[1])] is timeline.results[0]


def test_parquet_keeps_its_zone_and_its_order(tmp_path):
    late = pd.Timestamp("2024-01-31 23:00", tz="America/New_York")
    table(late + pd.Timedelta("2h"), late).to_parquet(path := tmp_path / "edges.parquet")
    assert gn.track(path, time="when", every="month").times == [date(2024, 1, 1), date(2024, 2, 1)]
    stages = pd.CategoricalDtype(["pre", "post"], ordered=True)
    table("post", "pre").astype({"when": stages}).to_parquet(path)
    assert gn.track(path, time="when").times == ["pre", "post"]


def test_the_commands_advice_is_accepted(tmp_path, capsys):
    edges = table("03/04/2024", "04/03/2024")
    edges.loc[0, "when"] = "NA"
    edges.to_csv(path := tmp_path / "edges.csv", index=False)
    line = ["track", str(path), "--time", "when"]
    for flag in ("--dayfirst", "--skip-missing"):
        assert main(line) == 1 and flag in capsys.readouterr().err
        line.append(flag)
    assert main(line) == 0
    said = capsys.readouterr()
    assert "2024-04-03: merge" in said.out and "Skipped 1 row without a time" in said.err
    timeline = gn.track(path, time="when", dayfirst=False, skip_missing=True, seed=0)
    assert kinds(timeline) == ["split"]


def test_a_dict_is_put_in_order_of_time():
    with pytest.warns(UserWarning, match="put in order of time"):
        assert kinds(gn.track({"2024": JOINED, "2023": APART}, seed=0)) == ["merge"]
    assert gn.track({"before": APART, "after": JOINED}, seed=0).times == ["before", "after"]


@pytest.mark.parametrize("empty", [nx.Graph(), [], pd.DataFrame(columns=["source", "target"])])
def test_an_empty_snapshot_is_skipped(empty):
    with pytest.warns(UserWarning, match="Skipped 2 empty snapshots: '0', '2'"):
        timeline = gn.track([empty, APART, empty, JOINED], seed=0)
    assert timeline.times == [1, 3] and kinds(timeline) == ["merge"]


@pytest.mark.parametrize("model", ["planted", "auto"])
def test_groups_die_with_their_last_edge(model):
    timeline = gn.track([APART, nx.empty_graph(30), APART], model, seed=0)
    assert kinds(timeline).count("death") >= 3 and len(timeline) == 3


def test_the_command_skips_an_empty_file_and_doubts_the_shells_order(tmp_path, capsys):
    nx.write_edgelist(APART, tmp_path / "1.txt", data=False)
    nx.write_edgelist(JOINED, tmp_path / "2.txt", data=False)
    (tmp_path / "10.txt").write_text("source target\n")
    assert main(["track", *map(str, sorted(tmp_path.iterdir()))]) == 0
    said = capsys.readouterr()
    assert "2.txt: merge" in said.out and "order given" in said.err and "1 empty" in said.err


def test_snapshots_that_share_no_node_give_one_warning():
    graphs = [nx.convert_node_labels_to_integers(APART, 30 * at) for at in range(3)]
    with pytest.warns(UserWarning, match="nodes of 2 snapshots") as caught:
        gn.track(graphs, seed=0)
    assert len(caught) == 1
