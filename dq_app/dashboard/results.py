"""Results that several pages or tabs need, each worked out once."""

from collections.abc import Mapping

import pandas as pd

import dq_core as dq
from dq_app.dashboard import show
from dq_app.dashboard.cache import cached
from dq_core.portfolio.backtest import combine_runs
from dq_core.portfolio.simulation import run_strategy


def rolling(case: dq.Case) -> pd.DataFrame:
    """Every index through time. A fitted ν does not depend on α, so it is kept apart."""
    fitted = None
    if case.study.model == "t" and case.study.df is None:
        fitted = cached(dq.rolling_df, case.losses, case.window, case.weights)
    return cached(dq.Case.rolling, case, fitted)


def bands(case: dq.Case) -> pd.DataFrame:
    study = case.study
    with show.progress("Resampling"):
        return cached(
            dq.rolling_intervals,
            case.losses,
            study.alpha,
            case.window,
            case.weights,
            study.model,
            study.df,
        )


def backtest(
    case: dq.Case, runs: Mapping[str, tuple[str, dq.Plan]], labels: Mapping[str, str]
) -> dq.Backtest:
    """Each run is kept on its own, so adding one does not repeat the others."""
    finished = {}
    with show.progress("Backtesting") as progress:
        for done, (name, (strategy, plan)) in enumerate(runs.items()):

            def within(step: float, steps: int, _: str, done: int = done, name: str = name) -> None:
                progress(done + step / steps, len(runs), labels[name])

            finished[name] = cached(run_strategy, case.prices, strategy, plan, progress=within)
    return combine_runs(finished, case.study.plan(), labels)
