"""`optimize`: the weights that a strategy chooses for one window."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dq_core.checks import (
    Losses,
    Weights,
    check_alpha,
    check_count,
    gross_shares,
    list_names,
    loss_table,
    weight_vector,
)
from dq_core.data.alignment import periods_per_year
from dq_core.errors import InputError
from dq_core.measures.indices import short_sample_note
from dq_core.measures.registry import check_model
from dq_core.measures.rolling import sample_indices
from dq_core.portfolio.constraints import Constraints
from dq_core.portfolio.optimisers.quadratic import least_dr_sd
from dq_core.portfolio.problem import Problem, Solution, Tuning
from dq_core.portfolio.strategies import Strategy, get_strategy


@dataclass(frozen=True)
class Optimum:
    """Long-only `weights`, and the objective's `value` recomputed from them.

    `status` is "optimal", "fast search", "node limit", "gradient descent", "approximate" or "fixed
    rule". `tied` says that the tie-break chose among equally good weights. For DQ on VaR, `gap` is
    the most by which the least DQ can lie below `value`, where that is proven.
    """

    strategy: str
    weights: "pd.Series[float]"
    value: float
    status: str
    tied: bool
    gap: float | None
    notes: list[str]


def optimize(
    losses: Losses,
    strategy: str = "dq_expectile",
    alpha: float = 0.05,
    constraints: Constraints | None = None,
    current: Weights = None,
    model: str = "empirical",
    df: float | None = None,
    tuning: Tuning | None = None,
    periods: int | None = None,
) -> Optimum:
    """Choose weights from a window of losses.

    Among equally good weights, those nearest `current` win, which are equal by default. `periods`
    is the rows in a year, for expected returns: it follows from the dates, or is 252 without them.
    """
    rule = get_strategy(strategy)
    check_model(model, df)
    table = loss_table(losses)
    problem = make_problem(table, alpha, constraints, current, tuning, periods)
    solution = choose_weights(rule, problem, model)
    weights = solution.weights
    if model != "empirical" and (rule.elliptical or rule.benchmark):
        index = strategy if rule.elliptical else "dq_expectile"
        value = float(sample_indices(table, alpha, weights, model, df)[index])
    else:
        risky, kept = (problem, slice(None)) if rule.benchmark else without_riskless(problem)[:2]
        value = rule.score(risky, weights[kept])
    all_notes = [*solution.notes, *sample_notes(strategy, alpha, len(table), model)]
    labelled = pd.Series(weights, table.columns, name=strategy)
    return Optimum(
        strategy, labelled, value, solution.status, solution.tied, solution.gap, all_notes
    )


def make_problem(
    table: pd.DataFrame,
    alpha: float,
    constraints: Constraints | None,
    current: Weights = None,
    tuning: Tuning | None = None,
    periods: int | None = None,
) -> Problem:
    """Check the arguments of an optimiser, and fill in their defaults."""
    check_count(len(table), "The number of observations", least=2)
    holdings = weight_vector(current, table.columns)
    if periods is None:
        dated = isinstance(table.index, pd.DatetimeIndex)
        periods = periods_per_year(table.index) if dated else 252
    return Problem(
        table.to_numpy(),
        table.columns,
        check_alpha(alpha, below=0.5),
        gross_shares(holdings),
        constraints or Constraints(),
        tuning or Tuning(),
        check_count(periods, "The number of periods in a year"),
    )


def choose_weights(rule: Strategy, problem: Problem, model: str) -> Solution:
    """A strategy's weights for all of a problem's assets."""
    if rule.benchmark:
        return rule.solve(problem)
    risky, kept, notes = without_riskless(problem)
    solution = least_dr_sd(risky) if rule.elliptical and model != "empirical" else rule.solve(risky)
    weights = np.zeros(problem.n_assets)
    weights[kept] = solution.weights
    return solution._replace(weights=weights, notes=notes + solution.notes)


def without_riskless(problem: Problem) -> tuple[Problem, np.ndarray | slice, tuple[str, ...]]:
    """The problem on the risky assets, their positions, and a note on those left out."""
    spread = problem.ranges
    risky = spread > 1e-9 * np.maximum(spread.max(), np.abs(problem.losses[0]))
    if risky.all():
        return problem, slice(None), ()
    names = list_names(problem.assets[~risky])
    if risky.sum() < 2:
        raise InputError(
            f"Fewer than two assets carry risk, as {names} never moves. Add a risky asset."
        )
    smaller = replace(
        problem,
        losses=problem.losses[:, risky],
        assets=problem.assets[risky],
        holdings=problem.holdings[risky],
    )
    return smaller, risky, (f"{names} carries no risk and would win trivially, so it is left out.",)


def sample_notes(strategy: str, alpha: float, n_rows: int, model: str) -> list[str]:
    """Why a strategy has nothing to optimise, if its tail is too short."""
    note = short_sample_note(alpha, n_rows)
    return [note] if note and model == "empirical" and strategy in ("dq_var", "dq_es") else []
