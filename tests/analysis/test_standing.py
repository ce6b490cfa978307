import itertools
from datetime import date

import numpy as np
import pandas as pd
import pytest

import dq_core as dq
from dq_core.analysis.headline import first_screen
from dq_core.analysis.standing import GRADES, grade, grade_limits, past, standing
from dq_core.presentation.evidence import days_sentence, evidence
from dq_core.presentation.headline import lead_sentence, today_sentence, year_sentence
from tests.helpers import slow_es, slow_var

FIVE = ("XOM", "AAPL", "JPM", "WMT", "GE")


def sample(data=None, **settings):
    settings = {"tickers": FIVE, "since": date(2018, 1, 1)} | settings
    return dq.Case(dq.Study(**settings), data or dq.sample_prices())


def test_bad_days_are_counted_and_priced_by_their_definitions(five):
    sizes = {"XOM": 500_000.0, "AAPL": 300_000.0, "GE": -200_000.0}
    stands = standing(sample(tickers=tuple(sizes), holdings=dq.Holdings(sizes, "amounts")))
    positions = (five.tail(500)[list(sizes)] * pd.Series(sizes)).to_numpy()
    pooled = positions.sum(axis=1)
    count = (pooled > sum(slow_var(each, 0.05) for each in positions.T)).sum()
    alone = sum(slow_es(each, 0.05) for each in positions.T)
    assert days_sentence(stands) == (
        "In the last 500 trading days, a holding alone had 25 bad days and the portfolio had "
        f"{count}. A bad day cost {slow_es(pooled, 0.05):,.0f} pooled, against "
        f"{alone:,.0f} one by one."
    )


def test_shares_are_priced_in_the_major_currency(prices):
    data = dq.PriceData(prices, currencies=dict.fromkeys(prices, "GBp"))
    held = dq.Holdings({"xom": 100, "KO": -50}, "shares")
    money = standing(sample(data, tickers=("XOM", "KO"), holdings=held)).money
    assert money.currency == "GBP"
    assert money.value == pytest.approx(prices["XOM"].iloc[-1] + prices["KO"].iloc[-1] / 2)


@pytest.mark.parametrize("alpha", [0.01, 0.05, 0.3])
def test_a_grade_means_the_same_at_every_level(alpha):
    for name, correlation in zip(GRADES, (0.3, 0.5, 0.7), strict=True):
        dispersion = dq.models.equicorrelated(5, correlation)
        assert grade(dq.models.elliptical_dq(dispersion, alpha), alpha) == name
    assert grade_limits(alpha)[0] == pytest.approx(dq.models.elliptical_dq(np.eye(2), alpha))
    assert grade(1.0, alpha) == "Hardly at all"


def test_the_past_gives_a_rank_and_a_years_move():
    dates = pd.date_range("2013-01-01", "2015-12-31")
    falling = pd.Series(0.9 - 0.1 * np.arange(len(dates)) / 365, dates)
    found = past(falling)
    assert (found.beats, found.typical_move) == (1, pytest.approx(0.1))
    assert past(falling.tail(500)).typical_move is None and past(falling.tail(300)) is None


@pytest.mark.parametrize("model", ["empirical", "filtered", "normal", "t"])
def test_baskets_and_the_headline_use_the_model_type(prices, model):
    names = ["XOM", "AAPL", "JPM", "KO"]
    case = sample(dq.PriceData(prices[names]), tickers=("AAPL", "JPM"), model=model)
    stands, losses = standing(case), dq.to_losses(prices.loc["2018":, names])
    expected = [
        dq.rolling_indices(
            losses[list(pair)].tail(500 if model == "t" else len(losses)), model=model
        )["dq_expectile"].iloc[-1]
        for pair in itertools.combinations(names, 2)
    ]
    assert sorted(stands.peers.baskets) == pytest.approx(sorted(expected), rel=1e-5)
    assert stands.peers.beats == np.mean(np.array(expected) > expected[3])
    assert first_screen(case).today["dq_expectile"] == pytest.approx(stands.quotient)


def test_baskets_are_seeded_and_need_more_assets_than_are_held():
    first, second = (standing(sample()).peers for _ in range(2))
    assert len(first.baskets) == 200 and (first.baskets == second.baskets).all()
    assert standing(sample(tickers=None)).peers is None


def test_a_zero_is_never_an_achievement():
    case = sample()
    said = " ".join(evidence(first_screen(case), standing(case)))
    assert "DQ on ES: too few extreme days to tell." in said
    assert "On ES it reads 0: the window has too few" in today_sentence(case.rolling())
    dates = pd.bdate_range("2019-01-01", periods=1100)
    losses = pd.DataFrame(np.random.default_rng(0).normal(0, 0.01, (1100, 60)), dates)
    data = dq.PriceData(pd.DataFrame(), scenarios=losses.rename(columns=str))
    case = dq.Case(dq.Study(), data)
    stands = standing(case)
    found = first_screen(case)
    assert lead_sentence(stands).startswith("No verdict, as DQ reads 0 for lack of extreme days")
    assert year_sentence(found) == ""
    assert evidence(found, stands)[-1] == "This DQ rests on too little to be ranked."


def test_a_window_too_short_for_its_level_gets_no_grade():
    stands = standing(sample(alpha=0.001, tickers=("JPM", "BAC")))
    assert lead_sentence(stands) == "Too little data for a verdict."
    assert "the last 500 trading days hold no bad day to count" in days_sentence(stands)


def test_the_verdict_is_about_offsetting_and_claims_no_change_that_chance_explains():
    case = sample()
    assert lead_sentence(standing(case)) == "These holdings offset each other moderately."
    assert year_sentence(first_screen(case)) == "Lower than a year ago, but no clear change."
