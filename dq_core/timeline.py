"""What a row and a year are. Reading, measuring and backtesting all ask here."""

from __future__ import annotations

import re
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from dq_core.date_text import COMPACT, WRITTEN, read_dates, seconds_of_day
from dq_core.errors import AmbiguityError, InputError

YEAR = 365.25
PERIOD_NAMES = {
    365: "day",
    252: "trading day",
    52: "week",
    26: "fortnight",
    12: "month",
    4: "quarter",
    2: "half-year",
    1: "year",
}
# A market that is shut for a long weekend reopens within this many days.
LONG_WEEKEND = 5

# The longest usual step of each spacing, in days.
_SPACINGS = {
    "intraday": 0.8,
    "daily": 4.5,
    "weekly": 10,
    "fortnightly": 20,
    "monthly": 60,
    "quarterly": 135,
    "half-yearly": 270,
    "yearly": np.inf,
}
# So many steps of another length are a change of frequency. Fewer are holidays or halts.
_STEADY = 5


class Stretch(NamedTuple):
    """Rows of one `spacing`, such as "monthly", from the row numbered `first` on."""

    spacing: str
    first: int


def dates_of(rows: pd.Index) -> pd.DatetimeIndex | None:
    """The local dates that row labels stand for, or None if they are no dates.

    Timestamps, periods, dates, text and numbers like 20240131 all count, as they do in files.
    """
    if isinstance(rows, pd.DatetimeIndex):
        return rows if rows.tz is None else rows.tz_localize(None)
    if isinstance(rows, pd.PeriodIndex):
        starts, ends = rows.start_time, rows.end_time.normalize()
        return pd.DatetimeIndex(starts.where(starts > ends, ends)).as_unit("us")
    if isinstance(rows, pd.RangeIndex | pd.MultiIndex) or not len(known := rows.dropna()):
        return None
    if isinstance(known[0], date | np.datetime64):
        return _from_objects(rows)
    is_text = isinstance(known[0], str) or pd.api.types.is_integer_dtype(rows)
    return _from_text(rows) if is_text else None


def in_date_order(table: pd.DataFrame, what: str) -> pd.DataFrame:
    """The rows from oldest to newest, under their own labels. Undated rows stay as they are."""
    dates = dates_of(table.index)
    if dates is None or (dates.is_monotonic_increasing and not dates.hasnans):
        return table
    if (undated := dates.isna() & table.notna().any(axis=1).to_numpy()).any():
        row = int(undated.argmax())
        raise InputError(
            f"Row {row + 1:,} of the {what} has no date ({table.index[row]}), so its place in "
            "time is unknown. Give it a date, or remove it."
        )
    # Where clocks go back, local times repeat, and only the labels themselves know the order.
    times = table.index if isinstance(table.index, pd.DatetimeIndex) else dates
    order = pd.Series(times).dropna().sort_values(kind="stable").index
    return table.iloc[order]


def dated(table: pd.DataFrame, what: str) -> pd.DataFrame:
    """`in_date_order`, with whatever stood for dates replaced by local timestamps."""
    table = in_date_order(table, what)
    dates = dates_of(table.index)
    return table if dates is None or dates is table.index else table.set_axis(dates)


def between(
    table: pd.DataFrame, first: pd.Timestamp | None, last: pd.Timestamp | None
) -> pd.DataFrame:
    """The rows of a `dated` table from the start of one day to the end of another."""
    start = None if first is None else table.index.searchsorted(first)
    stop = None if last is None else table.index.searchsorted(last + pd.Timedelta(days=1))
    return table.iloc[start:stop]


def steps(dates: pd.Index) -> NDArray[np.float64]:
    """The days from each row to the next."""
    return np.asarray(np.diff(np.asarray(dates.values)) / np.timedelta64(1, "D"))


def usual_step(dates: pd.Index) -> float:
    """The median of `steps`, and a day if there are none."""
    return float(np.median(steps(dates))) if len(dates) > 1 else 1.0


def longest_pause(dates: pd.Index) -> float:
    """How many days can pass between two of these rows with none missing."""
    return max(LONG_WEEKEND, 1.5 * usual_step(dates))


def periods_per_year(dates: pd.Index) -> int:
    """The rows in a year, counted from `dates`, an index of two or more dates in any order.

    A count within 4% of a usual one is given as that: 252 for trading days, 365 with weekends,
    then 52, 26, 12, 4, 2 or 1.

    >>> periods_per_year(pd.date_range("2020-01-03", periods=60, freq="2W"))
    26
    """
    return max(round(rows_per_year(dates)), 1)


def rows_per_year(dates: pd.Index) -> float:
    """`periods_per_year`, not rounded to a whole number."""
    found = dates_of(dates)
    return yearly_rate(np.empty(0, "M8[s]") if found is None else np.sort(found.dropna().values))


def yearly_rate(times: NDArray[np.datetime64]) -> float:
    """`rows_per_year` of bare times in order, which is quick enough to ask at every rebalance."""
    if len(times) < 2 or times[0] == times[-1]:
        raise InputError("This needs at least two dated rows. Load prices or returns with dates.")
    span, n_steps = float((times[-1] - times[0]) / np.timedelta64(1, "D")), len(times) - 1
    days = times.astype("M8[D]")
    if (days[1:] > days[:-1]).all():
        has_weekends = len(set((days[-28:].view(np.int64) % 7).tolist())) == 7
        usual = [each for each in PERIOD_NAMES if each != (252 if has_weekends else 365)]
        nearest = min(usual, key=lambda periods: abs(n_steps * YEAR / periods - span))
        if abs(n_steps * YEAR / nearest - span) <= 0.04 * span + 4:
            return nearest
    return float(n_steps * YEAR / span)


def years_between(dates: pd.DatetimeIndex) -> float:
    """The years from the first row to the last.

    Where the rows over `periods_per_year` agree with the dates to half a percent or a long weekend,
    that customary count is kept, so that figures match those worked out elsewhere.
    """
    span = float(steps(dates).sum())
    customary = (len(dates) - 1) / (periods := rows_per_year(dates))
    agrees = periods in PERIOD_NAMES and abs(customary * YEAR - span) <= max(0.005 * span, 4)
    return customary if agrees else span / YEAR


def stretches(dates: pd.Index) -> list[Stretch]:
    """The runs of rows with one spacing. There are several if the frequency changes."""
    names, limits = list(_SPACINGS), list(_SPACINGS.values())
    found = [Stretch(names[np.searchsorted(limits, usual_step(dates))], 0)]
    if len(dates) <= _STEADY:
        return found
    kinds = np.searchsorted(limits, steps(dates))
    runs = sliding_window_view(kinds, _STEADY)
    steady = np.flatnonzero((runs == runs[:, :1]).all(axis=1))
    starts = steady[np.diff(kinds[steady], prepend=-1) != 0]
    if len(starts) < 2:
        return found
    return [Stretch(names[kinds[row]], int(row) if row > starts[0] else 0) for row in starts]


def frequency_change(dates: pd.Index) -> str | None:
    """Say where the rows go from one frequency to another, if they do."""
    first, *later = stretches(dates)
    if not later:
        return None
    changes = [f"{each.spacing} from {dates[each.first]:%Y-%m-%d}" for each in later[:3]]
    return (
        f"The frequency changes: rows are {first.spacing} at first, then {', '.join(changes)}. "
        "A window across a change mixes long and short returns. Choose the lower frequency for "
        "all, or start after the change."
    )


def period_name(rows: pd.Index) -> str:
    """What one row stands for, in words: "trading day", "month", "scenario" and so on."""
    dates = dates_of(rows)
    if dates is None or len(dates) < 2:
        return "scenario"
    (spacing, _), *changes = stretches(dates := dates.sort_values())
    if changes or spacing == "intraday":
        return "hour" if not changes and round(24 * usual_step(dates), 2) == 1 else "period"
    if spacing == "daily":
        return "day" if periods_per_year(dates) > 340 else "trading day"
    return spacing.removesuffix("ly")


def _from_objects(rows: pd.Index) -> pd.DatetimeIndex:
    def local(label: object) -> pd.Timestamp | None:
        if not isinstance(label, date | np.datetime64) or pd.isna(label):
            return None
        return pd.Timestamp(label).tz_localize(None)

    return pd.DatetimeIndex([local(label) for label in rows], name=rows.name).as_unit("us")


def _from_text(rows: pd.Index) -> pd.DatetimeIndex | None:
    """Text is dates if most of it is, and whole numbers are if all are."""
    some = map(str, rows[:: 1 + len(rows) // 9])
    if not any(re.fullmatch(f"(?i){WRITTEN}|{COMPACT}", " ".join(each.split())) for each in some):
        return None
    texts = [str(label).strip() for label in rows]
    try:
        days, _ = read_dates(texts)
    except AmbiguityError as error:
        raise InputError(
            f"{error.question} Convert the dates with pandas.to_datetime, and give its format."
        ) from None
    if 2 * np.count_nonzero(days.isna()) >= len(days) or (days.hasnans and rows.dtype.kind in "iu"):
        return None
    times = pd.to_timedelta([seconds_of_day(text) for text in texts], unit="s")
    return (days + times).as_unit("us").rename(rows.name)
