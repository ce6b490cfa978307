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
# With the risk kept, cash is only left alone, so every bill fund may count. Their daily prices
# bounce by up to 1.3% in a crisis, but over months they stay below this.
_CALM_OVER_MONTHS = 0.008
# Nothing above this is taken for cash, even if it never loses.
CALM_AT_MOST = 0.02
# What was taken for cash stays so until it moves like a fund of long bonds.
_NO_LONGER_CASH = 0.05
# So many rows without a loss are no luck.
_TELLING_ROWS = 20


def is_risky(problem: Problem) -> NDArray[np.bool_]:
    """Which assets move by more than interest and rounding would explain."""
    spread, n_rows, known = problem.ranges, len(problem.losses), problem.was_risky
    moves = spread > 1e-9 * np.maximum(spread.max(), np.abs(problem.losses[0]))
    # The range alone proves a standard deviation of range / √(2N), which settles it for stocks.
    if spread.min() ** 2 * problem.periods >= 2 * n_rows * CALM_AT_MOST**2 and all(known.values()):
        return np.asarray(moves)
    volatility = problem.deviations * np.sqrt(problem.periods)
    never_loses = (problem.losses.max(axis=0) <= 0) & (n_rows >= _TELLING_ROWS)
    # Measured against the others too, since losses need not be in fractions.
    tenth = 0.1 * volatility.max()
    is_cash = volatility < np.minimum(np.where(never_loses, CALM_AT_MOST, _CALM), tenth)
    if problem.constraints.keep_risk:
        is_steady = _volatility_over_months(problem) < min(_CALM_OVER_MONTHS, tenth)
        is_cash |= is_steady & (volatility < CALM_AT_MOST)
    still_calm = volatility < min(_NO_LONGER_CASH, volatility.max())
    for asset, name in enumerate(problem.assets):
        if name in known:
            is_cash[asset] = still_calm[asset] and not known[name]
    return np.asarray(moves & ~is_cash)


def _volatility_over_months(problem: Problem) -> Floats:
    """A year's, from the sums over each month of rows, or each sixth of a short window."""
    span = max(min(round(problem.periods / 12), len(problem.losses) // 6), 1)
    sums = problem.losses.cumsum(axis=0)
    return np.asarray((sums[span:] - sums[:-span]).std(axis=0) * np.sqrt(problem.periods / span))


def judged(problem: Problem) -> Problem:
    """The problem with its verdicts in `was_risky`, for related windows to follow."""
    verdicts = zip(problem.assets, is_risky(problem).tolist(), strict=True)
    # A window without a move says nothing about what an asset is.
    moving = {
        name: each for (name, each), size in zip(verdicts, problem.ranges, strict=True) if size
    }
    return replace(problem, was_risky={**moving, **problem.was_risky})


def split(
    problem: Problem, with_interest: bool = False
) -> tuple[Problem, NDArray[np.bool_], Floats, tuple[str, ...]]:
    """The problem on the risky assets and which those are; the others' weights and a note.

    Its losses are shares of the whole portfolio. `with_interest`, they include the cash's own.
    """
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
    elif keeps_risk:  # without a figure, so that a backtest says it once
        note = f"{names} counts as cash, and moves only as far as the limits ask."
    else:
        fate = f"held at the {cash.sum():.1%} that the limits ask for" if cash.any() else "left out"
        note = (
            f"{names} carries no risk, or next to none, and would win trivially, so it is {fate}."
        )
    smaller = problem.only(risky, 1 - cash.sum()).within(problem.region.without(~risky, cash))
    losses = (1 - cash.sum()) * smaller.losses + with_interest * (problem.losses @ cash)[:, None]
    return replace(smaller, losses=losses), risky, cash, (note,)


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
