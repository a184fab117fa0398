"""The readers of file formats, one module for each."""
