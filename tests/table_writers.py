"""Graphs written out as pandas, polars, networkx, igraph, numpy and R write tables."""

import csv
import io
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd

NAMINGS = {
    "from 0": lambda node: node,
    "from 1": lambda node: node + 1,
    "scattered": lambda node: 1000 + 37 * node,
    "words": lambda node: "".join("bdfgklmnpr"[int(digit)] + "a" for digit in f"{node:02}"),
}


def edge_frame(graph, naming, weights=None, shuffled=False):
    rng = np.random.default_rng(0)
    rows = [tuple(map(NAMINGS[naming], edge)) for edge in graph.edges]
    if shuffled:
        rows = [rows[at][:: rng.choice([1, -1])] for at in rng.permutation(len(rows))]
    frame = pd.DataFrame(rows)
    if weights is not None:
        counts = rng.geometric(0.4, len(rows))
        frame[2] = counts if weights == "counts" else rng.random(len(rows)).round(4) + 0.001
    return frame


def pairs_of(frame, first=0, second=1):
    ends = zip(frame.iloc[:, first], frame.iloc[:, second], strict=True)
    return sorted(tuple(sorted(map(str, edge))) for edge in ends)


def as_in_r(frame, sep=",", row_names=True, col_names=True):
    """write.csv, or with a space for `sep`, write.table. Unnamed columns are V1, V2..."""
    names = [f"V{name + 1}" if isinstance(name, int) else name for name in frame.columns]
    labels = frame.index + 1 if isinstance(frame.index, pd.RangeIndex) else frame.index
    text = io.StringIO()
    writer = csv.writer(text, delimiter=sep, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    if col_names:
        writer.writerow([""] * (row_names and sep == ",") + names)
    for label, row in zip(labels, frame.itertuples(index=False), strict=True):
        writer.writerow([str(label)] * row_names + list(row))
    return text.getvalue()


def edge_texts(frame):
    """Each way in which a frame of edges gets written, by name."""
    import polars as pl

    headings = {
        "unnamed": list(frame.columns),
        "u v": ["u", "v", "w"],
        "from to": ["from", "to", "n"],
        "twins": ["gene1", "gene2", "combined"],
    }
    for heading, names in headings.items():
        named = frame.set_axis(names[: frame.shape[1]], axis=1)
        for index in (True, False):
            yield f"pandas {heading} {index=}", named.to_csv(index=index)
            yield f"write.csv {heading} {index=}", as_in_r(named, row_names=index)
            yield f"write.table {heading} {index=}", as_in_r(named, " ", index)
    for index in (True, False):
        yield f"pandas no header {index=}", frame.to_csv(index=index, header=False)
        yield f"write.table no header {index=}", as_in_r(frame, " ", index, col_names=False)
    yield "pandas twice", pd.read_csv(io.StringIO(frame.to_csv())).to_csv(index=False)
    yield "pandas filtered", frame.set_axis(frame.index * 3 + 1).to_csv(sep="\t")
    polars = pl.DataFrame({f"column_{name}": frame[name].tolist() for name in frame})
    yield "polars", polars.write_csv()
    yield "polars indexed", polars.with_row_index().write_csv()
    graph = nx.from_pandas_edgelist(frame.rename(columns={2: "weight"}), 0, 1, 2 in frame or None)
    for delimiter, data in product(" ,\t", (True, False, ["weight"])):
        yield (
            f"networkx {delimiter!r} {data}",
            "\n".join(nx.generate_edgelist(graph, delimiter, data)),
        )


def matrix_texts(frame):
    """Each way in which a square frame gets written, and whether the nodes keep their names."""
    import polars as pl

    for index, header in product((True, False), repeat=2):
        yield (
            f"pandas {index=} {header=}",
            frame.to_csv(index=index, header=header),
            index or header,
        )
    bare, spelled = pd.DataFrame(frame.to_numpy()), frame.rename(columns=str)
    for sep, index in product(", ", (True, False)):
        yield f"R {sep!r} {index=}", as_in_r(spelled.set_axis(list(frame.index)), sep, index), True
        yield f"R unnamed {sep!r} {index=}", as_in_r(bare, sep, index), False
    yield "named index", frame.rename_axis("node").to_csv(), True
    yield "polars", pl.DataFrame(frame.to_numpy()).write_csv(), False
    text = io.StringIO()
    np.savetxt(text, frame.to_numpy())
    yield "savetxt", text.getvalue(), False


def record_frames(frame):
    """Edges among other columns, as public data has them: name, frame, and where the ends are."""
    rng, size = np.random.default_rng(1), len(frame)
    i, j = frame[0], frame[1]
    nodes = list(dict.fromkeys([*i, *j]))
    group = dict(zip(nodes, (f"{at * 5 // len(nodes)}B" for at in range(len(nodes))), strict=True))
    other = {
        "t": 31220 + 20 * (np.arange(size) // 3),
        "unix": np.sort(rng.integers(1_600_000_000, 1_700_000_000, size)),
        "date": pd.date_range("2020-01-01", periods=size, freq="37min").astype(str),
        "layer": np.sort(rng.integers(1, 4, size)),
        "count": rng.geometric(0.3, size),
        "big": rng.integers(1, 100, size),
        "real": rng.random(size).round(3),
        "serial": 900 + np.arange(size),
        "relation": rng.choice(["knows", "likes", "owes"], size),
        "ci": i.map(group),
        "cj": j.map(group),
        "i": i,
        "j": j,
    }
    layouts = {
        "i j count": "src dst n",
        "i j big": "hunter prey meals",
        "i j t": "caller callee when",
        "i j count unix": "rater rated rating time",
        "i j ci cj": "id1 id2 class1 class2",
        "i j layer real": "a b layer strength",
        "i j big big": "team1 team2 goals1 goals2",
        "t i j": "t i j",
        "t i j ci cj": "time id1 id2 class1 class2",
        "ci cj i j": "room1 room2 id1 id2",
        "unix i j": "sent sender receiver",
        "unix i j real": "stamp caller callee length",
        "date i j": "day winner loser",
        "layer i j count": "layerID nodeA nodeB weight",
        "serial big i j": "trip_id bikeid from_station_id to_station_id",
        "serial date date i j": "ride starttime stoptime start_station end_station",
        "real i j": "strength left right",
        "i relation j": "subject predicate object",
    }
    for layout, header in layouts.items():
        kinds = layout.split()
        cells = {n: np.asarray(other[kind]) for n, kind in zip(header.split(), kinds, strict=True)}
        yield layout, pd.DataFrame(cells), (kinds.index("i"), kinds.index("j"))
