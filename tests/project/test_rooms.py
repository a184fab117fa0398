"""Rules between the package's rooms that import-linter cannot hold."""

import ast
from pathlib import Path

import greednet

PACKAGE = Path(greednet.__file__).parent
FAMILIES = ("planted", "blocks")
TREES = {
    path.relative_to(PACKAGE): ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")
}


def nodes(*kinds):
    """Each node of these kinds, with its room and its place."""
    for path, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, kinds):
                yield path.parts[0], f"{path}:{node.lineno}", node


def is_private(name):
    of_named_tuples = name in ("_replace", "_asdict", "_fields")
    return name.startswith("_") and not name.endswith("_") and not of_named_tuples


def is_own(node):
    return isinstance(node.value, ast.Name) and node.value.id in ("self", "cls")


def test_no_room_reads_a_private_attribute_of_another():
    owners = {}
    for room, _, node in nodes(ast.ClassDef):
        for member in ast.walk(node):
            if isinstance(member, ast.Attribute) and is_own(member):
                owners.setdefault(member.attr, set()).add(room)
        for member in node.body:
            name = getattr(member, "name", None) or getattr(getattr(member, "target", 0), "id", "")
            owners.setdefault(name, set()).add(room)
    assert owners["_solution"] == {"result"}
    # The readers use this attribute of a networkx view.
    owners.setdefault("_graph", set()).add("data")
    reaches = [
        f"{place} {node.attr}"
        for room, place, node in nodes(ast.Attribute)
        if is_private(node.attr) and room not in owners.get(node.attr, {room})
    ]
    assert not reaches


def test_no_room_imports_a_private_name_of_another():
    imports = [
        f"{place} {alias.name}"
        for room, place, node in nodes(ast.ImportFrom)
        for alias in node.names
        if is_private(alias.name)
        and node.module.startswith("greednet.")
        and node.module.split(".")[1] != room
    ]
    assert not imports


def test_nothing_outside_the_families_asks_which_it_has():
    classes = {node.name for room, _, node in nodes(ast.ClassDef) if room in FAMILIES}
    classes = {name for name in classes if name.endswith(("Family", "Criterion", "Target"))}
    assert {"PlantedFamily", "BlockFamily"} <= classes

    def names_a_family(node):
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") != "isinstance":
            return False
        return any(
            getattr(part, "id", None) in {*classes, "Planted"}
            or (isinstance(part, ast.Constant) and part.value == "planted")
            for part in ast.walk(node)
        )

    # The estimator has to choose between the two doors, `detect` and `fit`.
    asks = [
        place
        for room, place, node in nodes(ast.Call, ast.Compare)
        if room not in (*FAMILIES, "sklearn.py") and names_a_family(node)
    ]
    assert not asks
