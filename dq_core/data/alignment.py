"""From prices to losses, on the dates that all assets share. No price is ever filled in."""

from __future__ import annotations

import warnings

import numpy as np
import pandas as pd

from dq_core.checks import Losses, list_names, number_table, row_name
from dq_core.data.frequency import period_closes
from dq_core.errors import DataError, InputError
from dq_core.timeline import PERIOD_NAMES as PERIOD_NAMES
from dq_core.timeline import dates_of, in_date_order
from dq_core.timeline import period_name as period_name
from dq_core.timeline import periods_per_year as periods_per_year

# The key, in a table's `attrs`, of the assets whose 0 is known to be a total loss.
_FAILED = "failed"


def price_table(prices: Losses, zeros_are_gaps: bool = False) -> pd.DataFrame:
    """Return prices as floats in date order: positive, NaN for a gap, or 0 after a total loss."""
    try:
        table = number_table(prices)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The prices are not a table of numbers ({error}). "
            "Give a column per asset, with the dates in the index."
        ) from error
    table.attrs = getattr(prices, "attrs", {})
    table = in_date_order(table, "prices")
    if (dates := dates_of(table.index)) is not None:
        if not table.index.is_unique:
            repeated = row_name(dates[table.index.duplicated()][0])
            raise InputError(f"{repeated} occurs twice in the prices. Keep one row per date.")
        table = _one_row_a_day(table, dates.normalize())
    values = table.to_numpy()
    bad = (values < 0) | np.isinf(values)
    if not zeros_are_gaps and (values == 0).any():
        table, doubts = without_last_zeros(table)
        for doubt in doubts:
            warnings.warn(doubt, stacklevel=3)
        bad |= ((table == 0) & ~worthless(table)).to_numpy()
    if bad.any():
        row, column = np.argwhere(bad)[0]
        raise InputError(
            f"The price of {table.columns[column]} at {row_name(table.index[row])} is "
            f"{values[row, column]:g}. Prices must be positive and finite, or stay at 0 after a "
            "total loss; use NaN for a gap."
        )
    return table


def worthless(prices: pd.DataFrame) -> pd.DataFrame:
    """Where a price has gone to 0, never to be positive again.

    A 0 in the last row alone does not count: that is how sources show a price that is not in yet.
    """
    failed = _zero_for_good(prices)
    last_row = np.flatnonzero(prices.notna().any(axis=1)).max(initial=0)
    is_known = prices.columns.isin(prices.attrs.get(_FAILED, ()))
    return failed & (failed.to_numpy()[:last_row].any(axis=0) | is_known)


def with_failures(prices: pd.DataFrame, known: pd.DataFrame | None = None) -> pd.DataFrame:
    """`prices`, marked so that a total loss stays one when the rows after it are cut off.

    The losses are those that `known`, a longer history, shows. Without it, every final 0 is one.
    """
    if not prices.eq(0).any(axis=None):
        return prices
    failed = _zero_for_good(prices) if known is None else worthless(known)
    marked = prices.copy(deep=False)
    marked.attrs[_FAILED] = tuple(failed.columns[failed.any()])
    return marked


def without_last_zeros(prices: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """`prices` with a gap for each 0 in the last row alone, and a warning if there was any."""
    if not prices.eq(0).any(axis=None):
        return prices, []
    doubted = _zero_for_good(prices) & ~worthless(prices)
    if not doubted.any(axis=None):
        return prices, []
    return prices.mask(doubted), [
        f"{list_names(prices.columns[doubted.any()])}: a price of 0 in the last row alone was "
        f"treated as missing ({row_name(doubted.any(axis=1).idxmax())}). It counts as a total "
        "loss once a later row has 0 too."
    ]


def _zero_for_good(prices: pd.DataFrame) -> pd.DataFrame:
    is_positive = (prices > 0) & np.isfinite(prices)
    recovers = is_positive[::-1].cummax()[::-1]
    return ((prices == 0) & ~recovers).cummax()


def to_losses(prices: Losses, frequency: str | None = None) -> pd.DataFrame:
    """Minus the simple returns between the dates on which every asset has a price.

    Parameters
    ----------
    prices : table of shape (n_dates, n_assets)
        Positive, or NaN for a gap. Rows that are labelled with dates may come in any order. A
        price that goes to 0 and stays there is a loss of 1, and the losses end with it. A 0 in the
        last row alone is a gap, and brings a `UserWarning`.
    frequency : "daily", "weekly" or "monthly", optional
        Take one close per period. By default every row counts.

    Returns
    -------
    DataFrame
        Losses as fractions, oldest first, each labelled with the row on which it ends.

    Examples
    --------
    >>> to_losses([[100.0], [80.0], [np.nan], [100.0]])[0].round(2).tolist()
    [0.2, -0.25]
    """
    table = price_table(prices)
    if (table.to_numpy() == 0).any():
        table = table.mask(worthless(table), 0.0)
    shared = table.dropna() if frequency is None else period_closes(table, frequency).dropna()
    if (failures := (shared.to_numpy() == 0).any(axis=1)).any():
        shared = shared.iloc[: failures.argmax() + 1]
    if len(shared) < 2 and not table.shape[1]:
        raise DataError("There are no prices. For loss scenarios, call the data's losses().")
    if len(shared) < 2:
        fewest = list_names((table > 0).sum().nsmallest(1).index)
        raise DataError(
            f"The assets share {len(shared)} dates, and a return needs two. Widen the dates, or "
            f"drop what has the fewest prices: {fewest}."
        )
    values = shared.to_numpy()
    return pd.DataFrame(1 - values[1:] / values[:-1], shared.index[1:], shared.columns)


def _one_row_a_day(table: pd.DataFrame, days: pd.DatetimeIndex) -> pd.DataFrame:
    """Daily closes that are stamped with each market's own hour belong in one row."""
    if days.is_unique or table.groupby(days).count().to_numpy().max(initial=0) > 1:
        return table
    return table.groupby(days).last()


def coverage(prices: pd.DataFrame) -> pd.DataFrame:
    """Per asset of `prices`: its `first` and `last` row, its `observations`, and inner `gaps`."""
    prices = in_date_order(prices, "prices")
    present = prices.notna().to_numpy()
    first, last = present.argmax(axis=0), len(prices) - 1 - present[::-1].argmax(axis=0)
    observations = present.sum(axis=0)
    ends = {"first": prices.index[first], "last": prices.index[last]}
    table = pd.DataFrame(ends, index=prices.columns)
    table = table.where(pd.Series(observations > 0, prices.columns), axis=0)
    gaps = np.where(observations > 0, last - first + 1 - observations, 0)
    return table.assign(observations=observations, gaps=gaps)


def one_per_span(prices: pd.DataFrame) -> pd.DataFrame:
    """One column for all the assets with the same `coverage`, named as in "A and 3 more"."""
    spans = coverage(prices)
    groups = spans.groupby(list(spans), dropna=False, sort=False)
    names = {group.index[0]: list_names(group.index, 1) for _, group in groups}
    return prices[list(names)].rename(columns=names)


def short_histories(prices: pd.DataFrame) -> list[str]:
    """The assets of `prices` that cut the shared history more than holidays do, shortest first."""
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
