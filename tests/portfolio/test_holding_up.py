"""Smoothed DQ, the held-out figure, the holdings and benchmark, and intervals for differences."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from threadpoolctl import threadpool_info, threadpool_limits

import dq_core as dq
from dq_core.analysis import proposals
from tests.helpers import printed, random_prices

FIVE = ("XOM", "AAPL", "JPM", "WMT", "GE")


@pytest.fixture(scope="module")
def twenty(prices):
    return dq.to_losses(prices).tail(500)


def smoothed(losses, h, **arguments):
    return dq.optimize(losses, "dq_smoothed", tuning=dq.Tuning(smoothing=h), **arguments)


def blurred_ratio(losses, h):
    """The objective, from its definition."""
    x = np.asarray(losses)
    y = x - [stats.expectile(each, 0.95) for each in x.T]
    scores = np.corrcoef(stats.norm.ppf(stats.rankdata(x, axis=0) / (len(x) + 1)).T)
    apart = ~np.eye(len(scores), dtype=bool)
    covariance = np.where(apart, 0.8 * scores + 0.2 * scores[apart].mean(), 1) * np.outer(
        x.std(0), x.std(0)
    )

    def ratio(w):
        excess, s = y @ w, h * np.sqrt(w @ covariance @ w)
        return (
            np.mean(excess * stats.norm.cdf(excess / s) + s * stats.norm.pdf(excess / s))
            / -excess.mean()
        )

    return ratio


def test_smoothed_reference_values(twenty):
    found = smoothed(twenty[list(FIVE)], 1)
    assert found.weights.round(3).tolist() == [0.217, 0.189, 0.148, 0.325, 0.121]
    assert (found.value, smoothed(twenty, 1).value) == (printed("0.2934"), printed("0.1200"))


@pytest.mark.parametrize("h", [0.5, 1.1])
@pytest.mark.parametrize("is_limited", [False, True])
def test_the_smoothed_optimum_matches_a_general_solver(twenty, h, is_limited):
    losses, limits = twenty.iloc[:, :8], dq.Constraints()
    ratio = blurred_ratio(losses, h)
    # The variables are the purchases and the sales, from equal weights.
    rows = [optimize.LinearConstraint(np.repeat([1, -1], 8), 0, 0)]
    if is_limited:
        groups = {"BAC": "Dull", "CVX": "Dull"}
        limits = dq.Constraints(0, 0.2, groups, max_turnover=0.25, group_floors=0.35)
        dull = 1.0 * losses.columns.isin(groups)
        rows += [
            optimize.LinearConstraint(np.ones(16), 0, 0.25),
            optimize.LinearConstraint(np.r_[dull, -dull], 0.1),
        ]
    direct = optimize.minimize(
        lambda x: np.log(ratio(0.125 + x[:8] - x[8:])),
        np.zeros(16),
        bounds=[(0, limits.max_weight - 0.125)] * 8 + [(0, 0.125)] * 8,
        constraints=rows,
        method="SLSQP",
        tol=1e-14,
    )
    found = smoothed(losses, h, constraints=limits).weights.to_numpy()
    assert found == pytest.approx(0.125 + direct.x[:8] - direct.x[8:], abs=2e-5)


def test_of_many_assets_with_ties_none_that_is_left_out_would_help():
    rng = np.random.default_rng(0)
    losses = (rng.standard_t(4, (200, 60)) + rng.normal(size=(200, 1))).round(1)
    ratio, weights = blurred_ratio(losses, 1.1), smoothed(losses, 1.1).weights.to_numpy()
    slopes = np.array([ratio(weights + 1e-7 * each) / ratio(weights) - 1 for each in np.eye(60)])
    assert 12 < np.count_nonzero(weights) < 60
    assert slopes.min() > -1e-11 and slopes[weights > 0].max() < 1e-11


@pytest.mark.parametrize(("end", "h"), [("2020", 1.1), ("2017", 0.5)])
def test_h_is_chosen_by_four_held_out_blocks(prices, end, h):
    losses = dq.to_losses(prices)[:end].tail(250)
    excess = losses - dq.expectile(losses)

    def held_out(h):
        blocks = np.array_split(losses.index, 4)
        y = pd.concat([excess.loc[b] @ smoothed(losses.drop(b), h).weights for b in blocks])
        return y.clip(lower=0).sum() / y.abs().sum()

    assert h == (0.5 if held_out(0.5) <= 0.85 * held_out(1.1) else 1.1)
    found = dq.optimize(losses, "dq_smoothed").weights
    assert found.tolist() == pytest.approx(smoothed(losses, h).weights.tolist(), abs=1e-7)


def test_optimisers_use_one_thread_and_give_the_others_back(twenty):
    def threads():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    seen = []
    with threadpool_limits(2):
        before = threads()
        dq.optimize(twenty, "dq_smoothed", progress=lambda *_: seen.append(threads()))
        assert threads() == before
    assert {1} in seen and all(each == {1} for each in seen)


@pytest.mark.parametrize("limits", [None, dq.Constraints(max_weight=0.1)])
def test_smoothing_nears_the_programme_as_h_falls(twenty, limits):
    least = dq.optimize(twenty, constraints=limits).value
    gaps = [smoothed(twenty, h, constraints=limits).value - least for h in (1, 0.1, 0.01, 0.001)]
    assert gaps == sorted(gaps, reverse=True) and 0 <= gaps[-1] < 1e-4


def test_smoothing_sees_joint_crashes_that_correlations_miss():
    rng = np.random.default_rng(0)
    crashing = 0.8 * rng.normal(size=(9500, 8)) + 4.2 * ((rng.random((9500, 1)) < 0.02) - 0.02)
    steady = 0.35**0.5 * rng.normal(size=(9500, 1)) + 0.65**0.5 * rng.normal(size=(9500, 8))
    losses = np.hstack([crashing, steady]) / 100
    later = {
        name: dq.diversification_quotient(
            losses[500:], weights=dq.optimize(losses[:500], name).weights
        )
        for name in ("dq_smoothed", "dr_sd", "equal_weight")
    }
    assert later["dq_smoothed"] < 0.5 * later["equal_weight"] < later["dr_sd"]


@pytest.mark.parametrize(
    "losses",
    [
        np.random.default_rng(0).normal(size=(200, 1)) * [1, -1],
        np.random.default_rng(0).normal(size=(200, 1)) * [1, 1, 2],
        np.random.default_rng(0).normal(size=(45, 120)),
        np.random.default_rng(0).normal(size=(3, 2)),
        1.0 * (np.random.default_rng(0).random((200, 4)) < [0.015, 0.02, 0.1, 0.3]),
    ],
    ids=["hedge", "twins", "more assets than rows", "three rows", "rare defaults"],
)
@pytest.mark.parametrize("cap", [1, 0.6])
def test_smoothing_copes_with_degenerate_windows(losses, cap):
    found = dq.optimize(losses, "dq_smoothed", constraints=dq.Constraints(max_weight=cap))
    ratio, weights = blurred_ratio(losses, 1.1), found.weights.to_numpy()
    assert weights.sum() == pytest.approx(1) and weights.max() <= cap + 1e-9
    assert found.value <= 1 + 1e-9 and (
        found.value == 0 or ratio(weights) < 1.2 * ratio(0 * weights + 1)
    )


@pytest.mark.parametrize(
    ("names", "expected"),
    [(list(FIVE), "0.3087 0.2766 0.3395"), (slice(None), "0.2005 0.0781 0.1845")],
)
def test_held_out_reference_values(twenty, names, expected):
    found = dq.held_out(twenty[names])
    assert [found.current, found.in_sample, found.held_out] == list(map(printed, expected.split()))


@pytest.mark.parametrize("strategy", ["dq_smoothed", "min_variance", "equal_weight"])
def test_held_out_follows_its_definition(twenty, strategy):
    losses, limits = twenty.iloc[:203, :6], dq.Constraints(max_turnover=0.3)
    settings = {"alpha": 0.1, "constraints": limits, "current": [3, 1, 1, 1, 1, 1]}
    excess = losses - dq.expectile(losses, 0.1)
    joined = pd.concat(
        excess.loc[block] @ dq.optimize(losses.drop(block), strategy, **settings).weights
        for block in np.array_split(losses.index.to_numpy(), 5)
    )
    assert dq.held_out(losses, strategy, **settings).held_out == pytest.approx(
        joined.clip(lower=0).sum() / joined.abs().sum() / 0.1
    )


def test_the_trading_curve_runs_from_the_current_weights_to_the_proposal(twenty):
    curve, whole = dq.trading_curve(twenty), dq.held_out(twenty)
    tenth = dq.held_out(twenty, constraints=dq.Constraints(max_turnover=0.2))
    assert curve.iloc[[0, 2, -1]].to_numpy().ravel().tolist() == pytest.approx(
        [
            whole.current,
            whole.current,
            tenth.in_sample,
            tenth.held_out,
            whole.in_sample,
            whole.held_out,
        ]
    )
    assert curve.index[2] == pytest.approx(0.1) and curve["in_sample"].is_monotonic_decreasing


def test_the_interval_matches_the_delta_method_on_independent_rows():
    losses = np.random.default_rng(0).normal(size=(4000, 3))
    found = dq.held_out(losses, "equal_weight", current=[8, 1, 1])
    excess = losses - dq.expectile(losses)

    def influence(weights):
        y = excess @ weights
        above, size = np.maximum(y, 0), np.abs(y)
        return (above - above.mean() / size.mean() * size) / size.mean() / 0.05

    error = stats.sem(influence(np.ones(3) / 3) - influence(np.array([0.8, 0.1, 0.1])))
    assert (found.low + found.high) / 2 == pytest.approx(found.held_out - found.current)
    assert (found.high - found.low) / 2 == pytest.approx(1.645 * error, rel=0.15)
    assert found.is_gain


def test_a_gain_is_claimed_on_twenty_stocks_and_seldom_on_noise(twenty):
    assert dq.held_out(twenty, "dq_smoothed").is_gain
    assert not dq.held_out(twenty[list(FIVE)], "dq_smoothed").is_gain
    draws = np.random.default_rng(0).normal(size=(40, 60, 11))
    noise = draws[..., :1] + draws[..., 1:]
    found = [dq.held_out(each, "dr_sd") for each in noise]
    assert sum(each.is_gain for each in found) <= 4 < sum(x.held_out < x.current for x in found)


def test_a_proposal_that_trades_nothing_shows_no_gain(twenty):
    losses = twenty[list(FIVE)]
    assert dq.optimize(losses, "dq_es").weights.tolist() == pytest.approx([0.2] * 5)
    found = dq.held_out(losses, "dq_es")
    assert found.held_out == found.current == printed("0.3087") and not found.is_gain


def test_weights_that_are_known_need_not_be_found_again(twenty):
    weights = dq.optimize(twenty, "dr_sd").weights
    assert dq.held_out(twenty, "dr_sd", proposed=weights) == dq.held_out(twenty, "dr_sd")


def test_a_fitted_dq_of_zero_comes_with_a_warning():
    found = dq.optimize(dq.to_losses(random_prices(101, [f"S{n}" for n in range(60)])))
    assert found.value == 0 and "go by the held-out figure" in found.notes[0]


def test_trades_in_money_and_shares_and_risk_before_and_after(prices):
    counts = pd.Series({"XOM": 100.0, "KO": 300.0, "AMD": 10.0})
    case = dq.Case(dq.Study(holdings=dq.Holdings(counts.to_dict(), "shares")), dq.sample_prices())
    found, closes = proposals.propose(case, "dq_expectile"), prices.iloc[-1][counts.index]
    after = (counts + found.trades["shares"]) * closes
    assert (after / (counts @ closes)).tolist() == pytest.approx(found.optimum.weights.tolist())
    assert found.trades["money"].tolist() == pytest.approx((after - counts * closes).tolist())
    weights = found.optimum.weights
    row, pooled = (
        proposals.before_and_after(case, {"New": weights}).loc["New"],
        case.latest @ weights,
    )
    assert row.iloc[-4:].tolist() == pytest.approx(
        [pooled.std() * 252**0.5, pooled.nlargest(25).mean(), weights.max(), 1 / (weights**2).sum()]
    )


def test_the_holdings_are_backtested_whenever_they_are_given(prices):
    two = prices.loc["2018":, ["XOM", "KO"]]
    result = dq.backtest(
        two, "equal_weight", 0.05, 250, "2020-01-01", holdings={"xom": 90, "KO": 10}
    )
    months = two["2019-12":].resample("ME").last().pct_change().dropna()
    assert result.wealth["holdings"].iloc[-1] == pytest.approx((1 + months @ [0.9, 0.1]).prod())
    short = {"XOM": 1, "KO": -0.5}
    assert "short in KO" in dq.backtest(two, "equal_weight", holdings=short).notes[0]
    for holdings, message in ((short, "short in KO"), (None, "No holdings were given")):
        with pytest.raises(dq.InputError, match=message):
            dq.backtest(two, "holdings", holdings=holdings)


def test_the_filtered_model_optimises_on_rescaled_losses(prices):
    three = prices.loc["2018":"2020", ["XOM", "KO", "MSFT"]]
    weights = dq.backtest(three, "dq_expectile", model="filtered").weights["dq_expectile"].iloc[-1]
    expected = dq.optimize(dq.filtered_window(dq.to_losses(three[: weights.name]), 500)).weights
    case = dq.Case(dq.Study(model="filtered", end=weights.name.date()), dq.PriceData(three))
    for found in (weights, case.optimize("dq_expectile").weights):
        assert found.tolist() == pytest.approx(expected.tolist())


def test_intervals_for_differences_match_the_closed_form():
    rng, dates = np.random.default_rng(0), pd.bdate_range("2000", periods=4000)
    prices = pd.DataFrame(
        np.exp((rng.normal(size=(4000, 2)) * [0.005, 0.02]).cumsum(0)), dates, ["A", "B"]
    )
    result = dq.backtest(prices, "equal_weight", window=100, convention="papers", holdings=[9, 1])
    found = dq.backtest_differences(result)
    gaps = np.log(result.wealth).diff().dropna() @ [1, -1]
    value, low, high = found.loc["equal_weight", "annual_return"]
    assert value == pytest.approx(gaps.mean() * 252)
    assert (high - low) / 2 == pytest.approx(1.645 * gaps.sem() * 261, rel=0.2)
    assert low < 0 < high and found.loc[("equal_weight", "volatility"), "low"] > 0
    brief = dq.backtest(prices.head(330), "equal_weight", window=100, holdings=[9, 1])
    assert np.isnan(dq.backtest_differences(brief).loc[("equal_weight", "dq_realised"), "low"])
