"""Limits on a long-only portfolio, as users state them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from dq_core.checks import Floats, by_position, check_number, list_names
from dq_core.declared import check_settings, setting
from dq_core.errors import InputError
from dq_core.names import match_names, match_notes
from dq_core.portfolio.bands import return_band
from dq_core.portfolio.conflicts import Limits, exact_percent
from dq_core.portfolio.region import SLACK, Region
from dq_core.portfolio.region import highest_return as highest_return


@dataclass(frozen=True)
class Constraints:
    """Limits for every optimiser, as fractions: 0.1 is 10%. All of them apply at once.

    Parameters
    ----------
    min_weight, max_weight : float
        The least and the greatest weight of every asset.
    groups : mapping or Series
        Each asset's group, such as its sector. Names match in any case.
    group_caps, group_floors : mapping or float, optional
        The most and the least that each named group holds, or one number for all groups.
    min_return : float, optional
        The least expected annual return: the window's mean return times its rows in a year.
    max_turnover : float, optional
        The most that purchases plus sales come to, from the current weights or, in a backtest,
        from the drifted ones. Moving a tenth of the portfolio is a turnover of 0.2.
    bounds : mapping of (least, greatest)
        Limits on single assets. Equal ends lock a holding.
    keep_risk : bool
        Hold Σ wᵢσᵢ at that of the current weights or, in a backtest, of the holdings or else equal
        weights. σ are the window's standard deviations. Cash stays as it is.

    Examples
    --------
    >>> limits = Constraints(max_weight=0.5, bounds={"xom": (0.3, 0.3)})
    >>> limits.region(pd.Index(["XOM", "KO", "GE"])).upper.tolist()
    [0.3, 0.5, 0.5]
    """

    min_weight: float = setting(0.0, "The least weight", is_share=True, least=0, most=1, step=1)
    max_weight: float = setting(1.0, "The greatest weight", is_share=True, least=0, most=1, step=5)
    groups: Mapping[str, str] = field(default_factory=dict)
    group_caps: Mapping[str, float] | float | None = None
    min_return: float | None = setting(
        None, "The least expected return", is_share=True, unit="a year", step=1
    )
    max_turnover: float | None = setting(
        None,
        "The greatest turnover",
        "Purchases plus sales, at each rebalance. Moving 10% of the portfolio makes 20%.",
        is_share=True,
        least=0,
        most=2,
        step=5,
    )
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    group_floors: Mapping[str, float] | float | None = None
    keep_risk: bool = setting(
        False,
        "Keep my risk in every strategy",
        "The weights times the volatilities add up to what they do now.",
    )

    def __post_init__(self) -> None:
        check_settings(self)
        self._as_dictionaries()
        caps, floors = self.caps(), self.floors()
        if not self.groups and (self.group_caps is not None or self.group_floors is not None):
            raise InputError("Groups have limits, but no asset has a group. Give each its sector.")
        ranges = {"weight": (self.min_weight, self.max_weight)}
        ranges |= {f"weight of {name}": ends for name, ends in self.bounds.items()}
        ranges |= {f"share of {g}": (floors.get(g, 0), caps.get(g, 1)) for g in caps | floors}
        for what, (least, most) in ranges.items():
            _check_range(what, least, most)
        for verb, limited in (("is capped", caps), ("has a floor", floors)):
            if unknown := [group for group in limited if group not in self.groups.values()]:
                raise InputError(
                    f"{list_names(unknown)} {verb}, but no asset is in it. "
                    f"The groups are {list_names(sorted(set(map(str, self.groups.values()))), 20)}."
                )

    def caps(self) -> dict[str, float]:
        """The cap of each capped group."""
        return self._by_group(self.group_caps)

    def floors(self) -> dict[str, float]:
        """The floor of each group that has one."""
        return self._by_group(self.group_floors)

    def region(
        self,
        assets: pd.Index,
        returns: Floats | None = None,
        current: Floats | None = None,
        aside: Mapping[Any, float] | None = None,
    ) -> Region:
        """The allowed weights of `assets`, or an error that names the limits in conflict.

        `returns` are the assets' expected annual returns, and `current` their weights now. Without
        them `min_return` and `max_turnover` are skipped. `aside` gives further assets fixed shares
        of the portfolio; the weights are then shares of the rest. `keep_risk` needs a window of
        losses, and is left to the optimisers.
        """
        if self == _NO_LIMITS and not aside:
            n_assets = len(assets)
            return Region(
                np.zeros(n_assets), np.ones(n_assets), np.empty((0, n_assets)), np.empty(0)
            )
        limits = self.limits(assets, aside)
        limits.check()
        has_cap, has_floor = limits.caps < 1, limits.floors > 0
        rows = np.vstack([limits.members[has_cap], -limits.members[has_floor]])
        ends = np.r_[limits.caps[has_cap], -limits.floors[has_floor]]
        start, most_bought = None, 0.0
        if self.max_turnover is not None and current is not None:
            start = limits.with_locked(current)
            least = limits.least_turnover(start)
            if least > self.max_turnover + SLACK:
                raise InputError(
                    f"Bringing the holdings within the other limits takes a turnover of "
                    f"{exact_percent(least)}, but the greatest turnover is "
                    f"{exact_percent(self.max_turnover)}. Raise it, or loosen the other limits."
                )
            most_bought = (max(self.max_turnover, least) + 1 - start.sum()) / 2
        whole = Region(limits.lower, limits.upper, rows, ends, start, most_bought)
        region = whole.without(np.arange(len(limits.assets)) >= len(assets), limits.lower)
        if self.min_return is None or returns is None:
            return region
        return return_band(returns, self.min_return).narrow(region)

    def limits(self, assets: pd.Index, aside: Mapping[Any, float] | None = None) -> Limits:
        """The limits as numbers: for `assets`, and then for those `aside`, which are locked."""
        n_free, locked = len(assets), np.array([*(aside or {}).values()], dtype=float)
        names = assets.append(pd.Index(list(aside))) if aside else assets
        lower, upper = (
            np.full(len(names), 1.0 * self.min_weight),
            np.full(len(names), 1.0 * self.max_weight),
        )
        bounds, unknown = by_position(self.bounds, names)
        if unknown:
            raise InputError(
                f"There are bounds for {list_names(unknown)}, but no data. "
                f"Remove them, or choose from {list_names(names)}."
            )
        for asset, (least, most) in bounds.items():
            lower[asset], upper[asset] = max(lower[asset], least), min(upper[asset], most)
        lower[n_free:] = upper[n_free:] = locked
        caps, floors = self.caps(), self.floors()
        group_of = by_position(self.groups, names, guess=False)[0] if caps or floors else {}
        # One floor for all groups is for those that have assets here.
        named = floors if isinstance(self.group_floors, Mapping) else {}
        groups = [each for each in caps | floors if each in group_of.values() or each in named]
        members = np.zeros((len(groups), len(names)))
        for row, group in zip(members, groups, strict=True):
            row[[asset for asset, its in group_of.items() if its == group]] = 1
        least_of = np.array([floors.get(each, 0) for each in groups], dtype=float)
        # What is locked can drift past its group's cap, and cannot be sold to mend that.
        most_of = np.maximum([caps.get(each, 1) for each in groups], members[:, n_free:] @ locked)
        return Limits(names, lower, upper, groups, members, floors=least_of, caps=most_of)

    def notes(self, assets: pd.Index) -> list[str]:
        """Which names were guessed, which `assets` have no group, and which caps reach none."""
        notes = match_notes(match_names(self.bounds, assets))
        if not (limited := self.caps() | self.floors()):
            return notes
        group_of, unknown = by_position(self.groups, assets, guess=False)
        if loose := [name for asset, name in enumerate(assets) if asset not in group_of]:
            notes.append(
                f"No limit on a group applies to {list_names(loose)}, for lack of a group. "
                "Give every asset its sector."
            )
            if strays := [name for name in unknown if self.groups[name] in limited]:
                notes.append(f"The groups name {list_names(strays)}, but there are no such assets.")
        named = self.group_caps if isinstance(self.group_caps, Mapping) else {}
        if idle := [group for group in named if group not in group_of.values()]:
            notes.append(f"The cap on {list_names(idle)} does nothing: no chosen asset is in it.")
        return notes

    def _by_group(self, limit: Mapping[str, float] | float | None) -> dict[str, float]:
        if limit is None or isinstance(limit, Mapping):
            return dict(limit or {})
        return dict.fromkeys(self.groups.values(), limit)

    def _as_dictionaries(self) -> None:
        """Take a Series for a mapping, a blank for no group, and any pair for bounds."""
        for name in ("groups", "bounds", "group_caps", "group_floors"):
            given = getattr(self, name)
            if isinstance(given, Mapping | pd.Series):
                if len(found := dict(given.items())) < len(given):
                    raise InputError(f"A name occurs twice in {name}. Give each one entry.")
                object.__setattr__(self, name, found)
            elif not name.startswith("group_"):
                raise InputError(f"The {name} are {given!r}. Give a mapping from assets' names.")
        groups = {name: each for name, each in self.groups.items() if pd.notna(each) and each != ""}
        object.__setattr__(self, "groups", groups)
        if odd := [name for name, ends in self.bounds.items() if np.shape(ends) != (2,)]:
            raise InputError(f"The bounds of {odd[0]} are no pair. Give two, such as (0.05, 0.3).")
        object.__setattr__(self, "bounds", {name: tuple(x) for name, x in self.bounds.items()})


def _check_range(what: str, least: float, most: float) -> None:
    for end, share in (("least", least), ("greatest", most)):
        if not 0 <= check_number(share, f"The {end} {what}") <= 1:
            raise InputError(
                f"The {end} {what} is {share:g}. Give a share from 0 to 1, such as 0.1."
            )
    if least > most:
        raise InputError(
            f"The least {what}, {exact_percent(least)}, is above the greatest, "
            f"{exact_percent(most)}. Change one of them."
        )


_NO_LIMITS = Constraints()
