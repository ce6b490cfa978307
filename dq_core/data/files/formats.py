"""From a file's bytes to grids of text. The format is told from the content, not the name."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, NamedTuple, TypeAlias

import pyarrow as pa

from dq_core.data.files import limits
from dq_core.data.files.grid import Grid
from dq_core.data.files.text import decode, split_text
from dq_core.errors import DataError, InputError


class NamedBytes(NamedTuple):
    """A file that is held in memory, such as an upload."""

    name: str
    content: bytes


File: TypeAlias = str | Path | NamedBytes | IO[bytes]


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
    return [split_text(decode(content, encoding, notes), notes)]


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


def _damaged(kind: str, error: BaseException) -> DataError:
    return DataError(f"The {kind} is damaged or cut short ({error}). Save or download it again.")
