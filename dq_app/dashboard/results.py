"""Results that several pages or tabs need, each worked out once."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import pandas as pd

import dq_core as dq
from dq_app.dashboard import ahead, show
from dq_app.dashboard.cache import cached
from dq_app.dashboard.sidebar import LEVELS
from dq_core.analysis.backtests import Setup
from dq_core.portfolio.backtest import combine_runs
from dq_core.portfolio.walk_forward import run_strategy
from dq_core.progress import Progress, silent, within

# Beyond this, working ahead would keep a core busy for long after the page is drawn.
_MOST_CELLS_AHEAD = 300_000


def rolling(case: dq.Case, progress: Progress = silent, measure: str | None = None) -> pd.DataFrame:
    """Every index through time, or those of one `measure`."""
    fitted = None  # ν does not depend on α, so it is kept apart
    if case.study.model_type.has_df and case.study.df is None:
        fitted = cached(dq.rolling_df, case.losses, case.window, case.weights, progress=progress)
    return cached(dq.Case.rolling, case, fitted, progress=progress, measures=measure)


def prepare_other_levels(case: dq.Case, measure: str | None = None) -> None:
    """Roll the window for the α slider's other steps in the background, the nearest first."""

    def roll(alpha: float, progress: Progress) -> None:
        rolling(case.changed(alpha=alpha), progress, measure)

    if case.losses.size <= _MOST_CELLS_AHEAD:
        levels = sorted(LEVELS, key=lambda level: abs(math.log(level / case.study.alpha)))
        ahead.start([partial(roll, level) for level in levels])


def bands(case: dq.Case) -> pd.DataFrame:
    study = case.study
    model = case.weights, study.model, study.df
    return show.computed(
        "Resampling", dq.rolling_intervals, case.losses, study.alpha, case.window, *model
    )


def backtest(
    ready: Setup, runs: Mapping[str, tuple[str, dq.Plan]], labels: Mapping[str, str]
) -> dq.Backtest:
    """Each run is kept on its own, so adding one does not repeat the others."""
    finished = {}
    with show.progress("Backtesting") as progress:
        for done, (name, (strategy, plan)) in enumerate(runs.items()):
            # These two only change the statistics, which are worked out afresh below.
            trading = replace(plan, risk_free=0.0, convention="compound").for_strategy(strategy)
            steps = within(progress, done, len(runs), labels[name])
            finished[name] = cached(run_strategy, ready.prices, strategy, trading, progress=steps)
    result = combine_runs(finished, ready.plan, labels)
    return replace(result, notes=ready.notes + result.notes)
