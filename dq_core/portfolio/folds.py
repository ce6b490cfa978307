"""Judging weights on rows that they were not chosen from."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dq_core.checks import Floats
from dq_core.measures.indices import ratio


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


def block_resamples(
    n_rows: int, length: int, count: int, generator: np.random.Generator
) -> NDArray[np.intp]:
    """The rows of `count` resamples, drawn in blocks of a `length` that wrap around."""
    starts = generator.integers(n_rows, size=(count, -(-n_rows // length), 1))
    return np.asarray((starts + np.arange(length)).reshape(count, -1)[:, :n_rows] % n_rows)
