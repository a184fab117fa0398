"""The web page behind `result.explore`. Its script and styles are in `page/`."""

from greednet.plot.explorer.document import Page, explore

__all__ = ["Page", "explore"]
