"""`sweep`: a backtest for every α, window and strategy of a grid, in parallel and resumable."""

from collections.abc import MutableMapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from dq_core.checks import loose_name
from dq_core.data.alignment import price_table, to_losses
from dq_core.data.price_data import check_day
from dq_core.errors import InputError
from dq_core.portfolio.backtest import check_strategies
from dq_core.portfolio.market import Market
from dq_core.portfolio.optimize import make_problem
from dq_core.portfolio.plan import Plan
from dq_core.portfolio.riskless import is_risky
from dq_core.portfolio.statistics import STATISTICS, summarise
from dq_core.portfolio.strategies import get_strategy
from dq_core.portfolio.sweep_store import CellResult, CellStore
from dq_core.portfolio.trading_status import TradingStatus
from dq_core.portfolio.walk_forward import run_strategy
from dq_core.portfolio.workers import run_tasks
from dq_core.progress import Progress, silent
from dq_core.timeline import dated, frequency_change, periods_per_year


@dataclass(frozen=True)
class Sweep:
    """`cells` has a row per strategy, α and window: the statistics, or the `error` that stopped it.

    All cells start on `start`, so that they can be compared. `n_resumed` came from the store.
    """

    cells: pd.DataFrame
    start: pd.Timestamp
    n_resumed: int
    notes: list[str]


class Cell(NamedTuple):
    """One point of the grid. As text, it is the name that messages and tables give it."""

    strategy: str
    alpha: float
    window: int

    def __str__(self) -> str:
        return f"{get_strategy(self.strategy).label}, α = {self.alpha:g}, window {self.window}"


def sweep(
    prices: pd.DataFrame,
    strategies: Sequence[str],
    alphas: Sequence[float],
    windows: Sequence[int],
    plan: Plan | None = None,
    store: str | Path | MutableMapping[str, bytes] | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Progress = silent,
) -> Sweep:
    """Backtest the grid, with all other settings from `plan`.

    `prices` are those of `backtest`, and the grid is every one of `strategies` at each of `alphas`
    and `windows`. `progress` hears of each cell.

    Each finished cell goes into `store`, a folder or a dictionary, and is not computed again for
    the same prices and settings. `scheduler` is the address of a Dask cluster; without it the work
    runs on `workers` local processes.
    """
    axes = check_strategies(strategies), dict.fromkeys(alphas), dict.fromkeys(windows)
    if not (grid := [Cell(*each) for each in product(*axes)]):
        raise InputError("The grid is empty. Give at least one α and one window.")
    plan, prices = plan or Plan(), dated(price_table(prices, zeros_are_gaps=True), "prices")
    plans = {cell: replace(plan, alpha=cell.alpha, window=cell.window) for cell in grid}
    start = (
        check_day(plan.start, "The start") if plan.start else _common_start(prices, plan, windows)
    )
    tasks = {
        cell: (cell.strategy, _needed(cell, replace(plans[cell], start=start))) for cell in grid
    }
    saved = CellStore(store, prices, _revision(prices, plan))
    results = {cell: found for cell in grid if (found := saved.load(*tasks[cell]))}
    n_resumed, errors = len(results), dict[Cell, str]()
    progress(n_resumed, len(grid), "")
    missing = {cell: task for cell, task in tasks.items() if cell not in results}

    def waiting() -> None:
        progress(len(results) + len(errors), len(grid), "")

    for cell, outcome in run_tasks(_run_cell, prices, missing, scheduler, workers, waiting):
        if isinstance(outcome, BaseException):
            errors[cell] = str(outcome) or type(outcome).__name__
        else:
            results[cell] = outcome
            saved.save(*tasks[cell], outcome)
        progress(len(results) + len(errors), len(grid), str(cell))
    rows = [results[cell].statistics if cell in results else {} for cell in grid]
    index = pd.MultiIndex.from_tuples(grid, names=Cell._fields)
    cells = pd.DataFrame(rows, index, list(STATISTICS), dtype=float)
    notes = [f"{cell} failed. {errors[cell]}" for cell in grid if cell in errors] + [
        f"{cell}, first of {len(results[cell].notes)} notes: {results[cell].notes[0]}"
        for cell in grid
        if cell in results and results[cell].notes
    ]
    return Sweep(cells.assign(error=[errors.get(c, "") for c in grid]), start, n_resumed, notes)


def _needed(cell: Cell, plan: Plan) -> Plan:
    """Holdings matter to few strategies, and must not keep the others' cells from being reused."""
    keeps_risk = get_strategy(cell.strategy).keeps_risk_under(plan.constraints)
    return plan if keeps_risk or cell.strategy == "holdings" else replace(plan, holdings=None)


def _revision(prices: pd.DataFrame, plan: Plan) -> int:
    """2 where cells stored by version 1 of the backtest can be wrong, so that they are redone.

    That version sold halted holdings, knew only regular calendars, optimised over near-riskless
    assets, matched groups by exact name, and could fail in gradient descent under group caps.
    """
    table = prices.dropna(how="all")
    shared, limits = table.dropna(), plan.constraints
    if (
        len(shared) < 3
        or not isinstance(table.index, pd.DatetimeIndex)
        or (table == 0).any(axis=None)
    ):
        return 2
    periods = {periods_per_year(table.index), periods_per_year(shared.index)}
    is_regular = len(periods) == 1 and periods <= {365, 252, 52, 12, 4, 1}
    is_regular &= frequency_change(table.index) is None and not TradingStatus(table).halted.any()
    has_cash = not is_risky(make_problem(to_losses(shared), 0.05, None)).all()
    is_respelled = any(
        name not in table and loose_name(name) in map(loose_name, table) for name in limits.groups
    )
    has_gradient = plan.tuning.expectile_method == "gradient"
    is_limited = bool(limits.caps()) and (is_respelled or has_gradient)
    return 1 if is_regular and not (has_cash or is_limited) else 2


def _common_start(prices: pd.DataFrame, plan: Plan, windows: Sequence[int]) -> pd.Timestamp:
    """The first period that the longest window allows. A window too long for any fails alone."""
    for window in sorted(windows, reverse=True):
        try:
            market = Market(prices, replace(plan, window=window))
        except InputError:
            if window == min(windows):
                raise
        else:
            break
    return pd.Timestamp(market.dates[int(market.rebalances[0]) + 1])


def _run_cell(prices: pd.DataFrame, task: tuple[str, Plan]) -> CellResult:
    run = run_strategy(prices, *task)
    return CellResult(summarise(run, task[1]), run.notes)
