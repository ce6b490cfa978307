"""A sheet of text cells. Every file format is turned into this before it is interpreted."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any, Self, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike, NDArray

from dq_core.checks import list_names
from dq_core.data.files import limits

Texts: TypeAlias = pa.Array
Positions: TypeAlias = NDArray[np.signedinteger[Any]]
# Some rows: their cells end to end, and how many each row has.
Piece: TypeAlias = tuple[Texts, ArrayLike]

PADDING = " \t\r\n\xa0\u202f\u200b\u200e\u200f\ufeff\u3000"
# Work goes in batches of this many cells. That bounds the memory, and meets a limit early.
BATCH = 200_000
_PROBED_CELLS, _LONGEST_MESSAGE = 20_000, 1_000


@dataclass(frozen=True)
class Grid:
    """Rows of trimmed text, of any lengths, end to end in one Arrow array.

    The array's last cell is empty, and stands for every cell past the end of a row. `separator`
    is None where the file has cells of its own, as a workbook does. `notes` say how the grid
    differs from the file. If it `is_turned`, its rows are not the file's lines.
    """

    cells: Texts
    starts: Positions
    lengths: Positions
    separator: str | None = None
    sheet: str | None = None
    notes: tuple[str, ...] = ()
    is_turned: bool = False

    @classmethod
    def of(cls, rows: Iterable[Sequence[str]], separator: str | None, sheet: str | None) -> Self:
        return cls.joined(pieces_of(rows), separator, sheet)

    @classmethod
    def joined(cls, pieces: Iterable[Piece], separator: str | None, sheet: str | None) -> Self:
        """Buffers that grow in place take half the memory of joining the `pieces` at the end."""
        text, ends, lengths = bytearray(), bytearray(4), bytearray()
        for cells, counts in pieces:
            _, offsets, content = cells.buffers()
            own_ends = np.frombuffer(offsets, np.int32, len(cells) + 1)
            size = len(text) + int(own_ends[-1])
            limits.check_limit(size, limits.MOST_UNPACKED_BYTES, "bytes once unpacked")
            ends += (own_ends[1:] + len(text)).data
            text += memoryview(content)[: own_ends[-1]]
            lengths += np.asarray(counts, np.int32).data
            limits.check_limit(len(lengths) // 4, limits.MOST_ROWS, "rows")
            limits.check_limit(len(ends) // 4 - 1, limits.MOST_CELLS, "cells")
        ends += ends[-4:]
        cells = pa.StringArray.from_buffers(len(ends) // 4 - 1, *map(pa.py_buffer, (ends, text)))
        sizes = np.frombuffer(lengths, np.int32)
        return cls(cells, np.cumsum(sizes, dtype=np.int32) - sizes, sizes, separator, sheet)

    @cached_property
    def width(self) -> int:
        return int(self.lengths.max(initial=0))

    def row(self, number: int) -> list[str]:
        """One row, padded to the grid's width."""
        start, length = int(self.starts[number]), int(self.lengths[number])
        return [*self.cells[start : start + length].to_pylist(), *[""] * (self.width - length)]

    def block(self, rows: ArrayLike, columns: ArrayLike) -> Texts:
        """The cells of some rows and columns, row after row."""
        down, across = np.asarray(rows, dtype=np.intp), np.asarray(columns, dtype=np.int32)
        limits.check_limit(down.size * across.size, limits.MOST_CELLS, "cells")
        places = self.starts[down][:, None] + across
        places[across >= self.lengths[down][:, None]] = len(self.cells) - 1
        return self.cells.take(places.ravel())

    def coded(self, column: int) -> tuple[Positions, Texts]:
        """A whole column as a number per row, and the distinct texts that the numbers stand for."""
        if column not in self._coded:
            found = self.block(np.arange(len(self.starts)), [column]).dictionary_encode()
            self._coded[column] = found.indices.to_numpy(), found.dictionary
        return self._coded[column]

    @cached_property
    def _coded(self) -> dict[int, tuple[Positions, Texts]]:
        return {}

    def probe(self, rows: Positions) -> Positions:
        """Enough of `rows`, evenly spread, to tell what each column holds."""
        count = int(np.clip(_PROBED_CELLS // max(self.width, 1), 40, 400))
        return rows.take(np.unique(np.linspace(0, len(rows) - 1, count).astype(int)))

    def filled(self) -> Positions:
        """How many cells of each row hold something."""
        empty = np.flatnonzero(flags(pc.equal(self.cells, "")))
        counts = self.lengths + empty.searchsorted(self.starts).astype(np.int32)
        counts -= empty.searchsorted(self.starts + self.lengths)
        return counts

    def between(self, first: int, stop: int) -> Self:
        """The columns from `first` up to `stop`."""
        lengths = np.clip(self.lengths - first, 0, stop - first)
        return replace(self, starts=self.starts + np.minimum(first, self.lengths), lengths=lengths)


def pieces_of(rows: Iterable[Sequence[str]]) -> Iterator[Piece]:
    """`rows` with their cells trimmed, a batch at a time."""
    cells, lengths = list[str](), list[int]()
    for row in chain(rows, [None]):
        if row is not None:
            cells += row
            lengths.append(len(row))
        if row is None or len(cells) + len(lengths) > BATCH:
            yield pc.utf8_trim(pa.array(cells, pa.string()), PADDING), lengths
            cells, lengths = [], []


def flags(booleans: pa.Array) -> NDArray[np.bool_]:
    """Arrow's booleans as NumPy's."""
    return np.asarray(booleans.to_numpy(zero_copy_only=False), dtype=bool)


def matches(texts: Texts, pattern: str) -> NDArray[np.bool_]:
    """Which texts match `pattern` from end to end, in any case."""
    return flags(pc.match_substring_regex(texts, f"^(?:{pattern})$", ignore_case=True))


def quoted(text: str) -> str:
    """A cell's `text` as a message shows it."""
    return f"“{text[:40]}…”" if len(text) > 40 else f"“{text}”"


def shortened(message: str) -> str:
    """`message` without its middle, if a file's own text has made it too long to read."""
    half = _LONGEST_MESSAGE // 2
    return message if len(message) <= 2 * half else f"{message[:half]} … {message[-half:]}"


def cell_text(cell: object) -> str:
    """A workbook's or a Parquet file's `cell` as text that reads back the same."""
    if not isinstance(cell, float):
        return "" if cell is None else str(cell)
    text = repr(cell).removesuffix(".0")
    # A stored 1.234 is a number already. A fourth decimal keeps it from reading as 1,234.
    return text + "0" if text[-4:-3] == "." and "e" not in text else text


def line_list(rows: Iterable[int]) -> str:
    """Some `rows`, counted from 0, as a message names them.

    >>> line_list([0, 4, 5, 6]), line_list([8])
    ('Lines 1, 5 to 7', 'Line 9')
    """
    lines = np.unique(np.fromiter(rows, np.intp)) + 1
    edges = np.flatnonzero(np.diff(lines) > 1)
    spans = [
        f"{first}" if first == last else f"{first} to {last}"
        for first, last in zip(lines[np.r_[0, edges + 1]], lines[np.r_[edges, -1]], strict=True)
    ]
    return f"Line{'s' * (len(lines) > 1)} {list_names(spans)}"
