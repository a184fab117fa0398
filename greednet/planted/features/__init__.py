"""Node features, as further links between alike nodes. docs/features.md explains the method.

1. `components` reduces the features to a few uncorrelated columns.
2. `directions` keeps the combinations of those that are alike at the two ends of edges.
3. `weight` measures what they say about the edges that the edges' own communities do not.
4. `links` joins alike nodes, with that weight. The usual search then reads edges and links as one.
"""
