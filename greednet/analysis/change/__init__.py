"""Groups through time: `Clustering.update` for one step, and `track` for many."""
