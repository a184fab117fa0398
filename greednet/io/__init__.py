"""Users' files, in."""

from typing import Any


def __getattr__(name: str) -> Any:
    # On first use, so that the command's help and flags load no reader.
    if name == "read":
        from greednet.io.reading import read

        return read
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
