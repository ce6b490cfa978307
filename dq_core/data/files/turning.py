"""Tables whose dates are not down one column, laid out again so that they are.

Dates may run across the columns, years down and months across or the other way round, or the
year, month and day may have a column each.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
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
_MONTH_NUMBER = r"M?([0-9]{1,2})(?:\.0|[月월])?"
_REMEDY = "Give a table with a column of dates and a column per asset."


def with_dates_down(grid: Grid, rows: Positions) -> Grid | None:
    """`grid` laid out again, if one of its first filled `rows` heads such a table."""
    for n, row in enumerate(rows[:-1][:_HEAD_ROWS]):
        header, body = grid.row(row), rows[n + 1 :]
        months = _months(header)
        across = _dates_across(header) or _years(header) or (months if len(months) >= 4 else {})
        if across and (turned := _turned(grid, header, body, across)):
            return turned
        parts = [fields.date_part(cell) for cell in header]
        if "year" in parts and "month" in parts:
            columns = [parts.index(each) for each in ("year", "month", "day") if each in parts]
            if matches(grid.block(body[:1], columns[:1]), dates.YEARS).all():
                return _with_parts_joined(grid, row, columns)
    return None


def _dates_across(cells: list[str]) -> dict[int, str]:
    texts = pa.array(cells, pa.string())
    is_date = dates.are_written(texts) | matches(texts, f"{COMPACT}|{dates.NUMBERED_MONTHS}")
    is_serial = matches(texts, r"[1-6]\d{4}")
    # Spreadsheet day numbers are dates only if they go on as days or months do.
    if np.isin(np.diff([int(cells[c]) for c in np.flatnonzero(is_serial)]), range(1, 33)).all():
        is_date |= is_serial & (is_serial.sum() > 5)
    found = np.flatnonzero(is_date).tolist()
    is_series = len({cells[c] for c in found}) >= max(3, sum(map(bool, cells)) / 3)
    return {c: cells[c] for c in found} if is_series else {}


def _years(cells: Sequence[str]) -> dict[int, str]:
    """Years that follow each other. Any others could be prices, or Tokyo's tickers."""
    found = {
        c: year[1] for c, cell in enumerate(cells) if (year := re.fullmatch(_YEAR_LABEL, cell))
    }
    steps = np.abs(np.diff([int(year) for year in found.values()]))
    return found if len(found) >= 2 and np.mean(steps == 1) > 0.7 else {}


def _months(cells: Sequence[str], are_known: bool = False) -> dict[int, str]:
    """The months and quarters among `cells`, each as the end of a date: "01" or "Q1".

    Numbers count if they make up a year, or if the cells `are_known` to be months.
    """
    distinct = set(cells)
    words = {cell for cell in distinct if cell.rstrip(".").isalpha() and is_month(cell)}
    ends = {word: f"{number:02}" for word, number in month_numbers(words).items()}
    ends |= {each: f"Q{n}" for n in range(1, 5) for each in (f"Q{n}", f"{n}Q")}
    counts = {cell: int(n[1]) for cell in distinct if (n := re.fullmatch(_MONTH_NUMBER, cell))}
    if are_known or set(counts.values()) == set(range(1, 13)):
        ends |= {cell: f"{number:02}" for cell, number in counts.items()}
    return {c: ends[cell] for c, cell in enumerate(cells) if cell in ends}


def _turned(grid: Grid, header: list[str], body: Positions, across: dict[int, str]) -> Grid | None:
    """A row per date and a column per asset, from a table with dates or their halves `across`."""
    periods, labels = list(across), list(across.values())
    is_numeric = matches(grid.block(body, periods), LOOKS_NUMERIC).reshape(len(body), -1)
    if not len(body := body[is_numeric.any(axis=1)]):
        return None
    limits.check_limit(len(body), limits.MOST_ASSETS * 100, "rows with dates across them")
    beside = [c for c, cell in enumerate(header) if c < periods[0] or fields.date_part(cell)]
    leads = {c: grid.block(body, [c]).to_pylist() for c in beside}
    halves = _other_halves(header, leads, labels[0])
    if not halves and (len(labels) < 3 or re.fullmatch(r"\d\d?", header[periods[0]])):
        return None  # they may as well be the numbers of assets
    if not halves and len(labels[0]) == 2:
        raise DataError(f"Months run across the columns, but no column holds years. {_REMEDY}")
    names = _names(header, leads, len(body), bool(halves))
    if names is None and len(labels[0]) > 5:
        raise DataError(f"Dates run across the columns, but no column names the assets. {_REMEDY}")
    if names is None:
        return None
    values = np.array(grid.block(body, periods).to_pylist(), object).reshape(len(body), -1)
    used = list(halves or range(len(body)))
    table: dict[str, dict[str, str]] = {}
    for r in used:
        days = (
            ["-".join(sorted((each, halves[r]), key=len)[::-1]) for each in labels]
            if halves
            else labels
        )
        own = table.setdefault(names[r], {})
        if days[0] in own or list(values[r]) == [header[c] for c in periods]:
            raise DataError(
                f"Dates run across the columns, and line {body[r] + 1} starts them again, as a "
                "second table would. Keep one such table to a sheet."
            )
        own.update(zip(days, values[r], strict=True))
    shape = "Years and months run down and across" if halves else "Dates run across the columns"
    notes = [f"{shape}, so the table was turned."]
    if rest := [cell for c, cell in enumerate(header) if cell and c not in {*across, *beside}]:
        notes.append(f"Columns that are no dates were left out: {list_names(rest)}.")
    if len(used) < len(body):
        notes.append(f"{line_list(np.delete(body, used))}: no date, and no part of the table.")
    days = list(dict.fromkeys(day for own in table.values() for day in own))
    lines = ([day, *(own.get(day, "") for own in table.values())] for day in days)
    turned = Grid.of(chain([["Date", *table]], lines), grid.separator, grid.sheet)
    return replace(turned, notes=tuple(notes), is_turned=True)


def _other_halves(header: list[str], leads: dict[int, list[str]], label: str) -> dict[int, str]:
    """Each row's year where a `label` is a month, or its month where that is a year.

    The column that holds them is taken out of `leads`.
    """
    for c, cells in leads.items():
        if len(label) == 2:
            halves = {
                r: cell[:4] for r, cell in enumerate(cells) if re.fullmatch(dates.YEARS, cell)
            }
        else:
            halves = _months(cells, fields.date_part(header[c]) == "month")
        if len(label) <= 4 and 2 * len(halves) >= len(cells) + (len(label) == 4):
            del leads[c]
            return halves
    return {}


def _names(
    header: list[str], leads: dict[int, list[str]], n_rows: int, may_repeat: bool
) -> list[str] | None:
    """Whose each row is, from the first of `leads` that tells most rows apart."""
    columns = [
        cells
        for c, cells in leads.items()
        if any(cells)
        and not fields.is_counter(header[c], cells)
        and not dates.are_written(pa.array(cells)).all()
    ]
    if not columns:
        return [""] * n_rows if may_repeat or n_rows == 1 else None
    worded = [cells for cells in columns if re.search(r"[^\W\d]", "".join(cells))]
    cells = max(worded or columns, key=lambda each: len(set(each)))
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
