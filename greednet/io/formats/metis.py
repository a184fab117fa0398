"""METIS graphs: "nodes edges [code]", then a line of neighbours for each node in turn."""

from collections.abc import Iterable
from typing import TextIO

from greednet.core.options import ReadOptions
from greednet.data.network import Network
from greednet.io.formats.lines import Preview, node_number, number, parse_lines, uncommented
from greednet.io.formats.records import Edge, from_records


def is_metis(preview: Preview) -> bool:
    """Whether the text is exactly what its first line declares."""
    rows = [line.split() for line in uncommented(preview.lines, "%")]
    if preview.extension == "metis":
        return True
    if not rows or not _is_header(rows[0]) or len(rows) > int(rows[0][0]) + 1:
        return False
    if preview.extension != "graph" and len(set(map(len, rows))) == 1:
        return False
    try:
        _parse(preview.all_lines())
    except ValueError:
        return False
    return True


def read_metis(text: TextIO, options: ReadOptions, notes: list[str]) -> Network:
    size, edges = _parse(text)
    notes.append("A METIS file.")
    network = from_records({node: {} for node in range(1, size + 1)}, edges, notes)
    network.directed = False
    return network


def _is_header(words: list[str]) -> bool:
    return 2 <= len(words) <= 4 and all(word.isdecimal() and len(word) < 18 for word in words)


def _parse(text: Iterable[str]) -> tuple[int, list[Edge]]:
    header: list[int] = []
    arcs: list[Edge] = []
    node = 0

    def add(line: str) -> None:
        nonlocal node
        words = line.split()[1:]
        if words and words[0].startswith("%"):
            return
        if not header:
            if words and not _is_header(words):
                raise ValueError("the first line gives the numbers of nodes and of edges")
            header.extend(map(int, words))
            return
        node += 1
        # The code's digits say whether nodes have sizes, nodes weights, and edges weights.
        code, n_weights = (*header[2:3], 0)[0], (*header[3:], 1)[0]
        words = words[code // 100 + code // 10 % 10 * n_weights :]
        for at in range(0, len(words), 2 if code % 10 else 1):
            record = {"weight": number(words[at + 1])} if code % 10 else {}
            arcs.append((node, node_number(words[at], header[0]), record))

    # A blank line is a node without edges, so each line is made to count.
    parse_lines((f"> {line}" for line in text), "METIS", add)
    edges = [arc for arc in arcs if arc[0] <= arc[1]]
    pairs = {arc[:2] for arc in arcs}
    if not header or node + 1 < header[0] or len(edges) != header[1]:
        raise ValueError("it is not valid METIS: it lacks the nodes or edges that it declares")
    if any(pair[::-1] not in pairs for pair in pairs):
        raise ValueError("it is not valid METIS: some edges are listed at one end only")
    return header[0], edges
