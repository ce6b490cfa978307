"""Optimisers that look only at covariances: DR on standard deviation, variance and Markowitz."""

import numpy as np

from dq_core.checks import Floats
from dq_core.portfolio.optimisers import highs, linear
from dq_core.portfolio.optimisers.least_squares import least_squares
from dq_core.portfolio.problem import Problem, Solution
from dq_core.portfolio.region import Region, highest_return


def least_dr_sd(problem: Problem) -> Solution:
    """The least variance with Σ vᵢσᵢ = 1. Under an elliptical model this minimises every DQ too."""
    return _least_variance(problem, problem.deviations / problem.scale)


def least_variance(problem: Problem) -> Solution:
    """The least variance of all allowed weights."""
    return _least_variance(problem, np.ones(problem.n_assets))


def markowitz(problem: Problem) -> Solution:
    """The least variance whose expected return reaches the target, or the highest there is."""
    target, returns = problem.tuning.target_return, problem.annual_returns
    best = highest_return(problem.region, returns)
    reached = problem.region.with_least_return(returns, min(target, best))
    solution = least_variance(problem.within(reached))
    if best >= target:
        return solution
    note = f"A return of {target:.1%} a year is out of reach, so the highest, {best:.1%}, was used."
    return solution._replace(notes=(note,))


def solve_quadratic(square: Floats, slope: Floats, region: Region, unit: Floats) -> Floats:
    """Minimise ½ vᵀ·square·v + slope·v with unit·v = 1 and v / Σv in the region."""
    root = np.linalg.cholesky(square + 1e-12 * np.eye(len(unit))).astype(np.float64)
    found = least_squares(root.T, np.asarray(-np.linalg.solve(root, slope)), region, unit)
    return highs.clean_weights(found.point)


def _least_variance(problem: Problem, unit: Floats) -> Solution:
    moves = (problem.losses - problem.losses.mean(axis=0)) / problem.scale
    if len(moves) > 2 * problem.n_assets:
        moves = np.linalg.qr(moves, mode="r")
    found = least_squares(moves, np.zeros(len(moves)), problem.region, unit)
    weights = linear.allowed(problem, found.point)
    if len(_risky_directions(moves[:, found.movable])) == len(found.movable):
        return Solution(weights)
    # Some trades change no risk, so all weights with these exposures, up to scale, do as well.
    risky = _risky_directions(moves)
    exposures = risky - np.outer(risky @ weights / (unit @ weights), unit)
    return linear.nearest_of_equals(problem, exposures[:0], exposures, weights)


def _risky_directions(moves: Floats) -> Floats:
    sizes, directions = np.linalg.eigh(moves.T @ moves)
    return np.asarray(directions[:, sizes > 1e-11 * sizes.max(initial=0)].T)
