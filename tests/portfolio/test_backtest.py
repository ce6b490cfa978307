import numpy as np
import pandas as pd
import pytest

import dq_core as dq
from dq_core.portfolio import statistics
from tests.helpers import printed, random_prices


@pytest.mark.parametrize(
    ("strategy", "expected"),
    [
        ("equal_weight", "3.730637 0.1790 0.1760 -0.3157"),
        ("buy_and_hold", "5.348818 0.2333 0.1955 -0.3047"),
        ("dr_sd", "4.422341 0.2043 0.1828 -0.2724"),
        ("dq_expectile", "7.111443 0.2780 0.2340 -0.2877"),
        ("omega", "4.894288 0.2197 0.2845 -0.2778"),
        ("dq_es", "8.57 0.308 0.259 -0.335"),
    ],
)
def test_reference_wealth(prices, strategy, expected):
    result = dq.backtest(prices[:"2021"], [strategy], start="2014-01-01")
    figures = result.summary.loc[
        strategy, ["final_wealth", "annual_return", "volatility", "max_drawdown"]
    ]
    assert figures.tolist() == [printed(each) for each in expected.split()]
    assert result.wealth.loc["2013-12-31", strategy] == 1
    assert result.records[strategy]["tied"].sum() == (94 if strategy == "dq_es" else 0)


@pytest.mark.parametrize(
    ("rebalance", "n_trades"), [("weekly", 105), ("monthly", 24), ("quarterly", 8), ("yearly", 2)]
)
def test_wealth_matches_a_share_by_share_ledger(prices, rebalance, n_trades):
    prices = prices.loc["2017":"2020", ["XOM", "AAPL", "JPM", "KO"]]
    result = dq.backtest(
        prices,
        "dq_expectile",
        window=250,
        start="2019-01-01",
        rebalance=rebalance,
        cost_bps=25,
        risk_free=0.02,
    )
    targets, shares, ledger, traded = result.weights["dq_expectile"], None, [], []
    for day, closes in prices["2018-12-31":].iterrows():
        value = 1.0 if shares is None else shares @ closes
        if day in targets.index:
            if shares is not None:
                orders = (targets.loc[day] * value - shares * closes).abs().sum()
                traded.append(orders / value)
                value -= 0.0025 * orders
            shares = targets.loc[day] * value / closes
        ledger.append(value)
    summary = result.summary.iloc[0]
    assert len(targets) == n_trades
    assert result.wealth.iloc[:, 0].tolist() == pytest.approx(ledger, rel=1e-12)
    assert summary["turnover"] == pytest.approx(np.mean(traded))
    assert summary["sharpe"] == pytest.approx(
        (summary["annual_return"] - 0.02) / summary["volatility"]
    )
    assert (1 + statistics.yearly_returns(result.wealth)).prod().iloc[0] == pytest.approx(
        ledger[-1]
    )


@pytest.mark.slow
def test_later_prices_never_change_earlier_weights():
    prices = random_prices(260, "ABCD")
    changed = prices.copy()
    changed["2021-11-01":] *= np.random.default_rng(1).uniform(
        0.7, 1.4, changed["2021-11-01":].shape
    )
    before, after = (dq.backtest(each, list(dq.STRATEGIES), 0.1, 100) for each in (prices, changed))
    for name in dq.STRATEGIES:
        assert before.weights[name][:"2021-10-29"].equals(after.weights[name][:"2021-10-29"])
    assert not before.weights["dq_expectile"].equals(after.weights["dq_expectile"])


def test_dq_in_sample_and_realised_use_the_days_before_and_after(prices):
    result, losses = dq.backtest(prices["2015":"2018"], "dq_expectile"), dq.to_losses(prices)
    weights, record = result.weights["dq_expectile"].iloc[0], result.records["dq_expectile"]
    assert record["dq_in_sample"].iloc[0] == pytest.approx(
        dq.optimize(losses[: weights.name].tail(500)).value
    )
    assert record["dq_realised"].iloc[0] == pytest.approx(
        dq.diversification_quotient(losses[weights.name :][1:251], weights=weights)
    )
    assert np.isnan(record["dq_realised"].iloc[-1])


def test_assets_join_and_leave_with_dated_notes():
    prices = random_prices(200, ["A", "B", "LATE", "GONE"])
    prices.loc[:"2021-05-14", "LATE"], prices.loc["2021-09-29":, "GONE"] = np.nan, np.nan
    result = dq.backtest(prices, ["equal_weight", "buy_and_hold"], window=40)
    weights = result.weights["equal_weight"]
    assert (weights.loc["2021-06-30", "LATE"], weights.loc["2021-07-30", "LATE"]) == (0, 0.25)
    assert (weights.loc["2021-08-31", "GONE"], weights.loc["2021-09-30", "GONE"]) == (0.25, 0)
    assert result.weights["buy_and_hold"].iloc[-1][["LATE", "GONE"]].tolist() == [0, 0]
    assert result.notes == [
        "2021-07-30: LATE has a full window, and joins.",
        "2021-09-30: GONE has no price after 2021-09-28. "
        "It was held at its last price, and is sold.",
    ]
    growth = (prices[:"2021-09-30"].ffill().iloc[-1] / prices.loc["2021-08-31"]).mean()
    wealth = result.wealth["equal_weight"]
    assert wealth["2021-09-30"] / wealth["2021-08-31"] == pytest.approx(growth)


def test_a_holiday_is_no_delisting():
    prices = random_prices(200)
    prices.loc["2021-08-31", "AAA"] = np.nan
    result = dq.backtest(prices, "equal_weight", window=40)
    assert result.notes == [] and (result.weights["equal_weight"] > 0).all().all()


def test_holdings_stay_when_no_weights_are_found(prices):
    limits = dq.Constraints(min_return=0.1)
    result = dq.backtest(
        prices.loc["2006":"2009", ["GE", "JPM", "BAC"]], "dr_sd", window=250, constraints=limits
    )
    kept = [note[:10] for note in result.notes if "the holdings were kept" in note]
    best = -252 * dq.to_losses(prices[["GE", "JPM", "BAC"]]).rolling(250).mean().min(axis=1)
    assert kept == [f"{day:%F}" for day in result.weights["dr_sd"].index if best[day] < 0.1] != []
    assert result.records["dr_sd"].loc[pd.DatetimeIndex(kept), "turnover"].eq(0).all()


def test_the_papers_convention_and_monthly_data(prices):
    result = dq.backtest(
        prices["2012":"2021"], "equal_weight", start="2014-01-01", convention="papers"
    )
    wealth = result.wealth.iloc[:, 0].to_numpy()
    assert result.summary["annual_return"].iloc[0] == pytest.approx(np.log(3.730637) * 252 / 2015)
    assert result.summary["volatility"].iloc[0] == pytest.approx(
        np.std(wealth[21::21] / wealth[:-21:21], ddof=1) * 12**0.5
    )
    monthly = dq.backtest(
        prices[:"2021"].resample("ME").last(), "equal_weight", window=36, start="2014-01-01"
    )
    assert (monthly.periods, monthly.summary["annual_return"].iloc[0]) == (
        12,
        pytest.approx(3.730637 ** (1 / 8) - 1),
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"window": 500}, "longer than the history of 59"),
        ({"window": 59}, "no history to test on"),
        ({"start": "2021-03-02"}, "Start between 2021-03-30 and 2021-05-21"),
        ({"start": "soon"}, "Give a date"),
        ({"end": "1999-01-01"}, "history of 0"),
        ({"rebalance": "hourly"}, "weekly, monthly"),
        ({"cost_bps": -1}, "0 to 1,000"),
        ({"strategies": []}, "at least one"),
        ({"strategies": ["luck"]}, "no strategy called 'luck'"),
        ({"constraints": dq.Constraints(max_weight=0.2)}, "cannot sum to 100%"),
    ],
)
def test_bad_settings(arguments, message):
    with pytest.raises(dq.InputError, match=message):
        dq.backtest(random_prices(), **{"window": 20} | arguments)
