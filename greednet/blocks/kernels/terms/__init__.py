"""The terms of the ICL as functions of sufficient statistics, each zero when it has no data.

A term's file has all that the engine knows of it: its *value*, its first-order *rates* for the
screen, a node's *pull* on the rates of its own cluster, and any faster form of its gains. `blocks`
and `clusters` add up the terms that the data has, and the rest of the engine calls those two.

Parts that are the same for every partition are left to `Problem.constant`.
"""
