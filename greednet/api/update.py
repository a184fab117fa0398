"""The door of `Clustering.update`: arguments are checked here, once."""

from typing import Any

import numpy as np

from greednet.analysis.change.rereading import check_options, read_like
from greednet.analysis.change.updating import Update, follow
from greednet.api.options import read_request
from greednet.core.family import read_runtime
from greednet.core.habits import explains_habits
from greednet.core.seeds import Seed
from greednet.core.threads import obeys_n_jobs
from greednet.result import Clustering, Solution, as_result


@explains_habits
@obeys_n_jobs
def update(
    old: Solution,
    data: Any,
    *,
    seed: Seed = None,
    fixed: bool = False,
    n_clusters: Any = None,
    min_size: int = 1,
    effort: str = "default",
    n_jobs: int | None = -1,
    **reading: Any,
) -> Clustering:
    """See `Clustering.update`."""
    old.require_edges("update")
    if old.dataset.features is not None:
        raise ValueError(
            "update cannot follow a result that was found with features; call detect on the new "
            "data with its features"
        )
    if old.dataset.negative is not None:
        raise ValueError("update cannot follow a signed graph; call detect on the new data")
    if old.dataset.fixed is not None:
        raise ValueError("update would not keep the known labels; call detect again with fixed=")
    request = read_request(old.model, effort=effort, n_clusters=n_clusters, min_size=min_size)
    check_options("update", reading)
    if not isinstance(fixed, bool | np.bool_):
        raise TypeError(f"fixed must be True or False, not {fixed!r}")
    if fixed and not request.is_free:
        raise ValueError("fixed=True keeps the old clusters; leave out n_clusters= and min_size=")
    how = Update(request, read_runtime(seed, n_jobs), bool(fixed))
    return as_result(follow(old, *read_like(old, data, reading), how))
