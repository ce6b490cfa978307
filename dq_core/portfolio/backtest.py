"""`backtest`: how strategies would have done, side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dq_core.checks import Weights, weight_vector
from dq_core.data.alignment import price_table
from dq_core.data.price_data import Day
from dq_core.errors import InputError
from dq_core.names import match_notes
from dq_core.portfolio.benchmark import benchmark_column, benchmark_wealth, buyable, gap_notes
from dq_core.portfolio.constraints import Constraints
from dq_core.portfolio.plan import Plan
from dq_core.portfolio.problem import Tuning
from dq_core.portfolio.statistics import summarise, wealth_statistics
from dq_core.portfolio.strategies import check_long, get_strategy, strategy_label
from dq_core.portfolio.walk_forward import Run, run_strategy
from dq_core.progress import Progress, silent, within

HINDSIGHT = (
    "Stocks that were picked with hindsight flatter every curve. A backtest compares rules on the "
    "same stocks; it is no evidence of skill."
)


@dataclass(frozen=True)
class Backtest:
    """`wealth` has a column per strategy and `summary` a row.

    `weights` and `records` hold a table per strategy, with a row per rebalance. `labels` are the
    strategies' names on screen, and `periods` the rows in a year. A benchmark is the last column
    of `wealth` and the last row of `summary`, under the name "benchmark", with NaN on dates that
    it has no price for. The other fields record what `backtest_differences` needs.
    """

    wealth: pd.DataFrame
    summary: pd.DataFrame
    weights: dict[str, pd.DataFrame]
    notes: list[str]
    records: dict[str, pd.DataFrame]
    labels: dict[str, str]
    periods: int
    convention: str = "compound"
    window: int = 500
    window_periods: float = 252


def backtest(
    prices: pd.DataFrame,
    strategies: str | Sequence[str] = ("dq_expectile", "equal_weight"),
    alpha: float = 0.05,
    window: int = 500,
    start: Day | None = None,
    rebalance: str = "monthly",
    cost_bps: float = 0,
    *,
    end: Day | None = None,
    risk_free: float = 0,
    convention: str = "compound",
    model: str = "empirical",
    constraints: Constraints | None = None,
    tuning: Tuning | None = None,
    progress: Progress = silent,
    holdings: Weights = None,
    benchmark: str | pd.Series[float] | None = None,
) -> Backtest:
    """At the close before each period, choose weights from the last window of losses and trade.

    Parameters
    ----------
    prices : DataFrame of shape (n_dates, n_assets)
        Adjusted prices by date, with NaN for gaps. An asset joins once it has a full window. It
        cannot be traded while halted, is sold if its prices end, and is lost if they go to 0.
    strategies : str or list of str
        Keys of `STRATEGIES`.
    alpha : float
        The small tail level, below 0.5.
    window : int
        The rows that each choice rests on.
    start, end : date or text, optional
        Wealth is 1 at the close before `start`, by default the first period with a full window.
    rebalance : "weekly", "monthly", "quarterly" or "yearly"
    cost_bps : float
        Charged on purchases plus sales, in basis points.
    risk_free : float
        A yearly rate as a fraction, for the Sharpe ratio.
    convention : "compound" or "papers"
        How annual return and volatility are stated.
    model, constraints, tuning, progress
        As for `optimize`.
    holdings : mapping or array of shape (n_assets,), optional
        Your own long-only weights. They add the strategy "holdings", which rebalances to them.
        Their risk is the one to keep, and without them that of equal weights.
    benchmark : str or Series, optional
        A column of `prices`, or other prices by date. It is drawn beside the strategies, which
        cannot buy it unless it is among the holdings, or one of only two assets.

    Returns
    -------
    Backtest

    Examples
    --------
    >>> import dq_core as dq
    >>> prices = dq.sample_prices().prices.loc["2018":, ["XOM", "KO", "GE"]]
    >>> result = dq.backtest(prices, "equal_weight", holdings={"XOM": 0.7, "KO": 0.3})
    >>> list(result.wealth)
    ['equal_weight', 'holdings']
    """
    table = price_table(prices, zeros_are_gaps=True)
    assets, notes = table.columns, []
    if isinstance(benchmark, str):
        column = benchmark_column(assets, benchmark)
        notes, benchmark = match_notes({benchmark: column}), table[column]
        is_bare = isinstance(holdings, Sized) and not isinstance(holdings, Mapping | pd.Series)
        if is_bare and np.asarray(holdings).size == len(assets) - 1:
            assets = assets[assets != column]  # bare weights may leave the benchmark out
        table, holdings = buyable(table[assets], column, _by_name(holdings, assets))
    plan = Plan(
        alpha=alpha,
        window=window,
        start=start,
        end=end,
        rebalance=rebalance,
        cost_bps=cost_bps,
        risk_free=risk_free,
        convention=convention,
        model=model,
        constraints=constraints or Constraints(),
        tuning=tuning or Tuning(),
        holdings=_by_name(holdings, table.columns),
    )
    result = run_plan(table, strategies, plan, progress, benchmark)
    return replace(result, notes=notes + result.notes)


def _by_name(weights: Weights, assets: pd.Index) -> dict[str, float] | None:
    if weights is None:
        return None
    return dict(zip(assets, weight_vector(weights, assets).tolist(), strict=True))


def run_plan(
    prices: pd.DataFrame,
    strategies: str | Sequence[str],
    plan: Plan,
    progress: Progress = silent,
    benchmark: pd.Series[float] | None = None,
) -> Backtest:
    """`backtest`, with its settings gathered in a plan."""
    names, notes = strategies_of(strategies, plan)
    runs = {}
    for done, name in enumerate(names):
        steps = within(progress, done, len(names), get_strategy(name).label)
        runs[name] = run_strategy(prices, name, plan, steps)
    progress(len(names), len(names), "")
    result = combine_runs(runs, plan)
    return with_benchmark(replace(result, notes=notes + result.notes), benchmark, plan)


def strategies_of(strategies: str | Sequence[str], plan: Plan) -> tuple[list[str], list[str]]:
    """The strategies to run, which include the holdings if there are any; or a note on why not."""
    names = check_strategies(strategies)
    if plan.holdings is None and names == ["holdings"]:
        raise InputError(
            "No holdings were given. Give each asset its weight, or choose a strategy."
        )
    if plan.holdings is None or "holdings" in names:
        return names, []
    try:
        check_long(np.array([*plan.holdings.values()]), pd.Index(list(plan.holdings)))
    except InputError as error:
        return names, [f"Your holdings are not backtested. {error}"]
    return [*names, "holdings"], []


def with_benchmark(result: Backtest, prices: pd.Series[float] | None, plan: Plan) -> Backtest:
    """`result` with the wealth and figures of a benchmark's `prices`, if any are given."""
    if prices is None:
        return result
    wealth = benchmark_wealth(prices, pd.DatetimeIndex(result.wealth.index))
    figures = pd.DataFrame([wealth_statistics(wealth, plan)], ["benchmark"])
    curves = result.wealth.assign(benchmark=wealth)
    label = f"{prices.name} (benchmark)" if prices.name else "Benchmark"
    labels = result.labels | {"benchmark": label}
    return replace(
        result,
        wealth=curves,
        summary=pd.concat([result.summary, figures]).rename_axis("strategy"),
        labels=labels,
        notes=gap_notes(curves, labels) + result.notes,
    )


def check_strategies(strategies: str | Sequence[str]) -> list[str]:
    """One or more known strategies, each once."""
    names = [strategies] if isinstance(strategies, str) else list(dict.fromkeys(strategies))
    if not names:
        raise InputError("No strategy was chosen. Choose at least one.")
    for name in names:
        get_strategy(name)
    return names


def combine_runs(
    runs: Mapping[str, Run], plan: Plan, labels: Mapping[str, str] | None = None
) -> Backtest:
    """Put runs over the same dates side by side."""
    names = dict(labels or {name: strategy_label(name, plan.tuning, plan.model) for name in runs})
    first = next(iter(runs.values()))
    notes = first.market_notes + [
        f"{note} ({names[name]})" for name, run in runs.items() for note in run.notes
    ]
    summary = pd.DataFrame({name: summarise(run, plan) for name, run in runs.items()}).T
    return Backtest(
        wealth=pd.DataFrame({name: run.wealth for name, run in runs.items()}),
        summary=summary.rename_axis("strategy"),
        weights={name: run.weights for name, run in runs.items()},
        notes=sorted(notes, key=lambda note: note[:10]),
        records={name: run.record for name, run in runs.items()},
        labels=names,
        periods=first.periods,
        convention=plan.convention,
        window=plan.window,
        window_periods=first.window_periods,
    )


def omega_against_dq(plan: Plan, alphas: Sequence[float]) -> dict[str, tuple[str, Plan]]:
    """By label, the strategy and plan for Omega at four thresholds and DQ at each level."""
    variants = {}
    for name, scale in (("0", 0.0), ("t₀", 1.0), ("1.5t₀", 1.5), ("2t₀", 2.0)):
        tuning = replace(plan.tuning, omega_scale=scale, omega_threshold=None)
        variants[f"Omega at {name}"] = "omega", replace(plan, tuning=tuning)
    for alpha in alphas:
        variants[f"DQ on expectiles, α = {alpha:g}"] = "dq_expectile", replace(plan, alpha=alpha)
    return variants
