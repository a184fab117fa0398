import io

import networkx as nx
import pandas as pd
import pytest

import greednet as gn
from greednet.cli import main
from greednet.data import to_dataset
from greednet.io.reading import read_dataset

EDGES = pd.DataFrame({"source": [2, 0, 1], "target": [0, 1, 2]})
PEOPLE = pd.DataFrame({"region": list("nsew"), "member": [3, 2, 1, 0], "age": [1, 1, 2, 2]})


def assert_joined(dataset):
    assert list(dataset.nodes) == [2, 0, 1, 3]
    assert [*dataset.metadata.values()] == [list("swen"), [1, 2, 2, 1]]
    assert dataset.layers[0].counts.sum(axis=0).tolist() == [2, 2, 2, 0]


@pytest.mark.parametrize(
    "table",
    [PEOPLE, PEOPLE.set_index("member"), PEOPLE.astype({"member": str}), PEOPLE.to_dict("list")],
)
def test_a_frame_is_joined_by_its_ids_and_not_by_position(table):
    assert_joined(to_dataset(EDGES, nodes=table))


@pytest.mark.parametrize(
    "text",
    [
        PEOPLE.to_csv(),
        PEOPLE.to_csv(index=False, sep=";"),
        PEOPLE.set_index("member").to_csv(header=False, sep=" "),
        "# id region age\n" + PEOPLE.set_index("member").to_csv(header=False, sep=" "),
    ],
)
def test_files_of_nodes(text, tmp_path):
    (tmp_path / "nodes").write_text(text)
    assert_joined(read_dataset(io.StringIO(EDGES.to_csv()), nodes=tmp_path / "nodes")[0])


def test_the_table_serves_attributes_and_says_what_it_lacks():
    dataset = to_dataset(EDGES, nodes=PEOPLE[1:3], attributes=["region"])
    assert dataset.attributes[0].codes.tolist() == [0, -1, 1]
    assert "It has no row for 1 node, such as '0'." in dataset.notes
    assert to_dataset(EDGES, nodes=range(5)).nodes == [2, 0, 1, 3, 4]
    by_position = to_dataset(EDGES, nodes=PEOPLE[["region"]][:3])
    assert (
        by_position.metadata["region"] == list("ens") and "default index" in by_position.notes[-1]
    )


def test_two_sided_data_gains_no_nodes_without_a_side():
    dataset = to_dataset(nx.complete_bipartite_graph(1, 2), nodes=PEOPLE)
    assert dataset.metadata["region"] == list("wes") and "Left out" in dataset.notes[1]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"id": list("abc")}, "no column of the node table"),
        ({"id": [0, 1, 2, 2], "age": [5, 6, 7, 8]}, "several rows for '2'"),
        ({"id": [0, 1, None]}, "row 3 of the node table has no 'id'"),
        ({"rank": [0, 1, 2], "seat": [2, 0, 1]}, "'rank' and 'seat' .* could each"),
        (7, "nodes must be a frame"),
    ],
)
def test_faults_are_named(table, message):
    with pytest.raises((ValueError, TypeError), match=message):
        to_dataset(EDGES, nodes=table)


def test_the_command_writes_the_table_onto_the_graph(tmp_path):
    edges, nodes, output = (str(tmp_path / name) for name in ("e.csv", "n.csv", "out.graphml"))
    EDGES.to_csv(edges)
    PEOPLE.to_csv(nodes)
    assert main(["fit", edges, "--nodes", nodes, "--attributes", "age", "-q", "-o", output]) == 0
    for graph in (gn.read(output), gn.read(edges, nodes=nodes)):
        assert dict(graph.nodes(data="region")) == {2: "s", 0: "w", 1: "e", 3: "n"}
