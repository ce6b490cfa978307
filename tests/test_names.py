"""One matcher finds an asset, wherever it is named."""

from pathlib import Path

import pandas as pd
import pytest

import dq_core as dq
from dq_core.analysis import backtests, funds
from dq_core.names import match_names, match_notes
from tests.app.test_cli import case_of
from tests.app.visiting import has_result, visit
from tests.helpers import file, random_prices

SPELLINGS = ["BRK-B", "brk.b", "BRK/B", "BRK B", "BRKB", "BRK/B US Equity"]


@pytest.fixture(scope="module")
def prices():
    return random_prices(130).iloc[:, :3].set_axis(["BRK-B", "daily_IBM", "KO"], axis=1)


@pytest.mark.parametrize("asset", SPELLINGS)
def test_every_spelling_of_a_share_class_finds_every_other(asset):
    assert match_names(SPELLINGS, ["BRK-A", asset], guess=False) == dict.fromkeys(SPELLINGS, asset)


@pytest.mark.parametrize(
    "asset", ["ibm_us_d", "ibm.us", "IBM Historical Data", "NYSE_IBM, 1D", "ibm-usd-max"]
)
def test_a_name_inside_a_longer_one_is_a_guess_and_is_noted(asset):
    assert match_notes(match_names(["IBM"], [asset])) == [f"Matched by name: {asset} for IBM."]
    assert match_names(["IBM"], [asset], guess=False) == {}


@pytest.mark.parametrize(
    ("name", "assets"),
    [
        ("D", ["ibm_us_d"]),
        ("T", ["7203.T"]),
        ("BRK", ["BRK-B"]),
        ("BRKA", ["BRK-B"]),
        ("A", ["Class A"]),
        ("IBM", ["IBMX"]),
        ("CB", ["C-B"]),
        ("BPL", ["BP.L"]),
        ("ALV.DE", ["ALV"]),
        ("IBM", ["daily_IBM", "weekly_IBM"]),
        ("brk/b", ["BRK.B", "BRK-B"]),
        ("ko", ["KO", "Ko", "daily_KO"]),
    ],
)
def test_another_asset_or_a_choice_of_two_is_no_match(name, assets):
    assert match_names([name], assets) == {}


def test_the_closest_spelling_wins():
    assets = ["CRD-A", "CRDA", "BP.L", "BP"]
    assert match_names(["crda", "crd a", "bp"], assets) == {
        "crda": "CRDA",
        "crd a": "CRD-A",
        "bp": "BP",
    }


@pytest.mark.parametrize("name", SPELLINGS)
def test_weights_limits_and_the_benchmark_agree_with_holdings(prices, name):
    losses, data = dq.to_losses(prices), dq.PriceData(prices)
    assert dq.Holdings({name: 3, "IBM": 1}).weights(data).tolist() == [0.75, 0.25]
    assert dq.diversification_quotient(
        losses, weights={name: 3, "IBM": 1}
    ) == dq.diversification_quotient(losses, weights=[3, 1, 0])
    for limits in (
        dq.Constraints(bounds={name: (0.9, 0.9)}),
        dq.Constraints(groups={name: "Banks"}, group_floors=0.9),
    ):
        assert dq.optimize(losses, constraints=limits).weights["BRK-B"] == pytest.approx(0.9)
    result = dq.backtest(prices, ["equal_weight"], window=60, benchmark=name)
    growth = prices["BRK-B"].iloc[-1] / prices["BRK-B"][result.wealth.index[0]]
    assert result.wealth.iloc[-1, -1] == pytest.approx(growth)


def test_two_weights_for_one_asset_are_refused(prices):
    with pytest.raises(dq.InputError, match="BRK-B is named twice"):
        dq.diversification_quotient(
            dq.to_losses(prices), weights=pd.Series({"BRKB": 1, "BRK B": 2})
        )


def test_a_fund_and_its_companies_are_found_in_any_spelling(prices):
    losses = dq.to_losses(prices)
    seen = dq.look_through(losses, {"ko": 3, "BRKB": 1}, {"KO": {"BRK B": 0.2, "IBM": 0.4}})
    assert seen.exposures.to_dict() == pytest.approx({"BRK-B": 0.25 + 0.15, "daily_IBM": 0.3})


def finds_the_share_class_everywhere(case):
    assert case.shares.to_dict() == {"BRK-B": 0.5, "daily_IBM": 0.3, "KO": 0.2}
    assert case.groups["BRK-B"] == "Banks"
    assert case.optimize("dr_sd").weights["BRK-B"] == pytest.approx(0.07)
    assert backtests.benchmark_prices(case).name == "BRK-B"


def test_flags_name_assets_in_any_spelling(prices, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    prices.to_csv("prices.csv")
    Path("held.csv").write_text("Ticker,Weight,Sector\nBRK B,50,Banks\nIBM,30,New\nKO,20,Old\n")
    Path("fund.csv").write_text("Ticker,Weight (%)\nBRK B,10\nIBM,20\n")
    shared = "prices.csv", "--window", 60, "--benchmark", "BRK B", "--bounds", "BRK B 0:0.07"
    case = case_of(*shared, "--holdings", "held.csv", "--look-through", "ko=fund.csv")
    finds_the_share_class_everywhere(case)
    assert funds.inside(case, case.loaded).seen.exposures["BRK-B"] == pytest.approx(0.52)
    typed = case_of(*shared, "--weights", "BRK B 50, IBM 30, KO 20", "--tickers", "BRK B,IBM,KO")
    assert typed.shares.equals(case.shares)


def test_yahoo_is_asked_for_the_share_class_and_not_for_two_tickers(yahoo):
    for flags in [("--tickers", "BRK B,XOM"), ("--weights", "BRK B 60, XOM 40")]:
        assert case_of("--yahoo", *flags).data.assets == ["BRK-B", "XOM"]
    case = case_of("--yahoo", "--tickers", "AAPL XOM", "--benchmark", "BRK B")
    assert backtests.benchmark_prices(case).name == "BRK-B"
    assert set(yahoo.charts) == {"BRK-B", "XOM", "AAPL"}


@pytest.mark.slow
def test_a_link_names_assets_in_any_spelling(prices):
    link = (
        "backtest=&source=files&columns=BRKB,IBM,ko&unit=weights&sizes=BRK B:5,IBM:3,KO:2"
        "&at_most=BRK B:7&sectors=BRK B,Banks&benchmark=BRK B&strategies=equal_weight"
    )
    app = visit(link, [file(prices.to_csv())])
    assert has_result(app)
    finds_the_share_class_everywhere(app.session_state["case"])
