"""`keep_risk`: the holdings carry as much risk one by one as before, and cash stays."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import dq_core as dq
from tests.helpers import printed
from tests.portfolio.peers import cvxpy_limits
from tests.portfolio.test_holding_up import blurred_ratio

KEPT = dq.Constraints(keep_risk=True)
OPTIMISERS = [name for name, rule in dq.STRATEGIES.items() if not rule.benchmark]
MIX = pd.Series({"SPY": 0.4, "EFA": 0.15, "EEM": 0.05, "IEF": 0.25, "TLT": 0.1, "TIP": 0.05})
ALL_LIMITS = dq.Constraints(
    max_weight=0.42,
    groups={"IEF": "Bonds", "TLT": "Bonds", "TIP": "Bonds"},
    group_caps=0.45,
    bounds={"EFA": (0.1, 0.2)},
    max_turnover=0.3,
    keep_risk=True,
)


@pytest.fixture(scope="module")
def funds():
    return dq.sample_prices("funds").prices[MIX.index]


@pytest.fixture(scope="module")
def window(funds):
    return dq.to_losses(funds).tail(250)


def test_reference_weights(five):
    found = dq.optimize(five.tail(500), constraints=KEPT)
    assert found.weights.round(4).tolist() == [0.3170, 0.1050, 0.2201, 0.1974, 0.1605]
    assert found.value == printed("0.2886")


@pytest.mark.parametrize(
    ("strategy", "tuning"),
    [
        *((name, {}) for name in OPTIMISERS),
        ("dq_expectile", {"expectile_method": "gradient"}),
        ("dq_var", {"var_method": "exact", "node_limit": 5}),
    ],
)
@pytest.mark.parametrize("limits", [KEPT, ALL_LIMITS])
def test_every_optimiser_keeps_the_risk(window, strategy, tuning, limits):
    weights = dq.optimize(window, strategy, 0.1, limits, MIX, tuning=dq.Tuning(**tuning)).weights
    assert weights @ window.std() == pytest.approx(MIX @ window.std(), rel=1e-8)
    v = cp.Variable(len(MIX), value=weights.to_numpy())
    rows = cvxpy_limits(limits, window, v, 1, MIX.to_numpy())
    assert max(np.max(each.violation()) for each in rows) < 1e-8


@pytest.mark.parametrize("limits", [KEPT, ALL_LIMITS])
def test_optima_match_cvxpy(window, limits):
    x, v, t = 100 * window.to_numpy(), cp.Variable(len(MIX), nonneg=True), cp.Variable()
    z, variance = cp.Variable(), cp.sum_squares((x - x.mean(axis=0)) / 250**0.5 @ v)
    excess, shortfall = x - dq.expectile(x), x - x.mean()
    programmes = {
        "min_variance": (variance, [t == 1]),
        "dr_sd": (variance, [x.std(axis=0) @ v == 1]),
        "risk_parity": (variance - cp.sum(cp.log(v)), []),
        "dq_expectile": (cp.sum(cp.pos(excess @ v)), [-excess.mean(axis=0) @ v == 1]),
        "omega": (cp.sum(cp.pos(shortfall @ v)), [-shortfall.mean(axis=0) @ v == 0.01]),
        "dr_es": (z + cp.sum(cp.pos(x @ v - z)) / 12.5, [dq.expected_shortfall(x) @ v == 1]),
    }
    allowed = cvxpy_limits(limits, window, v, t, MIX.to_numpy())
    for name, (objective, scale) in programmes.items():
        cp.Problem(cp.Minimize(objective), allowed + scale).solve(solver=cp.CLARABEL)
        found = dq.optimize(window, name, constraints=limits, current=MIX).weights
        assert found.tolist() == pytest.approx(v.value / t.value, abs=1e-4), name


def test_the_same_risk_mix_matches_a_general_solver(window):
    ratio, rows = blurred_ratio(window, 1.1), np.array([np.ones(len(MIX)), 100 * window.std()])
    direct = optimize.minimize(
        lambda w: np.log(ratio(w)),
        MIX,
        bounds=optimize.Bounds(0, 1),
        constraints=optimize.LinearConstraint(rows, rows @ MIX, rows @ MIX),
        method="SLSQP",
        tol=1e-14,
    )
    found = dq.optimize(window, "dq_same_risk", current=MIX, tuning=dq.Tuning(smoothing=1.1))
    assert found.weights.tolist() == pytest.approx(direct.x, abs=2e-5)


@pytest.mark.parametrize("rank", [0, 10, 19], ids=["calmest", "middling", "wildest"])
@pytest.mark.parametrize("share", [0.5, 0.98, 0.9999])
def test_the_same_risk_mix_of_many_stocks_is_optimal_at_any_risk(prices, rank, share):
    losses = dq.to_losses(prices).tail(250)
    held = (1 - share) / 20 + share * (losses.std().rank() == rank + 1)
    ratio, rows = blurred_ratio(losses, 1.1), np.array([np.ones(20), 100 * losses.std()])
    found = dq.optimize(losses, "dq_same_risk", current=held, tuning=dq.Tuning(smoothing=1.1))
    polished = optimize.minimize(
        lambda w: np.log(ratio(w)),
        found.weights,
        bounds=optimize.Bounds(0, 1),
        constraints=optimize.LinearConstraint(rows, rows @ held, rows @ held),
        method="SLSQP",
        tol=1e-12,
    )
    assert found.weights.tolist() == pytest.approx(polished.x, abs=2e-5)


def test_the_search_for_dr_on_var_moves_along_the_kept_risk(window):
    starts = [MIX, dq.optimize(window, "dr_sd", constraints=KEPT, current=MIX).weights]
    best_start = min(dq.sample_indices(window, weights=each)["dr_var"] for each in starts)
    assert dq.optimize(window, "dr_var", constraints=KEPT, current=MIX).value < best_start - 1e-3


@pytest.mark.parametrize("model", ["filtered", "normal", "t"])
def test_the_risk_is_kept_under_every_model_type(window, model):
    sizes = (dq.filtered_window(window) if model == "filtered" else window).std()
    weights = dq.optimize(window, "dq_same_risk", current=MIX, model=model).weights
    assert weights @ sizes == pytest.approx(MIX @ sizes)


def test_two_assets_leave_nothing_to_trade_and_a_short_counts_by_its_size(window):
    for strategy in OPTIMISERS:
        found = dq.optimize(window[["SPY", "IEF"]], strategy, constraints=KEPT, current=[60, 40])
        assert found.weights.tolist() == pytest.approx([0.6, 0.4]), strategy
    hedged = MIX * [1, -1, 1, 1, 1, 1]
    weights = dq.optimize(window, constraints=KEPT, current=hedged).weights
    assert weights @ window.std() == pytest.approx(MIX @ window.std())


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"bounds": {"IEF": (0.9, 1)}}, r"risk cannot be kept.*at most \d\d\.\d+% of the risk"),
        ({"bounds": {"EEM": (0.9, 1)}}, r"risk cannot be kept.*at least 1\d\d\.\d+% of the risk"),
        ({"min_return": 0.9}, "No allowed portfolio expects 90.0%"),
        ({"keep_risk": "yes"}, "Give True or False"),
    ],
)
def test_a_conflict_is_named(window, limits, message):
    with pytest.raises(dq.InputError, match=message):
        dq.optimize(window, constraints=dq.Constraints(**{"keep_risk": True} | limits), current=MIX)


def test_held_out_the_trading_curve_and_the_frontier_keep_it(window):
    settings = {"constraints": KEPT, "current": MIX}
    kept = dq.held_out(window, "dq_smoothed", **settings)
    assert kept == dq.held_out(window, "dq_same_risk", current=MIX)
    assert kept.in_sample == pytest.approx(dq.optimize(window, "dq_same_risk", current=MIX).value)
    curve = dq.trading_curve(window, "dq_same_risk", current=MIX)
    assert curve["held_out"].iloc[[0, -1]].tolist() == pytest.approx([kept.current, kept.held_out])
    best = dq.expectile_frontier(window, n_points=4, **settings).curve["dq"].min()
    assert best == pytest.approx(dq.optimize(window, **settings).value)


@pytest.mark.parametrize("holdings", [MIX, None])
def test_a_backtest_keeps_the_holdings_risk_and_not_the_drifted_one(funds, holdings):
    settings = {"window": 250, "rebalance": "yearly"}
    result = dq.backtest(funds, "dq_same_risk", holdings=holdings, **settings)
    usual = pd.Series(1 / len(MIX), MIX.index) if holdings is None else holdings
    sizes = dq.to_losses(funds).rolling(250).std()
    for day, weights in result.weights["dq_same_risk"].iterrows():
        assert weights @ sizes.loc[day] == pytest.approx(usual @ sizes.loc[day])


@pytest.mark.slow
def test_a_sweep_keeps_the_holdings_risk(funds):
    plan = dq.Plan(rebalance="yearly", constraints=KEPT, holdings=MIX.to_dict())
    found = dq.sweep(funds, ["dr_sd"], [0.05], [250], plan)
    single = dq.backtest(funds, "dr_sd", 0.05, 250, None, "yearly", constraints=KEPT, holdings=MIX)
    assert found.cells["final_wealth"].iloc[0] == pytest.approx(single.wealth["dr_sd"].iloc[-1])


@pytest.mark.parametrize("volatility", [0, 0.001, 0.003])
@pytest.mark.parametrize("limits", [{}, {"max_weight": 0.35}, {"max_turnover": 0.2}])
def test_cash_and_bills_stay_as_they_are(window, volatility, limits):
    bills = np.random.default_rng(0).normal(-0.0001, volatility / 252**0.5, len(window))
    losses, held = window.assign(Bills=bills), pd.concat([0.9 * MIX, pd.Series({"Bills": 0.1})])
    found = dq.optimize(losses, "dq_same_risk", 0.05, dq.Constraints(**limits), held)
    assert found.weights["Bills"] == pytest.approx(0.1)
    assert found.weights @ losses.std() == pytest.approx(held @ losses.std())
    assert "Bills counts as cash, and stays at 10.0%." in found.notes
    pair = dq.optimize(losses[["SPY", "Bills"]], "dq_same_risk", current=[0.7, 0.3])
    assert pair.weights.tolist() == pytest.approx([0.7, 0.3])


@pytest.fixture(scope="module")
def with_bills(window):
    bills = np.random.default_rng(0).normal(-0.0001, 0.0001, len(window))
    return window.assign(Bills=bills), pd.concat([0.7 * MIX, pd.Series({"Bills": 0.3})])


def test_a_target_return_is_the_whole_portfolios_when_cash_stays(with_bills):
    losses, held = with_bills
    returns, rows = -252 * losses.mean(), [np.ones(7), losses.std(), np.eye(7)[-1]]
    best = -optimize.linprog(-returns, A_eq=rows, b_eq=np.array(rows) @ held).fun
    for target in (best - 0.002, best + 0.002):
        tuning = dq.Tuning(target_return=target)
        found = dq.optimize(losses, "markowitz", 0.05, KEPT, held, tuning=tuning)
        assert found.weights @ returns == pytest.approx(min(target, best))
        assert found.value == pytest.approx((losses @ found.weights).std() * 252**0.5)
        assert any(f"the highest, {best:.1%}," in note for note in found.notes) == (target > best)


def test_omega_and_the_frontier_are_the_whole_portfolios_when_cash_stays(with_bills):
    losses, held = with_bills
    found = dq.optimize(losses, "omega", 0.05, KEPT, held, tuning=dq.Tuning(omega_threshold=2e-4))
    assert found.value == pytest.approx(dq.omega_ratio(-losses @ found.weights, 2e-4))
    best = dq.optimize(losses, constraints=KEPT, current=held).weights
    marks = dq.expectile_frontier(losses, constraints=KEPT, current=best, n_points=2).marks
    assert marks.loc["best"].tolist() == pytest.approx(marks.loc["current"].tolist(), rel=0.03)
