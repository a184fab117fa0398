"""Node features for `detect`. See docs/method-detect.md.

1. `components` reduces the features to a few uncorrelated columns.
2. `directions` keeps the combinations of those that are alike at the two ends of edges.
3. `weight` measures what they say about the edges that the edges' own communities do not.
4. If that is enough, `links` joins alike nodes, and the usual search reads edges and links as one
   graph (`criterion`). If not, `moves` only corrects single nodes.
"""
