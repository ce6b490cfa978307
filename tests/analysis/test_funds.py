"""DQ through funds, and between and inside groups."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import dq_core as dq
from dq_core.analysis import funds
from dq_core.analysis.standing import standing
from dq_core.data.presets import MIXES
from dq_core.presentation import inside as words
from dq_core.presentation.headline import lead_sentence
from tests.helpers import slow_es

TECH = {"AAPL": 0.5, "MSFT": 0.3, "AMD": 0.2}
BROAD = {"AAPL": 0.1, "XOM": 0.4, "JPM": 0.3, "KO": 0.2}


@pytest.fixture(scope="module")
def history(prices):
    """Stocks, and two funds that hold them at fixed weights."""
    losses = dq.to_losses(prices.loc["2019":])
    made = {"Tech": TECH, "Broad": BROAD}
    return losses.assign(**{name: losses[list(v)] @ pd.Series(v) for name, v in made.items()})


@pytest.fixture(scope="module")
def losses(history):
    return history.tail(500)


def case_of(history, sizes, constituents, **settings):
    data = dq.PriceData((1 - history).cumprod())
    return dq.Case(
        dq.Study(holdings=dq.Holdings(sizes), constituents=constituents, **settings), data
    )


def test_a_fund_of_known_stocks_has_their_dq(losses):
    found = dq.look_through(losses, {"Tech": 1}, {"Tech": TECH})
    assert found.through == pytest.approx(dq.diversification_quotient(losses, weights=TECH))
    assert (found.between, found.covered) == pytest.approx((1, 1))


@pytest.mark.parametrize("apple", [0.2, -0.2])
def test_a_company_held_three_ways_counts_once(losses, apple):
    weights = {"Tech": 0.5, "Broad": 0.3, "AAPL": apple}
    found = dq.look_through(losses, weights, {"tech": TECH, "Broad": BROAD})
    direct = pd.Series(TECH).mul(0.5).add(pd.Series(BROAD) * 0.3, fill_value=0)
    direct["AAPL"] += apple
    assert found.exposures.to_dict() == pytest.approx(direct.to_dict())
    assert found.exposures.abs().is_monotonic_decreasing
    assert found.routes.loc["AAPL"].to_dict() == pytest.approx(
        {"AAPL": apple, "Tech": 0.25, "Broad": 0.03}
    )
    assert found.through == pytest.approx(dq.diversification_quotient(losses, weights=direct))
    assert found.between == pytest.approx(dq.diversification_quotient(losses, weights=weights))


def test_the_unseen_rest_keeps_the_funds_own_capital(losses):
    listed = {"AAPL": 0.5, "Unlisted": 0.3}
    found = dq.look_through(losses, {"Tech": 60, "Broad": 40}, {"Tech": listed}, alpha=0.1)
    parts = {"AAPL": 0.3, "Tech": 0.3, "Broad": 0.4}
    capital = sum(size * stats.expectile(losses[name], 0.9) for name, size in parts.items())
    excess = 0.6 * losses["Tech"] + 0.4 * losses["Broad"] - capital
    assert found.through == pytest.approx(excess.clip(lower=0).mean() / excess.abs().mean() / 0.1)
    assert (found.covered, found.unpriced) == (pytest.approx(0.3), ["Unlisted"])


def test_with_nothing_known_nothing_changes(losses):
    found = dq.look_through(losses, {"Tech": 0.6, "Broad": 0.4}, {"Tech": {}})
    assert (found.through, found.covered) == (found.between, 0) and found.exposures.empty


def test_a_fund_may_hold_funds_and_even_list_itself(losses):
    table = losses.assign(Both=(losses["Tech"] + losses["Broad"]) / 2)
    lists = {"Both": {"Tech": 0.5, "Broad": 0.5}, "Tech": TECH, "Broad": BROAD}
    flat = dq.look_through(table, {"Tech": 1, "Broad": 1}, lists)
    assert dq.look_through(table, {"Both": 1}, lists).through == pytest.approx(flat.through)
    assert dq.look_through(table, {"Both": 1}, {"Both": {"Both": 0.5}}).through == pytest.approx(1)


@pytest.mark.parametrize(
    ("constituents", "message"),
    [
        ({"Tech": {"AAPL": 50, "MSFT": 30}}, "add up to 80 times the fund.*0.07 for 7%"),
        ({"Tech": {"AAPL": np.nan}}, "The share of AAPL in Tech is nan"),
        ({"Other": TECH}, "constituents for Other, but no losses"),
    ],
)
def test_bad_lists_are_refused(losses, constituents, message):
    with pytest.raises(dq.InputError, match=message):
        dq.look_through(losses, {"Tech": 1}, constituents)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["empirical", "normal", "t"])
def test_one_fund_alone_under_each_model_type(history, model):
    case = case_of(history, {"Broad": 1}, {"Broad": BROAD}, model=model)
    seen = funds.inside(case, funds.company_prices(case))
    direct = dq.sample_indices(history.tail(500), 0.05, BROAD, model)["dq_expectile"]
    assert (seen.seen.between, seen.seen.through) == pytest.approx((1, direct))
    assert lead_sentence(standing(case), seen).startswith(
        "One holding has nothing to offset. Count"
    )
    assert "Inside the funds" in dq.report.build_report(case).to_html()


def test_a_companys_own_holidays_do_not_cost_it_its_place(history):
    case = case_of(history, {"Tech": 1}, {"Tech": TECH})
    gappy = case.loaded.prices.copy()
    gappy.iloc[-100, gappy.columns.get_loc("AMD")] = np.nan
    gappy.iloc[:-300, gappy.columns.get_loc("MSFT")] = np.nan
    seen = funds.inside(case, dq.PriceData(gappy)).seen
    assert (seen.covered, seen.unpriced) == (pytest.approx(0.7), ["MSFT"])


def test_a_stock_list_for_a_bond_fund_is_doubted():
    held = dq.Holdings(MIXES["60/40 in two funds"])
    study = dq.Study(sample="funds", holdings=held, constituents={"SPY": BROAD, "BND": BROAD})
    case = dq.Case(study, dq.load_data(study))
    seen = funds.inside(case, funds.company_prices(case))
    assert seen.unlike == ["BND"] and "BND do not move with it" in words.unlike_warning(seen)


def test_yahoo_is_asked_for_the_largest_companies_only(history):
    case = case_of(history, {"Broad": 1}, {"Broad": BROAD}, source="yahoo", most_constituents=2)
    case = dq.Case(case.study, case.loaded.select(["Broad"]))
    assert funds.company_prices(case, lambda tickers: tickers) == ["XOM", "JPM"]


def test_known_funds_are_said_not_to_be_counted():
    study = dq.Study(sample="funds", tickers=("SPY", "BND"), since=date(2014, 1, 1))
    stands = standing(dq.Case(study, dq.load_data(study)))
    assert words.funds_note(stands.funds) == "Pooling inside SPY, BND is not counted."


def test_groups_by_their_definitions(losses):
    weights = {"AAPL": 0.3, "MSFT": 0.2, "XOM": 0.4, "KO": 0.1}
    groups = {"aapl": "Technology", "MSFT": "Technology", "XOM": "Energy", "JPM": "Banks"}
    between, table = dq.group_dq(losses, groups, 0.045, weights)
    parts = losses[list(weights)] * pd.Series(weights)
    pooled = pd.concat([parts["AAPL"] + parts["MSFT"], parts["XOM"], parts["KO"]], axis=1)
    assert between == pytest.approx(dq.diversification_quotient(pooled, 0.045))
    assert table.index.tolist() == ["Technology", "Energy", "Not classified"]
    assert table["money"].tolist() == pytest.approx([0.5, 0.4, 0.1])
    assert table["inside"].dropna().tolist() == pytest.approx(
        [dq.diversification_quotient(parts[["AAPL", "MSFT"]], 0.045)]
    )
    # A group's share of ES is how fast ES grows with it.
    whole, step = parts.sum(axis=1).to_numpy(), 1e-6
    grown = [slow_es(whole + step * each, 0.045) for each in pooled.to_numpy().T]
    shares = (np.array(grown) / slow_es(whole, 0.045) - 1) / step
    assert table["loss"].tolist() == pytest.approx(shares, abs=1e-4)
