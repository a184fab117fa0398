"""The block models of the paper: priors, terms of the ICL, kernels, searches and the α-path."""
