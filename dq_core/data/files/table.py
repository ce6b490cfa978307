"""Find the table in a grid: its date column, its rows, and the headings above them."""

from dataclasses import dataclass

import numpy as np

from dq_core.data.files import dates, fields
from dq_core.data.files.grid import Grid, Positions, matches, quoted
from dq_core.data.files.numbers import GAP, LOOKS_NUMERIC
from dq_core.errors import DataError


@dataclass(frozen=True)
class Table:
    """`above` holds the filled rows before the body, nearest first. Row numbers start at 0."""

    grid: Grid
    body: Positions
    date_column: int | None
    above: list[list[str]]
    notes: list[str]

    @property
    def header(self) -> list[str]:
        return self.above[0] if self.above else [""] * self.grid.width

    def place(self, row: int, column: int | None) -> str:
        """Where a cell of the body is, for a message."""
        heading = self.header[column] if column is not None else ""
        return f"Line {self.body[row] + 1}" + (f", under {quoted(heading)}," if heading else "")


def find_tables(grid: Grid) -> list[Table]:
    """The grid's table, or several where each asset has a date column of its own."""
    filled = grid.filled()
    if not filled.any():
        return []
    found = _date_columns(grid, np.flatnonzero(filled))
    if not found:
        return _undated_table(grid, filled)
    table = _dated_table(grid, filled, *found[0])
    twins = [column for column, _ in found if table.header[column] == table.header[found[0][0]]]
    if len(twins) < 2:
        return [table]
    edges = zip(twins, [*twins[1:], grid.width], strict=True)
    return [each for first, stop in edges for each in find_tables(grid.between(first, stop))]


def _date_columns(grid: Grid, rows: Positions) -> list[tuple[int, str]]:
    """The columns that hold dates, each with the pattern of its spelling, the likeliest first."""
    probe = grid.probe(rows)
    cells = grid.block(probe, np.arange(grid.width))
    counts = matches(cells, dates.WRITTEN).reshape(len(probe), -1).sum(axis=0)
    numbers = matches(cells, LOOKS_NUMERIC).reshape(len(probe), -1).sum(axis=0)
    written = [int(c) for c in np.flatnonzero((counts >= 2) & (counts >= 0.2 * numbers.max()))]
    top = [grid.row(row) for row in rows[:60]]

    def headed(column: int) -> bool:
        return any(
            fields.meaning(row[column]) == "date" for row in top if not row[column][:1].isdigit()
        )

    found = [(column, dates.WRITTEN) for column in written]
    for column in range(grid.width):
        if column in written or not (headed(column) or (column == 0 and not written)):
            continue
        texts = grid.block(probe, [column])
        for pattern in dates.NUMBERED:
            fits = matches(texts, pattern)
            if fits.sum() < max(2, 0.6 * numbers[column]):
                continue
            values = [
                int(each.split(",")[0].split(".")[0]) for each in texts.filter(fits).to_pylist()
            ]
            steps = np.sign(np.diff(values))
            in_order = abs(steps.sum()) > 0.9 * len(steps)
            is_label = any(fields.meaning(row[0]) in ("counter", "permanent id") for row in top)
            if headed(column) or (in_order and not is_label):
                found.append((column, pattern))
                break
    return sorted(found, key=lambda each: (not headed(each[0]), each[0]))


def _dated_table(grid: Grid, filled: Positions, column: int, pattern: str) -> Table:
    texts = grid.block(np.arange(len(filled)), [column])
    dated = matches(texts, pattern)
    others = np.flatnonzero(~dated & (filled > 0))
    numeric = _numeric_counts(grid, others) - matches(texts.take(others), LOOKS_NUMERIC)
    # A row of numbers without a date is a damaged row. A row of words starts another table.
    undated = others[(numeric > 0) & (numeric >= (filled[others] - 1) / 2)]
    headers = np.setdiff1d(others[filled[others] > 1], undated)
    rows = np.flatnonzero(dated)
    runs = np.split(rows, np.flatnonzero(np.diff(np.searchsorted(headers, rows))) + 1)
    longest = max(runs, key=len)

    def heading(run: Positions) -> list[str]:
        before = headers[headers < run[0]]
        return grid.row(before[-1]) if before.size else []

    wanted = heading(longest)
    body = np.concatenate([run for run in runs if heading(run) == wanted])
    notes = []
    if left_out := [run for run in runs if heading(run) != wanted]:
        if max(len(run) for run in left_out) > 10 or left_out[-1][0] > body[0]:
            line = next((run[0] for run in left_out if run[0] > body[0]), body[0])
            raise DataError(
                f"The headings change before line {line + 1}, so the file holds several tables. "
                "Keep one table per file or sheet."
            )
        notes.append(f"A short summary table above line {body[0] + 1} was left out.")
    if (inside := undated[(undated > body[0]) & (undated < body[-1])]).size:
        raise DataError(
            f"Line {inside[0] + 1} holds numbers, but {quoted(texts[int(inside[0])].as_py())} "
            "where its date should be. Correct the date, or delete the line."
        )
    before = [int(row) for row in others[others < body[0]][::-1][:40]]
    # Headings can be numbers too, as Tokyo's tickers are. Then no row of words is above them.
    while before and before[0] in undated and _is_damaged_row(grid, before, column):
        notes.append(f"Line {before.pop(0) + 1} has no readable date, and was left out.")
    if body[-1] + 1 in undated:
        notes.append(f"Line {body[-1] + 2} has no readable date, and was left out.")
    return Table(grid, body, column, [grid.row(row) for row in before], notes)


def _is_damaged_row(grid: Grid, rows: list[int], date_column: int) -> bool:
    cells = grid.row(rows[0])
    if cells[date_column].startswith("#"):
        return True
    is_heading = fields.meaning(cells[date_column]) or not cells[date_column]
    return not is_heading and len(rows) > 1 and sum(map(bool, grid.row(rows[1]))) > 1


def _undated_table(grid: Grid, filled: Positions) -> list[Table]:
    rows = np.flatnonzero(filled)
    numeric = _numeric_counts(grid, rows)
    is_data = (numeric > 0) & (numeric >= filled[rows] / 2)
    if is_data.sum() < 2:
        return []
    first, last = np.flatnonzero(is_data)[[0, -1]]
    cells = grid.row(rows[first])
    counting = [str(number) for number in range(len(cells))]
    if fields.meaning(cells[0]) or cells in (counting, ["", *counting[:-1]]):
        first += 1
    above = [grid.row(row) for row in rows[:first][::-1][:40]]
    return [Table(grid, rows[first : last + 1], None, above, [])]


def _numeric_counts(grid: Grid, rows: Positions) -> Positions:
    cells = grid.block(rows, np.arange(grid.width))
    numeric = matches(cells, LOOKS_NUMERIC) & ~matches(cells, GAP)
    return np.asarray(numeric.reshape(len(rows), grid.width).sum(axis=1))
