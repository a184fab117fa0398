"""How much searching an effort buys for data of a given size.

Work is counted in the kernels' steps (`Climber.work`) and never by the clock, so that one seed
gives one result on any number of threads. The tasks of a batch get equal work, which keeps the
threads evenly busy.
"""

from dataclasses import dataclass

from greednet.blocks.kernels.state import Problem

# Each effort's multiple of the default budget. The ICL gains little from each doubling.
_SCALES = {"fast": 0.2, "default": 1.0, "thorough": 20.0}
# The default budget first grows faster than the data, then stays at just under a second of one
# core, and from about 200,000 edges grows in proportion to the data.
_LEAST, _STEEP, _STEEP_POWER, _PLATEAU, _PER_ENTRY = 6e6, 760, 1.25, 4.2e8, 1200
# The seeds get this share of the budget, and the generations the rest.
_SEED_SHARE, _MOST_MEMBERS = 0.3, 12
# Tasks get longer and the population larger by these powers of the effort's multiple.
_DEPTH_POWER, _MEMBERS_POWER = 0.3, 0.4
# A seed's work for each entry of the data. Where there are few seeds, each anneals for longer.
_SEED_WORK, _LONE_SEED_WORK = 200, 400
# Past this size the data outgrows the processor's cache. Steps then cost more, so seeds get fewer.
_CACHED_SIZE, _UNCACHED_POWER = 5e5, 0.2
# Longer children are better each, but fewer generations fit the budget.
_CHILD_SWEEPS = 10
# A hotter start escapes deeper local optima, but destroys weak groups and takes longer to cool.
_HOTTEST = 1.25
# A budget that affords no more members than this skips the steps that gain only a few nats.
_FEW_MEMBERS = 4


@dataclass(frozen=True)
class Budget:
    total: int
    n_members: int
    n_children: int  # in a generation
    seed_work: int
    growth_limit: int  # a seed that still finds clusters may go on to this much work
    seeks_faint: bool  # whether to try a seed for faint groups when the others find little
    child_sweeps: float  # a child's work, in sweeps that visit every node
    hottest: float
    patience: int  # generations without a real gain before stopping

    @property
    def is_ample(self) -> bool:
        """Whether there is time to look for gains of a few nats."""
        return self.n_members > _FEW_MEMBERS


def data_size(problem: Problem) -> int:
    """The numbers that a sweep reads: the stored entries, and four for each node's overhead."""
    entries = problem.neighbours.size + problem.features.size + problem.totals.size
    return entries + 4 * problem.n_nodes


def sweep_work(problem: Problem, n_clusters: int) -> int:
    """The work of a sweep that weighs a move for every node."""
    facing = n_clusters // problem.n_sides
    per_channel = 50 + facing * (18 if problem.bernoulli or problem.n_planes > 1 else 2)
    return 3 * data_size(problem) + problem.n_nodes * (60 + problem.n_channels * per_channel)


def make_budget(problem: Problem, effort: str) -> Budget:
    size, scale = data_size(problem), _SCALES[effort]
    total = scale * max(min(_LEAST + _STEEP * size**_STEEP_POWER, _PLATEAU), _PER_ENTRY * size)
    depth = scale**_DEPTH_POWER
    affordable = _SEED_SHARE * total / (_SEED_WORK * size * depth)
    n_members = 2 * max(int(min(affordable, _MOST_MEMBERS * scale**_MEMBERS_POWER) / 2), 1)
    lone_work = _LONE_SEED_WORK * min(_CACHED_SIZE / size, 1) ** _UNCACHED_POWER
    per_entry = _SEED_WORK if n_members > _FEW_MEMBERS else lone_work
    return Budget(
        total=int(total),
        n_members=n_members,
        n_children=2 * round(n_members / 3),
        seed_work=int(per_entry * size * min(depth, scale)),
        growth_limit=int(max(total / 4, _PER_ENTRY * size)),
        seeks_faint=effort != "fast",
        child_sweeps=_CHILD_SWEEPS * depth,
        # A symmetric matrix read as directed gives all its evidence twice.
        hottest=_HOTTEST * float(problem.copies.max(initial=1)),
        patience=(n_members - 1) * (3 if effort == "thorough" else 1),
    )


# From these sizes on, a population affords so few generations that `large` does better.
_LARGE_SIZE, _LARGE_NODES = 170_000, 5_000
# With fewer nodes a sweep is too short to share, and threads do better on rival partitions.
_SHARED_FROM = 80_000
# The work of the final annealing for each entry. It places the last few nodes of clear groups.
_COOLING_WORK = 170


@dataclass(frozen=True)
class LargeBudget:
    n_rivals: int
    cooling_work: int  # of each rival
    growth_limit: int
    hottest: float


def make_large_budget(problem: Problem, effort: str) -> LargeBudget | None:
    """None for data that a population serves better, or that has no subclusters to move."""
    size = data_size(problem)
    if size < _LARGE_SIZE or problem.n_nodes < _LARGE_NODES:
        return None
    if problem.n_features or not problem.n_channels:
        return None
    budget = make_budget(problem, "fast" if effort == "fast" else "default")
    entries = size * min(_SCALES[effort], 1) * min(_CACHED_SIZE / size, 1) ** _UNCACHED_POWER
    return LargeBudget(
        n_rivals=2 if problem.n_nodes < _SHARED_FROM else 1,
        cooling_work=int(_COOLING_WORK * entries),
        growth_limit=budget.growth_limit,
        hottest=budget.hottest,
    )
