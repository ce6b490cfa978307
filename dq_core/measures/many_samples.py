"""Every index for many samples that share their rows: rolling windows, or resamples.

`rows` holds the portfolio's components as assets × … × rows. `members` is rows × samples, and says
how often each row occurs in each sample. Each result is … × samples.
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import ArrayLike

from dq_core.checks import Floats
from dq_core.measures.indices import ratio
from dq_core.measures.registry import MEASURES, TIE, Measures, check_measures
from dq_core.measures.samples import Samples, SharedRows, SortedSamples
from dq_core.measures.standard_laws import StandardLaw


def empirical_indices(
    rows: Floats, members: Floats, alpha: float, measures: Measures = None
) -> dict[str, Floats]:
    """DQ and DR on `measures`, or on all, at level `alpha`, of the `members` of `rows`."""
    pooled = SharedRows(rows.sum(axis=0), members)
    return _tail_indices(SharedRows(rows, members), 1.0, pooled, alpha, measures)


def moment_indices(rows: Floats, members: Floats) -> dict[str, Floats]:
    """The loss-gain ratio and DR on standard deviation of the `members` of `rows`."""
    share, pooled = members / members[:, 0].sum(), rows.sum(axis=0)
    return {
        "loss_gain": ratio(np.maximum(pooled, 0) @ share, np.maximum(-pooled, 0) @ share),
        "dr_sd": ratio(_deviation(pooled, share), _deviation(rows, share).sum(axis=0)),
    }


def filtered_indices(
    shocks: Floats, members: Floats, scales: Floats, alpha: float, measures: Measures
) -> dict[str, Floats]:
    """The indices on `measures` at level `alpha`, of windows that each rescale the `shocks`.

    `shocks` is assets × blocks × rows, `members` holds the windows, and `scales` is assets × blocks
    × windows. An asset's own risk only scales, so its rows are still shared. The pooled losses
    differ from window to window, and each is sorted by itself.
    """
    size = round(members[:, 0].sum())
    mixed = scales.transpose(1, 2, 0) @ shocks.transpose(1, 0, 2)  # blocks × windows × rows
    block, window, row = mixed.strides
    losses = as_strided(mixed, (*mixed.shape[:2], size), (block, window + row, row))
    losses = np.sort(losses)[..., ::-1]
    pooled = SortedSamples(losses.transpose(2, 0, 1), is_sorted=True)
    lost = pooled.cut(lambda loss, number, total, zero: loss > zero, np.zeros(())).sum
    squares = np.einsum("...i,...i", losses, losses) / size
    spread = np.sqrt(_variance(squares, pooled.total / size))
    return _tail_indices(SharedRows(shocks, members), scales, pooled, alpha, measures) | {
        "loss_gain": ratio(lost, lost - pooled.total),
        "dr_sd": ratio(spread, (scales * _deviation(shocks, members / size)).sum(axis=0)),
    }


def elliptical_indices(
    dr_sd: ArrayLike, alpha: ArrayLike, df: ArrayLike | None
) -> dict[str, Floats]:
    """DQ and DR at level `alpha` of a centred t model with `df`, or of the normal one for None.

    They depend on the data only through `dr_sd`.
    """
    law, k = StandardLaw(df), np.maximum(ratio(1, dr_sd), 1)
    result = {}
    for name, measure in MEASURES.items():
        result[f"dq_{name}"] = measure.elliptical_quotient(law, k, alpha)
        result[f"dr_{name}"] = np.asarray(dr_sd, dtype=float)
    return result


def _tail_indices(
    assets: Samples, scales: Floats | float, pooled: Samples, alpha: float, measures: Measures
) -> dict[str, Floats]:
    result = {}
    for name, measure in check_measures(measures).items():
        own_risks = scales * measure.risk(assets, alpha)
        result[f"dq_{name}"] = measure.quotient(pooled, own_risks, alpha)
        result[f"dr_{name}"] = ratio(measure.risk(pooled, alpha), own_risks.sum(axis=0))
    return result


def _deviation(losses: Floats, share: Floats) -> Floats:
    flat = losses.reshape(-1, len(share))
    flat = flat - flat[:, [len(share) // 2]]  # so that a constant has no variance at all
    variance = _variance(flat**2 @ share, flat @ share)
    return np.asarray(np.sqrt(variance).reshape(*losses.shape[:-1], -1))


def _variance(mean_square: Floats, mean: Floats) -> Floats:
    variance = mean_square - mean**2
    return np.where(variance < TIE * mean_square, 0, variance)
