import json
import runpy
from datetime import date, datetime, timedelta
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

import greednet as gn
from greednet.analysis.change.periods import periods
from greednet.cli import main

KINDS = [(1, "split"), (2, "merge"), (3, "death"), (3, "birth")]


@pytest.fixture
def story(draw, groups):
    a, b, c, d, e = groups
    plans = [a + b, c, d], [a, b, c, d], [a, b, c + d], [a, e, c + d]
    return [draw(plan, seed) for seed, plan in enumerate(plans)]


@pytest.fixture
def table(story):
    frames = [
        nx.to_pandas_edgelist(graph, "from", "to").assign(when=pd.Timestamp(2024, 1 + at, 3))
        for at, graph in enumerate(story)
    ]
    table = pd.concat(frames).sample(frac=1, random_state=0).reset_index(drop=True)
    table["when"] += pd.to_timedelta(np.arange(len(table)) % 500, "h")
    return table[["when", "from", "to"]]


def kinds(timeline):
    return [(timeline.times.index(event.time), event.kind) for event in timeline.events]


@pytest.mark.parametrize("model", ["planted", "auto"])
def test_planted_events_are_found(model, story):
    timeline = gn.track(story, model, seed=0)
    assert kinds(timeline) == KINDS
    first, second, third, last = (result.to_dict() for result in timeline)
    split, merge, death, birth = timeline.events
    assert split.before == (first["a0"],) and set(split.after) == {second["a0"], second["b0"]}
    assert set(merge.groups) == {second["c0"], second["d0"]} and merge.after == (third["c0"],)
    assert (death.groups, birth.groups) == ((third["b0"],), (last["e0"],)) and last["e0"] == 4
    frame = timeline.to_frame()
    assert frame[frame.time == 3].set_index("node").community.to_dict() == last


@pytest.mark.parametrize("model", ["planted", "auto"])
def test_an_unchanged_model_gives_no_event(model, draw, groups):
    rng = np.random.default_rng(0)
    present = [[rng.permutation(group)[:32].tolist() for group in groups] for _ in range(6)]
    timeline = gn.track(
        [draw(plan, at, 0.35, 0.03) for at, plan in enumerate(present)], model, seed=0
    )
    assert timeline.events == [] and set(timeline[-1].labels) == set(range(5))


def test_stray_pairs_and_lone_nodes_make_no_event(draw, groups):
    graphs = [draw(groups[:2], seed) for seed in range(3)]
    for at, graph in enumerate(graphs):
        graph.add_edge((at, 0), (at, 1))
        graph.add_node((at, 2))
    assert gn.track(graphs, seed=0).events == []


@pytest.mark.parametrize("form", ["pandas", "polars", "csv", "parquet", "unix", "graph"])
def test_a_table_is_cut_into_months(form, table, tmp_path):
    data = pl.from_pandas(table) if form == "polars" else table
    if form == "graph":
        data = nx.from_pandas_edgelist(table, "from", "to", "when", nx.MultiGraph)
    if form == "unix":
        data = table.assign(when=table["when"].astype("int64") // 10**9)
    if form in ("csv", "parquet"):
        getattr(table, f"to_{form}")(data := tmp_path / f"edges.{form}", index=False)
    timeline = gn.track(data, time="when", every="month", seed=0)
    assert timeline.times == [date(2024, month, 1) for month in (1, 2, 3, 4)]
    assert kinds(timeline) == KINDS and len(timeline["2024-02-01"].nodes) == 160


def test_two_kinds_of_numbered_node_keep_their_names():
    rows = [
        (t, u + 6 * g, f + 6 * g)
        for t in (1, 2)
        for g in (0, 1)
        for u in range(6)
        for f in range(6)
    ]
    rows += [(3, user, film) for user in range(6) for film in range(6, 12)]
    timeline = gn.track(pd.DataFrame(rows, columns=["t", "user", "film"]), time="t", seed=0)
    assert len(timeline[1].nodes) == 24 and set(timeline[3].nodes) < set(timeline[1].nodes)
    with pytest.raises(KeyError, match="the times are"):
        timeline[0]


@pytest.mark.parametrize(
    ("times", "every", "starts", "indices"),
    [
        ([3, 1, 3], None, [1, 3], [1, 0, 1]),
        (["spring", "autumn", "spring"], None, ["spring", "autumn"], [0, 1, 0]),
        ([1, 3, 4, 6], 3, [1, 4], [0, 0, 1, 1]),
        ([2003, 2011, 2039], 10, [2000, 2010, 2030], [0, 1, 2]),
        ([0.05, 0.3], 0.1, [0.0, 0.3], [0, 1]),
        (["2024-01-07", "2024-01-08"], "W", [date(2024, 1, 1), date(2024, 1, 8)], [0, 1]),
        (["2024-01-07", "2024-01-13"], "7D", [date(2024, 1, 7)], [0, 0]),
        (["2024-01-07", "2024-01-13"], timedelta(7), [date(2024, 1, 7)], [0, 0]),
        (["2024-05", "2024-07"], "quarter", [date(2024, 4, 1), date(2024, 7, 1)], [0, 1]),
        (["2024-05-01T07:10+02:00"], "6 hours", [datetime(2024, 5, 1, 6)], [0]),
    ],
)
def test_periods(times, every, starts, indices):
    found = periods(np.array(times, object), every)
    assert (found[0], found[1].tolist()) == (starts, indices)


@pytest.mark.parametrize(
    ("times", "every", "message"),
    [
        ([1, None], 1, "no time"),
        (["03/04/2024"], "day", "dates such as"),
        (["2024-03-04"], 7, "give a unit"),
        (["2024-03-04"], "5m", "such as '6 hours'"),
        ([1, 2], "day", "as a number in their unit"),
        ([1, 2], 0, "positive"),
        (range(50), None, "gather them"),
    ],
)
def test_unclear_times_are_refused(times, every, message):
    with pytest.raises(ValueError, match=message):
        periods(np.array(times, object), every)


def test_mistakes_are_named(story, table):
    for data, options, message in [
        (story[0], {}, "list or dict"),
        ([], {}, "no snapshots"),
        (table, {}, "time="),
        (table, {"time": "when", "weight": "when"}, "holds the times"),
        (table, {"time": "date"}, "names no column"),
        ([story[0], nx.Graph()], {}, "snapshot 1"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            gn.track(data, **options)


def test_the_plot_has_a_bar_for_each_group_and_keeps_text_as_text(story):
    timeline = gn.track(dict(zip(["$a^$", "b", "c", "d"], story, strict=True)), seed=0)
    ax = timeline.plot()
    ax.figure.canvas.draw()
    sizes = [size for result in timeline for size in result.sizes.tolist()]
    assert sorted(round(bar.get_height()) for bar in ax.patches) == sorted(sizes)
    assert "other" in [text.get_text() for text in timeline.plot(max_groups=1).texts]


def test_the_command(table, story, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    table.to_csv("edges.csv", index=False)
    flags = "--time when --every month --seed 0 -o groups.csv --plot flows.png --json"
    assert main(["track", "edges.csv", *flags.split()]) == 0
    events = json.loads(capsys.readouterr().out)["events"]
    assert [event["kind"] for event in events] == [kind for _, kind in KINDS]
    assert events[0]["time"] == "2024-02-01" and (tmp_path / "flows.png").stat().st_size
    assert pd.read_csv("groups.csv").groupby("time").community.nunique().tolist() == [3, 4, 3, 3]
    for at in (0, 1):
        nx.write_gml(story[at], f"{at}.gml")
    assert main(["track", "0.gml", "1.gml", "--seed", "0"]) == 0
    assert "1.gml: split of" in capsys.readouterr().out
    assert main(["track", "edges.csv"]) == 2
    assert main(["track", "edges.csv", "--time", "when", "-o", "edges.csv"]) == 1
    assert len(pd.read_csv("edges.csv")) == len(table)


def test_groups_at_the_limit_of_detection_make_doubtful_events_only():
    chances = 0.008 + 0.492 * np.eye(30)
    graphs = [gn.datasets.make_sbm([15] * 30, chances, seed=seed)[0] for seed in range(4)]
    timeline = gn.track(graphs, "dcsbm", seed=0, effort="fast")
    assert timeline.doubtful and not timeline.events


@pytest.mark.parametrize("seed", range(5))
def test_sparse_snapshots_of_one_model_make_no_event(seed, draw):
    groups = np.arange(120).reshape(4, 30).tolist()
    graphs = [draw(groups, 5 * seed + at, 0.15, 0.02) for at in range(5)]
    assert gn.track(graphs, seed=0).events == []


def test_a_slow_split_is_an_event():
    nodes, halves = np.arange(160), np.arange(160) // 40
    luck, graphs = np.random.default_rng(0).random((160, 160)), []
    for across in np.linspace(0.3, 0.03, 19):
        chances = np.where(halves[:, None] == halves, 0.3, 0.02)
        chances[np.ix_(nodes[:40], nodes[40:80])] = across
        graphs.append(nx.from_numpy_array(np.triu(luck < chances, 1), edge_attr=None))
    assert [event.kind for event in gn.track(graphs, seed=0).events] == ["split"]


def test_the_example(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.argv", ["track_groups", str(tmp_path)])
    timeline = runpy.run_path(str(Path(__file__).parents[3] / "examples/track_groups.py"))[
        "timeline"
    ]
    assert kinds(timeline) == [(2, "split"), (3, "merge"), (3, "birth"), (4, "death")]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["teams.csv", "teams.png"]
