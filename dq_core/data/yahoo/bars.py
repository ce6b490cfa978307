"""The daily bars in a chart reply: their dates, their prices, and which is still open."""

import json
from dataclasses import dataclass
from typing import Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dq_core.checks import Floats
from dq_core.errors import DataError


@dataclass(frozen=True)
class Chart:
    """A reply as Yahoo gave it, with stamps in seconds since 1970.

    `last_trade` is the stamp of the live bar, and `closing` the end of the current session.
    """

    stamps: np.ndarray
    opens: Floats
    closes: Floats
    adjusted: Floats
    last_trade: int
    closing: int
    zone: str
    currency: str
    kind: str

    @classmethod
    def read(cls, text: str, now: float) -> Self | None:
        """None if there are no bars. This only looks values up, so any error is the reply's."""
        [chart] = json.loads(text)["chart"]["result"]
        if not (stamps := chart.get("timestamp")):
            return None
        about, [raw] = chart["meta"], chart["indicators"]["quote"]
        [adjusted] = chart["indicators"].get("adjclose") or [{"adjclose": raw["close"]}]
        columns = raw.get("open") or [None] * len(stamps), raw["close"], adjusted["adjclose"]
        opens, closes, adjusted = np.array(columns, dtype=float).reshape(3, len(stamps))
        session = (about.get("currentTradingPeriod") or {}).get("regular") or {}
        return cls(
            stamps=np.array(stamps, np.int64),
            opens=opens,
            closes=closes,
            adjusted=adjusted,
            last_trade=int(about.get("regularMarketTime") or now),
            closing=int(session.get("end") or 0),
            zone=str(about["exchangeTimezoneName"]),
            currency=about.get("currency") or "",
            kind=about.get("instrumentType") or "",
        )

    def local(self, stamps: ArrayLike) -> pd.DatetimeIndex:
        """`stamps` on the exchange's clock. In UTC, Asian dates would move back a day."""
        try:
            zone = ZoneInfo(self.zone)
        except (ZoneInfoNotFoundError, ValueError, OSError) as error:
            raise DataError(
                f"This computer does not know the time zone {self.zone!r}, so it cannot date "
                "prices from there. Install or update the tzdata package."
            ) from error
        times = pd.DatetimeIndex(np.array(stamps, "datetime64[s]"), tz="UTC")
        return times.tz_convert(zone).tz_localize(None)


def daily_bars(chart: Chart) -> pd.DataFrame:
    """Opens and closes by date, adjusted for splits and dividends."""
    times, [last_trade] = chart.local(chart.stamps), chart.local([chart.last_trade])
    prices = np.array([chart.adjusted, chart.closes])
    # Around a change of the clocks, a bar of midnight can be stamped an hour or two early. A live
    # bar can have the same stamp, but nothing has traded since the midnight after it.
    is_early = (times.hour >= 22) & (times.minute == 0) & (times.ceil("D") <= last_trade)
    days = (times.normalize() + is_early * np.timedelta64(1, "D")).as_unit("us")
    is_scaled = (np.isfinite(prices) & (prices > 0)).all(axis=0)
    scale = np.divide(chart.adjusted, chart.closes, out=np.ones(len(days)), where=is_scaled)
    bars = pd.DataFrame({"open": chart.opens * scale, "close": chart.adjusted}, days)
    if days.is_unique:
        return bars.sort_index()
    # The latest trade can come as a second bar of its day.
    return bars.groupby(level=0).agg({"open": "first", "close": "last"})


def live_days(chart: Chart, days: pd.DatetimeIndex, is_pair: bool, now: float) -> pd.DatetimeIndex:
    """Those of `days` whose bar may yet change, or be missing from later replies."""
    latest, in_session = chart.local([chart.last_trade, chart.closing - 1]).normalize()
    # A currency pair has no closing bell, and a stray quote on a weekend makes no trading day.
    live = [latest] if is_pair or days[days.day_of_week >= 5].tolist() == [latest] else []
    return days[days.isin([*live, in_session] if chart.closing > now else live)]
