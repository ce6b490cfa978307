import gzip
import json

import numpy as np
import pandas as pd
import pytest
from curl_cffi.requests import exceptions

import dq_core as dq
from dq_core.data.yahoo import cache, client
from tests.helpers import assert_same

LONDON = "Europe/London"
# Yahoo's bars for the pound, and Barclays in pence, around the vote to leave the EU.
VOTE = pd.DataFrame(
    {
        "open": [1.479202, 1.456007, 1.344466, 1.322716],
        "close": [1.47894, 1.455795, 1.345098, 1.323504],
        "BARC.L": [186.95, 153.9, 127.2, 131.5],
    },
    pd.DatetimeIndex(["2016-06-23", "2016-06-24", "2016-06-27", "2016-06-28"]),
)


@pytest.fixture
def vote(yahoo):
    yahoo.listings["BARC.L"] = VOTE["BARC.L"], "GBp", LONDON
    yahoo.listings["GBPUSD=X"] = VOTE["close"], "USD", LONDON
    yahoo.opens["GBPUSD=X"] = VOTE["open"]
    return lambda: dq.download_prices("BARC.L", "2016-06-23", "2016-06-27", "USD")


@pytest.fixture
def pound(yahoo):
    """The true closing rates, of which Yahoo shows each as the next day's bar."""
    rates = yahoo.prices["IBM"] / 80
    yahoo.listings["GBPUSD=X"] = rates.shift(1, "B"), "USD", LONDON
    yahoo.listings["VOD.L"] = yahoo.prices["GE"], "GBp", LONDON
    return rates


def returns(data):
    return data.prices.iloc[:, 0].pct_change().dropna().tolist()


def store_as_version_1(symbol, closes, currency):
    stored = {
        "format_version": 1,
        "currency": currency,
        "start": "2012-01-01",
        "end": "2020-01-01",
        "fetched": "2021-01-01T00:00:00",
        "dates": closes.index.strftime("%Y-%m-%d").tolist(),
        "closes": closes.tolist(),
    }
    path = cache.cache_folder() / "prices-v1" / f"yahoo-{symbol.replace('=', '%3D')}.json.gz"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(gzip.compress(json.dumps(stored).encode()))


def test_barclays_and_the_pound_fall_on_the_same_day(vote, yahoo):
    expected = [153.9 * 1.344466 / (186.95 * 1.456007) - 1, 127.2 * 1.322716 / 153.9 / 1.344466 - 1]
    assert expected == pytest.approx([-0.2398, -0.1869], abs=1e-4)
    assert returns(vote()) == pytest.approx(expected)
    yahoo.fault = exceptions.DNSError("offline")
    assert returns(vote()) == pytest.approx(expected)


def test_rates_of_version_1_are_shifted_offline_and_replaced_online(vote, yahoo):
    store_as_version_1("BARC.L", VOTE["BARC.L"], "GBp")
    store_as_version_1("GBPUSD=X", VOTE["close"], "USD")
    assert cache.load("GBPUSD=X").closes.tolist() == VOTE["close"].tolist()
    yahoo.fault = exceptions.DNSError("offline")
    offline = vote()
    assert returns(offline) == pytest.approx([-0.2394, -0.1868], abs=1e-4)
    assert "is estimated" in offline.warnings[-1]
    yahoo.fault, yahoo.charts = None, []
    online = vote()
    assert returns(online) == pytest.approx([-0.2398, -0.1869], abs=1e-4)
    assert online.warnings == [] and yahoo.charts == ["GBPUSD=X"]


def test_a_pair_held_as_an_asset_is_not_a_day_late(yahoo, pound):
    data = dq.download_prices("GBPUSD=X", "2020-01-01", "2020-12-31")
    assert_same(data.prices, pound["2020":"2020"].to_frame("GBPUSD=X"))


def test_a_pair_held_as_an_asset_names_the_bar_that_is_missing(yahoo, pound):
    bars = yahoo.listings["GBPUSD=X"][0].drop(pd.Timestamp("2020-03-04"))
    yahoo.listings["GBPUSD=X"] = bars, "USD", LONDON
    notes = " ".join(dq.download_prices("GBPUSD=X", "2020-01-01", "2020-12-31").notes)
    assert "no next bar, and so no rate, for 2020-03-03." in notes and "no close" not in notes


def test_conversion_to_one_currency(yahoo, pound):
    mixed = dq.download_prices("XOM VOD.L")
    assert "several currencies" in dq.price_warnings(mixed.prices, mixed.currencies)[0]
    data = dq.download_prices("XOM VOD.L", currency="usd")
    expected = yahoo.prices[["XOM"]].assign(**{"VOD.L": yahoo.prices["GE"] / 100 * pound})
    assert_same(data.prices, expected)
    assert (data.warnings, set(data.currencies.values())) == ([], {"USD"})
    with pytest.raises(dq.DataError, match="no rate from USD to CHF"):
        dq.download_prices("XOM", currency="CHF")


@pytest.mark.parametrize("bad", [None, np.nan, 0, -1, np.inf])
def test_a_day_without_its_rate_has_no_price_and_is_named(yahoo, pound, bad):
    bars = yahoo.listings["GBPUSD=X"][0]
    day = bars.index == "2020-03-04"
    yahoo.listings["GBPUSD=X"] = bars[~day] if bad is None else bars.mask(day, bad), "USD", LONDON
    data = dq.download_prices("VOD.L", currency="USD")
    expected = (yahoo.prices["GE"] / 100 * pound).drop(pd.Timestamp("2020-03-03"))
    assert_same(data.prices, expected.to_frame("VOD.L"))
    assert "no rate from GBP to USD on 2020-03-03" in data.warnings[0]


def test_weekends_and_holidays_take_the_next_open(yahoo):
    bars = pd.Series([2.0, 3, 4], pd.DatetimeIndex(["2020-12-24", "2020-12-28", "2020-12-29"]))
    yahoo.listings["USDEUR=X"] = bars, "EUR", LONDON
    yahoo.listings["BTC-USD"] = pd.Series(1.0, pd.date_range("2020-12-23", periods=7)), "USD", "UTC"
    data = dq.download_prices("BTC-USD", currency="EUR")
    assert data.prices["BTC-USD"].tolist() == [2, 3, 3, 3, 3, 4]
    assert data.warnings == [] and any("on 2020-12-29" in note for note in data.notes)


def test_todays_unfinished_bar_gives_yesterdays_rate(yahoo):
    today = client.now().normalize()
    yahoo.closing = int((today + pd.Timedelta(days=1)).timestamp())
    days = pd.date_range(end=today, periods=3)
    yahoo.listings["USDEUR=X"] = pd.Series([2.0, 3, 4], days), "EUR", "UTC"
    yahoo.listings["BTC-USD"] = pd.Series(1.0, days), "USD", "UTC"
    assert dq.download_prices("BTC-USD", currency="EUR").prices["BTC-USD"].tolist() == [3, 4]


@pytest.mark.parametrize(
    ("unit", "currency", "divisor"),
    [
        ("GBp", "GBP", 100),
        ("GBX", "GBp", 100),
        ("GBP", "GBX", 1),
        ("ZAc", "ZAR", 100),
        ("ILA", "ILS", 100),
        ("USX", "USD", 100),
        ("KWF", "KWD", 1000),
    ],
)
def test_a_minor_unit_needs_no_rate(yahoo, unit, currency, divisor):
    yahoo.listings["GE"] = yahoo.prices["GE"], unit, LONDON
    assert_same(dq.download_prices("GE", currency=currency).prices, yahoo.prices[["GE"]] / divisor)
    assert yahoo.charts == ["GE"]


def test_the_age_is_that_of_the_rates_when_they_are_older(yahoo, pound, monkeypatch):
    dq.download_prices("VOD.L", currency="USD")
    later = client.now() + pd.Timedelta(days=9)
    monkeypatch.setattr(client, "now", lambda: later)
    yahoo.faults["GBPUSD=X"] = 500
    data = dq.download_prices("VOD.L", currency="USD")
    assert "9 days ago" in data.source and "9 days ago" in data.notes[-1]
    assert "For GBPUSD=X these are stored prices, downloaded 9 days ago" in data.warnings[0]
    assert "two hours" in dq.download_prices("VOD.L").source


@pytest.mark.parametrize("seed", range(4))
def test_failing_and_odd_tickers_change_no_others_prices(yahoo, pound, seed):
    rng, closes = np.random.default_rng(seed), yahoo.prices["C"]
    yahoo.listings |= {
        "NORATE": (closes, "CHF", LONDON),
        "BADRATE": (closes, "SEK", LONDON),
        "NOUNIT": (closes, None, LONDON),
        "NEGATIVE": (-closes, "USD", LONDON),
        "ODD": (closes.shift(1, "D").mask(rng.random(900) < 0.2, 0), "GBP", LONDON),
    }
    yahoo.faults = {"SEKUSD=X": 500, "DOWN": 502}
    failing = ["NORATE", "BADRATE", "NOUNIT", "NEGATIVE", "DOWN", "NOPE", "US0000000000"]
    symbols = rng.permutation([*failing, "ODD", "XOM", "VOD.L"])
    data = dq.download_prices(symbols, currency="USD")
    alone = dq.download_prices("XOM VOD.L", currency="USD", refresh=True)
    assert_same(data.prices[alone.assets].dropna(how="all"), alone.prices)
    assert set(data.assets) == {"ODD", "XOM", "VOD.L"}
    assert all(f"{symbol} was left out" in " ".join(data.warnings) for symbol in failing)
