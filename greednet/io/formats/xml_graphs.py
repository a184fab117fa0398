"""What GraphML and GEXF share: networkx reads them, once rid of what it refuses or would lose."""

import io
import warnings
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from greednet.core.errors import excerpt
from greednet.core.limits import refuse_xml_entities
from greednet.data.network import Network
from greednet.data.tables.names import typed_names
from greednet.io.formats.records import from_records

# Put before attribute names while networkx reads them, as it gives some names a meaning.
SHIELD = "attribute:"


def fitting_type(declared: str, values: list[str], name: str, notes: list[str]) -> str:
    """The `declared` type of an attribute, or a wider one if some of its values need that."""
    fits: Callable[[str], bool]
    if declared == "boolean":
        wider, fits = "string", _is_boolean
    elif declared in ("float", "double"):
        wider, fits = "string", _parses_with(float)
    elif declared in ("int", "integer", "long"):
        wider, fits = "double", _parses_with(int)
    else:
        return declared
    misfit = next((value for value in values if value.strip() and not fits(value.strip())), None)
    if misfit is None:
        return declared
    wider = fitting_type(wider, values, name, [])
    notes.append(
        f"The attribute {excerpt(name.removeprefix(SHIELD))} is declared {declared} but holds "
        f"{excerpt(misfit)}, so it is read as {'text' if wider == 'string' else 'real numbers'}."
    )
    return wider


def _is_boolean(value: str) -> bool:
    return value.lower() in ("true", "false", "0", "1")


def _parses_with(kind: type) -> Callable[[str], bool]:
    def parses(value: str) -> bool:
        try:
            kind(value)
        except ValueError:
            return False
        return True

    return parses


def parse_graph(
    text: str, name: str, rename: Callable[[str], str | None]
) -> tuple[Element, Element]:
    """The root and its one graph, with every version's namespace renamed to the one expected."""
    content = text.lstrip()
    refuse_xml_entities(content)
    try:
        root = ElementTree.fromstring(content)
    except ElementTree.ParseError as error:
        line = error.position[0] + text.count("\n", 0, len(text) - len(content))
        raise ValueError(
            f"line {line} is not valid XML ({str(error).partition(':')[0]}); correct it, or get "
            "a fresh copy if the file is cut short"
        ) from error
    for element in root.iter():
        space, _, tag = element.tag.rpartition("}")
        element.tag = (rename(space) or space + "}") + tag
    graphs = root.findall(f"{rename('')}graph")
    if len(graphs) != 1:
        raise ValueError(f"it holds {len(graphs)} {name} graphs; keep exactly one graph a file")
    for element in graphs[0].iter():
        tag = element.tag.removeprefix(rename("") or "")
        for key in {"node": ("id",), "edge": ("source", "target")}.get(tag, ()):
            if key not in element.attrib:
                raise ValueError(f"the <{tag}> {excerpt(element.attrib)} has no {key}; add one")
    return root, graphs[0]


def read_tree(
    name: str, root: Element, edges: list[Element], reader: Callable[..., Any], notes: list[str]
) -> Network:
    """The network that networkx's `reader` finds in `root`, with `edges` in their order."""
    import networkx as nx

    # Numbered edges cannot overwrite one another, and can be put back in the file's order.
    ids = [edge.get("id") for edge in edges]
    for number, edge in enumerate(edges):
        edge.set("id", str(number))
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = reader(io.BytesIO(ElementTree.tostring(root)))
    except (
        nx.NetworkXError,
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        SyntaxError,
    ) as error:
        raise ValueError(f"it is not valid {name} ({error}); correct that value") from error
    except RuntimeError as error:
        raise ValueError(
            f"it is not valid {name}: it nests too deeply, or uses an attribute that it "
            "does not declare; correct it"
        ) from error
    notes.append(f"A {name} file.")
    node_default, edge_default = (
        graph.graph.pop(f"{kind}_default", {}) for kind in ("node", "edge")
    )
    if graph.is_multigraph():
        records = {int(key): record for *_, key, record in graph.edges(keys=True, data=True)}
    else:
        records = {int(record["id"]): record for *_, record in graph.edges(data=True)}
    # Ids that only number the edges, in the file or between each pair, say nothing.
    named = len(set(ids)) == len(ids) and ids != [str(number) for number in range(len(ids))]
    triples = []
    for number, (edge, edge_id) in enumerate(zip(edges, ids, strict=True)):
        records[number].pop("id", None)
        record = ({"id": edge_id} if named and edge_id else {}) | edge_default | records[number]
        record.pop(SHIELD + "networkx_key", None)
        triples.append((edge.get("source"), edge.get("target"), _unshielded(record)))
    nodes = {node: _unshielded(node_default | record) for node, record in graph.nodes(data=True)}
    network = from_records(nodes, triples, notes)
    network.nodes = typed_names(network.nodes)
    network.graph_record = _unshielded(graph.graph)
    return network


def _unshielded(record: dict[str, Any]) -> dict[str, Any]:
    ordered = sorted(record, key=lambda key: key.startswith(SHIELD))  # the file's own name wins
    return {key.removeprefix(SHIELD): record[key] for key in ordered}
