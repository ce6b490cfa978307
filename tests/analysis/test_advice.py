"""What is recommended, and what is said first."""

import numpy as np
import pandas as pd
import pytest

import dq_core as dq
from dq_core.analysis import proposals
from dq_core.analysis.advice import advise, helpers, with_position
from dq_core.data.presets import DEFAULT_TICKERS, MIXES
from dq_core.presentation import proposal as words
from tests.helpers import random_prices


@pytest.fixture(scope="module")
def funds():
    """The sample of funds, with an inverse fund made from it."""
    prices = dq.sample_prices("funds").prices.loc["2014":]
    return dq.PriceData(prices.assign(Inverse=(1 - prices["SPY"].pct_change().fillna(0)).cumprod()))


def held(data, sizes, unit="weights", **settings):
    return dq.Case(dq.Study(holdings=dq.Holdings(sizes, unit), **settings), data)


def test_the_recommendation_keeps_the_risk_unless_it_is_set_free(funds):
    case = held(funds, MIXES["60/40"])
    advice, volatility = advise(case), case.latest.std()
    weights = advice.proposal.optimum.weights
    assert weights @ volatility == pytest.approx(case.weights @ volatility)
    assert advice.proposal.held.is_gain and not words.alerts(advice.proposal)
    assert words.advice_sentence(advice) == "Move 33% of the portfolio: more TLT, less SPY."
    free = advise(case.changed(free_advice=True)).proposal.optimum.weights
    assert free.tolist() == pytest.approx(case.optimize("dq_smoothed").weights.tolist())
    assert free @ volatility != pytest.approx(case.weights @ volatility, rel=0.02)


def test_a_flight_to_calm_funds_is_said_first_with_the_return(funds):
    case = held(funds, {"SPY": 70, "EFA": 20, "CSJ": 5, "BND": 5})
    found = proposals.propose(case, "dq_expectile")
    volatility, returns = case.latest.std(), -case.latest @ found.optimum.weights
    less = 1 - (found.optimum.weights @ volatility) / (case.weights @ volatility)
    assert words.alerts(found) == [
        f"This takes {less:.0%} less risk than you do, holding by holding."
    ]
    sentence = words.history_sentence(case, found)
    assert f"to {252 * returns.mean():.1%} a year" in sentence
    assert f"to {252**0.5 * returns.std():.1%}. Returns are history" in sentence


def test_an_inverse_fund_is_named_and_never_suggested(funds):
    hedged = advise(held(funds, {"SPY": 80, "Inverse": 5, "BND": 15}))
    assert "pairs SPY with its inverse, Inverse" in words.alerts(hedged.proposal)[-1]
    assert hedged.proposal.held.is_gain and not hedged.is_to_trade
    case = held(funds, MIXES["World stocks"])
    assert dq.rank_candidates(case.candidates()[0], case.weights).index[0] == "Inverse"
    advice = advise(case)
    assert words.advice_sentence(advice) == "Do not trade: these holdings leave little to gain."
    assert words.helpers_sentence(advice) == "Adding 5% of TLT, IEF or XLU would have helped."


def test_an_inverse_of_what_is_not_held_is_not_suggested_either(funds):
    case = held(funds, {"CSJ": 50, "IEF": 50})
    everything = case.candidates()[0]
    assert "Inverse" in dq.rank_candidates(everything, case.weights).query("change < -0.01").index
    few = dq.PriceData(funds.prices[["CSJ", "IEF", "SPY", "XLK", "Inverse"]])
    assert set(helpers(held(few, {"CSJ": 50, "IEF": 50})).index) == {"SPY", "XLK"}


def test_a_wild_stock_is_no_help_however_much_it_lowers_dq(funds):
    noise = pd.Series(
        np.random.default_rng(0).normal(0, 0.06, len(funds.prices)), funds.prices.index
    )
    data = dq.PriceData(funds.prices[["SPY", "BND", "TLT"]].assign(Wild=(1 + noise).cumprod()))
    case = held(data, {"SPY": 60, "BND": 40})
    assert dq.rank_candidates(case.candidates()[0], case.weights).index[0] == "Wild"
    assert list(helpers(case).index) == ["TLT"]


def test_a_gain_within_chance_is_no_reason_to_trade(funds):
    case = held(funds, MIXES["Cautious 30/70"])
    advice = advise(case)
    tested = advice.proposal.held
    assert tested.held_out < 0.9 * tested.current and not tested.is_gain
    assert words.advice_sentence(advice) == "Do not trade: the gain found is within chance."
    assert "Chance can explain that gain" in words.lead_sentence(case, advice.proposal)
    assert "none of these" in words.gains_sentence({"A": advice.proposal})


def test_broken_limits_are_a_reason_to_trade(funds):
    case = held(funds, MIXES["World stocks"], constraints=dq.Constraints(max_weight=0.5))
    assert "to meet your limits" in words.advice_sentence(advise(case))


def test_too_few_rows_give_no_advice_to_trade():
    advice = advise(dq.Case(dq.Study(window=8), dq.PriceData(random_prices(9))))
    assert advice.reason == "untested" and not advice.is_to_trade


def test_the_words_follow_the_held_out_figure():
    case = dq.Case(dq.Study(tickers=DEFAULT_TICKERS), dq.sample_prices())
    sentence = words.lead_sentence(case, proposals.propose(case, "dq_expectile"))
    assert "a DQ of 0.34, against 0.31 for the current ones. That is no better" in sentence
    assert sentence.endswith("takes DQ to 0.28.")
    calm = held(dq.sample_prices(), {"XOM": 10, "KO": 19, "AMD": 0.6})
    found = {"New": proposals.propose(calm, "dq_expectile")}
    assert "New raises volatility" in words.risk_sentence(calm, found)


def test_tried_weights_keep_the_money_and_take_in_a_candidate(funds):
    case = held(funds, {"SPY": 100, "BND": 200}, "shares")
    value = funds.prices.iloc[-1][["SPY", "BND"]] @ pd.Series({"SPY": 100, "BND": 200})
    tried = proposals.with_weights(case, with_position(case, "TLT", 0.1))
    assert tried.weights.tolist() == pytest.approx([*(0.9 * case.weights), 0.1])
    assert sum(tried.study.holdings.sizes.values()) == pytest.approx(value)
