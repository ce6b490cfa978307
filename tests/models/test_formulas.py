import numpy as np
import pytest
from scipy import integrate, stats

import dq_core as dq
from dq_core import models
from dq_core.measures.standard_laws import StandardLaw
from dq_core.models import curves, dispersions, monte_carlo
from dq_core.models.t_sum import TSum
from tests.helpers import MEASURES

CHAIN = models.autoregressive(4, 0.5)
LOADINGS = np.array([[1, 0, 0.4], [0.3, 0.9, -0.2]])
CASES = {
    "normal": (lambda m: models.elliptical_dq(CHAIN, 0.1, m), models.elliptical_sampler(CHAIN)),
    "t": (lambda m: models.elliptical_dq(CHAIN, 0.1, m, 4), models.elliptical_sampler(CHAIN, 4)),
    "independent t": (
        lambda m: models.independent_t_dq(3, 4, 0.1, m),
        models.independent_t_sampler(3, 4),
    ),
    "factors": (
        lambda m: models.factor_model_dq(LOADINGS, 4, 0.1, m),
        lambda rng, n: rng.standard_t(4, (n, 3)) @ LOADINGS.T,
    ),
    "loans": (
        lambda m: models.bernoulli_dq(3, 0.04, 0.1, m),
        lambda rng, n: 1.0 * (rng.random((n, 3)) < 0.04),
    ),
}


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_each_formula_agrees_with_a_simulation(case, measure):
    formula, sampler = CASES[case]
    value, error = models.simulate_index(sampler, 0.1, measure, n_draws=400_000)
    assert abs(formula(measure) - value) < 4 * error < 0.1 * value


@pytest.mark.parametrize("measure", MEASURES)
def test_dr_and_comparable_levels_agree_with_a_simulation(measure):
    value, error = models.simulate_index(CASES["independent t"][1], 0.1, measure, "dr", 400_000)
    assert abs(models.independent_t_dr(3, 4, 0.1, measure) - value) < 4 * error
    value, error = monte_carlo.simulate_level(CASES["t"][1], 0.05, measure, 400_000)
    assert models.comparable_level(0.05, measure, 4) == pytest.approx(value, abs=4 * error + 1e-12)


@pytest.mark.parametrize("df", [None, 1.5, 3, 200])
@pytest.mark.parametrize("alpha", [1e-12, 1e-4, 0.49])
def test_standard_laws_match_numerical_integration(df, alpha):
    law, ours = stats.t(df) if df else stats.norm(), StandardLaw(df)

    def stop_loss(x):
        return integrate.quad(
            lambda u: law.sf(x + np.sinh(u)) * np.cosh(u),
            0,
            120,
            points=[0.1, 1, 3, 10, 20, 30],
            epsabs=0,
            limit=200,
        )[0]

    e, q = float(ours.expectile(alpha)), float(ours.value_at_risk(alpha))
    assert (1 - 2 * alpha) * stop_loss(e) == pytest.approx(alpha * e, rel=1e-7, abs=0)
    assert ours.expected_shortfall(alpha) == pytest.approx(q + stop_loss(q) / alpha, rel=1e-7)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("df", [None, 1.001, 1.5, 5, 200])
def test_elliptical_results_hold_over_the_whole_range(measure, df):
    alphas = np.geomspace(1e-12, 0.49, 25)
    assert models.elliptical_dq(np.ones((2, 2)), alphas, measure, df) == pytest.approx(1, rel=1e-8)
    assert not models.elliptical_dq([[1, -1], [-1, 1]], alphas, measure, df).any()
    large = models.elliptical_dq(np.eye(1000), alphas, measure, df)
    assert ((large >= 0) & (large <= 1)).all()
    if df and df <= 5:
        assert large[0] == pytest.approx(models.elliptical_limit(1000**0.5, df), rel=1e-3, abs=0)


@pytest.mark.parametrize("df", [0.5, 1.001, 2, 4, 30, 200])
@pytest.mark.slow
def test_the_inversion_keeps_its_digits_far_in_the_tail(df):
    def convolution(x):
        def density(u):
            return stats.t.pdf(np.sinh(u), df) * np.cosh(u) * stats.t.sf(x - np.sinh(u), df)

        return (
            2 * integrate.quad(density, -80, np.arcsinh(x / 2), points=[0], epsabs=0, limit=500)[0]
            + stats.t.sf(x / 2, df) ** 2
        )

    losses = stats.t.isf(np.geomspace(1e-20, 0.49, 20), df)
    assert TSum(df, [1], 1).survival(losses) == pytest.approx(
        stats.t.sf(losses, df), rel=1e-5, abs=0
    )
    losses = 2 * stats.t.isf([1e-8, 1e-5, 0.05, 0.49], df)
    assert TSum(df, [2], 1).survival(losses) == pytest.approx(
        [convolution(x) for x in losses], rel=1e-5, abs=0
    )


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("df", [1.001, 1.5, 3, 200])
def test_independent_t_holds_over_the_whole_range(measure, df):
    sizes = np.array([[2], [30], [1000]])
    found = models.independent_t_dq(sizes, df, np.geomspace(1e-5, 0.49, 12), measure)
    assert ((found >= 0) & (found <= 1 + 1e-7)).all() and (np.diff(found, axis=0) <= 1e-9).all()
    if df <= 3:
        assert found[:, 0] == pytest.approx(sizes[:, 0] ** (1.0 - df), rel=0.01)
    else:
        assert found[2, -1] == pytest.approx(
            models.elliptical_dq(np.eye(1000), 0.49, measure), rel=0.02, abs=1e-20
        )


def test_cauchy_losses_do_not_diversify():
    assert models.independent_t_dq(1000, 1, [1e-5, 0.05, 0.49], "var") == pytest.approx(1, rel=1e-7)


@pytest.mark.parametrize("model", [4, LOADINGS])
def test_finite_levels_converge_to_the_limit(model):
    curve, limit = curves.convergence_curve(model, 2.5)
    assert curve.iloc[0].tolist() == pytest.approx([limit] * 3, rel=0.005)


def test_the_tail_estimated_from_a_sample():
    rng = np.random.default_rng(0)
    losses = np.eye(2)[rng.integers(2, size=100_000)] * (1 + rng.pareto(3, (100_000, 1)))
    model = models.TailModel.estimate(losses, 4000)
    assert (model.tail_index, model.limit()) == pytest.approx((3, 2.0**-2), rel=0.06)
    assert model.best_weights().tolist() == pytest.approx([0.5, 0.5], abs=0.01)


@pytest.mark.parametrize("measure", ["var", "es"])
def test_large_portfolios_stay_under_the_exchangeable_bound(measure):
    last = curves.large_portfolio_curve(0.1, 0.05, 5, measure).iloc[-1]
    assert last["independent"] < last["common"] < models.exchangeable_bound(0.1, 0.05, measure, 5)
    assert models.exchangeable_bound(0.1, 0.05, "var") == pytest.approx(
        2 / (0.1 + stats.norm.isf(0.05) ** 2)
    )


def test_fits_maximise_the_likelihood():
    losses = models.elliptical_sampler(CHAIN, 4)(np.random.default_rng(0), 5000)
    heavy, normal = models.fit_t(losses), models.fit_normal(losses)

    def likelihood(shift=0, stretch=1, more=0):
        return (
            stats.multivariate_t(
                heavy.location + shift, heavy.dispersion * stretch, heavy.df + more
            )
            .logpdf(losses)
            .sum()
        )

    assert heavy.df == pytest.approx(4, abs=0.3)
    assert heavy.log_likelihood == pytest.approx(likelihood())
    assert all(
        likelihood(*nudge) < likelihood()
        for nudge in [(0.01,), (0, 1.01), (0, 0.99), (0, 1, 0.05), (0, 1, -0.05)]
    )
    assert normal.log_likelihood == pytest.approx(
        stats.multivariate_normal(normal.location, normal.dispersion).logpdf(losses).sum()
    )


def test_structures_need_no_matrix():
    assert dispersions.structured_k("ar1", 9, -0.4) == pytest.approx(
        models.pooling_gain(models.autoregressive(9, -0.4))
    )
    assert dispersions.structured_k("equal", 4, -1 / 3) == np.inf


def test_a_comparable_level_that_rounds_to_one_still_has_a_dq():
    table = curves.elliptical_table(2, 0.49, [1.05, 1.2], comparable=True)
    assert table["t", "dq_es"].tolist() == pytest.approx([1, 1], abs=1e-5)


def test_what_exists_is_still_drawn_without_a_mean():
    curve = curves.elliptical_curve("alpha", 1.5, 0.05, 0.8)
    assert list(curve.columns[curve.isna().any()]) == [("t", "dq_expectile"), ("t", "dq_es")]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: models.elliptical_dq([[1, 0.5], [0.2, 1]]),
            "not symmetric: row 1, column 2 is 0.5",
        ),
        (lambda: models.elliptical_dq([[1, 2], [2, 1]]), "not positive semi-definite"),
        (lambda: models.elliptical_dq([[1, 2, 3]]), "must be square"),
        (lambda: models.equicorrelated(5, -0.3), "from -0.25 to 1"),
        (lambda: models.elliptical_dq(np.eye(2), measure="es", df=1), "no mean"),
        (lambda: models.independent_t_dq(3, 0.9), "no mean"),
        (lambda: models.bernoulli_dq(3, 1.5), "between 0 and 1"),
        (lambda: models.fit_t(np.ones((50, 2))), "never moves"),
        (lambda: dispersions.parse_matrix("1, 2\n3"), "equal length"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(dq.InputError, match=message):
        call()
