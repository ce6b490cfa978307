"""Constraints restated for CVXPY, straight from their definitions."""

import cvxpy as cp
import numpy as np


def cvxpy_limits(limits, losses, v, t, current=None):
    """For weights v / t."""
    names = list(losses.columns)
    current = np.full(len(names), 1 / len(names)) if current is None else current
    rows = [cp.sum(v) == t, v >= limits.min_weight * t, v <= limits.max_weight * t]
    for name, (least, most) in limits.bounds.items():
        rows += [v[names.index(name)] >= least * t, v[names.index(name)] <= most * t]
    for group in set(limits.groups.values()):
        share = np.array([limits.groups.get(name) == group for name in names], float) @ v
        rows += [
            share <= limits.caps().get(group, 1) * t,
            share >= limits.floors().get(group, 0) * t,
        ]
    if limits.max_turnover is not None:
        rows.append(cp.norm1(v - current * t) <= limits.max_turnover * t)
    if limits.keep_risk:
        sizes = losses.std().to_numpy() / losses.std().max()
        rows.append(sizes @ v == sizes @ current * t)
    return rows
