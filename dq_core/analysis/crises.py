"""What happened to a portfolio in a crisis, or between any two dates, with losses as observed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from dq_core.analysis.windows import least_rows
from dq_core.case import Case
from dq_core.checks import row_name
from dq_core.data.price_data import Day, check_day, check_period
from dq_core.errors import InputError
from dq_core.measures.indices import diversification_quotient

# From the close at the peak of US stocks to the close at their trough.
CRISES = {
    "LTCM": ("1998-07-17", "1998-08-31"),
    "Dot-com": ("2000-03-24", "2002-10-09"),
    "Financial crisis": ("2007-10-09", "2009-03-09"),
    "Euro debt": ("2011-04-29", "2011-10-03"),
    "China and oil": ("2015-08-10", "2016-02-11"),
    "COVID-19": ("2020-02-19", "2020-03-23"),
    "Rate rises": ("2022-01-03", "2022-10-12"),
    "Tariffs": ("2025-02-19", "2025-04-08"),
}
TOGETHER, APART, CUSHIONED = "Fell together", "Fell at other times", "Cushioned"
LOST, GAINED = "Lost", "Gained"

# The share of a period's rows that count as the portfolio's worst.
_WORST = 0.1


@dataclass(frozen=True)
class Episode:
    """The `n_rows` rows after the close of `start`, up to that of `end`.

    `loss` is compounded with the weights held fixed, or summed if the data are money. DQ is on
    expectiles: of the window just `before`, of the rows `during`, and of the window `after` they
    came in. Each is None on fewer than `least_rows`. `holdings` has, per holding, its own `loss`
    as a long or short position, its `contribution` to the portfolio's, and its `role`.
    """

    name: str
    start: pd.Timestamp
    end: pd.Timestamp
    is_partial: bool
    n_rows: int
    period: str
    least_rows: int
    loss: float
    before: float | None
    during: float | None
    after: float | None
    holdings: pd.DataFrame

    @property
    def label(self) -> str:
        return self.name + (" (part)" if self.is_partial else "")

    def names(self, role: str) -> list[str]:
        """The holdings with this `role`, the most marked first."""
        losses = self.holdings.loc[self.holdings["role"] == role, "loss"]
        return list(losses.sort_values(ascending=role in (CUSHIONED, GAINED), kind="stable").index)


def crises(case: Case) -> list[Episode]:
    """An `Episode` for each crisis that the holdings' loaded history reaches, whatever the dates
    that `case` is cut to."""
    whole = _whole_history(case)
    found = (_episode(case, whole, name, *map(pd.Timestamp, CRISES[name])) for name in CRISES)
    return [each for each in found if each]


def episode(case: Case, start: Day, end: Day, name: str = "Your dates") -> Episode:
    """The `Episode` of `case`, called `name`, from the close of `start` to the close of `end`."""
    whole = _whole_history(case)
    check_period(start, end)
    found = _episode(case, whole, name, check_day(start, "The start"), check_day(end, "The end"))
    if found is None:
        raise InputError(
            f"The holdings have no {case.period} after {start} and up to {end}. Choose two dates "
            f"from {row_name(whole.losses.index[0])} to {row_name(whole.losses.index[-1])}."
        )
    return found


def last_year(case: Case) -> tuple[date, date]:
    """The ends of the last year of `case`."""
    last = case.losses.index[-1]
    return (last - pd.DateOffset(years=1)).date(), last.date()


def cut_off(case: Case) -> tuple[list[str], list[str]]:
    """The crises that other loaded assets reach and the holdings of `case` do not all share, and
    the holdings that have no data in one of them."""
    table = _whole_history(case).loaded.table
    lacking = {
        name: table.columns[table.loc[slice(*dates)].count() == 0]
        for name, dates in CRISES.items()
        if len(case.loaded.table.loc[slice(*dates)]) > 1
    }
    missed = {name: assets for name, assets in lacking.items() if len(assets)}
    return list(missed), list(dict.fromkeys(each for assets in missed.values() for each in assets))


def _whole_history(case: Case) -> Case:
    """All that is loaded of what is held, so that an asset with no weight shortens nothing."""
    if not case.data.is_dated:
        raise InputError("Crises need data with dates. Load prices, returns or losses with dates.")
    held = case.weights.index[case.weights != 0] if case.n_held > 1 else case.weights.index
    study = replace(case.study, since=None, end=None, tickers=None, holdings=None)
    return Case(study, replace(case.loaded.select(list(held)), funds=tuple(case.funds)))


def _episode(
    case: Case, whole: Case, name: str, start: pd.Timestamp, end: pd.Timestamp
) -> Episode | None:
    losses, weights = whole.losses, case.weights[whole.losses.columns]
    dates = pd.DatetimeIndex(losses.index)
    first, last = dates.searchsorted([start, end], side="right").tolist()
    # A week or a month counts if any of it lies in the period.
    if case.periods <= 52 and start < end and 0 < last < len(dates) and dates[last - 1] < end:
        last += 1
    if first >= last:
        return None
    opening = dates[first - 1] if first else whole.data.table.dropna().index[0]
    slack = pd.Timedelta(days=4)  # a long weekend
    rows = losses.iloc[first:last]
    holdings = _holdings(rows, weights[weights != 0], case.data.in_money)

    def quotient(begin: int, stop: int) -> float | None:
        sample = losses.iloc[max(begin, 0) : stop]
        if len(sample) < least_rows(case):
            return None
        return diversification_quotient(sample, case.study.alpha, weights=weights)

    return Episode(
        name=name,
        start=opening,
        end=dates[last - 1],
        is_partial=opening > start + slack or dates[last - 1] < end - slack,
        n_rows=len(rows),
        period=case.period,
        least_rows=least_rows(case),
        loss=float(holdings["contribution"].sum()),
        before=quotient(first - case.study.window, first),
        during=quotient(first, last),
        after=quotient(last - case.study.window, last),
        holdings=holdings,
    )


def _holdings(losses: pd.DataFrame, weights: pd.Series[float], in_money: bool) -> pd.DataFrame:
    rows, sizes = losses[weights.index].to_numpy(), weights.to_numpy()
    components = rows * sizes
    pooled = components.sum(axis=1)
    if in_money:
        own = contribution = components.sum(axis=0)
        benchmark = own.mean()
    else:
        wealth = np.cumprod(np.maximum(np.r_[1, 1 - pooled[:-1]], 0))
        contribution = wealth @ components
        own = np.sign(sizes) * (1 - np.prod(1 - rows, axis=0))
        benchmark = contribution.sum()
    worst = components[np.argsort(-pooled)[: max(1, round(_WORST * len(rows)))]]
    if benchmark > 0:
        joined = (worst > 0).mean(axis=0) > 0.5
        role = np.where(own < benchmark / 2, CUSHIONED, np.where(joined, TOGETHER, APART))
    else:
        role = np.where(own > 0, LOST, GAINED)
    return pd.DataFrame({"loss": own, "contribution": contribution, "role": role}, weights.index)
