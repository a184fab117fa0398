"""`features=` in all its forms: `forms` tells them apart, `rows` matches them to the nodes, and
`columns` turns words, categories and numbers into `Features`."""

from greednet.data.features.forms import read_features

__all__ = ["read_features"]
