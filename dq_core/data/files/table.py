"""Find the tables in a grid: their date column, their rows, and the headings above them."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow.compute as pc

from dq_core.data.files import dates, fields, limits
from dq_core.data.files.choices import Pick
from dq_core.data.files.grid import Grid, Positions, Texts, line_list, matches, quoted
from dq_core.data.files.numbers import GAP, LOOKS_NUMERIC
from dq_core.data.files.turning import with_dates_down
from dq_core.data.files.vendors import recognise
from dq_core.errors import DataError

# With more blank lines than this, they are a file's spacing and do not part its tables.
_MOST_BLANKS = 200
_HEAD_ROWS = 60


@dataclass(frozen=True)
class Table:
    """`above` holds the filled rows before the body, nearest first. Row numbers start at 0.

    `number` counts a sheet's tables downwards, so those side by side share it. A `fault` stops
    the reading only if the table is used.
    """

    grid: Grid
    body: Positions
    date_column: int | None
    above: list[list[str]]
    notes: list[str]
    title: str = ""
    number: int = 1
    fault: str = ""
    warnings: list[str] = field(default_factory=list)

    @property
    def header(self) -> list[str]:
        return self.above[0] if self.above else [""] * self.grid.width

    @property
    def headings(self) -> list[str]:
        """The header without the empty cells at its end, which depend on the rest of the sheet."""
        return self.header[: max((c + 1 for c, cell in enumerate(self.header) if cell), default=0)]

    def cells(self, column: int) -> Texts:
        return self.grid.block(self.body, [column])

    def coded(self, column: int) -> tuple[Positions, Texts]:
        """The body's cells in a `column` as numbers, and the distinct texts that they stand for."""
        codes, texts = self.grid.coded(column)
        codes, is_used = codes[self.body], np.zeros(len(texts), dtype=bool)
        is_used[codes] = True
        return (np.cumsum(is_used, dtype=np.int32) - 1)[codes], texts.filter(is_used)

    def is_clock(self, column: int) -> bool:
        """Whether a `column` holds times of day."""
        return bool(matches(self.grid.block(self.body[:1], [column]), r"\d{1,2}:\d\d.*").all())

    def place(self, row: int, column: int | None) -> str:
        """Where a cell of the body is, by its `row` and `column`, for a message."""
        line, heading = self.body[row], "" if column is None else self.header[column]
        where = f"The entry for {self.grid.row(line)[0]}" if self.grid.is_turned else None
        return (where or f"Line {line + 1}") + (f", under {quoted(heading)}," if heading else "")


def find_tables(grid: Grid, pick: Pick | None = None) -> list[Table]:
    """The tables of `grid`: one below the other, or side by side with a date column each.

    `pick` has the user's choice of the column of dates, if there is one.
    """
    filled = grid.filled()
    if not filled.any():
        return []
    found, is_sure = _date_columns(grid, filled, pick)
    try:
        turned = None if is_sure else with_dates_down(grid, np.flatnonzero(filled))
    except DataError as error:
        if dates.WRITTEN in found.values():  # MAR and JAN are tickers too
            return _tables(grid, filled, found)
        return [replace(each, fault=str(error)) for each in _undated_table(grid, filled)]
    if turned:
        filled = turned.filled()
        tables = _tables(turned, filled, _date_columns(turned, filled, None)[0])
        return [replace(each, notes=[*turned.notes, *each.notes]) for each in tables]
    return _tables(grid, filled, found)


def _tables(grid: Grid, filled: Positions, found: dict[int, str]) -> list[Table]:
    if not found:
        return _undated_table(grid, filled)
    first = next(iter(found))
    tables = _Stack(grid, filled, first, found[first]).tables()
    longest = max(tables, key=lambda table: len(table.body))
    header, top = longest.header, grid.block(longest.body[:1], np.arange(grid.width))
    starts = sorted({*found, *np.flatnonzero(dates.are_dates(top, dates.WRITTEN)).tolist()})
    twins = [c for c in starts if header[c] == header[first]]
    # Pairs of a date and a value are separate tables under any headings, once their dates differ.
    if starts == list(range(first, grid.width, 2)) and not all(
        longest.cells(c).equals(longest.cells(first)) for c in starts[1:]
    ):
        twins = starts
    if len(twins) < 2:
        return tables
    edges = zip(twins, [*twins[1:], grid.width], strict=True)
    return [each for first, stop in edges for each in find_tables(grid.between(first, stop))]


def _date_columns(grid: Grid, filled: Positions, pick: Pick | None) -> tuple[dict[int, str], bool]:
    """The columns of dates with the pattern of their spelling, the likeliest first.

    That one is sure if it was chosen, or has whole dates and comes first or is headed so.
    """
    rows = np.flatnonzero(filled)
    probe = grid.probe(rows)
    cells = grid.block(probe, np.arange(grid.width))
    numbers = matches(cells, LOOKS_NUMERIC).reshape(len(probe), -1).sum(axis=0)
    counts = dates.are_written(cells).reshape(len(probe), -1).sum(axis=0)
    is_written = (counts >= 2) & (counts >= 0.2 * numbers.max())
    found = dict.fromkeys(np.flatnonzero(is_written).tolist(), dates.WRITTEN)
    is_worded = ~matches(grid.block(rows[:_HEAD_ROWS], np.arange(grid.width)), r"|-?\d.*")
    worded = rows[:_HEAD_ROWS][is_worded.reshape(-1, grid.width).any(axis=1)]
    top = [grid.row(row) for row in (rows[0], *worded)]
    header = max(top, key=lambda row: sum(cell.lstrip("<")[:1].isalpha() for cell in row))
    offered = {c: cell or f"column {c + 1}" for c, cell in enumerate(header)}
    chosen = pick("date_column", offered, header)[:1] if pick else []
    words = [{cell for cell in each if not cell[:1].isdigit()} for each in zip(*top, strict=True)]
    headed = chosen or [c for c, each in enumerate(words) if "date" in map(fields.meaning, each)]
    if not (found or headed) and (known := recognise([header])):
        headed = [c for c, cell in enumerate(header) if known[0].role(cell) == "date"]
    yearly = [c for c, each in enumerate(words) if "year" in map(fields.date_part, each)]
    for c in sorted({*headed, *yearly, *([] if found else [0])} - {*found}):
        texts = grid.block(probe, [c])
        pattern = dates.numbered_pattern(texts, numbers[c])
        is_label = {"counter", "permanent id"} & set(map(fields.meaning, words[c]))
        is_named = c in headed or (c in yearly and pattern in dates.FROM_YEARS)
        if pattern and (is_named or (not is_label and _runs_in_order(texts, pattern))):
            found[c] = pattern
    if chosen and chosen[0] not in found:
        raise DataError(f"There are no dates in {offered[chosen[0]]}. Write them like 2024-01-31.")

    n_days = {c: len(grid.block(probe[len(probe) // 2 :], [c]).unique()) for c in found}

    def rank(c: int) -> tuple[bool, bool, bool, bool, int]:
        is_rare = 2 * n_days[c] < max(n_days.values())  # as the maturities of bonds are
        return n_days[c] == 1, found[c] == dates.YEARS, c not in headed, is_rare, c

    ranked = chosen or sorted(found, key=rank)
    is_sure = any(found[c] != dates.YEARS and (c == 0 or c in headed) for c in ranked[:1])
    return {c: found[c] for c in ranked}, is_sure or bool(chosen)


def _runs_in_order(texts: Texts, pattern: str) -> bool:
    """Whether numbers that fit the `pattern` of a date also follow each other as dates do."""
    fitting = texts.filter(matches(texts, pattern)).to_pylist()
    fitting = [re.sub(r"^(\d\d)\.(\d{4})$", r"\2\1", each) for each in fitting]  # 01.2024
    steps = np.diff([float(re.sub(r"[^\d.-]", "", each.replace(",", "."))) for each in fitting])
    if pattern == dates.YEARS:
        return bool(np.mean(np.abs(steps) == 1) > 0.8)
    n_back = min((steps < 0).sum(), (steps > 0).sum()) + (steps == 0).sum() / 2
    # Each further table starts again below its headings, which is one step the other way.
    n_restarts = (~matches(texts, r"\d.*")).sum() - 1
    return bool(n_back < max(0.05 * len(steps), min(n_restarts, 0.2 * len(steps))))


@dataclass
class _Run:
    """Rows of numbers that belong together. `words` are the rows above them, from the top."""

    words: list[int]
    dated: list[Positions]
    undated: list[int]
    header: list[str]
    title: str
    keys: dict[str, int] = field(default_factory=dict)
    skipped: list[int] = field(default_factory=list)


class _Stack:
    """The tables down one date column."""

    def __init__(self, grid: Grid, filled: Positions, column: int, pattern: str) -> None:
        self.grid, self.filled, self.column = grid, filled, column
        codes, distinct = grid.coded(column)
        self.is_dated = dates.are_dates(distinct, pattern)[codes]
        others = np.flatnonzero(~self.is_dated & (filled > 0))
        numeric = _numeric_counts(grid, others, np.delete(np.arange(grid.width), column))
        # A row of numbers without a date is a damaged row, or a row of another kind of table.
        undated = others[(numeric > 0) & (numeric >= (filled[others] - 1) / 2)]
        self.is_data = self.is_dated.copy()
        self.is_data[undated] = True
        are_first = ~self.is_data[undated - 1] | (undated == 0)
        for row, is_first in zip(undated[: limits.MOST_TABLES], are_first, strict=False):
            is_headed = fields.meaning(self._corner(row)) == "date"
            self.is_data[row] = not (is_headed or (is_first and self._is_header(row)))

    def _corner(self, row: int) -> str:
        return self.grid.row(row)[self.column]

    def tables(self) -> list[Table]:
        runs: list[_Run] = []
        words: list[int] = []
        for above, rows in self._stretches():
            words += above
            if not len(rows):
                continue
            run = self._run(words, rows, runs[-1] if runs else None)
            if not len(run.dated[0]) and not (self._headers(words) and (runs or len(rows) > 1)):
                words += rows.tolist()
                continue
            if runs and self._continues(runs[-1], run):
                runs[-1].dated += run.dated
                runs[-1].undated += run.undated
                runs[-1].skipped += [row for row in words if self.grid.row(row) != run.header]
            else:
                runs.append(run)
                limits.check_limit(len(runs), limits.MOST_TABLES, "tables")
            words = []
        runs[-1].skipped += words
        return [self._table(run, number) for number, run in enumerate(runs, 1)]

    def _stretches(self) -> list[tuple[list[int], Positions]]:
        """Each unbroken stretch of data rows, with the rows of words before it."""
        rows = np.flatnonzero(self.filled)
        is_data, after_blank = self.is_data[rows], np.diff(rows) > 1
        breaks = is_data[:-1] & (~is_data[1:] | (after_blank & (after_blank.sum() < _MOST_BLANKS)))
        limits.check_limit(int(breaks.sum()), 10 * limits.MOST_TABLES, "breaks in the table")
        parts = np.split(rows, np.flatnonzero(breaks) + 1)
        return [(part[~self.is_data[part]].tolist(), part[self.is_data[part]]) for part in parts]

    def _is_header(self, row: int) -> bool:
        """Whether numbers at the top of a table are its headings, as Tokyo's tickers are."""
        cells = self.grid.row(row)
        corner, rest = cells[self.column], cells[: self.column] + cells[self.column + 1 :]
        if corner.startswith("#") or any(re.fullmatch(r"\D*[\d.,]*[.,]\d+%?\D?", c) for c in rest):
            return False
        is_below_header = row > 0 and self.filled[row - 1] > 1 and self._corner(row - 1)
        return bool(fields.meaning(corner)) or not is_below_header

    def _headers(self, words: list[int]) -> list[int]:
        """Those of `words` that could head a table, unlike a title or a row of gaps."""
        wide = [row for row in words[-40:] if self.filled[row] > 1]
        beside = np.delete(np.arange(self.grid.width), self.column)
        return [row for row in wide if not matches(self.grid.block([row], beside), GAP).all()]

    def _run(self, words: list[int], rows: Positions, last: _Run | None) -> _Run:
        headers = self._headers(words)
        header = self.grid.row(headers[-1]) if headers else last.header if last else []
        lone = [max(self.grid.row(row), key=len) for row in words[-6:] if self.filled[row] == 1]
        title = next((text for text in lone[::-1] if fields.meaning(text) != "date"), "")
        is_dated = self.is_dated[rows]
        return _Run(words, [rows[is_dated]], rows[~is_dated].tolist(), header, title)

    def _continues(self, last: _Run, run: _Run) -> bool:
        """Whether `run` goes on with the table before it, as after a page break."""
        if run.header != last.header or not len(run.dated[0]) or not len(last.dated[0]):
            return False
        old, new = (re.sub(r"\d+", "", each.title) for each in (last, run))
        is_page = re.search(r"(?i)\b(page|seite|continued)\b", new)
        is_named = self._headers(run.words) or fields.is_ticker(last.title)
        if is_named and run.title and not is_page and (old != new or not old.strip(". ")):
            return bool(re.fullmatch(r"(?:19|20)\d\d", run.title))
        last.keys = last.keys or self._keys(last, last.dated[0])
        keys = self._keys(last, run.dated[0])
        shared = [key for key in keys if key in last.keys]
        is_repeat = len(shared) > max(1, min(len(keys), len(last.keys)) / 2)
        if is_repeat and any(
            self.grid.row(keys[key]) != self.grid.row(last.keys[key]) for key in shared[:20]
        ):
            return False
        last.keys |= keys
        return True

    def _keys(self, run: _Run, rows: Positions) -> dict[str, int]:
        """What tells each row from the others: its date, and in a long table its asset."""
        first = self.grid.block(run.dated[0][:1], np.arange(self.grid.width))
        is_key = ~matches(first, f"{LOOKS_NUMERIC}|{GAP}")
        is_key[self.column] = True
        is_key[: len(run.header)] |= np.isin(
            [fields.meaning(cell) or "" for cell in run.header], ["asset", "permanent id"]
        )
        columns = [self.grid.block(rows, [c]) for c in np.flatnonzero(is_key)[:8]]
        keys = pc.binary_join_element_wise(*columns, "\t").to_pylist()
        return dict(zip(keys, rows.tolist(), strict=True))

    def _table(self, run: _Run, number: int) -> Table:
        body = np.concatenate(run.dated)
        above = [self.grid.row(row) for row in run.words[::-1][:40]]
        if not len(body):
            are_years = matches(self.grid.block(run.undated, [self.column]), dates.YEARS).all()
            column = self.column if are_years else None
            return Table(self.grid, np.array(run.undated), column, above, [], run.title, number)
        table = Table(self.grid, body, self.column, above, [], run.title, number)
        if inside := [row for row in run.undated if body[0] < row < body[-1]]:
            fault = (
                f"Line {inside[0] + 1} holds numbers, but {quoted(self._corner(inside[0]))} "
                "where its date should be. Correct the date, or delete the line."
            )
            return replace(table, fault=fault)
        if run.undated:
            has, was = ("has", "was") if len(run.undated) == 1 else ("have", "were")
            remark = f"{line_list(run.undated)} {has} no readable date, and {was} left out."
            # The odd row of averages is usual, but many rows mean that history is lost.
            (table.notes if len(run.undated) < 4 else table.warnings).append(remark)
        top = self._headers(run.words)[-2:][:1] or run.words[-1:]
        table.notes.extend(_remarks([row for row in run.words if row < top[0]] + run.skipped))
        return table


def _undated_table(grid: Grid, filled: Positions) -> list[Table]:
    rows = np.flatnonzero(filled)
    numeric = _numeric_counts(grid, rows, np.arange(grid.width))
    is_data = (numeric > 0) & (numeric >= filled[rows] / 2)
    if is_data.sum() < 2:
        return []
    first, last = np.flatnonzero(is_data)[[0, -1]]
    cells = grid.row(rows[first])
    counting = [str(number) for number in range(len(cells))]
    if fields.meaning(cells[0]) or cells in (counting, ["", *counting[:-1]]):
        first += 1
    above = [grid.row(row) for row in rows[:first][::-1][:40]]
    notes = _remarks([*rows[: max(first - 1, 0)], *rows[last + 1 :]])
    return [Table(grid, rows[first : last + 1], None, above, notes)]


def _remarks(rows: list[int]) -> list[str]:
    return [f"{line_list(rows)}: titles or remarks, and no part of the table."] if rows else []


def _numeric_counts(grid: Grid, rows: Positions, columns: Positions) -> Positions:
    numeric = matches(grid.block(rows, columns), LOOKS_NUMERIC)
    return np.asarray(numeric.reshape(len(rows), len(columns)).sum(axis=1))
