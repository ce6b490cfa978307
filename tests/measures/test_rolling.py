import numpy as np
import pytest
from scipy import stats

import dq_core as dq
from dq_core.measures import rolling
from tests.helpers import MEASURES


def one_window(losses, alpha, weights):
    return [
        *(dq.diversification_quotient(losses, alpha, each, weights) for each in MEASURES),
        dq.loss_gain_ratio(losses, weights),
        *(dq.diversification_ratio(losses, alpha, each, weights) for each in (*MEASURES, "sd")),
    ]


def awkward_losses(kind):
    losses = np.random.default_rng(3).standard_t(3, (260, 4))
    if kind == "ties":
        return losses.round()
    if kind == "regimes":
        return losses * np.geomspace(1e-3, 1e2, 260)[:, None]
    if kind == "stale":
        losses[:150, 0], losses[:, 1] = 0, 0.001
    return losses


@pytest.mark.parametrize("kind", ["plain", "ties", "regimes", "stale"])
@pytest.mark.parametrize(
    ("alpha", "window"), [(0.05, 100), (0.29, 100), (0.01, 40), (0.8, 7), (0.1, 260)]
)
def test_rolling_equals_a_plain_calculation_per_window(kind, alpha, window, monkeypatch):
    monkeypatch.setattr(rolling, "_GROUP", 1000)
    losses, weights = awkward_losses(kind), [0.5, 0.25, -0.25, 1]
    found = dq.rolling_indices(losses, alpha, window, weights)
    assert list(found.index) == list(range(window - 1, 260))
    for end in found.index[::-7]:
        expected = one_window(losses[end + 1 - window : end + 1], alpha, weights)
        assert found.loc[end].tolist() == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("model", ["empirical", "filtered", "normal", "t"])
def test_chosen_measures_are_those_columns_of_the_whole_table(five, model):
    losses = five.tail(700)
    whole = dq.rolling_indices(losses, model=model)
    for measures, columns in [
        ("expectile", "dq_expectile dr_expectile"),
        (["es", "var", "es"], "dq_es dq_var dr_es dr_var"),
    ]:
        found = dq.rolling_indices(losses, model=model, measures=measures)
        assert found.equals(whole[columns.split()])


@pytest.mark.parametrize("measures", [[], ["dq_var"], "sd"])
def test_a_choice_of_no_known_measure_lists_them(five, measures):
    with pytest.raises(dq.InputError, match="Choose from expectile, var, es"):
        dq.rolling_indices(five, measures=measures)


def test_columns_and_every_window_of_real_prices(five):
    losses = five["2019":"2020"]
    found = dq.rolling_indices(losses, window=250)
    assert " ".join(found) == "dq_expectile dq_var dq_es loss_gain dr_expectile dr_var dr_es dr_sd"
    expected = [dq.diversification_quotient(losses[:day].tail(250)) for day in found.index]
    assert found["dq_expectile"].tolist() == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(("model", "df"), [("normal", None), ("t", 4), ("t", None)])
def test_model_types_use_the_windows_covariance(five, model, df):
    window, weights = five.tail(500), [3, 1, -1, 2, 1]
    found = dq.rolling_indices(five.tail(700), weights=weights, model=model, df=df).iloc[-1]
    if model == "t" and df is None:
        df = stats.t.fit(100 * window @ weights)[0]
    for measure in MEASURES:
        expected = dq.models.elliptical_dq(window.cov(), 0.05, measure, df, weights)
        assert found[f"dq_{measure}"] == pytest.approx(expected, rel=1e-4)
        assert found[f"dr_{measure}"] == pytest.approx(
            1 / dq.models.pooling_gain(window.cov(), weights)
        )


def test_fitted_df_is_at_least_as_likely_as_scipys(five):
    fitted = dq.rolling_df(five["2007":"2010"], 120)
    for day, df in fitted[::90].items():
        pooled = 100 * five[:day].tail(120).mean(axis=1)
        ours, theirs = stats.t.fit(pooled, fdf=df), stats.t.fit(pooled)
        if theirs[0] < 200:
            assert stats.t.nnlf(ours, pooled) <= stats.t.nnlf(theirs, pooled) + 1e-5
        else:
            assert df == pytest.approx(200)


@pytest.mark.parametrize("model", ["normal", "t"])
def test_models_cope_with_a_hedge_cash_and_stale_prices(model):
    losses = awkward_losses("stale")
    assert not dq.rolling_indices(losses[:, [2, 2]], window=50, weights=[1, -1], model=model)[
        "dq_es"
    ].any()
    assert (
        dq.rolling_indices(losses[:, :2], window=50, model=model)["dq_es"]
        .between(0, 1 + 1e-9)
        .all()
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"window": 9000}, "9,000 observations is longer than the history of 8,312"),
        ({"window": 1.5}, "whole number"),
        ({"model": "cauchy"}, "Choose from empirical"),
        ({"model": "t", "df": 1}, "no mean"),
        ({"df": 4}, "Choose t"),
        ({"model": "t", "window": 10}, "set ν yourself"),
    ],
)
def test_bad_settings(five, arguments, message):
    with pytest.raises(dq.InputError, match=message):
        dq.rolling_indices(five, **arguments)


@pytest.mark.parametrize("model", ["empirical", "normal", "t"])
@pytest.mark.parametrize("measure", MEASURES)
def test_profiles_agree_with_the_indices(five, model, measure):
    window = five[:"2020-03-31"].tail(500)
    expected = dq.sample_indices(window, model=model)
    assert dq.dq_by_level(window, model=model).loc[0.05, f"dq_{measure}"] == pytest.approx(
        expected[f"dq_{measure}"]
    )
    risk = dq.pooled_risk(window, measure=measure, model=model)
    assert (risk.dq, risk.dr) == pytest.approx(
        (expected[f"dq_{measure}"], expected[f"dr_{measure}"])
    )
    assert risk.curve[risk.pooled_level] <= risk.capital * (1 + 1e-9) < risk.curve.iloc[0]
