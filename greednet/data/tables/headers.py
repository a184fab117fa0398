"""What the names of a table's columns say."""

import re
from collections.abc import Sequence

from greednet.data.tables.cells import MISSING, is_number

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
# Marks that tell two columns of one kind apart, as in id1 and id2, or from_city and to_city.
_PAIRED_MARKS = [
    *((source, target) for source, targets in _END_WORDS.items() for target in sorted(targets)),
    *(("start", "stop"), ("orig", "dest"), ("pickup", "dropoff"), ("home", "away")),
    *(("subject", "object"), ("winner", "loser"), ("caller", "callee")),
    *(("exporter", "importer"), ("departure", "arrival"), ("pu", "do")),
    *(("head", "tail"), ("left", "right"), ("first", "second")),
    *("12", "ab", "ij", "uv", "xy"),
]
# With a third column such as x3, x1 and x2 belong to a series and are no pair.
_NEXT_MARKS = {"2": "30", "b": "c", "y": "z"}
_MOST_PAIRED_COLUMNS = 100
_INDEX_WORD = re.compile(r"|unnamed\d+|index|indexlevel\d|row(id|nr|number)|edgeid")
_ATTRIBUTE_WORD = re.compile(
    rf"{_INDEX_WORD.pattern}|id|weight|value|count|freq|frequency|score|rating|sign|amount|type"
    r"|label|kind|layer|layerid|relation|interaction|year|date|datetime|time|timestamp"
)
_AMOUNT_WORD = re.compile(
    r"w|wt|n|.*(weights?|value|(?<!ac)count|freq|score|amount|strength|similarity|capacity|duration)"
)
# What a table may say of each end, besides which node it is.
_TRAIT_WORD = re.compile(
    r".*(class|type|date|time|year|gender|sex|score|latitude|longitude|degree|status|category)"
    r"|age|at|edat|lat|lon|lng|port|pos|position|role|rank|size"
)
_NODE_WORD = re.compile(
    r"(node|vertex|name|user|item|person|friend|actor|movie|author|paper|gene|protein|customer"
    r"|product|contact|member|group|event|word|document|source|target|row|column|col)s?(id|name)?[12ab]?"
)
# Kinds of node. Any two words for people may mean the same ones, as user and author do.
_KIND_WORD = re.compile(
    r"(?:user|customer|client|person|author|actor|member|student|patient|player|employee|director"
    r"|(doc|document|item|movie|film|product|paper|article|group|event|word|term|book|song|track"
    r"|album|artist|playlist|course|tag|genre|order|basket|invoice|store|business|company|firm"
    r"|venue|game|video|post|project|recipe|ingredient|species|site|gene|disease|drug))s?(?:id)?"
)
# What R, pandas and polars call the columns that have no names.
_STOCK_NAME = re.compile(r"(v|x|var|column|level|field|unnamed)\d+")
NO_ID = 2


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def find_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns that are called source and target, from and to, or the like."""
    exact = [_key(name) for name in names]
    stems = [re.sub(r"^(node|id)|(node|vertex)?(id|name)?$", "", key) for key in exact]
    for source, targets in _END_WORDS.items():
        for keys in (exact, stems):
            target = next((c for c, key in enumerate(keys) if key in targets), None)
            if source not in keys or target is None:
                continue
            # Beside other columns, start and end are more often times, but for Neo4j's _start.
            if source != "start" or len(keys) == 2 or names[target].startswith(("_", ":")):
                return keys.index(source), target
    return None


def find_pairs(names: Sequence[str]) -> dict[tuple[int, int], str]:
    """The columns that pair off by their names, leftmost first, each with what the names share.

    >>> find_pairs(["time", "id1", "id2", "class1", "class2", "from_city", "to_city"])
    {(1, 2): 'id', (5, 6): 'city'}
    """
    keys = [_key(name) for name in names[:_MOST_PAIRED_COLUMNS]]
    pairs = {}
    for column, key in enumerate(keys):
        for mark, other in _PAIRED_MARKS:
            for before, after in _around(mark, key):
                stem, twin = before + after, before + other + after
                series = (before + third + after in keys for third in _NEXT_MARKS.get(other, ""))
                if twin in keys and not any(series) and _could_be_stem(stem, mark):
                    pairs[column, keys.index(twin)] = stem or "node"
    return dict(sorted(pairs.items(), key=lambda item: min(item[0])))


def _around(mark: str, key: str) -> list[tuple[str, str]]:
    """What stands before and after each `mark` in a name. A letter counts only at the end."""
    if len(mark) == 1 and mark.isalpha():
        return [(key[:-1], "")] if key.endswith(mark) else []
    return [(key[: match.start()], key[match.end() :]) for match in re.finditer(mark, key)]


def _could_be_stem(stem: str, mark: str) -> bool:
    if not stem:
        return mark not in ("1", "a", "x", "start", "left", "first")
    is_trait = _TRAIT_WORD.fullmatch(stem) or (stem != "id" and names_attribute(stem))
    return stem.isalpha() and not is_trait


def names_index(name: str) -> bool:
    return bool(_INDEX_WORD.fullmatch(_key(name)))


def names_attribute(name: str) -> bool:
    return bool(_ATTRIBUTE_WORD.fullmatch(_key(name)))


def names_amount(name: str) -> bool:
    """Whether a column could well be the weight, though it is not called so."""
    return bool(_AMOUNT_WORD.fullmatch(_key(name)))


def names_node(name: str) -> bool:
    key = _key(name)
    return key.endswith("id") or (bool(_NODE_WORD.fullmatch(key)) and not key.startswith("col"))


def name_two_kinds(first: str, second: str) -> bool:
    """Whether two columns are such as user and film."""
    one, other = (_KIND_WORD.fullmatch(_key(name)) for name in (first, second))
    return bool(one and other and one[1] != other[1])


def rank_as_id(name: str) -> int:
    """How much a node table's column sounds like its ids: 0 surely, 1 perhaps, else `NO_ID`."""
    if re.fullmatch(r"(node|vertex)?id|node|vertex", _key(name)):
        return 0
    return 1 if names_node(name) or _key(name) == "label" else NO_ID


def are_numbered(labels: Sequence[object]) -> bool:
    """Whether these are the labels that pandas or polars gives to the columns of an array."""
    numbers = range(len(labels))
    return list(labels) in (list(numbers), [f"column_{number}" for number in numbers])


def is_stock_name(name: str) -> bool:
    """Whether a column is only numbered, as 2, V3, f2 and column_3 are."""
    return bool(re.fullmatch(r"f?\d{1,2}", name) or _STOCK_NAME.fullmatch(_key(name)))


def are_stock_names(names: Sequence[str]) -> bool:
    return sum(bool(_STOCK_NAME.fullmatch(_key(name))) for name in names) > 1


def sound_like_headings(names: Sequence[str]) -> bool:
    """Whether two are words such as person and friend, or one a word such as weight."""
    n_nodes = sum(bool(_NODE_WORD.fullmatch(_key(name))) for name in names)
    return n_nodes > 1 or any(_key(name) and names_attribute(name) for name in names[2:])


def find_name(wanted: str, names: Sequence[str]) -> int | None:
    """Where a name is, as it is written or else in another letter case."""
    for spell in (str.strip, lambda name: name.strip().casefold().lstrip("#% ")):
        spelled = [spell(name) for name in names]
        if spell(wanted) in spelled:
            return spelled.index(spell(wanted))
    return None


def is_heading(cell: str) -> bool:
    """Whether a cell above a column of numbers is its name, rather than a missing number."""
    return not is_number(cell) and _key(cell) not in ("", "inf") and cell.casefold() not in MISSING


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
