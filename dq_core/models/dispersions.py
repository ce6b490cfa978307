"""Dispersion matrices of elliptical models, and the one number that DQ takes from them."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dq_core.checks import Floats, Weights, check_count, check_number, look_up, weight_vector
from dq_core.errors import InputError
from dq_core.measures.indices import ratio

STRUCTURES = {"equal": "Equicorrelated", "ar1": "AR(1)"}


def equicorrelated(n_assets: int, correlation: float) -> Floats:
    """Unit variances, and the same correlation for every pair.

    Parameters
    ----------
    n_assets : int
        Two or more.
    correlation : float
        From −1/(n − 1) to 1.

    Returns
    -------
    array of shape (n_assets, n_assets)

    Examples
    --------
    >>> equicorrelated(3, 0.5)[0].tolist()
    [1.0, 0.5, 0.5]
    """
    _check_structure("equal", n_assets, correlation)
    return np.where(np.eye(n_assets, dtype=bool), 1.0, correlation)


def autoregressive(n_assets: int, correlation: float) -> Floats:
    """Unit variances, and correlation r to the power |i − j|.

    Parameters
    ----------
    n_assets : int
        Two or more.
    correlation : float
        Of neighbours, from −1 to 1.

    Returns
    -------
    array of shape (n_assets, n_assets)

    Examples
    --------
    >>> autoregressive(3, 0.5)[0].tolist()
    [1.0, 0.5, 0.25]
    """
    _check_structure("ar1", n_assets, correlation)
    places = np.arange(n_assets)
    return np.asarray(float(correlation) ** np.abs(places[:, None] - places))


def structured_k(structure: str, n_assets: int, correlation: float) -> float:
    """`pooling_gain` of `n_assets` in equal parts, for a `structure` with this `correlation`."""
    _check_structure(structure, n_assets, correlation)
    lags = np.arange(1, n_assets)
    links = correlation ** (lags if structure == "ar1" else np.ones(len(lags)))
    return float(_gain(n_assets, n_assets + 2 * (n_assets - lags) @ links))


def least_correlation(structure: str, n_assets: int) -> float:
    """The lowest r that the `structure` allows among `n_assets`."""
    return -1 / (n_assets - 1) if structure == "equal" else -1.0


def pooling_gain(dispersion: ArrayLike | pd.DataFrame, weights: Weights = None) -> float:
    """k = Σ|wᵢ|σᵢ / √(wᵀΣw), all that an elliptical model's DQ takes from its matrix.

    With zero means, DR on VaR, ES, expectiles and standard deviation is 1/k.

    Parameters
    ----------
    dispersion : array or table of shape (assets, assets)
        Symmetric and positive semi-definite. For the normal it is the covariance.
    weights : array of shape (assets,) or mapping, optional
        Equal by default, and negative for a short position.

    Returns
    -------
    float
        At least 1, and infinite for a perfect hedge.

    Examples
    --------
    >>> pooling_gain(np.eye(4))
    2.0
    """
    matrix = check_dispersion(dispersion)
    vector = weight_vector(weights, pd.DataFrame(dispersion).columns)  # type: ignore[arg-type]
    return float(_gain(np.abs(vector) @ np.sqrt(np.diag(matrix)), vector @ matrix @ vector))


def check_dispersion(dispersion: ArrayLike | pd.DataFrame) -> Floats:
    """Return a square, symmetric and positive semi-definite `dispersion`, or say what it is not."""
    matrix = as_matrix(dispersion, "The matrix")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or len(matrix) < 2:
        raise InputError(
            f"The matrix is {' × '.join(map(str, matrix.shape)) or 'one number'}. "
            "It must be square, with a row and a column for each of at least two assets."
        )
    tolerance = 1e-10 * np.abs(matrix).max()
    if (uneven := np.abs(matrix - matrix.T) > tolerance).any():
        i, j = np.argwhere(uneven)[0]
        raise InputError(
            f"The matrix is not symmetric: row {i + 1}, column {j + 1} is {matrix[i, j]:g}, but "
            f"row {j + 1}, column {i + 1} is {matrix[j, i]:g}. Make them equal."
        )
    least = np.linalg.eigvalsh(matrix)[0]
    if least < -tolerance or np.diag(matrix).min() < 0:
        raise InputError(
            f"The matrix is not positive semi-definite (its least eigenvalue is {least:.3g}), so "
            "some portfolio would have a negative variance. Move the correlations towards 0."
        )
    return matrix


def parse_matrix(text: str, most_entries: int | None = None) -> Floats:
    """Typed `text`: a row per line or semicolon, with commas or spaces between the numbers, of
    which there may be `most_entries`."""
    lines = [line for line in re.split(r"[;\n]", text.replace("−", "-")) if line.strip()]
    rows = [re.split(r"[,\s]+", line.strip(" ,\t\r")) for line in lines]
    if most_entries is not None and (count := sum(map(len, rows))) > most_entries:
        raise InputError(
            f"The matrix has {count:,} entries, and the limit here is {most_entries:,}. Type a "
            "smaller one, or use the Python library, which has no such limit."
        )
    return as_matrix(rows, "The matrix")


def as_matrix(rows: ArrayLike | pd.DataFrame, what: str) -> Floats:
    """`rows` as finite numbers, or an error that calls them `what`."""
    try:
        matrix = np.asarray(rows, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{what} needs rows of equal length, with only numbers. Give rows such as 1, 0.5."
        ) from error
    if not matrix.size or not np.isfinite(matrix).all():
        raise InputError(f"{what} is empty, or has a missing or infinite entry. Give finite ones.")
    return matrix


def _gain(summed_scales: float | Floats, variance: float | Floats) -> Floats:
    # A hedge leaves round-off where its variance is zero.
    scale = np.sqrt(variance) if variance > 1e-14 * summed_scales**2 else 0
    return np.asarray(np.maximum(ratio(1, ratio(scale, summed_scales)), 1))


def _check_structure(structure: str, n_assets: int, correlation: float) -> None:
    look_up(STRUCTURES, structure, "structure")
    least = least_correlation(structure, check_count(n_assets, "The number of assets", least=2))
    if not least - 1e-12 <= check_number(correlation, "The correlation") <= 1:
        raise InputError(
            f"A correlation of {correlation:g} is impossible among {n_assets} such assets: some "
            f"portfolio would have a negative variance. Choose one from {least:.4g} to 1."
        )
