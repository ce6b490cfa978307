"""Fewer and longer rows: weekly or monthly returns from daily prices."""

import numpy as np
import pandas as pd

from dq_core.checks import look_up
from dq_core.errors import InputError
from dq_core.timeline import LONG_WEEKEND, dates_of, longest_pause

FREQUENCIES = {"daily": "Daily", "weekly": "Weekly", "monthly": "Monthly"}

# Weeks end on Friday, which also suits markets that open on Sunday.
_PERIODS = {"daily": "D", "weekly": "W-FRI", "monthly": "M"}


def period_closes(prices: pd.DataFrame, frequency: str) -> pd.DataFrame:
    """A row per day, week or month of prices in date order: the last that the assets share.

    An asset that stops trading for good does not pull the others' close forward, and counts with
    its own last price. One that goes on without a price on that date counts only if its market was
    merely shut, or its prices come less often. Otherwise it is halted, and has a gap.
    """
    prices = prices.dropna(how="all")
    dates, periods = _periods_of(prices, frequency)
    if prices.empty:
        return prices
    present, own_last = prices.notna().to_numpy(), prices.groupby(periods).last()
    recent = present[dates >= dates[-1] - pd.Timedelta(days=LONG_WEEKEND)].any(axis=0)
    in_later_period = np.vstack([own_last.notna().to_numpy()[1:], recent])
    goes_on = np.maximum.accumulate(in_later_period[::-1])[::-1]
    n_priced = pd.Series((present & goes_on[periods]).sum(axis=1))
    rows = n_priced[::-1].groupby(periods[::-1]).idxmax().to_numpy()
    on_the_day = present[rows] & goes_on
    closes = np.where(on_the_day, prices.to_numpy()[rows], own_last.to_numpy())
    stand_ins = goes_on & ~on_the_day & own_last.notna().to_numpy()
    for asset in np.flatnonzero(stand_ins.any(axis=0)):
        own = dates[present[:, asset]]
        last = own.to_series().groupby(periods[present[:, asset]]).last().reindex(own_last.index)
        is_stale = np.abs(last.to_numpy() - dates[rows]) > pd.Timedelta(days=longest_pause(own))
        closes[stand_ins[:, asset] & is_stale, asset] = np.nan
    return pd.DataFrame(closes, prices.index[rows], prices.columns)


def period_sums(amounts: pd.DataFrame, frequency: str) -> pd.DataFrame:
    """The complete rows of dated amounts, added up by day, week or month."""
    amounts = amounts.dropna()
    _, periods = _periods_of(amounts, frequency)
    last_rows = np.flatnonzero(np.diff(periods, append=-1))
    return amounts.groupby(periods).sum().set_axis(amounts.index[last_rows])


def _periods_of(table: pd.DataFrame, frequency: str) -> tuple[pd.DatetimeIndex, np.ndarray]:
    """Each row's date, and the number of its period."""
    look_up(FREQUENCIES, frequency, "frequency of returns")
    dates = dates_of(table.index)
    if dates is None:
        raise InputError(
            f"{FREQUENCIES[frequency]} returns need dates, and these rows have none. "
            "Leave the frequency out, or load data with dates."
        )
    return dates, pd.factorize(dates.to_period(_PERIODS[frequency]))[0]
