"""Frequencies, limits, holdings and benchmarks, through the pages, the commands and studies."""

import numpy as np
import pandas as pd
import pytest

import dq_core as dq
from dq_app.dashboard import studies
from tests.app.visiting import click, has_result, texts, visit
from tests.helpers import file, random_prices


def words(app):
    return " ".join(texts([*app.markdown, *app.caption, *app.info, *app.warning, *app.error]))


def test_backtest_shows_the_holdings_and_the_benchmark(yahoo):
    link = "backtest=wealth&since=2019-06-01&strategies=equal_weight&stocks=XOM,KO&unit=weights"
    tables = [
        visit(f"{link}&benchmark=msft&sizes={sizes}").dataframe[-1].value.set_index("Strategy")
        for sizes in ("XOM:90,KO:10", "XOM:10,KO:90")
    ]
    assert tables[0].index.tolist() == ["Equal weight", "Your holdings", "MSFT (benchmark)"]
    assert (tables[0]["Wealth"] == tables[1]["Wealth"]).tolist() == [True, False, True]
    assert "short in KO" in words(visit(f"{link}&sizes=XOM:90,KO:-10"))
    app = visit("backtest=wealth&source=yahoo&strategies=equal_weight&benchmark=ibm")
    assert has_result(app) and app.dataframe[-1].value["Strategy"].iloc[-1] == "IBM (benchmark)"


def test_with_hundreds_of_assets_the_smoothed_backtest_runs_without_asking():
    prices = random_prices(70, [f"S{number}" for number in range(160)])
    app = visit("backtest=wealth&source=files&window=50&smoothed=on", [file(prices.to_csv())])
    assert "Smoothed mix" in app.dataframe[-1].value["Strategy"].tolist() and not app.warning


def test_a_short_asset_shortens_the_window_only_while_it_is_chosen():
    prices = random_prices(600)
    prices.iloc[:500, 2] = np.nan
    uploads = [file(prices.to_csv())]
    assert (
        visit("monitor=indices&source=files&columns=AAA,BBB", uploads).session_state["case"].window
        == 500
    )
    app = visit("monitor=indices&source=files", uploads)
    assert app.session_state["case"].window == 49
    assert click(app, "Drop CCC").session_state["case"].window == 500


def test_weekly_returns_are_offered_and_used():
    prices = random_prices(900, ["BP.L", "7203.T"])
    app = click(
        visit("monitor=indices&source=files", [file(prices.to_csv())]), "Use weekly returns"
    )
    expected = dq.diversification_quotient(dq.to_losses(prices, "weekly").tail(150))
    assert app.session_state["case"].rolling()["dq_expectile"].iloc[-1] == pytest.approx(expected)
    assert has_result(app) and not app.warning


def test_a_study_carries_the_new_settings_through_the_commands_and_the_dashboard(run, monkeypatch):
    flags = (
        "--tickers XOM,KO,AAPL --since 2015-01-01 --frequency weekly --window 100 --benchmark GE "
        "--max-turnover 0.25 --bounds xom=0.2:0.4,KO=0.3 --group-floors 0.1 --smoothing 0.7 "
        "--strategies equal_weight"
    )
    run("report", *flags.split(), "--output", "a.xlsx", "--save-study", "a.json")
    study = dq.read_study("a.json")
    assert study.constraints.bounds == {"xom": (0.2, 0.4), "KO": (0.3, 0.3)}
    assert {"Before and after", "Trades Papers optimum"} <= set(
        pd.ExcelFile("a.xlsx", "openpyxl").sheet_names
    )
    table, notes = run("optimize", "--study", "a.json", "--strategy", "dq_smoothed")
    assert "On weeks that the optimiser did not see" in notes
    monkeypatch.setattr("streamlit.session_state", {"settings": {}})
    studies.from_study(study)
    again = dq.Case(studies.to_study(dq.sample_prices()), dq.sample_prices())
    assert again.optimize("dq_smoothed").weights.tolist() == pytest.approx(table["weight"].tolist())
    assert again.study.benchmark == "GE"


def test_the_commands_name_a_stale_asset_and_write_differences(run, prices):
    four = prices.loc["2018":, ["XOM", "AAPL", "JPM", "GE"]].copy()
    four.loc["2021-06-16":, "GE"] = np.nan
    four.to_csv("four.csv")
    assert run("optimize", "four.csv")[1].count("because the prices of GE end there") == 1
    flags = "--weights XOM=9,AAPL=1 --benchmark JPM --window 100 --differences d.csv"
    table, notes = run("backtest", "four.csv", *flags.split())
    assert table.index.tolist() == ["dq_expectile", "equal_weight", "holdings", "benchmark"]
    gap = pd.read_csv("d.csv", index_col=[0, 1]).loc[("equal_weight", "volatility"), "value"]
    assert gap == pytest.approx(
        table["volatility"]["equal_weight"] - table["volatility"]["holdings"]
    )
    assert "your holdings" in notes
