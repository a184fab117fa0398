"""`detect` on edges that stay on the workers of a Dask cluster. See docs/method-detect.md."""
