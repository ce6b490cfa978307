"""Optimisers that look only at covariances: DR on standard deviation, and Markowitz."""

from dataclasses import replace

import numpy as np

from dq_core.checks import Floats
from dq_core.portfolio.constraints import Region, highest_return
from dq_core.portfolio.optimisers import highs, linear
from dq_core.portfolio.problem import Problem, Solution


def least_dr_sd(problem: Problem) -> Solution:
    """The least variance with Σ vᵢσᵢ = 1. Under an elliptical model this minimises every DQ too."""
    return _least_variance(problem, problem.losses.std(axis=0) / problem.scale)


def markowitz(problem: Problem) -> Solution:
    """The least variance whose expected return reaches the target, or the highest there is."""
    limits, target = problem.constraints, problem.tuning.target_return
    wanted = target if limits.min_return is None else max(target, limits.min_return)
    _ = problem.region  # names any conflict among the user's own constraints
    best = highest_return(limits.region(problem.assets), problem.annual_returns)
    bound = replace(problem, constraints=replace(limits, min_return=min(wanted, best)))
    solution = _least_variance(bound, np.ones(problem.n_assets))
    if best >= wanted:
        return solution
    note = f"A return of {target:.1%} a year is out of reach, so the highest, {best:.1%}, was used."
    return solution._replace(notes=(note,))


def solve_quadratic(square: Floats, slope: Floats, region: Region, unit: Floats) -> Floats:
    """Minimise ½ vᵀ·square·v + slope·v with unit·v = 1 and v / Σv in the region."""
    n_assets = len(unit)
    solver = highs.new_solver(
        qp_regularization_value=1e-10, qp_iteration_limit=200 * n_assets + 2000
    )
    highs.add_columns(solver, np.empty((n_assets + 1, 0)), np.append(slope, 0), 0, np.inf)
    highs.add_rows(solver, np.array([[*np.ones(n_assets), -1], [*unit, 0]]), [0, 1], [0, 1])
    highs.add_rows(solver, region.cone(), -np.inf, 0)
    n_entries, starts, positions, values = highs.packed(np.pad(np.triu(square), (0, 1)))
    solver.passHessian(n_assets + 1, n_entries, 1, starts, positions, values)
    if (outcome := highs.run(solver)) != "Optimal":
        raise highs.failure(outcome)
    return highs.clean_weights(np.array(solver.getSolution().col_value)[:n_assets])


def _least_variance(problem: Problem, unit: Floats) -> Solution:
    covariance = np.cov(problem.losses / problem.scale, rowvar=False)
    weights = solve_quadratic(covariance, np.zeros(problem.n_assets), problem.region, unit)
    sizes, directions = np.linalg.eigh(covariance)
    risky = directions[:, sizes > 1e-11 * sizes[-1]].T
    if len(risky) == problem.n_assets:
        return Solution(weights)
    # Some trades change no risk, so all weights with these exposures, up to scale, do as well.
    exposures = risky - np.outer(risky @ weights / (unit @ weights), unit)
    return linear.nearest_of_equals(problem, exposures[:0], exposures, weights)
