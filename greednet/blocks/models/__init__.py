"""The models, with their priors. The ICL of each is a sum of terms over one partition."""

from greednet.blocks.models.priors import DCLBM, DCSBM, GMM, LBM, LCA, SBM, MoM

__all__ = ["DCLBM", "DCSBM", "GMM", "LBM", "LCA", "SBM", "MoM"]
