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
from dq_core.portfolio.region import SLACK, Region

_ROUNDS, _TRIALS = 30, 48
_MANY = 80


def diversification_ratio(problem: Problem, weights: Floats, measure: str) -> Floats:
    """The DR of long-only weights, or of each row of them."""
    held = np.atleast_2d(weights).any(axis=0)  # of hundreds of assets, few are
    pooled = SortedSamples((weights[..., held] @ problem.losses.T[held]).T)
    own_risks = weights @ problem.own_risks(measure)
    return ratio(MEASURES[measure].risk(pooled, problem.alpha), own_risks)


def least_dr_es(problem: Problem) -> Solution:
    """With the summed ES fixed at 1, minimise z + Σ (loss − z)₊ / αN, which is the pooled ES."""
    n_rows = len(problem.losses)
    tail = problem.alpha * n_rows
    losses = problem.losses / problem.scale
    # The extra is z plus the greatest gain times t, which cannot be negative.
    gain = -losses.min()
    days = np.hstack([losses, np.tile([gain, -1], (n_rows, 1))])
    cost = np.r_[np.zeros(problem.n_assets), -gain * tail, tail]
    risks = _positive_risks(problem, "es")
    solver = linear.tail_solver(problem, days, fixed=risks, cost=cost, near=_rough(problem))
    return linear.break_tie(problem, solver, linear.solved(problem, solver))


def least_dr_expectile(problem: Problem) -> Solution:
    """Weights with an expectile below e are those with mean + θ·E(loss − e)₊ < e.

    Minimising that side for the best e so far gives a better e, and ends in a few programmes.
    """
    risks, losses = _positive_risks(problem, "expectile"), problem.losses / problem.scale
    cost = losses.sum(axis=0) * problem.alpha / (1 - 2 * problem.alpha)
    near, level = _rough(problem), np.inf
    trial = 0.6 if near is None else float(diversification_ratio(problem, near, "expectile"))
    for _ in range(50):
        solver = linear.tail_solver(
            problem, losses, -trial, risks, cost=cost, n_first=len(losses) // 4, near=near
        )
        weights = linear.solved(problem, solver)
        trial = float(diversification_ratio(problem, weights, "expectile"))
        if trial > level - 1e-12:
            return linear.break_tie(problem, solver, weights)
        level, near = trial, None if near is None else weights
    raise SolverError("DR on expectiles did not settle. Drop near-duplicate assets.")


def least_dr_var(problem: Problem) -> Solution:
    """No exact method is known. Move weight between random assets, and keep what helps."""
    _positive_risks(problem, "var")
    generator = np.random.default_rng(problem.tuning.seed)
    starts = [linear.nearest(problem), least_dr_sd(problem).weights]
    trials = np.array([each for each in starts if each is not None])
    best, region = trials[diversification_ratio(problem, trials, "var").argmin()], problem.region
    for step in np.geomspace(0.5, 0.02, _ROUNDS):
        moves = _random_moves(region, best, generator)
        wanted = step * generator.random(_TRIALS) * best.max()
        trials = best + np.minimum(_reach(region, best, moves), wanted)[:, None] * moves
        trials = np.vstack([best, trials[region.overspent(trials) <= SLACK]])
        best = np.maximum(trials[diversification_ratio(problem, trials, "var").argmin()], 0)
    return Solution(best, "approximate")


def _random_moves(region: Region, weights: Floats, generator: np.random.Generator) -> Floats:
    """Trades from a held asset to any other. Each level to hold takes one more asset to mend it."""
    n_assets, each = len(weights), np.arange(_TRIALS)
    moves = np.zeros((_TRIALS, n_assets))
    moves[each, generator.integers(n_assets, size=_TRIALS)] += 1
    moves[each, generator.choice(n_assets, _TRIALS, p=weights)] -= 1
    if not region.levels:
        return moves
    is_used = moves != 0
    for _ in region.levels:
        is_used[each, generator.choice(n_assets, _TRIALS, p=(weights + 1 / n_assets) / 2)] = True
    sums = np.vstack([np.ones(n_assets), region.rows[list(region.levels)]]) * is_used[:, None]
    moves -= (np.linalg.pinv(sums) @ (sums @ moves[..., None]))[..., 0]
    return np.asarray(moves * (np.abs(moves) > SLACK))


def _reach(region: Region, weights: Floats, moves: Floats) -> Floats:
    """How many times each of the `moves` fits into the region, up to once."""
    use = np.hstack([moves @ region.rows.T, moves, -moves])
    room = np.r_[
        region.limits - region.rows @ weights, region.upper - weights, weights - region.lower
    ]
    fits = np.divide(room, use, out=np.ones_like(use), where=use > 1e-12)
    return np.asarray(np.maximum(fits.min(axis=1), 0))


def _rough(problem: Problem) -> Floats | None:
    """Least DR on standard deviation picks much the same few of many assets, and far sooner."""
    is_worth_it = problem.n_assets > _MANY and problem.constraints.max_turnover is None
    return least_dr_sd(problem).weights if is_worth_it else None


def _positive_risks(problem: Problem, measure: str) -> Floats:
    risks = problem.own_risks(measure)
    if (risks <= 0).any():
        raise InputError(
            f"DR on {MEASURES[measure].label} needs every asset's own risk to be positive, and "
            f"that of {list_names(problem.assets[risks <= 0])} is not. Lower α, or use DQ."
        )
    return risks / problem.scale
