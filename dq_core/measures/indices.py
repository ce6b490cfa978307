"""Diversification indices of one sample. For DQ, DR and the loss-gain ratio, lower is better.

`losses` has a row per observation and a column per asset. `weights` are equal by default, may be
negative, and need not sum to 1. DQ is from Han, Lin and Wang (2024), "Diversification quotients:
quantifying diversification via risk measures".
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dq_core.checks import (
    Floats,
    Losses,
    Weights,
    check_alpha,
    check_number,
    look_up,
    loss_table,
    weighted_losses,
)
from dq_core.errors import InputError
from dq_core.measures.registry import MEASURES, TIE, get_measure
from dq_core.measures.samples import SortedSamples

RiskFamily: TypeAlias = Callable[[Floats, float], float]

_DISPERSION_POWERS = {"sd": 1, "variance": 2}


def diversification_quotient(
    losses: Losses,
    alpha: float = 0.05,
    measure: str | RiskFamily = "expectile",
    weights: Weights = None,
) -> float:
    """DQ = α*/α, where α* is the least level β with ρ_β(Σ wᵢXᵢ) ≤ Σ ρ_α(wᵢXᵢ).

    `measure` is "expectile", "var", "es", or any function `rho(sample, level)` that does not
    rise with the level on (0, 1).

    >>> x = np.arange(100.0)
    >>> round(diversification_quotient(np.column_stack([x, x])), 10)
    1.0
    >>> diversification_quotient(np.column_stack([x, -x]))
    0.0
    """
    components, alpha = weighted_losses(losses, weights).to_numpy(), check_alpha(alpha)
    if callable(measure):
        return _least_level(measure, components, alpha) / alpha
    family = get_measure(measure)
    own_risks = family.risk(SortedSamples(components), alpha)
    return float(family.quotient(SortedSamples(components.sum(axis=1)), own_risks, alpha))


def diversification_ratio(
    losses: Losses, alpha: float = 0.05, measure: str = "es", weights: Weights = None
) -> float:
    """DR = ρ(Σ wᵢXᵢ) / Σ ρ(wᵢXᵢ), with 0/0 = 0. `measure` may also be "sd" or "variance"."""
    return float(ratio(*_pooled_and_summed(losses, alpha, measure, weights)))


def diversification_benefit(
    losses: Losses, alpha: float = 0.05, measure: str = "es", weights: Weights = None
) -> float:
    """DB = Σ ρ(wᵢXᵢ) − ρ(Σ wᵢXᵢ): the capital that pooling saves, so higher is better."""
    pooled, summed = _pooled_and_summed(losses, alpha, measure, weights)
    return summed - pooled


def loss_gain_ratio(losses: Losses, weights: Weights = None) -> float:
    """E S₊ / E S₋ for the pooled loss S: expected loss over expected gain."""
    if np.ndim(losses) == 1 and weights is None:
        pooled = loss_table(losses, least_assets=1).to_numpy()[:, 0]
    else:
        pooled = weighted_losses(losses, weights).to_numpy().sum(axis=1)
    return float(_upside_over_downside(pooled))


def omega_ratio(returns: Losses, threshold: float = 0.0) -> Any:
    """E(R − t)₊ / E(t − R)₊ of returns, not losses: a float, or a value per column.

    >>> omega_ratio([0.03, -0.01, 0.01])
    4.0
    """
    table = loss_table(returns, least_assets=1)
    values = _upside_over_downside(table.to_numpy() - check_number(threshold, "The threshold"))
    if np.ndim(returns) == 1:
        return float(values[0])
    return pd.Series(values, table.columns) if isinstance(returns, pd.DataFrame) else values


def short_sample_note(alpha: float, n_observations: int) -> str | None:
    """Say why DQ reads 0 when the tail holds at most one observation; otherwise None."""
    expected = round(alpha * n_observations, 9)
    if expected > 1:
        return None
    affected = "DQ on VaR and on ES read" if expected < 1 else "DQ on ES reads"
    return (
        f"At α = {alpha:g}, {n_observations:,} observations put only {expected:.3g} in the tail, "
        f"so {affected} 0 whatever the data. That is a lack of data, not perfect diversification. "
        "Raise α, use more observations, or read DQ on expectiles, which has no such floor."
    )


def ratio(top: ArrayLike, bottom: ArrayLike) -> Floats:
    """Divide, with 0/0 = 0 and x/0 = ±∞."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.equal(top, 0), 0.0, np.divide(top, bottom))


def standard_deviation(sample: Floats) -> Floats:
    """Of each column, dividing by N. Measured from the first row, so a constant gives exactly 0."""
    return np.asarray((sample - sample[0]).std(axis=0))


def _upside_over_downside(values: Floats) -> Floats:
    return ratio(np.maximum(values, 0).sum(axis=0), np.maximum(-values, 0).sum(axis=0))


def _pooled_and_summed(
    losses: Losses, alpha: float, measure: str, weights: Weights
) -> tuple[float, float]:
    components, alpha = weighted_losses(losses, weights).to_numpy(), check_alpha(alpha)
    look_up(MEASURES | _DISPERSION_POWERS, measure, "risk measure")
    both = np.column_stack([components.sum(axis=1), components])
    if measure in _DISPERSION_POWERS:
        risks = standard_deviation(both) ** _DISPERSION_POWERS[measure]
    else:
        risks = MEASURES[measure].risk(SortedSamples(both), alpha)
    return float(risks[0]), float(risks[1:].sum())


def _least_level(family: RiskFamily, components: Floats, alpha: float) -> float:
    """Bisect on the definition of α*."""

    def risk(sample: Floats, level: float) -> float:
        return check_number(family(sample, level), f"The risk measure at level {level:g}")

    own_risks = np.array([risk(column, alpha) for column in components.T])
    slack = TIE * np.abs(own_risks).sum()
    pooled = components.sum(axis=1)
    if risk(pooled, alpha / 2) < risk(pooled, (1 + alpha) / 2) - slack:
        raise InputError(
            "The risk measure rises with its level. Write it in terms of the small tail level, "
            "so that 0.01 asks for more capital than 0.05."
        )
    low, high = 0.0, 1.0
    for _ in range(50):
        middle = (low + high) / 2
        if risk(pooled, middle) <= own_risks.sum() + slack:
            high = middle
        else:
            low = middle
    return high if low > 0 else 0.0
