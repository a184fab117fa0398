"""What `Clustering.sample` returns."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from greednet.data import write_attributes
from greednet.result import solution_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame
    from scipy.sparse import csr_array

    from greednet.analysis.sampling.consensus import Draws
    from greednet.result import Clustering

# A node below the first is called unsure, and a group below the second unstable.
SURE, STABLE = 0.9, 0.75
_LISTED = 5


@dataclass(frozen=True, eq=False, repr=False)
class Posterior:
    """Partitions drawn with probability proportional to exp(ICL), and what they agree on.

    Attributes
    ----------
    consensus
        A `Clustering` with each node in its likeliest group. Groups that match the sampled
        result's keep its numbers, so one that has gone leaves a gap (see `cluster_labels`).
    marginals
        Sparse, nodes by groups: each node's probability of each. A consensus group's column is
        its label, and those that only some draws have come after them. Rows sum to 1.
    stability
        For each of `consensus.cluster_labels`, the mean Jaccard index of its closest group in a
        draw: 1 if it is always there as it stands, and about 0.5 if always halved or doubled.
    icls
        Each draw's ICL.
    chains
        The chain that each draw came from.
    warning
        How the chains disagree, or None.
    """

    consensus: Clustering
    marginals: csr_array
    stability: np.ndarray
    icls: np.ndarray
    chains: np.ndarray
    warning: str | None
    _draws: Draws

    def __repr__(self) -> str:
        rows = posterior_rows(self) + ([("Warning", self.warning)] if self.warning else [])
        width = max(len(heading) for heading, _ in rows) + 1
        lines = [f"  {heading + ':':<{width}} {text}" for heading, text in rows]
        return "\n".join(["greednet Posterior", *lines])

    @property
    def nodes(self) -> list[Hashable]:
        """The nodes, in the order of the input."""
        return self.consensus.nodes

    @cached_property
    def confidence(self) -> np.ndarray:
        """Each node's probability of its consensus group, in node order."""
        labels = self.consensus.labels
        return self.marginals[np.arange(labels.size), labels]

    @property
    def n_clusters(self) -> np.ndarray:
        """The number of groups in each draw."""
        return np.diff(self._draws.offsets)

    @property
    def n_clusters_distribution(self) -> dict[int, float]:
        """The probability of each number of groups that was drawn, from the fewest."""
        counts, times = np.unique(self.n_clusters, return_counts=True)
        return dict(zip(counts.tolist(), (times / times.sum()).tolist(), strict=True))

    @cached_property
    def draws(self) -> np.ndarray:
        """Draws by nodes: each node's group, numbered as the columns of `marginals` are."""
        labels, offsets, names = self._draws
        aligned = np.empty(labels.shape, np.int32)
        for row, own, offset in zip(aligned, labels, offsets, strict=False):
            names[offset:].take(own, out=row)
        return aligned

    def together(self, u: Hashable, v: Hashable) -> float:
        """The probability that two nodes are in one group."""
        for node in (u, v):
            if not isinstance(node, Hashable) or node not in self._positions:
                raise ValueError(
                    f"together takes two nodes, and {node!r} is not one of result.nodes"
                )
        labels = self._draws.labels
        return float(np.mean(labels[:, self._positions[u]] == labels[:, self._positions[v]]))

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {node: at for at, node in enumerate(self.nodes)}

    def to_frame(self) -> DataFrame:
        """The consensus's table by node, with `community_confidence` and `community_stability`."""
        return self.consensus.to_frame().assign(**posterior_columns(self, "community"))

    def annotate(self, graph: Any, name: str = "community", partial: bool = False) -> None:
        """Write the consensus as `name`, with `<name>_confidence` and `<name>_stability`.

        `graph` and `partial` are as in `Clustering.annotate`.
        """
        if not isinstance(name, str):
            raise TypeError(f"name must be a string, the attribute to write, not {name!r}")
        write_attributes(graph, self.nodes, posterior_columns(self, name), partial)

    def plot(self) -> Figure:
        """Each node's probabilities, the number of groups by chain, and each group's stability."""
        from greednet.plot.certainty import plot_certainty

        return plot_certainty(self)


def posterior_columns(posterior: Posterior, name: str) -> dict[str, Any]:
    labels = posterior.consensus.labels
    places = solution_of(posterior.consensus).table_partition.labels
    return {
        name: labels,
        f"{name}_confidence": posterior.confidence,
        f"{name}_stability": posterior.stability[places],
    }


def posterior_rows(posterior: Posterior) -> list[tuple[str, str]]:
    """(heading, text) pairs, as plain text."""
    unsure, unstable = np.sum(posterior.confidence < SURE), np.sum(posterior.stability < STABLE)
    n_nodes, n_groups, n_chains = (
        len(posterior.nodes),
        posterior.stability.size,
        posterior.chains.item(-1) + 1,
    )
    return [
        ("Draws", f"{posterior.chains.size:,}, in {n_chains} chain" + "s" * (n_chains > 1)),
        ("Number of groups", f"{_likely_counts(posterior)}; {n_groups:,} in the consensus"),
        (
            "Confidence",
            f"{posterior.confidence.mean():.2f} on average; "
            f"below {SURE} for {unsure:,} of {n_nodes:,} nodes",
        ),
        (
            "Stability",
            f"{posterior.stability.min():.2f} to {posterior.stability.max():.2f}; "
            f"below {STABLE} for {unstable:,} of {n_groups:,} groups",
        ),
    ]


def _likely_counts(posterior: Posterior) -> str:
    likely = {k: p for k, p in posterior.n_clusters_distribution.items() if p >= 0.01}
    if 0 < len(likely) <= _LISTED:
        return ", ".join(f"{count:,} ({share:.0%})" for count, share in likely.items())
    low, high = np.quantile(posterior.n_clusters, [0.05, 0.95], method="nearest")
    return f"{low:,} to {high:,} in 90% of draws"
