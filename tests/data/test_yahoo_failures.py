"""Downloads that fail: the cause that is named, and what still loads."""

import re

import pytest
from curl_cffi.requests import exceptions

import dq_core as dq
from dq_core.data.yahoo import cache
from dq_core.data.yahoo.search import search_tickers
from tests.canned_yahoo import chart_error
from tests.data.test_yahoo import FAULTS, many_listings
from tests.helpers import assert_same

# A reply that is not prices, and how the message gives its cause.
BAD_REPLIES = [
    (500, r"an error \(HTTP 500\)"),
    (200, "an error instead"),
    ((500, chart_error("Internal Server Error", "Oops")), r"an error \(HTTP 500\)"),
    ((401, chart_error("Unauthorized", "Invalid Crumb")), r"refused .* \(HTTP 401\)"),
    ((403, "Forbidden"), r"refused .* \(HTTP 403\)"),
    ((404, "<html>Not here</html>"), r"an error \(HTTP 404\)"),
    ((200, chart_error("Internal Server Error", "Oops")), "an error instead"),
    ((200, {"finance": {"result": None}}), "an error instead"),
    ((200, '{"chart": {"res'), "an error instead"),
    ((200, {"chart": {"result": [{"timestamp": [1], "meta": {}}]}}), "an error instead"),
]


@pytest.mark.parametrize(("fault", "error"), FAULTS)
@pytest.mark.parametrize("was_answered", [False, True])
def test_a_block_or_no_network_stops_the_batch_until_a_retry(yahoo, fault, error, was_answered):
    if was_answered:
        dq.download_prices("XOM", "2021-01-01")
    yahoo.fault, yahoo.n_requests = fault, 0
    with pytest.raises(error):
        dq.download_prices("XOM AAPL GE WMT")
    assert set(yahoo.charts) <= {"XOM"} and yahoo.n_requests <= 10
    yahoo.fault = None
    assert_same(dq.download_prices("XOM AAPL").prices, yahoo.prices[["XOM", "AAPL"]])


@pytest.mark.parametrize(("reply", "cause"), BAD_REPLIES)
def test_a_tickers_own_error_is_named_and_the_others_load(yahoo, reply, cause):
    yahoo.faults = dict.fromkeys(["XOM", "GE"], reply)
    data = dq.download_prices("XOM AAPL GE WMT")
    assert_same(data.prices, yahoo.prices[["AAPL", "WMT"]])
    for symbol, warning in zip(["XOM", "GE"], data.warnings, strict=True):
        assert re.search(cause, warning) and f"{symbol} was left out" in warning
    with pytest.raises(dq.ServerError, match=cause):
        dq.download_prices("XOM NOPE")
    yahoo.faults = {}
    assert dq.download_prices("XOM GE").warnings == []


def test_an_outage_ends_after_ten_tickers(yahoo):
    yahoo.fault = 503
    with pytest.raises(dq.ServerError, match="HTTP 503"):
        dq.download_prices([f"T{number}" for number in range(100)])
    assert len(set(yahoo.charts)) == 10


def test_dates_before_a_listing_are_no_server_error(yahoo):
    yahoo.faults["GE"] = 400, chart_error("Bad Request", "Data doesn't exist for startDate = 1")
    assert "no prices for GE between" in dq.download_prices("XOM GE").warnings[0]


def test_a_rate_limit_halfway_stops_the_rest_and_keeps_what_came(yahoo):
    symbols = many_listings(yahoo, 60)
    yahoo.faults = dict.fromkeys(symbols[10:], 429)
    with pytest.raises(dq.RateLimitError):
        dq.download_prices(symbols)
    assert len(set(yahoo.charts)) <= 14 and cache.load("T5") is not None


@pytest.mark.slow
@pytest.mark.parametrize("slow", [["T1"], ["T20", "T39"], ["T5", "T6", "T7", "T8"]])
def test_a_slow_ticker_is_tried_again_and_then_named(yahoo, slow):
    symbols = many_listings(yahoo, 40)
    yahoo.latency, yahoo.slow = 0, dict.fromkeys(slow, 99) | {"T3": 5}
    data = dq.download_prices(symbols)
    assert data.assets == [each for each in symbols if each not in slow]
    assert sorted(yahoo.charts) == sorted([*symbols, *yahoo.slow])
    for symbol, warning in zip(slow, data.warnings, strict=True):
        assert f"No prices for {symbol} came" in warning and "network" not in warning


@pytest.mark.parametrize(
    "fault",
    [
        exceptions.ConnectionError("Connection reset by peer", 56),
        exceptions.IncompleteRead("Transfer closed", 18),
        exceptions.HTTPError("HTTP/2 stream was not closed cleanly", 92),
    ],
)
def test_a_reply_that_breaks_off_counts_as_a_slow_one(yahoo, fault):
    yahoo.faults["GE"] = fault
    data = dq.download_prices("XOM GE WMT")
    assert data.assets == ["XOM", "WMT"] and yahoo.charts.count("GE") == 2
    assert "No prices for GE came" in data.warnings[0] and "broke off" in data.warnings[0]
    with pytest.raises(dq.OfflineError, match="Check the network"):
        dq.download_prices("GE IBM")


@pytest.mark.parametrize("answer", [500, (404, chart_error("Not Found", "No data found"))])
def test_after_any_answer_a_slow_reply_is_waited_for(yahoo, answer):
    yahoo.faults["XOM"], yahoo.slow = answer, {"GE": 5}
    assert dq.download_prices("XOM GE WMT").assets == ["GE", "WMT"]


def test_a_slow_ticker_does_not_keep_the_stored_ones_from_loading(yahoo):
    yahoo.slow = {"GE": 99}
    for _ in ("from Yahoo", "from the cache"):
        data = dq.download_prices("XOM GE WMT")
        assert data.assets == ["XOM", "WMT"] and "GE was left out" in data.warnings[0]
    with pytest.raises(dq.OfflineError, match="No prices for GE came"):
        dq.download_prices("GE")


def test_a_network_that_hangs_halfway_ends_the_download(yahoo):
    symbols = many_listings(yahoo, 60)
    yahoo.slow = dict.fromkeys(symbols[3:], 99)
    with pytest.raises(dq.OfflineError, match="Check the network"):
        dq.download_prices(symbols)
    assert len(set(yahoo.charts)) < 20


@pytest.mark.parametrize("name", ["yfinance.data.YfData", "yfinance.data.YfData.get"])
def test_a_renamed_internal_is_not_blamed_on_yahoo(yahoo, monkeypatch, name):
    dq.download_prices("XOM")
    monkeypatch.delattr(name)
    with pytest.raises(dq.DataError, match="fault is in this installation") as caught:
        dq.download_prices("GE WMT")
    assert "Yahoo" not in str(caught.value) and not isinstance(caught.value, dq.DownloadError)
    stored = dq.download_prices("XOM", refresh=True)
    assert "this installation" in stored.warnings[0] and len(stored.prices) == 900


@pytest.mark.parametrize("fault", [TypeError("no such argument"), PermissionError(13, "No", "db")])
def test_a_fault_on_this_computer_is_not_blamed_on_yahoo_or_the_network(yahoo, monkeypatch, fault):
    def fail(*args, **kwargs):
        raise fault

    monkeypatch.setattr("yfinance.data.YfData.get", fail)
    for ask in (dq.download_prices, search_tickers):
        with pytest.raises(dq.DataError, match="fault is in this installation"):
            ask("XOM")


def test_a_time_zone_that_this_computer_lacks_is_not_blamed_on_yahoo(yahoo):
    yahoo.faults["GE"] = _, body = yahoo.chart("GE", {})
    body["chart"]["result"][0]["meta"]["exchangeTimezoneName"] = "America/Newly_Named"
    [warning] = dq.download_prices("XOM GE").warnings
    assert "tzdata" in warning and "GE was left out" in warning and "Yahoo" not in warning


@pytest.mark.parametrize("step", ["client.daily_bars", "client.live_days", "bars.Chart.local"])
def test_a_bug_in_our_arithmetic_stays_a_bug(yahoo, monkeypatch, step):
    monkeypatch.setattr(f"dq_core.data.yahoo.{step}", lambda *given: {}["ours"])
    with pytest.raises(KeyError, match="ours"):
        dq.download_prices("XOM")
