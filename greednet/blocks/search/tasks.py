"""A task is a function of a climber and some labels.

It gets its own seed from the search and shares nothing with other tasks, so where and when it
runs cannot change its result.
"""

from collections.abc import Callable
from typing import Any

from greednet.blocks.kernels.state import Problem
from greednet.blocks.search.climber import Bounds, Climber

Task = tuple[Any, ...]  # the function, then its arguments after the climber


class Workspace:
    """What a process needs to run tasks. Climbers are reused, as they are costly to make."""

    def __init__(self, problem: Problem, bounds: Bounds) -> None:
        self.problem, self.bounds = problem, bounds
        self._idle: list[Climber] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return Workspace, (self.problem, self.bounds)

    def run(self, seed: int, function: Callable[..., Any], *arguments: Any) -> tuple[Any, int]:
        """The task's result, and the work it took."""
        try:
            climber = self._idle.pop()
        except IndexError:
            climber = Climber(self.problem, self.bounds)
        climber.restart(seed)
        outcome = function(climber, *arguments), climber.state.work
        self._idle.append(climber)
        return outcome
