"""Co-cluster French deputies and ballots. Usage: python cocluster_parliament.py [FOLDER]

Needs the `datasets` and `pandas` extras, and downloads the data once.
"""

import sys
from pathlib import Path

import greednet as gn

folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
folder.mkdir(parents=True, exist_ok=True)

result = gn.fit(gn.datasets.load_french_parliament(), seed=0)
print(result)

# Thirteen clusters a side, with the parliamentary group that is commonest in each of deputies.
coarse = result.cut(n_clusters=(13, 13))
table = coarse.describe(by="group").head(coarse.n_row_clusters)
print(table[["size", "main_group", "group_share"]].round(2))

ax = coarse.plot_adjacency(by="group", dendrogram=True)
ax.figure.savefig(folder / "parliament.png", dpi=200)
print(f"Wrote parliament.png in {folder.resolve()}")
