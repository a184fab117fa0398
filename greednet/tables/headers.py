"""What the names of an edge list's columns say."""

from __future__ import annotations

import re
from collections.abc import Sequence

from greednet.io.cells import is_number
from greednet.tables.wording import excerpt, option

_TARGET_WORDS = {"target", "tgt", "trg", "to", "dst", "dest", "destination"}
_END_WORDS = {
    **dict.fromkeys(("source", "src", "from", "origin"), _TARGET_WORDS),
    "sender": {"receiver", "recipient"},
    "start": {"end"},
    "ego": {"alter"},
    "parent": {"child"},
    "citing": {"cited"},
    "follower": {"followee", "followed", "following"},
}
_ATTRIBUTE_WORD = re.compile(
    r"|id|edgeid|index|unnamed\d+|weight|value|count|score|rating|sign|amount|type|label|kind"
    r"|layer|relation|interaction|year|date|datetime|time|timestamp"
)
_NODE_WORD = re.compile(
    r"(node|vertex|name|user|item|person|friend|actor|movie|author|paper|gene|protein|customer"
    r"|product|contact|member|group|event|word|document|source|target|row|column|col)s?(id|name)?[12ab]?"
)


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def find_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns that are called source and target, from and to, or the like."""
    exact = [_key(name) for name in names]
    stems = [re.sub(r"^(node|id)|(node|vertex)?(id|name)?$", "", key) for key in exact]
    for source, targets in _END_WORDS.items():
        for keys in (exact, stems):
            target = next((c for c, key in enumerate(keys) if key in targets), None)
            # Beside other columns, start and end are more often times than nodes.
            if source in keys and target is not None and (source != "start" or len(keys) == 2):
                return keys.index(source), target
    return None


def find_twins(names: Sequence[str]) -> tuple[int, int] | None:
    """Two columns such as protein1 and protein2, or user_a and user_b."""
    keys = [_key(name) for name in names]
    for column, key in enumerate(keys):
        twin = key[:-1] + {"1": "2", "a": "b"}.get(key[-1:], "?")
        if key[:-1].isalpha() and twin in keys and not names_attribute(key[:-1]):
            return column, keys.index(twin)
    return None


def names_attribute(name: str) -> bool:
    return bool(_ATTRIBUTE_WORD.fullmatch(_key(name)))


def sound_like_headings(names: Sequence[str]) -> bool:
    """Whether two are words such as person and friend, or one a word such as weight."""
    n_nodes = sum(bool(_NODE_WORD.fullmatch(_key(name))) for name in names)
    return n_nodes > 1 or any(_key(name) and names_attribute(name) for name in names[2:])


def find_name(wanted: str, names: Sequence[str]) -> int | None:
    """Where a name is, as it is written or else in another letter case."""
    for spell in (str.strip, lambda name: name.strip().casefold()):
        spelled = [spell(name) for name in names]
        if spell(wanted) in spelled:
            return spelled.index(spell(wanted))
    return None


def require_column(keyword: str, wanted: str | int, names: Sequence[str]) -> int:
    """The column with that name, or with that number, counted from 1."""
    column = find_name(wanted, names) if isinstance(wanted, str) else None
    if column is None and str(wanted).isdecimal() and 1 <= int(wanted) <= len(names):
        column = int(wanted) - 1
    if column is None:
        listed = ", ".join(excerpt(name) for name in names[:12])
        raise ValueError(
            f"{option(keyword, wanted)} is none of the columns {listed}; give one of these, or "
            f"a number from 1 to {len(names)}"
        )
    return column


def is_heading(cell: str) -> bool:
    """Whether a cell above a column of numbers is its name, rather than a missing number."""
    return not is_number(cell) and _key(cell) not in ("", "na", "nan", "null", "none", "inf")


def column_names(header: Sequence[str], width: int) -> list[str]:
    """A distinct name for every column: column_3 for a third that has none of its own."""
    names: list[str] = []
    for column in range(width):
        name = header[column] if column < len(header) else ""
        name = name or f"column_{column + 1}"
        while name in names:
            name = f"{name}_{column + 1}"
        names.append(name)
    return names
