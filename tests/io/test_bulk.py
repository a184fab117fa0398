"""pyarrow's reading of a large file is the plain reader's, or gives way to it."""

import io

import pytest

from greednet.io.formats.delimited import bulk, edge_list
from greednet.io.reading import read_network

pytest.importorskip("pyarrow")

NUMBERS = "".join(f"{n},{n * 7 % 50 + 2},{n % 4}\n" for n in range(2, 260))
NAMES = "from,to,weight\n" + "".join(f"p{n},p{n * 7 % 50},{n % 4}.5\n" for n in range(260))
TAKEN = {
    "numbers": NUMBERS,
    "spaces": "# a comment\n" + NUMBERS.replace(",", " "),
    "tabs": NUMBERS.replace(",", "\t").replace("\n", "\r\n"),
    "names": "\ufeff" + NAMES,
    "mark and no header": "\ufeff" + NUMBERS,
    "padded": NUMBERS + "007,7,007\n",
    "signed": NUMBERS + "-0,+7,-3\n",
    "hexadecimal": NUMBERS + "0x10,16,0x1\n",
    "huge": NUMBERS + "1,99999999999999999999,9007199254740993\n",
    "whole floats": NUMBERS + "7.0,8,1e3\n",
    "untidy names": NAMES + ' p1 ,"Doe, Jane",\nZoë,Zoe\u0308,nan\n#tag,p1,NA\n',
    "times": NUMBERS.replace("\n", ",2020-01-01 10:00\n"),
    "decimal commas": NAMES.replace(",", ";").replace(".", ",") + "a;b;1.234\n",
}
LEFT = {
    "comment": NAMES + "# one, more, thing\n",
    "second header": NAMES + NAMES,
    "blank row": NAMES + ",,\n",
    "line in a cell": NAMES + 'a,"b\nc",1\n',
    "space before quote": NAMES + 'a, "b",1\n',
    "run of spaces": NUMBERS.replace(",", " ") + "1  2 3\n",
    "missing end": NAMES + "a,,1\n",
    "open quote": NAMES + 'a,b,"1\n',
    "old line ends": NAMES.replace("\n", "\r"),
}


def outcome(text, **options):
    try:
        network = read_network(io.BytesIO(text.encode()), **options)
    except ValueError as error:
        return str(error)
    columns = {name: repr(values.tolist()) for name, values in network.columns.items()}
    return network.nodes, network.sources.tolist(), network.targets.tolist(), columns, network.notes


@pytest.mark.parametrize("options", [{}, {"bipartite": True, "weight": 3}])
@pytest.mark.parametrize("name", TAKEN | LEFT)
def test_both_readers_agree(name, options, monkeypatch):
    text, results = (TAKEN | LEFT)[name], []
    expected = outcome(text, **options)

    def recorded(*arguments):
        results.append(bulk.read_whole(*arguments))
        return results[-1]

    monkeypatch.setattr(bulk, "MIN_BYTES", 0)
    monkeypatch.setattr(edge_list, "read_whole", recorded)
    assert outcome(text, **options) == expected
    assert (results[0] is not None) == (name in TAKEN)
