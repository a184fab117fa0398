"""One sheet of an xlsx workbook, turned into delimited text for the table reader."""

import csv
import io
import os
import re
import warnings
import zipfile
from datetime import datetime, time
from itertools import islice
from typing import IO, Any, TextIO

from greednet.core.checks import require
from greednet.core.errors import FileOption, InputError, excerpt
from greednet.core.limits import MAX_SHEET_ROWS, check_unpacked_size, refuse_xml_entities
from greednet.io.source import scratch_file

SHEET_DELIMITER = "\t"

_FIRST_ROWS = 200


def sheet_as_text(stream: IO[bytes], sheet: str | int | None, notes: list[str]) -> TextIO:
    """The chosen sheet with a line for each row, so that line numbers are row numbers."""
    size = stream.seek(0, os.SEEK_END)
    text = io.TextIOWrapper(scratch_file(), encoding="utf-8")
    try:
        _check_archive(stream, size)
        openpyxl = require("openpyxl", "excel", "Reading an xlsx file")
        # openpyxl warns of styles and extensions that it drops, none of which is data.
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            chosen = _choose_sheet(book.worksheets, sheet)
            _copy_rows(chosen, text, size)
    except BaseException as error:
        text.close()
        if isinstance(error, ValueError | ImportError | MemoryError | KeyboardInterrupt):
            raise
        # A damaged archive surfaces as any of a dozen unrelated exceptions.
        raise ValueError(f"the workbook is damaged ({error}); save it again") from error
    notes.append(f"Read the sheet {chosen.title!r}.")
    text.seek(0)
    return text


def _check_archive(stream: IO[bytes], size: int) -> None:
    with zipfile.ZipFile(stream) as archive:
        if not any(name.endswith("workbook.xml") for name in archive.namelist()):
            raise ValueError(
                "it is a zip archive but no xlsx workbook; unpack it, or save it as xlsx or CSV"
            )
        check_unpacked_size(sum(member.file_size for member in archive.infolist()), size)
        for name in archive.namelist():
            if name.endswith((".xml", ".rels")):
                refuse_xml_entities(archive.read(name))


def _choose_sheet(sheets: list[Any], wanted: str | int | None) -> Any:
    for sheet in sheets:
        sheet.reset_dimensions()  # the stored size is often wrong
    if wanted is not None:
        named = [sheet for sheet in sheets if sheet.title.casefold() == str(wanted).casefold()]
        numbered = [sheet for n, sheet in enumerate(sheets, 1) if str(n) == str(wanted)]
        found = numbered if isinstance(wanted, int) else named + numbered
        if not found:
            titles = ", ".join(excerpt(sheet.title) for sheet in sheets)
            raise ValueError(f"there is no sheet {wanted!r}; the sheets are {titles}")
        return found[0]
    tables = [sheet for sheet in sheets if sheet.sheet_state == "visible" and _has_table(sheet)]
    if len(tables) > 1:
        titles = ", ".join(excerpt(sheet.title) for sheet in tables)
        raise InputError(
            f"the sheets {titles} each hold a table; choose with ", FileOption("sheet")
        )
    return (tables or sheets)[0]


def _has_table(sheet: Any) -> bool:
    rows = islice(sheet.iter_rows(values_only=True), _FIRST_ROWS)
    return any(len(row) - row.count(None) > 1 for row in rows)


def _copy_rows(sheet: Any, text: TextIO, packed_size: int) -> None:
    writer = csv.writer(text, delimiter=SHEET_DELIMITER, lineterminator="\n")
    # Rows end at their last filled cell, where a table's lines are all equally long.
    width = max(map(len, islice(sheet.iter_rows(values_only=True), _FIRST_ROWS)), default=0)
    written = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        if number > MAX_SHEET_ROWS:
            raise ValueError(f"the sheet has over {MAX_SHEET_ROWS:,} rows, the limit of xlsx")
        cells = ["" if cell.value is None else _shown(cell) for cell in row]
        written += writer.writerow(cells + [""] * (width - len(cells)) if cells else [])
        check_unpacked_size(written, packed_size)


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # 7 displayed as 007
    return str(value)
