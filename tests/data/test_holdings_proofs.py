"""Columns and rows that look like something else, until the rest of the table is seen."""

import pytest

import dq_core as dq
from tests.data.test_holdings_questions import BOUGHT, question
from tests.data.test_statements import AMOUNTS, PLAIN, SHARES, read, told
from tests.helpers import file, random_prices

ISINS = {"DE0008404005": 60, "FR0000120578": 15}


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("Fund Name,Security Ticker,Value\nOak,AAA,600\nOak,BBB,300\n", AMOUNTS[1]),
        ("Symbol,Holding Ticker,Value\nOAK,AAA,600\nOAK,BBB,300\n", AMOUNTS[1]),
        (
            "Class ISIN,Constituent ISIN,Constituent Weighting\n"
            + "".join(f"LU0322253906,{isin},{size}\n" for isin, size in ISINS.items()),
            ISINS,
        ),
        ("Symbol,Name,Value\nAAA,Lot one,600\nAAA,Lot two,300\n", {"AAA": 900}),
    ],
)
def test_the_funds_own_name_is_no_holding(text, sizes):
    assert read(text).sizes == sizes


def test_one_name_beside_codes_under_an_unknown_heading_is_a_question():
    text = "Fund,Kennung,Value\nOak,AAA,600\nOak,BBB,300\n"
    assert question(text).choices == ("Kennung=ticker",)


@pytest.mark.parametrize("heading", ["Type", "Security Type", "Asset Class"])
@pytest.mark.parametrize("ticker", ["AMD", "COP", "NOK"])
def test_a_cash_account_makes_no_ticker_a_currency(heading, ticker):
    text = f"Symbol,{heading},Quantity,Price\n{ticker},Cash,60,10.5\nBBB,Cash,15,20.5\n"
    assert read(text).sizes == {ticker: 60, "BBB": 15}


@pytest.mark.parametrize(
    "row",
    ['BUYING POWER,"$24,873.40"', "/MES,1", "AAA270617C390/480,1", "GBP.USD,8", "_CURRENCYEUR,8"],
)
def test_what_is_no_stock_is_left_out_and_named(row):
    holdings = read(f"Instrument,Qty\nAAA,60\nBBB,15\n{row}\n")
    assert holdings.sizes == SHARES[1] and row.split(",")[0] in holdings.warnings[0]


def test_a_row_for_all_accounts_is_not_added_to_theirs():
    rows = ["AAA,,60", "AAA,U1,60", "BBB,,15", "BBB,U1,10", "BBB,U2,5"]
    tagged = "Positions,Header,Symbol,Account,Quantity\n" + "".join(
        f"Positions,Data,{row}\n" for row in rows
    )
    assert read(tagged).sizes == SHARES[1]
    assert read("Symbol,Account,Quantity\nAAA,,60\nAAA,IRA,60\n").sizes == {"AAA": 120}


def test_a_table_without_tickers_is_read_if_it_counts_shares_and_else_warned_of():
    funds = read(PLAIN + "\nFunds\nName,Units,Value\nOak Global,5,100.00\n")
    assert funds.sizes == AMOUNTS[1] | {"Oak Global": 100}
    unproven = read(PLAIN + "\nFunds\nName,Value\nOak Global,100.00\n")
    assert unproven.sizes == AMOUNTS[1] and "no tickers: Funds" in unproven.warnings[0]


def test_a_header_may_stand_above_an_accounts_name():
    text = "Yours,Total Value\nFirst plan\nBalance: $900\nOak (AAA),600\nElm (BBB),300\n"
    assert question(text).choices == ("Yours=name",)
    assert read(text, columns="Yours=name").sizes == AMOUNTS[1]


def test_a_code_that_is_kept_from_a_spreadsheet_is_the_code():
    text = 'Code,Shares\n="000001",60\n"=""000002""",15\n'
    assert read(text).sizes == {"000001": 60, "000002": 15}


def test_an_isin_is_found_beside_its_name():
    rows = "".join(f"Some fund / ISIN {isin},{size}\n" for isin, size in ISINS.items())
    assert read(f"Security / ISIN,Quantity\n{rows}").sizes == ISINS


def test_a_date_of_cancelling_cancels():
    text = BOUGHT.replace("Quantity", "Quantity,{}") + "2024-01-15,Buy,BBB,5,2024-01-16\n"
    assert read(text.format("Makuleringsdatum")).sizes["BBB"] == 15
    assert question(text.format("Cancel Date")).choices == ("Buy (Cancel Date)=ignore",)
    assert read(text.format("Settled")).sizes["BBB"] == 20


@pytest.mark.parametrize("cell", ["", "#N/A", "NaN"])
def test_a_signed_trade_with_no_quantity_is_refused(cell):
    text = (
        "Date,Type,Symbol,Quantity,Price,Amount\n2024-01-13,Trade,AAA,70,10,-700\n"
        f"2024-01-14,Trade,AAA,{cell},11,110\n"
    )
    with pytest.raises(dq.DataError, match="line 3 does not say how many shares"):
        read(text)


@pytest.mark.parametrize(
    ("head", "rows", "actions"),
    [
        ("Ut,In", ["700,", "300,", ",110"], "(Ut)=buy, (In)=sell"),
        ("Ref", ["B30201", "B30202", "S30203"], None),
        (
            "Sida,Slag",
            ["Till,Affär", "Till,Affär", "Från,Affär"],
            "Till Affär=buy, Från Affär=sell",
        ),
    ],
)
def test_any_columns_can_be_named_as_the_actions(head, rows, actions):
    trades = ["2024-01-13,Oak 70 @ 10,70", "2024-01-14,Elm 15 @ 20,15", "2024-01-15,Oak 10 @ 11,10"]
    text = "\n".join([f"Date,Name,Quantity,{head}", *map(",".join, zip(trades, rows, strict=True))])
    columns = dict.fromkeys(head.split(","), "action")
    assert read(text, columns=columns, actions=actions).sizes == {"Oak": 60, "Elm": 15}


def test_a_funds_percentages_come_before_its_share_counts():
    text = "Symbol,Quantity,Percent of Assets\nAAA,900,4.5\nBBB,50,6\n"
    assert dq.read_constituents(file(text)) == {"BBB": 0.06, "AAA": 0.045}
    assert read(text).unit == "shares"


def test_a_terminals_tickers_find_their_listings_and_a_terminals_prices():
    holdings = read("Ticker,Weight\n700 HK,50\nALV GY Equity,30\nBRK/B UN,20\n")
    assert holdings.symbols() == ["0700.HK", "ALV.DE", "BRK-B"]
    priced = holdings.priced(dq.PriceData(random_prices(names=list(holdings.sizes))))
    assert priced.sizes == holdings.sizes and "bare ticker" not in told(priced)


def degiro(*descriptions, product="OAK"):
    rows = (f'15-01-2024,{product},DE0008404005,"{each}",-10.00,0,a1\n' for each in descriptions)
    return "Date,Product,ISIN,Description,Change,Balance,Order Id\n" + "".join(rows)


@pytest.mark.parametrize(
    ("description", "product", "shares"),
    [
        ("Achat 2 500 Oak@4,28 CHF", "OAK", 2500),
        ("Achat 2\u202f500 Oak@4,28 CHF", "OAK", 2500),
        ("Koop 2.500 @ 1,5 EUR", "OAK", 2500),
        ("Buy 2,500 Oak@1.5 EUR", "OAK", 2500),
        ("Kauf 2’500 zu je 1.5 EUR", "OAK", 2500),
        ("Buy 5 3M Company@128 USD", "3M COMPANY", 5),
        ("Buy 5 888 Holdings@128 GBX", "888 HOLDINGS", 5),
        ("Buy 0.125 Oak@128 USD", "OAK", 0.125),
    ],
)
def test_a_quantity_within_a_sentence_keeps_its_thousands(description, product, shares):
    assert read(degiro(description, "Dividend", product=product)).sizes == {"DE0008404005": shares}


@pytest.mark.parametrize(
    "text",
    [
        degiro("Buy 30 Oak@1 EUR", "Buy 40 Oak for 2 EUR"),
        degiro("Buy 30 Oak@1 EUR", "SPLIT ADJUSTMENT: 30 Oak @ 1 EUR"),
        "Date,Type,Details,Units,Position ID,Balance\n2024-01-15,Open Position,AAA/USD,2,1,0\n"
        "2024-06-10,corp action: Split,AAA/USD 10:1,-,1,0\n",
    ],
)
def test_a_trade_or_split_that_misses_its_pattern_stops_the_reading(text):
    with pytest.raises(dq.DataError, match="line 3 does not say how many shares"):
        read(text)


@pytest.mark.parametrize(
    ("dividend", "is_asked"),
    [("2,0,-20", True), ("2,10,20", True), ("58,0.1,5.8", False), ("1,5.8,5.8", False)],
)
def test_a_dividend_that_may_buy_shares_is_a_question(dividend, is_asked):
    text = (
        "Date,Action,Symbol,Quantity,Price,Amount\n2024-01-13,Buy,AAA,58,10,-580\n"
        f"2024-03-14,Dividend,AAA,{dividend}\n"
    )
    if is_asked:
        assert question(text).choices == ("Dividend=buy",)
    else:
        assert read(text).sizes == {"AAA": 58}


def test_a_fund_of_funds_is_not_added_to_its_own_look_through():
    head = "Ticker,Asset Class,Weight (%),Notional Value,Price\n"
    text = f"{head}AAA,Equity,60,6,1.5\nBBB,Equity,40,4,2.5\n\n{head}KO,Equity,100,10,3.5\n"
    assert read(text).sizes == {"AAA": 60, "BBB": 40}


@pytest.mark.parametrize(
    ("text", "guess"),
    [
        ("Code,Amount,Cost\nAAA,2200,36.2\nBBB,400,6.5\n", "Amount=quantity"),
        ("Ticker,target_weight\nAAA,0.6\nBBB,0.4\n", "target_weight=weight"),
        ("AAA,0.6\nBBB,0.4\n", "1=ticker, 2=weight"),
        ("Date,Market,Side,Quantity\n2024-01-13,Oak PLC,Buy,6\n", "Market=name"),
        ("Symbol,Amount,Price,Date\nA,15,9,2024-01-13\nA,-5,9,2024-02-13\n", "Amount=quantity"),
        ("Ticker,Bloq,Livre\nAAA,0,600\nBBB,0,150\n", "Livre=quantity"),
        (
            "Ticker,Ending share price,Units bought at cost,End\nAAA,1.5,60,90\nBBB,2.5,10,25\n",
            "Units bought at cost=quantity",
        ),
        (
            "Ticker,Qty,Kaufkurs,Datum,Votum\nAAA,6,9,2024-01-13,Kauf\nBBB,1,9,2024-01-14,Verkauf\n",
            "Votum=action",
        ),
    ],
)
def test_what_the_numbers_leave_open_is_asked(text, guess):
    assert question(text).choices == (guess,)


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("Code,Amount,Cost\nAAA,600,550.5\nBBB,300,310.5\n", AMOUNTS[1]),
        ("Ticker,+/- value,Valorisation\nAAA,12,600\nBBB,-3,300\n", AMOUNTS[1]),
        ("ticker,quantita,valore_eur\nAAA,60,600\nBBB,15,300\n", AMOUNTS[1]),
        (PLAIN + "CASH,예수금,1,,100.00\nXBNK,OAK BANK N.A. DEPOSIT,,,50.00\n", AMOUNTS[1]),
        (
            "ticker,feed,shares,purchase_date\nAAA,A.L,60,2024-01-13\nBBB,B.L,15,2024-02-13\n",
            SHARES[1],
        ),
        ("Ticker,Shares,Investment Value\nAAA,60,100\nBBB,15,900\n", SHARES[1]),
        ("Position,Ticker,Bestand\n1,AAA,60\n2,BBB,15\n", SHARES[1]),
        ("Ticker,Shares,Value\nAAA,60,0\nBBB,15,\n", SHARES[1]),
        ("Ticker,Shares,Value\nAAA,60,0\nBBB,15,0\n", SHARES[1]),
        ("# Mine\nTicker,Shares\n# Held\nAAA,60\nBBB,15\n# CCC,9\n", SHARES[1]),
        ("Name,ISIN,Shares\nOak (DE),DE0008404005,60\nElm,FR0000120578,15\n", ISINS),
    ],
)
def test_what_the_table_settles_is_not_asked(text, sizes):
    assert read(text).sizes == sizes


def test_a_question_on_garbled_words_names_the_encoding():
    text = "Ticker;Množství\nAAA;60\nBBB;15\n"
    assert "UTF-8" in question(text.encode("cp1250")).question
    assert "UTF-8" not in question(text).question
