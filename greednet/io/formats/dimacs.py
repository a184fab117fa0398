"""The DIMACS challenges' graphs: "p kind nodes edges", then "e" for edges or "a" for arcs."""

from collections import defaultdict
from typing import TextIO

from greednet.core.limits import check_declared_nodes
from greednet.core.options import ReadOptions
from greednet.data.network import Network
from greednet.io.formats.lines import node_number, number, parse_lines, typed, whole_number
from greednet.io.formats.records import Edge, Record, fill_weights, from_records

# What follows an arc's ends, by the kind of problem.
_ARC_VALUES = {"max": ("capacity",), "min": ("low", "capacity", "cost")}


def read_dimacs(text: TextIO, options: ReadOptions, notes: list[str]) -> Network:
    kind, size, n_declared, directed = "", 0, 0, False
    described: dict[int, Record] = defaultdict(dict)
    edges: list[Edge] = []

    def add(line: str) -> None:
        nonlocal kind, size, n_declared, directed
        words = line.split()
        letter = "e" if words[0].isdecimal() else words.pop(0).lower()  # PACE omits the "e".
        if letter == "p":
            kind, size, n_declared = words[0].lower(), *map(whole_number, (words[1], words[2]))
        elif letter in ("e", "a"):
            directed |= letter == "a"
            values = zip(_ARC_VALUES.get(kind, ("weight",)), map(number, words[2:]), strict=False)
            edges.append((node_number(words[0], size), node_number(words[1], size), dict(values)))
        elif letter in ("n", "v"):
            described[node_number(words[0], size)]["value"] = typed(" ".join(words[1:]))
        elif letter[0] not in "c%#" and letter not in ("d", "x"):
            raise ValueError("a line begins with c, p, n, e or a")

    parse_lines(text, "DIMACS", add)
    check_declared_nodes(size, 2 * len(edges))
    notes.append("A DIMACS file.")
    # Some count each edge from both ends, and list it once.
    if n_declared not in (len(edges), 2 * len(edges), len(edges) / 2):
        notes.append(f"It declares {n_declared:,} edges and lists {len(edges):,}.")
    if not directed:
        listed = {edge[:2] for edge in edges}
        once = [edge for edge in edges if edge[0] <= edge[1] or edge[1::-1] not in listed]
        if len(once) < len(edges):
            notes.append("Edges that are listed both ways are kept once.")
        edges = once
    if kind not in _ARC_VALUES:
        fill_weights(edges, options)
    network = from_records({node: described[node] for node in range(1, size + 1)}, edges, notes)
    network.directed = directed
    return network
