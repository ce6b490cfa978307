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
    if problem.is_feasible:
        return choose_weights(rule, problem, model)
    unhurried = problem.limited(max_turnover=None)
    if unhurried.is_feasible:
        note = _OUT_OF_TURNOVER
    else:
        # A conflict that is not the kept risk's doing is raised here, since no trading mends it.
        is_risk_at_fault = not _plain(unhurried).is_feasible
        _ = (unhurried.limited(keep_risk=False) if is_risk_at_fault else unhurried).region
        note = _RISK_OUT_OF_REACH
    solution = _towards(replace(problem, gives_way=True), lambda p: choose_weights(rule, p, model))
    return solution._replace(notes=(note, *solution.notes))


def without_strategy(problem: Problem) -> Floats | None:
    """The holdings moved towards the `_plain` limits; None if they can or need not."""
    try:
        found = _towards(replace(_plain(problem), gives_way=True), _nearest).weights
    except DQError:
        return None
    return None if np.abs(found - problem.holdings).sum() < SLACK else found


def _plain(problem: Problem) -> Problem:
    """With only the limits on assets, groups, turnover and the risk to keep."""
    names = "min_weight max_weight bounds groups group_caps group_floors max_turnover keep_risk"
    limits = {name: getattr(problem.constraints, name) for name in names.split()}
    return replace(problem, constraints=Constraints(**limits))


def _nearest(problem: Problem) -> Solution:
    if (weights := linear.nearest(problem, to=problem.usual_weights)) is None:
        raise InputError("No weights meet the limits. Loosen them.")
    return Solution(weights)


def _towards(problem: Problem, choose: Callable[[Problem], Solution]) -> Solution:
    """`choose` among the nearest allowed weights, and go as far as the turnover allows."""
    held, allowed = problem.holdings, problem.constraints.max_turnover
    if allowed is not None and allowed < _ROOM and held.sum() > 1 - SLACK:
        return Solution(held)
    limits = problem.constraints.limits(problem.assets, problem.aside)
    needed = limits.least_turnover(limits.with_locked(held))
    if allowed is None or allowed >= needed:
        return choose(problem)
    solution = choose(problem.limited(max_turnover=min(needed + _ROOM, 2)))
    # The proceeds of a forced sale are invested whatever the limit.
    start = held / held.sum() if held.any() else solution.weights
    spent = (1 - sum(problem.aside.values())) * np.abs(start - held).sum()
    share = max(allowed - spent, 0) / max(needed + _ROOM - spent, _ROOM)
    return solution._replace(weights=start + share * (solution.weights - start))
