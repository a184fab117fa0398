"""Import of the libraries that come with an extra."""

from importlib import import_module
from typing import Any


def require(module: str, extra: str, purpose: str) -> Any:
    """Import `module`, or say what `purpose` needs and how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {module}, which is not installed; install it, "
            f"or install greednet with its [{extra}] extra"
        ) from error
