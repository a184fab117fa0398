"""Whatever the command advises, it accepts."""

import ast
import re
import shlex
from pathlib import Path

import networkx as nx
import pytest

import greednet
from greednet.cli import main
from greednet.cli.parser import command_flags
from greednet.core.errors import Option

FILES = Path(__file__).parents[1] / "fixtures"
EDGES = list(nx.ring_of_cliques(3, 6).edges)
TEXTS = {
    "ring.csv": "from,to\n" + "".join(f"{u},{v}\n" for u, v in EDGES),
    "reals.csv": "from,to,weight\n" + "".join(f"{u},{v},{u}.5\n" for u, v in EDGES),
    "huge.csv": "from,to,weight\n" + "".join(f"{u},{v},{2**59}\n" for u, v in EDGES),
    "years.txt": "".join(f"{u} {v} {2000 + u}\n" for u, v in EDGES),
    "header.csv": "hunter,prey\nfox,hen\nfox,hare\n",
    "hash.csv": "ann,bob\n#bob,eve\nann,eve\n",
    "marks.csv": "a,b,x;y\nb,c,x;y\n",
    "triples.csv": "ann,knows,bob\nbob,knows,eve\n",
    "square.txt": "0 2 3\n2 0 4\n3 4 0\n",
    "commas.tsv": "a\tb\t1,234\nb\tc\t2\n",
    "axes.csv": ",a,b,c\na,0,1,0\nb,1,0,1\nd,0,1,0\n",
    "pairs.csv": "from,to\nann,pen\nbob,pen\nbob,ink\n",
    "odd.csv": "1,2\n2,3\n3,1\n",
    "node=1.csv": "from,to,a b\nx,weight=2,3\ny,x,4\n",
}
# A flag and its value, perhaps after the command that takes it.
ADVICE = re.compile(r"(?:greednet (\w+) )?(--[a-z-]+)(?: ('[^']*'|\w+))?")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in TEXTS.items():
        Path(name).write_text(text)

    def run_words(words):
        status = main([*words, "--effort", "fast", "--seed", "0", "--jobs", "1"])
        return status, "".join(capsys.readouterr())

    return run_words


def advice_in(text):
    """Each piece of advice that is whole, as its command, if it names one, and its words."""
    switches = {"--bipartite", "--directed", "--header", "--raw-weights", "--signed"}
    switches |= {"--skip-missing", "--undirected", "--unweighted", "--no-bipartite", "--no-header"}
    found = []
    for command, flag, value in ADVICE.findall(text):
        if flag in switches:
            found.append((command, [flag]))
        elif flag == "--target" and found and found[-1][1][0] == "--source":
            found[-1][1].extend([flag, *shlex.split(value)])
        elif flag != "--clusters" and value not in ("", "and", "or", "to", "if", "does", "is"):
            found.append((command, [flag, *shlex.split(value)]))
    return found


@pytest.mark.parametrize(
    "line",
    [
        "detect inputs/signed_weight.csv",
        "fit inputs/signed_weight.csv --weight weight",
        "fit inputs/signed_weight.csv --model planted",
        "detect inputs/trips_one_blank_end.csv",
        "track inputs/trips_one_blank_end.csv --time started --every day",
        "detect inputs/routes_null_ids.dat --source 4 --target 6",
        "detect tables/layer_first.edges",
        "fit reals.csv --weight weight",
        "fit huge.csv --weight weight",
        "fit odd.csv --model dclbm",
        "fit pairs.csv --model dclbm --directed",
        "detect odd.csv --bipartite --directed",
        "detect commas.tsv --weight 3",
        *(f"detect {name}" for name in ("header.csv", "hash.csv", "marks.csv", "triples.csv")),
        *(f"detect {name}" for name in ("square.txt", "axes.csv")),
    ],
)
def test_the_advice_in_an_error_settles_it(line, run):
    command, name, *flags = line.split()
    name = str(FILES / name) if "/" in name else name
    status, said = run([command, name, *flags])
    advice = [(other, words) for other, words in advice_in(said) if not {*words} <= {*flags}]
    assert status == 1 and advice, said
    for other, words in advice:
        kept = [] if other else flags
        status, answer = run([other or command, name, *kept, *words])
        assert status == 0, (said, words, answer)


@pytest.mark.parametrize(
    "line",
    [
        "fit reals.csv",
        "detect reals.csv",
        "detect years.txt",
        "detect inputs/ratings_no_header.data",
        "detect inputs/signed.csv",
        "fit inputs/signed.csv",
        "fit inputs/signed_weight.csv",
        "fit inputs/signed_weight.csv --weight weight --weight-model normal",
    ],
)
def test_the_advice_in_a_summary_is_accepted(line, run):
    command, name, *flags = line.split()
    name = str(FILES / name) if "/" in name else name
    status, said = run([command, name, *flags])
    assert status == 0 and advice_in(said), said
    for other, words in advice_in(said):
        status, answer = run([other or command, name, *([] if other else flags), *words])
        # It may lead to one more question, such as how to model fractions, but to no dead end.
        if status == 1 and (further := advice_in(answer)):
            status, answer = run([further[0][0] or command, name, *flags, *words, *further[0][1]])
        assert status == 0, (said, words, answer)


def test_every_option_in_any_message_is_a_flag():
    flags, python_only = set().union(*command_flags().values()), set()
    for path in Path(greednet.__file__).parent.rglob("*.py"):
        source = path.read_text("utf-8")
        for node in ast.walk(ast.parse(source if "Option(" in source else "")):
            is_option = isinstance(node, ast.Call) and getattr(node.func, "id", "").endswith(
                "Option"
            )
            if is_option and isinstance(node.args[0], ast.Constant):
                option = Option(*(getattr(each, "value", ...) for each in node.args))
                if option.flag.partition(" ")[0] not in flags:
                    python_only.add(option.name)
    assert not python_only


def test_a_users_text_is_never_taken_for_an_option(run):
    assert "'weight=2'" in run(["fit", "node=1.csv", "--layer", "weight=2"])[1]
    assert run(["detect", "node=1.csv", "--weight", "a b"])[0] == 0
