"""Damaged arrays and files give a result or a one-line error, and never kill Python.

The cases run in a child process, which names each one before it tries it.
"""

import io
import json
import random
import re
import subprocess
import sys
import warnings

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from scipy.io import mmwrite

from greednet.data import to_dataset
from greednet.io.reading import read_dataset

EXTREMES = [-1, 0, 1, 2, 7, 40, 10**8, 2**31 - 1, 2**31, 2**32 + 1, -(2**31), 2**63 - 1]
WORDS = [*map(str, EXTREMES), "0.5", "1e999", "nan", "[]", "{}", "null", "true", "", "9" * 400]
WORDS += 'x"[]{}*#%:=é²,\n'
ARRAYS = {
    "csr": ("data", "indices", "indptr"),
    "csc": ("data", "indices", "indptr"),
    "bsr": ("data", "indices", "indptr"),
    "coo": ("data", "coords"),
    "dia": ("data", "offsets"),
    "lil": ("data", "rows"),
}


def damaged_array(array, rng):
    how = rng.randrange(6)
    if how == 0:
        return array[: rng.randrange(len(array) + 1)]
    if how == 1:
        return np.concatenate([array, array])
    if array.dtype == object:
        array[rng.randrange(len(array))] = rng.choices(EXTREMES, k=rng.randrange(4))
        return array
    if how == 2:
        return array + rng.choice([-1, 1])
    if how == 3:
        return array[::-1].astype(rng.choice(["i1", "u8", ">i4", "f4", "?"]))
    array = array.astype(np.int64)
    if array.size:
        array.flat[rng.randrange(array.size)] = rng.choice(EXTREMES)
    return array


def array_case(rng):
    width = rng.choice([4, 6])
    dense = np.array(rng.choices([0, 1, rng.choice([1, 3])], k=4 * width)).reshape(4, width)
    format = rng.choice(list(ARRAYS))
    matrix = rng.choice([sp.csr_array, sp.csr_matrix])(dense).asformat(format)
    name = rng.choice(ARRAYS[format])
    if name == "coords":
        matrix.coords = (damaged_array(matrix.row, rng), matrix.col)[:: rng.choice([1, -1])]
    else:
        setattr(matrix, name, damaged_array(getattr(matrix, name), rng))
    model = rng.choice(["auto", "planted", "mom", "dclbm"])

    def attempt():
        dataset = to_dataset(matrix, model)
        for layer in (*dataset.layers, *filter(None, [dataset.table])):
            sp.csr_array(layer.counts, copy=True).check_format(full_check=True)

    return (format, name, getattr(matrix, name)), attempt


def whole_files():
    graph = nx.path_graph(4)
    graph.add_edge(0, 2, weight=2)
    graph.nodes[1].update(kind="a", size=1.5)
    files = {
        "gml": "\n".join(nx.generate_gml(graph)),
        "graphml": "\n".join(nx.generate_graphml(graph)),
        "gexf": "\n".join(nx.generate_gexf(graph)),
        "json": json.dumps(nx.node_link_data(graph, edges="edges")),
        "adjacency.json": json.dumps(nx.adjacency_data(graph)),
        "cyjs": json.dumps(nx.cytoscape_data(graph)),
        "sigma.json": '{"options": {"type": "mixed"}, "nodes": [{"key": "a", "attributes": {}}], '
        '"edges": [{"source": "a", "target": "a", "attributes": {"weight": 1}}]}',
        "net": '*Vertices 3 1\n1 "a" 0.1\n*Arcs :1\n1 2 3 [1-2]\n*Matrix\n1 0\n*Partition p\n1 2 3',
        "infomap.net": "*Vertices 3\n*Multilayer\n1 1 1 2 3\n*Intra\n1 2 3\n*Bipartite 2\n1 3",
        "sif": "a pp b c\nb pd c\nd\n",
        "dl": "dl n=2 nm=2 labels embedded\nformat=lh diagonal=absent\ndata:\na b\na\nb 1\na\nb 2",
        "list.dl": "dl nr=2 nc=3 nm=2 format=el2\nrow labels:\na b\ndata:\n1 3 2\n!\n2 1\n",
        "adjlist": "1 2 3 4\n2 3\n3\n4 1\n",
        "lgl": "# a\nb 2\nc\n# b\nc\n",
        "tgf": "1 a\n2 b\n#\n1 2 x\n",
        "dimacs": "c toy\np sp 3 2\nn 1 s\na 1 2 4\na 2 3 1\n",
        "metis": "3 2 11 1\n1 2 5\n1 1 5 3 2\n1 2 2\n",
        "bare.mtx": "3 3 2\n2 1\n3 2\n",
        "csv": "source,target,weight\na,b,1\nb,c,2\nc,a,3\n",
        "matrix.csv": ",a,b\na,0,1\nb,2,0\n",
    }
    full = np.array([[0, 1, 2], [1, 0, 3], [2, 3, 0]])
    skew = np.triu(full) - np.tril(full)
    for number, array in enumerate([full, full[:2] / 2, skew]):
        for layout in (np.asarray, sp.coo_array):
            stream = io.BytesIO()
            mmwrite(stream, layout(array))
            files[f"{number}{layout.__name__}.mtx"] = stream.getvalue().decode()
    return list(files.items())


def file_case(rng, files):
    name, text = rng.choice(files)
    pieces = re.findall(r"[\w.]+|\W", text)
    for _ in range(rng.choice([1, 1, 2, 4])):
        start = rng.randrange(len(pieces) + 1)
        stop = start + rng.choice([0, 1, 1, 1, 1, 5, 10**6])
        copied = pieces[rng.randrange(len(pieces) + 1) :][: rng.randrange(12)]
        pieces[start:stop] = rng.choice([[rng.choice(WORDS)], [rng.choice(WORDS)], copied])
    stream = io.BytesIO("".join(pieces).encode())
    stream.name = f"damaged.{name}"
    options = rng.choice([{}, {}, {"weight": "weight"}, {"bipartite": True}, {"directed": True}])
    return (name, options, stream.getvalue()), lambda: read_dataset(stream, **options)


def run_cases(kind, seeds):
    files = whole_files()
    for seed in seeds:
        rng = random.Random(seed)
        case, attempt = array_case(rng) if kind == "arrays" else file_case(rng, files)
        print(f"seed {seed}: {case!r}".replace("\n", " "), flush=True)
        try:
            with warnings.catch_warnings(action="error"):
                attempt()
            print("read")
        except ValueError as error:
            assert "\n" not in str(error)
            print("refused")


@pytest.mark.parametrize(("kind", "count"), [("arrays", 1500), ("files", 2000)])
def test_the_outcome_is_a_result_or_one_line(kind, count):
    done = subprocess.run(
        [sys.executable, __file__, kind, str(count)], capture_output=True, text=True, timeout=300
    )
    lines = done.stdout.splitlines()
    assert done.returncode == 0, f"{lines[-1:]}\n{done.stderr}"
    assert min(lines.count("read"), lines.count("refused")) > count / 20


if __name__ == "__main__":
    run_cases(sys.argv[1], range(int(sys.argv[2])))
