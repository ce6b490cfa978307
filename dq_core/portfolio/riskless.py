"""Cash and its likes. They would win every optimiser trivially, so they are set aside."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from dq_core.checks import Floats, list_names
from dq_core.errors import InputError
from dq_core.portfolio.optimisers import linear
from dq_core.portfolio.problem import Problem

# Annual volatilities. Rounded interest stays below the first, and short bond funds above it.
_CALM = 0.002
# With the risk kept, cash is only left alone, so bill funds (mostly 0.1 to 0.35%) may count too.
_CALM_IF_LEFT_ALONE = 0.004
# No bill fund reaches this. It holds for what never loses, or has been taken for cash before.
CALM_AT_MOST = 0.02
# So many rows without a loss are no luck.
_TELLING_ROWS = 20


def is_risky(problem: Problem) -> NDArray[np.bool_]:
    """Which assets move by more than interest and rounding would explain."""
    spread, n_rows = problem.ranges, len(problem.losses)
    is_constant = spread <= 1e-9 * np.maximum(spread.max(), np.abs(problem.losses[0]))
    # The range alone proves a standard deviation of range / √(2N), which settles it for stocks.
    if spread.min() ** 2 * problem.periods >= 2 * n_rows * CALM_AT_MOST**2:
        return np.asarray(~is_constant)
    volatility = problem.deviations * np.sqrt(problem.periods)
    never_loses = (problem.losses.max(axis=0) <= 0) & (n_rows >= _TELLING_ROWS)
    calm = _CALM_IF_LEFT_ALONE if problem.constraints.keep_risk else _CALM
    # Measured against the others too, since losses need not be in fractions.
    limits = np.minimum(np.where(never_loses, CALM_AT_MOST, calm), 0.1 * volatility.max())
    for asset, name in enumerate(problem.assets):
        if name in problem.was_risky:
            limits[asset] = 0 if problem.was_risky[name] else min(CALM_AT_MOST, volatility.max())
    return np.asarray(~is_constant & (volatility >= limits))


def judged(problem: Problem) -> Problem:
    """The problem with its verdicts in `was_risky`, for related windows to follow."""
    verdicts = zip(problem.assets, is_risky(problem).tolist(), strict=True)
    # A window without a move says nothing about what an asset is.
    moving = {
        name: each for (name, each), size in zip(verdicts, problem.ranges, strict=True) if size
    }
    return replace(problem, was_risky={**moving, **problem.was_risky})


def split(problem: Problem) -> tuple[Problem, NDArray[np.bool_], Floats, tuple[str, ...]]:
    """The problem on the risky assets and which those are; the others' weights and a note."""
    risky = is_risky(problem)
    if risky.all():
        return problem, risky, np.zeros(problem.n_assets), ()
    names, keeps_risk = list_names(problem.assets[~risky]), problem.constraints.keep_risk
    if risky.sum() < (1 if keeps_risk else 2):
        raise InputError(
            f"Fewer than two assets carry risk, as {names} hardly moves. Add a risky asset."
        )
    wanted = _wanted(problem) * ~risky
    cash = wanted if problem.region.is_simplex else _nearest(problem, ~risky, wanted)
    if cash.sum() > 1 - 1e-9:
        remedy = "Hold a risky asset, or do not keep the risk" if keeps_risk else "Loosen them"
        raise InputError(f"The limits keep everything in {names}, which has no risk. {remedy}.")
    if keeps_risk and np.allclose(cash, wanted):
        note = f"{names} counts as cash, and stays at {cash.sum():.1%}."
    else:
        fate = f"held at the {cash.sum():.1%} that the limits ask for" if cash.any() else "left out"
        note = (
            f"{names} carries no risk, or next to none, and would win trivially, so it is {fate}."
        )
    smaller = problem.only(risky, 1 - cash.sum()).within(problem.region.without(~risky, cash))
    return smaller, risky, cash, (note,)


def _wanted(problem: Problem) -> Floats:
    """Cash is sold, unless the risk is kept or selling it would use up the turnover."""
    if problem.constraints.keep_risk:
        return problem.usual_weights
    return problem.holdings * (problem.constraints.max_turnover is not None)


def _nearest(problem: Problem, chosen: NDArray[np.bool_], wanted: Floats) -> Floats:
    """The weights of the `chosen` assets, as near to those `wanted` as the limits allow."""
    gaps = np.column_stack([np.eye(problem.n_assets), -wanted])[chosen]
    solver = linear.tail_solver(problem, np.vstack([gaps, -gaps]), fixed=np.ones(problem.n_assets))
    return np.asarray(linear.solved(problem, solver) * chosen)
