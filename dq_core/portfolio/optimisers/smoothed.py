"""Least smoothed DQ on expectiles. The method is DQ Lab's own, and not from the DQ papers.

The papers' programme rests on the few rows that exceed the capital, and fits them. Here each row's
excess is blurred with normal noise of h times the portfolio's standard deviation, so that every
row counts a little and correlations have a say. At h = 0 it is the papers' ratio again. The blurred
excess is convex in the weights and the divisor is linear, so a local minimum is the global one.
"""

from dataclasses import replace

import numpy as np

from dq_core.checks import Floats
from dq_core.portfolio.folds import excess_quotient, folds, joined
from dq_core.portfolio.optimisers import highs, linear
from dq_core.portfolio.optimisers.blur import Blur, Excess, Ranked
from dq_core.portfolio.optimisers.least_squares import bounded_step, newton, project
from dq_core.portfolio.problem import Problem, Solution
from dq_core.portfolio.region import Region
from dq_core.portfolio.threads import one_thread

# The wide blur suits stocks. The narrow one sees rare joint crashes, and must earn its place.
WIDE, NARROW, _MARGIN = 1.1, 0.5, 0.85
_LEAST_ROWS_TO_CHOOSE_H = 40
# The share of the value that a last step may gain. The first is enough to compare two held-out
# figures to about a thousandth of their size.
_ROUGHLY, _EXACTLY = 1e-2, 1e-10
# So many assets that are not held are tried in each step.
_JOINING = 12
_MOST_STEPS = 500
# A kept risk this near to the calmest or the wildest asset's is left to the general search.
_EDGE = 1e-3
# A near-perfect hedge leaves less excess than this, and then more steps would only underflow.
_NOTHING = 1e-150


def least_dq_smoothed(problem: Problem) -> Solution:
    """The optimum under a kept risk alone is quick to find, and starts any further search."""
    ranked, region = Ranked.of(problem.losses), problem.region
    blur = Blur(ranked, problem.alpha)
    h, near = _smoothing(problem, ranked, blur)
    weights = _best(blur, h, near, _EXACTLY, _level(region))
    if region.holds(weights):
        return Solution(weights)

    def evaluate(v: Floats) -> tuple[float, Floats]:
        found = Excess(blur, v, h)
        return found.value, found.slope

    start = project(weights, region)
    best = newton(
        evaluate,
        lambda v: Excess(blur, v, h).curvature(),
        start / (blur.room @ start),
        region,
        blur.room,
        problem.progress,
    )
    return Solution(linear.allowed(problem, best))


@one_thread()
def settled(problem: Problem) -> Problem:
    """The problem with h chosen. Constraints play no part in this."""
    ranked = Ranked.of(problem.losses)
    h, _ = _smoothing(problem, ranked, Blur(ranked, problem.alpha))
    return replace(problem, tuning=replace(problem.tuning, smoothing=h))


def _smoothing(problem: Problem, ranked: Ranked, whole: Blur) -> tuple[float, list[Floats]]:
    """The h that does better on four held-out blocks, and the weights that it gave for them."""
    if problem.tuning.smoothing is not None or len(problem.losses) < _LEAST_ROWS_TO_CHOOSE_H:
        return problem.tuning.smoothing or WIDE, []
    wide, narrow = list[Floats](), list[Floats]()
    for seen in folds(len(problem.losses), 4):
        problem.progress(0, 1, "")
        blur = Blur(ranked.only(seen), problem.alpha)
        wide.append(_best(blur, WIDE, wide, _ROUGHLY))
        narrow.append(_best(blur, NARROW, wide[-1:], _ROUGHLY))
    usual, other = (excess_quotient(joined(whole.rows.T, w), problem.alpha) for w in (wide, narrow))
    return (NARROW, narrow) if usual > 0 and other <= _MARGIN * usual else (WIDE, wide)


def _level(region: Region) -> Floats | None:
    """The kept risk as level·v = 0, if there are assets on both sides of it."""
    levels = (region.rows[row] - region.limits[row] for row in region.levels)
    return next((each for each in levels if each.min() < -_EDGE and each.max() > _EDGE), None)


def _onto(level: Floats, v: Floats) -> Floats:
    """`v` with the assets above the level scaled to balance those below, and some of both."""
    v = v + 0.01 * v.max() * ((level == level.min()) | (level == level.max()))
    above, below = v @ np.maximum(level, 0), v @ np.maximum(-level, 0)
    return np.asarray(v * np.where(level > 0, below, above))


def _best(
    blur: Blur, h: float, near: list[Floats], tolerance: float, level: Floats | None = None
) -> Floats:
    """The long-only optimum, by Newton's method on the assets held and those that promise most."""
    n_assets, room = len(blur.room), np.where(blur.moves, blur.room, np.inf)
    if not blur.moves.any():
        return np.full(n_assets, 1 / n_assets)
    if h < NARROW / 2:  # a row's kink is then felt only from close by, so sharpen in stages
        near = [_best(blur, 4 * h, near, tolerance, level)]
    if not (v := np.sum(near, axis=0) * blur.moves).any():
        costs = np.where(blur.moves, Excess(blur, 1 / room, h).slope / room, np.inf)
        v = (costs <= np.sort(costs)[:_JOINING][-1]) / room
    v = v if level is None else _onto(level, v)
    at = Excess(blur, v / (blur.room @ v), h)
    for _ in range(_MOST_STEPS):
        v = at.v
        if at.value < _NOTHING:
            return np.asarray(v / v.sum())
        slope = at.slope / at.value - blur.room  # of the ratio's logarithm
        if level is not None:  # less the level's price, as the assets held show it
            slope -= level * ((v * level) @ slope) / ((v * level) @ level or 1.0)
        is_tried, step = v > 0, np.zeros(n_assets)
        costs = np.where(is_tried, 0, slope / room)
        joining = costs.argsort()[:_JOINING]
        is_tried[joining] |= costs[joining] < 0
        tried = is_tried.nonzero()[0]
        bend, kept = at.curvature(tried) / at.value, None if level is None else level[tried]
        step[tried] = bounded_step(bend, slope[tried], v[tried], kept)
        if (expected := -slope @ step) < tolerance:
            return np.asarray((v + step) / (v + step).sum())
        # Far out in the tail the excess falls exponentially, and Newton's steps are too short.
        # Longer ones are cut off at 0, which would take them off a level.
        if not (better := _along(blur, h, at, step, stretch=expected > 0.5 and level is None)):
            return np.asarray(v / v.sum())
        at = better
    raise highs.failure("no convergence")


def _along(blur: Blur, h: float, at: Excess, step: Floats, stretch: bool) -> Excess | None:
    """A lower point in the direction of `step`, unless round-off hides it."""

    def after(length: float) -> Excess:
        v = np.maximum(at.v + length * step, 0)
        return Excess(blur, v / (blur.room @ v), h)

    length = 1.0
    while not (trial := after(length)).value < at.value:
        if (length := length / 2) < 1e-9:
            return None
    while stretch and (further := after(length := 2 * length)).value < trial.value:
        trial = further
    return trial
