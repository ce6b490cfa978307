"""Turn a table into numbers: a column per asset and, where there are dates, a row per date."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from dq_core.checks import Floats, list_names
from dq_core.data.files import limits
from dq_core.data.files.dates import parse_dates, time_of_day
from dq_core.data.files.fields import meaning, told_apart
from dq_core.data.files.grid import BATCH, Positions, matches, quoted
from dq_core.data.files.kinds import KINDS, find_kind
from dq_core.data.files.layout import Column, Layout, find_layout
from dq_core.data.files.numbers import SIGNS, find_decimal, parse_numbers
from dq_core.data.files.table import Table
from dq_core.errors import AmbiguityError, DataError

# One asset's prices seldom differ by more than this within a day.
_DAYS_RANGE = 0.05


@dataclass(frozen=True)
class Values:
    """Numbers as a file holds them. `kind` is set where headings or signs show what they are."""

    frame: pd.DataFrame
    kind: str | None
    notes: list[str]
    warnings: list[str]
    currencies: dict[str, str]


def read_table(table: Table, layout: Layout, given: Mapping[str, str]) -> Values:
    """The values of `table`, with their kind, under the options that the user has `given`."""
    try:
        read = read_values(table, "", given.get("date_order"), given.get("decimal"), layout)
        if table.date_column is None and "values" not in given:
            _ask_about_dates(table)
        return replace(read, kind=given.get("values") or find_kind(read.frame, read.kind))
    except AmbiguityError as error:
        if error.option not in layout.answers or error.option in given:
            raise
        return read_table(table, layout, {**given, error.option: layout.answers[error.option]})


def _ask_about_dates(table: Table) -> None:
    """Where an undated `table` seems to be meant to have dates, say that they were not read."""
    headed = [c for c, heading in enumerate(table.header) if meaning(heading) == "date"]
    cell = table.grid.row(table.body[0])[min(headed, default=0)]
    if (headed and len(cell) > 2) or re.search(r"\d[-/]\w|\w[-/ ]\d\d", cell):
        raise AmbiguityError(
            f"{quoted(cell)} was not recognised as a date. Write dates like 2024-01-31, or say "
            "what the numbers are to go on without dates.",
            "values",
            tuple(KINDS),
        )


def read_values(
    table: Table,
    file_asset: str,
    date_order: str | None,
    decimal: str | None,
    layout: Layout | None = None,
) -> Values:
    """Read the numbers and dates of `table`.

    `file_asset` is as for `find_layout`, which runs unless a `layout` is given. A `date_order` or
    a `decimal` mark of None is worked out.
    """
    layout = layout or find_layout(table, file_asset)
    notes, warnings = [*table.notes, *layout.notes], table.warnings + layout.warnings
    table, columns = _without_cut_line(table, warnings), layout.columns
    decimal = decimal or _decimal_of(table, layout)
    notes.append(f"Numbers have a decimal {decimal}.")
    is_return = [column.field == "return" for column in columns]
    if any(is_return) and not all(is_return):
        raise DataError(
            "Some assets have prices and others only returns. Use a file for each kind."
        )
    numbers, percent = _numbers(table, columns, decimal)
    owners, assets = _owners(table, layout)
    if owners is not None and (alike := _spelled_alike(assets)):
        warnings.append(f"{list_names(alike)} are spelled almost alike, but were kept apart.")
    if table.date_column is None:
        frame = pd.DataFrame(numbers, columns=assets, copy=False)
    else:
        days, calendar = _days(table, date_order, notes)
        limits.check_limit(len(calendar) * len(assets), limits.MOST_CELLS, "cells")
        # A slot is a date's row, or in a long table its cell for one asset.
        slots = days if owners is None else days * len(assets) + owners
        values = np.full((len(calendar) * len(assets) // len(columns), len(columns)), np.nan)
        values[slots] = numbers
        if np.bincount(slots).max() > 1:
            latest = _latest(table, numbers, slots, calendar[days], notes, warnings)
            values[latest.index] = latest
        frame = pd.DataFrame(values.reshape(len(calendar), -1), calendar, assets, copy=False)
    kind = "percent" if percent else "some returns" if all(is_return) else None
    if kind is None and all(column.field for column in columns):
        kind = "prices"
    return Values(frame, kind, notes, warnings, _currencies(table, layout, owners, assets))


def _without_cut_line(table: Table, warnings: list[str]) -> Table:
    """A last line with fewer cells than all the others may stop in the middle of a number."""
    lengths = table.grid.lengths[table.body]
    if len(lengths) > 2 and lengths[-1] < lengths[:-1].min():
        warnings.append(f"{table.place(-1, None)} is cut short, and was left out.")
        return replace(table, body=table.body[:-1])
    return table


def _decimal_of(table: Table, layout: Layout) -> str:
    """Rows from all over the table usually settle it. If they do not, every row is asked."""
    cells = table.grid.block(table.grid.probe(table.body), layout.numeric)
    if not matches(cells, r".*\d[.,](?:\d{1,2}|\d{4,})\D*").any():
        cells = table.grid.block(table.body, layout.numeric)
    return find_decimal(cells, table.grid.separator)


def _numbers(table: Table, columns: list[Column], decimal: str) -> tuple[Floats, bool]:
    """The columns' values, and whether they carry percent signs."""
    positions = [column.position for column in columns]
    values = np.empty((len(table.body), len(positions)))
    n_percent, step = 0, max(1, BATCH // len(positions))
    for first in range(0, len(values), step):
        cells = table.grid.block(table.body[first : first + step], positions)
        if columns[0].field == "return":  # CRSP explains a missing return with a letter
            cells = pc.replace_substring_regex(cells, "^[A-Z]$", "")

        def place(cell: int, first: int = first) -> str:
            return table.place(first + cell // len(positions), positions[cell % len(positions)])

        numbers = parse_numbers(cells, decimal, place)
        values[first : first + step] = numbers.values.reshape(-1, len(positions))
        n_percent += int((numbers.percent & (numbers.values != 0)).sum())
    if 0 < n_percent < np.count_nonzero(np.nan_to_num(values)):
        raise DataError(
            "Some values have a percent sign and others do not. Choose the columns of prices, or "
            "those of returns."
        )
    if columns[0].field == "unadjusted price":  # CRSP marks a bid-ask average with a minus
        values = np.abs(values)
    return values, n_percent > 0


def _owners(table: Table, layout: Layout) -> tuple[Positions | None, list[str]]:
    """The assets, and in a long table which of them each row belongs to."""
    column = layout.labels.get("permanent id", layout.labels.get("asset"))
    if column is None:
        return None, [each.asset for each in layout.columns]
    owners, texts = table.coded(column)
    limits.check_limit(len(texts), limits.MOST_ASSETS, "assets")
    if "" in (assets := texts.to_pylist()):
        row = int((owners == assets.index("")).argmax())
        raise DataError(f"{table.place(row, None)} names no asset. Fill it in.")
    if layout.labels.get("asset", column) != column:  # a permanent id outlasts changes of ticker
        tickers = _last_labels(table, layout.labels["asset"], owners)
        if len(set(tickers.values())) == len(assets):
            assets = [tickers[n] for n in range(len(assets))]
    return owners, told_apart(assets)


def _spelled_alike(assets: list[str]) -> list[str]:
    plain = pd.Index(assets).str.normalize("NFKC").str.casefold().str.rstrip(".")
    return [assets[n] for n in np.flatnonzero(plain.duplicated(keep=False))]


def _last_labels(table: Table, column: int, owners: Positions) -> dict[int, str]:
    """The last text that each of the `owners` has in a `column`."""
    codes, texts = table.coded(column)
    is_filled = ~matches(texts, "")[codes]
    last = pd.Series(codes[is_filled]).groupby(owners[is_filled]).last()
    return dict(zip(last.index, texts.take(last.to_numpy()).to_pylist(), strict=True))


def _days(table: Table, order: str | None, notes: list[str]) -> tuple[Positions, pd.DatetimeIndex]:
    """The distinct dates from the oldest on, and which of them each row has."""
    codes, texts = table.coded(table.date_column or 0)
    dates = parse_dates(
        texts, order, lambda n: table.place(int((codes == n).argmax()), None), notes
    )
    numbers, calendar = dates.factorize(sort=True)
    return numbers.astype(np.int32)[codes], pd.DatetimeIndex(calendar, name="Date")


def _latest(
    table: Table,
    numbers: Floats,
    slots: Positions,
    dates: pd.DatetimeIndex,
    notes: list[str],
    warnings: list[str],
) -> pd.DataFrame:
    """The values by slot, where rows share `slots`. The later time or entry counts."""
    column = table.date_column or 0
    codes, texts = table.coded(column + table.is_clock(column + 1))
    times = np.array([time_of_day(text) for text in texts.to_pylist()])[codes]
    rows = np.flatnonzero(np.bincount(slots)[slots] > 1)[:: -1 if dates[0] > dates[-1] else 1]
    rows = rows[np.argsort(times[rows], kind="stable")]
    repeated = pd.DataFrame({"slot": slots[rows], "time": times[rows]}).duplicated().to_numpy()
    if pd.Index(slots[rows]).duplicated().sum() > repeated.sum():
        notes.append("There are several times a day. Each day's last value was kept.")
    if repeated.any():
        by_slot = pd.Series(numbers[rows, 0]).groupby(slots[rows])
        differ = by_slot.max() - by_slot.min() > _DAYS_RANGE * by_slot.max().abs()
        if differ.sum() > max(2, len(pd.unique(slots)) / 4):
            raise DataError(
                "Many dates have several different values for one asset. Keep one row per date "
                "and asset, or choose the column that names the assets."
            )
        days = list_names(dates[rows[repeated]].unique().strftime("%Y-%m-%d"), 3)
        warnings.append(f"Dates occur more than once: {days}. The later entry was kept.")
    elif (numbers < 0).mean() > 0.1:
        raise DataError(
            "There are several returns a day, and a day's last is not its whole return. "
            "Give prices, or one return a day."
        )
    return pd.DataFrame(numbers[rows]).groupby(slots[rows]).last()


def _currencies(
    table: Table, layout: Layout, owners: Positions | None, assets: list[str]
) -> dict[str, str]:
    """From a column of currencies, or else from the signs in the last row."""
    if "currency" in layout.labels:
        owners = np.zeros(len(table.body), int) if owners is None else owners
        units = _last_labels(table, layout.labels["currency"], owners)
        return {assets[n]: unit for n, unit in units.items()}
    last = table.grid.block(table.body[-1:], [each.position for each in layout.columns]).to_pylist()
    signs = [next((sign for sign in SIGNS if sign in cell), None) for cell in last]
    return {each.asset: sign for each, sign in zip(layout.columns, signs, strict=True) if sign}
