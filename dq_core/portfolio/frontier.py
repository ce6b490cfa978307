"""The expectile frontier, and proposed weights set beside the current ones."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dq_core.checks import (
    Floats,
    Losses,
    Weights,
    check_count,
    gross_shares,
    loss_table,
    weight_vector,
)
from dq_core.measures.registry import MEASURES
from dq_core.measures.rolling import model_df, sample_indices
from dq_core.measures.samples import SortedSamples
from dq_core.portfolio.constraints import Constraints
from dq_core.portfolio.folds import excess_quotient
from dq_core.portfolio.optimisers import linear
from dq_core.portfolio.optimisers.quotients import least_dq_expectile
from dq_core.portfolio.optimize import make_problem, without_riskless
from dq_core.progress import Progress, silent


@dataclass(frozen=True)
class Frontier:
    """The least `excess`, mean (yw)₊, for each `cushion`, mean(−yw), with its `dq`.

    y is each asset's loss less its own expectile. DQ rises with excess / cushion, so the best
    portfolio is where a ray from the origin touches the curve. `marks` has the rows "best" and
    "current".
    """

    curve: pd.DataFrame
    marks: pd.DataFrame


def expectile_frontier(
    losses: Losses,
    alpha: float = 0.05,
    constraints: Constraints | None = None,
    current: Weights = None,
    n_points: int = 25,
    periods: float | None = None,
    progress: Progress = silent,
) -> Frontier:
    """Trace the frontier in `n_points`, over the allowed long-only weights.

    `losses`, `alpha`, `constraints`, `current`, `periods` and `progress` are as for `optimize`.
    """
    table = loss_table(losses)
    whole = make_problem(table, alpha, constraints, current, periods=periods)
    problem = without_riskless(whole)[0]
    excess, total = problem.excess("expectile"), np.ones(problem.n_assets)
    room = -excess.mean(axis=0)
    ends = [room @ linear.cheapest(problem, cost) for cost in (room, room.max() - room)]
    inside = np.linspace(1e-7, 1 - 1e-7, check_count(n_points, "The number of points", least=2))
    best = least_dq_expectile(problem).weights
    portfolios = [best]
    for done, cushion in enumerate(ends[0] + (ends[1] - ends[0]) * inside):
        progress(done, n_points, "")
        solver = linear.tail_solver(problem, excess, 0, np.array([total, room]), (1, cushion))
        portfolios.append(linear.solved(problem, solver))
    daily = excess @ np.transpose(portfolios) * problem.scale
    held = table.to_numpy() * whole.holdings
    mine = (held - MEASURES["expectile"].risk(SortedSamples(held), alpha)).sum(axis=1)
    marks = _points(np.column_stack([daily[:, 0], mine]), alpha).set_axis(["best", "current"])
    return Frontier(_points(daily, alpha).sort_values("cushion", ignore_index=True), marks)


def trades(current: Weights, proposed: pd.Series[float]) -> pd.DataFrame:
    """Per asset: the `current` share of the gross exposure, the `proposed` one, and the `trade`."""
    held = weight_vector(current, proposed.index)
    table = pd.DataFrame({"current": gross_shares(held), "proposed": proposed})
    return table.assign(trade=table["proposed"] - table["current"])


def compare_weights(
    losses: Losses,
    portfolios: Mapping[str, Weights],
    alpha: float = 0.05,
    model: str = "empirical",
    df: float | None = None,
) -> pd.DataFrame:
    """Every index, with a row per named portfolio. A fitted ν is the first portfolio's, for all."""
    df = model_df(losses, next(iter(portfolios.values()), None), model, df)
    rows = {
        name: sample_indices(losses, alpha, each, model, df) for name, each in portfolios.items()
    }
    return pd.DataFrame(rows).T


def _points(daily: Floats, alpha: float) -> pd.DataFrame:
    excess, cushion = np.maximum(daily, 0).mean(axis=0), -daily.mean(axis=0)
    quotient = excess_quotient(daily.T, alpha)
    return pd.DataFrame({"cushion": cushion, "excess": excess, "dq": quotient})
