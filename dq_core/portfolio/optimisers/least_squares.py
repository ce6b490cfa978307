"""The one quadratic programme, and Newton's method on top of it.

Everything is brought into the form that `scipy.optimize.nnls` solves. Its variables are a scale t,
and the steps up and down from allowed weights, all of them non-negative. Each limit is an equation
with a slack, weighted so heavily that it holds to about ten digits.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dq_core.checks import Floats
from dq_core.portfolio.optimisers import highs
from dq_core.portfolio.region import Region
from dq_core.progress import Progress

_HEAVY = 3e5
_MOST_STEPS = 200


class Fit(NamedTuple):
    """The best v, and the assets that no limit of their own holds in place."""

    point: Floats
    movable: np.ndarray


def least_squares(matrix: Floats, target: Floats, region: Region, unit: Floats | None) -> Fit:
    """Minimise |matrix·v − target| with v / Σv in the region, and unit·v = 1 if `unit` is given."""
    # With curvature and slope of order 1 at most, the limits outweigh the objective.
    size = np.sqrt(max(np.einsum("ij,ij->j", matrix, matrix).mean(), np.abs(target @ matrix).max()))
    base = (
        region.lower if region.start is None else np.clip(region.start, region.lower, region.upper)
    )
    rooms = np.r_[region.upper - base, base - region.lower]
    is_step = rooms > 0
    assets = np.tile(np.arange(len(base)), 2)[is_step]
    signs, rooms = np.repeat([1.0, -1.0], len(base))[is_step], rooms[is_step]

    def in_steps(rows: Floats, on_scale: Floats | float = 0.0) -> Floats:
        return np.column_stack([rows @ base - on_scale, rows[:, assets] * signs])

    equations, sides = in_steps(np.ones((1, len(base))), 1), [0.0]
    if unit is not None:
        equations = np.vstack([equations, in_steps(unit[None] / unit.mean())])
        sides.append(1 / unit.mean())
    limits = in_steps(region.rows, region.limits)
    if region.start is not None:
        left = max(region.most_bought - np.maximum(base - region.start, 0).sum(), 0)
        limits = np.vstack([limits, np.r_[-left, signs > 0]])
    objective, bounded = in_steps(matrix) / size, np.zeros(len(rooms), dtype=bool)
    while True:
        # A step's room becomes a limit only once a solution has overstepped it.
        ends = np.zeros((bounded.sum(), len(rooms) + 1))
        ends[:, 0], ends[np.arange(len(ends)), 1 + np.flatnonzero(bounded)] = -rooms[bounded], 1
        x, prices = _weighted(objective, target / size, equations, sides, np.vstack([limits, ends]))
        beyond = ~bounded & (x[1:] > rooms * x[0] + 1e-12) & (rooms < 1)
        if not beyond.any():
            point = base * x[0] + np.bincount(assets, signs * x[1:], len(base))
            return Fit(np.maximum(point, 0), np.unique(assets[(x[1:] > 0) | (prices[1:] < 1e-3)]))
        # The steps nearest to being taken are likely to be overstepped next.
        likely = np.argsort(np.where(bounded | (rooms >= 1), np.inf, prices[1:]), kind="stable")
        bounded[likely[: bounded.sum() + 2 * beyond.sum() + 10]] = True
        bounded |= beyond


def project(point: Floats, region: Region) -> Floats:
    """The allowed weights nearest to `point`."""
    each = np.ones(len(point))
    return least_squares(np.diag(each), point, region, each).point


def newton(
    evaluate: Callable[[Floats], tuple[float, Floats]],
    curvature: Callable[[Floats], Floats],
    point: Floats,
    region: Region,
    unit: Floats | None,
    progress: Progress,
) -> Floats:
    """Minimise a smooth convex function over the v of `least_squares`, from an allowed `point`.

    `evaluate` gives the value and the gradient, and `curvature` the positive definite Hessian.
    """
    from scipy.linalg import cholesky, solve_triangular

    value, slope = evaluate(point)
    for _ in range(_MOST_STEPS):
        progress(0, 1, "")
        damping = 1e-4 * np.abs(slope).max() / point.max()  # for directions without curvature
        root = cholesky(curvature(point) + damping * np.eye(len(point)), check_finite=False)
        target = root @ point - solve_triangular(root, slope, trans="T", check_finite=False)
        step = least_squares(root, target, region, unit).point - point
        if -slope @ step <= 1e-9 * abs(value):
            return point + step if evaluate(point + step)[0] <= value else point
        while not (trial := evaluate(point + step))[0] <= value + 1e-4 * slope @ step:
            step = step / 2
            if np.abs(step).max() < 1e-12 * point.max():
                return point
        point, (value, slope) = point + step, trial
    raise highs.failure("no convergence")


def bounded_step(curvature: Floats, slope: Floats, point: Floats, level: Floats | None) -> Floats:
    """Newton's step from `point`, if nothing may go below 0 and any level·point must stay 0."""
    from scipy.linalg import lapack
    from scipy.optimize import nnls

    root, is_singular = lapack.dpotrf(curvature)  # the wrappers take longer than the work
    if is_singular:
        raise highs.failure("no convergence")
    target = root @ point - lapack.dtrtrs(root, slope, trans=1)[0]
    if level is not None:
        root, target = np.vstack([_HEAVY * level, root]), np.append(0, target)
    return np.asarray(nnls(root, target, maxiter=30 * len(point))[0] - point)


def _weighted(
    objective: Floats, target: Floats, equations: Floats, sides: list[float], limits: Floats
) -> tuple[Floats, Floats]:
    """The best x ≥ 0 with equations·x = sides and limits·x ≤ 0, and its reduced costs."""
    from scipy.optimize import nnls

    n_heavy, width = len(equations) + len(limits), objective.shape[1]
    system = np.zeros((n_heavy + len(objective), width + len(limits)))
    system[:n_heavy, :width], system[n_heavy:, :width] = np.vstack([equations, limits]), objective
    system[len(equations) : n_heavy, width:] = np.eye(len(limits))
    right = np.r_[sides, np.zeros(len(limits)), target]
    system[:n_heavy] *= _HEAVY
    right[:n_heavy] *= _HEAVY
    try:
        x = nnls(system, right, maxiter=30 * system.shape[1])[0]
    except RuntimeError as error:
        raise highs.failure("no convergence") from error
    return x[:width], (system @ x - right) @ system[:, :width]
