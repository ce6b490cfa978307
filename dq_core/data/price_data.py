"""What every data source returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Self, TypeAlias

import pandas as pd

from dq_core.checks import list_names
from dq_core.data.alignment import to_losses
from dq_core.errors import InputError
from dq_core.storage import digest

Day: TypeAlias = str | date | pd.Timestamp


@dataclass(frozen=True)
class PriceData:
    """Prices by date with a column per asset, NaN where an asset has none.

    `notes` say in plain text how the data were read, and `warnings` what was wrong with them.
    A file of losses or profits has no prices: it fills `scenarios`, as losses, and `in_money`
    says that they are amounts and not returns.
    """

    prices: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    source: str = ""
    warnings: list[str] = field(default_factory=list)
    sectors: dict[str, str] = field(default_factory=dict)
    currencies: dict[str, str] = field(default_factory=dict)
    scenarios: pd.DataFrame | None = None
    in_money: bool = False

    @property
    def table(self) -> pd.DataFrame:
        """The prices, or the scenarios if the data are such."""
        return self.prices if self.scenarios is None else self.scenarios

    @property
    def assets(self) -> list[str]:
        return self.table.columns.tolist()

    @property
    def is_dated(self) -> bool:
        return isinstance(self.table.index, pd.DatetimeIndex)

    @cached_property
    def fingerprint(self) -> str:
        """The same for the same numbers and labels, and for nothing else."""
        return f"{digest(self.table)}-{self.scenarios is None}-{self.in_money}"

    def losses(self) -> pd.DataFrame:
        """The losses on the rows that all assets share."""
        return to_losses(self.prices) if self.scenarios is None else self.scenarios.dropna()

    def select(
        self, assets: Sequence[str] | None = None, start: Day | None = None, end: Day | None = None
    ) -> Self:
        """Some of the assets, from `start` to `end` inclusive. Undated rows are all kept."""
        table = self.table
        if assets is not None:
            table = table[list(dict.fromkeys(self.find(assets)))]
        if self.is_dated:
            first, last = check_period(start, end)
            table = table.loc[first:last].dropna(how="all")
            if table.empty and table.shape[1]:
                raise InputError(
                    f"There is no data between the chosen dates. The data run from "
                    f"{self.table.index[0]:%Y-%m-%d} to {self.table.index[-1]:%Y-%m-%d}."
                )
        if self.scenarios is None:
            return replace(self, prices=table)
        return replace(self, scenarios=table)

    def find(self, names: Sequence[str]) -> list[str]:
        """The assets that `names` stand for, forgiving case and BRK.B for BRK-B."""
        exact = set(self.assets)
        loose = {loose_name(asset): asset for asset in self.assets}
        if unknown := [n for n in names if n not in exact and loose_name(n) not in loose]:
            raise InputError(
                f"The data hold nothing for {list_names(unknown)}. "
                f"Choose from {list_names(self.assets, 25)}."
            )
        return [name if name in exact else loose[loose_name(name)] for name in names]


def check_day(day: Day, what: str) -> pd.Timestamp:
    """A date as a timestamp at midnight, with any time zone dropped."""
    try:
        stamp = pd.Timestamp(date.fromisoformat(day) if isinstance(day, str) else day)
        return stamp.tz_localize(None).normalize()
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"{what} is {day!r}. Give a date such as 2014-01-31.") from error


def check_period(
    start: Day | None, end: Day | None
) -> tuple[pd.Timestamp | None, pd.Timestamp | None]:
    """The two ends of a period, either of which may be open."""
    first = None if start is None else check_day(start, "The start")
    last = None if end is None else check_day(end, "The end")
    if first is not None and last is not None and first > last:
        raise InputError(
            f"The start, {first:%Y-%m-%d}, is after the end, {last:%Y-%m-%d}. Change one of them."
        )
    return first, last


def loose_name(name: str) -> str:
    """What is left of a name once case and the spelling of share classes are ignored."""
    return str(name).strip().upper().replace(".", "-").replace("/", "-")
