"""The figures that sum up a backtest."""

import numpy as np
import pandas as pd

from dq_core.portfolio.plan import Plan
from dq_core.portfolio.walk_forward import Run
from dq_core.timeline import YEAR, longest_pause, rows_per_year, steps, stretches, years_between

STATISTICS = {
    "final_wealth": "Final wealth",
    "annual_return": "Annual return",
    "volatility": "Volatility",
    "sharpe": "Sharpe ratio",
    "max_drawdown": "Worst drawdown",
    "turnover": "Average trading proportion",
    "effective_holdings": "Effective holdings",
    "dq_in_sample": "DQ in sample",
    "dq_realised": "DQ realised",
    "tie_share": "Decided by tie-break",
}
PERCENT_STATISTICS = ("annual_return", "volatility", "max_drawdown", "turnover", "tie_share")

DEFINITIONS = {
    "annual_return": "Final wealth to the power 1 / years, less 1, with the years from the dates. "
    "The papers' convention is the "
    "logarithm of final wealth, divided by the years.",
    "volatility": "The standard deviation of period returns, times the square root of the periods "
    "in a year. The papers' convention uses 21-day returns.",
    "sharpe": "Annual return less the risk-free rate, divided by volatility.",
    "max_drawdown": "The deepest fall of wealth from an earlier peak.",
    "turnover": "Purchases plus sales as a share of wealth, averaged over the rebalances. The "
    "first purchase is not counted. Costs are charged on this amount.",
    "effective_holdings": "One over the sum of squared weights, averaged over the rebalances.",
    "dq_in_sample": "The observed DQ on expectiles of the chosen weights, in the window that they "
    "were chosen from. Averaged over the same rebalances as the realised DQ.",
    "dq_realised": "The same weights' DQ on expectiles over the next 250 observations, or the next "
    "window if that is shorter. Averaged over the rebalances that have so many after them.",
    "tie_share": "The share of rebalances at which many weights were equally good, and those "
    "nearest the holdings were taken.",
}


def summarise(run: Run, plan: Plan) -> dict[str, float]:
    """A value for each of `STATISTICS`, NaN where the run is too short to give one."""
    followed = run.record.dropna(subset="dq_realised")
    return wealth_statistics(run.wealth, plan) | {
        "turnover": run.record["turnover"].mean(),
        "effective_holdings": (1 / (run.weights**2).sum(axis=1)).mean(),
        "dq_in_sample": (followed if len(followed) else run.record)["dq_in_sample"].mean(),
        "dq_realised": followed["dq_realised"].mean(),
        "tie_share": run.record["tied"].mean(),
    }


def wealth_statistics(wealth: "pd.Series[float]", plan: Plan) -> dict[str, float]:
    """Those of `STATISTICS` that follow from a dated wealth curve, which starts at 1.

    NaN marks the dates that a benchmark lacks.
    """
    has_gaps, wealth = wealth.hasnans, wealth.dropna()
    dates, final = pd.DatetimeIndex(wealth.index), float(wealth.iloc[-1])
    periods, years = rows_per_year(dates), years_between(dates)
    papers = plan.convention == "papers"
    stride = max(round(periods / 12), 1) if papers else 1
    with np.errstate(divide="ignore", over="ignore"):
        if papers:
            annual_return = np.log(final) * periods / (len(wealth) - 1)
        else:
            annual_return = np.float64(final) ** (1 / years) - 1
    # One return across a benchmark's gap of many months says little about a day's.
    is_used = steps(dates) <= (longest_pause(dates) if has_gaps else np.inf)
    if is_used.all() and len(stretches(dates)) == 1:
        volatility = wealth.iloc[::stride].pct_change().std() * np.sqrt(periods / stride)
    else:
        volatility = _uneven_volatility(wealth, is_used)
    return {
        "final_wealth": final,
        "annual_return": annual_return,
        "volatility": volatility,
        "sharpe": (annual_return - plan.risk_free) / volatility if volatility > 0 else np.nan,
        "max_drawdown": float(drawdowns(wealth.to_frame()).to_numpy().min()),
    }


def _uneven_volatility(wealth: "pd.Series[float]", is_used: np.ndarray) -> float:
    """Where rows differ in length, each return is expected to be in proportion to its own."""
    returns = wealth.pct_change().dropna().to_numpy()
    rows = np.flatnonzero(is_used[: len(returns)])
    returns, years = returns[rows], steps(wealth.index)[rows] / YEAR
    surprises = returns - years * returns.sum() / years.sum()
    return float(np.sqrt(surprises @ surprises / years.sum() * len(years) / max(len(years) - 1, 1)))


def drawdowns(wealth: pd.DataFrame) -> pd.DataFrame:
    """How far wealth stands below its earlier peak, as a negative share."""
    return wealth / wealth.cummax() - 1


def yearly_returns(wealth: pd.DataFrame) -> pd.DataFrame:
    """The return in each calendar year. The first and the last may be part years.

    It is NaN where a benchmark has no price within a week of the year's start or end.
    """
    later = pd.DatetimeIndex(wealth.index[1:])
    ends = later[~later.year.duplicated(keep="last")]

    def returns(curve: "pd.Series[float]") -> "pd.Series[float]":
        known = curve.dropna()
        closes = known.reindex(ends, method="ffill", tolerance=pd.Timedelta(days=7))
        return closes / closes.shift(fill_value=curve.iloc[0]) - 1

    return wealth.apply(returns).set_axis(ends.year.rename("year"))


def cumulative_weights(weights: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Per strategy, the average share held by its largest 1, 2, 3, … positions."""
    curves = {
        name: np.sort(table.to_numpy())[:, ::-1].cumsum(axis=1).mean(axis=0)
        for name, table in weights.items()
    }
    table = pd.DataFrame(curves)
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="positions"))
