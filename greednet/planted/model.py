"""The model of `detect`, as a user passes it."""

from dataclasses import dataclass

from greednet.core.model import Model


@dataclass(frozen=True)
class Planted(Model):
    """The planted partition: a rate inside each community, and one for all pairs between.

    Weights are capped, tempered and scaled to effective counts, so that their unit does not
    matter. With `raw_weights` they are taken as counts, as they are. The criterion is a
    quasi-likelihood: it compares partitions under this model, and not with other models' ICL.

    >>> Planted(raw_weights=True)
    Planted(alpha=1.0, raw_weights=True)
    """

    name = "planted"
    title = "communities (planted partition)"
    raw_weights: bool = False


@dataclass(frozen=True)
class SignedPlanted(Planted):
    """The model of `detect(signed=True)`: the planted partition, and a term for negative edges.

    Those have their own degrees, one rate inside all communities, and a higher one between them.

    >>> SignedPlanted()
    SignedPlanted(alpha=1.0, raw_weights=False)
    """

    name = "signed"
    title = "communities (signed planted partition)"
