"""What every other room shares: the data container, the hierarchy, errors, threads and jit."""
