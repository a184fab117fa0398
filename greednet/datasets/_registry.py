"""The data sets by name, for the command line."""

from collections.abc import Callable
from typing import Any, NamedTuple

from greednet.datasets._bundled import load_blogs, load_books, load_football
from greednet.datasets._downloaded import load_french_parliament, load_jazz, load_jazz_bands


class Dataset(NamedTuple):
    """`loader` takes `data_home=` unless the data set is bundled."""

    loader: Callable[..., Any]
    description: str
    bundled: bool


DATASETS = {
    "books": Dataset(load_books, "105 books on US politics, linked when bought together", True),
    "football": Dataset(load_football, "115 college football teams and their games", True),
    "blogs": Dataset(load_blogs, "1,222 blogs on US politics and their links (directed)", True),
    "jazz": Dataset(load_jazz, "198 jazz bands, linked when they shared a musician", False),
    "jazz_bands": Dataset(load_jazz_bands, "690 jazz musicians in 539 bands (two-sided)", False),
    "french_parliament": Dataset(
        load_french_parliament, "593 deputies voting in 1,839 ballots (two-sided)", False
    ),
}
