"""`detect` on edges that stay on the workers of a Dask cluster. docs/dask.md has the method."""
