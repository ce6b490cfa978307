"""DQ of a sample and of its circular block resamples, which every interval starts from."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from dq_core.checks import Floats, Weights, check_count, weighted_losses
from dq_core.measures.filtered import filtered_window
from dq_core.measures.indices import ratio, standard_deviation
from dq_core.measures.many_samples import elliptical_indices, empirical_indices, moment_indices
from dq_core.measures.registry import Measures, check_measures, check_model
from dq_core.measures.student_fit import fit_df
from dq_core.progress import Progress, silent

# With fewer rows, the resamples have too few blocks to differ by.
LEAST_ROWS_TO_RESAMPLE = 20
_RESAMPLES = 300
# Resamples are drawn in groups of about this many rows, which bounds the memory used.
_GROUP = 2_000_000


def resampled(
    table: pd.DataFrame,
    streams: dict[int, np.ndarray],
    seed: int,
    alpha: float,
    weights: Weights,
    model: str,
    df: float | None,
    progress: Progress = silent,
    measures: Measures = None,
) -> dict[str, Floats]:
    """By measure, DQ of `table` itself and then of each resample.

    `streams` gives the rows that each random stream of `seed` resamples. `alpha`, `weights`,
    `model`, `df`, `progress` and `measures` are as in `rolling_indices`. A fitted ν is fitted to
    each resample.
    """
    check_count(len(table), "The number of observations for an interval", LEAST_ROWS_TO_RESAMPLE)
    kind, chosen = check_model(model, df), check_measures(measures)
    table = filtered_window(table) if kind.is_filtered else table
    rows = np.ascontiguousarray(weighted_losses(table, weights).to_numpy().T)
    seed = check_count(seed, "The seed", 0)
    parts = [(part, np.random.default_rng([seed, stream])) for stream, part in streams.items()]
    found = []
    n_groups = 1 + len(table) * _RESAMPLES // _GROUP
    for group in np.array_split(np.arange(_RESAMPLES + 1), min(n_groups, _RESAMPLES)):
        progress(int(group[0]), _RESAMPLES, "")
        members = np.ones((len(table), len(group)))
        for part, generator in parts:
            for column in np.flatnonzero(group > 0) if len(part) else ():
                members[part, column] = _block_counts(len(part), generator)
        if kind.is_elliptical:
            nu = _fitted_df(rows.sum(axis=0), members) if kind.has_df and df is None else df
            found.append(elliptical_indices(moment_indices(rows, members)["dr_sd"], alpha, nu))
        else:
            found.append(empirical_indices(rows, members, alpha, chosen))
    return {name: np.concatenate([each[f"dq_{name}"] for each in found]) for name in chosen}


def clustering(components: Floats) -> float:
    """How far turbulent rows of `components` follow each other, from 0 for not at all towards 1.

    This is the rank autocorrelation of the rows' mean absolute z-score, over the lags of one block.
    """
    scores = ratio(components - components[0], standard_deviation(components))
    ranks = pd.Series(np.abs(scores - scores.mean(axis=0)).mean(axis=1)).rank().to_numpy()
    ranks = ranks - ranks.mean()
    products = [ranks[lag:] @ ranks[:-lag] for lag in range(1, _block_length(len(ranks)) + 1)]
    return max(float(ratio(np.mean(products), ranks @ ranks)), 0.0)


def _fitted_df(pooled: Floats, members: Floats) -> Floats:
    return fit_df(np.array([np.repeat(pooled, counts) for counts in members.T.astype(int)]))


def _block_length(n_rows: int) -> int:
    return round(math.cbrt(n_rows))


def _block_counts(n_rows: int, generator: np.random.Generator) -> Floats:
    """How often each row occurs in one resample, in blocks that wrap around."""
    length = _block_length(n_rows)
    starts = generator.integers(n_rows, size=-(-n_rows // length))
    drawn = (starts[:, None] + np.arange(length)).ravel()[:n_rows] % n_rows
    return np.bincount(drawn, minlength=n_rows).astype(float)
