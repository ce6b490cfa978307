"""Optimisers on about 500 stocks, beside SciPy and CVXPY on the same problems."""

import cvxpy as cp
import numpy as np
from scipy.optimize import nnls

import dq_core as dq
from benchmarks.common import monthly_windows, simulated_prices, timed

ALPHA = 0.05


def through_cvxpy(strategy, losses):
    """The weights, from the textbook programme through Clarabel."""
    x = 100 * losses.to_numpy()
    v, z = cp.Variable(x.shape[1], nonneg=True), cp.Variable()
    beyond = cp.sum(cp.pos(x @ v - z)) / len(x)
    if strategy == "dr_es":
        objective, limits = z + beyond / ALPHA, [dq.expected_shortfall(x) @ v == 1]
    elif strategy == "dr_expectile":
        is_above = x.mean(axis=0) @ v + (1 - 2 * ALPHA) / ALPHA * beyond <= z
        objective, limits = z, [dq.expectile(x) @ v == 1, is_above]
    else:
        objective = cp.quad_form(v, cp.psd_wrap(np.cov(x, rowvar=False)))
        limits = [cp.sum(v) == 1, -2.52 * x.mean(axis=0) @ v >= 0.1]
    cp.Problem(cp.Minimize(objective), limits).solve(solver=cp.CLARABEL)
    return v.value / v.value.sum()


def through_nnls(losses):
    x = losses.to_numpy()
    scores = (x - x.mean(axis=0)) / x.std(axis=0)
    shares = nnls(np.vstack([scores, np.ones(x.shape[1])]), np.r_[np.zeros(len(x)), 1])[0]
    return shares / x.std(axis=0) / (shares / x.std(axis=0)).sum()


def smoothed_beside_the_papers(prices, start):
    for words, limits in (("free", None), ("risk kept", dq.Constraints(keep_risk=True))):

        def seconds(name, limits=limits):
            return timed(lambda: dq.backtest(prices, name, start=start, constraints=limits), 1)[0]

        # The two take turns, so that a busy spell of the machine slows both alike.
        turns = [(seconds("dq_smoothed"), seconds("dq_expectile")) for _ in range(3)]
        smoothed, papers = np.median(turns, axis=0)
        yield (
            f"{prices.shape[1]} stocks, 40 rebalances, {words}: smoothed DQ {smoothed:.2f} s, "
            f"which is {smoothed / papers:.1f} times the papers' programme's {papers:.2f} s"
        )


def run(path):
    prices = dq.read_prices(path).prices if path else simulated_prices(500, 1500)
    losses = dq.to_losses(prices)
    start = (prices.index[-1].to_period("M") - 39).start_time
    windows = monthly_windows(losses, start)
    for stocks in (prices.sample(min(100, prices.shape[1]), axis=1, random_state=1), prices):
        yield from smoothed_beside_the_papers(stocks, start)
    ours = theirs = gap = 0
    for window in windows[::4]:
        seconds, found = timed(lambda window=window: dq.optimize(window, "dr_sd").weights)
        ours += seconds
        seconds, expected = timed(lambda window=window: through_nnls(window))
        theirs, gap = theirs + seconds, max(gap, np.abs(found - expected).max())
    yield (
        f"{prices.shape[1]} stocks, least DR: {ours / 10:.3f} s, which is {ours / theirs:.1f} "
        f"times nnls's {theirs / 10:.3f} s; gap in weights {gap:.0e}"
    )
    for name in ("dr_es", "dr_expectile", "markowitz"):
        ours, result = timed(lambda name=name: dq.backtest(prices, name, start=start), 1)
        theirs, expected = timed(lambda name=name: [through_cvxpy(name, x) for x in windows], 1)
        gap = np.abs(result.weights[name].to_numpy() - expected).max()
        yield (
            f"40 rebalances of {name}: {ours:.1f} s against {theirs:.0f} s for CVXPY's solves "
            f"alone: {theirs / ours:.1f} times faster, gap in weights {gap:.0e}"
        )
    seconds, _ = timed(lambda: dq.backtest(prices, "dr_var", start=start), 1)
    yield f"40 rebalances of dr_var, which CVXPY cannot state: {seconds:.1f} s"
