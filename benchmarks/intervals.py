"""The time of one interval, and how often 90% intervals cover the truth (500 days, 5 assets)."""

import numpy as np

import dq_core as dq
from benchmarks.common import timed
from dq_core.measures.registry import MEASURES

N_SAMPLES = 1000


def clustered(dispersion, rng, n_days, n_paths):
    """Normal losses times one shared GARCH(1, 1) volatility, as paths × days × assets."""
    draw, variance, days = dq.models.elliptical_sampler(dispersion), np.ones(n_paths), []
    for _ in range(n_days + 300):
        days.append(draw(rng, n_paths) * np.sqrt(variance)[:, None])
        market = days[-1].sum(axis=1) ** 2 / dispersion.sum()
        variance = 0.02 + 0.08 * market + 0.9 * variance
    return np.stack(days[300:], axis=1)


def cases():
    for correlation in (0.3, 0.6):
        dispersion, rng = dq.models.equicorrelated(5, correlation), np.random.default_rng(1)
        for name, df in (("normal", None), ("t(4)", 4)):
            truth = {each: dq.models.elliptical_dq(dispersion, 0.05, each, df) for each in MEASURES}
            draw = dq.models.elliptical_sampler(dispersion, df)
            yield f"{name}, r = {correlation}", truth, [draw(rng, 500) for _ in range(N_SAMPLES)]
        long_run = clustered(dispersion, rng, 500, 8000).reshape(-1, 5)
        truth = {each: dq.diversification_quotient(long_run, 0.05, each) for each in MEASURES}
        yield f"GARCH, r = {correlation}", truth, clustered(dispersion, rng, 500, N_SAMPLES)


def run(prices):
    window = dq.to_losses(prices).tail(500)
    for losses in (window.iloc[:, :5], window):
        seconds, _ = timed(lambda losses=losses: dq.confidence_interval(losses), 7)
        plain, _ = timed(
            lambda losses=losses: [
                dq.diversification_quotient(losses.sample(500, replace=True)) for _ in range(300)
            ]
        )
        yield f"{losses.shape[1]} assets: {seconds:.3f} s, {plain / seconds:.0f}× as fast as a loop"
    for name, truth, samples in cases():
        found = [dq.confidence_intervals(sample, seed=seed) for seed, sample in enumerate(samples)]
        covered = {m: np.mean([f[m].low <= truth[m] <= f[m].high for f in found]) for m in MEASURES}
        yield f"{name}: " + ", ".join(
            f"{measure} {share:.1%}" for measure, share in covered.items()
        )
