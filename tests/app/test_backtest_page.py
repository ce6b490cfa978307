"""What Backtest says and draws: its verdict, the risk taken, and the recommended rule."""

import numpy as np
import pandas as pd
import plotly.io
import pytest

import dq_core as dq
from dq_core.analysis import comparison
from dq_core.charts import portfolio, scorecard
from dq_core.presentation import backtests as words
from tests.app.visiting import click, texts, visit

QUICK = "backtest=wealth&since=2017-01-01&rebalance=yearly"


@pytest.fixture(scope="module")
def calm_and_wild():
    """Independent assets, of which B is four times as volatile as A."""
    rng, dates = np.random.default_rng(0), pd.bdate_range("2000", periods=4000)
    steps = rng.normal(size=(4000, 2)) * [0.005, 0.02]
    return pd.DataFrame(np.exp(steps.cumsum(0)), dates, ["A", "B"])


def run(prices, strategies, holdings=None):
    return dq.backtest(prices, strategies, window=100, rebalance="quarterly", holdings=holdings)


def headline(prices, strategies, holdings=None):
    result = run(prices, strategies, holdings)
    risk = comparison.risk_taken(result, prices)
    return words.headline(result, comparison.differences(result), risk)


def test_the_risk_taken_is_the_weighted_sum_of_volatilities(calm_and_wild):
    result = run(calm_and_wild, ["equal_weight", "dq_same_risk"], [9, 1])
    risk = comparison.risk_taken(result, calm_and_wild)
    assert risk["equal_weight"] == pytest.approx((0.5 + 0.5 * 4) / (0.9 + 0.1 * 4), rel=0.02)
    assert risk["dq_same_risk"] == pytest.approx(1)


# DQ is least where both assets carry the same risk, at weights of 4 to 1.
@pytest.mark.parametrize(
    ("strategies", "holdings", "expected"),
    [
        (
            "equal_weight",
            [4, 1],
            "Equal weight diversified worse than your holdings, and took much more risk.",
        ),
        (
            "equal_weight",
            [1, 9],
            "Equal weight diversified better than your holdings, but took much less risk.",
        ),
        ("equal_weight", [1, 1], "No strategy clearly diversified better than your holdings."),
        (
            ["risk_parity", "dr_sd", "equal_weight"],
            [0, 1],
            "Every strategy diversified better than your holdings, but took much less risk.",
        ),
        (
            ["risk_parity", "equal_weight"],
            [2, 3],
            "Risk parity and Equal weight diversified better than your holdings. "
            "Risk parity took much less risk.",
        ),
        ("equal_weight", None, "Add another strategy for a comparison."),
        ("risk_parity", None, "Add equal weight or your holdings for a comparison."),
    ],
)
def test_the_headline_follows_dq_and_the_risk_taken(calm_and_wild, strategies, holdings, expected):
    assert headline(calm_and_wild, strategies, holdings) == expected


def test_no_warning_of_more_risk_stands_over_a_calmer_curve(calm_and_wild):
    hedged = calm_and_wild.assign(B=calm_and_wild["A"] ** -2)
    result = run(hedged, "equal_weight", [1, 0])
    risk = comparison.risk_taken(result, hedged)
    assert risk["equal_weight"] == pytest.approx(1.5, rel=0.01)
    assert "risk" not in words.headline(result, comparison.differences(result), risk)


def test_a_difference_is_claimed_only_beyond_chance(calm_and_wild):
    result = run(calm_and_wild, "equal_weight", [9, 1])
    found = comparison.differences(result)
    assert words.verdict(result, found, "annual_return").endswith("gaps in return could be chance.")
    sentence = words.verdict(result, found, "volatility")
    assert sentence == "Equal weight clearly swung more than your holdings."
    rising = run(calm_and_wild * np.exp(np.outer(range(4000), [0, 0.003])), "equal_weight", [9, 1])
    sentence = words.verdict(rising, comparison.differences(rising), "annual_return")
    assert sentence == "Equal weight clearly earned more than your holdings."
    brief = run(calm_and_wild.head(330), "equal_weight", [9, 1])
    assert "cannot tell" in words.verdict(brief, comparison.differences(brief), "dq_realised")
    assert "too short" in headline(calm_and_wild.head(330), "equal_weight", [9, 1])


def test_whiskers_stand_around_the_yardstick_and_lines_differ_without_colour(calm_and_wild):
    result = run(calm_and_wild, ["equal_weight", "risk_parity"], [4, 1])
    table = scorecard.realised_chart(result, comparison.differences(result)).data
    own = table.loc["Your holdings"].iloc[0]
    value, low, high = table.loc["Equal weight"]
    assert own < low < value < high
    assert table.loc["Risk parity"].iloc[1] < own < table.loc["Risk parity"].iloc[2]
    assert len({trace.marker.symbol for trace in portfolio.wealth_chart(result).figure.data}) == 3
    strips = portfolio.drawdown_chart(result).figure
    assert [each.text for each in strips.layout.annotations] == list(result.labels.values())
    assert len({trace.yaxis for trace in strips.data}) == 3
    assert len({tuple(axis.range) for axis in strips.select_yaxes()}) == 1


@pytest.mark.parametrize("log", [False, True])
def test_final_values_stand_in_order_beside_the_curves_without_overlapping(calm_and_wild, log):
    result = run(calm_and_wild.head(600), ["equal_weight", "risk_parity"], [1, 1])
    notes = portfolio.wealth_chart(result, log).figure.layout.annotations
    finals = sorted(result.summary["final_wealth"])
    assert [each.text.split()[-1] for each in notes] == [f"{each:.2f}" for each in finals]
    heights = np.array([each.y for each in notes])
    assert np.diff(heights).min() > 0.005  # two of the curves are the same
    assert heights.mean() == pytest.approx(np.mean(np.log10(finals) if log else finals))


def test_a_benchmark_with_gaps_is_drawn_through_its_own_prices(calm_and_wild):
    prices = calm_and_wild.head(600)
    monthly = prices["B"].groupby(prices.index.to_period("M")).tail(1).rename("Index")
    result = dq.backtest(prices, "equal_weight", window=100, benchmark=monthly)
    own = monthly[result.wealth.index[0] :]
    wealth, falls = portfolio.wealth_chart(result), portfolio.drawdown_chart(result)
    np.testing.assert_allclose(wealth.figure.data[-1].y, own / own.iloc[0])
    np.testing.assert_allclose(falls.figure.data[-1].y, own / own.cummax() - 1, atol=1e-12)
    for chart in (wealth, falls):
        assert f"no price on {1 - len(own) / len(result.wealth):.0%} of the dates" in chart.reading


def test_a_sweep_counts_the_settings_that_beat_the_yardstick():
    grid = [["risk_parity", "holdings"], [0.05, 0.1], [250, 500]]
    index = pd.MultiIndex.from_product(grid, names=["strategy", "alpha", "window"])
    values = [0.2, 0.399, 0.6, np.nan, 0.4, 0.4, 0.4, 0.4]
    cells = pd.DataFrame({"dq_realised": values, "sharpe": [0.7, *values[1:]]}, index)
    for statistic, wins in (("dq_realised", 1), ("sharpe", 2)):
        gaps = comparison.sweep_gaps(cells, statistic, "holdings")
        sentence = words.sweep_sentence(gaps, statistic, "holdings")
        assert sentence == f"Risk parity beat your holdings in {wins} of 3 settings."
    (chart,) = portfolio.sweep_charts(cells, "dq_realised", "holdings")
    assert chart.data.loc[250].tolist() == pytest.approx([-0.2, 0.2])


def test_a_sweep_that_every_strategy_wins_says_so_once():
    gaps = pd.DataFrame({"risk_parity": [-0.1, -0.2], "equal_weight": [-0.3, -0.1]})
    sentence = words.sweep_sentence(gaps, "dq_realised", "holdings")
    assert sentence == "Every strategy beat your holdings in 2 of 2 settings."


@pytest.mark.slow
def test_the_sweep_opens_on_dq_and_an_old_link_to_it_on_sharpe_ratios():
    def compared(app):
        return next(each.value for each in app.selectbox if each.label == "Compare")

    small = "strategies=risk_parity&sweep_alphas=0.05&sweep_windows=250"
    app = visit(f"{QUICK}&{small}")
    app.session_state["settings"]["backtest"] = "sweep"  # as a click on the tab does
    assert compared(app.run()) == "dq_realised" == app.session_state["settings"]["statistic"]
    assert compared(visit(f"{QUICK.replace('wealth', 'sweep')}&{small}")) == "sharpe"


def test_one_click_adds_the_recommended_rule():
    app = click(visit(f"{QUICK}&strategies=equal_weight"), "Recommended rule")
    wealth = plotly.io.from_json(app.get("plotly_chart")[0].proto.spec)
    assert [trace.name for trace in wealth.data] == ["Equal weight", "Same-risk mix"]
    assert "Recommended rule" not in [each.label for each in app.button]


@pytest.mark.slow
@pytest.mark.parametrize("view", ["wealth", "losses", "omega&dq_alphas=0.05"])
def test_missing_dividends_are_named_once_beside_wealth(view):
    link = f"backtest={view}&strategies=equal_weight&rebalance=yearly"
    for sample, times in (("funds", 1), ("stocks", 0)):
        app = visit(f"{link}&sample={sample}")
        said = " ".join(texts([*app.main.caption, *app.main.markdown, *app.main.info]))
        assert said.count("dividends") == times
