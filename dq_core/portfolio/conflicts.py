"""Whether limits on assets, groups and turnover can all hold, and which ones cannot."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dq_core.checks import Floats, list_names
from dq_core.errors import InputError
from dq_core.portfolio.region import SLACK


@dataclass(frozen=True)
class Limits:
    """Bounds per asset, and `floors` and `caps` per group. `members` is groups × assets.

    No asset is in two groups, so the questions below need no solver.
    """

    assets: pd.Index
    lower: Floats
    upper: Floats
    groups: list[str]
    members: Floats
    floors: Floats
    caps: Floats

    def check(self) -> None:
        """Name the first limits in conflict."""
        self._check_assets()
        self._check_groups()

    def with_locked(self, weights: Floats) -> Floats:
        """The first assets' `weights` as shares of the whole, and then the others' locked ones."""
        locked = self.lower[len(weights) :]
        return np.asarray(np.r_[weights * (1 - locked.sum()), locked])

    def least_turnover(self, current: Floats) -> float:
        """The purchases plus sales that it takes to bring `current` within the limits."""
        bounded = np.clip(current, self.lower, self.upper)
        sums = self.members @ bounded
        moves = np.clip(sums, self.floors, self.caps) - sums
        rest = 1 - bounded.sum() - moves.sum()
        return float(np.abs(bounded - current).sum() + np.abs(moves).sum() + abs(rest))

    def _check_assets(self) -> None:
        n_assets, lower, upper = len(self.assets), self.lower, self.upper
        if (lower > upper + SLACK).any():
            asset = int((lower - upper).argmax())
            raise InputError(
                f"{self.assets[asset]} must hold at least {exact_percent(lower[asset])} and at "
                f"most {exact_percent(upper[asset])}. Its own bounds and the least and greatest "
                "weight all apply, so loosen one of them."
            )
        if upper.sum() < 1 - SLACK:
            raise InputError(
                f"The greatest weights of {list_names(self.assets)} come to only "
                f"{exact_percent(upper.sum())}. Raise one, or add assets."
                if np.ptp(upper)
                else f"{n_assets} assets capped at {exact_percent(upper[0])} cannot sum to 100%. "
                f"Raise the cap to {exact_percent(np.ceil(1000 / n_assets) / 1000)}, or add assets."
            )
        if lower.sum() > 1 + SLACK:
            raise InputError(
                f"The least weights of {list_names(self.assets[lower > 0])} come to "
                f"{exact_percent(lower.sum())}, which is more than 100%. Lower one."
                if np.ptp(lower)
                else f"{n_assets} assets of at least {exact_percent(lower[0])} each come to more "
                "than 100%. Lower the least weight to "
                f"{exact_percent(1000 // n_assets / 1000)}, or drop assets."
            )

    def _check_groups(self) -> None:
        needs, takes = self.members @ self.lower, self.members @ self.upper
        for number, group in enumerate(self.groups):
            size, floor, cap = self.members[number].sum(), self.floors[number], self.caps[number]
            if needs[number] > cap + SLACK:
                raise InputError(
                    f"The {size:.0f} assets in {group} need at least "
                    f"{exact_percent(needs[number])} together, but the group is capped at "
                    f"{exact_percent(cap)}. Raise the cap, or lower their least weights."
                )
            if takes[number] < floor - SLACK:
                raise InputError(
                    f"{group} has a floor of {exact_percent(floor)}, but its {size:.0f} assets can "
                    f"hold only {exact_percent(takes[number])}. Lower the floor, or add assets to "
                    "the group."
                )
        names, free = np.array(self.groups, dtype=object), ~self.members.any(axis=0)
        room = np.minimum(self.caps, takes).sum() + self.upper[free].sum()
        if room < 1 - SLACK:
            raise InputError(
                f"The caps on {list_names(names[self.caps < 1])} leave room for only "
                f"{exact_percent(room)} of the portfolio. Raise a cap, or add assets from "
                "another group."
            )
        needed = np.maximum(self.floors, needs).sum() + self.lower[free].sum()
        if needed > 1 + SLACK:
            raise InputError(
                f"The floors on {list_names(names[self.floors > 0])}, with any least weights, "
                f"need {exact_percent(needed)} of the portfolio. Lower a floor."
            )


def exact_percent(share: float) -> str:
    """With enough digits to tell a limit from a figure that only just breaks it."""
    return f"{100 * share:.4g}%"
