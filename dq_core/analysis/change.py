"""Why DQ differs between two windows, and whether the new rows show a change.

A window's DQ moves as much when old rows leave as when new ones enter, and only the new ones say
anything about today. So the change is split between the two, and judged on the new rows alone.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from dq_core.analysis.windows import least_rows, modelled, quotients
from dq_core.case import Case
from dq_core.data.price_data import Day
from dq_core.errors import InputError
from dq_core.measures.intervals import Interval, repeat_intervals
from dq_core.measures.registry import Measures
from dq_core.progress import Progress, silent

# "shock": higher than before, by what chance could give, but after a fall without precedent.
# "passing": lower than before, but only because of one turbulent stretch in the earlier rows.
# "unknown": there are too few new rows, or too few bad ones among them.
Verdict: TypeAlias = Literal["worse", "shock", "better", "passing", "chance", "unknown"]

# A part of the change below this is not put down to any day.
NOTABLE = 0.05
_MOST_DAYS = 10
_LEVEL = 0.95
# The change is split at the DQ of the rows that stayed, if they are this share of a window. If not,
# it is split at the DQ of both windows' rows without their most turbulent stretch.
_ENOUGH_STAYED = 0.4
_STRETCH = 1 / 8
_SHOCK = 2


@dataclass(frozen=True)
class Change:
    """From the window that ends on `start` to the one that ends on `end`.

    `parts` has a row per measure. Its columns are DQ `before` and `after`; the parts of the change
    that are due to `volatility` (under the filtered model type), to the rows that `left` and to
    those that `entered`; and DQ of the `new` rows alone and of as many `old` ones before them.
    `days` holds the portfolio's losses on the few rows, if any, that explain `left` or `entered`
    for DQ on expectiles. If `is_adjacent`, no row lies between the old rows and the new.
    """

    start: pd.Timestamp
    end: pd.Timestamp
    period: str
    n_new: int
    is_adjacent: bool
    parts: pd.DataFrame
    verdicts: dict[str, Verdict]
    days: dict[str, pd.Series[float]]


def year_change(
    case: Case, progress: Progress = silent, measures: Measures = None
) -> Change | None:
    """`explain_change` over the last year of `case`, or None if it is too short."""
    if case.year_earlier is None:
        return None
    return explain_change(
        case, case.year_earlier.index[-1], case.latest.index[-1], progress, measures
    )


def explain_change(
    case: Case, start: Day, end: Day, progress: Progress = silent, measures: Measures = None
) -> Change:
    """The `Change` of `case` from the window that ends by `start` to that which ends by `end`.

    `progress` is called while the earlier rows are resampled. `measures` must include expectiles.
    """
    first, second = case.window_on(start).index, case.window_on(end).index
    if second[-1] <= first[-1]:
        raise InputError(
            f"The second window ends on {second[-1]:%Y-%m-%d}, no later than the first. "
            "Choose a later date for it."
        )
    # Under the filtered model type, these are all at the volatility of the later date.
    rows = modelled(case, second[-1], first.union(second))
    left, entered = first.difference(second), second.difference(first)
    stayed = first.intersection(second)
    overlap = len(stayed) >= max(_ENOUGH_STAYED * case.window, least_rows(case))
    middle = rows.loc[stayed] if overlap else _without_turbulence(rows, case.weights)
    samples = [modelled(case, first[-1], first), rows.loc[first], middle, rows.loc[second]]
    before, rescaled, between, after = quotients(case, samples, measures)
    if not overlap:
        between = between.clip(rescaled.combine(after, min), rescaled.combine(after, max))
    from_left, from_entered = between - rescaled, after - between
    parts = pd.DataFrame(
        {
            "before": before,
            "after": after,
            "volatility": rescaled - before if case.study.model_type.is_filtered else 0.0,
            "left": from_left,
            "entered": from_entered,
            "new": np.nan,
            "old": np.nan,
        }
    )
    verdicts: dict[str, Verdict] = dict.fromkeys(parts.index, "unknown")
    if len(entered) >= least_rows(case):
        old = rows.loc[first[-len(entered) :]]
        parts["new"], parts["old"] = quotients(case, [rows.loc[entered], old], measures)
        verdicts = _judge(case, old, parts["new"], progress)
        if _has_shock(case, first, entered):
            raised = (parts["entered"] >= NOTABLE) & (parts["new"] > parts["old"] + NOTABLE)
            verdicts |= {name: "shock" for name in parts.index[raised] if verdicts[name] != "worse"}
    days = {
        "left": _few_days(case, rows.loc[first], left, -from_left["expectile"]),
        "entered": _few_days(case, rows.loc[second], entered, from_entered["expectile"]),
    }
    losses = {side: case.losses.loc[each] @ case.weights for side, each in days.items()}
    return Change(
        start=first[-1],
        end=second[-1],
        period=case.period,
        n_new=len(entered),
        is_adjacent=len(case.losses.loc[first[0] : second[-1]]) == len(rows),
        parts=parts,
        verdicts=verdicts,
        days=losses,
    )


def _judge(
    case: Case, old: pd.DataFrame, new: pd.Series[float], progress: Progress
) -> dict[str, Verdict]:
    """Whether each `new` DQ is one that rows like the `old` ones could give by chance.

    One crash shows that the holdings can fall together, but a year without one does not show that
    they cannot. So "better" must also hold without the old rows' most turbulent stretch.
    """
    model = case.weights, case.window_model, case.study.df

    def expected(rows: pd.DataFrame) -> dict[str, Interval]:
        return repeat_intervals(rows, case.study.alpha, _LEVEL, 0, *model, progress, new.index)

    calm = None
    verdicts: dict[str, Verdict] = {}
    for name, usual in expected(old).items():
        if new[name] == 0:
            verdicts[name] = "unknown"
        elif new[name] >= usual.low:
            verdicts[name] = "worse" if new[name] > usual.high else "chance"
        else:
            calm = calm or expected(_without_turbulence(old, case.weights))
            verdicts[name] = "better" if new[name] < calm[name].low else "passing"
    return verdicts


def _has_shock(case: Case, earlier: pd.Index, entered: pd.Index) -> bool:
    """Whether a row that `entered` lost twice as much as any `earlier` one, beyond their mean."""
    known, new = (case.losses.loc[each] @ case.weights for each in (earlier, entered))
    return bool(new.max() - known.mean() > _SHOCK * (known.max() - known.mean()))


def _without_turbulence(rows: pd.DataFrame, weights: pd.Series[float]) -> pd.DataFrame:
    pooled, length = (rows @ weights).to_numpy(), math.ceil(_STRETCH * len(rows))
    first = np.convolve((pooled - pooled.mean()) ** 2, np.ones(length), "valid").argmax()
    return rows.drop(rows.index[first : first + length])


def _few_days(case: Case, window: pd.DataFrame, among: pd.Index, raised: float) -> pd.Index:
    """The few rows `among` those of `window` behind half or more of a DQ `raised` by them."""
    if raised < NOTABLE:
        return among[:0]
    pooled = window @ case.weights
    # A fitted law learns from a joint rise as it does from a joint fall.
    size = (pooled - pooled.mean()).abs() if case.study.model_type.is_elliptical else pooled
    spare = len(window) - least_rows(case)
    worst = size[among].nlargest(max(min(_MOST_DAYS, len(among), spare), 0))
    without = [window.drop(worst.index[:count]) for count in range(len(worst) + 1)]
    path = np.ravel(quotients(case, without, "expectile"))
    explained = np.minimum(path[0] - path, raised)
    if explained.max() < raised / 2:
        return among[:0]
    return worst.index[: np.argmax(explained >= max(raised / 2, 0.8 * explained.max()))]
