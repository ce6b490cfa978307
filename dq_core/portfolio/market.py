"""What a backtest may know on each date: when it trades, which assets, and which losses."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dq_core.checks import Floats, check_window, list_names, row_name
from dq_core.data.alignment import price_table, worthless
from dq_core.data.price_data import check_period
from dq_core.errors import InputError
from dq_core.portfolio.plan import REBALANCING, Plan
from dq_core.portfolio.trading_status import TradingStatus
from dq_core.timeline import between, dated, frequency_change, periods_per_year, yearly_rate


class Market:
    """Prices up to the plan's end. `rebalances` are the rows at whose close the backtest trades.

    `notes` tell what was out of the ordinary whatever the strategy, each after its date.
    """

    def __init__(self, prices: pd.DataFrame, plan: Plan) -> None:
        start, end = check_period(plan.start, plan.end)
        whole, zero_notes = _without_idle_zeros(dated(price_table(prices, zeros_are_gaps=True), ""))
        self.periods = periods_per_year(whole.index)
        if whole.shape[1] < 2:
            raise InputError("A backtest needs at least two assets. Add another.")
        table = between(whole, None, end)
        check_window(
            plan.window, max(int(np.sort(np.isfinite(table.to_numpy()).sum(axis=0))[-2]) - 1, 0)
        )
        self.dates, self.window = pd.DatetimeIndex(table.index), plan.window
        self.assets = table.columns.astype(object)  # far quicker to index than Arrow strings
        self._times = self.dates.to_numpy()
        self.status = TradingStatus(whole)  # a halt is no delisting because the plan ends in it
        self._present = table.notna().to_numpy()
        self._seen = self._present.cumsum(axis=0, dtype=np.int32)
        self._complete = self._seen[-1] == len(table)
        self.last_prices = (table if self._complete.all() else table.ffill()).to_numpy()
        # Assets by rows, so that a window is one slice of each.
        with np.errstate(invalid="ignore"):  # 0 / 0 after a failure, which no window reaches
            self._daily_losses = np.ascontiguousarray(
                (1 - self.last_prices[1:] / self.last_prices[:-1]).T
            )
        self.rebalances = self._schedule(start, plan.rebalance)
        first = int(self.rebalances[0])
        self.notes = zero_notes + self.status.notes(first, len(table) - 1)
        if change := frequency_change(self.dates[max(first - self.window, 0) :]):
            self.notes.append(f"{self.dates[first]:%Y-%m-%d}: {change}")

    def tradable(self, row: int) -> NDArray[np.bool_]:
        """The assets that have a price at this close, or whose market is only shut for the day."""
        return np.asarray(
            (self._seen[row] > 0) & ~self.status.halted[row] & ~self.status.ended[row]
        )

    def window_periods(self, row: int, assets: NDArray[np.intp]) -> float:
        """The rows in a year, in the assets' window up to this close."""
        return yearly_rate(self._times[self._shared_rows(assets, row + 1)[-self.window - 1 :]])

    def history(self, row: int, assets: NDArray[np.intp]) -> Floats:
        """All the losses that the assets share up to this close."""
        return self._losses(self._shared_rows(assets, row + 1), assets)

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


def _without_idle_zeros(prices: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The prices with a 0 only on the day of a failure, and a note if another 0 became a gap."""
    notes = []
    if (prices.to_numpy() == 0).any():
        zeros, failed = prices == 0, worthless(prices)
        is_failure = failed & ~failed.shift(fill_value=False) & (prices > 0).any()
        if (lone := zeros & ~failed).to_numpy().any():
            notes.append(
                f"{row_name(lone.any(axis=1).idxmax())}: A price of 0 before a later price, or in "
                f"the last row alone, is taken as a gap, "
                f"for {list_names(prices.columns[lone.any()])}."
            )
        prices = prices.mask(zeros & ~is_failure)
    return prices.dropna(how="all"), notes
