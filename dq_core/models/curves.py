"""Model results along one changing parameter, as tables that are ready to draw.

Columns are (model, index) pairs. A value that does not exist, such as ES at ν ≤ 1, is NaN.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dq_core.checks import Floats, check_alpha, check_alphas, look_up
from dq_core.measures.registry import MEASURES, MODELS
from dq_core.measures.standard_laws import StandardLaw
from dq_core.models.discrete import bernoulli_dq
from dq_core.models.dispersions import least_correlation, pooling_gain, structured_k
from dq_core.models.elliptical import comparable_level, elliptical_limit, elliptical_weights
from dq_core.models.independent import (
    check_loadings,
    factor_model_dq,
    factor_quotients,
    independent_t_dq,
    independent_t_dr,
)
from dq_core.models.mixed_tails import mixed_tail_dq, mixed_tail_limit
from dq_core.models.regular_variation import TailModel, hill_estimates
from dq_core.progress import Progress, silent

AXES = {"alpha": "α", "df": "ν", "correlation": "Correlation", "n_assets": "Number of assets"}
N_POINTS = 100
# The levels at which the VaR and ES paper sets DQ beside its limit.
FINITE_LEVELS = (0.025, 0.01, 0.001)
# With ν near 1, the level at which ES matches a small VaR rounds to 1, where no search can start.
_HIGHEST_LEVEL = 1 - 1e-12


def no_mean_note(df: float) -> str | None:
    """Why only VaR is drawn for a t law with `df` degrees of freedom, if that is so."""
    if df > 1:
        return None
    return (
        f"With ν = {df:g} the t law has no mean, so ES and expectiles do not exist for it, and "
        "only VaR is shown for it. Raise ν above 1 to see all three."
    )


def elliptical_table(
    k: ArrayLike, alpha: ArrayLike, df: ArrayLike, comparable: bool = False
) -> pd.DataFrame:
    """The normal and the t model's DQs, their `limit` as α → 0 and `dr`, a row per setting.

    The pooling gain `k`, the level `alpha` and `df` broadcast against each other.
    With `comparable`, α is VaR's level, and each other measure takes the level with equal capital.
    """
    gains, levels, dfs = np.broadcast_arrays(np.atleast_1d(k), check_alphas(alpha, 0.5), df)
    columns = {}
    for model, nu in (("normal", None), ("t", dfs)):
        for name, measure in MEASURES.items():
            exists = _exists(name, dfs) | (nu is None)
            law = StandardLaw(None if nu is None else nu[exists])
            level = comparable_level(levels[exists], name, law.df) if comparable else levels[exists]
            level = np.minimum(level, _HIGHEST_LEVEL)
            values = np.full(len(gains), np.nan)
            values[exists] = measure.elliptical_quotient(law, gains[exists], level)
            columns[model, f"dq_{name}"] = values
        columns[model, "dr"], columns[model, "limit"] = 1 / gains, elliptical_limit(gains, nu)
    return pd.DataFrame(columns)


def elliptical_curve(
    against: str,
    k: float,
    alpha: float,
    df: float,
    comparable: bool = False,
    structure: tuple[str, int, float] | None = None,
) -> pd.DataFrame:
    """`elliptical_table` of `k`, `alpha`, `df` and `comparable`, `against` one of `AXES`.

    The last two axes need the `structure` behind k: its name, size and correlation.
    """
    look_up(AXES if structure else {key: AXES[key] for key in ("alpha", "df")}, against, "axis")
    name, n_assets, correlation = structure or ("equal", 2, 0.0)
    settings: dict[str, ArrayLike] = {"k": k, "alpha": alpha, "df": df}
    if against == "alpha":
        grid = settings["alpha"] = np.geomspace(min(1e-4, check_alpha(alpha) / 10), 0.4, N_POINTS)
    elif against == "df":
        with_mean = np.geomspace(1.05, max(30, df), N_POINTS)
        grid = settings["df"] = np.union1d(np.geomspace(0.2, 1, 20), [*with_mean, df])
    elif against == "correlation":
        grid = np.linspace(max(least_correlation(name, n_assets), -0.95), 1, N_POINTS)
        settings["k"] = [structured_k(name, n_assets, each) for each in grid.tolist()]
    else:
        sizes = np.unique(
            np.geomspace(2, max(100, n_assets), N_POINTS).round().astype(int)
        ).tolist()
        grid = np.array([n for n in sizes if correlation >= least_correlation(name, n) - 1e-12])
        settings["k"] = [structured_k(name, each, correlation) for each in grid.tolist()]
    return elliptical_table(**settings, comparable=comparable).set_axis(
        pd.Index(grid, name=against)
    )


def level_table(alpha: float, df: float) -> pd.DataFrame:
    """The levels comparable to `alpha` and the PELVE, for the normal and, if `df` > 1, the t."""
    laws = {MODELS["normal"]: None} | ({MODELS["t"]: df} if df > 1 else {})
    rows = {
        label: {
            f"{each.noun} level": comparable_level(alpha, name, nu)
            for name, each in MEASURES.items()
        }
        for label, nu in laws.items()
    }
    table = pd.DataFrame(rows).T.rename_axis("Model")
    return table.assign(PELVE=table["ES level"] / alpha)


def two_asset_curve(
    scale_ratio: float, correlation: float, alpha: float, df: float, comparable: bool = False
) -> tuple[pd.DataFrame, float]:
    """`elliptical_table` against the first asset's weight, and the best such weight.

    The second asset's scale is `scale_ratio` times the first's, and they have this `correlation`.
    `alpha`, `df` and `comparable` are passed on.
    """
    link = correlation * scale_ratio
    dispersion = np.array([[1, link], [link, scale_ratio**2]])
    best = float(elliptical_weights(dispersion)[0]) if correlation < 1 else 0.5
    grid = np.union1d(np.linspace(0, 1, N_POINTS + 1), [best])
    table = elliptical_table(
        [pooling_gain(dispersion, [w, 1 - w]) for w in grid], alpha, df, comparable
    )
    return table.set_axis(pd.Index(grid, name="weight")), best


def shock_table(n_assets: int, df: float, alpha: ArrayLike, measure: str) -> pd.DataFrame:
    """DQ and DR on `measure` at each `alpha`, of `n_assets` that are `normal`, `independent` t, or
    t with a `common` shock. The t laws have `df` degrees of freedom."""
    levels, k = np.atleast_1d(check_alphas(alpha, 0.5)), np.sqrt(n_assets)
    family, exists = MEASURES[measure], bool(_exists(measure, df))

    def if_exists(compute: Callable[[], ArrayLike]) -> Floats:
        return np.full(len(levels), compute() if exists else np.nan)

    columns = {
        ("normal", "dq"): family.elliptical_quotient(StandardLaw(), k, levels),
        ("independent", "dq"): if_exists(lambda: independent_t_dq(n_assets, df, levels, measure)),
        ("common", "dq"): if_exists(lambda: family.elliptical_quotient(StandardLaw(df), k, levels)),
        ("normal", "dr"): np.full(len(levels), 1 / k),
        ("independent", "dr"): if_exists(lambda: independent_t_dr(n_assets, df, levels, measure)),
        ("common", "dr"): if_exists(lambda: 1 / k),
    }
    return pd.DataFrame(columns, pd.Index(levels, name="alpha"))


def shock_curve(n_assets: int, df: float, measure: str) -> pd.DataFrame:
    """`shock_table` of `n_assets`, `df` and `measure`, against α."""
    return shock_table(n_assets, df, np.geomspace(1e-3, 0.49, 44), measure)


def bernoulli_curve(n_assets: int, probability: float, progress: Progress = silent) -> pd.DataFrame:
    """Each DQ of `n_assets` independent loans with a default `probability`, against α.

    `progress` counts the measures.
    """
    levels = pd.Index(np.linspace(0.005, 0.495, N_POINTS - 1).round(3), name="alpha")
    columns = {}
    for done, (name, measure) in enumerate(MEASURES.items()):
        progress(done, len(MEASURES), measure.label)
        columns[f"dq_{name}"] = [bernoulli_dq(n_assets, probability, each, name) for each in levels]
    return pd.DataFrame(columns, levels)


def large_portfolio_curve(
    correlation: float, alpha: float, df: float, measure: str
) -> pd.DataFrame:
    """DQ on `measure` at `alpha` by the number of assets: `normal` and `common` t with one
    `correlation`, and `independent` t. The t laws have `df` degrees of freedom."""
    sizes = np.unique(np.geomspace(2, 1000, 60).round().astype(int))
    table = elliptical_table(
        [structured_k("equal", n, correlation) for n in sizes.tolist()], alpha, df
    )
    alone = independent_t_dq(sizes, df, alpha, measure) if _exists(measure, df) else np.nan
    columns = {"normal": table["normal", f"dq_{measure}"], "common": table["t", f"dq_{measure}"]}
    return (
        pd.DataFrame(columns).assign(independent=alone).set_axis(pd.Index(sizes, name="n_assets"))
    )


def convergence_curve(
    model: int | ArrayLike, df: float, progress: Progress = silent
) -> tuple[pd.DataFrame, float]:
    """Each DQ as α falls, and its limit. `model` is a number of independent t assets, or loadings
    on such factors, with `df` degrees of freedom. `progress` counts the measures."""
    levels, columns = pd.Index(np.geomspace(1e-5, 0.2, 30), name="alpha"), {}
    formula = independent_t_dq if isinstance(model, int) else factor_model_dq
    for done, (name, measure) in enumerate(MEASURES.items()):
        if _exists(name, df):
            progress(done, len(MEASURES), measure.label)
            columns[f"dq_{name}"] = formula(model, df, levels, name)
    if isinstance(model, int):
        return pd.DataFrame(columns, levels), float(model ** (1.0 - df))
    return pd.DataFrame(columns, levels), TailModel.of_factors(check_loadings(model), df).limit()


def mixed_tail_curve(n_assets: int, first_df: float, df: float) -> tuple[pd.DataFrame, float]:
    """`mixed_tail_dq` of `n_assets`, `first_df` and `df` as α falls, and its limit."""
    levels = pd.Index(np.geomspace(1e-12, 0.2, 40), name="alpha")
    curve = pd.DataFrame({"dq_var": mixed_tail_dq(n_assets, first_df, df, levels)}, levels)
    return curve, mixed_tail_limit(n_assets, first_df, df)


def limit_curve(model: TailModel, progress: Progress = silent) -> "pd.Series[float]":
    """The limit of `model` against the first asset's weight, the rest being shared equally.

    `progress` counts the weights.
    """
    weights, limits = _first_against_rest(model.directions.shape[1]), []
    for done, each in enumerate(weights):
        progress(done, len(weights), "Weights")
        limits.append(model.limit(each))
    return pd.Series(limits, pd.Index(weights[:, 0], name="weight"), name="limit")


def weight_curve(loadings: ArrayLike, df: float) -> pd.DataFrame:
    """DQ on VaR at `FINITE_LEVELS`, a column each, along the weights of `limit_curve`, for these
    `loadings` on independent t factors with `df` degrees of freedom."""
    matrix = check_loadings(loadings)
    weights = _first_against_rest(len(matrix))
    values = factor_quotients(matrix, df, np.array(FINITE_LEVELS), "var", weights)
    return pd.DataFrame(values.T, pd.Index(weights[:, 0], name="weight"), list(FINITE_LEVELS))


def _first_against_rest(n_assets: int) -> Floats:
    first = np.linspace(0, 1, N_POINTS + 1)[:, None]
    return np.hstack([first, np.tile((1 - first) / (n_assets - 1), n_assets - 1)])


def hill_curve(losses: pd.DataFrame, chosen: int) -> pd.DataFrame:
    """`hill_estimates` of `losses`, far enough to judge the `chosen` number of extreme days."""
    return hill_estimates(losses, max(chosen, min(4 * chosen, len(losses) // 5)))


def _exists(measure: str, df: ArrayLike) -> np.ndarray:
    return np.asarray(np.greater(df, 1) | (not MEASURES[measure].coherent))
