"""`optimize`: the weights that a strategy chooses for one window."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dq_core.checks import (
    Losses,
    Weights,
    check_alpha,
    check_count,
    check_number,
    gross_shares,
    loss_table,
    weight_vector,
)
from dq_core.errors import InputError
from dq_core.measures.filtered import filtered_window
from dq_core.measures.indices import short_sample_note
from dq_core.measures.registry import check_model, get_model
from dq_core.measures.rolling import model_df, sample_indices
from dq_core.portfolio import riskless
from dq_core.portfolio.constraints import Constraints
from dq_core.portfolio.optimisers.quadratic import least_dr_sd
from dq_core.portfolio.problem import Problem, Solution, Tuning
from dq_core.portfolio.strategies import Strategy, get_strategy, own_index
from dq_core.portfolio.threads import one_thread
from dq_core.progress import Progress, silent
from dq_core.timeline import dates_of, rows_per_year

FITTED_ZERO = (
    "A DQ of 0 in the window means that the weights were fitted around every bad row in it. It "
    "does not mean that the risk is gone: go by the held-out figure."
)


@dataclass(frozen=True)
class Optimum:
    """Long-only `weights`, and the objective's `value` recomputed from them.

    `status` is "optimal", "fast search", "node limit", "gradient descent", "approximate" or "fixed
    rule". `tied` says that the tie-break chose among equally good weights. For DQ on VaR, `gap` is
    the most by which the least DQ can lie below `value`, where that is proven. `df` is the ν
    behind `value` under the t model.
    """

    strategy: str
    weights: pd.Series[float]
    value: float
    status: str
    tied: bool
    gap: float | None
    notes: list[str]
    df: float | None = None


def optimize(
    losses: Losses,
    strategy: str = "dq_expectile",
    alpha: float = 0.05,
    constraints: Constraints | None = None,
    current: Weights = None,
    model: str = "empirical",
    df: float | None = None,
    tuning: Tuning | None = None,
    periods: float | None = None,
    progress: Progress = silent,
    anchor: Weights = None,
) -> Optimum:
    """Choose long-only weights from a window of losses.

    The value is that of the window which the weights were fitted to, and flatters them. `held_out`
    says how much of it to expect on other rows.

    Parameters
    ----------
    losses : table of shape (n_rows, n_assets)
        Minus the simple returns, as fractions.
    strategy : str
        A key of `STRATEGIES`, such as "dq_expectile", "dq_smoothed" or "risk_parity".
    alpha : float
        The small tail level, below 0.5.
    constraints : Constraints, optional
    current : mapping or array of shape (n_assets,), optional
        The weights held now, equal by default. Turnover is measured from them, and among equally
        good weights the nearest to them win.
    model : "empirical", "filtered", "normal" or "t"
        "filtered" first rescales the losses to the latest volatility.
    df : float, optional
        The t model's ν. By default it is fitted once, to the current portfolio.
    tuning : Tuning, optional
    periods : float, optional
        The rows in a year, for expected returns. It follows from the dates, or is 252 without.
    progress : callable, optional
        Called during long searches, which stop if it raises.
    anchor : mapping or array of shape (n_assets,), optional
        The weights whose risk `keep_risk` keeps, if the current ones have drifted from them.

    Returns
    -------
    Optimum

    Examples
    --------
    >>> import dq_core as dq
    >>> losses = dq.sample_prices().select(["XOM", "AAPL", "JPM", "WMT", "GE"]).losses()
    >>> best = dq.optimize(losses.tail(500), constraints=dq.Constraints(max_weight=0.6))
    >>> round(best.value, 4), best.status
    (0.2766, 'optimal')
    """
    rule = get_strategy(strategy)
    is_elliptical = check_model(model, df).is_elliptical
    table = model_losses(losses, model)
    problem = make_problem(table, alpha, rule.obeyed(constraints), current, tuning, periods)
    if anchor is not None:
        problem = replace(problem, anchor=gross_shares(weight_vector(anchor, table.columns)))
    solution = choose_weights(rule, replace(problem, progress=progress), model)
    weights, nu = solution.weights, model_df(table, problem.holdings, model, df)
    if is_elliptical and (rule.elliptical or rule.benchmark):
        value = float(sample_indices(table, alpha, weights, model, nu)[own_index(strategy)])
    elif rule.benchmark:
        value = rule.score(problem, weights)
    else:
        risky, kept, cash, _ = riskless.split(problem, rule.aims_at_return)
        value = rule.score(risky, weights[kept] / (1 - cash.sum()))
    notes = [*solution.notes, *sample_notes(strategy, alpha, len(table), model)]
    notes += problem.constraints.notes(table.columns)
    if strategy == "dq_expectile" and value < 1e-9 and not is_elliptical:
        notes.append(FITTED_ZERO)
    return Optimum(
        strategy=strategy,
        weights=pd.Series(weights, table.columns, name=strategy),
        value=value,
        status=solution.status,
        tied=solution.tied,
        gap=solution.gap,
        notes=notes,
        df=nu,
    )


def model_losses(losses: Losses, model: str) -> pd.DataFrame:
    """The losses that a model type's optimisers work on."""
    is_filtered, table = get_model(model).is_filtered, loss_table(losses)
    return filtered_window(table) if is_filtered else table


def make_problem(
    table: pd.DataFrame,
    alpha: float,
    constraints: Constraints | None,
    current: Weights = None,
    tuning: Tuning | None = None,
    periods: float | None = None,
) -> Problem:
    """Check the arguments of an optimiser, and fill in their defaults."""
    check_count(len(table), "The number of observations", least=2)
    holdings = weight_vector(current, table.columns)
    if periods is None:
        dates = dates_of(table.index)
        periods = 252 if dates is None or dates[0] == dates[-1] else rows_per_year(dates)
    if check_number(periods, "The number of periods in a year") <= 0:
        raise InputError(f"The number of periods in a year is {periods}. Give one such as 252.")
    return Problem(
        losses=table.to_numpy(),
        assets=table.columns,
        alpha=check_alpha(alpha, below=0.5),
        holdings=gross_shares(holdings),
        constraints=constraints or Constraints(),
        tuning=tuning or Tuning(),
        periods=periods,
    )


@one_thread()
def choose_weights(rule: Strategy, problem: Problem, model: str) -> Solution:
    """A strategy's weights for all of a problem's assets."""
    if rule.benchmark:
        return rule.solve(problem)
    risky, kept, weights, notes = riskless.split(problem, rule.aims_at_return)
    solve = least_dr_sd if rule.elliptical and get_model(model).is_elliptical else rule.solve
    solution = solve(risky) if risky.n_assets > 1 else Solution(np.ones(1))
    weights[kept] = (1 - weights.sum()) * solution.weights
    return solution._replace(weights=weights, notes=notes + solution.notes)


def without_riskless(problem: Problem) -> tuple[Problem, np.ndarray | slice, tuple[str, ...]]:
    """The problem on the risky assets, their positions, and a note on the others."""
    risky, kept, _, notes = riskless.split(problem)
    return risky, kept, notes


def sample_notes(strategy: str, alpha: float, n_rows: int, model: str) -> list[str]:
    """Why a strategy has nothing to optimise, if its tail is too short."""
    note = short_sample_note(alpha, n_rows)
    counts_rows = not get_model(model).is_elliptical and strategy in ("dq_var", "dq_es")
    return [note] if note and counts_rows else []
