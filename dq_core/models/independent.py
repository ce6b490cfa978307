"""DQ and DR of losses built from independent Student t variables. These are not elliptical."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dq_core.checks import Floats, Weights, check_alphas, check_count, plain, weight_vector
from dq_core.errors import InputError
from dq_core.measures.registry import get_measure
from dq_core.measures.standard_laws import StandardLaw
from dq_core.models.dispersions import as_matrix
from dq_core.models.t_sum import TSum

# The range over which the numerical integration is tested.
_LEAST_DF, _MOST_DF = 0.5, 200


def independent_t_dq(
    n_assets: ArrayLike, df: ArrayLike, alpha: ArrayLike = 0.05, measure: str = "expectile"
) -> Any:
    """DQ of equally weighted, independent t losses, from their characteristic function.

    Parameters
    ----------
    n_assets : int or array
        Two or more.
    df : float or array
        Degrees of freedom from 0.5 to 200, and above 1 for ES and expectiles.
    alpha : float or array
        The small tail level, between 0 and ½.
    measure : {"expectile", "var", "es"}

    Returns
    -------
    float or array
        The three numbers broadcast. Where α·DQ is below 1e-28 the result is 0.

    Examples
    --------
    >>> round(independent_t_dq(10, df=3, measure="es"), 5)
    0.01448
    """
    pooled, capital, levels = _equal_parts(n_assets, df, alpha, measure)
    return plain(get_measure(measure).law_level(pooled, capital) / levels)


def independent_t_dr(
    n_assets: ArrayLike, df: ArrayLike, alpha: ArrayLike = 0.05, measure: str = "es"
) -> Any:
    """DR of equally weighted, independent t losses with mean zero.

    Parameters
    ----------
    n_assets : int or array
        Two or more.
    df : float or array
        Degrees of freedom from 0.5 to 200, and above 1 for ES and expectiles.
    alpha : float or array
        The small tail level, between 0 and ½.
    measure : {"expectile", "var", "es"}

    Returns
    -------
    float or array
        The three numbers broadcast.

    Examples
    --------
    >>> round(independent_t_dr(10, df=3), 4)
    0.3057
    """
    pooled, capital, levels = _equal_parts(n_assets, df, alpha, measure)
    return plain(get_measure(measure).law_risk(pooled, levels) / capital)


def factor_model_dq(
    loadings: ArrayLike,
    df: float,
    alpha: ArrayLike = 0.05,
    measure: str = "expectile",
    weights: Weights = None,
) -> Any:
    """DQ of the losses X = AZ, for independent standard t factors Z.

    Parameters
    ----------
    loadings : array of shape (assets, factors)
        The matrix A.
    df : float
        Degrees of freedom from 0.5 to 200, and above 1 for ES and expectiles.
    alpha : float or array
        The small tail level, between 0 and ½.
    measure : {"expectile", "var", "es"}
    weights : array of shape (assets,), optional
        Equal by default, and negative for a short position.

    Returns
    -------
    float or array
        With the shape of `alpha`.

    Examples
    --------
    >>> round(factor_model_dq(np.eye(10), df=3, measure="es"), 5)
    0.01448
    """
    matrix, levels = check_loadings(loadings), check_alphas(alpha, 0.5)
    vector = weight_vector(weights, pd.RangeIndex(len(matrix)))
    return plain(factor_quotients(matrix, df, levels, measure, vector[None])[..., 0])


def factor_quotients(
    loadings: Floats, df: float, levels: Floats, measure: str, weights: Floats
) -> Floats:
    """`factor_model_dq` of checked `loadings` with `df` and `measure`, at all `levels` and, along
    the last axis, for each row of `weights`."""
    family, exposures, levels = get_measure(measure), weights @ loadings, levels[..., None]
    own_risks = family.law_risk(TSum(check_df(df), 1, loadings), levels)
    is_exposed = np.asarray(exposures.any(axis=1))
    pooled = TSum(df, 1, np.where(is_exposed[:, None], exposures, 1))
    return np.asarray(is_exposed * family.law_level(pooled, own_risks @ np.abs(weights).T) / levels)


def check_loadings(loadings: ArrayLike) -> Floats:
    """Return `loadings` as a matrix of finite numbers in which every asset carries some risk."""
    matrix = as_matrix(loadings, "The matrix of loadings")
    if matrix.ndim != 2 or len(matrix) < 2:
        raise InputError("The loadings need a row of numbers for each of two or more assets.")
    if not matrix.any(axis=1).all():
        raise InputError("A row of the loadings is all zero, so that asset has no risk. Remove it.")
    return matrix


def _equal_parts(
    n_assets: ArrayLike, df: ArrayLike, alpha: ArrayLike, measure: str
) -> tuple[TSum, Floats, Floats]:
    counts, levels = np.asarray(n_assets), check_alphas(alpha, 0.5)
    for count in counts.ravel().tolist():
        check_count(count, "The number of assets", least=2)
    own_risk = get_measure(measure).law_risk(StandardLaw(check_df(df)), levels)
    return TSum(df, counts[..., None], 1), counts * own_risk, levels


def check_df(df: ArrayLike) -> ArrayLike:
    """Return degrees of freedom `df` for which sums of t losses can be inverted."""
    values = np.asarray(df, dtype=float)
    if (outside := values[~((values >= _LEAST_DF) & (values <= _MOST_DF))]).size:
        raise InputError(
            f"ν is {outside[0]:g}, but independent t models need ν from {_LEAST_DF} to {_MOST_DF}. "
            "Beyond that, use the normal."
        )
    return df
