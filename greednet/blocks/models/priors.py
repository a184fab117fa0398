"""The block models that a user passes as `model=`, with their priors."""

from dataclasses import dataclass, field

from greednet.core.model import Model

# A rate enters the ICL only as itself, so it may be larger than other priors.
_LARGEST_RATE = 1e250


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
