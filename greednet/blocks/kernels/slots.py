"""Where a side's clusters lie among a state's slots."""

from greednet.blocks.kernels.doubles import STEP
from greednet.blocks.kernels.lanes import WIDTH
from greednet.blocks.kernels.state import State
from greednet.core.jit import inline


@inline
def n_slots(state: State) -> int:
    return (state.last[state.problem.n_sides - 1] + WIDTH) & ~(WIDTH - 1)


@inline
def facing(state: State, side: int) -> tuple[int, int]:
    """The slots that a cluster of this side has blocks with, padded to whole vectors."""
    other = state.problem.n_sides - 1 - side
    return state.first[other], (state.last[other] + STEP - 1) & -STEP


@inline
def side_of(state: State, cluster: int) -> int:
    return 1 if cluster >= state.first[1] else 0
