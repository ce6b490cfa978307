"""Best cases against formulas, linear programmes and floors that are worked out here."""

from itertools import permutations

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import dq_core as dq
from dq_app.dashboard.sidebar import LEVELS
from dq_core import bounds
from dq_core.bounds import MarginSpec, SkewT, comparisons
from dq_core.bounds.from_margins import Sums
from dq_core.bounds.laws import as_margins
from dq_core.bounds.rearrangement import Search
from tests.helpers import printed


def root(function, low, high):
    return optimize.brentq(function, low, high, xtol=1e-13, rtol=1e-12)


def test_eight_pareto_risks_deep_in_the_tail():
    """Each has E(X − x)₊ = 1/(1 + x). The other seven add only a little to a tail event."""
    margins, alpha = [stats.lomax(2)] * 8, 0.001
    es, expectile = (bounds.marginal_bounds(margins, alpha, each) for each in ("es", "expectile"))
    quotient = bounds.dq_bounds(margins, alpha, "es")
    floors = (
        2 * np.sqrt(8 / alpha) - 1,
        root(lambda e: 8 + 998 * 8 / (1 + e) - e, 1, 1e3),
        32 / (1 + 8 * (2 / np.sqrt(alpha) - 1)) ** 2 / alpha,
    )
    assert floors == (printed("177.9"), printed("93.0"), printed("0.1285"))
    for found, floor in zip((es, expectile, quotient), floors, strict=True):
        assert floor * (1 - 1e-6) <= found.lower <= floor * 1.0001
        assert found.quality == "Both exact"


@pytest.mark.parametrize(
    ("law", "size"),
    [(stats.lomax(1.5), 3), (stats.expon(), 4), (stats.gamma(0.5), 8), (stats.halfnorm(), 3)],
    ids=lambda each: getattr(getattr(each, "dist", None), "name", each),
)
def test_identical_margins_with_a_falling_density(law, size):
    """Bernard, Jiang and Wang's sum: one large loss beside small ones, or else a constant."""

    def outer(x):
        return law.isf(x) + (size - 1) * law.ppf((size - 1) * x)

    def top(x):
        return integrate.tanhsinh(outer, 0, x, rtol=1e-10).integral

    def constant(c):
        return size * (law.mean() - top(c)) / (1 - size * c)

    turn = root(lambda c: outer(c) - constant(c), 1e-9, 0.9 / size)
    sums = Sums(as_margins([law.dist(*law.args) for _ in range(size)]), Search())
    for alpha in (0.001, 0.025, 0.4):
        reach = min(alpha / size, turn)
        expected = size * (top(reach) + (alpha / size - reach) * constant(turn)) / alpha
        found = sums.risk(alpha, "es")
        assert (found.lower, found.exact) == (pytest.approx(expected, rel=3e-6), True)
    below = law.expect(ub=law.isf(0.05), conditional=True)
    found = sums.risk(0.05, "var")
    assert (found.lower, found.exact) == (pytest.approx(max(law.isf(0.05), size * below)), True)


@pytest.mark.parametrize(
    "pair",
    [
        (stats.expon(), stats.gamma(0.5, scale=4)),
        (stats.t(2.5), stats.lognorm(1)),
        (stats.lomax(2), stats.norm(0, 9)),
    ],
)
@pytest.mark.parametrize("alpha", [0.001, 0.2])
def test_two_margins_are_best_in_opposite_orders(pair, alpha):
    logits = np.arange(-60, 60, 0.001)
    u, v = special.expit(logits), special.expit(-logits)
    near, far = np.minimum(u, v), u < v
    first, second = (np.array([law.isf(near), law.ppf(near)]) for law in pair)
    sums, masses = np.where(far, first[0] + second[1], first[1] + second[0]), 0.001 * u * v
    order = np.argsort(-sums)
    levels, tops = np.cumsum(masses[order]), np.cumsum((masses * sums)[order])
    capital = sum(law.expect(lb=law.isf(alpha), conditional=True) for law in pair)
    found = bounds.marginal_bounds(pair, alpha, "es"), bounds.dq_bounds(pair, alpha, "es")
    assert found[0].lower == pytest.approx(np.interp(alpha, levels, tops) / alpha, rel=1e-5)
    level = np.interp(-capital, -tops / levels, levels)
    assert found[1].lower == pytest.approx(level / alpha, rel=1e-4, abs=1e-8)
    assert found[0].exact and found[1].exact
    if pair[0].dist.name == "expon" and alpha == 0.001:
        assert found[1].lower == printed("0.1225")


@pytest.mark.parametrize("measure", ["expectile", "var", "es"])
@pytest.mark.parametrize("alpha", [0.2, 1 / 3])
def test_two_samples_against_every_order(measure, alpha):
    x, y = np.random.default_rng(1).standard_t(2, (2, 6))
    risk = {"expectile": dq.expectile, "var": dq.value_at_risk, "es": dq.expected_shortfall}
    risks = risk[measure](np.transpose(x + np.array(list(permutations(y)))), alpha)
    found = bounds.marginal_bounds([x, y], alpha, measure)
    assert (found.lower, found.upper) == pytest.approx((risks.min(), risks.max()))


@pytest.mark.parametrize("seed", range(4))
def test_the_bracket_holds_the_optimum_of_a_linear_programme(seed):
    """Over every joint law of three short samples, the least expected excess is an LP."""
    samples = np.random.default_rng(seed).standard_t(2, (3, 6)) ** (1 + seed % 2)
    cells = np.indices((6, 6, 6)).reshape(3, -1)
    sums = np.take_along_axis(samples, cells, axis=1).sum(axis=0)
    margins = (cells[:, None] == np.arange(6)[:, None]).reshape(18, -1)

    def gap(e):
        excess = optimize.linprog(np.maximum(sums - e, 0), A_eq=margins, b_eq=np.full(18, 1 / 6))
        return sums.mean() + 8 * excess.fun - e

    best, found = root(gap, sums.mean() - 1, sums.max()), bounds.marginal_bounds(samples.T, 0.1)
    assert found.lower_bracket[0] - 1e-9 <= best <= found.lower_bracket[1] + 1e-9
    assert not found.converged or abs(found.lower - best) <= 0.002 * found.spread


def drawn_margins(seed):
    """Laws that are never negative, with their E(X − x)₊, over the table's range of shapes."""
    rng = np.random.default_rng(seed)

    def one():
        scale, kind = 10 ** rng.uniform(-1, 1), rng.integers(3)
        if kind == 0:
            a = rng.choice([1.1, 2, 3, 50])
            law, excess = stats.lomax(a, scale=scale), lambda z: (1 + z) ** (1 - a) / (a - 1)
        elif kind == 1:
            a = rng.choice([0.5, 1, 4, 1000])
            law = stats.gamma(a, scale=scale)
            excess = lambda z: a * special.gammaincc(a + 1, z) - z * special.gammaincc(a, z)  # noqa: E731
        else:
            a = rng.choice([0.01, 1, 2.5, 5])
            law = stats.lognorm(a, scale=scale)
            excess = lambda z: (  # noqa: E731
                np.exp(a * a / 2) * special.ndtr(a - np.log(z) / a)
                - z * special.ndtr(-np.log(z) / a)
            )
        return law, lambda x: scale * excess(x / scale)

    size = rng.choice([2, 3, 5, 8])
    return zip(*([one()] * size if seed % 3 == 0 else [one() for _ in range(size)]), strict=True)


@pytest.mark.parametrize("seed", range(9))
@pytest.mark.slow
def test_no_best_case_falls_below_the_summed_stop_losses(seed):
    laws, excesses = drawn_margins(seed)
    search = Search([100, 2000][seed % 2], ["expectation", "midpoint", "standard"][seed // 3], seed)
    sums, mean = Sums(as_margins(list(laws)), search), sum(law.mean() for law in laws)
    x = np.geomspace(1e-9, 1e13, 50_000)
    excess = np.maximum(sum(each(x) for each in excesses), mean - x)
    for alpha in {LEVELS[0], *LEVELS[seed % 8 :: 8]}:
        es, expectile = sums.risk(alpha, "es"), sums.risk(alpha, "expectile")
        near = x[(x + excess / alpha).argmin()] * np.linspace(0.998, 1.002, 4001)
        floor = (near + np.maximum(sum(each(near) for each in excesses), mean - near) / alpha).min()
        assert min(floor, mean if floor < mean * 1.001 else np.inf) * (1 - 1e-5) <= es.lower
        assert es.lower <= es.upper
        floor = x[x <= mean + (1 / alpha - 2) * excess].max()
        assert floor * (1 - 2e-6) <= expectile.lower <= expectile.upper
        below = x < es.simple_upper
        floor = (excess[below] / (es.simple_upper - x[below])).min() / alpha
        assert floor * (1 - 1e-3) - 1e-8 <= sums.quotient(alpha, "es").lower <= 1
    for alpha in [LEVELS[-(seed % 2)]]:
        at_capital = sum(
            each(capital := sums.risk(alpha, "expectile").simple_upper) for each in excesses
        )
        floor = at_capital / (2 * at_capital + capital - mean) / alpha
        assert floor * (1 - 1e-5) - 1e-8 <= sums.quotient(alpha, "expectile").lower <= 1
        found = sums.risk(alpha, "var")
        assert max(law.isf(alpha) for law in laws) * (1 - 1e-5) <= found.lower <= found.upper
        assert found.upper <= sum(law.isf(alpha / len(laws)) for law in laws)


@pytest.mark.parametrize("scales", [(5, 1, 2), (2, 2, 3)])
@pytest.mark.parametrize("df", [1.5, 3])
def test_the_search_finds_a_known_answer_at_every_level(df, scales):
    """Skew-t without skew is t, but is not recognised as such."""
    known = Sums(as_margins([stats.t(df, 0, each) for each in scales]), Search())
    searched = Sums([SkewT(df, 0, 0, each) for each in scales], Search(2000))
    for alpha in LEVELS[::5]:
        for ask in (Sums.risk, Sums.quotient):
            exact, found = ask(known, alpha, "es"), ask(searched, alpha, "es")
            assert found.lower_bracket[0] <= exact.lower + 1e-6 * exact.spread
            assert not found.converged or abs(found.lower - exact.lower) <= 1e-5 * exact.spread
            assert found.converged or scales == (2, 2, 3)


def test_converged_depends_on_the_accuracy():
    margins = [stats.t(3), stats.norm(0, 2), stats.gamma(2)]
    rough, fine = (bounds.marginal_bounds(margins, 0.4, "es", points) for points in (10, 5000))
    assert (rough.converged, fine.converged) == (False, True)
    assert rough.lower_bracket[0] <= fine.lower <= rough.lower_bracket[1]
    assert rough.quality.endswith("not converged") and "within" in fine.quality


@pytest.mark.parametrize(
    "margins",
    [
        [stats.lomax(2)] * 8,
        [stats.lomax(2), stats.t(2)],
        [stats.t(1.5), stats.t(2), stats.norm()],
        [stats.t(2, 0, 2.1), stats.t(2), stats.t(2)],
        [SkewT(4, 0, -0.1, 5)] * 3,
    ],
)
def test_a_sum_that_never_has_a_variance_is_refused_one(margins):
    with pytest.raises(
        dq.InputError, match=r"infinite variance, whatever.*no other has an opposite"
    ):
        bounds.variance_bounds(margins, 10)


@pytest.mark.parametrize(
    "margins", [[stats.t(2)] * 2, [stats.t(1.5)] * 3, [SkewT(3, 0, 1), SkewT(3, 0, -1)]]
)
def test_heavy_tails_that_offset_each_other_leave_a_variance(margins):
    assert bounds.feasible_sd(margins, 500) == (pytest.approx(0, abs=0.01), np.inf)


def test_the_standard_deviations_of_a_sum_keep_the_far_tail():
    assert bounds.feasible_sd([stats.expon()] * 2) == pytest.approx((np.sqrt(4 - np.pi**2 / 3), 2))
    law = stats.lomax(2.05)
    crossed = integrate.quad(lambda u: law.isf(u) * law.ppf(u), 0, 1)[0]
    least = np.sqrt(2 * (law.var() + crossed - law.mean() ** 2))
    assert bounds.feasible_sd([law] * 2) == pytest.approx((least, 2 * law.std()), rel=0.01)
    with pytest.raises(dq.InputError, match="Choose one from 16"):
        bounds.variance_bounds([law] * 8, 10)


def test_inequalities_are_not_called_exact():
    model = bounds.PRESETS["Model B"]
    quality = comparisons.nested_ranges(model, 0.2, "expectile", Search(1000), 25, 10)["quality"]
    assert quality["With the factor"] == "Both exact"
    assert quality["With the factor and its variance"] == "Both by an inequality"
    assert "worst by an inequality" in quality["With the variance"]


def test_the_rearranged_sum_has_two_points_while_the_margins_allow():
    model, search = bounds.PRESETS["Model B"], Search(1000)
    low, high = (comparisons.rearranged_sum(model, sd, 0.2, "expectile", search) for sd in (25, 58))
    mean = 0.8 * 5 / 3 - 0.2
    assert low.two_points == pytest.approx((mean - 12.5, mean + 50))
    assert np.interp([0.4, 0.9], low.chances, low.chances.index) == pytest.approx(
        low.two_points, abs=2.5
    )
    # The paper's Figure 3 has 43.2 on a grid that loses the tails.
    widest = comparisons.widest_two_points(model, 0.2)
    assert 24.5 < low.sd <= 25 and widest == pytest.approx(43.2, rel=0.02) and widest < high.sd < 46
    curve = comparisons.two_point_curve(0.2)
    assert (curve.idxmax(), curve.max()) == pytest.approx((0.8, 0.75))
    assert np.interp(0.5, curve.index, curve) == pytest.approx(stats.expectile([-1, 1], 0.8))


def test_spreads_relative_to_the_worst_es():
    """Normal risks can cancel, so each spread is the worst case itself."""
    curve = comparisons.spread_curve(MarginSpec("normal"), Search(500), [2, 100], relative=True)
    worst_es = stats.norm.pdf(stats.norm.isf(0.025)) / 0.025
    assert curve["es"].tolist() == pytest.approx([1, 1])
    assert curve["expectile"].tolist() == pytest.approx([2.3263 / worst_es] * 2, rel=1e-3)
    pair = 2 * (stats.norm.isf(0.005) - stats.norm.ppf(0.495))
    assert curve.loc[2, "var"] == pytest.approx(pair / (2 * worst_es))


@pytest.mark.parametrize("seed", range(4))
def test_reorderings_lie_within_the_range_for_their_volatility(seed):
    rng = np.random.default_rng(seed)
    ordered, alpha = np.sort(rng.standard_t(3, (60, 3)), axis=0), [0.05, 0.3][seed % 2]
    # Orders that differ from the comonotonic one in a run of rows press on both ends.
    tables = []
    for first, last in np.sort(rng.integers(0, 61, (400, 2))):
        tables.append(ordered.copy())
        tables[-1][first:last] = rng.permuted(ordered[first:last], axis=0)
    sds = np.array([each.sum(axis=1).std() for each in tables])
    middle = np.argsort(sds)[[10, 150][seed // 2]]
    found = bounds.volatility_ranges(tables[middle], alpha, [1, 1, 1])
    assert found.volatility == pytest.approx(sds[middle])
    modelled = [dq.models.elliptical_dq(np.cov(tables[middle].T), alpha, df=df) for df in (None, 3)]
    assert found.elliptical == pytest.approx(tuple(modelled))
    for table, sd in zip(tables, sds, strict=True):
        values = (
            dq.expected_shortfall(table.sum(axis=1), alpha),
            dq.diversification_quotient(table, alpha),
        )
        for value, row in zip(
            values, (found.risks.loc["ES"], found.quotients.iloc[0]), strict=True
        ):
            assert sd < sds[middle] or value >= row["best"] - 1e-9
            assert sd > sds[middle] or value <= row["worst"] + 1e-9
    assert found.risks.loc["ES", "best"] > found.margins.risks.loc["ES", "best"]
    assert found.quotients.iloc[0]["observed"] <= found.reached + 1e-9
    assert found.reached <= found.quotients.iloc[0]["worst"] + 1e-9
