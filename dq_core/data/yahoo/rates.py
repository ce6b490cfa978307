"""Closing exchange rates.

The close of Yahoo's daily bar for a currency pair is nearly the same bar's open, and so a day late.
The rate at the end of a day is the open of the next bar.
"""

import numpy as np
import pandas as pd

from dq_core.data.yahoo.client import History

# How long after a period its last closing rate can come.
NEXT_BAR_WITHIN = pd.Timedelta(days=7)


def closing_rates(pair: History, days: pd.Index) -> "pd.Series[float]":
    """The rates of `pair` at the end of `days`, NaN where the next trading day has no bar.

    An entry of cache format 1 has no opens, and its closes stand in for them.
    """
    opens = pair.all_quotes.loc[is_price]
    if opens.empty or days.empty:
        return pd.Series(np.nan, days)
    bars, dates = (each.to_numpy().astype("datetime64[D]") for each in (opens.index, days))
    following = np.minimum(np.searchsorted(bars, dates, side="right"), len(bars) - 1)
    # After a missing bar, the next open is the closing rate of a later day.
    skipped = np.busday_count(dates + 1, bars[following], holidays=_holidays(days))
    is_next = (bars[following] > dates) & (skipped == 0)
    return pd.Series(opens.to_numpy()[following], days).where(is_next)


def is_price(quotes: "pd.Series[float]") -> "pd.Series[bool]":
    """Which of the `quotes` are positive and finite."""
    return (quotes > 0) & (quotes < np.inf)


def _holidays(days: pd.Index) -> np.ndarray:
    """The weekdays on which currencies hardly trade, and which may have no bar."""
    new_years = [pd.Timestamp(year, 1, 1) for year in range(days[0].year, days[-1].year + 2)]
    good_fridays = [day + pd.offsets.Easter() - pd.Timedelta(days=2) for day in new_years]
    fixed = [day - pd.Timedelta(days=before) for day in new_years for before in (0, 7)]
    # New Year's Day and Christmas Day are kept on Monday when they fall on a Sunday.
    kept = [day + pd.Timedelta(days=int(day.weekday() == 6)) for day in fixed]
    return np.array([day.date() for day in good_fridays + kept], "datetime64[D]")
