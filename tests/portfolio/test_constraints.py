"""Every limit holds, is optimal under an independent solver, or is named."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

import dq_core as dq
from dq_core.portfolio.optimisers import highs
from tests.portfolio.peers import cvxpy_limits

SECTORS = dq.sample_prices().sectors
OPTIMISERS = [name for name, rule in dq.STRATEGIES.items() if not rule.benchmark]
REAL = dq.Constraints(
    max_weight=0.15,
    groups=SECTORS,
    group_caps=0.3,
    max_turnover=0.3,
    bounds={"GE": (0.05, 0.05), "XOM": (0.08, 0.3), "AMD": (0, 0)},
    group_floors={"Financials": 0.12},
)


@pytest.fixture(scope="module")
def window(prices):
    return dq.to_losses(prices)[:"2020"].tail(250)


@pytest.mark.parametrize(
    ("strategy", "tuning"),
    [
        *((name, {}) for name in OPTIMISERS),
        ("dq_expectile", {"expectile_method": "gradient"}),
        ("dq_var", {"var_method": "exact", "node_limit": 5}),
    ],
)
@pytest.mark.slow
def test_turnover_bounds_and_floors_hold_for_every_optimiser(window, strategy, tuning):
    weights = dq.optimize(window, strategy, 0.1, REAL, tuning=dq.Tuning(**tuning)).weights
    by_sector = weights.groupby(SECTORS).sum()
    assert (weights - 0.05).abs().sum() <= 0.3 + 1e-8
    assert weights[["GE", "AMD"]].tolist() == pytest.approx([0.05, 0], abs=1e-9)
    assert weights["XOM"] >= 0.08 - 1e-9 and weights.max() <= 0.15 + 1e-9
    assert by_sector["Financials"] >= 0.12 - 1e-9 and by_sector.max() <= 0.3 + 1e-9


@pytest.mark.parametrize("limits", [dq.Constraints(), REAL])
def test_optima_match_cvxpy(window, limits):
    x, v, t = 100 * window.to_numpy(), cp.Variable(20, nonneg=True), cp.Variable()
    allowed, moves = cvxpy_limits(limits, window, v, t), (x - x.mean(axis=0)) / 250**0.5
    excess, variance = x - dq.expectile(x), cp.sum_squares(moves @ v)
    held = ~window.columns.isin(["AMD"] if limits.bounds else [])
    programmes = {
        "min_variance": (variance, [t == 1]),
        "dr_sd": (variance, [x.std(axis=0) @ v == 1]),
        "risk_parity": (variance - cp.sum(cp.log(v[held])), []),
        "dq_expectile": (cp.sum(cp.pos(excess @ v)), [-excess.mean(axis=0) @ v == 1]),
    }
    for name, (objective, scale) in programmes.items():
        cp.Problem(cp.Minimize(objective), allowed + scale).solve(solver=cp.CLARABEL)
        found = dq.optimize(window, name, constraints=limits).weights
        assert found.tolist() == pytest.approx(v.value / t.value, abs=5e-5), name


def test_risk_parity_equalises_the_contributions(generated):
    weights = dq.optimize(generated[0], "risk_parity").weights.to_numpy()
    contributions = weights * (np.cov(generated[0], rowvar=False) @ weights)
    assert contributions / contributions.mean() == pytest.approx(1)
    with pytest.raises(dq.InputError, match="no variance"):
        dq.optimize(generated[0][:, :1] * [1, -1], "risk_parity")


@pytest.mark.parametrize("measure", ["es", "expectile"])
def test_least_dr_of_many_assets_matches_cvxpy(measure):
    rng = np.random.default_rng(0)
    x = rng.standard_t(4, (120, 100)) + rng.standard_t(4, (120, 1)) * rng.uniform(0, 2, 100)
    v, z = cp.Variable(100, nonneg=True), cp.Variable()
    beyond = cp.sum(cp.pos(x @ v - z)) / 120
    objective, limits = {
        "es": (z + beyond / 0.05, [dq.expected_shortfall(x) @ v == 1]),
        "expectile": (z, [dq.expectile(x) @ v == 1, x.mean(axis=0) @ v + 18 * beyond <= z]),
    }[measure]
    least = cp.Problem(cp.Minimize(objective), [*limits, v <= 0.08 * cp.sum(v)]).solve(cp.HIGHS)
    found = dq.optimize(x, f"dr_{measure}", constraints=dq.Constraints(max_weight=0.08))
    assert found.value == pytest.approx(least, abs=1e-7)


@pytest.mark.parametrize("seed", range(40))
def test_a_conflict_is_named_exactly_when_there_is_one(window, seed):
    rng, few = np.random.default_rng(seed), window.iloc[:, :6]
    current, groups = rng.dirichlet(np.ones(6)), dict(zip(few, "aabbc", strict=False))
    limits = dq.Constraints(
        max_weight=rng.uniform(0.2, 0.6),
        groups=groups,
        group_caps={"a": rng.uniform(0.3, 0.6), "b": rng.uniform(0.1, 0.5)},
        max_turnover=rng.uniform(0.1, 1),
        bounds={"AAPL": (rng.uniform(0, 0.3), 0.5)},
        group_floors={"a": rng.uniform(0, 0.3), "c": rng.uniform(0, 0.3)},
    )
    v = cp.Variable(6, nonneg=True)
    check = cp.Problem(cp.Minimize(0), cvxpy_limits(limits, few, v, 1, current))
    if np.isfinite(check.solve(cp.HIGHS)):
        v.value = dq.optimize(few, "min_variance", 0.05, limits, current).weights.to_numpy()
        assert max(np.max(each.violation()) for each in check.constraints) < 1e-8
    else:
        with pytest.raises(dq.InputError):
            dq.optimize(few, "min_variance", 0.05, limits, current)


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        (
            {"bounds": {"XOM": (0.3, 0.4)}, "max_weight": 0.2},
            "XOM must hold at least 30% and at most 20%",
        ),
        ({"bounds": {"XOM": (0.6, 1), "GE": (0.6, 1)}}, "least weights of GE, XOM come to 120%"),
        ({"bounds": {"XOM": (0.3, 0.3)}, "max_turnover": 0.1}, "takes a turnover of 50%"),
        ({"bounds": {"XON": (0, 0.1)}}, "bounds for XON, but no data"),
        ({"bounds": {"XOM": 0.1}}, "no pair"),
        ({"bounds": {"XOM": (0.2, 0.1)}}, "least weight of XOM, 20%, is above"),
        ({"groups": SECTORS, "group_floors": 0.2}, "need 140%"),
        ({"groups": SECTORS, "group_floors": {"Industrials": 0.2}, "max_weight": 0.1}, "only 10%"),
        ({"groups": {"ZZZ": "Toys"}, "group_floors": {"Toys": 0.2}}, "Toys has a floor of 20%"),
        (
            {"groups": SECTORS, "group_floors": 0.1, "group_caps": {"Energy": 0.05}},
            "share of Energy",
        ),
        ({"groups": ["Energy"], "group_caps": 0.5}, "Give a mapping"),
        ({"groups": {"XOM": "A", "xom": "B"}, "group_caps": 0.5}, "XOM is named twice"),
        ({"max_turnover": 20}, "from 0 to 2"),
    ],
)
def test_conflicts_are_named(window, limits, message):
    with pytest.raises(dq.InputError, match=message):
        dq.optimize(window, constraints=dq.Constraints(**limits))


@pytest.mark.parametrize("form", [dict, pd.Series])
def test_groups_match_in_any_case_and_what_they_miss_is_said(five, form):
    groups, caps = (
        form({"xom": "Oil", "CVZ": "Oil", "GE": None, "KO": "Drinks"}),
        {"Oil": 0.05, "Drinks": 0.1},
    )
    found = dq.optimize(
        five.tail(500), constraints=dq.Constraints(groups=groups, group_caps=form(caps))
    )
    assert found.weights["XOM"] == pytest.approx(0.05)
    for part in ("applies to AAPL, JPM, WMT, GE", "name CVZ, KO", "cap on Drinks does nothing"):
        assert part in " ".join(found.notes)


def test_a_backtest_keeps_its_turnover_and_names_assets_without_a_group(prices):
    limits = dq.Constraints(groups={"xom": "Oil"}, group_caps=0.3, max_turnover=0.08)
    result = dq.backtest(
        prices.loc["2019":, ["XOM", "KO", "AAPL"]], "dq_expectile", constraints=limits
    )
    assert result.records["dq_expectile"]["turnover"].max() == pytest.approx(0.08)
    assert "applies to KO, AAPL" in result.notes[0]


@pytest.mark.parametrize("end", ["2018-01-31", "2018-06-29"])
def test_gradient_descent_under_group_caps(prices, end):
    losses = dq.to_losses(prices[:end]).tail(500)
    limits, tuning = dq.Constraints(0, 0.1, SECTORS, 0.25), dq.Tuning(expectile_method="gradient")
    assert dq.optimize(losses, constraints=limits, tuning=tuning).value == pytest.approx(
        dq.optimize(losses, constraints=limits).value, abs=1e-5
    )


@pytest.mark.parametrize(
    ("level", "digits", "rate"), [(1, 4, 0.02), (100, 4, 0.05), (10, 2, 0.04), (100, 3, -0.005)]
)
def test_rounded_cash_is_riskless_and_a_short_bond_fund_is_not(prices, level, digits, rate):
    stocks = prices[["XOM", "AAPL", "JPM"]].tail(501)
    years = (stocks.index - stocks.index[0]).days / 365
    bonds = 80 * np.exp(np.random.default_rng(0).normal(0.00008, 0.0002, 501).cumsum())
    mixed = stocks.assign(Cash=np.round(level * (1 + rate) ** years, digits), Bonds=bonds.round(2))
    found = dq.optimize(dq.to_losses(mixed))
    assert found.weights["Cash"] == 0 and found.weights["Bonds"] > 0.5
    assert found.notes[0].startswith("Cash carries no risk")


@pytest.mark.parametrize(
    "limits",
    [
        {"bounds": {"Cash": (0.1, 0.3)}},
        {"groups": {"Cash": "Safe"}, "group_floors": 0.1},
        {"max_turnover": 0.1},
    ],
)
def test_limits_on_cash_are_kept(five, limits):
    losses, current = five.tail(500).assign(Cash=-0.0001), [0.18] * 5 + [0.1]
    found = dq.optimize(
        losses, "dq_expectile", 0.05, dq.Constraints(max_weight=0.25, **limits), current
    )
    assert (found.weights["Cash"], found.weights.sum()) == pytest.approx((0.1, 1))
    assert found.weights.max() <= 0.25 + 1e-9
    assert (found.weights - current).abs().sum() <= limits.get("max_turnover", 2) + 1e-9


def test_weights_are_compared_at_one_fitted_df(five):
    window = five.tail(500)
    best = dq.optimize(window, model="t")
    assert best.df == dq.rolling_df(window).iloc[0]
    for weights in np.random.default_rng(0).dirichlet(np.ones(5), 20):
        assert best.value < dq.sample_indices(window, 0.05, weights, "t", best.df)["dq_expectile"]


def test_an_exact_search_stops_when_its_caller_does_and_options_are_checked(prices):
    def leave(done, total, label):
        if total > 1:
            raise KeyboardInterrupt

    losses = dq.to_losses(prices).tail(600)
    with pytest.raises(KeyboardInterrupt):
        dq.optimize(
            losses,
            "dq_var",
            0.2,
            tuning=dq.Tuning(var_method="exact", node_limit=10**9),
            progress=leave,
        )
    with pytest.raises(dq.InputError, match="2,147,483,647 at most"):
        dq.optimize(losses, "dq_var", tuning=dq.Tuning(var_method="exact", node_limit=10**11))
    with pytest.raises(dq.SolverError, match="mip_max_nodes"):
        highs.new_solver(mip_max_nodes=-1)
