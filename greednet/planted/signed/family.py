"""The signed model, as a `Family`.

The kernels are imported by the methods that run them, so that a saved result opens without numba.
"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, NoReturn

import numpy as np
from scipy.sparse import csr_array

from greednet.core.dataset import Dataset, Layer
from greednet.core.edges import Edges, MatrixEdges
from greednet.core.errors import InputError, Message, Option
from greednet.core.family import Change, Outcome, Report, Request, Runtime, single_outcome
from greednet.core.model import Model
from greednet.core.partition import Partition
from greednet.planted.counts import pooled
from greednet.planted.criterion import DEGREE
from greednet.planted.family import PlantedFamily, with_checked_count
from greednet.planted.model import Planted
from greednet.planted.signed.criterion import NEGATIVE, by_sign, signed_graph

_SIGNED = Option("signed", True)


class SignedFamily:
    """See `Family` for what each member does. `edges` are the positive ones."""

    report: ClassVar[Report] = PlantedFamily.report._replace(
        advice=Message(
            "Edges of both signs fall much as the degrees alone would have them, so any groups are "
            "too faint to tell from chance. ",
            Option("n_clusters"),
            " forces a split.",
        )
    )

    def __init__(self, dataset: Dataset, model: Model | None) -> None:
        assert isinstance(model, Planted)
        if dataset.negative is None:
            dataset = pooled(dataset)
            positive, negative = by_sign(dataset.layers[0].counts)
            dataset = replace(dataset, layers=(Layer(positive),), negative=negative)
        self.model: Model = model
        self.dataset, self._planted = dataset, model
        self._graph, note = signed_graph(self._weights, dataset.sides, model)
        self.notes = [*dataset.notes, *([note] if note and not dataset.counts_edges else [])]

    @property
    def _weights(self) -> csr_array:
        return self.dataset.layers[0].counts - self.dataset.negative

    @staticmethod
    def check(request: Request) -> None:
        PlantedFamily.check(request)
        if request.max_size is not None:
            way_out = "; leave it out, and subdivide the communities that are too large"
            raise InputError(Option("max_size"), " does not work with ", _SIGNED, way_out)
        if request.n_clusters is not None and request.min_size > 1:
            both = Option("n_clusters"), " or ", Option("min_size")
            raise InputError("with ", _SIGNED, ", give either ", *both, ", not both")

    def search(self, request: Request, runtime: Runtime) -> Outcome:
        from greednet.planted.signed.search import SignedSearch

        request, sides = with_checked_count(request, self.dataset), self.dataset.sides
        with closing(runtime.progress):
            search = SignedSearch(self._weights, self._graph, sides, self._planted, runtime)
            return self.nest(search.best(request))._replace(notes=search.notes)

    def nest(self, labels: np.ndarray) -> Outcome:
        from greednet.planted.signed.hierarchy import nest

        positions, tree = nest(self._graph.quotient(labels))
        return single_outcome(positions[labels], self.icl(labels), tree)

    def subdivide(self, parent: Outcome, chosen: np.ndarray, runtime: Runtime) -> Outcome:
        from greednet.planted.division import grafted, members_of
        from greednet.planted.signed.hierarchy import intercepts
        from greednet.planted.signed.optimiser import among

        labels, inner, weights = np.zeros(parent.labels.size, np.int64), {}, self._weights
        for leaf, nodes in members_of(parent.labels, chosen):
            if (found := self._divided(among(weights, nodes), nodes, runtime)).tree.n_leaves > 1:
                labels[nodes], inner[leaf] = found.labels, found.tree
        if not inner:
            return parent
        labels, tree = grafted(parent, labels, inner)
        tree = replace(tree, intercepts=intercepts(self._graph.quotient(labels), tree))
        return parent._replace(labels=labels, icl=self.icl(labels), tree=tree)

    def _divided(self, weights: csr_array, nodes: np.ndarray, runtime: Runtime) -> Outcome:
        """The search of one community. Common enemies may be all that joins its components."""
        sides = None if self.dataset.sides is None else self.dataset.sides[nodes]
        part = Dataset(range(nodes.size), (Layer(weights),), sides=sides)
        family = SignedFamily(part, self.model)
        labels, components = family.search(Request(), runtime).labels, family._graph.components
        # So only those components are divided that hold several communities.
        n_inside = np.bincount(components[np.unique(labels, return_index=True)[1]])
        is_whole = n_inside[components] == 1
        labels = np.where(is_whole, np.bincount(labels, ~is_whole).argmax(), labels)
        return family.nest(np.unique(labels, return_inverse=True)[1])

    def partition(self, labels: np.ndarray) -> Partition:
        return Partition(labels)

    def icl(self, labels: np.ndarray) -> float:
        return self._graph.value(labels)

    def parameters(self, partition: Partition) -> dict[str, Any]:
        names = "rates_inside", "rate_between", "negative_rate_inside", "negative_rate_between"
        rates = self._graph.totals.rates(self._graph.sums_of(partition.labels))
        proportions = partition.proportions(self.model.alpha)
        return {"proportions": proportions, **dict(zip(names, rates, strict=True))}

    def predict(self, partition: Partition, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        graph, data = self._graph, self.dataset
        inside, between, *hostile = graph.totals.rates(graph.sums_of(partition.labels))
        one, other = partition.labels[sources], partition.labels[targets]

        def chance(weights: Any, degrees: np.ndarray) -> np.ndarray:
            shares = degrees / (degrees.sum() or 1.0)
            return (
                shares[sources] * shares[targets] * weights.sum() * (1 + (data.sides is not None))
            )

        positive = chance(data.layers[0].counts, graph.sums[:, DEGREE])
        negative = chance(data.negative, graph.sums[:, NEGATIVE + DEGREE])
        positive *= np.where(one == other, inside[one], between)
        negative *= np.where(one == other, hostile[0], hostile[1])
        return ((positive - negative) * (sources != targets))[None]

    def membership(self, labels: np.ndarray, own_only: bool) -> np.ndarray:
        from greednet.planted.signed.hierarchy import membership

        return membership(self._graph, labels, own_only)

    def separation(self, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        from greednet.planted.signed.hierarchy import separation

        return separation(self._graph.quotient(labels))

    @cached_property
    def edges(self) -> Sequence[Edges]:
        (layer,) = self.dataset.layers
        return [MatrixEdges(self.dataset, layer, layer.counts)]

    def evidence_counts(self) -> csr_array:
        return by_sign(self._graph.links.real)[0]

    # What the signed model does not have.

    def sampler(self, labels: np.ndarray) -> NoReturn:
        _refuse("sample", "membership_probabilities() says how sure each node's community is")

    def typical_edges(self, partition: Partition) -> NoReturn:
        _refuse("overlapping", "leave out the negative edges")

    def refine(self, change: Change, request: Request, runtime: Runtime) -> NoReturn:
        _refuse_change()

    def settle(self, labels: np.ndarray, movable: np.ndarray, rng: np.random.Generator) -> NoReturn:
        _refuse_change()

    def group_new_nodes(self, nodes: np.ndarray) -> NoReturn:
        _refuse_change()


def _refuse(what: str, way_out: str) -> NoReturn:
    raise InputError(f"{what} does not work with negative edges (", _SIGNED, f"); {way_out}")


def _refuse_change() -> NoReturn:
    _refuse("following a change", "call detect on the new data, and compare the two results")
