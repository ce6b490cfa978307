"""Workbooks: xlsx and its zipped kin through calamine, and the old xls through xlrd."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from dq_core.checks import list_names
from dq_core.data.files import limits, strays
from dq_core.data.files.grid import Grid, cell_text
from dq_core.errors import DataError


def open_zip(content: bytes) -> zipfile.ZipFile:
    """The archive in `content`, unless it would unpack beyond the limits."""
    with limits.parsing("workbook or zip archive"):
        archive = zipfile.ZipFile(io.BytesIO(content))
    limits.check_unpacked(sum(part.file_size for part in archive.infolist()), len(content))
    return archive


def is_workbook(archive: zipfile.ZipFile) -> bool:
    """Whether `archive` is one workbook, and not a folder of files."""
    return any(
        re.fullmatch(r"(?i)xl[/\\]workbook\.\w+|content\.xml", n) for n in archive.namelist()
    )


def read_zipped(content: bytes) -> list[Grid]:
    """A grid per sheet of the xlsx, xlsb or ods workbook in `content`."""
    from python_calamine import CalamineWorkbook

    archive = open_zip(content)
    if not is_workbook(archive):
        raise DataError("This is an archive inside an archive. Unpack it first.")
    with limits.parsing("workbook"):
        content, removed = strays.without_strays(archive, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        limits.check_limit(len(book.sheet_names), limits.MOST_TABLES, "sheets")
        grids = [Grid.of(_rows(book.get_sheet_by_name(n)), None, n) for n in book.sheet_names]
    if removed and grids:
        note = f"Stray cells far from the table were left out: {list_names(removed)}."
        grids[0] = replace(grids[0], notes=(note,))
    return grids


def read_xls(content: bytes) -> list[Grid]:
    """A grid per sheet of the xls workbook in `content`."""
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in content:
        raise DataError("The workbook has a password. Save a copy without one.")

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 200_000:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment if cell.value >= 1 else moment.time()
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return (
            xlrd.error_text_from_code[cell.value]
            if cell.ctype == xlrd.XL_CELL_ERROR
            else cell.value
        )

    def rows(sheet: Any) -> Iterator[list[str]]:
        size = 0
        for row in sheet.get_rows():
            texts = [cell_text(value(cell)) for cell in row]
            size += len(texts) + sum(map(len, texts))
            limits.check_unpacked(size, len(content))
            yield texts

    with limits.parsing("workbook"):
        book = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
        return [Grid.of(rows(sheet), None, sheet.name) for sheet in book.sheets()]


def _rows(sheet: Any) -> Iterator[list[str]]:
    """From A1 on, so that lines and columns keep their numbers."""
    if sheet.start is None:
        return
    margin = [""] * sheet.start[1]
    for row in sheet.iter_rows():
        yield margin + list(map(cell_text, row)) if row.count("") < len(row) else []
