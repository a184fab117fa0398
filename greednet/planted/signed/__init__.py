"""Communities of a graph with negative edges: `detect(signed=True)`."""
