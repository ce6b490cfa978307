"""Limits on a long-only portfolio, and the check that they can all hold at once."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from dq_core.checks import Floats, check_number, list_names
from dq_core.errors import InputError

_SLACK = 1e-9


@dataclass(frozen=True)
class Region:
    """The allowed weights: between `lower` and `upper`, summing to 1, with `rows @ w ≤ limits`."""

    lower: float
    upper: float
    rows: Floats
    limits: Floats

    @property
    def is_simplex(self) -> bool:
        return self.lower == 0 and self.upper == 1 and not len(self.rows)

    def cone(self) -> Floats:
        """Every limit as a row r with r·(v, t) ≤ 0, for weights v / t."""
        n_assets = self.rows.shape[1]
        if self.is_simplex:
            return np.empty((0, n_assets + 1))
        parts = [np.column_stack([self.rows, -self.limits])]
        if self.upper < 1:
            parts.append(np.column_stack([np.eye(n_assets), np.full(n_assets, -self.upper)]))
        if self.lower > 0:
            parts.append(np.column_stack([-np.eye(n_assets), np.full(n_assets, self.lower)]))
        return np.vstack(parts)

    def holds(self, weights: Floats) -> bool:
        """Whether `weights` are allowed, up to round-off."""
        inside = (self.cone() @ np.append(weights, 1) <= _SLACK).all()
        return bool(inside and weights.min() >= 0 and abs(weights.sum() - 1) <= _SLACK)

    def with_least_return(self, returns: Floats, least: float) -> Self:
        """This region, less the weights whose expected return is below `least`."""
        scale = np.abs(returns).max() or 1.0
        rows = np.vstack([self.rows, -returns / scale])
        return replace(self, rows=rows, limits=np.append(self.limits, -least / scale))


@dataclass(frozen=True)
class Constraints:
    """Limits for every optimiser, as fractions: 0.1 is 10%.

    `groups` maps an asset to its group, such as a sector. `group_caps` is the most that each named
    group may hold, or one number for all groups. `min_return` is the least expected annual return:
    the window's mean return times the periods in a year.
    """

    min_weight: float = 0.0
    max_weight: float = 1.0
    groups: Mapping[str, str] = field(default_factory=dict)
    group_caps: Mapping[str, float] | float | None = None
    min_return: float | None = None

    def __post_init__(self) -> None:
        shares = {"The least weight": self.min_weight, "The greatest weight": self.max_weight}
        if self.group_caps is not None and not self.groups:
            raise InputError("Groups are capped, but no asset has a group. Give each its sector.")
        shares |= {f"The cap on {group}": cap for group, cap in self.caps().items()}
        for what, share in shares.items():
            if not 0 <= check_number(share, what) <= 1:
                raise InputError(f"{what} is {share:g}. Give a share from 0 to 1, such as 0.1.")
        if self.min_weight > self.max_weight:
            raise InputError(
                f"The least weight, {_percent(self.min_weight)}, is above the greatest, "
                f"{_percent(self.max_weight)}. Change one of them."
            )
        if unknown := [group for group in self.caps() if group not in self.groups.values()]:
            raise InputError(
                f"{list_names(unknown)} is capped, but no asset is in it. "
                f"The groups are {list_names(sorted(set(self.groups.values())), 20)}."
            )
        if self.min_return is not None:
            check_number(self.min_return, "The least expected return")

    def region(self, assets: pd.Index, returns: Floats | None = None) -> Region:
        """The allowed weights of `assets`, or an error that names the limits in conflict.

        `returns` are the assets' expected annual returns. Without them `min_return` is skipped.
        """
        caps = {g: cap for g, cap in self.caps().items() if g in map(self.groups.get, assets)}
        rows = [[self.groups.get(asset) == group for asset in assets] for group in caps]
        members = np.array(rows, dtype=float).reshape(len(caps), len(assets))
        region = Region(
            self.min_weight, self.max_weight, members, np.array([*caps.values()], float)
        )
        if not region.is_simplex:
            self._check_room(region, list(caps))
        if self.min_return is None or returns is None:
            return region
        best = highest_return(region, returns)
        if best < self.min_return - _SLACK:
            raise InputError(
                f"No allowed portfolio expects {self.min_return:.1%} a year; the best expects "
                f"{best:.1%}. Lower the least expected return, or loosen the other limits."
            )
        return region.with_least_return(returns, min(self.min_return, best))

    def caps(self) -> dict[str, float]:
        """The cap of each capped group."""
        if self.group_caps is None or isinstance(self.group_caps, Mapping):
            return dict(self.group_caps or {})
        return dict.fromkeys(self.groups.values(), self.group_caps)

    def _check_room(self, region: Region, groups: list[str]) -> None:
        n_assets, sizes = region.rows.shape[1], region.rows.sum(axis=1)
        lower, upper = _percent(region.lower), _percent(region.upper)
        if n_assets * region.upper < 1 - _SLACK:
            raise InputError(
                f"{n_assets} stocks capped at {upper} cannot sum to 100%. "
                f"Raise the cap to {_percent(np.ceil(1000 / n_assets) / 1000)}, or add stocks."
            )
        if n_assets * region.lower > 1 + _SLACK:
            raise InputError(
                f"{n_assets} stocks of at least {lower} each come to more than 100%. "
                f"Lower the least weight to {_percent(1000 // n_assets / 1000)}, or drop stocks."
            )
        for group, size, cap in zip(groups, sizes, region.limits, strict=True):
            if size * region.lower > cap + _SLACK:
                raise InputError(
                    f"The {size:.0f} stocks in {group} need at least {lower} each, but the group "
                    f"is capped at {_percent(cap)}. Raise the cap, or lower the least weight."
                )
        room = np.minimum(region.limits, sizes * region.upper).sum()
        room += (n_assets - sizes.sum()) * region.upper
        if room < 1 - _SLACK:
            raise InputError(
                f"The caps on {list_names(groups)} leave room for only {_percent(room)} of the "
                "portfolio. Raise a cap, or add stocks from another group."
            )


def highest_return(region: Region, returns: Floats) -> float:
    """The best expected return in a region of bounds and group caps, by filling from the top."""
    weights = np.full(len(returns), region.lower, dtype=float)
    for asset in np.argsort(-returns):
        in_group = region.rows[:, asset] > 0
        group_room = (region.limits - region.rows @ weights)[in_group].min(initial=1.0)
        weights[asset] += max(0, min(region.upper - region.lower, 1 - weights.sum(), group_room))
    return float(returns @ weights)


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"
