from functools import partial

import numpy as np
import pandas as pd
import pytest

import dq_core as dq
from benchmarks.intervals import clustered
from dq_core.measures.intervals import repeat_intervals
from dq_core.measures.many_samples import empirical_indices
from tests.helpers import MEASURES


@pytest.mark.slow
@pytest.mark.parametrize("df", [None, 4])
def test_a_90_percent_interval_covers_the_elliptical_truth(df):
    dispersion = dq.models.equicorrelated(5, 0.3)
    truth, draw = (
        dq.models.elliptical_dq(dispersion, df=df),
        dq.models.elliptical_sampler(dispersion, df),
    )
    rng = np.random.default_rng(0)
    found = [dq.confidence_interval(draw(rng, 500), seed=seed) for seed in range(300)]
    assert 0.85 <= np.mean([each.low <= truth <= each.high for each in found]) <= 0.97


def test_resamples_by_counts_equal_resamples_by_rows(generated):
    losses, alpha = generated
    drawn = np.random.default_rng(0).integers(len(losses), size=(5, len(losses)))
    counts = np.array([np.bincount(each, minlength=len(losses)) for each in drawn], dtype=float).T
    found = empirical_indices(losses.T, counts, alpha)
    for measure in MEASURES:
        expected = [dq.diversification_quotient(losses[each], alpha, measure) for each in drawn]
        assert found[f"dq_{measure}"] == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("model", ["empirical", "normal", "t"])
def test_intervals_are_seeded_nested_and_hold_the_estimate(five, model):
    window = five[:"2019"].tail(500)
    narrow, wide = (
        dq.confidence_interval(window, level=level, model=model) for level in (0.5, 0.99)
    )
    assert wide.low < narrow.low < narrow.value < narrow.high < wide.high
    assert narrow.value == pytest.approx(dq.sample_indices(window, model=model)["dq_expectile"])
    assert narrow == dq.confidence_interval(window, level=0.5, model=model)
    assert narrow != dq.confidence_interval(window, level=0.5, model=model, seed=1)


def test_a_dq_of_zero_still_has_an_upper_end(five):
    found = dq.confidence_interval(five.tail(500), measure="es")
    assert (found.low, found.value) == (0, 0)
    assert found.high >= np.log(20) / 25 - 1e-12  # the rule of three, in units of α


def test_differences_resample_shared_days_together(five):
    window = five[:"2019"].tail(500)
    same = dq.difference_intervals(window, window)["expectile"]
    assert (same.low, same.high) == (0, 0)
    next_week = dq.difference_intervals(window, five[:"2020-01-08"].tail(500))["expectile"]
    alone = dq.confidence_interval(window)
    assert next_week.high - next_week.low < (alone.high - alone.low) / 4
    assert (
        dq.difference_intervals(window, window, second_weights={"XOM": 9, "GE": 1})["expectile"].low
        > 0
    )


@pytest.mark.slow
def test_windows_from_one_model_seldom_differ_by_more_than_chance():
    draw, rng = (
        dq.models.elliptical_sampler(dq.models.equicorrelated(5, 0.4)),
        np.random.default_rng(0),
    )
    histories = [pd.DataFrame(draw(rng, 750)) for _ in range(60)]
    found = [
        dq.difference_intervals(each.head(500), each.tail(500))["expectile"] for each in histories
    ]
    assert np.mean([each.excludes_zero for each in found]) <= 0.17


def test_the_rolling_band_ends_on_todays_interval(five):
    band, today = (
        dq.rolling_intervals(five.tail(700), n_dates=3),
        dq.confidence_interval(five.tail(500)),
    )
    assert len(band) == 3
    assert band.loc[five.index[-1], ["dq_expectile_low", "dq_expectile_high"]].tolist() == [
        today.low,
        today.high,
    ]


@pytest.mark.parametrize(
    ("rows", "level", "message"), [(10, 0.9, "at least 20"), (99, 90, "such as 0.9")]
)
def test_bad_input(five, rows, level, message):
    with pytest.raises(dq.InputError, match=message):
        dq.confidence_interval(five.tail(rows), level=level)


@pytest.mark.slow
def test_the_t_models_interval_carries_the_error_of_a_fitted_df():
    dispersion, rng = dq.models.equicorrelated(3, 0.4), np.random.default_rng(5)
    truth = dq.models.elliptical_dq(dispersion, df=5)
    draw = dq.models.elliptical_sampler(dispersion, 5)
    found = [dq.confidence_interval(draw(rng, 250), seed=seed, model="t") for seed in range(60)]
    assert 0.84 <= np.mean([each.low <= truth <= each.high for each in found]) <= 0.99


@pytest.mark.slow
def test_the_interval_covers_the_long_run_dq_when_volatility_clusters():
    dispersion, rng = dq.models.equicorrelated(4, 0.35), np.random.default_rng(7)
    paths = clustered(dispersion, rng, 500, 1500, 0.11, 0.87)
    truth = dq.diversification_quotient(paths.reshape(-1, 4))
    found = [dq.confidence_interval(each, seed=seed) for seed, each in enumerate(paths[:150])]
    assert 0.88 <= np.mean([each.low <= truth <= each.high for each in found]) <= 0.97


def test_long_loops_report_their_progress(five):
    losses, calls = five.tail(800), []
    for work in (dq.rolling_df, dq.pairwise_dq, partial(dq.rolling_intervals, n_dates=3)):
        calls.clear()
        work(losses, progress=lambda done, total, label: calls.append(done / total))
        assert len(calls) >= 3 and calls == sorted(calls) and calls[-1] < 1


@pytest.mark.parametrize("model", ["empirical", "filtered", "normal"])
def test_one_measure_alone_has_the_interval_it_has_among_all(five, model):
    early, late = five.iloc[-300:-100], five.tail(200)
    for intervals, samples in [
        (dq.confidence_intervals, [late]),
        (repeat_intervals, [late]),
        (dq.difference_intervals, [early, late]),
    ]:
        among_all = intervals(*samples, model=model)["es"]
        assert intervals(*samples, model=model, measures="es") == {"es": among_all}
