"""The features that tell each cluster from the rest."""

from collections.abc import Hashable
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array, hstack

from greednet.core.dataset import Features
from greednet.core.partition import Partition


def top_features(features: Features, partition: Partition, count: int) -> list[list[Hashable]]:
    """For each cluster, the `count` features of the highest mean, in standard deviations over all.

    A word or a category is judged by whether a node has it. A dense number can also be telling by
    being low, and is then listed as "low age".
    """
    present, sizes = features.sparse.sign(), partition.sizes
    overall = present.mean(axis=0)
    deviations = np.sqrt(np.maximum(abs(present).mean(axis=0) - overall**2, 1e-12))
    scores = csr_array(partition.sum_rows(present), dtype=float)
    means = scores.data / np.repeat(sizes, np.diff(scores.indptr))
    scores.data = np.maximum(means - overall[scores.indices], 0) / deviations[scores.indices]
    scores = hstack([scores, csr_array(_dense_scores(features.dense, partition))], format="csr")
    scores.eliminate_zeros()
    names, listed = features.names, []
    for start, end in pairwise(scores.indptr.tolist()):
        columns, own = scores.indices[start:end], scores.data[start:end].round(6)
        best = [at for at in np.lexsort((columns, -own, -abs(own)))[:count].tolist() if own[at]]
        listed.append(
            [names[columns[at]] if own[at] > 0 else f"low {names[columns[at]]}" for at in best]
        )
    return listed


def _dense_scores(numbers: np.ndarray, partition: Partition) -> np.ndarray:
    """As clusters by columns. A gap counts as the mean."""
    scores = np.zeros((partition.sizes.size, numbers.shape[1]))
    for at, column in enumerate(numbers.T):
        is_known = ~np.isnan(column)
        values = column[is_known].astype(float)
        if values.size and values.min() < values.max():
            values /= np.abs(values).max()
            standard = (values - values.mean()) / values.std()
            scores[:, at] = np.bincount(partition.labels[is_known], standard, len(scores))
    return scores / partition.sizes[:, None]
