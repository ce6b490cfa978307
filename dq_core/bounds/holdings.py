"""What a portfolio's risk and DQ could have been, had its holdings' losses fallen on other days."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from dq_core.bounds.from_margins import Sums
from dq_core.bounds.laws import as_margins
from dq_core.bounds.moments import two_point_values
from dq_core.bounds.rearrangement import Search, rearrange_within
from dq_core.bounds.result import as_row
from dq_core.checks import Floats, Losses, Weights, weighted_losses
from dq_core.errors import InputError
from dq_core.measures.indices import diversification_quotient, ratio
from dq_core.measures.registry import DQ_LABELS, MEASURES
from dq_core.measures.risk import risk
from dq_core.measures.samples import SortedSamples
from dq_core.measures.standard_laws import StandardLaw
from dq_core.progress import Progress, silent

_ENDS = ["best", "observed", "worst"]


class PortfolioRanges(NamedTuple):
    """`risks` and `quotients` have `best`, `observed` and `worst`, with a row per measure.

    `saving` is the share of the holdings' summed expectiles that pooling saves, and `at_stake` the
    part of that saving which the worst dependence would take away.
    """

    risks: pd.DataFrame
    quotients: pd.DataFrame
    saving: float
    at_stake: float


class VolatilityRanges(NamedTuple):
    """`risks` and `quotients` at the observed `volatility`, beside those from the `margins` alone.

    `reached` is DQ on expectiles for an actual reordering that is no more volatile, and
    `elliptical` is what the same volatilities give under a normal model and under a t with ν = 3.
    """

    risks: pd.DataFrame
    quotients: pd.DataFrame
    volatility: float
    reached: float
    margins: PortfolioRanges
    elliptical: tuple[float, float]


def portfolio_ranges(
    losses: Losses, alpha: float = 0.05, weights: Weights = None, progress: Progress = silent
) -> PortfolioRanges:
    """The best, observed and worst risk and DQ, if each holding's losses may fall on any days.

    Parameters
    ----------
    losses : table of shape (observations, assets)
        Minus the returns, or losses in money.
    alpha : float
        The small tail level, between 0 and ½.
    weights : array of shape (assets,) or mapping, optional
        Equal by default.
    progress : callable, optional
        Called with the steps done, the steps in all and a label.

    Returns
    -------
    PortfolioRanges
        Risks are in the unit of the weighted losses.

    Examples
    --------
    >>> losses = np.random.default_rng(0).normal(size=(500, 3))
    >>> portfolio_ranges(losses).quotients.loc["DQ on ES", ["best", "worst"]].astype(float).round(6)
    best     0.0
    worst    1.0
    Name: DQ on ES, dtype: float64
    """
    parts = weighted_losses(losses, weights)
    if parts.shape[1] < 2:
        raise InputError("Only one asset is held, so there is no dependence. Hold at least two.")
    pooled, sums, risks, quotients = parts.sum(axis=1), Sums(as_margins(parts), Search()), {}, {}
    for name, measure in MEASURES.items():
        risks[measure.noun] = as_row(sums.risk(alpha, name, progress), risk(pooled, alpha, name))
        if measure.coherent:
            observed = diversification_quotient(parts, alpha, name)
            quotients[DQ_LABELS[f"dq_{name}"]] = as_row(sums.quotient(alpha, name), observed)
    table = pd.DataFrame.from_dict(risks, orient="index")
    row = risks[MEASURES["expectile"].noun]
    observed, worst, apart = np.array([row[key] for key in ("observed", "worst", "simple_upper")])
    saving, at_stake = ratio([apart - observed, worst - observed], [apart, apart - observed])
    dq_table = pd.DataFrame.from_dict(quotients, orient="index")
    return PortfolioRanges(table, dq_table, float(saving), float(np.clip(at_stake, 0, 1)))


def volatility_ranges(
    losses: Losses, alpha: float = 0.05, weights: Weights = None, progress: Progress = silent
) -> VolatilityRanges:
    """`portfolio_ranges` over only those reorderings that keep the portfolio's volatility.

    Both ends are inequalities. No sum's tail can hold more than the comonotonic sum's, or than its
    variance pays for. And a sum can be flattened only so far before it varies too little.

    Parameters
    ----------
    losses : table of shape (observations, assets)
        Minus the returns, or losses in money.
    alpha : float
        The small tail level, between 0 and ½.
    weights : array of shape (assets,) or mapping, optional
        Equal by default.
    progress : callable, optional
        Called with the steps done, the steps in all and a label.

    Returns
    -------
    VolatilityRanges
        Risks and the volatility are in the unit of the weighted losses, per observation.

    Examples
    --------
    >>> x, y = np.random.default_rng(0).normal(size=(2, 500))
    >>> found = volatility_ranges(np.column_stack([x, y - x, x - 2 * y, y + x / 9]))
    >>> [float(round(each.quotients["worst"].iloc[0], 2)) for each in (found, found.margins)]
    [0.16, 1.0]
    """
    plain = portfolio_ranges(losses, alpha, weights, progress)
    parts = weighted_losses(losses, weights)
    ordered, pooled = np.sort(parts.to_numpy().T)[:, ::-1], parts.to_numpy().sum(axis=1)
    together, sd, own = ordered.sum(axis=0), float(pooled.std()), SortedSamples(ordered.T)
    highest, lowest = _highest(together, sd), SortedSamples(_flattened(together, sd))
    risks, quotients = plain.risks[_ENDS].copy(), plain.quotients[_ENDS].copy()
    for name, measure in MEASURES.items():
        ends = two_point_values(float(pooled.mean()), sd, alpha)
        if measure.coherent:
            laws, capitals = (lowest, SortedSamples(highest)), measure.risk(own, alpha)
            low, high = (measure.quotient(each, capitals, alpha).min() for each in laws)
            _narrow(quotients, DQ_LABELS[f"dq_{name}"], low, high)
            low, high = (measure.risk(each, alpha).min() for each in laws)
            ends = low, high
        _narrow(risks, measure.noun, *ends)

    expectiles = MEASURES["expectile"]
    capitals = expectiles.risk(own, alpha)
    n_tail = int(np.clip((highest > capitals.sum()).sum(), 1, len(highest) - 1))
    sums = rearrange_within(ordered, n_tail, highest[:n_tail].mean(), sd, 0, progress).sums
    candidates = [pooled, sums] if sums.std() <= sd else [pooled]
    reached = expectiles.quotient(SortedSamples(np.transpose(candidates)), capitals, alpha).max()
    k = ratio(1, ratio(sd, ordered.std(axis=1).sum()))
    normal, heavy = (expectiles.elliptical_quotient(StandardLaw(df), k, alpha) for df in (None, 3))
    return VolatilityRanges(
        risks, quotients, sd, float(reached), plain, (float(normal), float(heavy))
    )


def _narrow(table: pd.DataFrame, row: str, low: float, high: float) -> None:
    best, observed, worst = table.loc[row].to_numpy(dtype=float)
    table.loc[row, ["best", "worst"]] = np.clip([low, high], [best, observed], [observed, worst])


def _highest(together: Floats, sd: float) -> Floats:
    """A sum that is riskier than any with these margins and this standard deviation."""
    size, mean = len(together), together.mean()
    counts = np.arange(size + 1)
    tops = np.minimum(np.r_[0, np.cumsum(together - mean)], sd * np.sqrt(counts * (size - counts)))
    return np.asarray(mean + np.diff(tops))


def _flattened(together: Floats, sd: float) -> Floats:
    """A column per run of the comonotonic sum that can be averaged before it varies too little.

    At every threshold, any sum with this standard deviation has at least the expected excess of one
    of them. Each run reaches as far as the next one may, which covers the runs between the two.
    """
    size, centred = len(together), together - together.mean()
    sums, squares = (np.r_[0, np.cumsum(centred**power)] for power in (1, 2))
    starts = np.r_[np.arange(min(size, 100)), np.geomspace(1, size, 400).round()]
    firsts = np.unique(starts).astype(int)
    columns = np.tile(together[:, None], len(firsts) - 1)
    for column, first, following in zip(columns.T, firsts, firsts[1:], strict=False):
        lasts = np.arange(following + 1, size + 1)
        total = sums[lasts] - sums[following]
        lost = squares[lasts] - squares[following] - total**2 / (lasts - following)
        last = following + 1 + int((lost <= squares[-1] * (1 + 1e-12) - size * sd**2).sum())
        column[first:last] = column[first:last].mean()
    return columns
