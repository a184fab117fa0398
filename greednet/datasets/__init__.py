"""The six networks of the method's paper, and generators of data with planted groups."""

from greednet.datasets._bundled import load_blogs, load_books, load_football
from greednet.datasets._downloaded import load_french_parliament, load_jazz, load_jazz_bands
from greednet.datasets._generators import make_dcsbm, make_lbm, make_multinomial_mixture, make_sbm
from greednet.datasets._simulations import make_multinomial_simulation, make_nested_sbm

__all__ = [
    "load_blogs",
    "load_books",
    "load_football",
    "load_french_parliament",
    "load_jazz",
    "load_jazz_bands",
    "make_dcsbm",
    "make_lbm",
    "make_multinomial_mixture",
    "make_multinomial_simulation",
    "make_nested_sbm",
    "make_sbm",
]
