"""From prices to losses, on the dates that all assets share. No price is ever filled in."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dq_core.checks import list_names, row_name
from dq_core.errors import DataError, InputError

PERIOD_NAMES = {365: "day", 252: "trading day", 52: "week", 12: "month", 4: "quarter", 1: "year"}


def price_table(prices: ArrayLike | pd.DataFrame) -> pd.DataFrame:
    """Return prices as floats in date order. They must be positive, or NaN for a gap."""
    try:
        table = pd.DataFrame(prices).astype(float)  # type: ignore[arg-type]
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The prices are not a table of numbers ({error}). "
            "Give a column per asset, with the dates in the index."
        ) from error
    if isinstance(table.index, pd.DatetimeIndex):
        if not table.index.is_unique:
            repeated = row_name(table.index[table.index.duplicated()][0])
            raise InputError(f"{repeated} occurs twice in the prices. Keep one row per date.")
        table = table.sort_index()
    values = table.to_numpy()
    if (bad := (values <= 0) | np.isinf(values)).any():
        row, column = np.argwhere(bad)[0]
        raise InputError(
            f"The price of {table.columns[column]} at {row_name(table.index[row])} is "
            f"{values[row, column]:g}. Prices must be positive and finite; use NaN for a gap."
        )
    return table


def to_losses(prices: ArrayLike | pd.DataFrame) -> pd.DataFrame:
    """Minus the simple returns between the dates on which every asset has a price.

    >>> to_losses([[100.0], [80.0], [np.nan], [100.0]])[0].round(2).tolist()
    [0.2, -0.25]
    """
    table = price_table(prices)
    shared = table.dropna()
    if len(shared) < 2 and not table.shape[1]:
        raise DataError("There are no prices. For loss scenarios, call the data's losses().")
    if len(shared) < 2:
        raise DataError(
            f"The assets share {len(shared)} dates, and a return needs two. Widen the dates, or "
            f"drop what has the fewest prices: {list_names(table.count().nsmallest(1).index)}."
        )
    values = shared.to_numpy()
    return pd.DataFrame(1 - values[1:] / values[:-1], shared.index[1:], shared.columns)


def periods_per_year(dates: pd.Index) -> int:
    """The rows in a year: 252 for trading days, 365 with weekends, then 52, 12, 4 or 1."""
    if not isinstance(dates, pd.DatetimeIndex) or len(dates) < 2:
        raise InputError("This needs at least two dated rows. Load prices or returns with dates.")
    gap = float(np.median((dates[1:] - dates[:-1]).days))
    if gap < 4:
        return (
            365
            if np.mean(dates.day_of_week >= 5) > 0.22 and dates.day_of_week.nunique() == 7
            else 252
        )
    return min((52, 12, 4, 1), key=lambda periods: abs(np.log(gap * periods / 365)))


def period_name(rows: pd.Index) -> str:
    """What one row stands for, in words: "trading day", "month", "scenario" and so on."""
    dated = isinstance(rows, pd.DatetimeIndex) and len(rows) > 1
    return PERIOD_NAMES[periods_per_year(rows)] if dated else "scenario"


def coverage(prices: pd.DataFrame) -> pd.DataFrame:
    """Per asset: its `first` and `last` row, its `observations`, and the `gaps` in between."""
    present = prices.notna().to_numpy()
    first, last = present.argmax(axis=0), len(prices) - 1 - present[::-1].argmax(axis=0)
    observations = present.sum(axis=0)
    ends = {"first": prices.index[first], "last": prices.index[last]}
    table = pd.DataFrame(ends, index=prices.columns)
    table = table.where(pd.Series(observations > 0, prices.columns), axis=0)
    gaps = np.where(observations > 0, last - first + 1 - observations, 0)
    return table.assign(observations=observations, gaps=gaps)


def short_histories(prices: pd.DataFrame) -> list[str]:
    """The assets that cut the shared history by more than holidays would, shortest first."""
    counts = prices.count()
    return list(counts[counts < 0.9 * counts.max()].sort_values(kind="stable").index)


def alignment_note(prices: pd.DataFrame) -> str | None:
    """Say how many rows are lost because not every asset has them, and which asset is to blame."""
    used = int(prices.notna().all(axis=1).sum())
    if used == len(prices):
        return None
    note = f"The assets share {used:,} of {len(prices):,} rows, and only those are used."
    if short := short_histories(prices):
        spans = prices[short[0]].dropna().index
        reach = f"{row_name(spans[0])} to {row_name(spans[-1])}" if len(spans) else "no data"
        others = f", as do {list_names(short[1:], 5)}" if short[1:] else ""
        note += f" {short[0]} ({reach}) shortens the history{others}."
    return note
