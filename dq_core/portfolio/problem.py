"""What an optimiser is given, and what it gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dq_core.checks import Floats
from dq_core.declared import check_settings, setting
from dq_core.errors import InputError
from dq_core.measures.registry import MEASURES
from dq_core.measures.samples import SortedSamples
from dq_core.portfolio.bands import BANDS
from dq_core.portfolio.constraints import Constraints
from dq_core.portfolio.region import Region
from dq_core.progress import Progress, silent

EXPECTILE_METHODS = {"lp": "Linear programme", "gradient": "Projected gradient descent"}
VAR_METHODS = {"fast": "Fast search", "exact": "Exact integer programme"}


@dataclass(frozen=True)
class Tuning:
    """Settings that only some strategies read.

    Unlike a time limit, `node_limit` gives the same answer on every machine. `omega_threshold`, if
    it is set, takes the place of `omega_scale`.
    """

    expectile_method: str = setting(
        "lp",
        "The method for DQ on expectiles",
        label="DQ on expectiles by",
        choices=EXPECTILE_METHODS,
    )
    var_method: str = setting(
        "fast",
        "The method for DQ on VaR",
        "The exact method can take many seconds for each window.",
        label="DQ on VaR by",
        choices=VAR_METHODS,
    )
    node_limit: int = setting(
        2_000,
        "The node limit",
        "The exact search stops after this many branches, and reports how far off it may be.",
        least=1,
        most_in_link=100_000,
        step=500,
    )
    omega_scale: float = setting(
        1.0,
        "Omega's threshold",
        "In multiples of the equal-weight portfolio's mean return in the window.",
        step=0.5,
    )
    omega_threshold: float | None = setting(
        None,
        "Omega's fixed threshold",
        label="Or a fixed threshold",
        is_share=True,
        unit="a period",
        step=0.01,
    )
    target_return: float = setting(0.1, "Markowitz's target", is_share=True, unit="a year", step=1)
    seed: int = setting(0, "The seed of the search for DR on VaR", least=0)
    smoothing: float | None = setting(
        None,
        "The smoothing h",
        "How much smoothed DQ blurs each row, in standard deviations of the portfolio.",
        if_empty="Chosen in each window",
        least=1e-4,
        most=10,
        step=0.1,
    )

    def __post_init__(self) -> None:
        check_settings(self)


@dataclass(frozen=True)
class Problem:
    """One window. `holdings` are the weights that break ties, and `periods` the rows in a year.

    `aside` gives assets that are not optimised their shares of the whole portfolio. Weights and
    holdings are shares of the rest. Long solves call `progress`, which can stop them by raising.

    The risk to keep is that of the `anchor`, or else of the holdings. `was_risky` tells by name
    how assets were judged before. If the problem `gives_way`, a band that is out of reach moves to
    the nearest point within it. `allowed` takes the place of the constraints.
    """

    losses: Floats
    assets: pd.Index
    alpha: float
    holdings: Floats
    constraints: Constraints
    tuning: Tuning
    periods: float
    aside: Mapping[Any, float] = field(default_factory=dict)
    progress: Progress = silent
    anchor: Floats | None = None
    was_risky: Mapping[Any, bool] = field(default_factory=dict)
    gives_way: bool = False
    allowed: Region | None = None

    def limited(self, **limits: Any) -> Self:
        """The same problem with some constraints changed."""
        return replace(self, constraints=replace(self.constraints, **limits))

    def within(self, region: Region) -> Self:
        """The same problem over other allowed weights."""
        return replace(self, allowed=region)

    def only(self, chosen: NDArray[np.bool_], share: float = 1.0) -> Self:
        """The `chosen` assets alone, which make up a `share` of the portfolio."""
        losses, holdings = self.losses[:, chosen], self.holdings[chosen] / share
        return replace(self, losses=losses, assets=self.assets[chosen], holdings=holdings)

    @property
    def usual_weights(self) -> Floats:
        """The w⁰ whose risk is kept. A short position counts by its size."""
        return np.abs(self.holdings if self.anchor is None else self.anchor)

    @property
    def n_assets(self) -> int:
        return len(self.assets)

    @cached_property
    def annual_returns(self) -> Floats:
        return np.asarray(-self.periods * self.losses.mean(axis=0))

    @cached_property
    def region(self) -> Region:
        """The allowed weights, or an error that names the limits in conflict."""
        if self.allowed is not None:
            return self.allowed
        region = self.constraints.region(self.assets, None, self.holdings, self.aside)
        for limit in BANDS:
            if band := limit(self):
                region = band.narrow(region, self.gives_way)
        return region

    @property
    def is_feasible(self) -> bool:
        """Whether all the limits can hold at once."""
        try:
            _ = self.region
        except InputError:
            return False
        return True

    @cached_property
    def scale(self) -> float:
        """Losses are divided by this before solving, as the solver's tolerances are absolute.

        The range of daily returns is about 16 times their typical size.
        """
        return float(self.ranges.mean() / 16)

    @cached_property
    def ranges(self) -> Floats:
        return np.asarray(np.ptp(self.losses, axis=0))

    @cached_property
    def deviations(self) -> Floats:
        return np.asarray(self.losses.std(axis=0))

    @cached_property
    def samples(self) -> SortedSamples:
        return SortedSamples(self.losses)

    @cached_property
    def _own_risks(self) -> dict[str, Floats]:
        return {}

    def own_risks(self, measure: str) -> Floats:
        """Each asset's risk at α."""
        if measure not in self._own_risks:
            self._own_risks[measure] = MEASURES[measure].risk(self.samples, self.alpha)
        return self._own_risks[measure]

    def excess(self, measure: str) -> Floats:
        """Each asset's loss less its own risk, scaled."""
        return (self.losses - self.own_risks(measure)) / self.scale

    def quotient(self, weights: Floats, measure: str) -> float:
        """The DQ of long-only weights."""
        pooled, own_risks = SortedSamples(self.losses @ weights), weights * self.own_risks(measure)
        return float(MEASURES[measure].quotient(pooled, own_risks, self.alpha))


class Solution(NamedTuple):
    """`tied` says that other weights did as well. `gap` is how far the optimum may lie below."""

    weights: Floats
    status: str = "optimal"
    tied: bool = False
    gap: float | None = None
    notes: tuple[str, ...] = ()
