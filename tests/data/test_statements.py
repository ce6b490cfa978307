"""Statements with made-up numbers, in the shapes that brokers and funds export."""

from dataclasses import replace

import pandas as pd
import pytest

import dq_core as dq
from dq_core.data.holdings import MixedCurrenciesError, UnpricedError
from tests.data.test_layouts import workbook
from tests.helpers import file, random_prices

AMOUNTS, SHARES = ("amounts", {"AAA": 600, "BBB": 300}), ("shares", {"AAA": 60, "BBB": 15})
PLAIN = "Symbol,Name,Quantity,Price,Value\nAAA,Alpha,60,10.00,600.00\nBBB,Beta,15,20.00,300.00\n"
TRADES = "Date,Action,Symbol,Quantity,Price,Amount\n2024-01-02,Buy,BBB,15,9,-135\n"


def read(text, **options):
    return dq.read_holdings(file(text, "held.csv"), **options)


def told(holdings):
    return " ".join(holdings.notes + holdings.warnings)


# Each has the reading that it must give, and words that the user must be told.
CASES = {
    "headings with their long form": (
        '"Symbol","Qty (Quantity)","Price","Mkt Val (Market Value)","% of Acct (% of Account)"\n'
        'AAA,60,$10.00,$600.00,60%\nBBB,15,$20.00,$300.00,30%\n"Cash & Cash Investments",--,--,'
        '$100.00,10%\nAccount Total,--,--,"$1,000.00",--\n',
        AMOUNTS,
        "Left out, 10.0% of the value",
    ),
    "a bill with no ticker": (PLAIN + ",T-bill 0% 2025,100,100.00,100.00\n", AMOUNTS, "T-bill"),
    "a bond under its number": (
        PLAIN + "912797AB1,US TREAS BILLS ZERO CPN,100,100.00,100.00\n",
        AMOUNTS,
        "(bond, 100, 10.0%)",
    ),
    "a money-market fund": (PLAIN + "ABCXX,Prime Fund,100,1.00,100.00\n", AMOUNTS, "ABCXX (money"),
    "cash under its code": (PLAIN + "EUR,,100,1,100\n", AMOUNTS, "EUR (cash, 100, 10.0%)"),
    "a balance below": (PLAIN + "\nCash balance,100.00\n", AMOUNTS, "(cash, 100, 10.0%)"),
    "a balance above": ("Cash:,100.00\n\n" + PLAIN, AMOUNTS, "(cash, 100, 10.0%)"),
    "options in four spellings": (
        PLAIN + " -AAA250117C15,,1,0.25,25\nAAA 01/17/2025 15.00 P,,-1,0.25,-25\n"
        "AAA 17JAN25 15 C,,1,0.25,25\nAAA Jan 17 '25 $15 Call,,1,0.25,25\n",
        AMOUNTS,
        "Left out, 10.0%",
    ),
    "an option under its stock's ticker": (
        "Symbol,Type,Quantity,Value\nAAA,Stock,60,600\nAAA,Option,1,100\nBBB,ETF,15,300\n",
        AMOUNTS,
        "option or future",
    ),
    "a future": (PLAIN + "/ESH25,,1,5000,0\n", AMOUNTS, "/ESH25 (option or future"),
    "a total with no label": (PLAIN + ",,,,900.00\n", AMOUNTS, "Line 4: totals"),
    "a total in the name column": (PLAIN + ",Total holdings,75,,900.00\n", AMOUNTS, "totals"),
    "groups under their sums": (
        "Symbol,Quantity,Value\nUS equities,,600\nAAA,60,600\nListed funds,,300\nBBB,15,300\n",
        AMOUNTS,
        "Lines 2, 4: totals",
    ),
    "a spreadsheet's subtotals": (
        "Ticker,Value\nAAA,200\nAAA,400\nAAA Total,600\nBBB,300\nBBB Total,300\nGrand Total,900\n",
        AMOUNTS,
        "totals",
    ),
    "lots with dates": (
        "Symbol,Acquired,Quantity,Value\nAAA,Various,60,600\nAAA,01/02/2020,20,200\n"
        "AAA,01/02/2021,40,400\nBBB,,15,300\nBBB,03/04/2022,15,300\n",
        AMOUNTS,
        "Lines 3 to 4, 6: lots",
    ),
    "lots under their dates": (
        "Symbol,Qty #,Value $\nAAA,60,600\n01/02/2020,20,200\n01/02/2021,40,400\nBBB,15,300\n",
        AMOUNTS,
        "lots",
    ),
    "lots that only the total shows": (
        "Symbol,Quantity,Value\nAAA,60,600\nAAA,20,200\nAAA,40,400\nBBB,15,300\nTotal,,900\n",
        AMOUNTS,
        "lots",
    ),
    "lots before their summary": (
        "Symbol,Bought,Quantity\nAAA,2020-01-02,20\nAAA,2021-01-04,40\nAAA,,60\nBBB,,15\n",
        SHARES,
        "lots",
    ),
    "two equal purchases": (
        "Symbol,Bought,Quantity\nAAA,2020-01-02,30\nAAA,2021-01-04,30\nBBB,2021-01-04,15\n",
        SHARES,
        "added up",
    ),
    "rows that may be lots": (
        "Ticker,Shares\nAAA,30\nAAA,10\nAAA,20\nBBB,15\n",
        SHARES,
        "delete it if it is their summary",
    ),
    "a summary of the accounts": (
        "All accounts\nSymbol,Value\nAAA,600\nBBB,300\n\nIRA\nSymbol,Value\nAAA,200\n\n"
        "Joint\nSymbol,Value\nAAA,400\nBBB,300\n",
        AMOUNTS,
        "All accounts at line 2",
    ),
    "the largest holdings again": (
        PLAIN + "\nTop holdings\nTicker,Weight\nAAA,66.7\n",
        AMOUNTS,
        "Top",
    ),
    "a breakdown by sector": (PLAIN + "\nSector,Weight,Count\nEnergy,66.7,1\n", AMOUNTS, "line 5"),
    "a table for each class": (
        "Stocks\nSymbol,Quantity,Value\nAAA,60,600\nFunds\nValue,Ticker,Units\n300,BBB,15\n",
        AMOUNTS,
        "2 tables were added up",
    ),
    "trades before the positions": (TRADES + "\n" + PLAIN, AMOUNTS, "transactions"),
    "tagged tables": (
        "Performance,Header,Symbol,Prior Quantity,Current Quantity\nPerformance,Data,AAA,50,60\n"
        "Cash Report,Header,Line,Currency,Total,Futures\n"
        "Cash Report,Data,Starting Cash,Base Currency Summary,70,0\n"
        "Cash Report,Data,Ending Cash,Base Currency Summary,100,0\n"
        "Open Positions,Header,Row,Currency,Symbol,Quantity,Close Price,Value,Code\n"
        "Open Positions,Data,Summary,USD,AAA,60,10,600,\n"
        "Open Positions,Data,Lot,USD,AAA,60,10,600,ST\n"
        "Open Positions,Data,Summary,USD,BBB,15,20,300,\nOpen Positions,Total,,USD,,,,900,\n"
        "Accruals,Header,Symbol,Date,Quantity,Gross\nAccruals,Data,AAA,2024-01-02,60,5\n",
        AMOUNTS,
        "Ending Cash (cash, 100, 10.0%)",
    ),
    "positions on two dates": (
        "Date,Ticker,Value\n2024-02-29,AAA,600\n2024-02-29,BBB,300\n"
        "2024-01-31,AAA,5\n2024-01-31,BBB,9\n",
        AMOUNTS,
        "Those of 2024-02-29",
    ),
    "German": (
        "Bezeichnung;Kürzel;Stück;Kurs;Wert in EUR\nAlpha;AAA;60;10,00;600,00\n"
        "Beta;BBB;15;20,00;300,00\n"
        "Verrechnungskonto;;;;100,00\nGesamt;;;;1.000,00\n",
        AMOUNTS,
        "Verrechnungskonto (cash",
    ),
    "an amount of shares": (
        "Ticker,Amount,Price,Worth\nAAA,60,10,600\nBBB,15,20,300\n",
        AMOUNTS,
        "Amount holds share counts",
    ),
    "a value that does not fit": (PLAIN.replace("20.00", "35.00"), AMOUNTS, "stated value for BBB"),
    "a missing value": (PLAIN.replace("300.00", "N/A"), AMOUNTS, "amounts"),
    "pence": (
        "Symbol,Currency,Quantity,Price,Value\nAAA,GBX,60,1000,60000\nBBB,GBP,15,20,300\n",
        AMOUNTS,
        "amounts",
    ),
    "a rate to the base": (
        "Symbol,CurrencyPrimary,FXRateToBase,PositionValue\nAAA,EUR,1.2,500\nBBB,USD,1,300\n",
        AMOUNTS,
        "EUR at 1.2",
    ),
    "a rate from the base": (
        "Symbol,Currency,FX Rate,Value\nAAA,JPY,150,90000\nBBB,USD,1,300\n",
        AMOUNTS,
        "converted to USD",
    ),
    "a table of rates": (
        "Symbol,Currency,Value\nAAA,JPY,60000\nBBB,USD,300\n\n"
        "Exchange rates\nCurrency,Rate\nJPY,0.01\n",
        AMOUNTS,
        "JPY at 0.01",
    ),
    "a value in the base currency": (
        "Symbol,Currency,Market Value,Market Value (Base)\nAAA,JPY,90000,600\nBBB,USD,300,300\n",
        AMOUNTS,
        "Market Value (Base)",
    ),
    "values that are converted already": (
        "Symbol,Currency,Quantity,Price,Value\nAAA,JPY,60,1500,600\nBBB,USD,15,20,300\n",
        AMOUNTS,
        "has converted",
    ),
    "two currencies and no rate": (
        "Symbol,Quantity,Value\nAAA,60,¥90000\nBBB,15,$300\n",
        SHARES,
        "several currencies (JPY, USD)",
    ),
    "a rate of unknown direction": (
        "Symbol,Currency,FX Rate,Shares,Value\nAAA,EUR,1.1,60,500\nBBB,USD,1,15,300\n",
        SHARES,
        "no usable exchange rate",
    ),
    "trades and dividends": (
        TRADES + "2024-01-03,YOU BOUGHT ALPHA,AAA,99,9,-891\n2024-01-04,Sell,AAA,40,9,360\n"
        "2024-01-05,Qualified Dividend,AAA,59,,9\n2024-01-05,Reinvest Shares,AAA,1,9,-9\n"
        "2024-01-08,Deposit,,,,500\n2024-01-09,Buy,CCC,5,1,-5\n2024-01-10,Sell,CCC,-5,1,5\n",
        SHARES,
        "Sold in full: CCC",
    ),
    "signed trades": (
        "Date,Ticker,Quantity,Value\n2024-01-02,AAA,70,-700\n2024-01-03,AAA,-10,110\n"
        "2024-01-03,BBB,15,-9\n",
        SHARES,
        "list of transactions",
    ),
    "trades under an unknown heading": (
        "Tag;Vorgang;Symbol;Anzahl\n02.01.2024;Kauf;AAA;70\n15.01.2024;Verkauf;AAA;10\n16.01.2024;Kauf;BBB;15\n",
        SHARES,
        "list of transactions",
    ),
    "one ticker in two spellings": ("Ticker,Shares\nAAA,70\nBBB,15\naaa,-10\n", SHARES, "added up"),
    "purchases at their cost": (
        "Date,Symbol,Quantity,Price,Amount\n2020-01-02,AAA,20,7,140\n2021-01-04,AAA,40,9,360\n"
        "2021-01-04,BBB,15,5,75\n",
        SHARES,
        "list of transactions",
    ),
    "an option traded under its stock's ticker": (
        "Date,Instrument,Description,Trans Code,Quantity\n1/13/2023,AAA,Alpha,Buy,60\n"
        "1/13/2023,AAA,AAA 1/20/2023 Call $15.00,STO,1\n1/13/2023,BBB,Beta,Buy,15\n",
        SHARES,
        "AAA (option or future)",
    ),
    "ratings are no trades": (
        "Date,Ticker,Shares,Rating\n2024-01-02,AAA,60,Sell\n2024-01-02,BBB,15,Buy\n",
        SHARES,
        "shares",
    ),
    "a type that says short": (
        "Symbol,Type,Value\nAAA,Short Term Bond ETF,600\nBBB,Stock,300\n",
        AMOUNTS,
        "amounts",
    ),
    "a total in another language": (
        "Ticker;Value\nAAA;600\nBBB;300\nRazem;900\n",
        AMOUNTS,
        "Razem",
    ),
    "a total in capitals": ("TICKER,VALUE\nAAA,600\nBBB,300\nSUM,900\n", AMOUNTS, "totals"),
    "a worthless row": (PLAIN + "CCC,Gone,9,0.00,0.00\n", AMOUNTS, "CCC (worthless"),
    "foreign cash": (PLAIN + "CASH_NOK,Krone,1000,,100\n", AMOUNTS, "CASH_NOK (cash"),
    "an account's number": (PLAIN.replace("AAA", "X10000009\nAAA"), AMOUNTS, "amounts"),
    "a product under unknown headings": (
        "Symbol;Kpl;Hinta;Arvo\nAAA;60;10,00;600,00\nBBB;15;20,00;300,00\n",
        AMOUNTS,
        "column Arvo",
    ),
    "currencies under an unknown heading": (
        "Ticker;Antal;Värde;Valuutta\nAAA;60;600;EUR\nBBB;15;300;USD\n",
        SHARES,
        "several currencies (EUR, USD)",
    ),
    "the value's own currency": (
        "Symbol,Shares,Cost,Currency,Value,Currency\nAAA,60,9,CAD,600,CAD\nBBB,15,9,CAD,300,USD\n",
        SHARES,
        "several currencies (CAD, USD)",
    ),
    "positions with notes and dates of purchase": (
        "Ticker,Shares,Purchase Date,Notes\nAAA,60,2020-01-13,core\nBBB,15,2021-01-13,a flutter\n",
        SHARES,
        "shares",
    ),
    "a snapshot with unknown words": (
        "Datum;Ticker;Värde;Bransch\n2024-01-13;AAA;600;Energi\n2024-01-13;BBB;300;Teknik\n",
        AMOUNTS,
        "amounts",
    ),
    "a cancelled order": (
        "Date,Side,Symbol,Quantity,Outcome\n2024-01-13,Buy,AAA,60,Filled\n"
        "2024-01-14,Buy,BBB,15,Filled\n2024-01-15,Buy,BBB,99,Cancelled\n",
        SHARES,
        "its 2 purchases",
    ),
    "trades that their payments prove": (
        "Date,Ticker,Venue,Quantity,Value\n2024-01-13,AAA,North,70,-700\n"
        "2024-01-14,BBB,South,15,-300\n2024-01-15,AAA,South,-10,110\n",
        SHARES,
        "list of transactions",
    ),
    "actions in a description": (
        "Date,Description,Quantity,Symbol\n2024-01-13,Bought 70 AAA @ 10,70,AAA\n"
        "2024-01-14,Bought 15 BBB @ 20,15,BBB\n2024-01-15,Sold 10 AAA @ 11,10,AAA\n",
        SHARES,
        "list of transactions",
    ),
    "a sheet per account": (
        workbook(
            {
                "Roth IRA": [["Symbol", "Value"], ["AAA", 200]],
                "Joint account": [["Symbol", "Value"], ["AAA", 400], ["BBB", 300]],
            }
        ),
        AMOUNTS,
        "2 tables",
    ),
    "a sheet of targets": (
        workbook(
            {
                "Now": [["Symbol", "Value"], ["AAA", 600], ["BBB", 300]],
                "Target": [["Symbol", "Value"], ["AAA", 1]],
            }
        ),
        AMOUNTS,
        "Other sheets list assets too: Target",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_statements(case):
    text, (unit, sizes), words = CASES[case]
    holdings = read(text)
    assert (holdings.unit, holdings.sizes) == (unit, pytest.approx(sizes))
    assert words in told(holdings)


def test_tickers_and_names_that_look_like_something_else():
    named = {
        "CASH": "Pathward Financial",
        "USD": "ProShares Ultra Semiconductors",
        "COWZ": "Pacer US Cash Cows 100 ETF",
        "TTE": "Total",
        "VTI": "Total Stock Market Index",
        "BBY": "Best Buy",
        "DBMF": "Managed Futures Strategy",
        "NA": "National Bank",
        "AMD": "",
        "LOT": "Lotus Technology",
        "SUM": "Summit Materials",
        "7203": "Toyota",
    }
    rows = [f"{ticker},{name},2,5.50,11.00,Cash" for ticker, name in named.items()]
    holdings = read("\n".join(["Symbol,Description,Quantity,Price,Value,Type", *rows]))
    assert holdings.sizes == dict.fromkeys(named, 11) and not holdings.warnings


@pytest.mark.parametrize("column", ["Weight", "Shares", "Value"])
@pytest.mark.parametrize("sizes", [{"A": 30, "SUM": 20, "B": 50}, {"A": 30, "B": 10, "SUM": 60}])
def test_a_ticker_is_no_total_unless_it_is_the_sum(column, sizes):
    rows = [f"{name},{size}" for name, size in sizes.items()]
    assert read("\n".join([f"Ticker,{column}", *rows])).sizes == sizes


@pytest.mark.parametrize(("heading", "sign"), [("Side", -1), ("Position", -1), ("Term", 1)])
def test_short_makes_a_position_negative_only_as_its_side(heading, sign):
    text = f"Symbol,{heading},Shares\nAAA,Long,60\nBBB,Short,15\n"
    assert read(text).sizes == {"AAA": 60, "BBB": sign * 15}


def test_isins_stand_in_for_tickers():
    text = "Titel,Kennung,Anzahl\nAlpha,XX0000000001,3\nBeta,XX0000000002,4\n"
    assert read(text).sizes == {"XX0000000001": 3, "XX0000000002": 4}
    both = "Ticker,ISIN,Weight\nAAA,XX0000000001,3\n,XX0000000002,4\n"
    assert read(both).sizes == {"AAA": 3, "XX0000000002": 4}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TRADES + "2024-01-03,Sell,AAA,5,9,45\n", "transactions, which sells more AAA"),
        (TRADES + "2024-01-03,Stock Split,BBB,2,,\n", "transactions, and line 3"),
        (TRADES + "2024-01-03,Sell,BBB,15,9,135\n", "transactions, which leaves nothing"),
        ("Date,Type,Symbol,Amount\n2024-01-02,Dividend,AAA,5\n", "transactions, with no numbers"),
        ("Ticker,Weight\nAAA,5\nBBB,about 3\n", "Line 3 holds “about 3”"),
        ("Date,Description,Amount\n2024-01-13,Rent,-9\n2024-01-14,Pay,20\n", "transactions"),
        ("Date;Side;Ticker;Shares\n2024-01-13;Buy;A;0,25\n2024-01-14;Buy;B;1.2.5\n", "“1.2.5”"),
        ("Symbol,Value\nCash,5\n", "no holdings with a ticker"),
    ],
)
def test_what_cannot_be_read_is_named(text, message):
    with pytest.raises(dq.DataError, match=message):
        read(text)


def test_the_user_chooses_the_sheets_and_the_unit():
    book = CASES["a sheet of targets"][0]
    assert read(book, table="now, 2").sizes == {"AAA": 601, "BBB": 300}
    assert read(PLAIN, unit="shares") == dq.Holdings(SHARES[1], "shares")
    counted = read("Ticker,Amount,Price\nAAA,60,10\nBBB,15,20\n", unit="shares")
    assert counted == dq.Holdings(SHARES[1], "shares") and not counted.warnings
    with pytest.raises(dq.InputError, match="Choose from Now, Target"):
        read(book, table="Then")


def test_share_counts_go_by_one_currency():
    prices = pd.DataFrame({"A": [900.0, 1000], "B": [9.0, 10], "C": [1.0, 1]})
    data = dq.PriceData(prices, currencies={"A": "GBp", "B": "GBP", "C": "USD"})
    assert dq.Holdings({"A": 7, "B": 7, "C": 0}, "shares").weights(data).tolist() == [0.5, 0.5, 0]
    with pytest.raises(MixedCurrenciesError, match="GBP, USD"):
        dq.Holdings({"A": 7, "C": 7}, "shares").weights(data)
    signs = replace(data, currencies={"B": "$", "C": "USD"})
    assert dq.Holdings({"B": 1, "C": 10}, "shares").weights(signs).tolist() == [0.5, 0.5]


@pytest.mark.parametrize("unit", ["amounts", "shares"])
def test_holdings_without_prices_are_named_with_their_share(unit):
    holdings = read(PLAIN + "CCC,Gamma,1,100.00,100.00\n", unit=unit)
    data = dq.PriceData(random_prices(names=["daily_adjusted_AAA", "bbb"]))
    with pytest.raises(UnpricedError, match=r"CCC \(10.0% of the holdings\)"):
        holdings.weights(data)
    priced = holdings.priced(data)
    assert list(priced.weights(data).index) == data.assets
    assert "daily_adjusted_AAA for AAA" in told(priced) and "CCC (10.0%" in priced.warnings[-1]


def test_notes_survive_in_a_study():
    holdings = read(PLAIN + "Cash,,,,100\n", unit="shares")
    opened = dq.read_study(file(dq.Study(holdings=holdings).to_json())).holdings
    assert vars(opened) == vars(holdings) and opened.warnings and opened.worth
