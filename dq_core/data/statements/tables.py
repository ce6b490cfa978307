"""Cut a grid into its tables."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dq_core.data.files import dates, limits
from dq_core.data.files.grid import Grid, matches, quoted
from dq_core.data.files.numbers import GAP
from dq_core.data.statements.headings import NAMES, SIZES, read_heading
from dq_core.data.statements.layouts import Layout

_BEFORE, _AFTER = r"(?:[a-z]{3} |[a-z]{0,2}\W{1,4})?", r"(?: ?(?:[a-z]{3}|kr|zł)\.?|\W{0,4})"
_NUMBER = rf"{_BEFORE}\d[\d.,'’\s\pZ]*(?:e[-+]?\d+)?{_AFTER}"
_DAY = re.compile(r"(?:19|20)?\d\d[01]\d[0-3]\d").fullmatch


@dataclass(frozen=True)
class Line:
    """A filled row, counted from 1. `shape` has a letter per cell: date, number, text or a dot."""

    number: int
    cells: list[str]
    shape: str

    def having(self, shape: str) -> list[str]:
        return [cell for cell, kind in zip(self.cells, self.shape, strict=True) if kind == shape]


@dataclass(eq=False)
class Column:
    """Of the columns with one `role`, the lowest `rank` is read. A given role's is negative."""

    position: int
    heading: str
    role: str
    rank: int
    currency: str  # as the heading states it
    cells: list[str] = field(default_factory=list)  # those that are filled, in lines with a number
    shape: str = ""  # that of most of them
    is_answered: bool = False  # the user gave it its role

    @property
    def is_given(self) -> bool:
        return self.rank < 0

    @property
    def label(self) -> str:
        """The column as a message names it."""
        return quoted(self.heading) if self.heading else f"#{self.position + 1}"

    @property
    def hints(self) -> set[str]:
        """The roles that single words of the heading name."""
        return {read_heading(each)[0] for each in re.findall(r"[^\W_]+", self.heading)} - {""}

    @property
    def words(self) -> set[str]:
        return {cell.casefold() for cell in self.cells}

    @property
    def holds_dates(self) -> bool:
        return self.shape == "d" or (self.shape == "n" and all(map(_DAY, self.cells)))

    def share(self, fits: Callable[[str], object]) -> float:
        """The part of the cells that `fits`."""
        n_fitting = sum(n for cell, n in Counter(self.cells).items() if fits(cell[:200]))
        return n_fitting / max(len(self.cells), 1)


class Doubt(NamedTuple):
    """What must be asked before a table is read, and the likely roles of the columns in doubt."""

    question: str
    guess: dict[Column, str]


class Table:
    """A header and the lines below it. A title that `is_tag` starts each of them."""

    def __init__(self, sheet: str, title: str, header: Line, is_tag: bool = False) -> None:
        self.sheet, self.title, self.header, self.is_tag = sheet, title, header, is_tag
        self.lines: list[Line] = []
        self.columns = [Column(c, text, *read_heading(text)) for c, text in enumerate(header.cells)]
        self.prefix = ""  # what an answer puts before a column's number
        self.layout: Layout | None = None
        self.doubt: Doubt | None = None
        self.is_trades, self.notes, self.warnings = False, list[str](), list[str]()
        self.assign({})

    @property
    def lists_assets(self) -> bool:
        return bool(self.roles.keys() & NAMES and self.roles.keys() & SIZES)

    @property
    def n_rows(self) -> int:
        return max(len(column.cells) for column in self.columns)

    @property
    def label(self) -> str:
        """The table as a message names it."""
        place = f"{self.title[:50] or 'the table'} at line {self.header.number}"
        return f"{place} of {self.sheet[:50]}" if self.sheet else place

    def assign(self, roles: dict[Column, str]) -> None:
        """Give columns these `roles`, ahead of any others that have them."""
        for rank, (column, role) in enumerate(roles.items(), -len(roles)):
            column.role, column.rank = role, rank
        self.roles = {each.role: each for each in sorted(self.columns, key=lambda c: c.rank)[::-1]}

    def having(self, *roles: str) -> list[Column]:
        ranked = sorted(self.columns, key=lambda column: column.rank)
        return [column for role in roles for column in ranked if column.role == role]

    def cell(self, line: Line, role: str) -> str:
        """What `line` holds for `role`, and nothing for a gap such as --. NA is a ticker."""
        if role not in self.roles:
            return ""
        text, shape = (each[self.roles[role].position] for each in (line.cells, line.shape))
        return text if shape != "." or (role in NAMES and text.isalpha()) else ""


def find_tables(grid: Grid, sheet: str) -> list[Table]:
    """The tables of `grid`, which messages call `sheet`. Lines above them form one of their own."""
    lines, title = _lines(grid), ""
    comments = {line.number for line in lines if line.cells[0].startswith("# ")}
    if len(comments) > 1:  # a single one may be a header such as "# of shares"
        lines = [line for line in lines if line.number not in comments or _heads_assets(line)]
    tables = [Table(sheet, "", Line(1, [""] * grid.width, "." * grid.width))]
    for n, line in enumerate(lines):
        following = lines[n + 1 : n + 4]
        after = following[0] if following else None
        if tables[-1].is_tag and line.cells[0] != tables[-1].title:
            tables.append(Table(sheet, "", tables[0].header))
        texts = line.having("t")
        # The name of an account may stand between a header and its first row.
        rows = (each for each in following if len(each.shape.replace(".", "")) > 1)
        if after and _is_header(line, next(rows, after), tables[-1]):
            is_tag = after.cells[0] == line.cells[0] != ""
            tables.append(Table(sheet, line.cells[0] if is_tag else title, line, is_tag))
        elif len(texts) != 1 or "n" in line.shape or not (after and _heads_assets(after)):
            tables[-1].lines.append(line)
        title = " ".join(texts) if "n" not in line.shape and len(texts) <= 2 else ""
    return [table for table in tables if table.lines]


def _lines(grid: Grid) -> list[Line]:
    rows = np.flatnonzero(grid.filled())
    limits.check_limit(len(rows) * grid.width, limits.MOST_HOLDINGS_CELLS, "cells of holdings")
    cells, width = grid.block(rows, np.arange(grid.width)), grid.width
    kinds = [matches(cells, GAP), dates.are_written(cells), matches(cells, _NUMBER)]
    shapes, texts = "".join(np.select(kinds, [".", "d", "n"], "t")), cells.to_pylist()
    spans = (slice(n * width, (n + 1) * width) for n in range(len(rows)))
    return [Line(int(row) + 1, texts[s], shapes[s]) for row, s in zip(rows, spans, strict=True)]


def _heads_assets(line: Line) -> bool:
    return Table("", "", line).lists_assets


def _is_header(line: Line, after: Line, table: Table) -> bool:
    """Known headings make a header, and so do words above numbers where no row would stand."""
    n_numbers = line.shape.count("n") + line.shape.count("d")
    sizes = [column.position for role in SIZES if (column := table.roles.get(role))]
    below = {line.shape[c] for c in sizes} if table.lists_assets else set()
    if line.shape.count("t") < max(2, 3 * n_numbers) or "n" in below:
        return False
    if _heads_assets(line):
        return True
    last = table.lines[-1] if table.lines else table.header
    is_apart = line.number > last.number + 1 or "n" not in last.shape
    if n_numbers or "n" not in after.shape or (table.is_tag and not below):
        return False
    if not below:
        return is_apart or line.shape.count("t") >= last.shape.count("n")
    goes_on = below == {"."} and any(after.shape[c] == "n" for c in sizes)
    has_ticker = any(re.fullmatch(r"[A-Z0-9.-]{1,12}", table.cell(line, role)) for role in NAMES)
    return ((below == {"t"} and len(sizes) > 1) or (is_apart and not goes_on)) and not has_ticker
