"""Cluster an igraph graph, beside Leiden. Usage: python annotate_igraph.py [FOLDER]"""

import sys
from pathlib import Path

import igraph

import greednet as gn

folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
folder.mkdir(parents=True, exist_ok=True)

g = igraph.Graph.from_networkx(gn.datasets.load_football(), vertex_attr_hashable="name")
result = gn.fit(g, seed=0)

rivals = {"greednet": result.to_igraph(g), "Leiden": g.community_leiden("modularity")}
for name, found in rivals.items():
    icl, nmi = gn.icl(g, found), gn.nmi(found.membership, g.vs["group"])
    print(f"{name}: {len(found)} clusters, ICL {icl:.1f}, NMI with the conferences {nmi:.2f}")

result.annotate(g)
g.write_graphml(str(folder / "football.graphml"))
print(f"Wrote football.graphml in {folder.resolve()}")
