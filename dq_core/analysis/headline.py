"""Today's indices, how sure they are and how they changed over a year."""

from __future__ import annotations

from dataclasses import dataclass, replace

import pandas as pd

from dq_core.analysis.change import Change, year_change
from dq_core.analysis.windows import modelled
from dq_core.case import Case
from dq_core.measures.intervals import Interval, confidence_intervals, difference_intervals
from dq_core.measures.registry import Measures
from dq_core.measures.resampling import LEAST_ROWS_TO_RESAMPLE
from dq_core.measures.rolling import sample_indices
from dq_core.progress import Progress, silent


@dataclass(frozen=True)
class Headline:
    """`today` and its `change` over a year are by index; the 90% intervals are by measure.

    `story` says where the change came from. Whatever the history is too short for is missing.
    """

    today: pd.Series[float]
    change: pd.Series[float]
    intervals: dict[str, Interval]
    change_intervals: dict[str, Interval]
    story: Change | None = None


def headline(case: Case) -> Headline:
    """The indices of the last window of `case`, against those of a year before."""
    found, earlier = first_screen(case), _year_earlier(case)
    if earlier is None or not found.intervals:
        return found
    study, weights = case.study, case.weights
    gaps = difference_intervals(
        earlier,
        case.model_window,
        study.alpha,
        0.9,
        0,
        weights,
        weights,
        case.window_model,
        study.df,
    )
    return replace(found, change_intervals=gaps)


def first_screen(case: Case, progress: Progress = silent, measures: Measures = None) -> Headline:
    """The `headline` of `case` without its `change_intervals`, with reports of `progress`.

    Intervals and the story, which take the time, are worked out for `measures` alone.
    """
    latest, earlier, alpha = case.model_window, _year_earlier(case), case.study.alpha
    model = case.weights, case.window_model, case.study.df
    today = indices_today(case)
    change, intervals = pd.Series(dtype=float), {}
    if earlier is not None:
        change = (today - sample_indices(earlier, alpha, *model)).dropna()
    if len(latest) >= LEAST_ROWS_TO_RESAMPLE:
        intervals = confidence_intervals(latest, alpha, 0.9, 0, *model, progress, measures)
    return Headline(today, change, intervals, {}, year_change(case, progress, measures))


def indices_today(case: Case) -> pd.Series[float]:
    """Every index of the last window of `case`, under its model type."""
    study = case.study
    return sample_indices(case.model_window, study.alpha, case.weights, case.window_model, study.df)


def _year_earlier(case: Case) -> pd.DataFrame | None:
    rows = case.year_earlier
    return None if rows is None else modelled(case, rows.index[-1], rows.index)
