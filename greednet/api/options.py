"""The options that several doors share, checked and gathered into one object."""

from typing import Any

from greednet.blocks.search.algorithms import EFFORTS
from greednet.core.checks import check_choice, check_count
from greednet.core.family import Request
from greednet.core.model import Model
from greednet.models import family_of


def read_request(
    model: Model | None,
    *,
    effort: str,
    min_size: int = 1,
    max_size: int | None = None,
    **options: Any,
) -> Request:
    """The `Request` with these fields, if the family of `model` has them."""
    check_choice("effort", effort, EFFORTS)
    request = Request(effort=effort, min_size=check_count("min_size", min_size), **options)
    if max_size is not None:
        request = request._replace(max_size=check_count("max_size", max_size))
    family_of(model).check(request)
    return request
