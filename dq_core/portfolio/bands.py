"""Limits that are measured on the window. Each holds a weighted sum of the assets in a band.

A new one is a field of `Constraints`, and a function here that `BANDS` lists.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from dq_core.checks import Floats
from dq_core.errors import InputError
from dq_core.portfolio.conflicts import exact_percent
from dq_core.portfolio.region import SLACK, Region, highest_return

if TYPE_CHECKING:
    from dq_core.portfolio.problem import Problem

# A band that gives way stops this far inside the other limits, which leaves solvers some room.
_ROOM = 1e-7


@dataclass(frozen=True, kw_only=True)
class Band:
    """least ≤ values·w ≤ most. `conflict` words the error, given the nearest sum within reach."""

    values: Floats
    least: float = -np.inf
    most: float = np.inf
    conflict: Callable[[float], str]

    def narrow(self, region: Region, gives_way: bool = False) -> Region:
        """The part of `region` in the band. If there is none, it fails or else `gives_way`."""
        size = np.abs(self.values).max()
        highest = highest_return(region, self.values) if self.least > -np.inf else np.inf
        lowest = -highest_return(region, -self.values) if self.most < np.inf else -np.inf
        if highest < self.least - SLACK * size or lowest > self.most + SLACK * size:
            if not gives_way:
                raise InputError(self.conflict(highest if highest < self.least else lowest))
            room = min(_ROOM * size, (highest - lowest) / 2)
            lowest, highest = lowest + room, highest - room
        return region.between(self.values, *np.clip([self.least, self.most], lowest, highest))


def kept_risk(problem: Problem) -> Band | None:
    """Σ wᵢσᵢ = Σ w⁰ᵢσᵢ, so that volatility falls only by pooling the assets better."""
    if not problem.constraints.keep_risk:
        return None
    level = float(problem.deviations @ problem.usual_weights)

    def conflict(nearest: float) -> str:
        side = "at most" if nearest < level else "at least"
        return (
            f"The risk cannot be kept: under the other limits the assets, taken one by one, carry "
            f"{side} {exact_percent(nearest / level)} of the risk that the holdings do. "
            "Loosen those limits, or do not keep the risk."
        )

    if not level:
        raise InputError("The holdings carry no risk to keep. Do not keep the risk, or add some.")
    return Band(values=problem.deviations, least=level, most=level, conflict=conflict)


def least_return(problem: Problem) -> Band | None:
    """Σ wᵢμᵢ ≥ `min_return`, where μ are the window's mean returns, a year."""
    least = problem.constraints.min_return
    return None if least is None else return_band(problem.annual_returns, least)


def return_band(returns: Floats, least: float) -> Band:
    def conflict(nearest: float) -> str:
        return (
            f"No allowed portfolio expects {least:.1%} a year; the best expects {nearest:.1%}. "
            "Lower the least expected return, or loosen the other limits."
        )

    return Band(values=returns, least=least, conflict=conflict)


# Where they cannot all hold, the earlier one wins.
BANDS: list[Callable[[Problem], Band | None]] = [kept_risk, least_return]
