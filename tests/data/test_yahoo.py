import shutil
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yfinance
from curl_cffi.requests import exceptions

import dq_core as dq
from dq_core.data.yahoo import cache, client
from dq_core.data.yahoo.tickers import parse_tickers
from tests.helpers import assert_same

FAULTS = [
    (429, dq.RateLimitError),
    (exceptions.Timeout("timed out"), dq.OfflineError),
    (exceptions.DNSError("no such host"), dq.OfflineError),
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


@pytest.mark.parametrize(
    ("typed", "symbols"),
    [
        ("xom brk b GE", "XOM BRK-B GE"),
        (["BRK B", "BFB", "hei a"], "BRK-B BF-B HEI-A"),
        (["LEN", "B"], "LEN B"),
        ("LEN A XOM B, BRK BA, HEIA.AS", "LEN A XOM B BRK BA HEIA.AS"),
    ],
)
def test_a_share_class_after_a_space_is_no_ticker_of_its_own(typed, symbols):
    assert parse_tickers(typed) == symbols.split()


@pytest.mark.parametrize("ticker", ["../x", "A?b=1", "<b>"])
def test_text_that_is_no_ticker_is_never_sent(yahoo, ticker):
    with pytest.raises(dq.InputError, match="cannot be a ticker"):
        dq.download_prices(["XOM", ticker])
    assert yahoo.n_requests == 0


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


def test_stored_prices_of_other_dates_do_not_hide_the_cause(yahoo):
    dq.download_prices("XOM", "2019-01-01", "2019-12-31")
    yahoo.fault = exceptions.DNSError("offline")
    with pytest.raises(dq.OfflineError):
        dq.download_prices("XOM", "2021-01-01", "2021-12-31")
    assert "which reach 2019-12-31" in dq.download_prices("XOM", "2019-06-01").warnings[0]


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


def test_a_version_2_cache_opens(yahoo):
    shutil.copytree(Path(__file__).parents[1] / "fixtures" / "cache-v2", cache.cache_folder())
    data = dq.download_prices("XOM EURUSD=X", "2020-01-02", "2020-01-10")
    expected = yahoo.prices[["XOM"]].assign(**{"EURUSD=X": yahoo.prices["IBM"].shift(-1) / 80})
    assert_same(data.prices, expected["2020-01-02":"2020-01-10"])
    assert (yahoo.n_requests, data.warnings, data.funds) == (0, [], ())


def test_funds_are_known_by_their_type_or_from_our_sets_and_from_the_cache_too(yahoo):
    yahoo.kinds = {"VWCE.DE": "ETF", "VFIAX": "MUTUALFUND", "^GSPC": "INDEX", "GC=F": "FUTURE"}
    symbols = ["XOM", *yahoo.kinds, "SPY"]
    yahoo.listings |= dict.fromkeys(symbols, yahoo.listings["XOM"])
    for _ in ("from Yahoo", "from the cache"):
        assert dq.download_prices(symbols).funds == ("VWCE.DE", "VFIAX", "^GSPC", "SPY")
    assert len(yahoo.charts) == len(symbols)


def test_closes_agree_with_those_of_yfinance(yahoo):
    zones = ["Asia/Tokyo", "Pacific/Auckland", "America/Los_Angeles", "America/Sao_Paulo", "UTC"]
    for number, zone in enumerate(zones):
        yahoo.listings[f"Z{number}"] = yahoo.prices["GE"], "USD", zone
        ours = dq.download_prices(f"Z{number}", "2019-03-05", "2021-06-03").prices
        theirs = yfinance.Ticker(f"Z{number}").history(start="2019-03-05", end="2021-06-04")
        assert ours.index.tolist() == theirs.index.tz_localize(None).tolist()
        np.testing.assert_allclose(ours.iloc[:, 0], theirs["Close"])


def test_a_bar_stamped_early_and_a_second_bar_of_a_day_keep_their_dates(yahoo):
    times = pd.DatetimeIndex(["2020-01-05 23:00", "2020-01-07", "2020-01-07 15:31"])
    chart = {
        "meta": {"currency": "BRL", "exchangeTimezoneName": "America/Sao_Paulo"},
        "timestamp": times.tz_localize("America/Sao_Paulo").as_unit("s").asi8.tolist(),
        "indicators": {"quote": [{"close": [10, 11, 12]}]},
    }
    yahoo.faults["PETR4.SA"] = 200, {"chart": {"result": [chart], "error": None}}
    closes = dq.download_prices("PETR4.SA").prices["PETR4.SA"]
    assert closes.to_dict() == {pd.Timestamp("2020-01-06"): 10, pd.Timestamp("2020-01-07"): 12}


def many_listings(yahoo, count):
    listings = {f"T{number}": yahoo.listings["GE"] for number in range(count)}
    yahoo.listings |= listings
    yahoo.latency = 0.03
    return list(listings)


def test_a_few_requests_go_at_a_time_and_one_per_ticker(yahoo):
    symbols = many_listings(yahoo, 20)
    assert dq.download_prices(symbols).assets == symbols
    assert 1 < yahoo.most_at_once <= 4 and sorted(yahoo.charts) == sorted(symbols)


def test_a_progress_callback_that_raises_stops_the_download(yahoo):
    def stop(done, total, symbol):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        dq.download_prices(many_listings(yahoo, 60), progress=stop)
    assert len(yahoo.charts) < 30


@pytest.mark.parametrize("symbol", ["NIFTY_FIN_SERVICE.NS", "NIFTY_MID_SELECT_50.NS", "M&M.NS"])
def test_unusual_symbols(yahoo, symbol):
    yahoo.listings[symbol] = yahoo.listings["GE"]
    assert dq.download_prices(symbol.lower()).assets == [symbol]


@pytest.mark.parametrize("kept", [slice(-1, None), slice(1), slice(450), slice(None, None, 2)])
def test_a_broken_reply_does_not_replace_the_stored_history(yahoo, kept):
    whole = dq.download_prices("XOM").prices
    yahoo.listings["XOM"] = yahoo.prices["XOM"].iloc[kept], "USD", "America/New_York"
    data = dq.download_prices("XOM", refresh=True)
    assert_same(data.prices, whole)
    assert "of the 900 days" in data.warnings[0] and "stored prices" in data.warnings[0]
    assert len(cache.load("XOM").closes) == 900


def test_one_withdrawn_bar_is_accepted_and_named(yahoo):
    dq.download_prices("XOM")
    closes = yahoo.prices["XOM"].drop(pd.Timestamp("2020-01-07")) * 0.9
    yahoo.listings["XOM"] = closes, "USD", "America/New_York"
    data = dq.download_prices("XOM", refresh=True)
    assert_same(data.prices, closes.to_frame())
    assert "XOM: Yahoo has no close on 2020-01-07." in data.notes


@pytest.mark.parametrize(
    "spoil",
    [
        lambda closes: closes.mask(closes.index == "2020-06-30"),
        lambda closes: closes.mask(closes.index == "2020-03-02"),
        lambda closes: closes.mask(closes.index == "2020-03-02", 0),
        lambda closes: closes["2020-06-30":],
        lambda closes: closes[:"2020-03-02"],
    ],
)
def test_only_a_whole_period_is_kept_for_good(yahoo, monkeypatch, spoil):
    period, listing = ("2020-01-01", "2020-06-30"), yahoo.listings["XOM"]
    yahoo.listings["XOM"] = spoil(listing[0]), *listing[1:]
    dq.download_prices("XOM GE", *period)
    yahoo.listings["XOM"], yahoo.charts = listing, []
    days_later(monkeypatch, 1)
    expected = yahoo.prices.loc[period[0] : period[1], ["XOM", "GE"]]
    assert_same(dq.download_prices("XOM GE", *period).prices, expected)
    assert yahoo.charts == ["XOM"]


@pytest.mark.parametrize("bad", [0, -3, np.inf])
def test_a_bad_close_is_a_gap_with_a_warning_from_the_cache_too(yahoo, bad):
    closes = yahoo.prices["GE"].mask(yahoo.prices.index == "2020-03-02", bad)
    yahoo.listings["GE"] = closes, "USD", "America/New_York"
    expected = yahoo.prices[["XOM", "GE"]].copy()
    expected.loc["2020-03-02", "GE"] = np.nan
    for _ in ("from Yahoo", "from the cache"):
        data = dq.download_prices("XOM GE")
        assert_same(data.prices, expected)
        [warning] = data.warnings
        assert warning.startswith("GE: ") and "missing (2020-03-02)" in warning
    assert dq.download_prices("XOM GE", "2021-01-01").warnings == []
    assert sorted(yahoo.charts) == ["GE", "XOM"]


@pytest.mark.parametrize("currency", [None, "EUR"])
def test_a_close_that_stays_at_zero_is_a_total_loss_from_the_cache_too(yahoo, currency):
    closes = yahoo.prices["GE"].mask(yahoo.prices.index >= "2021-06-15", 0)
    yahoo.listings["GE"] = closes, "USD", "America/New_York"
    yahoo.listings["USDEUR=X"] = (yahoo.prices["C"] * 0 + 1).shift(1, "B"), "EUR", "Europe/London"
    for _ in ("from Yahoo", "from the cache"):
        data = dq.download_prices("XOM GE", currency=currency)
        assert_same(data.prices, yahoo.prices[["XOM"]].assign(GE=closes))
        [warning] = data.warnings
        assert "GE" in warning and "2021-06-15" in warning and "total loss" in warning
    assert yahoo.charts.count("GE") == 1


@pytest.mark.parametrize("days_ahead", [0, 1, 3])
def test_a_zero_in_the_newest_bar_is_a_gap_though_another_market_is_ahead(yahoo, days_ahead):
    closes = yahoo.prices["GE"].iloc[: 900 - days_ahead]
    yahoo.listings["GE"] = closes.mask(closes.index == closes.index[-1], 0), "USD", "UTC"
    for _ in ("from Yahoo", "from the cache"):
        data = dq.download_prices("XOM GE")
        assert_same(data.prices, yahoo.prices[["XOM"]].assign(GE=closes[:-1]))
        [warning] = data.warnings
        assert "GE: a price of 0 in the last row alone" in warning


def test_a_history_that_ended_at_zero_long_ago_is_a_total_loss(yahoo):
    closes = yahoo.prices["GE"][:"2021-06-15"]
    yahoo.listings["GE"] = closes.mask(closes.index == "2021-06-15", 0), "USD", "UTC"
    data = dq.download_prices("XOM GE")
    assert data.losses()["GE"].iloc[-1] == 1 and "which counts as a total loss" in data.warnings[0]
