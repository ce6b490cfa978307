"""Tables whose dates are not down one column, laid out again so that they are.

Dates may run across the columns, years down and months across or the other way round, or the
year, month and day may have a column each.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from dq_core.checks import list_names
from dq_core.data.files import dates, fields, limits
from dq_core.data.files.grid import Grid, Positions, line_list, matches
from dq_core.data.files.numbers import LOOKS_NUMERIC
from dq_core.date_text import COMPACT, YEAR
from dq_core.errors import DataError
from dq_core.month_names import is_month, month_numbers

_HEAD_ROWS = 30
_YEAR_LABEL = rf"(?i)(?:[a-z]{{1,2}} ?)?({YEAR})(?:\.0|[年년]| \[.*\])?"
_MONTH_NUMBER = r"(?i)(?:(?:\w*_)?m(?:onth)?[_ ]?)?([0-9]{1,2})(?:\.0|[月월])?"
_MONTH_LETTERS = "JFMAMJJASOND"
# Fewer headings, such as MAR and MAY, may be tickers.
_LEAST_MONTHS = 4
_REMEDY = "Give a table with a column of dates and a column per asset."


def with_dates_down(grid: Grid, rows: Positions) -> Grid | None:
    """`grid` laid out again, if one of the filled `rows` above its numbers heads such a table."""
    for n, row in enumerate(rows[:-1][:_HEAD_ROWS]):
        header, body = grid.row(row), rows[n + 1 :]
        parts = [fields.date_part(cell) for cell in header]
        if len(months := _months(header)) >= _LEAST_MONTHS:
            return _turned(grid, header, body, months, "months")
        if days := _dates_across(header):
            return _turned(grid, header, body, days, "dates")
        if years := _years(header, grid.row(rows[n - 1]) if n else [""] * grid.width):
            return _turned(grid, header, body, years, "years")
        if "year" in parts and "month" in parts:
            columns = [parts.index(each) for each in ("year", "month", "day") if each in parts]
            has_years = matches(grid.block(body[:1], columns[:1]), dates.YEARS).all()
            return _with_parts_joined(grid, row, columns) if has_years else None
        if matches(pa.array(header), LOOKS_NUMERIC).sum() > max(1, grid.width / 2):
            break
    return None


def _dates_across(cells: list[str]) -> dict[int, str]:
    texts = pa.array(cells, pa.string())
    is_date = dates.are_written(texts) | matches(texts, f"{COMPACT}|{dates.NUMBERED_MONTHS}")
    serials = {c: cell for c, cell in enumerate(cells) if re.fullmatch("[1-6][0-9]{4}", cell)}
    found = {int(c): cells[c] for c in np.flatnonzero(is_date)} or _in_steps(serials, 5, 32)
    return found if len(set(found.values())) >= max(3, sum(map(bool, cells)) / 3) else {}


def _years(cells: list[str], above: list[str]) -> dict[int, str]:
    """Years among `cells`. With a name `above` each, they are values that only look like years."""
    fits = (re.fullmatch(_YEAR_LABEL, cell) for cell in cells)
    years = _in_steps({c: year[1] for c, year in enumerate(fits) if year}, 1, 10)
    return {} if len({above[c] for c in years} - {""}) == len(years) else years


def _in_steps(numbers: dict[int, str], n_steps: int, longest: int) -> dict[int, str]:
    """Whole `numbers` if they go one way in short steps. Any others may be prices or tickers."""
    steps = np.diff([int(each) for each in numbers.values()])
    is_steady = abs(np.sign(steps).sum()) == len(steps) and (np.abs(steps) <= longest).all()
    return numbers if is_steady and len(steps) >= n_steps else {}


def _months(cells: Sequence[str], are_known: bool = False) -> dict[int, str]:
    """The months and quarters among `cells`, each as the end of a date: "01" or "Q1".

    Numbers count if they make up a year, or if the cells `are_known` to be months.
    """
    letters = [c for c, cell in enumerate(cells) if len(cell) == 1]
    if "".join(cells[c] for c in letters) == _MONTH_LETTERS:
        return {c: f"{number:02}" for number, c in enumerate(letters, 1)}
    distinct = set(cells)
    words = {cell for cell in distinct if cell.rstrip(".").isalpha() and is_month(cell)}
    ends = {word: f"{number:02}" for word, number in month_numbers(words).items()}
    ends |= {each: f"Q{n}" for n in range(1, 5) for each in (f"Q{n}", f"{n}Q")}
    counts = {cell: int(n[1]) for cell in distinct if (n := re.fullmatch(_MONTH_NUMBER, cell))}
    if are_known or set(counts.values()) == set(range(1, 13)):
        ends |= {cell: f"{number:02}" for cell, number in counts.items()}
    return {c: ends[cell] for c, cell in enumerate(cells) if cell in ends}


def _turned(
    grid: Grid, header: list[str], body: Positions, across: dict[int, str], kind: str
) -> Grid | None:
    """A row per date, from a table with one `kind` of heading `across`: dates, years or months."""
    periods, labels = list(across), list(across.values())
    is_numeric = matches(grid.block(body, periods), LOOKS_NUMERIC).reshape(len(body), -1)
    if not len(body := body[is_numeric.any(axis=1)]):
        return None
    limits.check_limit(len(body), limits.MOST_ASSETS * 100, "rows with dates across them")
    beside = {c: grid.block(body, [c]).to_pylist() for c in range(grid.width) if c not in across}
    column, halves = _other_halves(header, beside, kind)
    leads = {c: cells for c, cells in beside.items() if c < periods[0] and c != column}
    names = _names(header, leads, bool(halves)) or [""] * len(body) * bool(halves or len(body) == 1)
    if not names or (kind == "months" and not halves):
        if kind == "years" or header[periods[0]].isdigit():
            return None  # they may as well be the numbers of assets
        lack = "holds years" if kind == "months" else "names the assets"
        raise DataError(f"{kind.title()} run across the columns, but no column {lack}. {_REMEDY}")
    if kind != "dates" and len(set(labels)) < len(labels):
        raise DataError(f"{kind.title()} run across the columns more than once. {_REMEDY}")
    table: dict[str, dict[str, str]] = {}
    for r in halves or range(len(body)):
        values, own = grid.block(body[[r]], periods).to_pylist(), table.setdefault(names[r], {})
        form = "{1}-{0}" if kind == "months" else "{0}-{1}" if halves else "{0}"
        days = [form.format(label, halves.get(r)) for label in labels]
        if days[0] in own or values == [header[c] for c in periods]:
            raise DataError(
                f"Dates run across the columns, and line {body[r] + 1} starts them again, as a "
                "second table would. Keep one such table to a sheet."
            )
        own.update(zip(days, values, strict=True))
    notes = [f"{kind.title()} run across the columns, so the table was turned."]
    if rest := [header[c] for c in beside if header[c] and c > periods[0] and c != column]:
        notes.append(f"Columns that are no dates were left out: {list_names(rest)}.")
    if 0 < len(halves) < len(body):
        notes.append(f"{line_list(np.delete(body, list(halves)))}: no date, and left out.")
    lines = pd.DataFrame(table, dtype=object).fillna("").itertuples(name=None)
    turned = Grid.of([["Date", *table], *lines], grid.separator, grid.sheet)
    return replace(turned, notes=tuple(notes), is_turned=True)


def _other_halves(
    header: list[str], beside: dict[int, list[str]], kind: str
) -> tuple[int | None, dict[int, str]]:
    """The column with each row's year below months, or its month below years, and those by row."""
    for c, cells in beside.items() if kind != "dates" else ():
        if kind == "months":
            halves = {r: y[:4] for r, y in enumerate(cells) if re.fullmatch(dates.YEARS, y)}
        else:
            halves = _months(cells, fields.date_part(header[c]) == "month")
        if 2 * len(halves) >= len(cells) + (kind == "years"):
            return c, halves
    return None, {}


def _names(header: list[str], leads: dict[int, list[str]], may_repeat: bool) -> list[str]:
    """Whose each row is, from the first of `leads` that tells most rows apart."""
    columns = [
        cells
        for c, cells in leads.items()
        if any(cells)
        and not fields.is_counter(header[c], cells)
        and not dates.are_written(pa.array(cells)).all()
    ]
    worded = [cells for cells in columns if re.search(r"[^\W\d]", "".join(cells))]
    cells = max(worded or columns, key=lambda each: len(set(each)), default=list[str]())
    return fields.filled_in(cells) if may_repeat else fields.told_apart(cells)


def _with_parts_joined(grid: Grid, head: int, columns: list[int]) -> Grid:
    """`grid` with whole dates in the first of the `columns` of year, month and perhaps day."""
    cells = grid.block(np.arange(len(grid.lengths)), columns[1:2]).to_pylist()
    is_quarters = fields.word(grid.row(head)[columns[1]]) == "quarter"
    months = _months([f"Q{each[-1:]}" for each in cells] if is_quarters else cells, True)

    def joined(number: int) -> list[str]:
        row = grid.row(number)
        if number == head or number in months:
            year, _, *day = (row[c].removesuffix(".0") for c in columns)
            for c in columns:
                row[c] = ""
            row[columns[0]] = "Date" if number == head else "-".join([year, months[number], *day])
        return row

    whole = Grid.of(map(joined, range(len(cells))), grid.separator, grid.sheet)
    return replace(whole, notes=("The columns of years and months were joined into dates.",))
