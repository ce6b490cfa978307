"""Rows of a case as its model type sees them, and their DQ."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from dq_core.case import Case
from dq_core.data import PriceData
from dq_core.measures.filtered import filtered_window, standardised
from dq_core.measures.indices import diversification_quotient, diversification_ratio
from dq_core.measures.many_samples import elliptical_indices
from dq_core.measures.registry import Measures, check_measures
from dq_core.measures.rolling import model_df

# Enough to fit ν to, with room to leave a few out.
LEAST_ROWS_TO_GRADE = 40
_LEAST_TAIL = 2


def least_rows(case: Case) -> int:
    """The fewest rows on which a DQ at the level of `case` is worth reading."""
    return max(LEAST_ROWS_TO_GRADE, math.ceil(round(_LEAST_TAIL / case.study.alpha, 9)))


def modelled(case: Case, end: pd.Timestamp, rows: pd.Index) -> pd.DataFrame:
    """The losses of `case` on `rows`. If it is filtered, at the volatility expected after `end`."""
    if not case.study.model_type.is_filtered:
        return case.losses.loc[rows]
    known = case.losses.loc[:end]
    shocks, volatility = standardised(known.to_numpy(), case.window)
    return pd.DataFrame(shocks * volatility[-1], known.index, known.columns).loc[rows]


def quotients(
    case: Case, samples: Sequence[pd.DataFrame], measures: Measures = None
) -> list[pd.Series[float]]:
    """DQ on `measures` of the holdings of `case` on each of `samples`, from `modelled`."""
    alpha, weights, model = case.study.alpha, case.weights, case.study.model
    names = list(check_measures(measures))
    if not case.study.model_type.is_elliptical:
        return [
            pd.Series(
                {name: diversification_quotient(each, alpha, name, weights) for name in names}
            )
            for each in samples
        ]
    dr_sd = [diversification_ratio(each, alpha, "sd", weights) for each in samples]
    nu = np.array([model_df(each, weights, model, case.study.df) for each in samples])
    found = elliptical_indices(dr_sd, alpha, nu if case.study.model_type.has_df else None)
    return [pd.Series(each, names) for each in np.transpose([found[f"dq_{n}"] for n in names])]


def quotients_after(case: Case, measure: str, effects: pd.DataFrame) -> pd.DataFrame:
    """The DQs on `measure` that the `holding_effects` of `case` lead to."""
    today = diversification_quotient(case.model_window, case.study.alpha, measure, case.weights)
    return effects[["one_point_more", "removed"]] + today


def with_candidates(case: Case, extra: PriceData | None = None) -> tuple[pd.DataFrame, list[str]]:
    """`Case.candidates` of `case` and `extra`, rescaled if the model type is filtered."""
    losses, lacking = case.candidates(extra)
    if not case.study.model_type.is_filtered:
        return losses, lacking
    whole, _ = case.changed(window=len(case.losses)).candidates(extra)
    # An asset with gaps before the window is filtered over the window alone.
    rescaled = filtered_window(losses)
    rescaled[whole.columns] = filtered_window(whole, case.window)
    return rescaled, lacking
