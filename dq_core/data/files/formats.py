"""From a file's bytes to grids of text. The format is told from the content, not the name."""

import codecs
import csv
import gzip
import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import IO, NamedTuple, TypeAlias

import pyarrow as pa

from dq_core.data.files import limits
from dq_core.data.files.grid import Grid
from dq_core.errors import DataError, InputError


class NamedBytes(NamedTuple):
    """A file that is held in memory, such as an upload."""

    name: str
    content: bytes


File: TypeAlias = str | Path | NamedBytes | IO[bytes]

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# In order of trust: decimal commas split a semicolon file evenly too, but not the other way round.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}


def load(file: File) -> NamedBytes:
    """The name and content of a path or an open file."""
    if isinstance(file, NamedBytes):
        loaded = file
    elif isinstance(file, str | Path):
        path = Path(file)
        try:
            limits.check_limit(path.stat().st_size, limits.MOST_BYTES, f"bytes in {path.name}")
            with path.open("rb") as opened:
                loaded = NamedBytes(path.name, opened.read(limits.MOST_BYTES + 1))
        except OSError as error:
            raise DataError(
                f"{path} cannot be opened: {error.strerror}. Check the path."
            ) from error
    elif hasattr(file, "read"):
        content: bytes | str = file.read(limits.MOST_BYTES + 1)
        name = Path(str(getattr(file, "name", "data"))).name
        loaded = NamedBytes(name, content.encode() if isinstance(content, str) else content)
    else:
        raise InputError(f"A {type(file).__name__} is not a file. Give a path or an open file.")
    limits.check_limit(len(loaded.content), limits.MOST_BYTES, f"bytes in {loaded.name}")
    return loaded


def read_grids(content: bytes, encoding: str | None, notes: list[str]) -> list[Grid]:
    """A grid per sheet. What was worked out on the way is added to `notes`."""
    if content.startswith(b"\x1f\x8b"):
        content = _unpack(content)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(content)
    if content.startswith(b"PAR1"):
        return [_parquet(content)]
    return [_delimited(_decode(content, encoding, notes), notes)]


def _unpack(content: bytes) -> bytes:
    pieces, size = [], 0
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as packed:
            while piece := packed.read(1 << 24):
                size += len(piece)
                limits.check_limit(size, limits.MOST_UNPACKED_BYTES, "bytes once unpacked")
                pieces.append(piece)
    except (OSError, EOFError, zlib.error) as error:
        raise _damaged("gzip file", error) from error
    return b"".join(pieces)


def _workbook(content: bytes) -> list[Grid]:
    from python_calamine import CalamineWorkbook

    try:
        if content.startswith(b"PK"):
            _check_workbook_size(zipfile.ZipFile(io.BytesIO(content)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        return [
            Grid.of((list(map(_cell_text, row)) for row in sheet.to_python(False)), None, name)
            for name, sheet in sheets.items()
        ]
    except (DataError, KeyboardInterrupt):
        raise
    except BaseException as error:  # the parser is in Rust, whose panics are no Exception
        raise _damaged("workbook", error) from error


def _check_workbook_size(archive: zipfile.ZipFile) -> None:
    size = sum(part.file_size for part in archive.infolist())
    limits.check_limit(size, limits.MOST_UNPACKED_BYTES, "bytes once unpacked")
    # The parser fills the whole rectangle, so one stray cell far away can exhaust the memory.
    for name in archive.namelist():
        if "/worksheets/" in name and name.endswith(".xml"):
            columns, last_row = set(), b"0"
            for cell in re.finditer(rb'c r="([A-Z]+)(\d+)"[^>/]*>', archive.read(name)):
                columns.add(cell[1])
                last_row = cell[2]
            # Column letters are digits in base 26, from A = 1.
            widths = [sum(26**i * (c - 64) for i, c in enumerate(each[::-1])) for each in columns]
            limits.check_limit(max(widths, default=0) * int(last_row), limits.MOST_CELLS, "cells")


def _cell_text(cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell)
    text = repr(cell).removesuffix(".0")
    # A stored 1.234 is a number already. A fourth decimal keeps it from reading as 1,234.
    return text + "0" if text[-4:-3] == "." and "e" not in text else text


def _parquet(content: bytes) -> Grid:
    from pyarrow import parquet

    def rows(file: parquet.ParquetFile) -> Iterator[list[str]]:
        yield [_parquet_name(name) for name in file.schema_arrow.names]
        for batch in file.iter_batches(batch_size=2_000):
            columns = [
                ["" if cell is None else _cell_text(cell) for cell in column.to_pylist()]
                for column in batch.columns
            ]
            yield from map(list, zip(*columns, strict=True))

    try:
        file = parquet.ParquetFile(pa.BufferReader(content))
        about = file.metadata
        limits.check_limit(about.num_rows * about.num_columns, limits.MOST_CELLS, "cells")
        size = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        limits.check_limit(size, limits.MOST_UNPACKED_BYTES, "bytes once unpacked")
        return Grid.of(rows(file), None, None)
    except DataError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise _damaged("Parquet file", error) from error


def _parquet_name(name: str) -> str:
    """pandas stores an unnamed index, and a two-level header, under names of its own making."""
    if levels := re.fullmatch(r"\('(.*)', '(.*)'\)", name):
        return " ".join(levels.groups())
    return "" if name.startswith("__index_level_") else name


def _decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    chosen = encoding or _guess_encoding(content)
    try:
        text = content.decode(chosen)
    except LookupError as error:
        raise InputError(f"There is no encoding called {chosen!r}. Try utf-8 or cp1252.") from error
    except UnicodeError as error:
        raise DataError(f"The text is not valid {chosen}. Save the file again as UTF-8.") from error
    if "\0" in text.rstrip("\0"):
        raise DataError("This is not a table. Use CSV, TSV, gzip, xlsx or Parquet.")
    if not chosen.startswith("utf-8"):
        notes.append(f"The text was read as {chosen}.")
    return unicodedata.normalize("NFC", text.rstrip("\0\x1a"))


def _guess_encoding(content: bytes) -> str:
    for mark, name in _MARKS.items():
        if content.startswith(mark):
            return name
    head = content[:2000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        content.decode()
    except UnicodeDecodeError:
        mended = content[:200_000].decode(errors="replace")
        if len(re.findall("[^\0-\x7f\ufffd]", mended)) > 3 * mended.count("\ufffd"):
            return "utf-8"  # with a damaged byte, which is better refused than garbled
        # Stray accents are Western. Only runs of foreign bytes are enough to tell a code page by.
        if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", content[:200_000]):
            from charset_normalizer import from_bytes

            lines = [line for line in content[:200_000].splitlines() if not line.isascii()]
            pages = ["cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "mac_roman"]
            if best := from_bytes(b"\n".join(lines[:200]), cp_isolation=pages).best():
                return best.encoding
        return "cp1252"
    return "utf-8"


def _delimited(text: str, notes: list[str]) -> Grid:
    def rows(source: str, separator: str) -> Iterator[list[str]]:
        lines: Iterator[str] = (m[0] for m in re.finditer(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+", source))
        if separator == " ":
            lines = (line.strip() for line in lines)
        return csv.reader(lines, delimiter=separator, skipinitialspace=separator != "\t")

    try:
        if declared := re.match(r'"?sep=([^\r\n"])"?(?=[\r\n])', text):
            separator, text = declared[1], text[declared.end() :]
        else:
            split = {
                each: sum(len(row) > 1 for row in islice(rows(text[:100_000], each), 400))
                for each in _SEPARATORS
            }
            enough = max(0.6 * max(split[each] for each in "\t;|,"), 0.2 * split[" "], 1)
            separator = next((each for each in _SEPARATORS if split[each] >= enough), ",")
        grid = Grid.of(rows(text, separator), separator, None)
    except (csv.Error, ValueError) as error:
        if isinstance(error, DataError):
            raise
        raise DataError(f"The text is not a table ({error}). Look for a stray quote.") from error
    notes.append(f"Columns are separated by {_SEPARATORS.get(separator, repr(separator))}.")
    return grid


def _damaged(kind: str, error: BaseException) -> DataError:
    return DataError(f"The {kind} is damaged or cut short ({error}). Save or download it again.")
