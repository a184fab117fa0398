"""Rebuild the files under greednet/datasets/data from graph-tool's collection.

Run it with the Python that has Debian's python3-graph-tool:

    /usr/bin/python3 datasets/rebuild.py [FOLDER]
"""

import argparse
import html
import json
from pathlib import Path
from typing import Any

import graph_tool.collection
import graph_tool.topology

BUNDLED = Path(__file__).resolve().parents[1] / "greednet" / "datasets" / "data"

CONFERENCES = [
    "Atlantic Coast",
    "Big East",
    "Big Ten",
    "Big Twelve",
    "Conference USA",
    "Independents",
    "Mid-American",
    "Mountain West",
    "Pacific Ten",
    "Southeastern",
    "Sun Belt",
    "Western Athletic",
]

# Our name: the collection's name, and the meaning of its node property "value".
SOURCES: dict[str, tuple[str, dict[Any, str]]] = {
    "books": ("polbooks", {"l": "liberal", "n": "neutral", "c": "conservative"}),
    "football": ("football", dict(enumerate(CONFERENCES))),
    "blogs": ("polblogs", {0: "liberal", 1: "conservative"}),
}


def node_records(graph: Any, groups: dict[Any, str]) -> list[list[Any]]:
    """[name, group, positions of the neighbours] for the largest weak component."""
    in_component = graph_tool.topology.label_largest_component(graph, directed=False)
    kept = [int(node) for node in graph.vertices() if in_component[node]]
    position = {node: index for index, node in enumerate(kept)}
    records = []
    for node in kept:
        targets = {position[target] for target in graph.get_out_neighbors(node)}
        if not graph.is_directed():
            targets = {target for target in targets if target >= position[node]}
        name = html.unescape(graph.vp["label"][node]).strip()
        records.append([name, groups[graph.vp["value"][node]], sorted(targets)])
    if len({name for name, _, _ in records}) != len(records):
        raise ValueError("two nodes share a name, so loading the file would fuse them")
    return records


def main() -> None:
    parser = argparse.ArgumentParser(description="Rebuild the bundled data sets.")
    parser.add_argument("folder", nargs="?", type=Path, default=BUNDLED)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for name, (source, groups) in SOURCES.items():
        graph = graph_tool.collection.data[source]
        lines = [json.dumps(node, separators=(",", ":")) for node in node_records(graph, groups)]
        head = f'{{"directed":{json.dumps(graph.is_directed())},"nodes":[\n'
        (folder / f"{name}.json").write_text(head + ",\n".join(lines) + "\n]}\n", "utf-8")
        print(f"{name}: {len(lines)} nodes")


if __name__ == "__main__":
    main()
