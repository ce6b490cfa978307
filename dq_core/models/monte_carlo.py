"""Seeded simulation through the empirical estimator: a check on formulas, and short samples."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dq_core.checks import Floats, check_alpha, check_count
from dq_core.measures.registry import MEASURES, get_measure
from dq_core.measures.samples import SortedSamples
from dq_core.measures.standard_laws import StandardLaw
from dq_core.models.dispersions import check_dispersion, equicorrelated, structured_k
from dq_core.progress import Progress, silent

# Draws a number of rows of losses from a random generator.
Sampler: TypeAlias = Callable[[np.random.Generator, int], Floats]

_BATCHES = 20
_MOST_DRAWS = 5_000_000


class Estimate(NamedTuple):
    """A simulated value and its standard error."""

    value: float
    error: float


def elliptical_sampler(dispersion: ArrayLike, df: float | None = None) -> Sampler:
    """Draws of normal losses, or of t losses that share one shock, with mean zero.

    Parameters
    ----------
    dispersion : array or table of shape (assets, assets)
        Symmetric and positive semi-definite. For the normal it is the covariance.
    df : float, optional
        The t law's degrees of freedom ν, or None for the normal.

    Returns
    -------
    callable
        From a NumPy generator and a number of rows to losses of shape (rows, assets).

    Examples
    --------
    >>> elliptical_sampler(np.eye(3), df=4)(np.random.default_rng(0), 100).shape
    (100, 3)
    """
    sizes, directions = np.linalg.eigh(check_dispersion(dispersion))
    root = directions * np.sqrt(np.maximum(sizes, 0))

    def draw(generator: np.random.Generator, n_rows: int) -> Floats:
        normal = generator.standard_normal((n_rows, len(root))) @ root.T
        return np.asarray(
            normal if df is None else normal / np.sqrt(generator.chisquare(df, (n_rows, 1)) / df)
        )

    return draw


def independent_t_sampler(n_assets: int, df: float) -> Sampler:
    """Draws of independent standard t losses.

    Parameters
    ----------
    n_assets : int
        Two or more.
    df : float
        Degrees of freedom, above 0.

    Returns
    -------
    callable
        From a NumPy generator and a number of rows to losses of shape (rows, assets).

    Examples
    --------
    >>> independent_t_sampler(3, df=4)(np.random.default_rng(0), 100).shape
    (100, 3)
    """
    return lambda generator, n_rows: generator.standard_t(df, (n_rows, n_assets))


def simulate_index(
    sampler: Sampler,
    alpha: float = 0.05,
    measure: str = "expectile",
    index: str = "dq",
    n_draws: int = 2_000_000,
    seed: int = 0,
    progress: Progress = silent,
) -> Estimate:
    """DQ or DR of equally weighted draws, through the estimator that is used on data.

    Parameters
    ----------
    sampler : callable
        Such as `elliptical_sampler` returns.
    alpha : float
        The small tail level, between 0 and 1.
    measure : {"expectile", "var", "es"}
    index : {"dq", "dr"}
    n_draws : int
        Rows in all, 2,000 or more.
    seed : int
        The same seed gives the same draws.
    progress : callable, optional
        Called with the steps done, the steps in all and a label.

    Returns
    -------
    Estimate
        The `value`, and its standard `error` from 20 batches.

    Examples
    --------
    >>> found = simulate_index(elliptical_sampler(np.eye(4)), index="dr", n_draws=200_000)
    >>> round(found.value, 1)
    0.5
    """
    family, alpha = get_measure(measure), check_alpha(alpha)
    generator = np.random.default_rng(seed)
    size = check_count(n_draws, "The draws", 2000) // _BATCHES
    pooled, own_risks = np.empty((size, _BATCHES)), []
    for batch in range(_BATCHES):
        progress(batch, _BATCHES, "Drawing")
        losses = sampler(generator, size)
        pooled[:, batch] = losses.sum(axis=1)
        own_risks.append(family.risk(SortedSamples(losses), alpha))

    def value(sums: Floats, own: Floats) -> Floats:
        if index == "dr":
            return np.asarray(family.risk(SortedSamples(sums), alpha) / own.sum(axis=0))
        return family.quotient(SortedSamples(sums), own, alpha)

    error = value(pooled, np.transpose(own_risks)).std(ddof=1) / np.sqrt(_BATCHES)
    return Estimate(float(value(pooled.ravel(), np.mean(own_risks, axis=0))), float(error))


def simulate_level(
    sampler: Sampler,
    alpha: float = 0.05,
    measure: str = "expectile",
    n_draws: int = 2_000_000,
    seed: int = 0,
    progress: Progress = silent,
) -> Estimate:
    """The level at which `measure` equals VaR at `alpha`, for the first asset of a `sampler`.

    It takes `n_draws` rows from `seed`, and reports its `progress`.
    """
    generator, levels = np.random.default_rng(seed), []
    for batch in range(_BATCHES):
        progress(batch, _BATCHES, "Drawing")
        sample = SortedSamples(sampler(generator, n_draws // _BATCHES)[:, 0])
        capital = MEASURES["var"].risk(sample, check_alpha(alpha))
        levels.append(get_measure(measure).level(sample, capital, np.zeros(())))
    return Estimate(float(np.mean(levels)), float(np.std(levels, ddof=1) / np.sqrt(_BATCHES)))


def affordable_repeats(n_repeats: int, n_assets: int, n_observations: int) -> int:
    """`n_repeats`, or fewer if samples of `n_observations` × `n_assets` would pass five million."""
    return min(n_repeats, _MOST_DRAWS // (n_assets * n_observations))


def small_sample_experiment(
    n_assets: int = 5,
    alpha: float = 0.02,
    n_observations: int = 49,
    correlations: ArrayLike | None = None,
    df: float | None = None,
    n_repeats: int = 500,
    seed: int = 0,
    progress: Progress = silent,
) -> pd.DataFrame:
    """How DQ's estimates from short equicorrelated samples compare with the truth.

    Parameters
    ----------
    n_assets : int
        Two or more.
    alpha : float
        The small tail level, between 0 and 1.
    n_observations : int
        The length of each sample.
    correlations : array, optional
        By default 0, 0.1, …, 1.
    df : float, optional
        The t law's degrees of freedom ν, or None for the normal.
    n_repeats : int
        Samples per correlation.
    seed : int
        The same seed gives the same draws.
    progress : callable, optional
        Called with the steps done, the steps in all and a label.

    Returns
    -------
    DataFrame with a row per measure and correlation
        The `true` DQ, the `mean` estimate with its standard `error`, and the 5% and 95% points of
        the estimates, `low` and `high`.

    Examples
    --------
    >>> found = small_sample_experiment(correlations=[0.8]).loc["var", 0.8]
    >>> float(found["mean"]), round(float(found["true"]), 1)
    (0.0, 0.6)
    """
    alpha, size = check_alpha(alpha), check_count(n_observations, "The sample size", least=2)
    check_count(n_repeats, "The number of repeats", least=2)
    grid = np.linspace(0, 1, 11).round(1) if correlations is None else np.ravel(correlations)
    rows = {}
    for done, correlation in enumerate(grid.tolist()):
        progress(done, len(grid), f"Correlation {correlation:g}")
        # The same draws at every correlation keep the curves smooth.
        draw = elliptical_sampler(equicorrelated(n_assets, correlation), df)
        losses = draw(np.random.default_rng(seed), size * n_repeats).reshape(size, n_repeats, -1)
        assets, pooled = SortedSamples(losses), SortedSamples(losses.sum(axis=2))
        for name, measure in MEASURES.items():
            found = measure.quotient(pooled, measure.risk(assets, alpha).T, alpha)
            error = found.std(ddof=1) / np.sqrt(n_repeats)
            rows[name, correlation] = [found.mean(), error, *np.quantile(found, [0.05, 0.95])]
    table = pd.DataFrame(rows, ["mean", "error", "low", "high"]).T.sort_index()
    k = np.array([structured_k("equal", n_assets, each) for each in sorted(set(grid.tolist()))])
    truth = [
        MEASURES[name].elliptical_quotient(StandardLaw(df), k, alpha) for name in sorted(MEASURES)
    ]
    return table.assign(true=np.concatenate(truth)).rename_axis(["measure", "correlation"])
