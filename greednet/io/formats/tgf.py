"""The Trivial Graph Format: lines of "id label", a line "#", then lines of "id id label"."""

from typing import TextIO

from greednet.core.errors import excerpt
from greednet.core.options import ReadOptions
from greednet.data.network import Network
from greednet.data.tables.names import typed_names
from greednet.io.formats.lines import Preview, parse_lines, typed
from greednet.io.formats.records import Edge, Record, from_records, name_by_labels


def is_tgf(preview: Preview) -> bool:
    if preview.extension == "tgf":
        return True
    if preview.lines.count("#") != 1:
        return False
    middle = preview.lines.index("#")
    ids = {line.split()[0] for line in preview.lines[:middle] if line[0] != "#"}
    edges = [line.split()[:2] for line in preview.lines[middle + 1 :]]
    return len(ids) == middle > 0 < len(edges) and all(len(e) == 2 and ids >= {*e} for e in edges)


def read_tgf(text: TextIO, options: ReadOptions, notes: list[str]) -> Network:
    nodes: dict[str, Record] = {}
    edges: list[Edge] = []
    in_edges = False

    def add(line: str) -> None:
        nonlocal in_edges
        words = line.strip().split(maxsplit=1 + in_edges)
        if words[0] == "#":
            in_edges = True
        elif in_edges:
            edges.append((words[0], words[1], {"label": typed(words[2])} if words[2:] else {}))
        elif words[0] in nodes:
            raise ValueError(
                f'two nodes have the id {excerpt(words[0])}, or the line "#" is missing'
            )
        else:
            nodes[words[0]] = {"label": words[1]} if words[1:] else {}

    parse_lines(text, "TGF", add)
    if not in_edges:
        raise ValueError('it is not valid TGF: no line "#" parts the nodes from the edges; add it')
    notes.append("A TGF file.")
    network = from_records(nodes, edges, notes)
    network.nodes = typed_names(network.nodes)
    name_by_labels(network)
    return network
