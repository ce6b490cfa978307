import numpy as np
import pytest
from scipy import stats

import dq_core as dq
from dq_core import bounds
from dq_core.bounds.grids import missed_by_grids
from tests.helpers import MEASURES, printed

MODELS = {name: bounds.build_margins(bounds.PRESETS[f"Model {name}"]) for name in "AB"}
LAWS = [
    stats.norm(1, 2),
    stats.t(4, loc=-1, scale=2),
    stats.lomax(3.5),
    stats.pareto(4, 1, 2),
    stats.lognorm(0.7, scale=2),
    stats.expon(1, 3),
    stats.gamma(a=2.5, scale=0.5),
    stats.weibull_min(1.5),
    stats.gumbel_r(),
]
RISKS = {"expectile": dq.expectile, "var": dq.value_at_risk, "es": dq.expected_shortfall}


@pytest.mark.parametrize(
    ("model", "alpha", "lower", "expected"),
    [
        ("A", 0.2, (1.235, 1.245), "2.156 13.703 35.585 35.623 35.628"),
        ("A", 0.05, (1.235, 1.245), "4.139 29.647 78.734 78.854 78.869"),
        ("A", 0.001, (1.235, 1.305), "23.300 96.781 251.113 252.650 252.843"),
        ("B", 0.2, (1.905, 1.915), "2.180 19.341 34.576 34.612 34.616"),
        ("B", 0.05, (3.145, 3.155), "3.990 41.904 75.737 75.843 75.856"),
        ("B", 0.01, (5.145, 5.155), "7.342 70.799 127.998 128.280 128.313"),
    ],
)
@pytest.mark.slow
def test_skew_t_reference_values(model, alpha, lower, expected):
    plain, shared = (
        bounds.marginal_bounds(MODELS[model], alpha),
        bounds.factor_bounds(MODELS[model], alpha),
    )
    found = [
        shared.lower,
        bounds.factor_sum(MODELS[model]).expectile(alpha),
        shared.upper,
        plain.upper,
        plain.simple_upper,
    ]
    assert found == [printed(each) for each in expected.split()]
    assert lower[0] <= plain.lower <= lower[1]
    assert (plain.converged, plain.lower_exact, plain.upper_exact, shared.exact) == (
        True,
        False,
        True,
        True,
    )


def test_pareto_value_at_risk():
    found = bounds.marginal_bounds([stats.lomax(2)] * 8, 0.01, "var", n_points=100_000)
    assert (found.lower, found.upper) == (printed("9.00"), printed("141.666"))
    assert found.upper_bracket[0] <= 141.666 <= found.upper_bracket[1]


@pytest.mark.parametrize(
    ("size", "theta", "alpha", "exact", "short"),
    [(3, 2, 0.01, 33.6444, "4.0 1.7 0.05"), (8, 3, 0.05, 7.19531, "0.9 0.26 0.01")],
)
def test_how_far_each_discretisation_falls_short(size, theta, alpha, exact, short):
    found = missed_by_grids([theta], [size], [alpha])[["standard", "midpoint", "expectation"]]
    assert found.tolist() == [printed(each) for each in short.split()]
    for grid in ("standard", "expectation"):
        best = bounds.marginal_bounds([stats.lomax(theta)] * size, alpha, "es", 100, grid)
        assert best.lower == pytest.approx(exact, rel=2e-6)


def test_a_known_variance():
    found = bounds.variance_bounds(MODELS["B"], 25, 0.2)
    assert (found.upper, found.attained) == (printed("19.883"), printed("19.5"))
    with pytest.raises(
        dq.InputError, match=r"standard deviation 90\. Choose one from 1\.4.* to 64\.7"
    ):
        bounds.variance_bounds(MODELS["B"], 90)
    assert bounds.feasible_sd([stats.norm(0, 3), stats.norm()]) == pytest.approx((2, 4), rel=1e-3)


@pytest.mark.parametrize("measure", ["expectile", "es"])
def test_a_two_point_loss_attains_the_moment_bound(measure):
    sample = np.repeat([7.0, 1.0], [10, 90])
    assert bounds.moment_bound(sample.mean(), sample.std(), 0.1, measure) == pytest.approx(
        RISKS[measure](sample, 0.1)
    )


def test_the_conditional_variance_bound_solves_its_equation():
    total, factor = bounds.factor_sum(MODELS["B"], 10), stats.invgamma(2.5, scale=2.5)
    e = bounds.conditional_variance_bound(MODELS["B"], 10, 0.05)
    distance = factor.expect(
        lambda w: np.sqrt(100 * w + (total.location + total.skew * w - e) ** 2)
    )
    assert e == pytest.approx(total.mean + 0.9 * distance)
    assert total.expectile(0.05) < e < bounds.factor_bounds(MODELS["B"]).upper
    with pytest.raises(dq.InputError, match="from 1 to 50"):
        bounds.conditional_variance_bound(MODELS["B"], 60)


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law.dist.name)
@pytest.mark.parametrize("alpha", [0.01, 0.7])
def test_margins_match_numerical_integration(law, alpha):
    margin = bounds.as_margin(law)
    e = margin.expectile(alpha)
    assert margin.expected_shortfall(alpha) == pytest.approx(
        law.expect(lb=law.isf(alpha)) / alpha, rel=1e-6
    )
    assert (1 - 2 * alpha) * law.expect(lambda x: x - e, lb=e) == pytest.approx(
        alpha * (e - law.mean()), rel=1e-6
    )


def test_a_sample_margin_matches_the_empirical_measures(generated):
    sample, alpha = generated[0][:, 0].round(2), generated[1]
    margin = bounds.as_margin(sample)
    found = [margin.expectile(alpha), margin.value_at_risk(alpha), margin.expected_shortfall(alpha)]
    assert found == pytest.approx([RISKS[each](sample, alpha) for each in MEASURES])


@pytest.mark.parametrize(
    "parameters", [(6, 0, 0.4, 3), (6, 1, -2, 0.01), (8, 0, 1, 0), (5, 1, 0, 2), (900, 0, 50, 1)]
)
@pytest.mark.slow
def test_skew_t_matches_a_simulation(parameters):
    df, location, skew, scale = parameters
    rng, law = np.random.default_rng(0), bounds.SkewT(*parameters)
    factor = df / rng.chisquare(df, 2_000_000)
    sample = location + skew * factor + scale * np.sqrt(factor) * rng.standard_normal(len(factor))
    found = [law.mean, law.expectile(0.05), law.value_at_risk(0.05), law.expected_shortfall(0.05)]
    assert found == pytest.approx(
        [sample.mean(), *(RISKS[each](sample, 0.05) for each in MEASURES)], abs=0.025 * sample.std()
    )
    assert law.variance == pytest.approx(sample.var(), rel=0.1)


@pytest.mark.parametrize("measure", MEASURES)
def test_two_margins_give_the_countermonotonic_answer(measure):
    first, second, u = stats.gamma(2), stats.lognorm(0.5), (np.arange(400_000) + 0.5) / 400_000
    found = bounds.marginal_bounds([first, second], 0.05, measure)
    if measure == "var":
        expected = (
            (first.ppf(0.95 * u) + second.ppf(0.95 * (1 - u))).max(),
            (first.isf(0.05 * u) + second.isf(0.05 * (1 - u))).min(),
        )
    else:
        expected = [RISKS[measure](first.ppf(u) + second.ppf(each), 0.05) for each in (1 - u, u)]
    assert (found.lower, found.upper) == pytest.approx(
        tuple(expected), rel=0.01 if measure == "var" else 1e-3
    )


@pytest.mark.parametrize("measure", ["expectile", "es"])
def test_the_closed_form_agrees_with_rearrangement(measure):
    exact = bounds.marginal_bounds([stats.t(5, 1, scale) for scale in (5, 1, 2)], 0.05, measure)
    searched = bounds.marginal_bounds(
        [bounds.SkewT(5, 1, 0, scale) for scale in (5, 1, 2)], 0.05, measure
    )
    assert (exact.exact, searched.exact) == (True, False)
    assert (searched.lower, searched.upper) == pytest.approx((exact.lower, exact.upper), rel=1e-3)
    expected = dq.models.elliptical_dq(np.outer([3, -1], [3, -1]), 0.05, measure)
    found = bounds.dq_bounds([stats.norm(0, 3), stats.norm()], 0.05, measure)
    assert (found.lower, found.upper) == pytest.approx((expected, 1))


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_generated_dependence_lies_within_the_bounds(seed, measure):
    """Up to 0.1% of the spread, for the discretisation."""
    rng, n_rows = np.random.default_rng(seed), 2000
    laws = [LAWS[i] for i in rng.choice(len(LAWS), 3)]
    scores = rng.standard_t(3, (n_rows, 1)) * rng.choice([-9, -1, 0, 1, 9], 3) + rng.random(
        (n_rows, 3)
    )
    ranks = (stats.rankdata(scores, axis=0) - 0.5) / n_rows
    losses = np.column_stack([law.ppf(each) for law, each in zip(laws, ranks.T, strict=True)])
    pairs = [
        (bounds.marginal_bounds(losses, 0.05, measure), RISKS[measure](losses.sum(axis=1), 0.05))
    ]
    pairs.append(
        (bounds.variance_bounds(losses, losses.sum(axis=1).std(), 0.05, measure), pairs[0][1])
    )
    if measure != "var":
        pairs.append(
            (
                bounds.dq_bounds(losses, 0.05, measure),
                dq.diversification_quotient(losses, 0.05, measure),
            )
        )
    for found, observed in pairs:
        assert found.lower - 1e-3 * found.spread <= observed <= found.upper + 1e-3 * found.spread


def test_the_worst_case_of_a_portfolio_is_its_sorted_losses(five):
    window = five.tail(500)
    found, together = bounds.portfolio_ranges(window), np.sort(window, axis=0)
    assert found.risks.loc["Expectile", "worst"] == pytest.approx(
        dq.expectile(together.mean(axis=1))
    )
    assert found.quotients.loc["DQ on expectiles", "worst"] == pytest.approx(
        dq.diversification_quotient(together)
    )
    assert found.saving == pytest.approx(1 - dq.diversification_ratio(window, measure="expectile"))


def test_a_margin_without_a_mean_has_only_var_bounds():
    margins = [stats.lomax(0.8), stats.norm()]
    assert bounds.marginal_bounds(margins, measure="var").upper > stats.lomax.isf(0.05, 0.8)
    with pytest.raises(dq.InputError, match=r"no finite mean.*Use VaR"):
        bounds.marginal_bounds(margins)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bounds.marginal_bounds([stats.norm()]), "at least two"),
        (lambda: bounds.marginal_bounds([stats.norm(), stats.poisson(2)]), "frozen continuous"),
        (
            lambda: bounds.marginal_bounds([stats.norm(), stats.norm(0, -1)]),
            "impossible parameters",
        ),
        (lambda: bounds.factor_bounds([bounds.SkewT(4), bounds.SkewT(5)]), "same ν"),
        (lambda: bounds.build_margins([bounds.MarginSpec("t")]), "row 1 needs a shape"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(dq.InputError, match=message):
        call()
