"""Bounds for skew-t margins that share their factor W. Only the dependence given W is unknown."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeGuard

import numpy as np
from scipy import optimize

from dq_core.bounds.from_margins import least_scale
from dq_core.bounds.result import Bounds
from dq_core.bounds.skew_t import SkewT
from dq_core.checks import Floats, check_alpha, check_number
from dq_core.errors import InputError
from dq_core.measures.registry import get_measure


def factor_bounds(
    margins: Sequence[SkewT], alpha: float = 0.05, measure: str = "expectile"
) -> Bounds:
    """The best and worst risk of a sum of skew-t losses that share their factor.

    Given the factor, the scales are at best set against each other, and at worst added up.

    Parameters
    ----------
    margins : list of n SkewT
        Two or more, with the same ν.
    alpha : float
        The small tail level, between 0 and ½.
    measure : {"expectile", "es"}

    Returns
    -------
    Bounds
        Both ends are exact, in the margins' unit.

    Examples
    --------
    >>> found = factor_bounds([SkewT(5, scale=3), SkewT(5, scale=1)])
    >>> round(found.upper / found.lower, 6)
    2.0
    """
    family, alpha = get_measure(measure), check_alpha(alpha, 0.5)
    if not family.coherent:
        raise InputError("The factor bounds do not hold for VaR. Use expectile or es.")
    lower, upper = (
        float(family.law_risk(factor_sum(margins, scale), alpha)) for scale in scale_range(margins)
    )
    return Bounds(lower, upper, True, True, "Factor model")


def factor_sum(margins: Sequence[SkewT], scale: float | None = None) -> SkewT:
    """The law of a sum of skew-t losses that share their factor and are jointly normal given it.

    Parameters
    ----------
    margins : list of n SkewT
        Two or more, with the same ν.
    scale : float, optional
        Of the sum's normal part. By default that of uncorrelated parts.

    Returns
    -------
    SkewT

    Examples
    --------
    >>> factor_sum([SkewT(5, 1, 0.5, 3), SkewT(5, 1, 0.5, 4)])
    SkewT(5, 2, 1, 5)
    """
    _check_margins(margins)
    if scale is None:
        scale = float(np.linalg.norm([each.scale for each in margins]))
    location, skew = sum(each.location for each in margins), sum(each.skew for each in margins)
    return SkewT(margins[0].df, location, skew if abs(skew) > 1e-12 * scale else 0, scale)


def scale_range(margins: Sequence[SkewT]) -> tuple[float, float]:
    """The least and greatest scale that the normal part of the sum of `margins` can have."""
    _check_margins(margins)
    scales = [each.scale for each in margins]
    return least_scale(scales), sum(scales)


def conditional_variance_bound(
    margins: Sequence[SkewT], scale: float | Callable[[Floats], Floats], alpha: float = 0.05
) -> float:
    """An upper limit on the expectile of a sum whose variance given the factor W is known.

    It is the root of e = m + (1 − 2α)·E√(s_W² + (m_W − e)²), or the factor bound if that is lower.

    Parameters
    ----------
    margins : list of n SkewT
        Two or more, with the same ν.
    scale : float or function of W
        The sum's variance given W is `scale`² · W.
    alpha : float
        The small tail level, between 0 and ½.

    Returns
    -------
    float
        An inequality: no dependence need reach it.

    Examples
    --------
    >>> margins = [SkewT(5)] * 4
    >>> conditional_variance_bound(margins, scale=1) < factor_bounds(margins).upper
    True
    """
    total, alpha = factor_sum(margins), check_alpha(alpha, 0.5)
    total.require_mean()
    factor, masses = total.mixing
    scales = np.asarray(scale(factor) if callable(scale) else check_number(scale, "The scale"))
    for each in (scales.min(), scales.max()):
        check_scale(float(each), scale_range(margins))
    means, spreads = total.location + total.skew * factor, scales * np.sqrt(factor)

    def gap(e: float) -> float:
        # The part that grows like W is taken out and averaged exactly, as its tail is heavy.
        side = np.sign(total.skew)
        distance, along = np.hypot(spreads, means - e), side * (means - e)
        rest = np.where(
            along > 0, spreads**2 / (distance + np.abs(along) + 1e-300), distance - along
        )
        return float(total.mean + (1 - 2 * alpha) * (masses @ rest + side * (total.mean - e)) - e)

    worst = factor_bounds(margins, alpha).upper
    return worst if gap(worst) >= 0 else float(optimize.brentq(gap, total.mean, worst))


def check_scale(scale: float, feasible: tuple[float, float]) -> float:
    """Return a `scale` given the factor, if it lies in the `feasible` range."""
    if not feasible[0] * (1 - 1e-9) <= scale <= feasible[1] * (1 + 1e-9):
        raise InputError(
            f"No dependence gives the sum a scale of {scale:g} given the factor. "
            f"Choose one from {feasible[0]:.4g} to {feasible[1]:.4g}."
        )
    return scale


def shares_factor(margins: Sequence[object]) -> TypeGuard[Sequence[SkewT]]:
    """Whether there are two or more `margins`, all skew-t with the same ν."""
    dfs = {each.df if isinstance(each, SkewT) else None for each in margins}
    return len(margins) > 1 and len(dfs) == 1 and None not in dfs


def _check_margins(margins: Sequence[SkewT]) -> None:
    if not shares_factor(margins):
        raise InputError(
            "A common factor needs two or more skew-t margins with the same ν. "
            "Make them so, or use the bounds from margins alone."
        )
