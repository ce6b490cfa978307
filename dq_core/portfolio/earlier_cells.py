"""Sweep cells that were stored under an earlier revision of the backtest, and which still hold."""

from functools import cached_property

import numpy as np
import pandas as pd

from dq_core.measures.registry import get_model
from dq_core.names import loose_name, match_names
from dq_core.portfolio import riskless
from dq_core.portfolio.plan import Plan
from dq_core.portfolio.strategies import get_strategy
from dq_core.portfolio.sweep_store import CellResult, CellStore
from dq_core.portfolio.trading_status import TradingStatus
from dq_core.timeline import frequency_change, periods_per_year

# Raise this when a backtest's results change, and say below which earlier cells are still right.
REVISION = 3
# The filtered model type follows the volatility of about so many rows.
_FILTER_ROWS = 20


class EarlierCells:
    """Those of a `store` for these `prices`."""

    def __init__(self, store: CellStore, prices: pd.DataFrame) -> None:
        self._store, self._prices = store, prices.dropna(how="all")

    def load(self, strategy: str, plan: Plan) -> CellResult | None:
        """An earlier cell, if today's backtest would give the same."""
        found = self._store.load(strategy, plan, revision=2)
        if not found and (first := self._store.load(strategy, plan, revision=1)):
            found = first if self._first_holds(plan) else None
        return found if found and self._second_holds(strategy, plan, found) else None

    def _first_holds(self, plan: Plan) -> bool:
        """Revision 1 sold halted holdings, knew only regular calendars, matched groups by exact
        name, and could fail in gradient descent under group caps."""
        limits = plan.constraints
        is_respelled = any(name != asset for name, asset in self._grouped(plan).items())
        has_gradient = plan.tuning.expectile_method == "gradient"
        return self._is_plain and not (limits.caps() and (is_respelled or has_gradient))

    def _second_holds(self, strategy: str, plan: Plan, cell: CellResult) -> bool:
        """Up to revision 2, a 0 in the last row was a total loss, trading stopped where no weights
        were found, cash was judged anew in each window, and BRK B in a group was not BRK-B."""
        if (self._prices.iloc[-1] == 0).any():
            return False
        if get_strategy(strategy).benchmark:
            return True
        has_failed = any("No weights were found" in note for note in cell.notes)
        was_missed = any(loose_name(a) != loose_name(b) for a, b in self._grouped(plan).items())
        has_cash = any("carries no risk" in note for note in cell.notes) or self._is_calm(plan)
        return not (has_failed or was_missed or has_cash)

    def _grouped(self, plan: Plan) -> dict[str, str]:
        return match_names(plan.constraints.groups, self._prices.columns, guess=False)

    def _is_calm(self, plan: Plan) -> bool:
        """Whether an asset could pass for cash in some window."""
        rows = min(plan.window, _FILTER_ROWS) if get_model(plan.model).is_filtered else plan.window
        least = self._prices.apply(lambda own: own.dropna().pct_change().rolling(rows).std().min())
        yearly = least * np.sqrt(periods_per_year(self._prices.index))
        return bool((yearly < riskless.CALM_AT_MOST).any())

    @cached_property
    def _is_plain(self) -> bool:
        table, shared = self._prices, self._prices.dropna()
        if len(shared) < 3 or (table == 0).any(axis=None):
            return False
        periods = {periods_per_year(table.index), periods_per_year(shared.index)}
        is_regular = len(periods) == 1 and periods <= {365, 252, 52, 12, 4, 1}
        is_regular &= not (frequency_change(table.index) or TradingStatus(table).halted.any())
        return is_regular
