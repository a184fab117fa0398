"""Cluster 700 blood cells, beside scanpy's Leiden. Needs scanpy and igraph.

The data is scanpy's bundled sample of 10x Genomics' 68k PBMCs (Zheng and others, 2017), with its
neighbour graph. `bulk_labels` are that study's cell types.
"""

import numpy as np
import scanpy as sc
from sklearn.metrics import adjusted_mutual_info_score

import greednet as gn

SEEDS = range(5)
adata = sc.datasets.pbmc68k_reduced()


def leiden(resolution: float, seed: int) -> None:
    sc.tl.leiden(
        adata, resolution, key_added="found", random_state=seed, flavor="igraph", n_iterations=2
    )


methods = {
    "gn.detect(adata)": lambda seed: gn.detect(adata, seed=seed).annotate(adata, "found"),
    "gn.fit(adata)": lambda seed: gn.fit(adata, seed=seed).annotate(adata, "found"),
    "gn.fit(adata).cut()": lambda seed: gn.fit(adata, seed=seed).cut().annotate(adata, "found"),
    "Leiden, resolution 1": lambda seed: leiden(1, seed),
    "Leiden, resolution 0.5": lambda seed: leiden(0.5, seed),
}
for name, cluster in methods.items():
    counts, scores = [], []
    for seed in SEEDS:
        cluster(seed)
        counts.append(len(adata.obs["found"].cat.categories))
        scores.append(adjusted_mutual_info_score(adata.obs["bulk_labels"], adata.obs["found"]))
    print(f"{name:<24} {min(counts)} to {max(counts)} clusters, mean AMI {np.mean(scores):.2f}")
