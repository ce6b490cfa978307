"""The fast search for DQ on VaR beside the proven optimum."""

import numpy as np

import dq_core as dq
from benchmarks.common import last_96_months, monthly_windows, timed


def run(prices):
    windows = monthly_windows(dq.to_losses(prices), last_96_months(prices))
    tuning = dq.Tuning(var_method="exact", node_limit=100_000)
    for alpha, chosen in ((0.05, windows), (0.1, windows[::8])):

        def solve(tuning, alpha=alpha, chosen=chosen):
            return [dq.optimize(each, "dq_var", alpha, tuning=tuning) for each in chosen]

        quick, fast = timed(lambda: solve(None), 1)
        slow, exact = timed(lambda: solve(tuning), 1)
        proven = [each.value - each.gap for each in exact]
        days = np.round(np.subtract([each.value for each in fast], proven) * alpha * 500)
        yield (
            f"α = {alpha}: optimal in {(days == 0).sum()} and within a day in "
            f"{(days <= 1).sum()} of "
            f"{len(days)} windows; "
            f"{1000 * quick / len(days):.0f} ms against {slow / len(days):.1f} s each"
        )
