"""Confidence intervals for DQ, by a circular block bootstrap. The method is this project's own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from dq_core.checks import (
    Losses,
    Weights,
    check_alpha,
    check_confidence,
    check_count,
    check_window,
    held_table,
    weighted_losses,
)
from dq_core.errors import InputError
from dq_core.measures.filtered import filtered_window
from dq_core.measures.registry import MEASURES, Measures, check_measures, check_model, get_model
from dq_core.measures.resampling import LEAST_ROWS_TO_RESAMPLE, clustering, resampled
from dq_core.progress import Progress, silent

LEAST_ROWS = LEAST_ROWS_TO_RESAMPLE  # its released name
# When volatility clusters, most windows miss its extremes and so read too low. Resampling cannot
# show that, so the upper arm grows by this much times the root of the clustering seen. The
# intervals on VaR and ES are wide enough without it.
_ALLOWANCE = {"expectile": 1.25}


@dataclass(frozen=True)
class Interval:
    """An estimate and the range that holds the true value with confidence `level`."""

    value: float
    low: float
    high: float
    level: float

    @property
    def excludes_zero(self) -> bool:
        return self.low > 0 or self.high < 0


def confidence_interval(
    losses: Losses,
    alpha: float = 0.05,
    measure: str = "expectile",
    level: float = 0.9,
    seed: int = 0,
    weights: Weights = None,
    model: str = "empirical",
    df: float | None = None,
) -> Interval:
    """DQ of a sample, with an interval whose width comes from resampling its rows in blocks.

    The interval is for the DQ of the process behind these rows. It is no forecast: real portfolios
    change, and the next year's DQ often falls outside it.

    Parameters
    ----------
    losses : DataFrame or array, rows × assets
        Minus the returns, or losses in money, in order of time. At least 20 rows.
    alpha : float
        The small tail level, above 0 and below 0.5.
    measure : {"expectile", "var", "es"}
        The risk measure.
    level : float
        The confidence, as a share.
    seed : int
        The same seed gives the same interval.
    weights : array, mapping or Series, optional
        One per asset, in any unit, and equal by default. Negative is short.
    model : {"empirical", "filtered", "normal", "t"}
        The model type, as in `rolling_indices`.
    df : float, optional
        The t model's ν. By default it is fitted, to each resample anew.

    Returns
    -------
    Interval
        Its `value` is the sample's DQ, between `low` and `high`.

    Examples
    --------
    >>> import dq_core as dq
    >>> losses = dq.sample_prices().losses()[["XOM", "AAPL", "JPM", "WMT", "GE"]].tail(500)
    >>> found = dq.confidence_interval(losses)
    >>> round(found.low, 2), round(found.value, 2), round(found.high, 2)
    (0.22, 0.31, 0.5)
    """
    found = confidence_intervals(losses, alpha, level, seed, weights, model, df, measures=[measure])
    return found[measure]


def confidence_intervals(
    losses: Losses,
    alpha: float = 0.05,
    level: float = 0.9,
    seed: int = 0,
    weights: Weights = None,
    model: str = "empirical",
    df: float | None = None,
    progress: Progress = silent,
    measures: Measures = None,
) -> dict[str, Interval]:
    """An `Interval` for every measure, by its name, from one set of resamples.

    `losses`, `alpha`, `level`, `seed`, `weights`, `model` and `df` are as in `confidence_interval`.
    `progress` is called as the resamples are drawn. Naming only some `measures` saves time.
    """
    table, alpha = held_table(losses, weights), check_alpha(alpha, 0.5)
    kind = check_model(model, df)
    if kind.is_filtered:
        table, model = filtered_window(table), "empirical"
    rows = {0: np.arange(len(table))}
    draws = resampled(table, rows, seed, alpha, weights, model, df, progress, measures)
    width, step = _width(level, alpha * len(table)), _step(alpha, len(table), model)
    reads_tails = not kind.is_elliptical or (kind.has_df and df is None)
    clustered = clustering(weighted_losses(table, weights).to_numpy()) if reads_tails else 0.0
    intervals = {}
    for name, values in draws.items():
        value, measure = float(values[0]), MEASURES[name]
        # Without the offset, one resample with a DQ of 0 would have a logarithm of −∞.
        offset = max(measure.coarseness * step, 1e-300)
        logs = np.log(values + offset)
        arms = np.array([-1, 1 + _ALLOWANCE.get(name, 0) * np.sqrt(clustered)])
        most = 1.0 if measure.coherent else min(table.shape[1], 1 / alpha)
        ends = logs[0] + arms * width * logs[1:].std(ddof=1)
        low, high = np.exp(np.minimum(ends, np.log(2 * most + offset))) - offset
        if value == 0:
            high = max(high, _hidden(name, level, step))
        low, high = np.clip(low, 0, value), max(value, min(high, most))
        intervals[name] = Interval(value, float(low), float(high), level)
    return intervals


def difference_intervals(
    first: Losses,
    second: Losses,
    alpha: float = 0.05,
    level: float = 0.9,
    seed: int = 0,
    first_weights: Weights = None,
    second_weights: Weights = None,
    model: str = "empirical",
    df: float | None = None,
    progress: Progress = silent,
    measures: Measures = None,
) -> dict[str, Interval]:
    """DQ of `second` less DQ of `first`, for every measure: two portfolios, or two dates.

    Both are losses, rows × assets, held in `first_weights` and `second_weights`. Rows with the same
    label are the same day, and are resampled together. `alpha`, `level`, `seed`, `model`, `df`,
    `progress` and `measures` are as in `confidence_intervals`.
    """
    before, after = held_table(first, first_weights), held_table(second, second_weights)
    alpha = check_alpha(alpha, 0.5)
    width = _width(level, alpha * min(len(before), len(after)))
    if not (before.index.is_unique and after.index.is_unique):
        raise InputError("The losses repeat a row label. Give each day its own label.")
    common = before.index.intersection(after.index)
    draws, chosen = [], check_measures(measures)
    for table, weights, own in ((before, first_weights, 1), (after, second_weights, 2)):
        rows = {0: table.index.get_indexer(common), own: np.flatnonzero(~table.index.isin(common))}
        draws.append(resampled(table, rows, seed, alpha, weights, model, df, progress, chosen))
    intervals = {}
    for name in chosen:
        gaps = draws[1][name] - draws[0][name]
        value, margin = float(gaps[0]), float(width * gaps[1:].std(ddof=1))
        intervals[name] = Interval(value, value - margin, value + margin, level)
    return intervals


def repeat_intervals(
    losses: Losses,
    alpha: float = 0.05,
    level: float = 0.9,
    seed: int = 0,
    weights: Weights = None,
    model: str = "empirical",
    df: float | None = None,
    progress: Progress = silent,
    measures: Measures = None,
) -> dict[str, Interval]:
    """By measure, where the DQ of as many new rows would fall if they were like `losses`.

    `alpha`, `level`, `seed`, `weights`, `model`, `df`, `progress` and `measures` are as in
    `confidence_intervals`.
    """
    table, alpha = held_table(losses, weights), check_alpha(alpha, 0.5)
    rows = {0: np.arange(len(table))}
    draws = resampled(table, rows, seed, alpha, weights, model, df, progress, measures)
    # Both samples err, hence √2.
    width = np.sqrt(2) * _width(level, alpha * len(table))
    step, intervals = _step(alpha, len(table), model), {}
    for name, values in draws.items():
        value, margin = float(values[0]), float(width * values[1:].std(ddof=1))
        high = value + max(margin, _hidden(name, level, step))
        intervals[name] = Interval(value, max(value - margin, 0.0), high, level)
    return intervals


def rolling_intervals(
    losses: Losses,
    alpha: float = 0.05,
    window: int = 500,
    weights: Weights = None,
    model: str = "empirical",
    df: float | None = None,
    level: float = 0.9,
    seed: int = 0,
    n_dates: int = 40,
    progress: Progress = silent,
) -> pd.DataFrame:
    """Intervals at `n_dates` evenly spaced windows, as `dq_var_low`, `dq_var_high` and so on.

    `losses`, `alpha`, `window`, `weights`, `model`, `df` and `progress` are as in
    `rolling_indices`, and `level` and `seed` as in `confidence_interval`.
    """
    table = held_table(losses, weights)
    window = check_window(window, len(table))
    kind = check_model(model, df)
    spaced = np.linspace(len(table), window, check_count(n_dates, "The number of dates"))
    ends = np.unique(spaced.round().astype(int))
    rows = []
    for done, end in enumerate(ends):
        progress(done, len(ends), "")
        sample, applied = table.iloc[end - window : end], model
        if kind.is_filtered:
            sample, applied = filtered_window(table.iloc[:end], window), "empirical"
        found = confidence_intervals(sample, alpha, level, seed, weights, applied, df)
        rows.append(
            {f"dq_{name}_low": each.low for name, each in found.items()}
            | {f"dq_{name}_high": each.high for name, each in found.items()}
        )
    return pd.DataFrame(rows, index=table.index[ends - 1])


def _width(level: float, tail_size: float) -> float:
    """Standard errors to either side: a t quantile, as the error rests on few tail days."""
    return float(special.stdtrit(max(tail_size / 2, 4), (1 + check_confidence(level)) / 2))


def _step(alpha: float, n_rows: int, model: str) -> float:
    """One tail day's worth of DQ. A fitted law has no steps."""
    return 0.0 if get_model(model).is_elliptical else 1 / (alpha * n_rows)


def _hidden(measure: str, level: float, step: float) -> float:
    """The DQ of as many tail days as a sample could lack by chance, which no resample can show.

    Each of them moves DQ on ES by more than a step.
    """
    return float(-np.log((1 - level) / 2) * step * max(MEASURES[measure].coarseness, 1))
