"""The rearrangement algorithm of Embrechts, Puccetti and Rüschendorf (2013).

A matrix has a row of points per margin, and each column is one equally likely scenario. Ordering
each margin against the sum of the others evens out the sums. This approximates a bound, and does
not prove it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dq_core.bounds.laws import Sample
from dq_core.bounds.margin import Margin
from dq_core.checks import Floats, check_count, look_up
from dq_core.progress import Progress, silent

DISCRETISATIONS = {"expectation": "Expectation", "midpoint": "Midpoint", "standard": "Standard"}

_MOST_SWEEPS = 200

Ranks = NDArray[np.intp]


@dataclass(frozen=True)
class Search:
    """How to rearrange. `n_points` defaults to 10,000, or to the size of equally long samples."""

    n_points: int | None = None
    discretisation: str = "expectation"
    seed: int = 0

    def __post_init__(self) -> None:
        look_up(DISCRETISATIONS, self.discretisation, "discretisation")
        check_count(self.seed, "The seed", least=0)
        check_count(10 if self.n_points is None else self.n_points, "The number of points", 10)

    def size(self, margins: Sequence[Margin]) -> int:
        sizes = {len(each.values) if isinstance(each, Sample) else 0 for each in margins}
        return self.n_points or (sizes.pop() if len(sizes) == 1 else 0) or 10_000


class Rearranged(NamedTuple):
    sums: Floats
    converged: bool


def tabulate(margins: Sequence[Margin], points: Callable[[Margin], Floats]) -> Floats:
    """The `points` of each of `margins`, as rows. One that is repeated is worked out once."""
    rows = {margin: points(margin) for margin in dict.fromkeys(margins)}
    return np.array([rows[margin] for margin in margins])


def discretise(margins: Sequence[Margin], search: Search) -> Floats:
    """Equally likely points for each of `margins`, from the largest down, as `search` asks."""
    n_points = search.size(margins)
    edges = np.linspace(0, 1, n_points + 1)

    def points(margin: Margin) -> Floats:
        values = margin.quantile((edges[:-1] + edges[1:]) / 2)
        if search.discretisation == "standard":
            lowest = margin.quantile(edges[1:])
            far_below = margin.quantile(1 - 1e-9) - np.ptp(values)
            is_unbounded = not np.isfinite(lowest[-1]) or lowest[-1] < far_below
            return np.asarray(np.r_[lowest[:-1], values[-1] if is_unbounded else lowest[-1]])
        if search.discretisation == "expectation":
            if isinstance(margin, Sample):
                return np.diff(margin.tail_sum(edges)) * n_points
            top, all_but_bottom = margin.tail_sum(edges[[1, -2]])
            values[[0, -1]] = top * n_points, (margin.mean - all_but_bottom) * n_points
        return values

    return tabulate(margins, points)


def rearrange(ordered: Floats, target: Callable[[Floats], float], seed: int) -> Rearranged:
    """Shuffle from `seed`, then sweep over the margins until `target` of the sums stops falling.

    Each row of `ordered` runs from its largest point down.
    """
    matrix = np.random.default_rng(seed).permuted(ordered, axis=1)
    # Progress is judged against the spread of the points, which a shift does not change.
    tolerance = (
        1e-7 * np.abs(ordered - np.median(ordered, axis=1, keepdims=True)).mean() * len(ordered)
    )
    best, sums = np.inf, matrix.sum(axis=0)
    for _ in range(_MOST_SWEEPS):
        for row, points in zip(matrix, ordered, strict=True):
            sums -= row
            row[np.argsort(sums)] = points
            sums += row
        sums = matrix.sum(axis=0)
        value = target(sums)
        if value >= best - tolerance:
            return Rearranged(sums, True)
        best = value
    return Rearranged(sums, False)


def even_out(ordered: Floats, ranks: Ranks, tolerance: float = 1e-6) -> Ranks:
    """Sweep from the start `ranks`, each scenario's place in each row of `ordered`, until the sums
    come no closer together, within a `tolerance` of the rows' spread. Returns the ranks then."""
    ranks, places = ranks.copy(), np.arange(ordered.shape[1])
    matrix, best = np.take_along_axis(ordered, ranks, axis=1), np.full(3, np.inf)
    negligible = tolerance * len(ordered) * np.abs(ordered - ordered[:, [len(places) // 2]]).mean()
    for _ in range(_MOST_SWEEPS):
        sums = matrix.sum(axis=0)
        # Each of these can only fall. The ends count, as a heavy tail swamps the average.
        scatter = np.array([np.abs(sums - sums.mean()).mean(), sums.max(), -sums.min()])
        if (scatter >= best - negligible).all():
            break
        best = scatter
        for row, rank, points in zip(matrix, ranks, ordered, strict=True):
            sums -= row
            order = np.argsort(sums)
            row[order], rank[order] = points, places
            sums += row
    return ranks


def rearrange_within(
    ordered: Floats,
    n_tail: int,
    ceiling: float,
    most_sd: float,
    seed: int,
    progress: Progress = silent,
) -> Rearranged:
    """The extended algorithm: a flat tail of `n_tail` scenarios, as high as the variance allows.

    The tail starts as the largest points of `ordered`, and is rotated down until its mean is at
    most `ceiling`. It and the rest are rearranged apart from `seed`, and it goes further down if
    the sums vary by more than `most_sd`. `progress` counts the attempts.
    """
    n_points = ordered.shape[1]
    running = np.r_[0, np.cumsum(ordered.sum(axis=0))]
    tail_means = (running[n_tail:] - running[:-n_tail]) / n_tail
    last = int((tail_means > running[-1] / n_points).sum())

    attempts = count()

    def attempt(shift: int) -> Rearranged:
        done = next(attempts)
        progress(done, max(done + 1, 12), "Rearranging within the variance")
        in_tail = (np.arange(n_points) >= shift) & (np.arange(n_points) < shift + n_tail)
        parts = [rearrange(ordered[:, part], np.std, seed) for part in (in_tail, ~in_tail)]
        return Rearranged(
            np.concatenate([part.sums for part in parts]), all(p.converged for p in parts)
        )

    failed, stride = int((tail_means > ceiling).sum()) - 1, 1
    while (found := attempt(shift := min(failed + stride, last))).sums.std() > most_sd:
        if shift >= last:
            return rearrange(ordered, np.std, seed)
        failed, stride = shift, 4 * stride
    while shift - failed > max(1, shift // 100):
        trial = attempt(middle := (failed + shift) // 2)
        if trial.sums.std() > most_sd:
            failed = middle
        else:
            shift, found = middle, trial
    return found
