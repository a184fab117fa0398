"""From a path or a stream to seekable, unpacked, decoded text."""

from __future__ import annotations

import codecs
import io
import os
import re
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from typing import IO, Any, TextIO

from greednet.core.errors import FileOption, InputError, Message, excerpt
from greednet.core.limits import check_unpacked_size

PathOrStream = str | os.PathLike[str] | IO[bytes] | IO[str]

_BLOCK = 2**20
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


@contextmanager
def open_bytes(path: PathOrStream) -> Iterator[IO[bytes]]:
    """The unpacked content, seekable. A caller's stream is read to its end and left open."""
    with ExitStack() as stack:
        stream: Any = path
        if isinstance(path, str | os.PathLike):
            stream = stack.enter_context(open(os.path.expanduser(path), "rb"))
        if stream is path or not stream.seekable():
            copy = stack.enter_context(scratch_file())
            while block := stream.read(_BLOCK):
                if isinstance(block, str):
                    # The mark overrules whatever encoding the text itself declares.
                    mark = b"" if copy.tell() or block[0] == "\ufeff" else codecs.BOM_UTF8
                    block = mark + block.encode()
                copy.write(block)
            stream = copy
        for magic, module in _COMPRESSIONS.items():
            if re.match(magic, peek(stream, 10)):
                stream = _unpack(stream, module, stack.enter_context(scratch_file()))
                break
        yield stream


def _unpack(packed: IO[bytes], module: str, unpacked: IO[bytes]) -> IO[bytes]:
    library = import_module(module)
    size = packed.seek(0, os.SEEK_END)
    packed.seek(0)
    with library.open(packed) as stream:
        while True:
            try:
                block = stream.read(_BLOCK)
            except (EOFError, OSError, getattr(library, "LZMAError", zlib.error)) as error:
                raise ValueError(
                    f"the compressed data is damaged or cut short ({error}); get a fresh copy"
                ) from error
            if not block:
                return unpacked
            unpacked.write(block)
            check_unpacked_size(unpacked.tell(), size)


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
