"""Bounds from the margins alone (Jakobsons and Vanduffel, 2015), and the range of DQ they imply."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd

from dq_core.bounds.excess import RAREST
from dq_core.bounds.laws import Continuous, as_margins, comonotonic_sum
from dq_core.bounds.least_sum import LeastSum, least_sum
from dq_core.bounds.margin import Comonotonic, Margin
from dq_core.bounds.rearrangement import Search, discretise, rearrange, tabulate
from dq_core.bounds.result import Bounds, Bracket, are_narrow
from dq_core.bounds.value_at_risk import End, Part, extreme_value_at_risk
from dq_core.checks import Floats, check_alpha
from dq_core.errors import InputError
from dq_core.measures.atoms import Atoms
from dq_core.measures.registry import TIE, Measure, get_measure
from dq_core.measures.samples import SortedSamples
from dq_core.progress import Progress, silent

Margins = Sequence[Any] | pd.DataFrame

# Below this level the best case rests on the average that stands for the farthest tail.
_LEAST_ALPHA = 1e-10


def marginal_bounds(
    margins: Margins,
    alpha: float = 0.05,
    measure: str = "expectile",
    n_points: int | None = None,
    discretisation: str = "expectation",
    seed: int = 0,
) -> Bounds:
    """The best and worst risk of a sum whose parts have known laws, whatever their dependence.

    The best case is exact for two margins, for identical margins with a falling density and, for
    ES and expectiles, within one symmetric family. Otherwise it comes from rearrangement, with a
    bracket that starts at a proven floor.

    Parameters
    ----------
    margins : list of n laws, or a table of shape (observations, n)
        A law is a frozen continuous SciPy distribution, a `SkewT` or a sample of losses.
    alpha : float
        The small tail level, between 0 and ½.
    measure : {"expectile", "var", "es"}
    n_points : int, optional
        Points per margin in a rearrangement: 10,000, or the length of equally long samples.
    discretisation : {"expectation", "midpoint", "standard"}
        Only the first keeps the tails whole. What the others give for ES or expectiles is moved
        into the bracket.
    seed : int
        For the order that a rearrangement starts from.

    Returns
    -------
    Bounds
        `lower` and `upper` in the margins' unit, and how far each can be trusted.

    Examples
    --------
    >>> from scipy import stats
    >>> found = marginal_bounds([stats.lomax(2)] * 3, alpha=0.01, measure="es")
    >>> round(found.lower, 3), round(found.upper, 3), found.exact
    (33.644, 57.0, True)
    """
    return Sums(as_margins(margins), Search(n_points, discretisation, seed)).risk(alpha, measure)


def dq_bounds(
    margins: Margins,
    alpha: float = 0.05,
    measure: str = "expectile",
    n_points: int | None = None,
    seed: int = 0,
) -> Bounds:
    """The range of DQ over every dependence. The margins fix the capital, so only the sum varies.

    Parameters
    ----------
    margins : list of n laws, or a table of shape (observations, n)
        As for `marginal_bounds`, and exact in the same cases.
    alpha : float
        The small tail level, between 0 and ½.
    measure : {"expectile", "es"}
    n_points : int, optional
        Points per margin in a rearrangement: 10,000, or the length of equally long samples.
    seed : int
        For the order that a rearrangement starts from.

    Returns
    -------
    Bounds
        `lower` and `upper`, from 0 to 1.

    Examples
    --------
    >>> from scipy import stats
    >>> pair = [stats.expon(), stats.gamma(0.5, scale=4)]
    >>> round(dq_bounds(pair, alpha=0.001, measure="es").lower, 4)
    0.1225
    """
    return Sums(as_margins(margins), Search(n_points, seed=seed)).quotient(alpha, measure)


class Sums:
    """Every sum that `laws` can have. One `search` for the least risky serves all levels.

    It follows the tails down to the chance `rarest`.
    """

    def __init__(self, laws: Sequence[Margin], search: Search, rarest: float = RAREST) -> None:
        self.laws, self.search, self.worst = laws, search, comonotonic_sum(laws)
        self._symmetric, self._rarest = _symmetric_best(laws), rarest
        self._least: LeastSum | None = None
        self._capital = lru_cache(maxsize=8)(partial(own_capital, laws))

    def least(self, progress: Progress = silent) -> LeastSum:
        """The least risky sum, with `progress` reported the first time."""
        self._least = self._least or least_sum(self.laws, self.search, self._rarest, progress)
        return self._least

    def risk(self, alpha: float, measure: str, progress: Progress = silent) -> Bounds:
        """The range of `measure` at level `alpha`, with `progress` of any search."""
        alpha, family = check_alpha(alpha, 0.5), get_measure(measure)
        if not family.coherent:
            return self._value_at_risk(alpha, progress)
        capital = self._capital(alpha, family)
        upper = float(family.law_risk(self.worst, alpha))
        if self._symmetric:
            lower = float(family.law_risk(self._symmetric, alpha))
            return Bounds(lower, upper, True, True, "Closed form", simple_upper=capital)
        found = self._best(
            lambda law: self.worst.mean + float(family.risk(law, alpha)), upper, alpha, progress
        )
        if found.lower_bracket and self.search.discretisation != "expectation":

            def score(sums: Floats) -> float:
                return float(family.risk(SortedSamples(sums), alpha))

            # The bounds paper's method, which loses the tails beyond the last point.
            plain = score(
                rearrange(discretise(self.laws, self.search), score, self.search.seed).sums
            )
            found = replace(found, lower=float(np.clip(plain, *found.lower_bracket)))
        return replace(found, simple_upper=capital)

    def quotient(self, alpha: float, measure: str, progress: Progress = silent) -> Bounds:
        """The range of DQ on `measure` at level `alpha`, with `progress` of any search."""
        alpha, family = check_alpha(alpha, 0.5), get_measure(measure)
        if not family.coherent:
            raise InputError(
                "No one dependence is best for VaR at all levels. Use expectile or es."
            )
        capital = self._capital(alpha, family)
        # The slack keeps a capital that equals the greatest possible loss from being exceeded.
        tie = TIE * abs(capital)
        upper = min(float(family.law_level(self.worst, capital + tie)) / alpha, 1.0)
        if self._symmetric:
            lower = float(family.law_level(self._symmetric, capital + tie)) / alpha
            return Bounds(lower, upper, True, True, "Closed form")
        spare = np.asarray(capital - self.worst.mean)

        def score(law: Atoms) -> float:
            return float(family.level(law, spare, np.asarray(tie))) / alpha

        return self._best(score, upper, alpha, progress)

    def _best(
        self, score: Callable[[Atoms], float], upper: float, alpha: float, progress: Progress
    ) -> Bounds:
        least = self.least(progress)
        floor = min(score(least.floor), upper)
        if least.exact and alpha >= _LEAST_ALPHA:
            return Bounds(floor, upper, True, True, "Closed form")
        reached = min(max(score(least.reached), floor), upper)
        bracket = floor, reached if alpha >= _LEAST_ALPHA else upper
        # A search that ends beside the floor confirms it, and what is left is the search's noise.
        converged = are_narrow([bracket], upper - reached)
        lower = floor if converged else reached
        return Bounds(lower, upper, False, True, "Rearrangement", converged, lower_bracket=bracket)

    def _value_at_risk(self, alpha: float, progress: Progress) -> Bounds:
        def end(done: int, side: int) -> End:
            progress(done, 2, "Rearranging for VaR")
            return extreme_value_at_risk(self.laws, Part(alpha, side), self.search, self._rarest)

        best, worst = end(0, -1), end(1, 1)
        searched: list[Bracket] = [each.bracket for each in (best, worst) if not each.exact]
        return Bounds(
            best.value,
            worst.value,
            lower_exact=best.exact,
            upper_exact=worst.exact,
            method="Closed form" if best.exact and worst.exact else "Rearrangement",
            converged=are_narrow(searched, worst.value - best.value),
            lower_bracket=best.bracket,
            upper_bracket=worst.bracket,
        )


def own_capital(laws: Sequence[Margin], alpha: float, family: Measure) -> float:
    """The sum of the own risks of `laws`, by `family` at level `alpha`."""
    return float(tabulate(laws, lambda law: family.law_risk(law, alpha)).sum())


def least_scale(scales: Sequence[float]) -> float:
    """What is left of the largest of `scales` when all the others are set against it."""
    return max(0.0, 2 * max(scales) - sum(scales))


def worst_value_at_risk(
    laws: Sequence[Margin], alpha: float, search: Search
) -> tuple[float, float, bool]:
    """The bracket that `search` puts on the worst VaR of `laws` at `alpha`, and if it is tight."""
    low, high = extreme_value_at_risk(laws, Part(alpha, 1), search).bracket
    return low, high, are_narrow([(low, high)], abs(high))


def _symmetric_best(laws: Sequence[Margin]) -> Margin | None:
    """The least risky sum, if all margins come from one symmetric unimodal family."""
    members = [law for law in laws if isinstance(law, Continuous) and law.symmetric_family]
    if len(members) < len(laws) or len({law.symmetric_family for law in members}) > 1:
        return None
    scale = least_scale([law.scale for law in members]) / members[0].scale
    return Comonotonic(members[:1], scale, sum(law.mean for law in laws) - scale * members[0].mean)
