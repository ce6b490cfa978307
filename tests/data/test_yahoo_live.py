"""The newest bar, which Yahoo stamps with the time of the last trade."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import dq_core as dq
from dq_core.data.yahoo import cache, client
from tests.canned_yahoo import chart_reply
from tests.helpers import assert_same

# Monday to Friday. In January, London's clocks show UTC.
WEEK = [f"2020-01-{day:02}" for day in range(6, 11)]


@pytest.fixture
def download(yahoo, monkeypatch):
    """A symbol's data just after the last of its bars at `times`, whose prices are 1, 2, 3..."""

    def download(symbol, times, closing, later="5min", refresh=True):
        monkeypatch.setattr(client, "now", lambda: pd.Timestamp(times[-1]) + pd.Timedelta(later))
        prices = list(range(1, len(times) + 1))
        yahoo.faults[symbol] = chart_reply(times, prices, "Europe/London", closing)
        return dq.download_prices(symbol, WEEK[0], refresh=refresh)

    return download


def by_day(data):
    return {f"{day:%Y-%m-%d}": price for day, price in data.prices.iloc[:, 0].items()}


@pytest.mark.parametrize("closing", ["2020-01-10 23:59", "2020-01-13 23:59"])
@pytest.mark.parametrize("live", ["2020-01-11 05:21", "2020-01-12 23:00"])
@pytest.mark.parametrize("symbol", ["GBPUSD=X", "GC=F"])
def test_a_weekends_live_bar_is_not_stored_and_the_cache_goes_on(download, symbol, live, closing):
    download(symbol, [*WEEK, live], closing)
    assert cache.load(symbol).quotes.index.equals(pd.DatetimeIndex(WEEK))
    data = download(symbol, [*WEEK, "2020-01-13", "2020-01-14 09:30"], "2020-01-14 23:59")
    assert data.warnings == [] and not any("Yahoo has no" in note for note in data.notes)
    assert cache.load(symbol).quotes.index.equals(pd.DatetimeIndex([*WEEK, "2020-01-13"]))


def test_a_live_open_gives_yesterdays_rate_from_the_cache_too(download, yahoo):
    for refresh in (True, False):
        data = download("GBPUSD=X", [*WEEK[:2], f"{WEEK[2]} 09:30"], WEEK[3], refresh=refresh)
        assert by_day(data) == {WEEK[0]: 2, WEEK[1]: 3}
    assert yahoo.charts == ["GBPUSD=X"]


@pytest.mark.parametrize("hour", ["21:00", "22:00", "23:00", "23:00:41"])
def test_a_late_live_bar_belongs_to_its_own_day(download, hour):
    times = [*WEEK[:2], f"{WEEK[2]} {hour}"]
    assert by_day(download("OPEN", times, f"{WEEK[2]} 23:59")) == {WEEK[0]: 1, WEEK[1]: 2}
    assert by_day(download("SHUT", times, times[-1])) == {WEEK[0]: 1, WEEK[1]: 2, WEEK[2]: 3}
    assert by_day(download("GBPUSD=X", times, times[-1])) == {WEEK[0]: 2, WEEK[1]: 3}


def test_a_coin_keeps_its_weekend(download):
    days = [*WEEK, "2020-01-11", "2020-01-12 23:59"]
    assert len(download("BTC-USD", days, "2020-01-13 23:59").prices) == 7


@pytest.mark.parametrize("refresh", [False, True])
@pytest.mark.parametrize("today", ["2020-01-12", "2020-01-21"])
def test_an_entry_that_ends_in_a_saturdays_bar_recovers(yahoo, monkeypatch, today, refresh):
    shutil.copytree(Path(__file__).parents[1] / "fixtures" / "cache-v2", cache.cache_folder())
    assert cache.load("GBPUSD=X").opens.index[-1] == pd.Timestamp("2020-01-11")
    monkeypatch.setattr(client, "now", lambda: pd.Timestamp(f"{today} 12:00"))
    bars = yahoo.prices["IBM"]["2020-01-02":today] / 80
    yahoo.listings["GBPUSD=X"] = bars, "USD", "Europe/London"
    data = dq.download_prices("GBPUSD=X", "2020-01-02", refresh=refresh)
    assert_same(data.prices, bars.shift(-1).dropna().to_frame("GBPUSD=X"))
    assert data.warnings == [] and cache.load("GBPUSD=X").opens.index.equals(bars.index[:-1])


def test_a_newest_day_that_is_withdrawn_holds_the_cache_back_only_until_the_next(download):
    download("XOM", WEEK[:3], WEEK[2])
    assert "stored prices" in download("XOM", WEEK[:2], WEEK[1], later="1D").warnings[0]
    data = download("XOM", [*WEEK[:2], WEEK[3]], WEEK[3])
    assert data.warnings == [] and f"XOM: Yahoo has no close on {WEEK[2]}." in data.notes
