"""A case's backtest: its prices, the user's holdings, and the benchmark."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd

from dq_core.case import Case
from dq_core.data import PriceData, download_prices
from dq_core.names import as_ticker, match_names, match_notes
from dq_core.portfolio.backtest import Backtest, run_plan
from dq_core.portfolio.benchmark import benchmark_column, buyable
from dq_core.portfolio.plan import Plan
from dq_core.progress import Progress, silent


@dataclass(frozen=True)
class Setup:
    """`prices` are those of what may be bought."""

    prices: pd.DataFrame
    plan: Plan
    notes: list[str]


def setup(case: Case) -> Setup:
    """The study's plan with its holdings as weights, and the prices of what may be bought."""
    prices, plan, found = case.prices, case.study.plan(), _loaded_benchmark(case)
    if case.study.end and prices.iloc[-1].isna().any():  # later prices show if it is only a halt
        prices, plan = case.changed(end=None).prices, replace(plan, end=case.study.end)
    held = (
        {name: float(case.weights[name]) for name in prices.columns}
        if case.study.holdings
        else None
    )
    notes = match_notes(found)
    for name in found.values():
        prices, held = buyable(prices, name, held)
        if name in case.prices and name not in prices:
            notes.append(f"{name} is the benchmark, so no strategy can buy it.")
    return Setup(prices, replace(plan, holdings=held), notes)


def benchmark_prices(
    case: Case, download: Callable[[list[str]], PriceData] | None = None
) -> "pd.Series[float] | None":
    """The benchmark, if there is one: from the loaded data, or from Yahoo if that is the source."""
    study, data = case.study, case.loaded
    if not study.benchmark:
        return None
    if study.source == "yahoo" and not _loaded_benchmark(case):
        tickers = [as_ticker(study.benchmark)]
        data = (
            download(tickers)
            if download
            else download_prices(tickers, study.since, study.end, study.currency)
        )
        return data.prices.iloc[:, 0]
    return data.prices[benchmark_column(data.prices.columns, study.benchmark)]


def _loaded_benchmark(case: Case) -> dict[str, str]:
    """The loaded asset that the benchmark stands for. To Yahoo, BP is not the BP.L that is held."""
    names = [case.study.benchmark] if case.study.benchmark else []
    return match_names(names, case.loaded.assets, guess=case.study.source != "yahoo")


def run(case: Case, progress: Progress = silent) -> Backtest:
    """The study's strategies, its holdings and its benchmark."""
    ready, benchmark = setup(case), benchmark_prices(case)
    result = run_plan(ready.prices, case.study.strategies, ready.plan, progress, benchmark)
    return replace(result, notes=ready.notes + result.notes)
