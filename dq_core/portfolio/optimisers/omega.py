"""Greatest Omega ratio."""

import numpy as np

from dq_core.checks import Floats
from dq_core.measures.indices import ratio
from dq_core.portfolio.optimisers import linear
from dq_core.portfolio.problem import Problem, Solution
from dq_core.portfolio.region import SLACK, highest_return


def threshold(problem: Problem) -> float:
    """The return per period that separates gains from shortfalls."""
    if problem.tuning.omega_threshold is not None:
        return problem.tuning.omega_threshold
    return float(-problem.tuning.omega_scale * problem.losses.mean())


def omega(problem: Problem, weights: Floats) -> float:
    shortfall = problem.losses @ weights + threshold(problem)
    return float(ratio(np.maximum(-shortfall, 0).sum(), np.maximum(shortfall, 0).sum()))


def greatest_omega(problem: Problem) -> Solution:
    """The programme of DQ on expectiles, with the threshold in place of each asset's own risk."""
    shortfall = (problem.losses + threshold(problem)) / problem.scale
    can_gain = highest_return(problem.region, -shortfall.mean(axis=0)) > SLACK
    if can_gain and (solution := linear.least_excess(problem, shortfall, n_first=len(shortfall))):
        return solution
    # Omega is at most 1 now, and there it is greatest at a corner of the allowed weights.
    corners = sorted(np.eye(problem.n_assets), key=lambda corner: -omega(problem, corner))
    note = "No allowed portfolio's mean return is above Omega's threshold, so "
    if problem.region.is_simplex:
        return Solution(corners[0], notes=(note + "the best is a single asset.",))
    found = [_climb(problem, shortfall, corner) for corner in corners[:3]]
    best = max(found, key=lambda weights: omega(problem, weights))
    return Solution(best, "approximate", notes=(note + "the weights come from a local search.",))


def _climb(problem: Problem, shortfall: Floats, weights: Floats) -> Floats:
    """Jump to the allowed corner that Omega's gradient favours, for as long as that helps."""
    best = -np.inf
    while True:
        short = shortfall @ weights > 0
        on_gains, on_shortfalls = shortfall[~short].sum(axis=0), shortfall[short].sum(axis=0)
        # Weights that never fall short have an infinite Omega, and only their gains to go by.
        slope = on_gains + omega(problem, weights) * on_shortfalls if short.any() else on_gains
        corner = linear.cheapest(problem, slope - slope.min())
        if omega(problem, corner) <= best:
            return weights
        weights, best = corner, omega(problem, corner)
