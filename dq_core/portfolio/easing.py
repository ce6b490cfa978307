"""What a backtest does when the limits cannot all be met: it trades towards them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dq_core.checks import Floats
from dq_core.errors import DQError, InputError
from dq_core.portfolio.constraints import Constraints
from dq_core.portfolio.optimisers import linear
from dq_core.portfolio.optimize import choose_weights
from dq_core.portfolio.problem import Problem, Solution
from dq_core.portfolio.region import SLACK
from dq_core.portfolio.strategies import Strategy

_OUT_OF_TURNOVER = (
    "The greatest turnover was too little to meet the other limits, so it was spent on getting "
    "back inside them."
)
_RISK_OUT_OF_REACH = (
    "The risk could not be kept under the other limits, so it was brought as near as they allow."
)
# Turnover beyond the least that is needed, so that solvers have more than an edge to work on.
_ROOM = 1e-6


def choose_within_reach(rule: Strategy, problem: Problem, model: str) -> Solution:
    """`choose_weights`, as near to the limits as the turnover and the risk to keep allow."""
    if rule.benchmark or _is_possible(problem):
        return choose_weights(rule, problem, model)
    unhurried = problem.limited(max_turnover=None)
    _ = unhurried.limited(keep_risk=False).region  # names a conflict that no trading can mend
    note = _OUT_OF_TURNOVER if _is_possible(unhurried) else _RISK_OUT_OF_REACH
    solution = _towards(replace(problem, gives_way=True), lambda p: choose_weights(rule, p, model))
    return solution._replace(notes=(note, *solution.notes))


def without_strategy(problem: Problem) -> Floats | None:
    """The holdings moved towards the limits on assets and groups; None if they can or need not."""
    limits = problem.constraints
    plain = Constraints(
        min_weight=limits.min_weight,
        max_weight=limits.max_weight,
        groups=limits.groups,
        group_caps=limits.group_caps,
        group_floors=limits.group_floors,
        bounds=limits.bounds,
        max_turnover=limits.max_turnover,
    )
    try:
        found = _towards(replace(problem, constraints=plain), _nearest).weights
    except DQError:
        return None
    return None if np.abs(found - problem.holdings).sum() < SLACK else found


def _nearest(problem: Problem) -> Solution:
    if (weights := linear.nearest(problem)) is None:
        raise InputError("No weights meet the limits. Loosen them.")
    return Solution(weights)


def _is_possible(problem: Problem) -> bool:
    try:
        _ = problem.region
    except InputError:
        return False
    return True


def _towards(problem: Problem, choose: Callable[[Problem], Solution]) -> Solution:
    """`choose` among the nearest allowed weights, and go as far as the turnover allows."""
    limits, held = problem.constraints.limits(problem.assets, problem.aside), problem.holdings
    allowed, needed = (
        problem.constraints.max_turnover,
        limits.least_turnover(limits.with_locked(held)),
    )
    if allowed is None or allowed >= needed:
        return choose(problem)
    solution = choose(problem.limited(max_turnover=min(needed + _ROOM, 2)))
    # The proceeds of a forced sale are invested whatever the limit.
    start = held / held.sum() if held.any() else solution.weights
    spent = (1 - sum(problem.aside.values())) * np.abs(start - held).sum()
    share = max(allowed - spent, 0) / max(needed + _ROOM - spent, _ROOM)
    return solution._replace(weights=start + share * (solution.weights - start))
