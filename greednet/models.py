"""The one table of models: their names, and the family that each belongs to.

The command's parser reads it, so the families themselves are imported only when they are needed.
"""

from __future__ import annotations

from pkgutil import resolve_name
from typing import TYPE_CHECKING

from greednet.blocks.models import DCLBM, DCSBM, GMM, LBM, LCA, SBM, MoM
from greednet.core.model import Model
from greednet.planted.model import Planted, SignedPlanted

if TYPE_CHECKING:
    from greednet.core.dataset import Dataset
    from greednet.core.family import Family

_BLOCKS, _PLANTED = "greednet.blocks.family:BlockFamily", "greednet.planted.family:PlantedFamily"
_TABLE: dict[type[Model], str] = {
    **dict.fromkeys((DCSBM, SBM, DCLBM, LBM, MoM, LCA, GMM), _BLOCKS),
    Planted: _PLANTED,
    SignedPlanted: "greednet.planted.signed.family:SignedFamily",
}
MODELS = {model.name: model for model in _TABLE}


def read_model(model: object) -> Model | None:
    """The model that `model=` names, or None for "auto"."""
    if isinstance(model, Model):
        return model
    names = ", ".join(repr(name) for name in ("auto", *MODELS))
    if not isinstance(model, str):
        raise TypeError(f"model must be one of {names}, or an object like DCSBM(), not {model!r}")
    if model.lower() == "auto":
        return None
    if model.lower() not in MODELS:
        raise ValueError(f"unknown model {model!r}: choose one of {names}")
    return MODELS[model.lower()]()


def family_of(model: Model | None) -> type[Family]:
    """The family of `model`. None is "auto": the block model that suits the data."""
    return resolve_name(_BLOCKS if model is None else _TABLE[MODELS[model.name]])


def bind(dataset: Dataset, model: Model | None) -> Family:
    """`model` on `dataset`, ready to score, search and nest its partitions."""
    return family_of(model)(dataset, model)
