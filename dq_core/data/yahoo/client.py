"""One ticker's history.

yfinance carries the request, with its cookies and consent forms. The reply is read here, because
`Ticker.history` hides the HTTP status, so that a server error looks like an unknown ticker. It also
spends a second request on the time zone, and keeps that in a cache which is not safe for threads.
"""

import time
from dataclasses import dataclass
from urllib.parse import quote

import pandas as pd

from dq_core.data.yahoo.bars import Chart, daily_bars, live_days
from dq_core.data.yahoo.connection import TIMEOUT, asking, server_error
from dq_core.data.yahoo.search import find_listings
from dq_core.data.yahoo.tickers import is_isin, is_pair
from dq_core.errors import DataError

_CHARTS = "https://query2.finance.yahoo.com/v8/finance/chart/"


class NoPricesError(DataError):
    """Yahoo works, but has nothing for this ticker."""


@dataclass(frozen=True)
class History:
    """Adjusted closes, with the period that was asked for and the time of asking, in UTC.

    The closes are those of finished days, as Yahoo gave them, NaN for a blank. Only a currency pair
    has `opens`, and `latest_open` for a day that has begun. Only an ISIN has a `listing`, the
    symbol that it led to. `kind` is Yahoo's instrument type, and None in cache formats 1 and 2.
    """

    closes: "pd.Series[float]"
    currency: str
    start: pd.Timestamp
    end: pd.Timestamp
    fetched: pd.Timestamp
    opens: "pd.Series[float] | None" = None
    listing: str = ""
    kind: str | None = None
    latest_open: "pd.Series[float] | None" = None

    @property
    def quotes(self) -> "pd.Series[float]":
        """The numbers that prices are taken from."""
        return self.closes if self.opens is None else self.opens

    @property
    def all_quotes(self) -> "pd.Series[float]":
        """`quotes`, and the open that gives the last finished day its closing rate."""
        return pd.concat([self.quotes, self.latest_open])


def fetch(symbol: str, start: pd.Timestamp, end: pd.Timestamp, timeout: float = TIMEOUT) -> History:
    """The finished days of `symbol`, a ticker or an ISIN, from `start` to `end` inclusive."""
    listing = _listing(symbol, timeout) if is_isin(symbol) else ""
    chart = _chart(symbol, listing or symbol, start, end, timeout)
    bars = daily_bars(chart).loc[start:end]
    live = live_days(chart, pd.DatetimeIndex(bars.index), is_pair(symbol), now().timestamp())
    finished = bars.drop(live)
    history = History(
        closes=finished["close"],
        currency=chart.currency,
        start=start,
        end=end,
        fetched=now(),
        opens=finished["open"] if is_pair(symbol) else None,
        listing=listing,
        kind=chart.kind,
        latest_open=bars["open"][live] if is_pair(symbol) else None,
    )
    if history.quotes.isna().all():
        raise nothing_in_period(symbol)
    return history


def now() -> pd.Timestamp:
    """The time in UTC, without a zone."""
    return pd.Timestamp(time.time(), unit="s")


def nothing_in_period(symbol: str) -> NoPricesError:
    """The error for a `symbol` that is known, but not on the dates asked for."""
    return NoPricesError(f"Yahoo Finance has no prices for {symbol} between these dates.")


def _listing(isin: str, timeout: float) -> str:
    if matches := find_listings(isin, timeout):
        return matches[0].symbol
    raise NoPricesError(f"Yahoo Finance does not know the ISIN {isin}. Give its ticker instead.")


def _chart(name: str, symbol: str, start: pd.Timestamp, end: pd.Timestamp, timeout: float) -> Chart:
    # A day more at each end covers the period in every time zone.
    query = {
        "period1": int(start.timestamp()) - 86_400,
        "period2": int(end.timestamp()) + 2 * 86_400,
        "interval": "1d",
        "includePrePost": False,
        "events": "div,splits,capitalGains",
    }
    wanted = f"prices for {name}"
    with asking(wanted):
        from yfinance.data import YfData

        reply = YfData().get(_CHARTS + quote(symbol, safe="=^"), params=query, timeout=timeout)
        status, text = reply.status_code, reply.text
    if status == 404 and "chart" in text:
        raise NoPricesError(f"Yahoo Finance does not know {name}. Check the spelling.")
    if "Data doesn't exist" in text:
        raise nothing_in_period(name)
    if status >= 400:
        raise server_error(wanted, status)
    seconds = now().timestamp()
    try:
        chart = Chart.read(text, seconds)
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError) as error:
        raise server_error(wanted) from error
    if chart is None:
        raise nothing_in_period(name)
    return chart
