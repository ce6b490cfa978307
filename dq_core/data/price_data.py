"""What every data source returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Self, TypeAlias

import pandas as pd

from dq_core.checks import list_names
from dq_core.data.alignment import to_losses, with_failures, without_last_zeros
from dq_core.data.frequency import period_closes, period_sums
from dq_core.data.returns import missing_returns, price_index
from dq_core.errors import InputError
from dq_core.names import loose_name as loose_name
from dq_core.names import match_names
from dq_core.storage import digest
from dq_core.timeline import between, dated

Day: TypeAlias = str | date | pd.Timestamp


@dataclass(frozen=True)
class PriceData:
    """Prices by date with a column per asset, NaN where an asset has none.

    `notes` say in plain text how the data were read, and `warnings` what was wrong with them.
    A file of losses or profits has no prices: it fills `scenarios`, as losses, and `in_money`
    says that they are amounts and not returns. Where the prices were compounded from `returns`,
    those are kept, since only they show which moves are unknown. `frequency` is set by `every`.
    `funds` are the assets known to be funds or indices, and `lacks_dividends` says that the prices
    are known to be plain closes, whose returns leave dividends and coupons out.
    """

    prices: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    source: str = ""
    warnings: list[str] = field(default_factory=list)
    sectors: dict[str, str] = field(default_factory=dict)
    currencies: dict[str, str] = field(default_factory=dict)
    scenarios: pd.DataFrame | None = None
    in_money: bool = False
    returns: pd.DataFrame | None = None
    frequency: str | None = None
    funds: tuple[str, ...] = ()
    lacks_dividends: bool = False

    def __post_init__(self) -> None:
        name = "prices" if self.scenarios is None else "scenarios"
        object.__setattr__(self, name, dated(self.table, name))
        # Zeros are judged before a selection can cut off what follows them. −100% is no gap.
        prices = self.prices if self.returns is None else with_failures(self.prices)
        prices, doubts = without_last_zeros(prices)
        object.__setattr__(self, "prices", with_failures(prices, known=prices))
        object.__setattr__(self, "warnings", [*self.warnings, *doubts])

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
        kind = self.scenarios is None, self.in_money, self.returns is None
        return "-".join(map(str, (digest(self.table), *kind)))

    def losses(self) -> pd.DataFrame:
        """The losses on the rows that all assets share."""
        if self.scenarios is not None:
            return self.scenarios.dropna()
        if self.returns is None or not (unknown := missing_returns(self.returns).any(axis=1)).any():
            return to_losses(self.prices)
        # A return across such dates would pair one asset's unknown move with the others' real ones.
        return to_losses(with_failures(price_index(self.returns[~unknown])), self.frequency)

    def select(
        self, assets: Sequence[str] | None = None, start: Day | None = None, end: Day | None = None
    ) -> Self:
        """Some of the assets, from `start` to `end` inclusive. Undated rows are all kept."""
        table, returns = self.table, self.returns
        if assets is not None:
            table = table[list(dict.fromkeys(self.find(assets)))]
        if returns is not None and 0 < table.shape[1] < returns.shape[1]:
            returns = returns[table.columns].dropna(how="all")
            table = price_index(returns) if self.frequency is None else table
        if self.is_dated:
            table = between(table, *check_period(start, end)).dropna(how="all")
            if table.empty and table.shape[1]:
                raise InputError(
                    f"There is no data between the chosen dates. The data run from "
                    f"{self.table.index[0]:%Y-%m-%d} to {self.table.index[-1]:%Y-%m-%d}."
                )
        if self.scenarios is not None:
            return replace(self, scenarios=table)
        if returns is not None and len(table):
            returns = returns[(returns.index > table.index[0]) & (returns.index <= table.index[-1])]
        return replace(self, prices=table, returns=returns)

    def every(self, frequency: str | None) -> Self:
        """One row a day, week or month: "daily", "weekly" or "monthly". None keeps every row."""
        if frequency is None:
            return self
        if self.scenarios is not None:
            summed = period_sums(self.scenarios, frequency)
            return replace(self, scenarios=summed, frequency=frequency)
        closes = with_failures(period_closes(self.prices, frequency), known=self.prices)
        return replace(self, prices=closes, frequency=frequency)

    def find(self, names: Sequence[str]) -> list[str]:
        """The assets that `names` stand for, forgiving case and BRK.B for BRK-B."""
        found = match_names(names, self.assets)
        if unknown := [name for name in names if name not in found]:
            raise InputError(
                f"The data hold nothing for {list_names(unknown)}. "
                f"Choose from {list_names(self.assets, 25)}."
            )
        return [found[name] for name in names]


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
