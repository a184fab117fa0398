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

from greednet._version import __version__

if TYPE_CHECKING:
    from greednet import datasets
    from greednet.analysis.compare.comparison import compare
    from greednet.analysis.compare.nmi import nmi
    from greednet.api.detect import detect
    from greednet.api.fit import communities, fit, icl
    from greednet.api.track import track
    from greednet.blocks.models import DCLBM, DCSBM, GMM, LBM, LCA, SBM, MoM
    from greednet.blocks.search import Greedy, Hybrid, Multistart
    from greednet.core.errors import AssumptionWarning
    from greednet.io.reading import read
    from greednet.planted.model import Planted, SignedPlanted
    from greednet.result import Clustering, CoClustering
    from greednet.result.saving import load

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
    "SignedPlanted",
    "__version__",
    "communities",
    "compare",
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
    ".api.fit": ("communities", "fit", "icl"),
    ".core.errors": ("AssumptionWarning",),
    ".api.detect": ("detect",),
    ".analysis.compare.comparison": ("compare",),
    ".analysis.compare.nmi": ("nmi",),
    ".api.track": ("track",),
    ".io.reading": ("read",),
    ".result.saving": ("load",),
    ".blocks.models": ("DCLBM", "DCSBM", "GMM", "LBM", "LCA", "SBM", "MoM"),
    ".planted.model": ("Planted", "SignedPlanted"),
    ".result": ("Clustering", "CoClustering"),
    ".blocks.search": ("Greedy", "Hybrid", "Multistart"),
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
