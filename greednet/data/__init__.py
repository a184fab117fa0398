"""Users' graphs, matrices and tables into one container, and results back onto graphs."""

from greednet.data.convert import to_dataset
from greednet.data.export import to_vertex_clustering, write_attributes
from greednet.data.labels import read_labels

__all__ = ["read_labels", "to_dataset", "to_vertex_clustering", "write_attributes"]
