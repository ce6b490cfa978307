"""What a backtest may know on each date: when it trades, which assets, and which losses."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dq_core.checks import Floats, check_window
from dq_core.data.alignment import periods_per_year, price_table
from dq_core.data.price_data import check_period
from dq_core.errors import InputError
from dq_core.portfolio.plan import REBALANCING, Plan

# A market that reopens within this many days was on holiday, which traders knew in advance.
_LONGEST_HOLIDAY = np.timedelta64(11, "D")


class Market:
    """Prices up to the plan's end. `rebalances` are the rows at whose close the backtest trades."""

    def __init__(self, prices: pd.DataFrame, plan: Plan) -> None:
        start, end = check_period(plan.start, plan.end)
        table = price_table(prices).dropna(how="all")
        self.periods = periods_per_year(table.index)
        if table.shape[1] < 2:
            raise InputError("A backtest needs at least two assets. Add another.")
        table.index = pd.DatetimeIndex(table.index).tz_localize(None)
        table = table.loc[:end]
        check_window(
            plan.window, max(int(np.sort(np.isfinite(table.to_numpy()).sum(axis=0))[-2]) - 1, 0)
        )
        self.dates, self.window = pd.DatetimeIndex(table.index), plan.window
        self.assets = table.columns.astype(object)  # far quicker to index than Arrow strings
        self._present = table.notna().to_numpy()
        self._seen = self._present.cumsum(axis=0, dtype=np.int32)
        self._complete = self._seen[-1] == len(table)
        self._reopening = self.dates.searchsorted(self.dates + _LONGEST_HOLIDAY, side="right")
        self.last_prices = (table if self._complete.all() else table.ffill()).to_numpy()
        # Assets by rows, so that a window is one slice of each.
        self._daily_losses = np.ascontiguousarray(
            (1 - self.last_prices[1:] / self.last_prices[:-1]).T
        )
        self.rebalances = self._schedule(start, plan.rebalance)

    def tradable(self, row: int) -> NDArray[np.bool_]:
        """The assets that have a price at this close, or are only on holiday."""
        soon = self._present[row : self._reopening[row]].any(axis=0)
        return np.asarray(soon & (self._seen[row] > 0))

    def window_before(self, row: int) -> tuple[NDArray[np.intp], Floats]:
        """The tradable assets that share a full window up to this close, and its losses."""
        assets = np.flatnonzero(self.tradable(row) & (self._seen[row] > self.window))
        while True:
            shared = self._shared_rows(assets, row + 1)
            if len(shared) > self.window or not assets.size:
                return assets, self._losses(shared[-self.window - 1 :], assets)
            assets = np.delete(assets, self._seen[row, assets].argmin())

    def losses_around(
        self, row: int, assets: NDArray[np.intp], n_after: int
    ) -> tuple[Floats, Floats]:
        """The assets' window up to this close, and as many as `n_after` losses that followed."""
        shared = self._shared_rows(assets, len(self.dates))
        split = int(np.searchsorted(shared, row, side="right"))
        before, after = shared[max(split - self.window - 1, 0) : split], shared[split - 1 :]
        return self._losses(before, assets), self._losses(after[: n_after + 1], assets)

    def last_date(self, asset: int, row: int) -> pd.Timestamp:
        """The date of an asset's last price up to this row."""
        return pd.Timestamp(self.dates[int(np.flatnonzero(self._present[: row + 1, asset])[-1])])

    def _shared_rows(self, assets: NDArray[np.intp], stop: int) -> NDArray[np.intp]:
        gappy = assets[~self._complete[assets]]
        return (
            np.flatnonzero(self._present[:stop, gappy].all(axis=1))
            if gappy.size
            else np.arange(stop)
        )

    def _losses(self, rows: NDArray[np.intp], assets: NDArray[np.intp]) -> Floats:
        if len(rows) and rows[-1] - rows[0] == len(rows) - 1:
            return self._daily_losses[assets, rows[0] : rows[-1]].T
        prices = self.last_prices[np.ix_(rows, assets)]
        return np.asarray(1 - prices[1:] / prices[:-1])

    def _schedule(self, start: pd.Timestamp | None, rebalance: str) -> NDArray[np.intp]:
        period = self.dates.to_period(REBALANCING[rebalance]).astype("int64")
        closes = np.flatnonzero(period[1:] != period[:-1])
        enough = np.flatnonzero((self._seen > self.window).sum(axis=1) >= 2).tolist()
        ready = next((int(row) for row in enough if len(self.window_before(row)[0]) >= 2), None)
        if ready is None or ready >= len(self.dates) - 1:
            raise InputError(
                f"The first window of {self.window:,} observations leaves no history to test on. "
                "Shorten the window or start the history earlier."
            )
        if start is None:
            first = int(next(iter(closes[closes >= ready]), ready))
        else:
            first = int(self.dates.searchsorted(start)) - 1
        if not ready <= first < len(self.dates) - 1:
            raise InputError(
                f"The backtest cannot start on {start:%Y-%m-%d} with a window of {self.window:,}. "
                f"Start between {self.dates[ready + 1]:%Y-%m-%d} and {self.dates[-1]:%Y-%m-%d}."
            )
        return np.asarray(np.r_[first, closes[closes > first]])
