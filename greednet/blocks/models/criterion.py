"""The ICL of one data set under one model, as a sum of terms."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.special import gammaln

from greednet.blocks.models.blocks import BernoulliTerm, BlockTerm, PoissonTerm
from greednet.blocks.models.gaussian import NumericTerm, WeightTerm, has_long_tail, varies
from greednet.blocks.models.log_sums import log_rising
from greednet.blocks.models.multinomial import MultinomialTerm
from greednet.blocks.models.priors import (
    DCLBM,
    DCSBM,
    BernoulliModel,
    DirichletModel,
    PoissonModel,
)
from greednet.blocks.models.ranks import RankTerm, pair_totals
from greednet.core.dataset import Categorical, Dataset, Layer, Numeric
from greednet.core.errors import Message, Option
from greednet.core.model import Model
from greednet.core.partition import Partition

# Repeated values of a numeric attribute count as categories when it takes this few in all,
_FEW_VALUES = 7
# or when a value is this many times as common as the values beside it, and this common.
_SPIKE_RATIO, _SPIKE_SHARE = 5, 0.01


def log_prior(partition: Partition, alpha: float) -> float:
    """log p(Z | α, K), under a symmetric Dirichlet prior of the proportions."""
    total = 0.0
    for sizes in partition.side_sizes:
        total += log_rising(alpha, sizes).sum() - log_rising(alpha * sizes.size, sizes.sum())
    return float(total)


def log_prior_intercept(partition: Partition) -> float:
    """What is left of `log_prior` for small α, once (K − 1) log α is taken out."""
    parts = (gammaln(n).sum() - gammaln(n.sum()) - np.log(n.size) for n in partition.side_sizes)
    return float(sum(parts))


class Criterion:
    """The terms that the data calls for. `notes` say what was left out of them."""

    def __init__(self, dataset: Dataset, model: Model | None) -> None:
        self.dataset = dataset
        self.model = model or (DCSBM() if dataset.sides is None else DCLBM())
        self.notes = list(dataset.notes)
        self.blocks = [self._block_term(layer) for layer in dataset.layers]
        self.weights = list(map(self._weight_term, dataset.layers, self.blocks))
        self.feature_prior = self.model.beta if isinstance(self.model, DirichletModel) else 1.0
        self.multinomials: list[MultinomialTerm] = []
        self.numerics: list[NumericTerm] = []
        if table := dataset.table:
            term = MultinomialTerm(None, table.counts, table.columns, self.feature_prior)
            self.multinomials.append(term)
        for attribute in dataset.attributes:
            self._add_attribute(attribute)

    @property
    def terms(self) -> list[BlockTerm | WeightTerm | MultinomialTerm | NumericTerm]:
        return [*self.blocks, *filter(None, self.weights), *self.multinomials, *self.numerics]

    def partition(self, labels: np.ndarray) -> Partition:
        return Partition(labels, self.dataset.sides)

    def icl(self, partition: Partition) -> float:
        """log p(X, Z), with every constant."""
        likelihood = sum(term.value(partition) for term in self.terms)
        return likelihood + log_prior(partition, self.model.alpha)

    def parameters(self, partition: Partition) -> dict[str, Any]:
        """Posterior estimates; `Clustering.parameters` lists the keys."""
        found: dict[str, Any] = {"proportions": partition.proportions(self.model.alpha)}
        for layer, blocks, weights in zip(
            self.dataset.layers, self.blocks, self.weights, strict=True
        ):
            several = len(self.blocks) > 1
            place = found.setdefault("layers", {}).setdefault(layer.name, {}) if several else found
            place.update(blocks.parameters(partition))
            place.update(weights.parameters(partition) if weights else {})
        terms: list[MultinomialTerm | NumericTerm] = [*self.multinomials, *self.numerics]
        if self.dataset.table:
            found.update(terms.pop(0).parameters(partition))
        for term in terms:
            place = found.setdefault("attributes", {}).setdefault(term.name, {})
            place.update(term.parameters(partition))
        return found

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _block_term(self, layer: Layer) -> BlockTerm:
        counts, model, data = layer.counts, self.model, self.dataset
        if data.weight_model == "ranks":
            counts = csr_array(
                (np.ones_like(counts.data), counts.indices, counts.indptr), counts.shape
            )
        if isinstance(model, PoissonModel):
            return PoissonTerm(counts, data.directed, data.sides, model.beta)
        assert isinstance(model, BernoulliModel)
        if counts.diagonal().any():
            self._note("Loops are ignored by the binary model.")
        if counts.data.max(initial=0) > 1:
            self._note("Counts above one are read as one edge by the binary model.")
        return BernoulliTerm(counts, data.directed, data.sides, model.a, model.b)

    def _weight_term(self, layer: Layer, blocks: BlockTerm) -> WeightTerm | None:
        if layer.weights is None:
            return None
        ranked = self.dataset.weight_model == "ranks"
        weights = pair_totals(blocks, layer.weights) if ranked else layer.weights
        if not varies(weights.values):
            where = "" if layer.name is None else f" of layer {layer.name!r}"
            self._note(f"The weights{where} are all equal, and are ignored.")
            return None
        if ranked:
            return RankTerm(blocks, weights)
        logarithm = self.dataset.weight_model == "lognormal"
        term = WeightTerm(blocks, weights, logarithm)
        if term.long_tailed:
            signed = weights.values.min() < 0
            way_out = "rank them" if signed else Message("try ", Option("weight_model", "ranks"))
            self._note(
                Message("The weights have a long tail, which can add clusters: ", way_out, ".")
            )
        return term

    def _add_attribute(self, attribute: Categorical | Numeric) -> None:
        if isinstance(attribute, Numeric):
            attribute = self._add_numeric(attribute)
        if len(attribute.categories) > 1:
            self.multinomials.append(MultinomialTerm.of_attribute(attribute, self.feature_prior))
        elif not self.numerics or self.numerics[-1].name != attribute.name:
            self._note(f"The attribute {attribute.name!r} does not vary, and is ignored.")

    def _add_numeric(self, attribute: Numeric) -> Categorical:
        """Add the Gaussian term of the values that are not heavily tied, and return the rest.

        A Gaussian explains a spike of equal values best with a cluster of its own in every
        group. As categories (with one more for "any other value") they give no such reward.
        """
        values, known = attribute.values, ~np.isnan(attribute.values)
        distinct, ties = np.unique(values[known], return_counts=True)
        beside = np.maximum(np.append(ties[1:], 0), np.append(0, ties[:-1]))
        is_spike = (ties >= _SPIKE_RATIO * beside) & (ties >= _SPIKE_SHARE * ties.sum())
        if (~is_spike).sum() <= _FEW_VALUES and ties.sum() >= 2 * ties.size:
            is_spike[:] = True
        spikes = distinct[is_spike]
        tied = np.isin(values, spikes)
        codes = np.where(tied, np.searchsorted(spikes, values), np.where(known, spikes.size, -1))
        if varies(distinct[~is_spike]):
            self.numerics.append(NumericTerm(attribute.name, np.where(tied, np.nan, values)))
            if has_long_tail(values[known & ~tied]):
                self._note(
                    f"{attribute.name!r} has a long tail, which can add clusters: "
                    "take its logarithm or its rank."
                )
        if spikes.size > 0 and distinct.size > 1:
            self._note(f"Heavily tied values of {attribute.name!r} are treated as categories.")
        categories = spikes.tolist() + ([] if is_spike.all() else ["other"])
        return Categorical(attribute.name, codes.astype(np.int32), categories)
