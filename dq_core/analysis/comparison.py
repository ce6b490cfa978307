"""A backtest's strategies against its yardstick: the holdings, or else equal weight."""

import pandas as pd

from dq_core.portfolio.backtest import Backtest
from dq_core.portfolio.differences import backtest_differences, yardstick

# A portfolio whose risk taken changes by more than this share suits another kind of investor.
MUCH_RISK = 0.25
LOWER_IS_BETTER = ("volatility", "turnover", "dq_in_sample", "dq_realised", "tie_share")


def _has_rivals(result: Backtest) -> bool:
    """Whether `result` has its yardstick, and a strategy to set against it."""
    return yardstick(result) in result.records and len(result.records) > 1


def differences(result: Backtest) -> pd.DataFrame | None:
    """`backtest_differences`, or None if there is nothing to compare with."""
    return backtest_differences(result) if _has_rivals(result) else None


def risk_taken(result: Backtest, prices: pd.DataFrame) -> "pd.Series[float]":
    """Each strategy's Σ wᵢσᵢ, averaged over the rebalances, as a multiple of the yardstick's.

    σ are the standard deviations in each rebalance's window of `prices`. Unlike volatility, this
    does not fall when the holdings are pooled better, but only when calmer ones are bought.
    """
    if not _has_rivals(result):
        return pd.Series(dtype=float)
    quoted = prices.where(prices > 0)
    returns = quoted / quoted.ffill().shift() - 1
    spreads = returns.rolling(result.window, min_periods=2).std()
    taken = pd.Series(
        {
            name: (weights * spreads.reindex(weights.index)).sum(axis=1).mean()
            for name, weights in result.weights.items()
        }
    )
    own = taken.pop(yardstick(result))
    return taken / own if own > 0 else pd.Series(dtype=float)


def sweep_gaps(cells: pd.DataFrame, statistic: str, against: str) -> pd.DataFrame:
    """A sweep's `statistic` less that of the strategy `against`, with a column per other one."""
    table = cells[statistic].unstack("strategy", sort=False)
    return table.drop(columns=against).sub(table[against], axis=0)
