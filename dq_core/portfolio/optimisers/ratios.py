"""Least DR on ES, expectiles and VaR."""

import numpy as np

from dq_core.checks import Floats, list_names
from dq_core.errors import InputError, SolverError
from dq_core.measures.indices import ratio
from dq_core.measures.registry import MEASURES
from dq_core.measures.samples import SortedSamples
from dq_core.portfolio.optimisers import linear
from dq_core.portfolio.optimisers.quadratic import least_dr_sd
from dq_core.portfolio.problem import Problem, Solution

_ROUNDS, _TRIALS = 30, 48


def diversification_ratio(problem: Problem, weights: Floats, measure: str) -> Floats:
    """The DR of long-only weights, or of each row of them."""
    pooled = MEASURES[measure].risk(SortedSamples(problem.losses @ weights.T), problem.alpha)
    return ratio(pooled, weights @ problem.own_risks(measure))


def least_dr_es(problem: Problem) -> Solution:
    """With the summed ES fixed at 1, minimise z + Σ (loss − z)₊ / αN, which is the pooled ES."""
    n_rows = len(problem.losses)
    tail = problem.alpha * n_rows
    # The extras are the positive and negative parts of z.
    days = np.hstack([problem.losses / problem.scale, np.tile([0, -1, 1], (n_rows, 1))])
    cost = np.r_[np.zeros(problem.n_assets + 1), tail, -tail]
    solver = linear.tail_solver(problem, days, fixed=_positive_risks(problem, "es"), cost=cost)
    return linear.break_tie(problem, solver, linear.solved(problem, solver))


def least_dr_expectile(problem: Problem) -> Solution:
    """Weights with an expectile below e are those with mean + θ·E(loss − e)₊ < e.

    Minimising that side for the best e so far gives a better e, and ends in a few programmes.
    """
    risks, losses = _positive_risks(problem, "expectile"), problem.losses / problem.scale
    cost = losses.sum(axis=0) * problem.alpha / (1 - 2 * problem.alpha)
    trial, level = 0.6, np.inf
    for _ in range(50):
        solver = linear.tail_solver(
            problem, losses, -trial, risks, cost=cost, n_first=len(losses) // 4
        )
        weights = linear.solved(problem, solver)
        trial = float(diversification_ratio(problem, weights, "expectile"))
        if trial > level - 1e-12:
            return linear.break_tie(problem, solver, weights)
        level = trial
    raise SolverError("DR on expectiles did not settle. Drop near-duplicate assets.")


def least_dr_var(problem: Problem) -> Solution:
    """No exact method is known. Move weight between random pairs, and keep what helps."""
    _positive_risks(problem, "var")
    generator, n_assets = np.random.default_rng(problem.tuning.seed), problem.n_assets
    starts = [linear.nearest(problem), least_dr_sd(problem).weights]
    trials = np.array([each for each in starts if each is not None])
    limits = np.vstack([problem.region.cone(), -np.eye(n_assets, n_assets + 1)])
    for step in np.geomspace(0.5, 0.02, _ROUNDS):
        best = trials[diversification_ratio(problem, trials, "var").argmin()]
        moves = np.zeros((_TRIALS, n_assets))
        moves[np.arange(_TRIALS), generator.integers(n_assets, size=_TRIALS)] += 1
        moves[np.arange(_TRIALS), generator.choice(n_assets, _TRIALS, p=best)] -= 1
        room, use = np.maximum(-limits @ np.append(best, 1), 0), moves @ limits[:, :-1].T
        reach = np.where(use > 0, room / np.where(use > 0, use, 1), 1).min(axis=1)
        lengths = np.minimum(reach, step * generator.random(_TRIALS) * best.max())
        trials = np.vstack([best, np.maximum(best + lengths[:, None] * moves, 0)])
    return Solution(trials[diversification_ratio(problem, trials, "var").argmin()], "approximate")


def _positive_risks(problem: Problem, measure: str) -> Floats:
    risks = problem.own_risks(measure)
    if (risks <= 0).any():
        raise InputError(
            f"DR on {MEASURES[measure].label} needs every asset's own risk to be positive, and "
            f"that of {list_names(problem.assets[risks <= 0])} is not. Lower α, or use DQ."
        )
    return risks / problem.scale
