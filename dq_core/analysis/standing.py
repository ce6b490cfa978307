"""How far the holdings offset each other: in bad days and their cost, and by three yardsticks."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dq_core.analysis.headline import indices_today
from dq_core.analysis.money import Money, money
from dq_core.analysis.windows import LEAST_ROWS_TO_GRADE, least_rows, with_candidates
from dq_core.case import Case
from dq_core.checks import Floats, weighted_losses
from dq_core.measures.drivers import portfolio_quotients
from dq_core.measures.indices import ratio, standard_deviation
from dq_core.measures.many_samples import elliptical_indices
from dq_core.measures.registry import TIE
from dq_core.measures.risk import expected_shortfall, value_at_risk
from dq_core.measures.standard_laws import StandardLaw
from dq_core.measures.student_fit import fit_df

# A grade says how far the holdings offset each other, and nothing of what each has pooled inside.
# DQ rises with α, so a grade cannot be a fixed range of it. Each asks for a DQ below that of so
# many independent normal holdings of equal risk.
GRADES = {"Strongly": 2.0, "Moderately": 1.5, "Weakly": 1.2}
LOWEST_GRADE = "Hardly at all"
_BASKETS = 200


@dataclass(frozen=True)
class BadDays:
    """Counts and costs over the `n_rows` observed rows of the last window.

    A holding has a bad day when it loses more than its VaR, and the portfolio when it loses more
    than the sum of those limits. `alone` is the holdings' average count and `pooled` the
    portfolio's. The costs are ES, summed over the holdings and of the portfolio.
    """

    n_rows: int
    period: str
    alone: float
    pooled: int
    cost_alone: float
    cost_pooled: float


@dataclass(frozen=True)
class Past:
    """DQ on expectiles in the windows `since` a date: the share of them that it `beats` today, and
    the sizes that half and nine tenths of its moves over a year stayed within."""

    since: pd.Timestamp
    beats: float
    typical_move: float | None
    large_move: float | None


@dataclass(frozen=True)
class Peers:
    """DQ on expectiles of equally weighted `baskets`, of `size` assets out of `n_assets`, and the
    share of them that the portfolio `beats`."""

    size: int
    n_assets: int
    baskets: Floats
    beats: float

    @property
    def is_complete(self) -> bool:
        return len(self.baskets) == math.comb(self.n_assets, self.size)


@dataclass(frozen=True)
class Standing:
    """DQ on expectiles at level `alpha`, and what to make of it.

    It has no `grade` if it is 0, or if the window is too short for it to be worth reading.
    `weights` are those of what is held, and `funds` the holdings that are known to be funds.
    """

    quotient: float
    alpha: float
    is_dated: bool
    grade: str | None
    days: BadDays
    money: Money
    past: Past | None
    peers: Peers | None
    weights: pd.Series[float]
    funds: list[str]


def standing(case: Case, rolling: pd.DataFrame | None = None) -> Standing:
    """The `Standing` of `case`. `rolling` saves working out `case.rolling()` again."""
    history = case.rolling(measures="expectile") if rolling is None else rolling
    return with_past(standing_today(case), history)


def with_past(stands: Standing, rolling: pd.DataFrame) -> Standing:
    """`stands`, with its `past` from the `rolling` indices."""
    return replace(stands, past=past(rolling["dq_expectile"]))


def standing_today(case: Case) -> Standing:
    """The `Standing` of `case` without its `past`, which takes longest."""
    quotient, alpha = float(indices_today(case)["dq_expectile"]), case.study.alpha
    # A fitted law reaches into the tail with no rows there.
    least = LEAST_ROWS_TO_GRADE if case.study.model_type.is_elliptical else least_rows(case)
    return Standing(
        quotient=quotient,
        alpha=alpha,
        is_dated=case.data.is_dated,
        grade=grade(quotient, alpha) if quotient and case.window >= least else None,
        days=bad_days(case),
        money=money(case),
        past=None,
        peers=peers(case, quotient),
        weights=case.shares,
        funds=[name for name in case.funds if case.weights[name]],
    )


def bad_days(case: Case) -> BadDays:
    """The `BadDays` of `case`, whatever its model type."""
    components, alpha = weighted_losses(case.latest, case.weights).to_numpy(), case.study.alpha
    limits, pooled = value_at_risk(components, alpha), components.sum(axis=1)
    counts = (components > limits).sum(axis=0)
    # Cash has no bad days, and must not pull the others' average down.
    risky = counts[counts > 0]
    return BadDays(
        len(components),
        case.period,
        float(risky.mean()) if len(risky) else 0.0,
        int((pooled > limits.sum() + TIE * np.abs(limits).sum()).sum()),
        float(expected_shortfall(components, alpha).sum()),
        expected_shortfall(pooled, alpha),
    )


def grade_limits(alpha: float) -> Floats:
    """The highest DQ on expectiles that each of `GRADES` allows at level `alpha`."""
    # Newton's method for the normal expectile: SciPy's root finders are slow to import, and the
    # first screen would wait for them. It rises to the root, in about ln(1/α) steps.
    law, tilt, risk, step = StandardLaw(), (1 - 2 * alpha) / alpha, 0.0, 1.0
    while step > 1e-12:
        step = float((tilt * law.stop_loss(risk) - risk) / (tilt * law.survival(risk) + 1))
        risk += step
    return law.expectile_level(np.sqrt([*GRADES.values()]) * risk) / alpha


def grade_bands(alpha: float) -> list[tuple[str, float, float]]:
    """Each grade's first word, and the range of DQ on expectiles that it takes at level `alpha`."""
    edges = itertools.pairwise([0, *grade_limits(alpha).tolist(), 1])
    names = [name.split()[0] for name in (*GRADES, LOWEST_GRADE)]
    return [(name, low, high) for name, (low, high) in zip(names, edges, strict=True)]


def grade(quotient: float, alpha: float) -> str:
    """One of `GRADES`, or `LOWEST_GRADE`, for a DQ on expectiles of `quotient` at level `alpha`."""
    return [*GRADES, LOWEST_GRADE][np.searchsorted(grade_limits(alpha), quotient)]


def past(history: pd.Series[float]) -> Past | None:
    """Today's DQ within its rolling `history`, or None if that spans less than a year."""
    year, dates = pd.DateOffset(years=1), history.index
    if not isinstance(dates, pd.DatetimeIndex) or dates[0] > dates[-1] - year:
        return None
    values = np.asarray(history, dtype=np.float64)
    beats = _share_above(values[:-1], values[-1])
    if dates[0] > dates[-1] - 2 * year:
        return Past(dates[0], beats, None, None)
    earlier = dates.searchsorted(dates - year, side="right") - 1
    moves = np.abs(values - values[earlier])[earlier >= 0]
    return Past(dates[0], beats, *np.quantile(moves, [0.5, 0.9]).tolist())


def peers(case: Case, quotient: float, seed: int = 0) -> Peers | None:
    """The `quotient` of `case` among baskets of as many assets, or None if all assets are held.

    They are drawn with `seed` from the loaded assets that cover the window, and measured under
    the same model type. If few are possible, each is taken once.
    """
    study, size = case.study, case.n_held
    losses = with_candidates(case)[0].to_numpy()
    n_assets = losses.shape[1]
    if not 1 < size < n_assets:
        return None
    if math.comb(n_assets, size) <= _BASKETS:
        picks = np.array(list(itertools.combinations(range(n_assets), size)))
    else:
        picks = np.random.default_rng(seed).random((_BASKETS, n_assets)).argsort()[:, :size]
    baskets = np.zeros((len(picks), n_assets))
    np.put_along_axis(baskets, picks, 1 / size, axis=1)
    if study.model_type.is_elliptical:
        pooled = losses @ baskets.T
        dr_sd = ratio(standard_deviation(pooled), baskets @ standard_deviation(losses))
        nu = fit_df(pooled.T) if study.model_type.has_df and study.df is None else study.df
        values = elliptical_indices(dr_sd, study.alpha, nu)["dq_expectile"]
    else:
        values = portfolio_quotients(losses, baskets, study.alpha, "expectile")
    return Peers(size, n_assets, values, _share_above(values, quotient))


def _share_above(others: Floats, value: float) -> float:
    """The share of `others` that are higher than `value` by more than round-off."""
    return float(np.mean(others > value * (1 + 1e-6)))
