"""One window seen across levels: DQ against α, and the pooled risk curve behind one DQ."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dq_core.checks import Losses, Weights, check_alpha, weighted_losses
from dq_core.measures.filtered import filtered_window
from dq_core.measures.indices import diversification_ratio, ratio, standard_deviation
from dq_core.measures.many_samples import elliptical_indices
from dq_core.measures.registry import DQ_LABELS, MEASURES, get_measure, get_model
from dq_core.measures.rolling import model_df
from dq_core.measures.samples import SortedSamples
from dq_core.measures.standard_laws import StandardLaw


@dataclass(frozen=True)
class PooledRisk:
    """The pooled risk by level, against the capital that the holdings need one by one at α."""

    measure: str
    alpha: float
    curve: pd.Series[float]
    capital: float
    pooled: float
    pooled_level: float

    @property
    def dq(self) -> float:
        return self.pooled_level / self.alpha

    @property
    def dr(self) -> float:
        return float(ratio(self.pooled, self.capital))


def dq_by_level(
    losses: Losses,
    alphas: ArrayLike | None = None,
    weights: Weights = None,
    model: str = "empirical",
    df: float | None = None,
) -> pd.DataFrame:
    """DQ on every measure, a row for each of `alphas`, which run from 0.005 to 0.25 by default.

    `losses`, `weights`, `model` and `df` are as in `sample_indices`.
    """
    wanted = np.linspace(0.005, 0.25, 50).round(3) if alphas is None else np.ravel(alphas)
    levels = pd.Index([check_alpha(alpha) for alpha in wanted], name="alpha")
    kind, nu = get_model(model), model_df(losses, weights, model, df)
    losses = filtered_window(losses) if kind.is_filtered else losses
    if kind.is_elliptical:
        dr_sd = diversification_ratio(losses, measure="sd", weights=weights)
        return pd.DataFrame(elliptical_indices(dr_sd, levels.to_numpy(), nu), levels)[[*DQ_LABELS]]
    components = weighted_losses(losses, weights).to_numpy()
    assets, pooled = SortedSamples(components), SortedSamples(components.sum(axis=1))
    columns = {
        f"dq_{name}": [float(each.quotient(pooled, each.risk(assets, a), a)) for a in levels]
        for name, each in MEASURES.items()
    }
    return pd.DataFrame(columns, levels)


def pooled_risk(
    losses: Losses,
    alpha: float = 0.05,
    measure: str = "expectile",
    weights: Weights = None,
    model: str = "empirical",
    df: float | None = None,
) -> PooledRisk:
    """The picture behind DQ on `measure`. Normal and t models are centred, so they omit the mean.

    `losses`, `alpha`, `weights`, `model` and `df` are as in `sample_indices`.
    """
    family, kind, alpha = get_measure(measure), get_model(model), check_alpha(alpha, 0.5)
    losses = filtered_window(losses) if kind.is_filtered else losses
    components, nu = (
        weighted_losses(losses, weights).to_numpy(),
        model_df(losses, weights, model, df),
    )
    levels = np.union1d(np.linspace(0, min(2 * alpha, 0.5), 61)[1:], [alpha])
    if not kind.is_elliptical:
        pooled = SortedSamples(components.sum(axis=1))
        own_risks = family.risk(SortedSamples(components), alpha)
        quotient = family.quotient(pooled, own_risks, alpha)
        levels = _with_level(levels, float(quotient * alpha))
        curve = np.array([family.risk(pooled, level) for level in levels])
    else:
        law = StandardLaw(nu)
        # A t law's scale is smaller than its standard deviation, where it has one.
        shrink = np.sqrt(1 - 2 / nu) if nu is not None and nu > 2 else 1
        scales = shrink * standard_deviation(components)
        scale = shrink * standard_deviation(components.sum(axis=1))
        own_risks = scales * family.law_risk(law, alpha)
        quotient = family.elliptical_quotient(law, ratio(1, ratio(scale, scales.sum())), alpha)
        levels = _with_level(levels, float(quotient * alpha))
        curve = scale * family.law_risk(law, levels)
    by_level = pd.Series(curve, pd.Index(levels, name="level"), name="pooled risk")
    at_alpha = float(curve[np.searchsorted(levels, alpha)])
    return PooledRisk(
        measure, alpha, by_level, float(own_risks.sum()), at_alpha, float(quotient * alpha)
    )


def _with_level(levels: np.ndarray, level: float) -> np.ndarray:
    return np.union1d(levels, [level]) if 1e-12 < level < 1 else levels
