"""The three networks that are published with the R package greed, and downloaded on first use."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from greednet.core.checks import require
from greednet.datasets._fetch import DataHome, fetch

if TYPE_CHECKING:
    import networkx as nx
    from scipy.sparse import csr_array

SHA256 = {
    "Jazz.rda": "641fe913b694c7d77603383dbf903da97bd47e81df459111366604478a644bf7",
    "Jazz_full.rda": "e2b5c12797ed1293446277021ed86abcfcaa95a7e6eb6e910d52cb9f8bd1458e",
    "Xvlegislature.rda": "d8a257bc6bc79da3273cc44243bdba27dc623d1a4cd0020655060e07bac03d80",
}

_Side = dict[str, dict[str, Any]]  # node name -> attributes, in the order of the matrix


def load_jazz(*, data_home: DataHome = None) -> nx.Graph:
    """Early jazz bands, linked when they shared a musician (Gleiser and Danon, 2003).

    Nodes are the numbers 0 to 197: the source has neither names nor known groups.

    The file is read from the folder `data_home`, else from the one that the environment variable
    GREEDNET_DATA names, else from the user's cache, and is downloaded if it is not there.
    Reading it needs the `datasets` extra.

    >>> print(load_jazz())  # doctest: +SKIP
    Graph named 'jazz' with 198 nodes and 2742 edges
    """
    import networkx as nx

    matrix = _matrix(_read("Jazz", data_home))
    graph = nx.empty_graph(matrix.shape[0])
    graph.name = "jazz"
    graph.add_edges_from(np.transpose(matrix.nonzero()).tolist())
    return graph


def load_jazz_bands(*, data_home: DataHome = None) -> nx.Graph:
    """690 jazz musicians (`bipartite` 0) and the 539 bands they played in (`bipartite` 1).

    Nodes are names, and a band has its "years" where they are known. Collected by Côme et al.
    from the Red Hot Jazz Archive, and trimmed as in their paper: musicians of three bands or
    more, then bands with three of those or more. `data_home` is as for `load_jazz`.

    >>> print(load_jazz_bands())  # doctest: +SKIP
    Graph named 'jazz_bands' with 1229 nodes and 4387 edges
    """
    stored = _read("Jazz_full", data_home)
    matrix = _matrix(stored["X"])
    musician_names, band_names = stored["X"].Dimnames
    rows = np.flatnonzero(matrix.sum(axis=1) >= 3)
    columns = np.flatnonzero(matrix[rows].sum(axis=0) >= 3)
    musicians: _Side = {_tidy(name): {} for name in musician_names[rows]}
    bands = {
        _tidy(band["Band"]): _years(band["Years"])
        for band in _records(stored["col_meta"], "Band", band_names[columns])
    }
    return _two_sided_graph("jazz_bands", matrix[rows][:, columns], musicians, bands)


def load_french_parliament(*, data_home: DataHome = None) -> nx.Graph:
    """593 French deputies (`bipartite` 0) and the 1,839 ballots (`bipartite` 1) they voted for.

    A deputy is named in full and has "group" (the parliamentary group, abbreviated),
    "group_name", "uid" and, where known, "party". A ballot is named by its official identifier
    and has "number", "date", "kind", "title" and, where known, "requested_by". Collected by
    Côme et al. from the Assemblée nationale's open data. `data_home` is as for `load_jazz`.

    >>> G = load_french_parliament()  # doctest: +SKIP
    >>> G.nodes["M. Alain David"]["group"]  # doctest: +SKIP
    'SOC'
    """
    stored = _read("Xvlegislature", data_home)
    deputy_ids, ballot_ids = stored["X"].Dimnames
    deputies = {
        _tidy(deputy["name"]): _texts(
            group=deputy["groupe_abr"],
            group_name=deputy["groupe"],
            party=deputy["partie"],
            uid=deputy["uid"],
        )
        for deputy in _records(stored["row_meta"], "uid", deputy_ids)
    }
    ballots = {
        _tidy(ballot["suid"]): {"number": int(ballot["numero"])}
        | _texts(
            date=ballot["date"],
            kind=ballot["type"],
            title=ballot["titre"],
            requested_by=ballot["demandeur"],
        )
        for ballot in _records(stored["col_meta"], "suid", ballot_ids)
    }
    return _two_sided_graph("french_parliament", _matrix(stored["X"]), deputies, ballots)


def _read(name: str, data_home: DataHome) -> Any:
    """The R object `name`, from the file of the same name."""
    rdata = require("rdata", "datasets", "Reading this data set")
    path = fetch(f"{name}.rda", SHA256[f"{name}.rda"], data_home)
    # rdata warns about every R class that it has no constructor for.
    constructors = dict(rdata.conversion.DEFAULT_CLASS_MAP)
    constructors["tbl_df"] = constructors["data.frame"]
    constructors["dgCMatrix"] = lambda slots, _: slots
    return rdata.read_rda(path, constructor_dict=constructors)[name]


def _matrix(slots: Any) -> csr_array:
    from scipy.sparse import csc_array

    return csc_array((slots.x, slots.i, slots.p), shape=tuple(slots.Dim)).tocsr()


def _records(table: Any, key: str, wanted: np.ndarray) -> list[dict[str, Any]]:
    """Rows of `table` by key, because the table of ballots is not in the order of the matrix."""
    by_key = {record[key]: record for record in table.to_dict("records")}
    return [by_key[name] for name in wanted]


def _tidy(text: str) -> str:
    """One line with single spaces. U+0092 is a Windows apostrophe that was read as Latin-1."""
    return " ".join(text.replace("\x92", "'").replace("\n", "; ").split())


def _texts(**values: Any) -> dict[str, Any]:
    """Missing values are left out, as graph file formats cannot hold them."""
    return {key: _tidy(value) for key, value in values.items() if isinstance(value, str)}


def _years(text: str) -> dict[str, Any]:
    """The source repeats the years of a band that the archive lists several times."""
    spans = dict.fromkeys(span.strip() for span in text.split(","))
    known = [span for span in spans if span not in ("", "?", "NA")]
    return {"years": ", ".join(known)} if known else {}


def _two_sided_graph(name: str, matrix: csr_array, rows: _Side, columns: _Side) -> nx.Graph:
    import networkx as nx

    graph = nx.Graph(name=name)
    graph.add_nodes_from(rows.items(), bipartite=0)
    graph.add_nodes_from(columns.items(), bipartite=1)
    row_names, column_names = list(rows), list(columns)
    cells = np.transpose(matrix.nonzero()).tolist()
    graph.add_edges_from((row_names[i], column_names[j]) for i, j in cells)
    return graph
