"""The terms of the ICL as functions of sufficient statistics, each zero when it has no data.

A term's file has its *value*, its first-order *rates* for the screen, the *bias* of those rates
towards a node's own cluster, and any faster form of its gains. `blocks` and `clusters` add up the
terms that the data has, and the other kernels call those two.

Parts that are the same for every partition are left to `Problem.constant`.
"""
