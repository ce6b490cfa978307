"""Timing, and seeded prices for when no file is given."""

import statistics
import time

import numpy as np
import pandas as pd

# What `timed` reads. `--processor-time` replaces it.
clock = time.perf_counter


def timed(work, repeats=3):
    """The median time in seconds, and the last result."""
    times = []
    for _ in range(repeats):
        started = clock()
        result = work()
        times.append(clock() - started)
    return statistics.median(times), result


def simulated_prices(n_assets, n_days, seed=0):
    """Heavy-tailed returns with a market factor and ten sector factors."""
    rng = np.random.default_rng(seed)
    shocks = rng.standard_t(4, (n_days, 11 + n_assets))
    sectors = shocks[:, 1 + np.arange(n_assets) % 10]
    returns = 0.0004 + 0.006 * (1.3 * shocks[:, :1] + 0.7 * sectors + shocks[:, 11:])
    dates = pd.bdate_range(end="2023-12-29", periods=n_days, name="Date")
    names = [f"S{number}" for number in range(n_assets)]
    return pd.DataFrame(100 * np.exp(returns.cumsum(axis=0)), dates, names)


def last_96_months(prices):
    """The start of a backtest with 96 monthly rebalances."""
    return (prices.index[-1].to_period("M") - 95).start_time


def monthly_windows(losses, start):
    """The 500 losses before each month from `start` on."""
    months = pd.date_range(start, losses.index[-1], freq="MS")
    return [losses[losses.index < month].tail(500) for month in months]
