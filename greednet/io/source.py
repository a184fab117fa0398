"""From a path or a stream to seekable, unpacked, decoded text."""

from __future__ import annotations

import codecs
import errno
import io
import lzma
import os
import re
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib import import_module
from typing import IO, Any, NamedTuple, TextIO

from greednet.core.errors import FileOption, InputError, Message, excerpt
from greednet.core.limits import check_unpacked_size
from greednet.io.archives import choose_file, is_tar, is_zip, members_of
from greednet.io.saving.archive import has_signature as is_saved_result
from greednet.io.unread import refuse_by_members, refuse_by_signature

PathOrStream = str | os.PathLike[str] | IO[bytes] | IO[str]

_BLOCK = 2**20
# As many as a compressed file in a compressed tar has.
_MOST_WRAPPINGS = 3
_DAMAGE = EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError
_COMPRESSIONS = {rb"\x1f\x8b": "gzip", rb"BZh\d(1AY&SY|\x17rE8P)": "bz2", rb"\xfd7zXZ\0": "lzma"}
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
# Western text has no long runs of accented letters, nor symbols inside its words.
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|[\xa1-\xa9\xaf\xb1-\xb3\xb9\xbc-\xbf][\xc0-\xff]"
    rb"|[A-Za-z\xc0-\xff][\xa3\xa5\xb1\xb3\xb9\xbc-\xbf][a-z]"
)


def scratch_file() -> Any:
    """A binary temporary file that stays in memory while it is small."""
    return tempfile.SpooledTemporaryFile(max_size=16 * _BLOCK)


def peek(stream: IO[bytes], size: int) -> bytes:
    stream.seek(0)
    head = stream.read(size)
    stream.seek(0)
    return head


class Source(NamedTuple):
    """A file's unpacked content. `size` is that of the file itself, which sets the limits.

    `name` is that of the archive's member, if `is_member`. A workbook and a .npz file are zip
    archives too, and are left whole.
    """

    stream: IO[bytes]
    name: str
    size: int
    is_member: bool = False
    is_workbook: bool = False
    is_npz: bool = False


@contextmanager
def open_source(path: PathOrStream, name: str, member: str | None = None) -> Iterator[Source]:
    """The content, unpacked and seekable. A caller's stream is read to its end and left open."""
    with ExitStack() as stack:
        stream = _seekable(path, stack)
        source = Source(stream, name, stream.seek(0, os.SEEK_END))
        for _ in range(_MOST_WRAPPINGS + 1):
            try:
                inner = _unwrapped(source, member, stack)
            except _DAMAGE as error:
                if getattr(error, "errno", None) == errno.ENOSPC:
                    raise
                raise ValueError(
                    f"the compressed data is damaged or cut short ({error}); get a fresh copy"
                ) from error
            except (NotImplementedError, RuntimeError) as error:  # both from zipfile
                raise ValueError(
                    "the zip archive has a password, or a rare kind of compression; unpack it first"
                ) from error
            if inner.stream is source.stream:
                yield inner
                return
            source = inner
        raise ValueError("it holds archives within archives; unpack it first")


@contextmanager
def open_bytes(path: PathOrStream) -> Iterator[IO[bytes]]:
    with open_source(path, "") as source:
        yield source.stream


def _seekable(path: PathOrStream, stack: ExitStack) -> IO[bytes]:
    stream: Any = path
    if isinstance(path, str | os.PathLike):
        stream = stack.enter_context(open(os.path.expanduser(path), "rb"))  # noqa: SIM115
        if stream.seekable():
            return stream
    copy = stack.enter_context(scratch_file())
    while block := stream.read(_BLOCK):
        if isinstance(block, str):
            # The mark overrules whatever encoding the text itself declares.
            mark = b"" if copy.tell() or block[0] == "\ufeff" else codecs.BOM_UTF8
            block = mark + block.encode()
        copy.write(block)
    return copy


def _unwrapped(source: Source, member: str | None, stack: ExitStack) -> Source:
    """`source` without its outermost compression or archive, if it has one."""
    head = peek(source.stream, 512)
    for magic, module in _COMPRESSIONS.items():
        if re.match(magic, head):
            opener = partial(import_module(module).open, source.stream)
            return source._replace(stream=_unpack(opener, source.size, stack))
    if not (is_zip(head) or is_tar(head)):
        refuse_by_signature(head)
        return source
    if is_saved_result(head):
        raise ValueError("it is a saved result, and no network; open it with greednet.load")
    with members_of(source.stream, head) as members:
        names = [each.name for each in members]
        refuse_by_members(names)
        is_workbook = is_zip(head) and any(name.endswith("workbook.xml") for name in names)
        is_npz = is_zip(head) and bool(names) and all(re.fullmatch(r"[^/]*\.npy", n) for n in names)
        if is_workbook or is_npz:
            check_unpacked_size(sum(each.size for each in members), source.size)
            return source._replace(is_workbook=is_workbook, is_npz=is_npz)
        # In an archive of one file of arrays, `member` may name an array.
        names_array = member not in names and not any(str(member) in name for name in names)
        holds_arrays = any(name.endswith((".mat", ".npz")) for name in names)
        chosen = choose_file(members, None if names_array and holds_arrays else member)
        content = _unpack(chosen.open, source.size, stack)
    return Source(content, chosen.name, source.size, is_member=True)


def _unpack(opener: Callable[[], Any], packed_size: int, stack: ExitStack) -> IO[bytes]:
    unpacked = stack.enter_context(scratch_file())
    with opener() as stream:
        while block := stream.read(_BLOCK):
            unpacked.write(block)
            check_unpacked_size(unpacked.tell(), packed_size)
    return unpacked


def open_text(stream: IO[bytes], encoding: str | None, notes: list[str]) -> TextIO:
    """Decode `stream`, all of which is checked first. Every kind of line end reads as LF."""
    marked = _marked_encoding(peek(stream, 1024))
    if marked == "utf-8-sig" or (marked in ("utf-16", "utf-32") and encoding is not None):
        encoding = marked
    encoding = encoding or marked
    try:
        "".encode(encoding or "utf-8")
    except LookupError:
        raise InputError(
            f"unknown encoding {encoding!r}; name one such as ", FileOption("encoding", "cp1252")
        ) from None
    fault = _first_fault(stream, encoding or "utf-8")
    if fault and encoding is None and _is_windows_1252(stream):
        encoding = "cp1252"
        fault = _first_fault(stream, encoding)
        notes.append(
            Message(
                "The text is not UTF-8 and was read as Windows-1252; ",
                FileOption("encoding"),
                " names another code page.",
            )
        )
    if fault:
        raise ValueError(fault)
    stream.seek(0)
    return io.TextIOWrapper(stream, encoding=encoding or "utf-8")


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = _XML_ENCODING.match(head)
    # A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    if declared and not declared[1].lower().startswith((b"utf-16", b"utf-32")):
        return declared[1].decode()
    return None


def _first_fault(stream: IO[bytes], encoding: str) -> str | None:
    """What first stops the content from being text in `encoding`, if anything does."""
    stream.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    while True:
        block = stream.read(_BLOCK)
        try:
            text = decoder.decode(block, final=not block)
        except UnicodeDecodeError as error:
            before = error.object[: error.start].decode(encoding, "replace")
            line += before.count("\n")
            after = error.object[error.start : error.start + 20].decode(encoding, "replace")
            context = before.rpartition("\n")[2][-20:] + after.partition("\n")[0]
            return Message(
                f"line {line} is not {encoding.removesuffix('-sig')} text, near {excerpt(context)}"
                "; save it as UTF-8, or name its encoding, as in ",
                FileOption("encoding", "cp1251"),
            )
        if "\0" in text:
            line += text.count("\n", 0, text.index("\0"))
            return Message(
                f"line {line} holds a NUL character, so this is binary or damaged data; if it is "
                "text, remove the character or set ",
                FileOption("encoding"),
            )
        if not block:
            return None
        line += text.count("\n")


def _is_windows_1252(stream: IO[bytes]) -> bool:
    stream.seek(0)
    while block := stream.read(_BLOCK):
        if block.isascii():
            continue
        if _NOT_WESTERN.search(block) or not block.decode("utf-8", "ignore").isascii():
            return False
    return True
