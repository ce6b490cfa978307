"""Finding Yahoo's symbols by a name or an ISIN, from canned replies."""

import pytest
from curl_cffi.requests import exceptions

import dq_core as dq
from dq_core.data.yahoo.search import Match, search_tickers
from tests.data.test_yahoo import FAULTS, days_later
from tests.data.test_yahoo_failures import BAD_REPLIES
from tests.helpers import assert_same


def test_search_by_name_and_isin(yahoo):
    assert search_tickers("  apple\n") == [
        Match("AAPL", "Apple Inc.", "NASDAQ", "Equity"),
        Match("APC.DE", "Apple Inc.", "XETRA", "Equity"),
    ]
    assert [match.symbol for match in search_tickers("us30231g1022")] == ["XOM"]
    assert search_tickers("no such firm") == search_tickers(" ") == []
    assert yahoo.searches == ["apple", "us30231g1022", "no such firm"]
    with pytest.raises(dq.InputError, match="101 characters"):
        search_tickers("x" * 101)


def test_search_offers_only_symbols_that_can_be_downloaded(yahoo):
    quotes = [{"symbol": "A/../B"}, {"symbol": "GC=F", "shortname": "Gold", "exchange": "CMX"}]
    yahoo.faults["gold"] = 200, {"quotes": quotes * 2}
    assert search_tickers("gold") == [Match("GC=F", "Gold", "CMX", "")]


@pytest.mark.parametrize(
    ("fault", "error"), FAULTS + [(reply, dq.ServerError) for reply, _ in BAD_REPLIES]
)
def test_a_failed_search_is_not_an_empty_one_and_a_retry_recovers(yahoo, fault, error):
    yahoo.fault = fault
    with pytest.raises(error):
        search_tickers("exxon")
    yahoo.fault = None
    assert search_tickers("exxon")[0].symbol == "XOM"


def test_isins_keep_their_names_and_open_offline(yahoo, monkeypatch):
    data = dq.download_prices("US0000000000 us30231g1022 GE")
    expected = yahoo.prices[["XOM", "GE"]].rename(columns={"XOM": "US30231G1022"})
    assert_same(data.prices, expected)
    assert "does not know the ISIN US0000000000" in data.warnings[0]
    assert "US30231G1022 is Yahoo's XOM." in data.notes
    assert data.sectors["US30231G1022"] == "Energy"
    days_later(monkeypatch, 3)
    yahoo.fault = exceptions.DNSError("offline")
    assert_same(dq.download_prices("US30231G1022 GE").prices, expected)
