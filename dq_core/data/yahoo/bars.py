"""The daily bars in a chart reply: their dates, their prices, and which is still open."""

import json
from dataclasses import dataclass
from typing import Any, Self
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from dq_core.checks import Floats


@dataclass(frozen=True)
class Chart:
    """A reply as Yahoo gave it, with times on the exchange's clock.

    `last_trade` is the stamp of the live bar, and `closing` the end of the current session.
    """

    times: pd.DatetimeIndex
    opens: Floats
    closes: Floats
    adjusted: Floats
    last_trade: pd.Timestamp
    closing: pd.Timestamp
    now: pd.Timestamp
    currency: str
    kind: str

    @classmethod
    def read(cls, text: str, now: pd.Timestamp) -> Self | None:
        """None if there are no bars. This only looks values up, so any error is the reply's."""
        [chart] = json.loads(text)["chart"]["result"]
        if not (stamps := chart.get("timestamp")):
            return None
        about, [raw] = chart["meta"], chart["indicators"]["quote"]
        [adjusted] = chart["indicators"].get("adjclose") or [{"adjclose": raw["close"]}]
        columns = raw.get("open") or [None] * len(stamps), raw["close"], adjusted["adjclose"]
        opens, closes, adjusted = np.array(columns, dtype=float).reshape(3, len(stamps))
        session = (about.get("currentTradingPeriod") or {}).get("regular") or {}
        seconds = int(now.timestamp())
        moments = [about.get("regularMarketTime") or seconds, session.get("end") or 0, seconds]
        last_trade, closing, local_now = _local_times(moments, about)
        return cls(
            times=_local_times(stamps, about),
            opens=opens,
            closes=closes,
            adjusted=adjusted,
            last_trade=last_trade,
            closing=closing,
            now=local_now,
            currency=about.get("currency") or "",
            kind=about.get("instrumentType") or "",
        )


def daily_bars(chart: Chart) -> pd.DataFrame:
    """Opens and closes by date, adjusted for splits and dividends."""
    times, prices = chart.times, np.array([chart.adjusted, chart.closes])
    # Around a change of the clocks, a bar of midnight can be stamped an hour or two early. A live
    # bar can have the same stamp, but nothing has traded since the midnight after it.
    is_early = (times.hour >= 22) & (times.minute == 0) & (times.ceil("D") <= chart.last_trade)
    days = (times.normalize() + is_early * np.timedelta64(1, "D")).as_unit("us")
    is_scaled = (np.isfinite(prices) & (prices > 0)).all(axis=0)
    scale = np.divide(chart.adjusted, chart.closes, out=np.ones(len(days)), where=is_scaled)
    bars = pd.DataFrame({"open": chart.opens * scale, "close": chart.adjusted}, days)
    if days.is_unique:
        return bars.sort_index()
    # The latest trade can come as a second bar of its day.
    return bars.groupby(level=0).agg({"open": "first", "close": "last"})


def live_days(chart: Chart, days: pd.DatetimeIndex, is_pair: bool) -> pd.DatetimeIndex:
    """Those of `days` whose bar may yet change, or be missing from later replies."""
    latest, weekend_days = chart.last_trade.normalize(), days[days.day_of_week >= 5]
    # A currency pair has no closing bell, and a stray quote on a weekend makes no trading day.
    live = [latest] if is_pair or weekend_days.tolist() == [latest] else []
    if chart.closing > chart.now:
        live.append((chart.closing - pd.Timedelta(seconds=1)).normalize())
    return days[days.isin(live)]


def _local_times(stamps: list[int], about: Any) -> pd.DatetimeIndex:
    """In UTC, Asian dates would move back a day."""
    times = pd.DatetimeIndex(np.array(stamps, "datetime64[s]"), tz="UTC")
    return times.tz_convert(ZoneInfo(about["exchangeTimezoneName"])).tz_localize(None)
