"""Sharing a tail probability among margins, which both kinds of proven limit come down to.

Every sharing gives a valid limit. The tightest one makes each margin's gap, between the quantile at
its own share and the one that it has beside the others' shares, the same.
"""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from dq_core.bounds.margin import Margin
from dq_core.checks import Floats

_ROUNDS, _LEAST_SHARE, _NUDGE = 16, 1e-10, 0.95
# Rounds times groups. Among hundreds of margins none leads, and equal shares are nearly best.
_MOST_STEPS = 400


def grouped(laws: Sequence[Margin]) -> tuple[list[Margin], Floats]:
    """The distinct `laws` and their counts. One copy of each stands alone, free to differ."""
    groups = [(law, size) for law, n in Counter(laws).items() for size in (1, n - 1) if size]
    return [law for law, _ in groups], np.array([size for _, size in groups], dtype=float)


def best_shares(
    gaps: Callable[[Floats], Floats], value: Callable[[Floats], Floats], counts: Floats, width: int
) -> Floats:
    """For `width` separate problems, the shares with the highest `value` that the search finds.

    Shares are groups × trials × problems, and add up to 1 when taken `counts` times. `gaps` and
    `value` return that shape. Newton's method on the logarithms starts from equal shares, and from
    nearly all on the margin whose value gains most by it.
    """
    sizes = counts[:, None, None]

    def normalised(shares: Floats) -> Floats:
        shares = np.maximum(shares, _LEAST_SHARE * shares.max(axis=0))
        return np.asarray(shares / (sizes * shares).sum(axis=0))

    equal = normalised(np.ones((len(counts), 1, width)))
    gains = np.diff(value(np.ones_like(equal) * [[1e-3], [1 - 1e-3]]), axis=1)
    leader = np.where(sizes == 1, np.nan_to_num(gains), -np.inf).argmax(axis=0)
    lone = normalised(np.where(np.arange(len(counts))[:, None, None] == leader, 1, 1e-7))
    starts = shares = np.concatenate([equal, lone], axis=1)
    for _ in range(min(_ROUNDS, _MOST_STEPS // len(counts))):
        both = gaps(np.concatenate([shares, _NUDGE * shares], axis=1))
        logs, nudged = np.split(np.log(np.nan_to_num(both).clip(1e-300, 1e300)), 2, axis=1)
        elasticity = np.maximum((logs - nudged) / np.log(_NUDGE), 0.01)
        common = np.average(logs, axis=0, weights=sizes * shares / elasticity)
        step = ((logs - common) / elasticity).clip(-2, 2)
        last, shares = shares, normalised(shares * np.exp(step))
        if np.abs(shares / last - 1).max() < 1e-3:
            break
    tried = np.concatenate([starts, shares], axis=1)
    best = np.nan_to_num((sizes * value(tried)).sum(axis=0), nan=-np.inf).argmax(axis=0)
    return np.take_along_axis(tried, best[None, None], axis=1)
