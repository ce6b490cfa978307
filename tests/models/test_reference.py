"""Values from the definitions by slow methods, checked by simulation where a paper differs."""

import numpy as np
import pytest

import dq_core as dq
from dq_core import models, published
from dq_core.measures.standard_laws import StandardLaw
from dq_core.models import curves
from tests.helpers import printed

ORDER = ("var", "es", "expectile")


def all_printed(text):
    return [printed(each) for each in text.split()]


@pytest.mark.parametrize(
    ("df", "expected"),
    [
        (None, "1.9770e-6 1.8552e-9 2.1211e-4"),
        (3, "0.050219 0.039407 0.048925"),
        (4, "0.025233 0.016834 0.025758"),
    ],
)
def test_ten_elliptical_assets(df, expected):
    assert [models.elliptical_dq(np.eye(10), 0.05, each, df) for each in ORDER] == all_printed(
        expected
    )
    assert 1 / models.pooling_gain(np.eye(10)) == printed("0.3162")


@pytest.mark.parametrize(
    ("df", "quotients", "ratios"),
    [
        (3, "0.02311 0.01448 0.02090", "0.3568 0.3057 0.32449"),
        (4, "0.004878 0.002233 0.005372", "0.3384 0.2977"),
    ],
)
def test_ten_independent_t_assets(df, quotients, ratios):
    assert [models.independent_t_dq(10, df, 0.05, each) for each in ORDER] == all_printed(quotients)
    assert [
        models.independent_t_dr(10, df, 0.05, each) for each in ORDER[: len(ratios.split())]
    ] == all_printed(ratios)


@pytest.mark.parametrize(
    ("structure", "df", "expected"),
    [
        (models.equicorrelated, None, "1.45095 2.5768 0.036852 0.037656"),
        (models.autoregressive, None, "1.60463 2.5768 0.009464 0.009714"),
        (models.equicorrelated, 3, "1.45095 3.3076 0.355808 0.359459"),
        (models.autoregressive, 3, "1.60463 3.3076 0.266842 0.270056"),
    ],
)
def test_four_assets_at_comparable_levels(structure, df, expected):
    k = models.pooling_gain(structure(4, 0.3))
    row = curves.elliptical_table(k, 0.01, 3, comparable=True).iloc[0]["t" if df else "normal"]
    assert [
        k,
        models.comparable_level(0.01, "es", df) / 0.01,
        row["dq_var"],
        row["dq_es"],
    ] == all_printed(expected)


def test_single_values():
    levels = [
        models.comparable_level(alpha, each, df)
        for alpha, df in ((0.05, 3), (0.01, None))
        for each in ("es", "expectile")
    ]
    assert levels == all_printed("0.15846 0.03035 0.025768 0.0014524")
    assert StandardLaw().expectile(0.001) == printed("2.43583")
    hedged = [
        models.elliptical_dq(np.ones((2, 2)), 0.05, each, weights=[1, -0.01])
        for each in ("var", "es")
    ]
    assert hedged == all_printed("0.93331 0.90437")
    assert models.elliptical_weights([[1, 0.5], [0.5, 2]])[0] == printed("0.58579")


@pytest.mark.parametrize(
    ("measure", "expected"),
    [("expectile", "0.00549451 0.07831325 0.26744186"), ("es", "0.00000000 0.03000000 0.30000000")],
)
def test_two_loans(measure, expected):
    assert [
        alpha * models.bernoulli_dq(2, 0.1, alpha, measure) for alpha in (0.05, 0.15, 0.3)
    ] == all_printed(expected)


@pytest.mark.parametrize(("df", "expected"), [(2, "0.650000 0.50000"), (4, "0.240825 0.43839")])
def test_the_least_limit_of_a_factor_model(df, expected):
    model = models.TailModel.of_factors([[1, 0], [0.3, 0.91**0.5]], df)
    assert [model.limit(model.best_weights()), model.best_weights()[0]] == all_printed(expected)


def test_short_samples():
    found = models.small_sample_experiment(correlations=[0.8], n_repeats=4000).droplevel(
        "correlation"
    )
    assert found.loc["expectile", "true"] == printed("0.6800")
    assert found.loc["expectile", "mean"] == pytest.approx(0.64, abs=0.01)
    assert not found.loc[["var", "es"], "mean"].any()


def test_extremes_of_dq_on_var_have_the_same_margins():
    tables = list(models.extreme_dependence(5).values())
    assert [dq.diversification_quotient(each, 0.05, "var") for each in tables] == [0, 1, 5]
    assert all((np.sort(each, axis=0) == np.sort(tables[0][[0]], axis=0)).all() for each in tables)


@pytest.mark.slow
def test_the_published_values_that_differ_are_the_known_ones():
    table = published.compare(published.model_values() + published.bound_values())
    assert " ".join(table.loc[table["Verdict"] == "Differs", "Published"]) == (
        "0.0340 0.0138 0.0235 0.0124 0.2903 0.0050 0.0017 0.3415 0.2828 "
        "0.0024 0.0025 0.3373 0.2094 0.1961 0.0311"
    )
