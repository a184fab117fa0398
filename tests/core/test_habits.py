import networkx as nx
import pytest

import greednet as gn
from greednet.cli import main

G = nx.ring_of_cliques(3, 5)


@pytest.mark.parametrize("find", [gn.detect, gn.fit, gn.communities, gn.track])
@pytest.mark.parametrize(
    ("habit", "ours"),
    [
        ("resolution", r"result\.cut\(\).*n_clusters="),
        ("random_state", "seed="),
        ("weights", "weight="),
        ("initial_membership", "init="),
        ("n_iterations", "effort="),
    ],
)
def test_another_librarys_option_is_answered_with_ours(find, habit, ours):
    with pytest.raises(TypeError, match=f"{find.__name__} has no option {habit}=: .*{ours}"):
        find(G, **{habit: 1})


def test_an_update_answers_too():
    with pytest.raises(TypeError, match="update has no option random_state=: use seed="):
        gn.detect(G).update(G, random_state=0)


@pytest.mark.parametrize(
    ("words", "ours"), [("--resolution 2", "--cut"), ("--random-state=1", "--seed")]
)
def test_the_command_answers_with_a_flag(words, ours, capsys):
    assert main(["detect", "books", *words.split()]) == 2
    assert ours in capsys.readouterr().err
