"""Binary formats that are recognised and not read, each with a way to convert it."""

import re
from collections.abc import Sequence

_UNPACK = "unpack it first"
_AS_CSV = "export its table of edges as CSV or Parquet"
_FROM_R = (
    "in R, write the graph with igraph::write_graph(g, 'graph.graphml', 'graphml'), or a table "
    "with write.csv"
)
_PICKLE = (
    "a Python pickle",
    "opening one can run any code, so if you trust it, load it in Python and pass the graph",
)
# How each format begins: its name, and the way out.
_SIGNATURES = {
    rb"MATLAB 7\.3": ("a MATLAB 7.3 file (HDF5)", "in MATLAB, save it again with '-v7'"),
    rb"\x89HDF\r\n": (
        "an HDF5 file",
        "load it with h5py, or with anndata.read_h5ad, and pass the matrix or the AnnData",
    ),
    rb"\x80[\x02-\x05]|(ccopy_reg|\(dp[01]|\(lp[01])\n": _PICKLE,
    rb"[XB]\n[\0\2\3]\0\0[\0\2\3]|A\n[23]\n\d{6}\n": ("an RDS file of R", _FROM_R),
    rb"RD[XAB][23]\n[XAB]\n": ("an RData file of R", _FROM_R),
    rb"\xe2\x9b\xbe gt": ("a gt file of graph-tool", "save it with g.save('graph.graphml')"),
    rb"\xd0\xcf\x11\xe0": ("an old or protected workbook", "save it as xlsx or CSV"),
    rb"SQLite format 3\0": ("an SQLite database", _AS_CSV),
    rb"(?s:.{8})DUCK(?s:.)\0": ("a DuckDB database", _AS_CSV),
    rb"<stata_dta>": ("a Stata file", _AS_CSV),
    rb"\$FL[23]@": ("an SPSS file", _AS_CSV),
    rb"Obj\x01": ("an Avro file", _AS_CSV),
    rb"ORC[\0-\x08\x11]|ORC\n[\0-\x08]": ("an ORC file", _AS_CSV),
    rb"FEA1\0": ("a Feather file of version 1", "write it again with a current pyarrow"),
    rb"\xff{4}": ("an Arrow stream", "write it as a Feather or Parquet file"),
    rb"%PDF-\d": ("a PDF document", "get the data file itself"),
    rb"\x28\xb5\x2f\xfd": ("compressed with Zstandard", f"{_UNPACK}, as with zstd -d"),
    rb"\x04\x22\x4d\x18": ("compressed with LZ4", f"{_UNPACK}, as with lz4 -d"),
    rb"7z\xbc\xaf": ("a 7z archive", _UNPACK),
    rb"Rar!\x1a": ("a RAR archive", _UNPACK),
}
# Formats that are zip archives, by a file that they hold.
_MEMBERS = {
    r"[^/]*/data\.pkl": (
        "a PyTorch file, which holds a pickle",
        "if you trust it, load it with torch.load and pass its edge_index",
    ),
    r"Project_(xml|bytes)": ("a Gephi project", "export the graph from Gephi as GEXF"),
    r"CytoscapeSession[^/]*/.*": ("a Cytoscape session", "export the network as GraphML"),
    r"META-INF/manifest\.xml": ("an OpenDocument file", "save it as xlsx or CSV"),
    r"xl/workbook\.bin": ("a binary workbook (xlsb)", "save it as xlsx or CSV"),
    r"word/document\.xml": ("a Word document", "save its table as CSV"),
}


def refuse_by_signature(head: bytes) -> None:
    for pattern, found in _SIGNATURES.items():
        if re.match(pattern, head):
            raise _refusal(*found)


def refuse_by_members(names: Sequence[str]) -> None:
    for pattern, found in _MEMBERS.items():
        if any(re.fullmatch(pattern, name) for name in names):
            raise _refusal(*found)


def _refusal(name: str, way_out: str) -> ValueError:
    return ValueError(f"it is {name}, which is not read; {way_out}")
