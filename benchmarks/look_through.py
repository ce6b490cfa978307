"""A fund of about 500 loaded companies, looked through, beside a loop over SciPy's expectile."""

import numpy as np
from scipy import stats

import dq_core as dq
from benchmarks.common import simulated_prices, timed


def scipy_loop(losses, shares):
    """The companies make up the whole fund, so their expectiles are all its capital."""
    capital = sum(share * stats.expectile(losses[name], 0.95) for name, share in shares.items())
    excess = losses["Fund"] - capital
    return np.maximum(excess, 0).sum() / np.abs(excess).sum() / 0.05


def run(path):
    prices = dq.read_prices(path).prices if path else simulated_prices(501, 501)
    companies = dq.to_losses(prices.tail(501).dropna(axis=1))
    shares = dict.fromkeys(companies, 1 / companies.shape[1])
    losses = companies.assign(Fund=companies.mean(axis=1))
    ours, found = timed(lambda: dq.look_through(losses, {"Fund": 1}, {"Fund": shares}), 7)
    theirs, expected = timed(lambda: scipy_loop(losses, shares))
    yield (
        f"{len(shares)} companies: {ours:.3f} s against {theirs:.2f} s: {theirs / ours:.1f} times "
        f"faster, gap {abs(found.through - expected):.0e}"
    )
