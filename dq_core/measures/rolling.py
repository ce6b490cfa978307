"""Every index over a moving window. The value dated t uses the losses up to and including t."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from dq_core.checks import (
    Floats,
    Losses,
    Weights,
    check_alpha,
    check_number,
    check_window,
    held_table,
    weighted_losses,
)
from dq_core.errors import InputError
from dq_core.measures.filtered import standardised
from dq_core.measures.indices import ratio
from dq_core.measures.many_samples import (
    elliptical_indices,
    empirical_indices,
    filtered_indices,
    moment_indices,
)
from dq_core.measures.registry import INDEX_LABELS, Measures, check_measures, check_model, get_model
from dq_core.measures.student_fit import fit_df
from dq_core.progress import Progress, silent

# Windows this close together share nearly all their rows, and so share one sort.
_BLOCK = 96
# Blocks are worked on in groups of about this many losses, which bounds the memory used and the
# time between two reports of progress.
_GROUP = 170_000


def rolling_indices(
    losses: Losses,
    alpha: float = 0.05,
    window: int = 500,
    weights: Weights = None,
    model: str = "empirical",
    df: float | pd.Series[float] | None = None,
    progress: Progress = silent,
    measures: Measures = None,
) -> pd.DataFrame:
    """DQ and DR on each risk measure, and the loss-gain ratio, over a moving window.

    The row dated t uses the losses up to and including t.

    Parameters
    ----------
    losses : DataFrame or array, rows × assets
        Minus the returns, or losses in money, in order of time. Positive is a loss.
    alpha : float
        The small tail level, above 0 and below 1: 0.05, not 0.95.
    window : int
        The rows in each window.
    weights : array, mapping or Series, optional
        One per asset, in any unit, and equal by default. Negative is short. A mapping or Series is
        matched by label, and an asset that it leaves out is not held.
    model : {"empirical", "filtered", "normal", "t"}
        "empirical" takes each window's losses as they are, and "filtered" rescales them first, as
        `filtered_window` does. "normal" and "t" take a centred elliptical law with the window's
        covariances: every DR is then the DR on standard deviation, and the loss-gain ratio stays
        the observed one.
    df : float or Series, optional
        The t model's ν: a number, or the result of `rolling_df`. By default each window's own.
    progress : function, optional
        Called now and then with the windows done, the windows in all, and a label.
    measures : {"expectile", "var", "es"} or a list of them, optional
        Only DQ and DR on these are worked out and returned, which is quicker.

    Returns
    -------
    DataFrame
        A row per full window, labelled like its last row. The columns are `dq_expectile`, `dq_var`,
        `dq_es`, `loss_gain`, `dr_expectile`, `dr_var`, `dr_es` and `dr_sd`.

    Examples
    --------
    >>> import dq_core as dq
    >>> losses = dq.sample_prices().losses()[["XOM", "AAPL", "JPM", "WMT", "GE"]].loc["2012":]
    >>> dq.rolling_indices(losses).loc["2021-12-28", "dq_expectile"].round(2).item()
    0.65
    >>> dq.rolling_indices(losses, model="filtered").iloc[-1, :3].round(2).tolist()
    [0.27, 0.2, 0.14]
    """
    table, alpha = weighted_losses(losses, weights), check_alpha(alpha)
    window = check_window(window, len(table))
    kind = check_model(model, df)
    components, dates = table.to_numpy(), table.index[window - 1 :]
    columns = {name: np.empty(len(dates)) for name in INDEX_LABELS}
    chosen = check_measures(measures)
    if kind.is_filtered:
        components, volatility = standardised(components, window)
    for windows, rows, members in _blocks(components, window, kind.is_filtered):
        progress(int(windows[0, 0]), len(dates), "")
        if kind.is_filtered:
            scales = volatility.T[:, windows + window - 1]
            found = filtered_indices(rows, members, scales, alpha, chosen)
        elif kind.is_elliptical:
            found = moment_indices(rows, members)
        else:
            found = empirical_indices(rows, members, alpha, chosen)
            found |= moment_indices(rows, members) if measures is None else {}
        for name, values in found.items():
            columns[name][windows] = values
    if kind.is_elliptical:
        nu = _degrees_of_freedom(df, table, window, progress) if kind.has_df else None
        columns |= elliptical_indices(columns["dr_sd"], alpha, nu)
    asked = [f"{index}_{name}" for index in ("dq", "dr") for name in chosen]
    return pd.DataFrame(columns, dates, None if measures is None else asked)


def sample_indices(
    losses: Losses,
    alpha: float = 0.05,
    weights: Weights = None,
    model: str = "empirical",
    df: float | None = None,
    measures: Measures = None,
) -> pd.Series[float]:
    """Every index of `rolling_indices`, for all of `losses` as one window.

    `alpha`, `weights`, `model`, `df` and `measures` are as there.
    """
    table = held_table(losses, weights)
    return rolling_indices(table, alpha, len(table), weights, model, df, measures=measures).iloc[0]


def rolling_dr_variance(
    losses: Losses, window: int = 500, weights: Weights = None, model: str = "empirical"
) -> pd.Series[float]:
    """DR on variance, Var(Σ wᵢXᵢ) / Σ Var(wᵢXᵢ), of each window. It can pass 1.

    `losses`, `window`, `weights` and `model` are as in `rolling_indices`.
    """
    table, is_filtered = weighted_losses(losses, weights), get_model(model).is_filtered
    applied = model if is_filtered else "normal"
    dr_sd = rolling_indices(losses, window=window, weights=weights, model=applied)["dr_sd"]
    rows, scales = (
        standardised(table.to_numpy(), window) if is_filtered else (table.to_numpy(), 1.0)
    )
    own = (pd.DataFrame(rows).rolling(window).std().to_numpy() * scales)[window - 1 :]
    return (dr_sd**2 * ratio(own.sum(axis=1) ** 2, (own**2).sum(axis=1))).rename("dr_variance")


def rolling_df(
    losses: Losses, window: int = 500, weights: Weights = None, progress: Progress = silent
) -> pd.Series[float]:
    """The maximum-likelihood ν of each window's pooled loss, kept between 1.1 and 200.

    `losses`, `window`, `weights` and `progress` are as in `rolling_indices`.
    """
    table = weighted_losses(losses, weights)
    return _fitted_df(table, check_window(window, len(table)), progress)


def model_df(losses: Losses, weights: Weights, model: str, df: float | None) -> float | None:
    """The ν that `model` uses: None unless it is t, and else `df` or a fit to the portfolio.

    The portfolio is `losses` held in `weights`.
    """
    if not check_model(model, df).has_df or df is not None:
        return df
    table = weighted_losses(losses, weights)
    return float(_fitted_df(table, len(table)).iloc[0])


def _fitted_df(
    components: pd.DataFrame, window: int, progress: Progress = silent
) -> pd.Series[float]:
    windows = sliding_window_view(components.to_numpy().sum(axis=1), window)
    fits = []
    for first in range(0, len(windows), _BLOCK):
        progress(first, len(windows), "")
        fits.append(fit_df(windows[first : first + _BLOCK]))
    return pd.Series(np.concatenate(fits), components.index[window - 1 :], name="df")


def _degrees_of_freedom(
    df: float | pd.Series[float] | None, components: pd.DataFrame, window: int, progress: Progress
) -> Floats | float:
    if df is None:
        return np.asarray(_fitted_df(components, window, progress).to_numpy())
    if not isinstance(df, pd.Series):
        return check_number(df, "ν")
    if not df.index.equals(components.index[window - 1 :]):
        raise InputError("The series of ν has other dates than the windows. Give one ν per window.")
    return np.asarray(df.to_numpy(dtype=float))


def _blocks(
    components: Floats, window: int, pooled_apart: bool
) -> Iterator[tuple[NDArray[np.intp], Floats, Floats]]:
    """Groups of blocks of neighbouring windows.

    Each is the windows' numbers (blocks × windows), their losses (assets × blocks × rows), and
    which row is in which window (rows × windows). The last block may overlap the one before.
    Groups are smaller if each window's losses will be `pooled_apart`.
    """
    n_windows = len(components) - window + 1
    width = min(_BLOCK, n_windows)
    age = np.arange(window + width - 1)[:, None] - np.arange(width)
    members = ((age >= 0) & (age < window)).astype(float)
    starts = np.minimum(np.arange(0, n_windows, width), n_windows - width)
    runs = sliding_window_view(np.ascontiguousarray(components.T), len(members), axis=1)
    step = max(1, _GROUP // (runs[:, 0].size + pooled_apart * members.size // 8))
    for first in range(0, len(starts), step):
        group = starts[first : first + step]
        yield group[:, None] + np.arange(width), np.ascontiguousarray(runs[:, group]), members
