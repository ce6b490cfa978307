"""Curves of 100 points, beside one simulated point."""

import numpy as np

from benchmarks.common import timed
from dq_core import models
from dq_core.models import curves

ALPHAS, LOADINGS = np.geomspace(1e-5, 0.49, 100), [[1, 0], [0.3, 0.95]]
CURVES = {
    **{
        f"elliptical, all six lines against {axis}": lambda axis=axis: curves.elliptical_curve(
            axis, 1.5, 0.05, 3, True, ("ar1", 1000, 0.3)
        )
        for axis in curves.AXES
    },
    "two assets, all six lines": lambda: curves.two_asset_curve(1.4, 0.3, 0.05, 3),
    "independent t, ES against α": lambda: models.independent_t_dq(10, 3, ALPHAS, "es"),
    "the same at ν = 200": lambda: models.independent_t_dq(2, 200, ALPHAS, "es"),
    "independent t, ES against ν": lambda: models.independent_t_dq(
        10, np.geomspace(1.01, 200, 100), 0.05, "es"
    ),
    "independent t, ES against n": lambda: models.independent_t_dq(
        np.arange(10, 1001, 10), 3, 0.05, "es"
    ),
    "independent t, DR on ES against α": lambda: models.independent_t_dr(10, 3, ALPHAS, "es"),
    "factor model, VaR against α": lambda: models.factor_model_dq(LOADINGS, 3, ALPHAS, "var"),
    "factor model, ES against α": lambda: models.factor_model_dq(LOADINGS, 3, ALPHAS, "es"),
    "1,000 loans, all three lines": lambda: curves.bernoulli_curve(1000, 0.1),
    "limit against the weight": lambda: curves.limit_curve(
        models.TailModel.of_factors(LOADINGS, 3)
    ),
}


def run(prices):
    peer, _ = timed(
        lambda: models.simulate_index(models.independent_t_sampler(10, 3), n_draws=10**6), 1
    )
    yield f"one point simulated with a million draws: {peer:.2f} s"
    for name, curve in CURVES.items():
        seconds, _ = timed(curve, 5)
        yield f"{name}: {seconds:.3f} s, {seconds / peer:.2f} of that"
