"""From a file's bytes to grids of text. The format is told from the content, not the name."""

import gzip
import io
import re
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple, TypeAlias

from dq_core.checks import repeated_names
from dq_core.data.files import limits, markup
from dq_core.data.files.grid import Grid
from dq_core.data.files.parquet import read_parquet
from dq_core.data.files.text import as_utf8, split_text
from dq_core.data.files.workbooks import is_workbook, open_zip, read_xls, read_zipped
from dq_core.errors import DataError, InputError

_ZIP, _GZIP = (b"PK\x03\x04", b"PK\x05\x06"), b"\x1f\x8b"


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


def members(file: NamedBytes) -> list[NamedBytes]:
    """The files in a zip archive, or else the `file` itself."""
    if not file.content.startswith(_ZIP):
        return [file]
    archive = open_zip(file.content)
    if is_workbook(archive):
        return [file]
    parts = {
        PurePosixPath(part.filename): part
        for part in archive.infolist()
        if not part.is_dir() and not PurePosixPath(part.filename).name.startswith(".")
    }
    if not parts:
        raise DataError("The zip archive is empty. Put the files in it again.")
    if any(part.flag_bits & 1 for part in parts.values()):
        raise DataError("The zip archive has a password. Unpack it, and give the files in it.")
    limits.check_limit(len(parts), limits.MOST_TABLES, "files in the archive")
    repeated = repeated_names(path.name for path in parts)
    with limits.parsing("zip archive"):
        found = [
            NamedBytes(
                "_".join(path.parts) if path.name in repeated else path.name, archive.read(part)
            )
            for path, part in parts.items()
        ]
    # Files that are packed themselves count against the archive's size too.
    size = 0
    for member in found:
        size += _unpacked_size(member.content)
        limits.check_unpacked(size, len(file.content))
    return found


def read_grids(content: bytes, encoding: str | None, notes: list[str]) -> list[Grid]:
    """A grid per sheet of `content`, which has `encoding` if it is text.

    What was worked out on the way is added to `notes`.
    """
    if content.startswith(_GZIP):
        content = _unpack(content)
    if content.startswith(_ZIP):
        return read_zipped(content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return read_xls(content)
    if content.startswith(b"PAR1"):
        return [read_parquet(content)]
    if content.startswith(b"%PDF"):
        raise DataError("This is a PDF, and not a table. Download it as CSV or xlsx instead.")
    text = as_utf8(content, encoding, notes)
    if re.match(rb'\s*(?:\[\s*)?\{\s*"', text):
        raise DataError("This is JSON, and not a table. Download it as CSV or xlsx instead.")
    return markup.read_tables(text) if markup.is_markup(text) else [split_text(text, notes)]


def _unpacked_size(content: bytes) -> int:
    if content.startswith(_ZIP):
        return sum(part.file_size for part in open_zip(content).infolist())
    return len(_unpack(content) if content.startswith(_GZIP) else content)


def _unpack(content: bytes) -> bytes:
    pieces, size = list[bytes](), 0
    with limits.parsing("gzip file"), gzip.GzipFile(fileobj=io.BytesIO(content)) as packed:
        while piece := packed.read(1 << 24):
            size += len(piece)
            is_other = piece.startswith((*_ZIP, b"PAR1", b"\xd0\xcf"))
            if not (pieces or is_other or markup.is_markup(piece)):
                limits.check_lines(piece)
            limits.check_unpacked(size, len(content))
            pieces.append(piece)
    return b"".join(pieces)
