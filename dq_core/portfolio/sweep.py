"""`sweep`: a backtest for every α, window and strategy of a grid, in parallel and resumable."""

from collections.abc import MutableMapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from dq_core.data.alignment import price_table
from dq_core.data.price_data import check_day
from dq_core.errors import InputError
from dq_core.portfolio.backtest import check_strategies
from dq_core.portfolio.earlier_cells import REVISION, EarlierCells
from dq_core.portfolio.market import Market
from dq_core.portfolio.plan import Plan
from dq_core.portfolio.statistics import STATISTICS, summarise
from dq_core.portfolio.strategies import get_strategy
from dq_core.portfolio.sweep_store import CellResult, CellStore
from dq_core.portfolio.walk_forward import run_strategy
from dq_core.portfolio.workers import run_tasks
from dq_core.progress import Progress, silent
from dq_core.timeline import dated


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
        cell: (cell.strategy, replace(plans[cell], start=start).for_strategy(cell.strategy))
        for cell in grid
    }
    saved = CellStore(store, prices, REVISION)
    earlier = EarlierCells(saved, prices)
    results = {
        cell: found
        for cell, task in tasks.items()
        if (found := saved.load(*task) or earlier.load(*task))
    }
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
