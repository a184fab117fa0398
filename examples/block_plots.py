"""Block plots of the political blogs. Usage: python block_plots.py [FOLDER]"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt

import greednet as gn

folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
folder.mkdir(parents=True, exist_ok=True)
result = gn.fit(gn.datasets.load_blogs(), seed=0)

# The fitted clusters, with their hierarchy, the suggested cut and the blogs' known leanings.
ax = result.plot_blocks(dendrogram=True, outline=True, by="group")
ax.figure.savefig(folder / "blogs_blocks.png", dpi=200)

# Any plot of any level goes on Axes of your own.
coarse = result.cut(n_clusters=6)
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
coarse.plot_blocks(left, values="ratio", equal=True)
coarse.plot_dendrogram(right)
figure.savefig(folder / "blogs_six_clusters.png", dpi=200)

print(f"Wrote blogs_blocks.png and blogs_six_clusters.png in {folder.resolve()}")
