"""List the characters of Les Misérables who belong to more than one circle."""

import networkx as nx

import greednet as gn

result = gn.detect(nx.les_miserables_graph(), weight=None, seed=0)
cover = result.overlapping()
print(cover)
# Each circle goes by its best-connected member.
circles = result.describe(top=1)["members"].str[0]
for name in cover.overlaps:
    shares = (f"{share:.0%} with {circles[group]}" for group, share in cover.shares[name].items())
    print(f"{name}: {', '.join(shares)}")
