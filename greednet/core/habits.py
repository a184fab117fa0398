"""Options that users bring from Louvain, Leiden and scikit-learn, and our way for each."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from greednet.core.errors import Message, Option, Phrase

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_OUR_WAYS = {
    "resolution resolution_parameter gamma markov_time": Message(
        "the data decide the number of groups. ",
        Phrase(
            python="For coarser groups use result.cut(), and for finer ones result.subdivide()",
            command="For coarser groups use --cut",
        ),
        "; or ask for a number with ",
        Option("n_clusters"),
    ),
    "random_state random_seed rng randomize": Message("use ", Option("seed")),
    "k n_communities num_communities number_of_communities best_n cutoff": Message(
        "use ", Option("n_clusters")
    ),
    "threshold tol n_iterations max_iter n_init trials num_trials": Message(
        "the search stops by itself; for a longer one use ", Option("effort", "thorough")
    ),
    "max_level level": Message(
        "every level is kept; choose one with ",
        Phrase(python="result.cut(n_clusters=...)", command="--cut K"),
    ),
    "objective_function partition_type flavor": Message(
        "groups are chosen by a model's evidence, not by modularity or CPM. The modularity that "
        "they reach is in ",
        Phrase(python="result.modularity", command="the summary of detect"),
    ),
    "weights edge_weights weight_attr": Message(
        "name the attribute or column that holds the weights with ", Option("weight")
    ),
    "use_weights": Message("to ignore weights use ", Option("weight", None)),
    "partition initial_membership initial_partition": Message(
        Phrase(python="give a partition to start from as init=", command="in Python, use init=")
    ),
    "max_comm_size max_community_size": Message("detect takes ", Option("max_size")),
    "is_membership_fixed": Message("detect takes known labels as ", Option("fixed")),
    "key_added": Message(
        Phrase(
            python="write the labels with result.annotate(data, name=...)",
            command="write the labels with -o FILE",
        )
    ),
    "n_threads num_threads": Message("use ", Option("n_jobs")),
}
OUR_WAY = {name: advice for names, advice in _OUR_WAYS.items() for name in names.split()}


def explains_habits(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make a public function answer another library's option with our way of doing the same."""
    own = inspect.signature(function).parameters

    @wraps(function)
    def checked(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        for name in options:
            if name in OUR_WAY and name not in own:
                raise TypeError(f"{function.__name__} has no option {name}=: {OUR_WAY[name]}")
        return function(*arguments, **options)

    return checked
