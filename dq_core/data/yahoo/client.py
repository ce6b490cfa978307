"""One ticker's history through yfinance, with each kind of failure told apart."""

import threading
import time
from dataclasses import dataclass
from typing import Any

import pandas as pd

from dq_core.errors import DataError, OfflineError, RateLimitError, ServerError

# A hanging network costs several timeouts per ticker, so each has to be short.
_TIMEOUT = 4
# yfinance keeps one session and an SQLite cache, and neither is safe across threads.
_LOCK = threading.Lock()


class NoPricesError(DataError):
    """Yahoo works, but has nothing for this ticker."""


@dataclass(frozen=True)
class History:
    """Adjusted closes, with the period that was asked for and the time of asking, in UTC."""

    closes: "pd.Series[float]"
    currency: str
    start: pd.Timestamp
    end: pd.Timestamp
    fetched: pd.Timestamp


def fetch(symbol: str, start: pd.Timestamp, end: pd.Timestamp) -> History:
    """The finished days from `start` to `end` inclusive."""
    import yfinance
    from yfinance.data import YfData

    with _LOCK:
        hidden = yfinance.config.debug.hide_exceptions
        yfinance.config.debug.hide_exceptions = False
        # Error replies stay in this cache for good, and a retry would send nothing.
        YfData.cache_get.cache_clear()
        try:
            ticker = yfinance.Ticker(symbol)
            days = {"start": f"{start:%Y-%m-%d}", "end": f"{end + pd.Timedelta(days=1):%Y-%m-%d}"}
            bars = ticker.history(**days, auto_adjust=True, actions=False, timeout=_TIMEOUT)
            closes, about = bars["Close"], ticker.history_metadata
        except Exception as error:
            raise _explain(symbol, error) from error
        finally:
            yfinance.config.debug.hide_exceptions = hidden
    # The index is in the exchange's zone. Converting it would move Asian dates back a day.
    closes.index = pd.DatetimeIndex(closes.index).tz_localize(None).normalize().as_unit("us")
    closes = closes[(closes > 0) & ~closes.index.duplicated(keep="last")].loc[start:end]
    closes = closes[closes.index != _unfinished_day(about)]
    if closes.empty:
        raise nothing_in_period(symbol)
    return History(closes.astype(float), about.get("currency") or "", start, end, now())


def now() -> pd.Timestamp:
    """The time in UTC, without a zone."""
    return pd.Timestamp(time.time(), unit="s")


def _unfinished_day(about: Any) -> pd.Timestamp | None:
    """Today's date at the exchange, if it has yet to close."""
    closing = ((about.get("currentTradingPeriod") or {}).get("regular") or {}).get("end")
    if isinstance(closing, pd.Timestamp) and closing.timestamp() > time.time():
        return closing.tz_localize(None).normalize()
    return None


def nothing_in_period(symbol: str) -> NoPricesError:
    return NoPricesError(f"Yahoo Finance has no prices for {symbol} between these dates.")


def _explain(symbol: str, error: Exception) -> DataError:
    from yfinance import exceptions

    status = getattr(getattr(error, "response", None), "status_code", None)
    if isinstance(error, exceptions.YFRateLimitError) or status == 429:
        return RateLimitError(
            "Yahoo Finance is limiting requests from this address, which can last up to a day. "
            "Try again later, or use a file or the sample."
        )
    if isinstance(error, exceptions.YFPricesMissingError) and "status_code = 5" not in str(error):
        return nothing_in_period(symbol)
    if isinstance(error, exceptions.YFTzMissingError) or status == 404:
        return NoPricesError(f"Yahoo Finance does not know {symbol}. Check the spelling.")
    # An HTTP error and a garbled reply are OSErrors as well, though Yahoo did answer.
    if isinstance(error, OSError) and not status and not isinstance(error, ValueError):
        return OfflineError(
            "Yahoo Finance cannot be reached. Check the network and try again, "
            "or use a file or the sample."
        )
    return ServerError(
        f"Yahoo Finance answered with an error instead of prices for {symbol}. "
        "Try again in a few minutes, or use a file or the sample."
    )
