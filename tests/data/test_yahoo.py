import shutil
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from curl_cffi.requests import exceptions

import dq_core as dq
from dq_core.data.yahoo import cache, client
from tests.helpers import assert_same

FAULTS = [
    (429, dq.RateLimitError),
    (exceptions.Timeout("timed out"), dq.OfflineError),
    (exceptions.DNSError("no such host"), dq.OfflineError),
    (500, dq.ServerError),
    (200, dq.ServerError),
]


def days_later(monkeypatch, days):
    later = client.now() + pd.Timedelta(days=days)
    monkeypatch.setattr(client, "now", lambda: later)


def test_adjusted_closes_with_an_inclusive_end_and_progress(yahoo):
    steps = []
    data = dq.download_prices(
        "xom,\nbrk.b BRK/B", "2020-01-02", "2020-03-31", progress=lambda *step: steps.append(step)
    )
    assert_same(data.prices, yahoo.prices.loc["2020-01-02":"2020-03-31", ["XOM", "BRK-B"]])
    assert steps == [(0, 2, "XOM"), (1, 2, "BRK-B"), (2, 2, "")]
    assert (data.currencies["XOM"], data.sectors["XOM"], data.warnings) == ("USD", "Energy", [])


def test_an_unknown_ticker_is_named_and_the_others_load(yahoo):
    data = dq.download_prices("XOM NOPE GE")
    assert data.assets == ["XOM", "GE"]
    assert "does not know NOPE" in data.warnings[0]
    with pytest.raises(dq.DataError, match="no prices for WMT between"):
        dq.download_prices("WMT", "2001-01-01", "2001-12-31")


@pytest.mark.parametrize("ticker", ["../x", "A?b=1", "<b>"])
def test_text_that_is_no_ticker_is_never_sent(yahoo, ticker):
    with pytest.raises(dq.InputError, match="cannot be a ticker"):
        dq.download_prices(["XOM", ticker])
    assert yahoo.n_requests == 0


@pytest.mark.parametrize(("fault", "error"), FAULTS)
@pytest.mark.parametrize("zone_is_known", [False, True])
def test_each_failure_stops_the_batch_and_a_retry_recovers(yahoo, fault, error, zone_is_known):
    if zone_is_known:
        dq.download_prices("XOM", "2021-01-01")
    yahoo.fault, yahoo.n_requests = fault, 0
    with pytest.raises(error):
        dq.download_prices("XOM AAPL GE WMT")
    assert set(yahoo.charts) <= {"XOM"} and yahoo.n_requests <= 10
    yahoo.fault = None
    assert_same(dq.download_prices("XOM AAPL").prices, yahoo.prices[["XOM", "AAPL"]])


def test_a_tokyo_listing_keeps_its_dates_and_a_nan_close_is_dropped(yahoo):
    closes = yahoo.prices["XOM"].copy()
    closes.iloc[-1] = np.nan
    yahoo.listings["7203.T"] = closes, "JPY", "Asia/Tokyo"
    assert_same(dq.download_prices("7203.t").prices, closes[:-1].to_frame("7203.T"))


def test_an_unfinished_day_is_left_out(yahoo):
    yahoo.closing = int(time.time()) + 60
    days = pd.date_range(end=pd.Timestamp(yahoo.closing, unit="s").normalize(), periods=5)
    yahoo.listings["OPEN"] = pd.Series(10.0, days), "USD", "UTC"
    assert dq.download_prices("OPEN").prices.index[-1] == days[-2]


def test_yesterdays_portfolio_opens_offline_and_shows_its_age(yahoo, monkeypatch):
    first = dq.download_prices("XOM GE")
    sent = yahoo.n_requests
    assert_same(dq.download_prices("GE", "2020-01-01").prices, first.prices.loc["2020":, ["GE"]])
    assert yahoo.n_requests == sent
    days_later(monkeypatch, 3)
    yahoo.fault = exceptions.DNSError("offline")
    stored = dq.download_prices("XOM GE")
    assert_same(stored.prices, first.prices)
    assert "cannot be reached" in stored.warnings[0] and "3 days ago" in stored.warnings[0]


def test_a_stale_series_is_replaced_whole(yahoo, monkeypatch):
    dq.download_prices("XOM")
    days_later(monkeypatch, 1)
    yahoo.listings["XOM"] = yahoo.prices["XOM"] * 0.9, "USD", "America/New_York"
    dq.download_prices("XOM", "2021-01-01")
    np.testing.assert_allclose(cache.load("XOM").closes, yahoo.prices["XOM"] * 0.9)


@pytest.mark.parametrize(
    "damage", [lambda data: data[:40], lambda data: data[:99] + b"x" + data[100:], lambda data: b""]
)
def test_a_damaged_entry_is_fetched_again(yahoo, damage):
    dq.download_prices("XOM")
    [entry] = [path for path in cache.cache_folder().rglob("*") if path.is_file()]
    entry.write_bytes(damage(entry.read_bytes()))
    assert_same(dq.download_prices("XOM").prices, yahoo.prices[["XOM"]])
    assert cache.load("XOM") is not None


def test_a_version_1_cache_opens(yahoo):
    shutil.copytree(Path(__file__).parents[1] / "fixtures" / "cache-v1", cache.cache_folder())
    data = dq.download_prices("XOM", "2020-01-02", "2020-01-10")
    assert_same(data.prices, yahoo.prices.loc["2020-01-02":"2020-01-10", ["XOM"]])
    assert yahoo.n_requests == 0


def test_conversion_to_one_currency(yahoo):
    pence, rate = yahoo.prices["GE"], yahoo.prices["IBM"].drop(yahoo.prices.index[5]) / 80
    yahoo.listings |= {
        "VOD.L": (pence, "GBp", "Europe/London"),
        "GBPUSD=X": (rate, "USD", "Europe/London"),
    }
    mixed = dq.download_prices("XOM VOD.L")
    assert "several currencies" in dq.price_warnings(mixed.prices, mixed.currencies)[0]
    expected = yahoo.prices[["XOM"]].assign(**{"VOD.L": pence / 100 * rate})
    assert_same(dq.download_prices("XOM VOD.L", currency="usd").prices, expected)
    with pytest.raises(dq.DataError, match="no rate from USD to CHF"):
        dq.download_prices("XOM", currency="CHF")
