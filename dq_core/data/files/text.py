"""Text files: their encoding, and the separator between their columns."""

import codecs
import csv
import re
import unicodedata
from collections.abc import Iterator
from itertools import chain, islice
from statistics import median_high

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dq_core.data.files import limits
from dq_core.data.files.grid import PADDING, Grid, Piece, flags, pieces_of
from dq_core.errors import DataError, InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# In order of trust: decimal commas split a semicolon file evenly too, but not the other way round.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_BLOCK_BYTES = 1_000_000


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text in `content`, by `encoding` or the one that the bytes show and `notes` record."""
    chosen = encoding or _guess_encoding(content)
    try:
        text = content.decode(chosen)
    except LookupError as error:
        raise InputError(f"There is no encoding called {chosen!r}. Try utf-8 or cp1252.") from error
    except UnicodeError as error:
        raise DataError(f"The text is not valid {chosen}. Save the file again as UTF-8.") from error
    if "\0" in text.rstrip("\0"):
        raise DataError("It holds null bytes, so it is damaged or not a table. Use CSV or xlsx.")
    if not chosen.startswith("utf-8"):
        notes.append(f"The text was read as {chosen}.")
    return unicodedata.normalize("NFC", text.rstrip("\0\x1a"))


def as_utf8(content: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """`decode`, as UTF-8. Plain ASCII is that already, and is not copied."""
    is_plain = not encoding and content.isascii() and 0 not in content and content[-1:] != b"\x1a"
    return content if is_plain else decode(content, encoding, notes).encode(errors="replace")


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
            for sample in (lines[:200], lines[1:200]):  # a title in wide letters fits no page
                if sample and (best := from_bytes(b"\n".join(sample), cp_isolation=pages).best()):
                    return best.encoding
        return "cp1252"
    return "utf-8"


def split_text(text: str | bytes, notes: list[str]) -> Grid:
    """The cells of `text`, by the first separator that splits most lines. `notes` name it."""
    content = text.encode() if isinstance(text, str) else text
    limits.check_lines(content)
    head = content[:100_000].decode(errors="ignore")
    if declared := re.match(r'"?sep=([^\r\n"])"?(?=[\r\n])', head):
        separator, content = declared[1], content[len(declared[0].encode()) :]
    else:
        split = {
            each: sum(len(row) > 1 for row in islice(_rows(head, each), 400))
            for each in _SEPARATORS
        }
        enough = max(0.6 * max(split[each] for each in "\t;|,"), 0.2 * split[" "], 1)
        separator = next((each for each in _SEPARATORS if split[each] >= enough), ",")
    if len(content) > limits.MOST_CELLS and separator != " " and b'"' not in content:
        limits.check_limit(content.count(separator.encode()), limits.MOST_CELLS, "cells")
    notes.append(f"Columns are separated by {_SEPARATORS.get(separator, repr(separator))}.")
    pieces = _pieces(content, separator)
    if b'"' in content and b'="' in content:  # ="007" keeps a spreadsheet from reading 7
        pieces = ((pc.replace_substring_regex(each, '^="(.*)"$', r"\1"), n) for each, n in pieces)
    return Grid.joined(pieces, separator, None)


def _pieces(content: bytes, separator: str) -> Iterator[Piece]:
    """Whole lines, a block at a time. Only a block that needs it goes through the csv module."""
    first = 0
    while first < len(content):
        line_end = re.compile(rb"\r*\n|\r|\Z").search(content, first + _BLOCK_BYTES)
        block = content[first : line_end.end() if line_end else None]
        if b'"' in block and block.count(b'"') % 2:  # a quoted cell may go on in the next line
            yield from pieces_of(_rows(content[first:].decode(), separator))
            return
        if piece := _split_at_every_separator(block, separator):
            yield piece
        else:
            yield from pieces_of(_rows(block.decode(), separator))
        first += len(block)


def _split_at_every_separator(block: bytes, separator: str) -> Piece | None:
    """The cells of `block`, or None if quotes do more than enclose whole cells."""
    if separator == " " or not separator.isascii():
        return None
    if b"\r" in block:
        block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    codes = np.frombuffer(block.removesuffix(b"\n") + b"\n", np.uint8)
    ends = np.flatnonzero((codes == ord(separator)) | (codes == ord("\n")))
    offsets = np.r_[0, ends - np.arange(len(ends))].astype(np.int32)
    text = block.translate(None, f"{separator}\n".encode())
    cells = pa.StringArray.from_buffers(len(ends), pa.py_buffer(offsets), pa.py_buffer(text))
    if b'"' in text:
        is_enclosed = flags(pc.and_(pc.starts_with(cells, '"'), pc.ends_with(cells, '"')))
        if 2 * (is_enclosed & (np.diff(offsets) > 1)).sum() != text.count(b'"'):
            return None
    if not text.isascii() or any(each in text for each in b' \t"'):
        cells = pc.utf8_trim(cells, PADDING + '"')
    return cells, np.diff(np.flatnonzero(codes[ends] == ord("\n")), prepend=-1)


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    lines = (found[0] for found in re.finditer(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+", text))
    try:
        yield from csv.reader(
            _aligned(lines) if separator == " " else lines,
            delimiter=separator,
            skipinitialspace=separator != "\t",
        )
    except (csv.Error, ValueError) as error:
        raise DataError(
            f"The text is not a table ({error}). Look for a very long cell, or a quote that is "
            "never closed."
        ) from error


def _aligned(lines: Iterator[str]) -> Iterator[str]:
    """Printed `lines` without margins. One that starts past the first column has no cell there."""
    top = list(islice(lines, 100))
    ends = [first.end() for line in top if (first := re.match(r"\s*\S+", line))]
    corner = " " * median_high(ends or [1])
    return ('"" ' * line.startswith(corner) + line.strip() for line in chain(top, lines))
