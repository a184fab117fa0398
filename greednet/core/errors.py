"""Errors that the command tells apart, kept here so that it starts without their sources."""


class WorkerMemoryError(MemoryError):
    """The memory that ran out is a worker's, not this process's."""
