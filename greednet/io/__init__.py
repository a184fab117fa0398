"""Users' files, in and out."""

from greednet.io.reading import read

__all__ = ["read"]
