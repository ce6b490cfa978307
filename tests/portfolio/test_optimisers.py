from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import dq_core as dq
from tests.helpers import printed

SECTORS = dq.sample_prices().sectors
TIGHT = dq.Constraints(0.01, 0.2, SECTORS, 0.25, min_return=0.3)
OPTIMISERS = [name for name, rule in dq.STRATEGIES.items() if not rule.benchmark]


@pytest.fixture(scope="module")
def window(prices):
    return dq.to_losses(prices)[:"2020"].tail(500)


@pytest.mark.parametrize(
    ("strategy", "alpha", "cap", "expected"),
    [
        ("dq_expectile", 0.05, 1, "0.28442702"),
        ("dq_expectile", 0.05, 0.1, "0.36477382"),
        ("dq_es", 0.05, 1, "0.00000000"),
        ("dq_es", 0.1, 1, "0.26740188"),
    ],
)
def test_reference_optima(window, strategy, alpha, cap, expected):
    assert dq.optimize(window, strategy, alpha, dq.Constraints(max_weight=cap)).value == printed(
        expected
    )


def textbook(days, offset=0.0, cost=0.0, fixed=None, cap=1.0):
    """min cost·v + mean (days·v + offset)₊ as a primal LP with a slack per day, through SciPy."""
    n_rows, n_assets = days.shape
    limits = np.block(
        [[days, -np.eye(n_rows)], [np.eye(n_assets) - cap, np.zeros((n_assets, n_rows))]]
    )
    equality = {} if fixed is None else {"A_eq": [np.r_[fixed, np.zeros(n_rows)]], "b_eq": [1]}
    objective = np.r_[np.zeros(n_assets) + cost, np.full(n_rows, 1 / n_rows)]
    return optimize.linprog(
        objective, limits, np.r_[np.full(n_rows, -offset), np.zeros(n_assets)], **equality
    ).fun


@pytest.mark.parametrize("cap", [1.0, 0.55])
def test_linear_programmes_match_the_textbook_formulations(generated, cap):
    losses, alpha = 100 * generated[0], generated[1]

    def value(strategy, **tuning):
        return dq.optimize(
            losses, strategy, alpha, dq.Constraints(max_weight=cap), tuning=dq.Tuning(**tuning)
        ).value

    excess = losses - dq.expectile(losses, alpha)
    ratio = textbook(excess, fixed=-excess.mean(axis=0), cap=cap)
    assert value("dq_expectile") == pytest.approx(ratio / (alpha * (2 * ratio + 1)), abs=1e-7)
    assert value("dq_es") == pytest.approx(
        textbook(losses - dq.expected_shortfall(losses, alpha), 1, cap=cap) / alpha, abs=1e-7
    )
    threshold = -losses.mean() - 0.1
    ratio = textbook(losses + threshold, fixed=-(losses + threshold).mean(axis=0), cap=cap)
    assert value("omega", omega_threshold=threshold) == pytest.approx(1 + 1 / ratio)


@pytest.mark.parametrize("measure", ["es", "expectile", "sd"])
def test_least_dr_matches_a_direct_search(generated, measure):
    losses, alpha = generated[0][:, :2], generated[1]
    direct = optimize.minimize_scalar(
        lambda w: dq.diversification_ratio(losses, alpha, measure, [w, 1 - w]),
        bounds=(0, 1),
        options={"xatol": 1e-10},
    )
    assert dq.optimize(losses, f"dr_{measure}", alpha).value == pytest.approx(direct.fun, abs=1e-7)


def test_markowitz_matches_a_general_solver_and_notes_a_target_out_of_reach(window):
    returns, covariance = -252 * window.mean(), 252 * window.cov().to_numpy()
    limits = [
        {"type": "eq", "fun": lambda w: w.sum() - 1},
        {"type": "ineq", "fun": lambda w: w @ returns - 0.4},
    ]
    direct = optimize.minimize(
        lambda w: w @ covariance @ w,
        np.full(20, 0.05),
        bounds=[(0, 1)] * 20,
        constraints=limits,
        tol=1e-13,
    )
    assert dq.optimize(
        window, "markowitz", tuning=dq.Tuning(target_return=0.4)
    ).value == pytest.approx(direct.fun**0.5)
    greedy = dq.optimize(window, "markowitz", tuning=dq.Tuning(target_return=9))
    assert greedy.weights[returns.idxmax()] == pytest.approx(1)
    assert "out of reach" in greedy.notes[0]


@pytest.mark.parametrize("constraints", [None, TIGHT])
def test_gradient_descent_reaches_the_linear_programmes_value(window, constraints):
    descent = dq.optimize(
        window, constraints=constraints, tuning=dq.Tuning(expectile_method="gradient")
    )
    assert descent.value == pytest.approx(
        dq.optimize(window, constraints=constraints).value, abs=1e-6
    )


def fewest_days_by_brute_force(losses, alpha):
    excess = losses - dq.value_at_risk(losses, alpha)
    risky = excess[excess.max(axis=1) > 0]
    for count in range(len(risky)):
        for given_up in combinations(range(len(risky)), count):
            days = np.delete(risky, list(given_up), axis=0)
            if optimize.linprog(np.zeros(3), days, np.zeros(len(days)), [[1, 1, 1]], [1]).success:
                return count
    raise AssertionError("a single asset is always feasible")


@pytest.mark.slow
def test_dq_on_var_against_brute_force():
    rng, misses = np.random.default_rng(0), []
    for _ in range(20):
        losses = rng.standard_t(3, (20, 3)) + rng.standard_t(3, (20, 1))
        least = fewest_days_by_brute_force(losses, 0.2)
        exact = dq.optimize(losses, "dq_var", 0.2, tuning=dq.Tuning(var_method="exact"))
        assert (exact.value * 4, exact.status, exact.gap) == (pytest.approx(least), "optimal", 0)
        misses.append(round(dq.optimize(losses, "dq_var", 0.2).value * 4) - least)
    assert min(misses) == 0 and np.mean(np.less_equal(misses, 1)) >= 0.9


@pytest.mark.slow
def test_a_node_limit_reports_its_gap(window):
    found = dq.optimize(
        window.iloc[:, :10], "dq_var", 0.1, tuning=dq.Tuning(var_method="exact", node_limit=1)
    )
    assert found.status == "node limit"
    assert 0 < found.gap <= found.value <= dq.optimize(window.iloc[:, :10], "dq_var", 0.1).value


@pytest.mark.parametrize("strategy", OPTIMISERS)
def test_constraints_hold_values_are_recomputed_and_weights_repeat(window, strategy):
    found = dq.optimize(window, strategy, constraints=TIGHT)
    weights = found.weights
    assert weights.sum() == pytest.approx(1, abs=1e-12)
    assert weights.between(0.01 - 1e-9, 0.2 + 1e-9).all()
    assert weights.groupby(SECTORS).sum().max() <= 0.25 + 1e-9
    assert -252 * window.mean() @ weights >= 0.3 - 1e-8
    pooled = window @ weights
    others = {
        "omega": dq.omega_ratio(-pooled, -window.mean().mean()),
        "dq_smoothed": dq.diversification_quotient(window, weights=weights),
        "dq_same_risk": dq.diversification_quotient(window, weights=weights),
        **dict.fromkeys(["markowitz", "min_variance", "risk_parity"], pooled.std() * 252**0.5),
    }
    assert found.value == pytest.approx(
        {**dq.sample_indices(window, weights=weights), **others}[strategy]
    )
    assert weights.equals(dq.optimize(window, strategy, constraints=TIGHT).weights)


def test_a_tie_at_zero_goes_to_the_nearest_weights(window):
    held = pd.Series(np.random.default_rng(0).dirichlet(np.ones(20)), window.columns)
    found, excess = (
        dq.optimize(window, "dq_es", current=held),
        100 * (window - dq.expected_shortfall(window)),
    )
    limits = np.block(
        [
            [excess.to_numpy(), np.zeros((500, 20))],
            [np.eye(20), -np.eye(20)],
            [-np.eye(20), -np.eye(20)],
        ]
    )
    nearest = optimize.linprog(
        np.repeat([0, 1], 20),
        limits,
        np.r_[np.zeros(500), held, -held],
        [np.repeat([1, 0], 20)],
        [1],
    )
    assert (found.tied, found.value) == (True, 0)
    assert (found.weights - held).abs().sum() == pytest.approx(nearest.fun, abs=1e-4)
    assert dq.optimize(window, "dq_es", current=found.weights).weights.tolist() == pytest.approx(
        found.weights.tolist(), abs=1e-8
    )


@pytest.mark.parametrize(
    "strategy", ["dq_expectile", "dq_es", "omega", "dr_sd", "dr_es", "dr_expectile", "markowitz"]
)
def test_of_two_identical_assets_the_one_held_is_kept(window, strategy):
    losses = window[["XOM", "AAPL", "WMT", "LLY"]]
    best = dq.optimize(losses, strategy, 0.1).weights
    twin = best.idxmax()
    for held in ({**best, "twin": 0}, {**best, twin: 0, "twin": best[twin]}):
        found = dq.optimize(
            losses.assign(twin=losses[twin]),
            strategy,
            0.1,
            current=held,
            tuning=dq.Tuning(omega_threshold=-losses.mean().mean()),
        )
        assert found.weights.to_dict() == pytest.approx(held, abs=1e-5)


def test_cash_is_left_out_with_a_note(window):
    found = dq.optimize(window.assign(Cash=-0.0001))
    assert (found.weights["Cash"], found.value) == (0, printed("0.28442702"))
    assert "Cash carries no risk" in found.notes[0]


@pytest.mark.parametrize("model", ["normal", "t"])
def test_models_take_the_elliptical_optimum(window, model):
    df = 4 if model == "t" else None
    found = dq.optimize(window, "dq_es", model=model, df=df)
    assert found.weights.tolist() == pytest.approx(
        dq.models.elliptical_weights(window.cov()).tolist(), abs=1e-6
    )
    assert found.value == pytest.approx(
        dq.models.elliptical_dq(window.cov(), 0.05, "es", df, found.weights)
    )


def test_omega_above_every_mean(window):
    tuning = dq.Tuning(omega_threshold=0.01)
    assert dq.optimize(window, "omega", tuning=tuning).value == pytest.approx(
        dq.omega_ratio(-window, 0.01).max()
    )
    capped = dq.optimize(
        window.iloc[:, :6], "omega", constraints=dq.Constraints(max_weight=0.5), tuning=tuning
    )
    corners = [
        dq.omega_ratio(-window[list(pair)].mean(axis=1), 0.01)
        for pair in combinations(window.columns[:6], 2)
    ]
    assert (capped.status, capped.value) == ("approximate", pytest.approx(max(corners)))


def test_the_search_for_dr_on_var_beats_its_starting_points(window):
    found = dq.optimize(window, "dr_var")
    starts = [
        dq.diversification_ratio(window, measure="var", weights=w)
        for w in (None, dq.optimize(window, "dr_sd").weights)
    ]
    assert found.status == "approximate" and found.value < min(starts)


def test_the_frontier_is_convex_and_touched_at_the_optimum(window):
    frontier = dq.expectile_frontier(window)
    assert frontier.curve["dq"].min() == frontier.marks.loc["best", "dq"] == printed("0.28442702")
    assert frontier.marks.loc["current", "dq"] == pytest.approx(dq.diversification_quotient(window))
    assert (
        np.diff(np.diff(frontier.curve["excess"]) / np.diff(frontier.curve["cushion"])) > -1e-9
    ).all()


@pytest.mark.parametrize("strategy", ["dq_expectile", "dq_var", "dq_es"])
def test_default_scenarios_full_of_ties(strategy):
    losses = (np.random.default_rng(0).random((400, 4)) < [0.02, 0.08, 0.12, 0.3]).astype(float)
    rivals = [dq.sample_indices(losses, 0.1, weights)[strategy] for weights in (None, *np.eye(4))]
    assert dq.optimize(losses, strategy, 0.1).value <= min(rivals) + 1e-12


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"max_weight": 0.1}, "8 assets capped at 10% cannot sum to 100%"),
        ({"min_weight": 0.2}, "8 assets of at least 20% each"),
        ({"min_weight": 0.3, "max_weight": 0.2}, "above the greatest"),
        ({"max_weight": 10}, "share from 0 to 1"),
        ({"groups": SECTORS, "group_caps": 0.1}, "room for only 60%"),
        (
            {"groups": SECTORS, "group_caps": {"Technology": 0.1}, "min_weight": 0.1},
            "2 assets in Technology need",
        ),
        ({"groups": SECTORS, "group_caps": {"Toys": 0.1}}, "Toys is capped, but no asset"),
        ({"min_return": 5}, "No allowed portfolio expects 500.0%"),
    ],
)
def test_conflicts_are_named(window, limits, message):
    with pytest.raises(dq.InputError, match=message):
        dq.optimize(window.iloc[:, :8], constraints=dq.Constraints(**limits))
