"""Judging weights on rows that they were not chosen from."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dq_core.checks import Floats
from dq_core.measures.indices import ratio
from dq_core.portfolio.problem import Problem


def folds(n_rows: int, n_blocks: int) -> list[NDArray[np.intp]]:
    """For each of some consecutive blocks, the rows outside it."""
    rows = np.arange(n_rows)
    return [np.delete(rows, block) for block in np.array_split(rows, n_blocks)]


def joined_excess(problem: Problem, weights: Sequence[Floats]) -> Floats:
    """Each row's loss under its block's own weights, less the whole window's capital."""
    blocks = np.array_split(problem.losses - problem.own_risks("expectile"), len(weights))
    return np.concatenate([block @ each for block, each in zip(blocks, weights, strict=True)])


def excess_quotient(excess: Floats, alpha: float) -> Floats:
    """DQ on expectiles from excesses over the capital, along the last axis."""
    return ratio(np.maximum(excess, 0).sum(axis=-1), np.abs(excess).sum(axis=-1)) / alpha


def joined_quotient(problem: Problem, weights: Sequence[Floats]) -> float:
    """DQ on expectiles of the `joined_excess`."""
    return float(excess_quotient(joined_excess(problem, weights), problem.alpha))


def block_resamples(
    n_rows: int, length: int, count: int, generator: np.random.Generator
) -> NDArray[np.intp]:
    """The rows of `count` resamples, drawn in blocks of a `length` that wrap around."""
    starts = generator.integers(n_rows, size=(count, -(-n_rows // length), 1))
    return np.asarray((starts + np.arange(length)).reshape(count, -1)[:, :n_rows] % n_rows)
