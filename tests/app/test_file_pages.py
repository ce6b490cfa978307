"""Holdings files, questions about files and the ticker search, without a browser."""

import pandas as pd
import pytest

import dq_core as dq
from dq_app.dashboard.holdings_file import Statement
from dq_core.data.presets import YAHOO_PRESETS, sectors_of
from tests.app.visiting import click, texts, visit
from tests.helpers import file, random_prices


def holding(app, text):
    """What dropping the file does, which AppTest cannot."""
    held = file(text, "held.csv")
    app.session_state["holdings file"] = Statement(held, whole=dq.read_holdings(held))
    return app.run()


def shown(prices, weights):
    return f"{dq.diversification_quotient(dq.to_losses(prices).tail(500), weights=weights):.2f}"


def test_a_statement_of_funds_goes_by_the_sample_of_funds():
    app = holding(visit("overview=trend"), "Symbol,Value\nSPY,600\nTLT,400\n")
    prices = dq.sample_prices("funds").prices[["SPY", "TLT"]]
    assert app.metric[0].value == shown(prices, [0.6, 0.4])
    assert f"which end in {prices.index[-1].year}" in " ".join(texts(app.caption))


def test_a_statements_prices_come_from_yahoo(yahoo):
    text = "Symbol,Value\nBRK B,500\nUS0378331005,300\nNOPE,200\n"
    app = holding(visit("overview=trend"), text)
    assert "no prices for 3 of the 3 holdings" in " ".join(texts(app.markdown))
    app = click(app, "Fetch prices from Yahoo")
    assert "Yahoo gave no prices for 1 of the 3 holdings in held.csv, 20.0%" in " ".join(
        texts(app.markdown)
    )
    app = click(app, "Go on without NOPE")
    assert app.metric[0].value == shown(yahoo.prices[["BRK-B", "AAPL"]], [5, 3])
    assert "NOPE (20.0% of the holdings)" in texts(app.run().warning)[0]


def test_a_statement_takes_its_prices_from_loaded_files():
    prices = random_prices(600, ["IBM", "KO", "PG"])
    uploads = [file(prices[n].rename("close").to_csv(), f"daily_adjusted_{n}.csv") for n in prices]
    app = holding(visit("overview=trend&source=files", uploads), "Ticker,Shares\nIBM,10\nKO,70\n")
    held = prices[["IBM", "KO"]]
    assert app.metric[0].value == shown(held, held.iloc[-1] * [10, 70])


def test_share_counts_in_two_currencies_offer_a_conversion(yahoo):
    yahoo.listings["VOD.L"] = (yahoo.prices["GE"] * 100, "GBp", "Europe/London")
    yahoo.listings["GBPUSD=X"] = (yahoo.prices["GE"] * 0 + 2, "USD", "Europe/London")
    app = visit("overview=trend&source=yahoo&tickers=XOM,VOD.L&unit=shares&sizes=XOM:2,VOD.L:1")
    assert "GBP, USD, which cannot be added up" in texts(app.error)[0]
    assert click(app, "Convert to USD").metric


def test_a_doubtful_column_is_asked_about():
    prices = random_prices(names=["Eins", "Zwei"])
    text = prices.assign(Koko=prices["Eins"] * 250).to_csv()
    app = visit("data=&source=files", [file(text)])
    assert "Which columns hold prices?" in texts(app.warning)[0] and app.dataframe
    assert any("2 assets share" in each for each in texts(click(app, "Eins, Zwei").markdown))


def test_a_search_adds_a_ticker(yahoo):
    app = visit("data=&source=yahoo&tickers=XOM,GE")
    app.sidebar.text_input(key="ticker search").set_value("walmart").run()
    next(each for each in app.button if "Walmart" in each.label).click().run()
    assert app.session_state["settings"]["tickers"] == "XOM,GE, WMT"
    yahoo.faults["apple"] = 500
    app.sidebar.text_input(key="ticker search").set_value("apple").run()
    assert app.sidebar.error and app.dataframe
    yahoo.faults.clear()
    assert any("NASDAQ" in each.label for each in click(app, "Search again").button)


def test_the_samples_picker_shows_companies():
    assert "KO Coca-Cola" in visit("data=").sidebar.multiselect[0].options


@pytest.mark.parametrize("name", [name for name in YAHOO_PRESETS if "classes" in name])
def test_mixed_sets_span_five_classes(name):
    classes = pd.Series(sectors_of(YAHOO_PRESETS[name]), YAHOO_PRESETS[name])
    assert set(classes) == {"Stocks", "Bonds", "Gold", "Property", "Commodities"}
