"""Is one backtest really different from another? Intervals by a paired block bootstrap."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import special

from dq_core.checks import Floats, check_confidence, check_count, look_up
from dq_core.portfolio.backtest import Backtest
from dq_core.portfolio.folds import spread_of_gap
from dq_core.portfolio.walk_forward import HORIZON
from dq_core.timeline import years_between

COMPARED = ("annual_return", "volatility", "dq_realised")

_LEAST_BLOCKS = 3


def yardstick(result: Backtest) -> str:
    """What the strategies are compared with: the holdings if they were run, else equal weight."""
    return "holdings" if "holdings" in result.records else "equal_weight"


def backtest_differences(
    result: Backtest, against: str | None = None, level: float = 0.9, seed: int = 0
) -> pd.DataFrame:
    """Each strategy of `result` less one of them, in annual return, volatility and realised DQ.

    `against` is by default the holdings, or else equal weight. There is a row
    per strategy and statistic, with the difference's `value`, and the `low` and `high` ends of an
    interval of confidence `level`, drawn with `seed`. The ends are NaN if the run is too short.

    Both strategies get the same blocks. Returns are drawn in blocks of √N rows. Realised DQs are
    drawn in blocks as long as the span that each is measured over, since neighbours overlap.
    """
    against = against or yardstick(result)
    look_up(result.records, against, "strategy in this backtest")
    check_confidence(level)
    check_count(seed, "The seed", least=0)
    dates = pd.DatetimeIndex(result.wealth.index)
    years, rows = years_between(dates), {}
    for name in [each for each in result.records if each != against]:
        growth = (result.wealth / result.wealth.shift())[[name, against]].iloc[1:].to_numpy()
        growth = growth if (growth > 0).all() else growth[:0]
        block = np.sqrt(len(growth))

        def annual(logs: Floats) -> Floats:
            per_year = logs.sum(axis=-1) / years
            return np.asarray(per_year if result.convention == "papers" else np.expm1(per_year))

        def volatility(returns: Floats) -> Floats:
            return np.asarray(returns.std(axis=-1) * np.sqrt(returns.shape[-1] / years))

        realised = [result.records[each]["dq_realised"] for each in (name, against)]
        paired = pd.concat(realised, axis=1).dropna()
        span = min(result.window, HORIZON) / result.window_periods / years * len(realised[0])
        margins = (
            _margin(np.log(growth), block, annual, level, seed),
            _margin(growth, block, volatility, level, seed),
            _margin(paired.to_numpy(), max(span, len(paired) ** (1 / 3)), _mean, level, seed),
        )
        values = (
            result.summary.loc[[name]].iloc[0] - result.summary.loc[[against]].iloc[0]
        ).to_dict()
        values["dq_realised"] = (paired.iloc[:, 0] - paired.iloc[:, 1]).mean()
        for statistic, margin in zip(COMPARED, margins, strict=True):
            rows[name, statistic] = values[statistic] + np.array([0, -margin, margin])
    index = pd.MultiIndex.from_tuples(list(rows), names=["strategy", "statistic"])
    return pd.DataFrame(list(rows.values()), index, ["value", "low", "high"], dtype=float)


def _mean(values: Floats) -> Floats:
    return np.asarray(values.mean(axis=-1))


def _margin(
    pairs: Floats, block: float, statistic: Callable[[Floats], Floats], level: float, seed: int
) -> float:
    """Half the interval's width, for a statistic of the first column less that of the second."""
    n_rows, length = len(pairs), max(round(block), 1)
    n_blocks = n_rows / length
    if n_blocks < _LEAST_BLOCKS:
        return np.nan
    # Few blocks understate the spread, and leave it uncertain. Blocks also cut some of the
    # dependence between neighbours, a third of it if they are only as long as its reach.
    widening = np.sqrt(n_blocks / (n_blocks - 1) * (1.5 if statistic is _mean else 1))
    spread = spread_of_gap(pairs, length, statistic, seed)
    return float(spread * widening * special.stdtrit(n_blocks - 1, (1 + level) / 2))
