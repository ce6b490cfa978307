"""The weights that a set of constraints allows, in the forms that the solvers need."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from dq_core.checks import Floats
from dq_core.portfolio.optimisers import highs

SLACK = 1e-9


@dataclass(frozen=True)
class Region:
    """Weights between `lower` and `upper` that sum to 1, with `rows @ w ≤ limits`.

    Under a limit on turnover, the purchases that lead from `start` come to `most_bought` at most.
    `levels` are the rows that are held to one value, from above and from below.
    """

    lower: Floats
    upper: Floats
    rows: Floats
    limits: Floats
    start: Floats | None = None
    most_bought: float = 0.0
    levels: tuple[int, ...] = ()

    @cached_property
    def is_simplex(self) -> bool:
        is_bounded = self.lower.any() or self.upper.min() < 1
        return not (is_bounded or len(self.rows) or self.start is not None)

    def cone(self, width: int = 0) -> Floats:
        """Every limit as a row r with r·x ≤ 0, where x starts with (v, t) for weights v / t.

        The first `width` entries of x are the caller's. A limit on turnover adds each asset's
        purchase after them.
        """
        n_assets = self.rows.shape[1]
        width = max(width, n_assets + 1)
        if self.is_simplex:
            return np.empty((0, width))
        each = np.eye(n_assets)
        parts = [
            np.column_stack([self.rows, -self.limits]),
            np.column_stack([each, -self.upper])[self.upper < 1],
            np.column_stack([-each, self.lower])[self.lower > 0],
        ]
        if self.start is None:
            return np.pad(np.vstack(parts), ((0, 0), (0, width - n_assets - 1)))
        parts += [
            np.column_stack([each, -self.start]),
            np.r_[0 * self.start, -self.most_bought][None],
        ]
        cone = np.pad(np.vstack(parts), ((0, 0), (0, width - 1)))
        cone[-n_assets - 1 :, width:] = np.vstack([-each, np.ones(n_assets)])
        return cone

    def breach(self, weights: Floats) -> float:
        """By how much `weights` break the limit that they break most, or 0."""
        breaches = [self.lower - weights, weights - self.upper, self.rows @ weights - self.limits]
        most = max(np.concatenate(breaches).max(), abs(weights.sum() - 1))
        return float(max(most, self.overspent(weights)))

    def overspent(self, weights: Floats) -> Floats:
        """The purchases beyond the limit on turnover, for weights or for each row of them."""
        if self.start is None:
            return np.zeros(weights.shape[:-1])
        return np.asarray(np.maximum(weights - self.start, 0).sum(axis=-1) - self.most_bought)

    def holds(self, weights: Floats) -> bool:
        """Whether `weights` are allowed, up to round-off."""
        return self.breach(weights) <= SLACK and bool(weights.min() >= 0)

    def with_least_return(self, returns: Floats, least: float) -> Self:
        """This region, less the weights whose expected return is below `least`."""
        return self.between(returns, least, np.inf)

    def between(self, values: Floats, least: float, most: float) -> Self:
        """The part of this region with least ≤ values·w ≤ most."""
        scale, ends = np.abs(values).max() or 1.0, np.array([-least, most])
        return replace(
            self,
            rows=np.vstack([self.rows, np.array([-values, values])[ends < np.inf] / scale]),
            limits=np.r_[self.limits, ends[ends < np.inf] / scale],
            levels=(*self.levels, len(self.rows)) if least == most else self.levels,
        )

    def without(self, chosen: NDArray[np.bool_], weights: Floats) -> Self:
        """The other assets as a portfolio of their own, once the `chosen` have their `weights`."""
        fixed, rest = weights[chosen], ~chosen
        share = 1 - fixed.sum()
        bought = 0 if self.start is None else np.maximum(fixed - self.start[chosen], 0).sum()
        return replace(
            self,
            lower=self.lower[rest] / share,
            upper=np.minimum(self.upper[rest] / share, 1),
            rows=self.rows[:, rest],
            limits=(self.limits - self.rows[:, chosen] @ fixed) / share,
            start=None if self.start is None else self.start[rest] / share,
            most_bought=max(self.most_bought - bought, 0) / share,
        )

    def add_to(self, solver: highs.Solver, start: Floats | None = None) -> None:
        """Give an empty model the weights as variables, then the purchases from `start`."""
        n_assets = len(self.lower)
        start = start if self.start is None else self.start
        highs.add_columns(solver, np.empty((n_assets, 0)), 0, self.lower, self.upper)
        highs.add_rows(solver, np.ones((1, n_assets)), 1, 1)
        highs.add_rows(solver, self.rows, -np.inf, self.limits)
        if start is not None:
            each = np.eye(n_assets)
            highs.add_columns(solver, np.empty((n_assets, 0)), 0, 0, np.inf)
            highs.add_rows(solver, np.hstack([each, -each]), -np.inf, start)
        if self.start is not None:
            highs.add_rows(solver, np.repeat([[0.0, 1.0]], n_assets, 1), -np.inf, self.most_bought)


def highest_return(region: Region, returns: Floats) -> float:
    """The best expected return in a region."""
    if region.is_simplex:
        return float(returns.max())
    solver, n_assets = highs.new_solver(), len(returns)
    region.add_to(solver)
    cost = -returns / (np.abs(returns).max() or 1.0)
    solver.changeColsCost(n_assets, np.arange(n_assets, dtype=np.int32), cost)
    if (outcome := highs.run(solver)) != "Optimal":
        raise highs.failure(outcome)
    return float(returns @ solver.getSolution().col_value[:n_assets])
