"""The web page behind `result.explore`. Its script and styles are in `page/`."""

from .document import Page, explore

__all__ = ["Page", "explore"]
