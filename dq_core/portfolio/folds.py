"""Judging weights on rows that they were not chosen from, and telling a gap from chance."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from dq_core.checks import Floats
from dq_core.measures.indices import ratio

_RESAMPLES, _AT_ONCE = 400, 20


def folds(n_rows: int, n_blocks: int) -> list[NDArray[np.intp]]:
    """For each of some consecutive blocks, the rows outside it."""
    rows = np.arange(n_rows)
    return [np.delete(rows, block) for block in np.array_split(rows, n_blocks)]


def joined(excess: Floats, weights: Sequence[Floats]) -> Floats:
    """The assets' `excess` in each row, pooled with the weights of that row's block."""
    blocks = np.array_split(excess, len(weights))
    return np.concatenate([block @ each for block, each in zip(blocks, weights, strict=True)])


def excess_quotient(excess: Floats, alpha: float) -> Floats:
    """DQ on expectiles from excesses over the capital, along the last axis."""
    return ratio(np.maximum(excess, 0).sum(axis=-1), np.abs(excess).sum(axis=-1)) / alpha


def spread_of_gap(
    pairs: Floats, length: int, statistic: Callable[[Floats], Floats], seed: int = 0
) -> float:
    """The standard deviation of a `statistic` of the first column less that of the second.

    Both are resampled in the same blocks of a `length`, which wrap around.
    """
    n_rows, generator, gaps = len(pairs), np.random.default_rng(seed), []
    for _ in range(_RESAMPLES // _AT_ONCE):
        starts = generator.integers(n_rows, size=(_AT_ONCE, -(-n_rows // length), 1))
        drawn = (starts + np.arange(length)).reshape(_AT_ONCE, -1)[:, :n_rows] % n_rows
        gaps.append(statistic(pairs[:, 0][drawn]) - statistic(pairs[:, 1][drawn]))
    return float(np.std(gaps, ddof=1))
