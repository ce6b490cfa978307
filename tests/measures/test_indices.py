import numpy as np
import pandas as pd
import pytest

import dq_core as dq
from tests.helpers import MEASURES, SLOW, printed

FAST = {"var": dq.value_at_risk, "es": dq.expected_shortfall, "expectile": dq.expectile}
every_measure = pytest.mark.parametrize("measure", MEASURES)
quotient = dq.diversification_quotient


@pytest.mark.parametrize(
    ("day", "alpha", "expected"),
    [
        ("2008-12-31", 0.05, "0.63084556 0.64000000 0.58270745 0.98558450"),
        ("2019-12-31", 0.05, "0.48468346 0.72000000 0.22195587 0.91802454"),
        ("2020-03-31", 0.05, "0.69354994 0.80000000 0.64337432 0.99274674"),
        ("2020-03-31", 0.01, "0.66544552 0.60000000 0.71222033 0.99274674"),
        ("2022-12-28", 0.025, "0.20296303 0.40000000 0.00000000 0.87880464"),
    ],
)
def test_reference_values_of_the_sample(five, day, alpha, expected):
    window, expected = five[:day].tail(500), [printed(each) for each in expected.split()]
    assert [*(quotient(window, alpha, m) for m in MEASURES), dq.loss_gain_ratio(window)] == expected
    assert dq.rolling_indices(five, alpha).loc[day].tolist()[:4] == expected


@every_measure
@pytest.mark.parametrize("alpha", [0.001, 0.05, 0.29, 0.5, 0.8, 0.999])
def test_risk_measures_match_their_definitions(measure, alpha):
    sample = np.random.default_rng(1).standard_t(3, 100)
    assert FAST[measure](sample, alpha) == pytest.approx(SLOW[measure](sample, alpha), abs=1e-9)


def test_labels_are_kept_and_weights_matched_by_name(five):
    assert list(dq.expectile(five).index) == list(five.columns)
    assert quotient(five, weights={"GE": 1, "XOM": 3}) == pytest.approx(
        quotient(five[["XOM", "GE"]], weights=[3, 1])
    )


@every_measure
def test_dq_matches_bisection_on_the_definition_with_short_positions(generated, measure):
    losses, alpha = generated
    weights = np.linspace(-0.4, 1, losses.shape[1])
    assert quotient(losses, alpha, measure, weights) == pytest.approx(
        quotient(losses, alpha, SLOW[measure], weights), abs=1e-6
    )


@pytest.mark.parametrize("measure", [*MEASURES, "sd", "variance"])
def test_dr_and_db_match_their_definitions(generated, measure):
    losses, alpha = generated
    weights = np.linspace(-0.4, 1, losses.shape[1])
    risk = (SLOW | {"sd": lambda x, _: x.std(), "variance": lambda x, _: x.var()})[measure]
    pooled, summed = (
        risk(losses @ weights, alpha),
        sum(risk(x, alpha) for x in (losses * weights).T),
    )
    assert dq.diversification_ratio(losses, alpha, measure, weights) == pytest.approx(
        pooled / summed
    )
    assert dq.diversification_benefit(losses, alpha, measure, weights) == pytest.approx(
        summed - pooled
    )


@every_measure
def test_invariances(generated, measure):
    losses, alpha = generated
    rng = np.random.default_rng(0)
    for changed in (
        losses + rng.normal(size=losses.shape[1]),
        losses * 1e6,
        np.column_stack([losses, np.full(len(losses), -0.0001)]),
        np.hstack([losses, losses]),
        rng.permutation(losses)[:, ::-1],
    ):
        assert quotient(changed, alpha, measure) == pytest.approx(
            quotient(losses, alpha, measure), abs=1e-9
        )


@every_measure
def test_one_asset_held_many_times_a_hedge_and_cash(generated, measure):
    losses, alpha = generated
    copies, tail = np.tile(losses[:, :1], 7), alpha * len(losses)
    expected = int(tail + 1e-9) / tail if measure == "var" else 1
    weights = np.random.default_rng(0).random(7)
    assert quotient(copies, alpha, measure, weights) == pytest.approx(expected)
    assert dq.sample_indices(copies, alpha, weights)[f"dq_{measure}"] == pytest.approx(expected)
    assert quotient(copies[:, :2], alpha, measure, [1, -1]) == 0
    assert quotient(np.tile([0.1, -0.7, 0.0], (len(losses), 1)), alpha, measure) == 0


@pytest.mark.parametrize("measure", ["expectile", "es"])
def test_quasi_convex_in_the_weights(generated, measure):
    losses, alpha = generated
    for first, second in np.random.default_rng(0).dirichlet(np.ones(losses.shape[1]), (10, 2)):
        ends = [quotient(losses, alpha, measure, each) for each in (first, second)]
        assert quotient(losses, alpha, measure, 0.3 * first + 0.7 * second) <= max(ends) + 1e-12


def test_identities_of_dq_on_expectiles(generated):
    losses, alpha = generated
    level = alpha * quotient(losses, alpha)
    assert SLOW["expectile"](losses.sum(axis=1), level) == pytest.approx(
        dq.expectile(losses, alpha).sum()
    )
    assert level + (1 - alpha) * quotient(-losses, 1 - alpha) == pytest.approx(1)


def test_omega_and_the_loss_gain_ratio():
    assert dq.omega_ratio([0.04, -0.01, 0.0], threshold=0.01) == pytest.approx(1)
    assert dq.loss_gain_ratio([[0.02, 0.0], [-0.03, -0.01]]) == pytest.approx(0.5)
    assert dq.omega_ratio([0.01, 0.02]) == np.inf
    assert dq.diversification_ratio(np.full((9, 2), 0.1), measure="sd") == 0


def test_a_tail_of_less_than_one_observation(five):
    window = five.tail(49)
    assert quotient(window, 0.02, "var") == quotient(window, 0.02, "es") == 0
    assert quotient(window, 0.02) > 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"alpha": 0}, "α is 0"),
        ({"alpha": 95}, "use 0.05"),
        ({"alpha": float("nan")}, "α is nan"),
        ({"measure": "cvar"}, "Choose from expectile, var, es"),
        ({"measure": lambda x, level: np.quantile(x, level)}, "rises with its level"),
        ({"weights": [0, 0]}, "All weights are zero"),
        ({"weights": [1]}, "1 weights for 2 assets"),
        ({"weights": [1, np.inf]}, "weight of B"),
        ({"weights": {"Z": 1}}, "weight for Z"),
        ({"losses": [1, 2, 3]}, "At least 2 assets"),
        ({"losses": [["a", "b"]]}, "not a table of numbers"),
        ({"losses": pd.DataFrame({"A": [1, 2], "B": [1, np.nan]})}, "loss of B at row 1 is nan"),
        ({"losses": [[1, np.inf]]}, "is inf"),
    ],
)
def test_bad_input_names_the_cause(arguments, message):
    with pytest.raises(dq.DQError, match=message):
        quotient(**{"losses": pd.DataFrame({"A": [1, 2, 3], "B": [3, 1, 5]})} | arguments)


@pytest.mark.parametrize("model", ["empirical", "filtered", "normal", "t"])
def test_one_asset_that_is_given_a_weight_is_not_diversified(prices, model):
    alone, held = dq.to_losses(prices[["KO"]]).tail(200), {"weights": {"KO": 1}, "model": model}
    interval = dq.confidence_interval(alone, **held)
    found = [
        dq.sample_indices(alone, **held)["dq_expectile"],
        *dq.rolling_indices(alone, window=190, **held)["dq_expectile"],
        *dq.dq_by_level(alone, **held)["dq_expectile"],
        dq.pooled_risk(alone, **held).dq,
        interval.low,
        interval.high,
    ]
    assert found == pytest.approx([1] * len(found), abs=1e-6)
    with pytest.raises(dq.InputError, match="look like prices"):
        dq.sample_indices(prices[["KO"]], **held)
