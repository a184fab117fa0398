"""Zip and tar archives, and the choice of one member among several."""

import re
import tarfile
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Any, NamedTuple

from greednet.core.errors import FileOption, InputError, first_few

# What comes with a data set and is no data: notes, pictures, code, and what file managers leave.
_NO_DATA = re.compile(
    r"(^|/)(\.[^/.]|__MACOSX/|_SUCCESS$|thumbs\.db$|desktop\.ini$)"
    r"|(^|/)(licen[cs]e|copying|citation|change(s|log)|meta)(\.[^/]*)?$|read.?me[^/]*$"
    r"|\.(md|rst|pdf|html?|docx?|rtf|tex|bib|cff|png|jpe?g|gif|svg|py|r|m|sh|ipynb|md5|sha\d*)$",
    re.IGNORECASE,
)
_LIKELY_EDGES = re.compile(r"edge|link|adj|network|(^|/)out\.|(^|[._])a(\.|$)", re.IGNORECASE)
_SMALL_WORDS = {b"the", b"of", b"and", b"a", b"in", b"is", b"are", b"to", b"by", b"this", b"from"}


class Member(NamedTuple):
    name: str
    size: int
    open: Callable[[], Any]


def is_zip(head: bytes) -> bool:
    return head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_tar(head: bytes) -> bool:
    return head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:257]


@contextmanager
def members_of(stream: IO[bytes], head: bytes) -> Iterator[list[Member]]:
    """The files in an archive that begins with `head`. Nothing is written under their names."""
    if is_zip(head):
        with zipfile.ZipFile(stream) as zipped:
            yield [
                Member(each.filename, each.file_size, partial(zipped.open, each))
                for each in zipped.infolist()
                if not each.is_dir()
            ]
    else:
        with tarfile.open(fileobj=stream, mode="r:") as tar:
            yield [
                Member(each.name, each.size, partial(tar.extractfile, each))
                for each in tar
                if each.isfile()
            ]


def choose_file(members: list[Member], wanted: str | None) -> Member:
    """The member called `wanted`, or else the only one that may hold a network."""
    candidates = [each for each in members if each.size and not _NO_DATA.search(each.name)]
    if wanted is None and len(candidates) > 1:
        candidates = [each for each in candidates if not _is_prose(each)] or candidates
    if wanted is None and not candidates:
        found = f", only {first_few(each.name for each in members)}" if members else ""
        raise ValueError(f"the archive holds no data{found}; get the data file itself")
    choice = members if wanted is not None else sorted(candidates, key=lambda each: -each.size)
    name = choose_name([each.name for each in choice], wanted, "files")
    return next(each for each in choice if each.name == name)


def choose_name(names: Sequence[str], wanted: str | None, kind: str) -> str:
    """The one of `names` that is `wanted`, with or without its folder; or the only one."""
    if wanted is not None:
        found = [name for name in names if PurePosixPath(name).name == wanted]
        if wanted in names or len(found) == 1:
            return wanted if wanted in names else found[0]
        raise InputError(
            FileOption("member", wanted), f" is none of its {kind}; there are {first_few(names)}"
        )
    if len(names) > 1:
        likely = next(filter(_LIKELY_EDGES.search, names), names[0])
        raise InputError(
            f"it holds {len(names):,} {kind} that could be the network ({first_few(names)}); "
            "choose one, as with ",
            FileOption("member", likely),
        )
    return names[0]


def _is_prose(member: Member) -> bool:
    """Whether a text file describes the data, as polblogs.txt does polblogs.gml."""
    if PurePosixPath(member.name).suffix.lower() not in ("", ".txt"):
        return False
    with member.open() as stream:
        lines = stream.read(4096).lower().splitlines()
    rows = [line.split() for line in lines if not line.startswith((b"#", b"%"))]
    # An edge list of words has them too, but in short rows.
    sentences = [row for row in rows if len(row) > 5 and not _SMALL_WORDS.isdisjoint(row)]
    return 2 * sum(map(len, sentences)) > sum(map(len, rows)) and b"\t" not in lines[0]
