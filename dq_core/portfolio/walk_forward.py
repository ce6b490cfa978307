"""One strategy through time: choose, trade, drift, and note whatever was out of the ordinary."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dq_core.checks import Floats, list_names
from dq_core.measures.registry import MEASURES
from dq_core.measures.samples import SortedSamples
from dq_core.portfolio.market import Market
from dq_core.portfolio.plan import Plan
from dq_core.portfolio.trader import FAILED, Trader
from dq_core.progress import Progress, silent, within
from dq_core.timeline import periods_per_year

# The DQ realised after a rebalance is measured on this many rows, or the window if that is shorter.
HORIZON = 250
# Rebalances are measured this many at a time, which is quick and needs little memory.
_GROUP = 16


@dataclass(frozen=True)
class Run:
    """One strategy's daily `wealth`, and its `weights` and `record` at each rebalance.

    The record has `turnover`, `tied`, `dq_in_sample` and `dq_realised`. `market_notes` hold for
    every strategy; both kinds of note start with their date. `window_periods` is the rows in a
    year that the assets share, which is less than `periods` if their calendars differ.
    """

    strategy: str
    wealth: "pd.Series[float]"
    weights: pd.DataFrame
    record: pd.DataFrame
    periods: int
    market_notes: list[str]
    notes: list[str]
    window_periods: float = 252


def run_strategy(
    prices: pd.DataFrame, strategy: str, plan: Plan, progress: Progress = silent
) -> Run:
    """Simulate one strategy. Wealth on a rebalancing date is net of that date's costs."""
    market = Market(prices, plan)
    trader, rows = Trader(strategy, market, plan), market.rebalances
    wealth, turnover = np.ones(len(market.dates)), np.full(len(rows), np.nan)
    held, members = np.zeros(len(market.assets)), np.zeros(0, dtype=np.intp)
    days = list(market.dates[rows].strftime("%Y-%m-%d"))
    chosen, tied, market_notes, notes = [], [], list(market.notes), trader.opening_notes(days[0])
    said: dict[str, list[str]] = defaultdict(list)
    for number, (row, stop) in enumerate(zip(rows, [*rows[1:], len(wealth) - 1], strict=True)):
        day, halted = days[number], market.status.halted[row]
        progress(number, len(rows), day)
        assets, losses = market.window_before(row)
        before, waiting = members, members[halted[members]]
        members = np.union1d(assets, waiting) if waiting.size else assets
        if number:
            market_notes += [f"{day}: {text}" for text in _changes(market, row, before, members)]
        solution = trader.decide(
            row, assets, losses, held, within(progress, number, len(rows), day)
        )
        for text in solution.notes:
            if solution.status == FAILED:
                notes.append(f"{day}: {text}")
            else:
                said[text].append(day)
        target = solution.weights
        if number:
            turnover[number] = np.abs(target - held).sum()
            left = 1 - plan.cost_bps / 1e4 * turnover[number]
            wealth[row] *= left
            if halted.any() and target[~halted].any():  # what cannot be sold pays no costs
                free = target * ~halted
                target = (target * halted + free * (1 - (1 - left) / free.sum())) / left
        chosen.append(target)
        tied.append(solution.tied)
        owned = np.flatnonzero(target)
        path = market.last_prices[row : stop + 1, owned]
        positions = target[owned] * path[1:] / path[0]
        wealth[row + 1 : stop + 1] = wealth[row] * positions.sum(axis=1)
        if not positions[-1].any():
            wealth[stop:] = 0
            notes.append(f"{market.dates[stop]:%Y-%m-%d}: Everything is lost, and trading ends.")
            break
        held = np.zeros(len(held))
        held[owned] = positions[-1] / positions[-1].sum()
    weights, dates = np.array(chosen), market.dates[rows[: len(chosen)]]
    record = {"turnover": turnover[: len(chosen)], "tied": tied}
    return Run(
        strategy=strategy,
        wealth=pd.Series(wealth[rows[0] :], market.dates[rows[0] :], name=strategy),
        weights=pd.DataFrame(weights, dates, market.assets),
        record=pd.DataFrame(record | _quotients(market, weights, plan.alpha), dates),
        periods=periods_per_year(market.dates[rows[0] :]),
        market_notes=market_notes + _final_notes(market, members),
        notes=sorted(notes + [_once(*each) for each in said.items()], key=_date_of),
        window_periods=market.window_periods(row, assets),
    )


def _once(text: str, days: list[str]) -> str:
    again = f" So it was at {len(days):,} rebalances, up to {days[-1]}." if days[1:] else ""
    return f"{days[0]}: {text}{again}"


def _date_of(note: str) -> str:
    """What holds for the whole run has no date, and comes first."""
    return note[:10] if note[:1].isdigit() else ""


def _changes(market: Market, row: int, before: np.ndarray, now: np.ndarray) -> list[str]:
    if np.array_equal(before, now):
        return []
    notes = [
        f"{market.assets[asset]} has no price after {market.last_date(asset, row):%Y-%m-%d}. "
        "It was held at its last price, and is sold."
        if market.status.ended[row, asset]
        else f"{market.assets[asset]} shares too few dates with the others, and is left out."
        for asset in np.setdiff1d(before, now)
        if not market.status.failed[row, asset]
    ]
    if (joined := np.setdiff1d(now, before)).size:
        notes.append(f"{list_names(market.assets[joined], 20)} has a full window, and joins.")
    return notes


def _final_notes(market: Market, members: np.ndarray) -> list[str]:
    last = len(market.dates) - 1
    return [
        f"{market.last_date(asset, last):%Y-%m-%d}: {market.assets[asset]} has no later price, "
        "and is held at this one."
        for asset in members[(market.status.ended[last] & ~market.status.failed[last])[members]]
    ]


def _quotients(market: Market, chosen: Floats, alpha: float) -> dict[str, Floats]:
    """DQ on expectiles of each set of weights: in its window, and on the rows that followed."""
    horizon = min(market.window, HORIZON)
    before, after = [], []
    for first in range(0, len(chosen), _GROUP):
        pasts, futures = [], []
        for row, weights in zip(
            market.rebalances[first : first + _GROUP], chosen[first:], strict=False
        ):
            owned = np.flatnonzero(weights)
            past, future = market.losses_around(row, owned, horizon)
            pasts.append(past * weights[owned])
            futures.append(future * weights[owned])
        before.append(_each_quotient(pasts, market.window, alpha))
        after.append(_each_quotient(futures, horizon, alpha))
    return {"dq_in_sample": np.concatenate(before), "dq_realised": np.concatenate(after)}


def _each_quotient(portfolios: list[Floats], n_rows: int, alpha: float) -> Floats:
    """The DQ of each table of components, and NaN for those with fewer than `n_rows` rows."""
    measure, result = MEASURES["expectile"], np.full(len(portfolios), np.nan)
    if full := [each for each in portfolios if len(each) == n_rows]:
        risks = measure.risk(SortedSamples(np.vstack([each.T for each in full]).T), alpha)
        capital = np.add.reduceat(risks, np.cumsum([0] + [each.shape[1] for each in full[:-1]]))
        pooled = SortedSamples(np.array([each.sum(axis=1) for each in full]).T)
        is_full = [len(each) == n_rows for each in portfolios]
        result[is_full] = measure.quotient(pooled, capital[None], alpha)
    return result
