"""The criterion of edges and feature links together."""

from dataclasses import replace

from scipy.sparse import csr_array

from greednet.core.dataset import Dataset, Layer
from greednet.planted.criterion import PlantedCriterion
from greednet.planted.model import Planted


def joint_criterion(
    dataset: Dataset, model: Planted, edges: csr_array, links: csr_array
) -> PlantedCriterion:
    """The planted criterion of the sum of the effective counts `edges` and `links`."""
    counts = edges + links
    # One heavy link is one observation. So the sum is scaled to vary no more than the edges do.
    counts *= min(_mean_size(edges) / _mean_size(counts), 1.0)
    joint = replace(dataset, layers=(Layer(counts),), features=None)
    return PlantedCriterion(joint, replace(model, raw_weights=True))


def _mean_size(counts: csr_array) -> float:
    """The size of the entry that a unit of weight belongs to, on average."""
    values = counts.data.astype(float, copy=False)
    return float((values**2).sum() / values.sum()) if values.size else 1.0
