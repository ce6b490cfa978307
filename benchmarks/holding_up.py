"""The yardstick: does a strategy's low DQ last through the year after its window?

It has three tables: stocks, mixed portfolios of funds, and gains that are claimed on pure noise.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import gmean

import dq_core as dq
from dq_core.data.holdings import parse_sizes
from dq_core.data.presets import MIXES

STRATEGIES = ("dq_expectile", "dr_sd", "dq_smoothed", "risk_parity", "min_variance")
WINDOW, HORIZON, STEP = 500, 250, 42
NOISE_WINDOWS = (60, 0.05), (104, 0.05), (500, 0.05), (60, 0.01), (104, 0.01), (500, 0.01)


def yardstick(losses):
    """Per strategy: next year's mean DQ over that of equal weights, and the mean L1 change."""
    ends = range(WINDOW, len(losses) - HORIZON + 1, STEP)
    if len(ends) < 2:
        raise SystemExit(f"The yardstick needs {WINDOW + HORIZON + STEP} shared rows.")
    later = [losses.iloc[end : end + HORIZON] for end in ends]
    equal = np.mean([dq.diversification_quotient(each) for each in later])
    found = {}
    for name in STRATEGIES:
        weights = [dq.optimize(losses.iloc[end - WINDOW : end], name).weights for end in ends]
        realised = [
            dq.diversification_quotient(each, weights=w)
            for each, w in zip(later, weights, strict=True)
        ]
        found[name] = np.mean(realised) / equal, np.abs(np.diff(weights, axis=0)).sum(axis=1).mean()
    return pd.DataFrame(found, ["ratio", "change"])


def joint_crashes(seed=0, n_rows=3000):
    """Eight assets that crash together on 2% of days, and eight that are only correlated."""
    rng = np.random.default_rng(seed)
    crashing = 0.8 * rng.normal(size=(n_rows, 8)) + 4.2 * ((rng.random((n_rows, 1)) < 0.02) - 0.02)
    steady = 0.35**0.5 * rng.normal(size=(n_rows, 1)) + 0.65**0.5 * rng.normal(size=(n_rows, 8))
    return pd.DataFrame(np.hstack([crashing, steady]) / 100)


def sets_from(arguments):
    rng = np.random.default_rng(1)
    for argument in arguments:
        path, _, size = argument.rpartition(":")
        path, size = (path, int(size)) if size.isdigit() else (argument, 0)
        prices, name = dq.read_prices(path).prices, Path(path).name
        if size:
            whole = prices.dropna(axis=1)
            prices, name = (
                whole[rng.choice(whole.columns, size, replace=False)],
                f"{size} of {name}",
            )
        yield name, prices


def table(own_sets):
    sample = dq.sample_prices().prices
    sets = [("five of the sample", sample[["XOM", "AAPL", "JPM", "WMT", "GE"]]), ("sample", sample)]

    def line(name, values):
        return f"{name:34}" + "".join(f"{value:14.3f}" for value in values)

    yield " " * 34 + "".join(f"{name:>14}" for name in STRATEGIES)
    results = []
    for name, prices in [*sets, *own_sets]:
        results.append(yardstick(dq.to_losses(prices)))
        yield line(name, results[-1].loc["ratio"])
    yield line("geometric mean", gmean([each.loc["ratio"] for each in results]))
    yield line("change in weights, L1", np.mean([each.loc["change"] for each in results], axis=0))
    crashes = [yardstick(joint_crashes(seed)).loc["ratio"] for seed in range(3)]
    yield line("joint crashes, mean of 3 seeds", np.mean(crashes, axis=0))
    yield line("joint crashes, worst seed", np.max(crashes, axis=0))


def mixed_table(prices, mixes):
    """Per mix, as held and under two rules: next year's mean DQ, volatility and return."""
    yield f"{'':42}{'as held':>22}{'dq_smoothed':>22}{'dq_same_risk':>22}"
    for name, sizes in mixes.items():
        losses, held = dq.to_losses(prices[list(sizes)]), pd.Series(sizes) / sum(sizes.values())
        years = []
        for end in range(WINDOW, len(losses) - HORIZON + 1, STEP):
            window, later = losses.iloc[end - WINDOW : end], losses.iloc[end : end + HORIZON]
            rules = ("holdings", "dq_smoothed", "dq_same_risk")
            chosen = [dq.optimize(window, rule, current=held).weights for rule in rules]
            years.append([_year(later, weights) for weights in chosen])
        cells = ["{:.2f}, {:.1%}, {:.1%}".format(*each) for each in np.mean(years, axis=0)]
        yield f"{name:42}" + "".join(f"{cell:>22}" for cell in cells)


def _year(losses, weights):
    pooled, quotient = losses @ weights, dq.diversification_quotient(losses, weights=weights)
    return quotient, pooled.std() * 252**0.5, -pooled.mean() * 252


def noise(rng, n_rows):
    """Exchangeable assets, for which nothing beats equal weights."""
    n_assets, correlation = rng.choice([5, 10, 20]), rng.choice([0.3, 0.6])
    draws = rng.normal(size=(n_rows, 1 + n_assets))
    losses = correlation**0.5 * draws[:, :1] + (1 - correlation) ** 0.5 * draws[:, 1:]
    if rng.random() < 0.5:
        losses /= np.sqrt(rng.chisquare(4, (n_rows, 1)) / 4)
    return losses / 100


def claims_table(n_windows=300):
    rules = ("dq_expectile", "dq_smoothed", "dq_same_risk")
    yield f"Of {n_windows} windows, is_gain (and a held-out gain of over a tenth) for {rules}"
    for n_rows, alpha in NOISE_WINDOWS:
        rng, cells = np.random.default_rng(0), []
        windows = [noise(rng, n_rows) for _ in range(n_windows)]
        for rule in rules:
            found = [dq.held_out(each, rule, alpha) for each in windows]
            claimed = np.mean([each.is_gain for each in found])
            large = np.mean([each.held_out < 0.9 * each.current for each in found])
            cells.append(f"{claimed:.1%} ({large:.0%})")
        yield f"{n_rows:4} rows, α = {alpha}" + "".join(f"{cell:>16}" for cell in cells)


def run(prices):
    yield from table([("the benchmark's prices", prices)])
    yield from mixed_table(dq.sample_prices("funds").prices, MIXES)
    yield from claims_table()


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.holding_up", description=__doc__)
    parser.add_argument("files", nargs="*", help="Price files. FILE:N draws N of a file's assets.")
    parser.add_argument(
        "--mix", action="append", help='Weights such as "SPY 60, AGG 40", in the first file.'
    )
    parser.add_argument("--mixes", action="store_true", help="The fund sample's mixes.")
    parser.add_argument("--claims", action="store_true", help="False claims on noise.")
    options = parser.parse_args()
    if options.claims:
        return claims_table()
    if not (options.mix or options.mixes):
        return table(sets_from(options.files))
    data = dq.read_prices(options.files[0]) if options.files else dq.sample_prices("funds")
    own = {text: parse_sizes(text) for text in options.mix or ()}
    return mixed_table(data.prices, own or MIXES)


if __name__ == "__main__":
    for row in main():
        print(row, flush=True)
