"""Random statements and ledgers give back what they were made from."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dq_core as dq
from tests.data.test_statements import CASES, read
from tests.helpers import file


def statement(rng):
    """A random statement, the value of each position in it, and its cash."""
    pick = lambda *options: options[rng.integers(len(options))]  # noqa: E731
    tickers = ["AAA", "BB", "C", "BRK.B", "7203.T", "NA", "TOT", "XX0000000001"]
    prices = dict(zip(tickers, rng.uniform(2, 900, 8).round(2), strict=True))
    headings = {
        "ticker": pick("Symbol", "Ticker"),
        "name": pick("Description", "Security Name"),
        "count": pick("Quantity", "Shares", "Qty", "Amount"),
        "price": pick("Price", "Last Price", "Close Price"),
        "value": pick("Market Value", "Value", "Current Value"),
        "when": "Acquired",
        "level": "Detail",
    }
    order = list(rng.permutation(list(headings)))
    is_tagged, lot_style, comma = (
        rng.random() < 0.3,
        pick("dated", "nameless", "marked"),
        pick(0, 1),
    )
    sign, gap = pick("", "$"), pick("", "--", "N/A")
    rows, values, cash = [], {}, 0.0

    def money(amount):
        return sign + f"{amount:,.2f}".translate(str.maketrans(".,", ",." if comma else ".,"))

    def add(kind="Data", **cells):
        rows.append(["Open Positions", kind] * is_tagged + [cells.get(key, "") for key in order])

    def holding(symbol, count, **cells):
        numbers = {"price": money(prices[symbol]), "value": money(count * prices[symbol])}
        add(**{"ticker": symbol, "name": f"{symbol} Inc", "count": count} | numbers | cells)

    n_accounts = rng.integers(1, 4)
    for account in range(n_accounts):
        if not is_tagged:
            rows += [[]] * rng.integers(2) + [[f"Account {account}"]] * rng.integers(2)
        if not account or rng.random() < 0.7:
            add("Header", **headings)
        total = 0.0
        for ticker in rng.choice(tickers, rng.integers(2, 6), replace=False).tolist():
            lots = rng.integers(1, 400, rng.integers(1, 4)).tolist()
            holding(ticker, sum(lots), level="Summary" * (lot_style == "marked"))
            for count in lots * rng.integers(2):
                marks = {"dated": {"when": "2020-03-16"}, "marked": {"level": "Lot"}}
                holding(ticker, count, **marks.get(lot_style, {"ticker": "", "name": ""}))
            values[ticker] = values.get(ticker, 0) + sum(lots) * prices[ticker]
            total += sum(lots) * prices[ticker]
        if rng.random() < 0.7:
            balance = round(rng.uniform(10, 90_000), 2)
            label = pick("Cash", "Cash & Cash Investments", "USD Cash", "ABCXX**")
            add(
                **{pick("ticker", "name") if "XX" not in label else "ticker": label},
                count=gap,
                value=money(balance),
            )
            cash, total = cash + balance, total + balance
        if rng.random() < 0.7:
            label = pick("Total", "Account Total", "Subtotal", "")
            add(**{pick("ticker", "name"): label}, price=gap, value=money(total))
    if rng.random() < 0.4:
        add(ticker="Grand Total", value=money(sum(values.values()) + cash))
    if rng.random() < 0.5:
        tag = ["Trades"] * is_tagged
        rows += [[]] * rng.integers(2) + [[*tag, "Trade Date", "Action", "Symbol", "Quantity"]]
        rows += [[*tag, "2024-01-02", pick("Buy", "Sell"), ticker, 7] for ticker in values]
    rows += [[], ["Prices are delayed, and no advice."]] * rng.integers(2)
    text = io.StringIO()
    csv.writer(text, delimiter=";" if comma else pick(",", "\t")).writerows(rows)
    return text.getvalue(), values, cash


@pytest.mark.slow
@settings(max_examples=100)
@given(st.integers(0, 2**32))
def test_any_statement_gives_its_positions_back(seed):
    text, values, cash = statement(np.random.default_rng(seed))
    holdings = read(text)
    assert (holdings.unit, holdings.sizes) == ("amounts", pytest.approx(values))
    share = f"Left out, {cash / (cash + sum(values.values())):.1%} of the value"
    assert [each.partition(":")[0] for each in holdings.warnings] == [share] * bool(cash)


@settings(max_examples=40)
@given(st.integers(0, 2**32))
def test_any_trades_net_to_their_ledger(seed):
    rng, held, rows = np.random.default_rng(seed), {"AAA": 5}, ["2020-01-02,Buy,AAA,5"]
    is_signed = rng.random() < 0.5
    for ticker in rng.choice(["BBB", "CCC"], 12).tolist():
        count, owned = int(rng.integers(1, 50)), held.get(ticker, 0)
        action = rng.choice(["Buy", "Sell", "Dividend"]) if count <= owned else "Buy"
        held[ticker] = owned + count * {"Buy": 1, "Sell": -1, "Dividend": 0}[action]
        rows.append(
            f"2021-01-04,{action},{ticker},{-count if is_signed and action == 'Sell' else count}"
        )
    text = "\n".join(["Date,Type,Ticker,Shares", *rng.permutation(rows)])
    assert read(text).sizes == {ticker: count for ticker, count in held.items() if count}


@settings(max_examples=120)
@given(st.sampled_from([each[0] for each in CASES.values()]), st.integers(0, 2**32))
def test_damaged_statements_raise_only_the_librarys_error(sample, seed):
    rng, content = np.random.default_rng(seed), bytearray(file(sample).content)
    for _ in range(rng.integers(1, 8)):
        place = rng.integers(len(content) + 1)
        content[place : place + rng.integers(4)] = bytes([rng.choice([*b',,;"\n\n.-e%0'])])
    try:
        sizes = read(bytes(content)).sizes
    except dq.DQError as error:
        assert str(error).startswith("held.csv: ")
    else:
        assert np.isfinite(list(sizes.values())).all()
