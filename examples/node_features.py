"""Find the topics of papers from their words, where their citations are not enough.

The papers are made up, so their topics are known. The last ten cite nothing and are never cited.
"""

import networkx as nx
import numpy as np
import pandas as pd

import greednet as gn

VOCABULARY = {
    "biology": ["cell", "gene", "protein", "species"],
    "physics": ["quark", "field", "photon", "spin"],
    "economics": ["price", "market", "labour", "trade"],
}
rng = np.random.default_rng(0)
G = nx.planted_partition_graph(3, 200, 0.02, 0.007, seed=0)
G.add_nodes_from(range(600, 610))
topics = np.append(np.repeat(list(VOCABULARY), 200), rng.choice(list(VOCABULARY), 10))

# Each word turns up in half of the papers of its topic, and in one in twenty of the others.
words = pd.DataFrame(
    {
        word: rng.random(len(G)) < np.where(topics == topic, 0.5, 0.05)
        for topic, own in VOCABULARY.items()
        for word in own
    },
    index=list(G),
)

alone = gn.detect(G, seed=0)
result = gn.detect(G, features=words, seed=0)
print(result)
print(result.describe(top=4)[["size", "top_features"]].to_string())
print(f"NMI with the topics: {gn.nmi(topics, alone.labels):.2f} from the citations alone,")
print(f"and {gn.nmi(topics, result.labels):.2f} with the words.")
