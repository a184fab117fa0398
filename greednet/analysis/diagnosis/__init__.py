"""Checks of a finished fit against its model's assumptions. They change none of its numbers."""

from greednet.analysis.diagnosis.causes import check_assumptions, check_unused_weights

__all__ = ["check_assumptions", "check_unused_weights"]
