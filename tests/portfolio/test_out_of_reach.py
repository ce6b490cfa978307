"""Backtests whose limits cannot all be met, bill funds, and halts in monthly data."""

import itertools

import numpy as np
import pandas as pd
import pytest

import dq_core as dq
from tests.helpers import random_prices


def drifted(result, prices, strategy):
    """The weights just before each rebalance but the first, and just after it."""
    weights = result.weights[strategy]
    grown = weights.shift() * (prices.loc[weights.index].pct_change() + 1)
    return grown.div(grown.sum(axis=1), axis=0).iloc[1:], weights.iloc[1:]


@pytest.mark.parametrize("strategy", ["risk_parity", "dq_expectile", "dq_same_risk"])
def test_too_little_turnover_is_all_spent_on_getting_back_inside(prices, strategy):
    five = prices.loc["2002":"2009", ["AAPL", "XOM", "KO", "JPM", "WMT"]]
    limits = dq.Constraints(max_weight=0.25, max_turnover=0.05)
    result = dq.backtest(five, strategy, rebalance="quarterly", constraints=limits)
    before, after = (
        (each - 0.25).clip(lower=0).sum(axis=1) for each in drifted(result, five, strategy)
    )
    assert after.tolist() == pytest.approx((before - 0.025).clip(lower=0).tolist(), abs=1e-5)
    assert after.max() > 0.01 and result.records[strategy]["turnover"].max() <= 0.05 + 1e-8
    assert sum("getting back inside" in note for note in result.notes) == 1
    assert not any("No weights" in note for note in result.notes)


def test_a_return_out_of_reach_does_not_let_the_weights_drift_past_their_cap(prices):
    three = prices.loc["2002":"2007", ["AAPL", "XOM", "KO"]]
    limits = dq.Constraints(max_weight=0.4, min_return=5)
    result = dq.backtest(three, "dr_sd", rebalance="quarterly", constraints=limits)
    assert result.weights["dr_sd"].max().max() == pytest.approx(0.4)
    assert all("No allowed portfolio expects 500.0%" in note for note in result.notes)


def test_a_risk_out_of_reach_is_brought_as_near_as_the_limits_allow(prices):
    three = prices.loc["2015":"2019", ["AMD", "XOM", "KO"]]
    limits = dq.Constraints(max_weight=0.6)
    result = dq.backtest(three, "dq_same_risk", constraints=limits, holdings=[1, 0, 0])
    assert np.allclose(result.weights["dq_same_risk"], [0.6, 0.4, 0], atol=1e-4)
    [note] = result.notes
    assert "The risk could not be kept" in note and "at 36 rebalances" in note


def test_a_return_that_needs_more_risk_is_named_and_not_chased(prices):
    two, limits = prices.loc["2016":"2018", ["AMD", "KO"]], dq.Constraints(min_return=0.5)
    settings = {"rebalance": "quarterly", "constraints": limits, "holdings": [0.1, 0.9]}
    result = dq.backtest(two, "dq_same_risk", **settings)
    assert result.weights["dq_same_risk"]["AMD"].tolist() == pytest.approx([0.1] * 4)
    assert result.notes and all("No allowed portfolio expects 50.0%" in n for n in result.notes)


def test_with_no_turnover_at_all_the_holdings_stay_and_that_is_said_once(prices):
    three = prices.loc["2012":"2016", ["AAPL", "XOM", "KO"]]
    limits = dq.Constraints(max_turnover=0, min_return=0.01, keep_risk=True)
    result = dq.backtest(three, "dr_es", rebalance="quarterly", constraints=limits)
    assert result.records["dr_es"]["turnover"].max() < 1e-9
    assert len(result.notes) == 1 and "too little" in result.notes[0]


@pytest.mark.parametrize("is_calm_first", [False, True])
def test_a_bill_fund_is_treated_the_same_way_throughout(is_calm_first):
    stocks = random_prices(900)
    volatility = np.repeat([0.001, 0.006, 0.001] if is_calm_first else [0.006, 0.001, 0.006], 300)
    moves = np.random.default_rng(1).normal(0, volatility / 252**0.5)
    prices = stocks.assign(Bills=100 * np.exp(moves.cumsum()))
    result = dq.backtest(prices, ["dr_sd", "dq_same_risk"], window=200, rebalance="quarterly")
    free, kept = (result.weights[name]["Bills"] for name in ("dr_sd", "dq_same_risk"))
    assert (free == 0).all() if is_calm_first else (free > 0.8).all()
    assert np.allclose(kept, 0.25)


def test_with_the_risk_kept_bills_that_bounce_are_cash_and_short_bonds_are_not():
    rng, prices = np.random.default_rng(1), random_prices(900)[["AAA", "BBB"]]
    bounce = rng.normal(0, 0.012 / 504**0.5, 900) * (np.arange(900) < 300)  # as in 2008
    prices["Bills"] = np.exp(0.0001 * np.arange(900) + bounce)
    prices["Bonds"] = np.exp(rng.normal(0, 0.012 / 252**0.5, 900).cumsum())
    result = dq.backtest(prices, "dq_same_risk", window=250, rebalance="quarterly")
    weights = result.weights["dq_same_risk"]
    assert np.allclose(weights["Bills"], 0.25) and not np.isclose(weights["Bonds"], 0.25).any()


def test_cash_that_the_limits_move_is_noted_once():
    prices = random_prices(900).assign(Bills=np.exp(0.0001 * np.arange(900)))
    limits = dq.Constraints(max_turnover=0.005)
    result = dq.backtest(prices, "dq_same_risk", window=200, constraints=limits)
    assert result.weights["dq_same_risk"]["Bills"].round(3).nunique() > 5
    assert sum("as far as the limits ask" in note for note in result.notes) == 1
    assert len(result.notes) <= 3


def test_what_starts_calm_and_then_moves_like_a_stock_is_no_cash():
    prices = random_prices(600)
    prices.iloc[:300, 0] = prices.iloc[300, 0] + 0.001 * (np.arange(300) % 2)
    weights = dq.backtest(prices, "dr_sd", window=200).weights["dr_sd"]["AAA"]
    assert weights.iloc[0] == 0 and weights.iloc[-1] > 0.2


def test_omega_finds_the_best_corner_when_an_asset_never_falls_short():
    rng = np.random.default_rng(0)
    losses = rng.normal([0.001, 0.0015, 0.0014, 0], [0.015, 0.02, 0.012, 0.0002], (250, 4))
    losses[:, :3] += [0.001, 0.0015, 0.0014] - losses[:, :3].mean(axis=0)
    current = np.array([0.4, 0.4, 0.15, 0.05])
    found = dq.optimize(
        losses, "omega", constraints=dq.Constraints(max_turnover=0.1), current=current
    )
    corners = [current + 0.05 * (a - b) for a, b in itertools.permutations(np.eye(4), 2)]
    best = max(dq.omega_ratio(-losses @ each, -losses.mean()) for each in corners)
    assert found.value == pytest.approx(best)


@pytest.mark.parametrize("frequency", ["weekly", "monthly"])
@pytest.mark.parametrize("is_second_halted", [False, True])
def test_a_halted_price_is_never_moved_to_the_periods_end(prices, frequency, is_second_halted):
    halted = prices.loc["2019":"2020", ["JPM", "XOM", "KO"]].copy()
    halted.loc["2020-03-04":"2020-05-20", "JPM"] = np.nan
    if is_second_halted:
        halted.loc["2020-02-18":"2020-03-20", "KO"] = np.nan
    closes = dq.PriceData(halted).every(frequency).prices
    pd.testing.assert_frame_equal(closes, halted.loc[closes.index], check_freq=False)
    if not is_second_halted:
        shared = halted.dropna().resample({"weekly": "W-FRI", "monthly": "ME"}[frequency]).last()
        np.testing.assert_array_equal(closes.dropna(), shared.dropna())
