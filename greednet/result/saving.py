"""Opening a saved result: `io/saving` reads and checks the file, and here it gets its model."""

import dataclasses

from greednet.core.dataset import Dataset
from greednet.core.family import Outcome
from greednet.core.model import Model
from greednet.core.options import NEEDS
from greednet.data import to_dataset
from greednet.io.saving.archive import DamagedError
from greednet.io.saving.results import SavedResult, read_result
from greednet.io.writers.output import StrPath
from greednet.models import MODELS, bind
from greednet.result.clustering import Clustering, as_result
from greednet.result.solution import Solution


def load(path: StrPath) -> Clustering:
    """Read a result that `Clustering.save` wrote. Nothing in the file is run as code.

    The result cuts, annotates, predicts and plots as the original did.

    Raises
    ------
    ValueError
        If the file is damaged, is not a saved result, or is in a newer version of the format.

    Examples
    --------
    >>> import tempfile, networkx as nx, greednet as gn
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     gn.fit(nx.ring_of_cliques(4, 10), seed=0).save(f"{folder}/ring.greednet")
    ...     gn.load(f"{folder}/ring.greednet").sizes.tolist()
    [10, 10, 10, 10]
    """
    return read_result(path, _restored)


def _restored(saved: SavedResult) -> Clustering:
    family = bind(saved.dataset, _model(saved))
    family.notes[:] = saved.notes
    found = Outcome(saved.labels, saved.icl, saved.tree, saved.history)
    solution = Solution.of(family, found, saved.is_optimum)
    return as_result(dataclasses.replace(solution, numbering=saved.numbering))


def _model(saved: SavedResult) -> Model:
    if saved.model not in MODELS:
        raise DamagedError("model.name is unknown")
    if not _suits(saved.dataset, saved.model):
        raise DamagedError("model.name does not suit the data")
    expected = [prior.name for prior in dataclasses.fields(MODELS[saved.model])]
    if set(saved.priors) != set(expected):
        raise DamagedError(f"model.priors must be {', '.join(expected)}")
    try:
        return MODELS[saved.model](**saved.priors)
    except (ValueError, TypeError, OverflowError):
        raise DamagedError("model.priors must be positive, finite numbers") from None


def _suits(dataset: Dataset, model: str) -> bool:
    if NEEDS[model].signed != (dataset.negative is not None):
        return False
    if dataset.sums is not None:
        return NEEDS[model].amounts
    try:
        to_dataset(dataset, model)
    except ValueError:
        return False
    return True
