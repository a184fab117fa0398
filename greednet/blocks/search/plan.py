"""How much searching an effort buys for data of a given size.

Effort is counted in the engine's steps (`Climber.work`), never by the clock, so that one seed
gives one result on any number of threads. Tasks of a batch get equal work, which keeps threads
evenly busy.
"""

from dataclasses import dataclass

from greednet.blocks.kernels.state import Problem

# Budgets trade time for ICL, with returns that fall fast.
_SCALES = {"fast": 0.2, "default": 1.0, "thorough": 20.0}
# The default budget climbs steeply while it is too small to notice, levels off below a second of
# one core, and is in proportion to the data from about 200,000 edges.
_LEAST, _STEEP, _STEEP_POWER, _PLATEAU, _PER_ENTRY = 6e6, 760, 1.25, 4.2e8, 1200
# Seeds give variety, and take this share of the budget from the generations that combine them.
_SEED_SHARE, _MOST_MEMBERS = 0.3, 12
# Extra effort goes to longer tasks and to more members by these powers, the rest to generations.
_DEPTH_POWER, _MEMBERS_POWER = 0.3, 0.4
# A seed's work for each entry: longer annealing against more seeds. Where seeds are few, their cost
# varies most, and the cheaper ones anneal for longer.
_SEED_WORK, _LONE_SEED_WORK = 200, 400
# The first cache misses come at this size; past it, steps cost more and seeds get fewer.
_CACHED_SIZE, _UNCACHED_POWER = 5e5, 0.2
# Longer children are better each, but fewer generations fit the budget.
_CHILD_SWEEPS = 10
# More sweeps let fainter groups condense, and are wasted on data that has none.
_FAINT_SWEEPS = 100
# A hotter start leaves deeper local optima, but melts weak groups and takes longer to cool.
_HOTTEST = 1.25
# With no more members than this, the steps that gain a few nats cost more than they are worth.
_FEW_MEMBERS = 4


@dataclass(frozen=True)
class Plan:
    budget: int
    n_members: int
    n_children: int  # in a generation
    seed_work: int
    growth_limit: int  # a seed that still finds clusters may go on to this much work
    faint_sweeps: int  # for the seeds that are tried when the others find little
    child_sweeps: float  # a child's work, in sweeps that visit every node
    hottest: float
    patience: int  # generations without a real gain before stopping

    @property
    def is_rich(self) -> bool:
        """Whether there is time to look for gains of a few nats."""
        return self.n_members > _FEW_MEMBERS


def data_size(problem: Problem) -> int:
    """What a sweep reads: each stored entry, and the equal of a few more for each node."""
    entries = problem.neighbours.size + problem.features.size + problem.totals.size
    return entries + 4 * problem.n_nodes


def sweep_work(problem: Problem, n_clusters: int) -> int:
    """The work of a sweep that weighs a move for every node."""
    facing = n_clusters // problem.n_sides
    per_channel = 50 + facing * (18 if problem.bernoulli or problem.n_planes > 1 else 2)
    return 3 * data_size(problem) + problem.n_nodes * (60 + problem.n_channels * per_channel)


def make_plan(problem: Problem, effort: str) -> Plan:
    size, scale = data_size(problem), _SCALES[effort]
    budget = scale * max(min(_LEAST + _STEEP * size**_STEEP_POWER, _PLATEAU), _PER_ENTRY * size)
    depth = scale**_DEPTH_POWER
    affordable = _SEED_SHARE * budget / (_SEED_WORK * size * depth)
    n_members = 2 * max(int(min(affordable, _MOST_MEMBERS * scale**_MEMBERS_POWER) / 2), 1)
    lone_work = _LONE_SEED_WORK * min(_CACHED_SIZE / size, 1) ** _UNCACHED_POWER
    per_entry = _SEED_WORK if n_members > _FEW_MEMBERS else lone_work
    return Plan(
        budget=int(budget),
        n_members=n_members,
        n_children=2 * round(n_members / 3),
        seed_work=int(per_entry * size * min(depth, scale)),
        growth_limit=int(max(budget / 4, _PER_ENTRY * size)),
        faint_sweeps=0 if effort == "fast" else int(_FAINT_SWEEPS * depth),
        child_sweeps=_CHILD_SWEEPS * depth,
        # A symmetric matrix read as directed gives all its evidence twice.
        hottest=_HOTTEST * float(problem.copies.max(initial=1)),
        patience=(n_members - 1) * (3 if effort == "thorough" else 1),
    )


# From these sizes on, a graph affords so few generations that one line of descent does better.
_LARGE_SIZE, _LARGE_NODES = 170_000, 5_000
# With fewer nodes a sweep is too short to share, and threads do better on rival partitions.
_SHARED_FROM = 80_000
# For each entry, the work of one slow cooling, which places the last nodes of planted groups.
_COOLING_WORK = 170


@dataclass(frozen=True)
class LargePlan:
    n_rivals: int
    cooling_work: int  # of each rival
    growth_limit: int
    hottest: float


def make_large_plan(problem: Problem, effort: str) -> LargePlan | None:
    """None for data that the population serves better, or whose nodes cannot move in bunches."""
    size = data_size(problem)
    if size < _LARGE_SIZE or problem.n_nodes < _LARGE_NODES:
        return None
    if problem.n_features or not problem.n_channels:
        return None
    plan = make_plan(problem, "fast" if effort == "fast" else "default")
    entries = size * min(_SCALES[effort], 1) * min(_CACHED_SIZE / size, 1) ** _UNCACHED_POWER
    return LargePlan(
        n_rivals=2 if problem.n_nodes < _SHARED_FROM else 1,
        cooling_work=int(_COOLING_WORK * entries),
        growth_limit=plan.growth_limit,
        hottest=plan.hottest,
    )
