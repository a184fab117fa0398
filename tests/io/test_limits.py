import gzip
import os
import subprocess
import sys
import zipfile

import pytest

ENTITIES = '<!DOCTYPE g [<!ENTITY e0 "ha">{}]>'.format(
    "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
)
FILES = {
    "size.mtx": (
        "%%MatrixMarket matrix coordinate real general\n999999999 999999999 1\n1 2 1\n",
        "declares",
    ),
    "entries.mtx": (
        "%%MatrixMarket matrix coordinate real general\n9 9 99999999999\n1 2 1\n",
        "declares",
    ),
    "dense.mtx": ("%%MatrixMarket matrix array real general\n900000 900000\n1\n", "declares"),
    "size.net": ("*Vertices 9999999999\n*Edges\n1 2\n", "declares"),
    "entities.graphml": (
        ENTITIES + '<graphml><graph><node id="&e12;"/></graph></graphml>',
        "entity",
    ),
    "entities.gexf": (ENTITIES + "<gexf><graph>&e12;</graph></gexf>", "entity"),
    "deep.json": ('{"edges": [], "nodes": ' + "[" * 10**5 + "]" * 10**5 + "}", "nest"),
    "deep.gml": ("graph [ " + "a [ " * 200 + "] " * 201, "nest"),
}
UNDER_A_CAP = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
from greednet.io import read
for path in sys.argv[1:]:
    try:
        print(read(path))
    except ValueError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a memory cap")
def test_oversized_files_are_refused_under_a_memory_cap(tmp_path):
    expected = {name: word for name, (_, word) in FILES.items()}
    for name, (text, _) in FILES.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b"1 2\n" * 2**20) * 500)
    (tmp_path / "line.gz").write_bytes(gzip.compress(b"12" * 2**20) * 20)
    with zipfile.ZipFile(tmp_path / "entities.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", ENTITIES + "<workbook>&e12;</workbook>")
    expected |= {"bomb.gz": "unpacks", "line.gz": "longer", "entities.xlsx": "entity"}
    done = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP, *(tmp_path / name for name in expected)],
        capture_output=True,
        text=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )
    assert done.returncode == 0, done.stderr
    for (name, word), message in zip(expected.items(), done.stdout.splitlines(), strict=True):
        assert word in message.partition(f"{name}: ")[2]
