"""How sure are the communities of the college football teams, and which teams are in doubt?

Usage: python examples/certainty.py [FOLDER]
"""

import sys
from pathlib import Path

import networkx as nx

import greednet as gn

folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
folder.mkdir(parents=True, exist_ok=True)

G = gn.datasets.load_football()
posterior = gn.detect(G, seed=0).sample(2000, seed=0)
print(posterior)

print("\nThe least sure teams, with their two likeliest groups:")
for at in posterior.confidence.argsort()[:6]:
    shares = posterior.marginals[[at]].toarray()[0]
    likeliest = ", ".join(f"{group} ({shares[group]:.0%})" for group in shares.argsort()[:-3:-1])
    print(f"  {posterior.nodes[at]:<20} {likeliest}")
print(f"\nNavy is with Notre Dame in {posterior.together('Navy', 'NotreDame'):.0%} of the draws.")

posterior.plot().savefig(folder / "football_certainty.png", dpi=150)
posterior.annotate(G)
nx.write_graphml(G, folder / "football_certainty.graphml")
