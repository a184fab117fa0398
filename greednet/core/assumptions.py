"""The warning for data that breaks a model's assumptions."""

from greednet.core.warnings import warn_caller

# The note of a user who asked for doubled edges, and so needs no warning of them.
BOTH_WAYS_NOTE = "directed=True counts each undirected edge both ways, which favours more clusters."


class AssumptionWarning(UserWarning):
    """The data breaks an assumption of the model, so that the clusters may mislead.

    The message names the cause and a call that does better. To silence it:
    `warnings.simplefilter("ignore", greednet.AssumptionWarning)`.
    """


def warn_of(causes: list[str]) -> None:
    """Issue one warning for all `causes`, at the line that called into the package."""
    if causes:
        warn_caller(" ".join(causes), AssumptionWarning)
