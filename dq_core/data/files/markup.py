"""Tables in HTML, or in Excel's XML of 2003. Many sites serve these under the name xls.

Patterns find the cells, since a parser that calls back for every tag takes several times as long.
"""

import html
import re
from collections.abc import Iterator

from dq_core.data.files import limits
from dq_core.data.files.grid import Grid
from dq_core.errors import DataError

_ATTRIBUTES = r'(?=[\s/>])([^<>"]*+(?:"[^"]*+"[^<>"]*+)*+)>'
_DECORATION = re.compile(
    r"(?is)<(?:!--.*?(?:-->|\Z)|(script|style)\b.*?(?:</\1>|\Z)"
    rf"|(?!/?(?:ss:)?(?:t[dhr]|cell|row|table|worksheet)[\s/>])/?[a-z][\w:-]*+{_ATTRIBUTES})"
)
_SHEET = re.compile(rf"(?i)<(?:ss:)?worksheet{_ATTRIBUTES}")
_ROW = re.compile(r"(?i)<(?:(?:ss:)?(?:tr|row)|/(?:ss:)?table)(?=[\s/>])")
_CELL = re.compile(rf"(?i)<(?:ss:)?(?:t[dh]|cell){_ATTRIBUTES}([^<]*+(?:<(?![/a-z])[^<]*+)*+)")
_PLACING = re.compile(r"""(?i)[\s:](colspan|mergeacross|index)\s*=\s*["']?(\d{1,4})\b""")


def is_markup(text: bytes) -> bool:
    """Whether `text` starts with a tag and closes one, unlike a header such as <DATE>."""
    return bool(re.match(rb"(?:\xef\xbb\xbf)?\s*<", text) and re.search(rb"(?i)</\w|<table", text))


def read_tables(content: bytes) -> list[Grid]:
    """A grid per worksheet in `content`. The tables of a web page stand below each other in one."""
    if not re.search(rb"(?i)<(?:ss:)?table[\s>]", content):
        raise DataError(
            "This is a web page with no table, or a kind of XML that is not read. "
            "Download or save the data as CSV or xlsx."
        )
    n_cells = sum(map(content.count, (b"<td", b"<TD", b"<Cell", b"<ss:Cell")))
    limits.check_limit(n_cells, limits.MOST_CELLS, "cells")
    page, *sheets = _SHEET.split(_DECORATION.sub("", content.decode()))
    limits.check_limit(len(sheets) // 2, limits.MOST_TABLES, "sheets")
    grids = []
    for attributes, text in zip(["", *sheets[::2]], [page, *sheets[1::2]], strict=True):
        name = re.search(r"""(?i)name\s*=\s*(["'])(.*?)\1""", attributes)
        grids.append(Grid.of(_rows(text), None, html.unescape(name[2]) if name else None))
        # Merged cells count only now.
        limits.check_limit(sum(len(grid.cells) - 1 for grid in grids), limits.MOST_CELLS, "cells")
    return [grid for grid in grids if len(grid.lengths)]


def _rows(text: str) -> Iterator[list[str]]:
    starts = [tag.start() for tag in _ROW.finditer(text)]
    for first, stop in zip(starts, [*starts[1:], len(text)], strict=False):
        limits.check_limit(text.count("<", first, stop), limits.MOST_LINE_BYTES, "tags in a row")
        cells = _CELL.findall(text, first, stop)
        joined = html.unescape("\0".join([each for _, each in cells]))
        texts = " ".join(joined.split()).split("\0")
        if not _PLACING.search("".join([attributes for attributes, _ in cells])):
            yield texts
            continue
        row: list[str] = []
        for (attributes, _), cell in zip(cells, texts, strict=True):
            given = {name.lower(): int(number) for name, number in _PLACING.findall(attributes)}
            row += [""] * (given.get("index", 0) - 1 - len(row))
            row += [cell] + [""] * max(given.get("colspan", 0) - 1, given.get("mergeacross", 0))
            limits.check_limit(len(row), limits.MOST_LINE_BYTES, "cells in a row")
        yield row
