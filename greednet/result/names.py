"""Users' names for nodes, columns and categories, as a picture or a summary shows them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from greednet.core.dataset import Dataset
from greednet.result.known import labels_by_leaf

if TYPE_CHECKING:
    from greednet.result.solution import Solution

SIDES = ("row", "column")
# The longest that a name is shown. One that begins as another does is shortened beyond the second
# length, to the third.
_LONGEST, _LONG, _BRIEF = 40, 25, 20
# A number, a word, or one character of a script without spaces; each with what follows it.
_WORD = re.compile(r"(\d{1,12}|[^\W\d_\u2e80-\uffff]{1,16}|.)([\W_]{0,3})")


def is_two_sided_matrix(data: Dataset) -> bool:
    """Whether the nodes are only the positions of a matrix's rows, and then of its columns."""
    # An igraph graph without names has such nodes too, but brings the attribute of its sides.
    if data.sides is None or not isinstance(data.nodes, range) or data.metadata:
        return False
    return bool((data.sides[:-1] <= data.sides[1:]).all())


def own_names(data: Dataset, positions: Iterable[int]) -> list[Hashable]:
    """Nodes as their side knows them: a frame's without their tag, a matrix's by their index."""
    if data.sides is None:
        return [data.nodes[at] for at in positions]
    if is_two_sided_matrix(data):
        n_rows = data.n_nodes - int(np.count_nonzero(data.sides))
        return [at if at < n_rows else at - n_rows for at in positions]
    return [_untagged(data.nodes[at], SIDES[data.sides[at]]) for at in positions]


def _untagged(node: Hashable, tag: str) -> Hashable:
    return node[1] if isinstance(node, tuple) and len(node) == 2 and node[0] == tag else node


def node_names(data: Dataset, positions: list[int]) -> list[Hashable]:
    """`own_names` for a list that may mix the sides, where a bare index would be ambiguous."""
    names = own_names(data, positions)
    if data.sides is None or not is_two_sided_matrix(data):
        return names
    return [f"{SIDES[data.sides[at]]} {name}" for at, name in zip(positions, names, strict=True)]


def known_names(result: Solution) -> dict[int, str]:
    """By leaf, the labels that `fixed=` gave. A cut's cluster may have several."""
    by_leaf = labels_by_leaf(result)
    return {leaf: shortened(" + ".join(map(str, labels))) for leaf, labels in by_leaf.items()}


def shortened(name: Any) -> str:
    """One name, on one line of bounded length."""
    return _cut(_one_line(name), _LONGEST)


def short_names(names: Iterable[Any]) -> list[str]:
    """Names on one line each. Long ones that begin alike lose the words that they share.

    >>> short_names([f"University of Northern California, Department {n}" for n in (9, 17)])
    ['…Department 9', '…Department 17']
    """
    texts = list(map(_one_line, names))
    distinct = sorted(set(texts))
    shared = dict.fromkeys(distinct, 0)
    for one, other in pairwise(distinct):
        length = next((at for at, char in enumerate(one) if char != other[at]), len(one))
        shared[one], shared[other] = max(shared[one], length), length
    alike = [text for text in distinct if len(text) > _LONG and shared[text] > _BRIEF // 2]
    short = {text: _cut(text, _LONGEST) for text in distinct}
    if alike:
        counts = Counter(word for text in distinct for word in dict(_WORD.findall(text)))
        short.update({text: _rarest_words(text, counts) for text in alike})
        uses = Counter(short.values())
        for text in (text for text in alike if uses[short[text]] > 1):
            # The words are the same, so show the place where the letters first differ.
            short[text] = _cut("…" + text[shared[text] - _BRIEF // 2 :], _BRIEF)
        uses = Counter(short.values())
        short.update({text: _cut(text, _LONGEST) for text in alike if uses[short[text]] > 1})
    return [short[text] for text in texts]


def _rarest_words(text: str, counts: Counter[str]) -> str:
    """Drop the commonest words until the rest fit: shared ones from the left, then the last."""
    words = _WORD.findall(text)
    kept: list[str] = [word + gap for word, gap in words]
    commonness = [counts[word] for word, _ in words]
    order = sorted(range(len(words)), key=lambda at: (-commonness[at], at * (commonness[at] - 1.5)))
    for at in order[:-1]:
        kept[at] = "…"
        text = re.sub(r"[\s,;:]*…+", "…", "".join(kept))
        if len(text) <= _BRIEF:
            break
    return _cut(text, _LONGEST)


def _one_line(name: Any) -> str:
    return "".join(char if char.isprintable() else " " for char in str(name))


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"
