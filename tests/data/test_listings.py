"""A holding is more than its ticker, and a fund's companies are shares of the whole fund."""

import pytest

import dq_core as dq
from dq_core.data.exchanges import find_listing
from tests.data.test_statements import read
from tests.helpers import file, random_prices

ABROAD = "Ticker,Exchange,Value\nALV,Xetra,600\nKO,NYSE,300\n"


def priced(text, names):
    return read(text).priced(dq.PriceData(random_prices(names=names)))


@pytest.mark.parametrize(
    ("ticker", "facts", "listing"),
    [
        ("BP.", {"exchange": "London Stock Exchange"}, "BP.L"),
        ("MC", {"exchange": "Nyse Euronext - Euronext Paris"}, "MC.PA"),
        ("NOVO B", {"exchange": "Omx Nordic Exchange Copenhagen A/S"}, "NOVO-B.CO"),
        ("NOKIA", {"exchange": "Nasdaq Omx Helsinki Ltd."}, "NOKIA.HE"),
        ("5", {"exchange": "Hong Kong Exchanges And Clearing Ltd"}, "0005.HK"),
        ("086520", {"exchange": "Korea Exchange (Kosdaq)"}, "086520.KQ"),
        ("RCI.B", {"exchange": "XTSE"}, "RCI-B.TO"),
        ("ACN", {"exchange": "New York Stock Exchange Inc.", "isin": "IE00B4BNMY34"}, None),
        ("ALV", {"isin": "DE0008404005"}, "DE0008404005"),
        ("APC", {"isin": "US0378331005", "currency": "EUR"}, "US0378331005"),
        ("AAPL", {"isin": "US0378331005"}, None),
        ("NESN", {"currency": "CHF"}, "NESN.SW"),
        ("SAN", {"currency": "EUR"}, ""),
        ("BN", {"exchange": "CA"}, "BN.TO"),
        ("EWJ", {"exchange": "Japan"}, None),
        ("REI UN", {"currency": "CAD"}, "REI-UN.TO"),
        ("VOD.L", {"exchange": "LSE"}, None),
    ],
)
def test_the_listing_follows_from_exchange_isin_or_currency(ticker, facts, listing):
    given = dict.fromkeys(["isin", "exchange", "currency", "country"], "") | facts
    assert find_listing(ticker, **given, trusts_place=True) == listing


@pytest.mark.parametrize(
    ("heading", "marks", "names"),
    [
        ("Exchange", ["Euronext Paris", "Bolsa De Madrid"], ["SAN.PA", "SAN.MC"]),
        ("ISIN", ["FR0000120578", "ES0113900J37"], ["FR0000120578", "ES0113900J37"]),
        ("Currency", ["USD", "GBP"], ["SAN", "SAN.L"]),
        ("Name", ["Sanofi", "Santander"], ["SAN (Sanofi)", "SAN (Santander)"]),
    ],
)
def test_two_companies_with_one_ticker_stay_apart(heading, marks, names):
    holdings = read(f"Ticker,{heading},Weight\nSAN,{marks[0]},60\nSAN,{marks[1]},40\n")
    assert holdings.sizes == dict(zip(names, [60, 40], strict=True))
    assert f"kept apart: {', '.join(names)}" in " ".join(holdings.notes)


def test_names_keep_rows_apart_only_if_they_share_no_word():
    text = "Ticker,Name,Value\nKO,Coca-Cola,5\nKO,THE COLA,3\nKO,,1\nT,Telus,2\nT,Tel,1\n"
    assert read(text).sizes == {"KO": 9, "T (Telus)": 2, "T (Tel)": 1}
    owners = "Name,Ticker,Value\nAnn,KO,5\nAnn,T,1\nBob,KO,3\n"
    assert read(owners).sizes == {"KO": 8, "T": 1}


def test_one_security_on_two_exchanges_is_one_holding():
    text = "Ticker,ISIN,Exchange,Shares\nALV,DE0008404005,Xetra,6\nALV,DE0008404005,Milan,3\n"
    assert read(text).sizes == {"ALV": 9}


@pytest.mark.parametrize(
    ("ticker", "first", "second", "sizes"),
    [
        ("T", "5,USD", "9,CAD", {"T": 10, "T.TO": 3}),
        ("SAN", "5,EUR", "9,CNY", {"SAN (EUR)": 10, "SAN (CNY)": 3}),
        ("SAN", "$5,", "€9,", {"SAN": 10, "SAN (EUR)": 3}),
        ("BP", "5,GBP", "500,GBX", {"BP": 13}),
        ("SAN.PA", "5,EUR", "9,USD", {"SAN.PA": 13}),
        ("FR0000120578", "5,EUR", "9,USD", {"FR0000120578": 13}),
    ],
)
def test_a_bare_ticker_in_two_currencies_is_two_holdings(ticker, first, second, sizes):
    trades = (
        f"Date,Action,Symbol,Quantity,Price,Currency\n2024-01-15,Buy,{ticker},10,{first}\n"
        f"2024-01-16,Buy,{ticker},4,{second}\n2024-01-17,Sell,{ticker},1,{second}\n"
    )
    positions = f"Symbol,Quantity,Price,Currency\n{ticker},10,{first}\n{ticker},3,{second}\n"
    assert read(trades).sizes == read(positions, unit="shares").sizes == sizes


def test_a_dividend_in_another_currency_makes_no_second_holding():
    text = "Date,Action,Symbol,Quantity,Currency\n2024-01-15,Buy,SAN,10,EUR\n"
    assert read(text + "2024-02-15,Dividend,SAN,10,USD\n").sizes == {"SAN": 10}


def test_a_change_of_ticker_is_named_among_the_causes_of_a_refusal():
    text = "Date,Action,Symbol,Quantity\n2021-01-15,Buy,FB,10\n2024-02-15,Sell,META,4\n"
    with pytest.raises(dq.DataError, match=r"sells more META than it buys.*an earlier ticker"):
        read(text)
    assert read(text.replace("FB", "META")).sizes == {"META": 6}


def test_yahoo_is_asked_for_the_listing():
    holdings = read(ABROAD + "BRKB,NYSE,100\n")
    assert holdings.symbols() == ["ALV.DE", "KO", "BRK-B"]
    assert "ALV.DE for ALV" in " ".join(holdings.notes)


def test_a_listing_is_preferred_to_its_bare_ticker():
    holdings = priced(ABROAD, ["ALV", "ALV.DE", "KO"])
    assert holdings.sizes == {"ALV.DE": 600, "KO": 300} and not holdings.warnings


def test_a_match_by_the_bare_ticker_is_warned_of_once():
    data = dq.PriceData(random_prices(names=["ALV", "KO"]))
    holdings = read(ABROAD).priced(data).priced(data)
    assert holdings.sizes == {"ALV": 600, "KO": 300}
    assert len(holdings.warnings) == 1 and "ALV for ALV.DE" in holdings.warnings[0]


def test_a_column_that_another_holding_has_is_not_shared():
    holdings = priced(ABROAD + "ALV,NYSE,100\n", ["ALV", "KO"])
    assert holdings.sizes == {"ALV": 100, "KO": 300} and "ALV.DE (60.0%" in holdings.warnings[0]


def test_a_holding_of_zero_needs_no_prices():
    holdings, data = (
        dq.Holdings({"A": 3, "B": 1, "C": 0}),
        dq.PriceData(random_prices(names=["A", "B"])),
    )
    assert holdings.weights(data).to_dict() == {"A": 0.75, "B": 0.25}
    assert "size of zero and no prices: C" in holdings.priced(data).notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "Ticker,Weight\nB,0.4\nA,7.5\n",
        "Ticker,Weight\nB,0.4%\nA,7.5%\n",
        "Ticker,Weight\nB,0.004\nA,0.075\n",
        "Ticker,Value,% of fund\nB,4,0.4\nA,75,7.5\n",
        "Ticker,Value\nB,4\nA,75\nCash,921\n",
    ],
)
def test_constituents_are_shares_of_the_whole_fund(text):
    found = dq.read_constituents(file(text))
    assert found == pytest.approx({"A": 0.075, "B": 0.004}) and list(found) == ["A", "B"]


def test_constituents_abroad_go_by_their_listing():
    assert list(dq.read_constituents(file(ABROAD))) == ["ALV.DE", "KO"]
    by_country = "Ticker,Country,Weight\nALV,Germany,6\nKO,US,3\n"
    assert list(dq.read_constituents(file(by_country))) == ["ALV (abroad)", "KO"]


@pytest.mark.parametrize(
    ("text", "message"),
    [("Ticker,Shares\nA,5\nB,6\n", "Add a Weight"), ("Ticker,Weight\nA,90\nB,60\n", "sum to 150%")],
)
def test_what_is_no_funds_list_is_refused(text, message):
    with pytest.raises(dq.DataError, match=message):
        dq.read_constituents(file(text))
