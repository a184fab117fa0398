"""What a user passes as `model=`: a family and its priors."""

import math
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import ClassVar, cast

# Past these, a prior's products with counts and sizes leave the range of floats. A strength enters
# the engine's log Γ as its eighth power, and a rate only as itself.
_SMALLEST, _LARGEST_STRENGTH, _LARGEST_RATE = 1e-300, 1e30, 1e250


@dataclass(frozen=True)
class Model:
    """`alpha` is the symmetric Dirichlet prior on the clusters' proportions."""

    name: ClassVar[str]
    title: ClassVar[str]
    alpha: float = 1.0

    def __post_init__(self) -> None:
        for prior in fields(self):
            value = getattr(self, prior.name)
            if value is None and prior.default is None:
                continue
            if isinstance(prior.default, bool):
                if not isinstance(value, bool):
                    raise TypeError(f"{prior.name} must be True or False, not {value!r}")
                continue
            if not isinstance(value, Real) or not 0 < cast(float, value) < math.inf:
                raise ValueError(
                    f"{type(self).__name__}'s {prior.name} must be a positive, finite number, "
                    f"not {value!r}"
                )
            largest = prior.metadata.get("largest", _LARGEST_STRENGTH)
            if not _SMALLEST <= cast(float, value) <= largest:
                raise ValueError(
                    f"{type(self).__name__}'s {prior.name}={value!r} is too extreme to compute "
                    f"with; choose a value from {_SMALLEST:g} to {largest:g}"
                )
            object.__setattr__(self, prior.name, float(value))


@dataclass(frozen=True)
class PoissonModel(Model):
    beta: float | None = field(default=None, metadata={"largest": _LARGEST_RATE})


@dataclass(frozen=True)
class BernoulliModel(Model):
    a: float = 1.0
    b: float = 1.0


@dataclass(frozen=True)
class DirichletModel(Model):
    beta: float = 1.0


@dataclass(frozen=True)
class DCSBM(PoissonModel):
    """The degree-corrected stochastic block model: x_ij ~ Poisson(φ_i Ω_kl φ_j).

    Each rate Ω_kl is exponential with mean `beta`, by default the mean entry of the matrix.
    The degree propensities φ are uniform on a simplex in each cluster.

    >>> DCSBM(alpha=0.5)
    DCSBM(alpha=0.5, beta=None)
    """

    name = "dcsbm"
    title = "degree-corrected SBM"


@dataclass(frozen=True)
class SBM(BernoulliModel):
    """The binary stochastic block model: x_ij ~ Bernoulli(θ_kl), θ_kl ~ Beta(a, b).

    Loops are ignored, and a count above one is one edge.
    """

    name = "sbm"
    title = "binary SBM"


@dataclass(frozen=True)
class DCLBM(PoissonModel):
    """The degree-corrected latent block model: `DCSBM` for rows against columns."""

    name = "dclbm"
    title = "degree-corrected LBM"


@dataclass(frozen=True)
class LBM(BernoulliModel):
    """The Bernoulli latent block model: `SBM` for rows against columns."""

    name = "lbm"
    title = "Bernoulli LBM"


@dataclass(frozen=True)
class MoM(DirichletModel):
    """The mixture of multinomials: row i ~ Multinomial(θ_k), θ_k ~ Dirichlet(beta)."""

    name = "mom"
    title = "mixture of multinomials"


@dataclass(frozen=True)
class LCA(DirichletModel):
    """The latent class model: each column is categorical given the cluster, Dirichlet(beta)."""

    name = "lca"
    title = "latent class model"


@dataclass(frozen=True)
class GMM(Model):
    """The diagonal Gaussian mixture, with Normal-Gamma priors scaled to each column."""

    name = "gmm"
    title = "diagonal Gaussian mixture"


@dataclass(frozen=True)
class Planted(Model):
    """The planted partition: a rate inside each community, and one for all pairs between.

    Weights are capped, tempered and scaled to effective counts, so that their unit does not
    matter. With `raw_weights` they are taken as counts, as they are. The criterion is a
    quasi-likelihood: it compares partitions under this model, and not with other models' ICL.

    >>> Planted(raw_weights=True)
    Planted(alpha=1.0, raw_weights=True)
    """

    name = "planted"
    title = "planted partition"
    raw_weights: bool = False


MODELS: dict[str, type[Model]] = {
    m.name: m for m in (DCSBM, SBM, DCLBM, LBM, MoM, LCA, GMM, Planted)
}


def read_model(model: object) -> Model | None:
    """The model that `model=` names, or None for "auto"."""
    if isinstance(model, Model):
        return model
    names = ", ".join(repr(name) for name in ("auto", *MODELS))
    if not isinstance(model, str):
        raise TypeError(f"model must be one of {names}, or an object like DCSBM(), not {model!r}")
    if model.lower() == "auto":
        return None
    if model.lower() not in MODELS:
        raise ValueError(f"unknown model {model!r}: choose one of {names}")
    return MODELS[model.lower()]()
