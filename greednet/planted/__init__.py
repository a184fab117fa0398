"""The planted model of `detect`: its criterion, sparse kernels, search and hierarchy."""
