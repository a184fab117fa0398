"""Write communities on a networkx graph. Usage: python annotate_networkx.py [FOLDER]"""

import sys
from pathlib import Path

import networkx as nx

import greednet as gn

folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
folder.mkdir(parents=True, exist_ok=True)

G = gn.datasets.load_blogs()
result = gn.fit(G, seed=0)
print(result)

# The finest clusters, how sure each is, and the suggested coarser level.
result.annotate(G, confidence=True)
result.cut().annotate(G, name="camp")
print("dailykos.com:", G.nodes["dailykos.com"])

nx.write_gexf(G, folder / "blogs.gexf")
print(f"Wrote blogs.gexf in {folder.resolve()}")
