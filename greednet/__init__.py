"""Find the groups in a network, how many there are and how they nest.

>>> import greednet as gn
>>> G = gn.datasets.load_blogs()
>>> result = gn.detect(G, seed=0)
>>> result.annotate(G)
>>> result.cut().n_clusters
2
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__

if TYPE_CHECKING:
    from . import datasets
    from ._api import communities, fit, icl
    from ._assumptions import AssumptionWarning
    from ._detect import detect
    from ._metrics import nmi
    from .change.tracking import track
    from .io.reading import read
    from .models import DCLBM, DCSBM, GMM, LBM, LCA, SBM, MoM, Planted
    from .result import Clustering, CoClustering
    from .saving.results import load
    from .search import Greedy, Hybrid, Multistart

__all__ = [
    "DCLBM",
    "DCSBM",
    "GMM",
    "LBM",
    "LCA",
    "SBM",
    "AssumptionWarning",
    "Clustering",
    "CoClustering",
    "Greedy",
    "Hybrid",
    "MoM",
    "Multistart",
    "Planted",
    "__version__",
    "communities",
    "datasets",
    "detect",
    "fit",
    "icl",
    "load",
    "nmi",
    "read",
    "track",
]

# Names are imported on first use, so that `import greednet` loads no heavy library.
_HOMES = {
    "._api": ("communities", "fit", "icl"),
    "._assumptions": ("AssumptionWarning",),
    "._detect": ("detect",),
    "._metrics": ("nmi",),
    ".change.tracking": ("track",),
    ".io.reading": ("read",),
    ".saving.results": ("load",),
    ".models": ("DCLBM", "DCSBM", "GMM", "LBM", "LCA", "SBM", "MoM", "Planted"),
    ".result": ("Clustering", "CoClustering"),
    ".search": ("Greedy", "Hybrid", "Multistart"),
}


def __getattr__(name: str) -> Any:
    if name == "datasets":
        return import_module(".datasets", __name__)
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = value = getattr(import_module(home, __name__), name)
            return value
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
