"""Portfolio problems as hinge programmes, and the tie-break towards the holdings.

DQ and DR ignore scale, so the variables are x = (v, t, extras) with t = Σv, and the weights are
v / t. Every constraint on the weights is then a homogeneous row.
"""

import numpy as np

from dq_core.checks import Floats
from dq_core.portfolio.optimisers import highs
from dq_core.portfolio.optimisers.hinge import Hinges, HingeSolver
from dq_core.portfolio.problem import Problem, Solution

# Solver output sits on its constraints, where a recount finds exceedances that the solver did not.
_MARGIN = 1e-6


def tail_solver(
    problem: Problem,
    days: Floats,
    offset: float = 0,
    fixed: Floats | None = None,
    targets: tuple[float, ...] = (1.0,),
    cost: Floats | None = None,
    n_first: int | None = None,
    near: Floats | None = None,
) -> HingeSolver:
    """Minimise cost·x + Σ (days·x + offset)₊ over the allowed weights, with fixed·x = targets.

    The first hinges are the days, in order. Short vectors are padded with zeros. Weights `near` the
    optimum show which assets and days to start with.
    """
    cone, n_days = problem.region.cone(days.shape[1]), len(days)
    width = cone.shape[1]
    rows = np.zeros((n_days + len(cone), width))
    rows[:n_days, : days.shape[1]], rows[n_days:] = days, cone
    offsets, penalties = np.zeros(len(rows)), np.full(len(rows), np.inf)
    offsets[:n_days], penalties[:n_days] = offset, 1
    # The first equality is t = Σv.
    equalities = np.zeros((1 if fixed is None else 1 + len(targets), width))
    equalities[0, : problem.n_assets], equalities[0, problem.n_assets] = 1, -1
    if fixed is not None:
        equalities[1:, : problem.n_assets] = fixed
    guess = _padded(problem.holdings if near is None else near, width)
    guess[problem.n_assets] = 1
    prices = np.zeros(width) if cost is None else _padded(cost, width)
    sides = np.array([0.0, *targets][: len(equalities)])
    hinges = Hinges(rows, offsets, penalties, equalities, targets=sides, cost=prices, guess=guess)
    likely = n_first or int(problem.alpha * len(problem.losses)) + min(problem.n_assets, 100) + 10
    if near is None:
        return HingeSolver(hinges, likely + len(cone))
    variables = np.r_[np.flatnonzero(near), problem.n_assets : width]
    return HingeSolver(hinges, likely + int((cone @ guess > -1e-9).sum()), variables)


def solved(problem: Problem, solver: HingeSolver) -> Floats:
    """The weights of a programme that is known to be feasible."""
    x = solver.solve()
    if x is None:
        raise highs.failure("Infeasible")
    return highs.clean_weights(x[: problem.n_assets])


def cheapest(problem: Problem, cost: Floats) -> Floats:
    """The allowed weights with the least cost·w."""
    no_days, total = np.empty((0, problem.n_assets)), np.ones(problem.n_assets)
    return solved(problem, tail_solver(problem, no_days, fixed=total, cost=cost))


def break_tie(problem: Problem, solver: HingeSolver, weights: Floats) -> Solution:
    """Of all weights as good as the solver's last, those nearest the holdings."""
    face = solver.optimal_face()
    if face is None:
        return Solution(weights)
    # Dividing x by t turns every constant into a multiple of one more variable, 1 / t.
    equalities = np.column_stack([solver.hinges.equalities, -solver.hinges.targets])
    return nearest_of_equals(problem, np.column_stack(face), equalities, weights)


def nearest_of_equals(
    problem: Problem, rows: Floats, equalities: Floats, weights: Floats
) -> Solution:
    """`nearest` among weights as good as `weights`, which stand if round-off rules all out."""
    found = nearest(problem, np.vstack([rows, equalities, -equalities]))
    if found is None or np.abs(found - weights).sum() < 1e-6:
        return Solution(weights)
    return Solution(found, tied=True)


def allowed(problem: Problem, point: Floats) -> Floats:
    """Another solver's answer as weights, moved inside the limits if round-off left it outside."""
    weights = highs.clean_weights(point)
    if problem.region.holds(weights):
        return weights
    if problem.region.breach(weights) > 1e-5 or (found := nearest(problem, to=weights)) is None:
        raise highs.failure("Infeasible")
    return found


def most_spread(problem: Problem) -> Floats:
    """Allowed weights that hold a little of every asset that can be held at all."""
    each, total = np.eye(problem.n_assets), np.ones(problem.n_assets)
    return solved(problem, tail_solver(problem, -each, 1e-4 / len(each), total))


def nearest(
    problem: Problem, rows: Floats | None = None, to: Floats | None = None
) -> Floats | None:
    """The allowed weights with rows·(w, 1, extras) ≤ 0 nearest in L1 `to` the holdings, if any."""
    n_assets, to = problem.n_assets, problem.holdings if to is None else to
    rows = np.empty((0, n_assets)) if rows is None else rows
    is_met = rows.shape[1] == n_assets and not (rows @ to > 0).any()
    if is_met and problem.region.holds(to):
        return to
    cone = problem.region.cone(rows.shape[1])
    width = cone.shape[1]
    # The weights' sum is fixed, so the distance is twice the purchases, plus a constant.
    purchases = np.column_stack([np.eye(n_assets), -to])
    limits = np.vstack([_padded(rows, width), cone])
    guess = _padded(np.append(to, 1), width)
    hinges = Hinges(
        rows=np.vstack([_padded(purchases, width), limits]),
        offsets=np.zeros(n_assets + len(limits)),
        penalties=np.r_[np.ones(n_assets), np.full(len(limits), np.inf)],
        equalities=np.array([_padded(np.ones(n_assets), width), np.eye(width)[n_assets]]),
        targets=np.ones(2),
        cost=np.zeros(width),
        guess=guess,
    )
    x = HingeSolver(hinges, n_assets + int((limits @ guess >= 0).sum()) + 20).solve()
    return None if x is None else highs.clean_weights(x[:n_assets])


def with_margin(excess: Floats) -> Floats:
    """The days that can exceed at all, made slightly stricter. Exact ties stay ties."""
    risky = excess[excess.max(axis=1) > 0]
    return np.asarray(risky + _MARGIN * (risky != 0))


def never_exceeding(problem: Problem, excess: Floats) -> Solution | None:
    """The weights nearest the holdings with no positive excess on any day, if there are such."""
    weights = nearest(problem, with_margin(excess))
    return None if weights is None else Solution(weights, tied=True)


def least_excess(problem: Problem, excess: Floats, n_first: int | None = None) -> Solution | None:
    """Minimise mean (excess·w)₊ / mean(−excess·w); None if the divisor cannot be positive."""
    room = -excess.mean(axis=0)
    solver = tail_solver(problem, excess, fixed=room / (np.abs(room).max() or 1), n_first=n_first)
    x = solver.solve()
    if x is None:
        return None
    weights = highs.clean_weights(x[: problem.n_assets])
    if solver.value < 1e-9:
        return never_exceeding(problem, excess) or Solution(weights)
    return break_tie(problem, solver, weights)


def _padded(array: Floats, width: int) -> Floats:
    wide = np.zeros((*array.shape[:-1], width))
    wide[..., : array.shape[-1]] = array
    return wide
