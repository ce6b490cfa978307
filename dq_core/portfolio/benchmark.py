"""A benchmark: prices that are drawn beside a backtest, on the dates that they really have."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from dq_core.checks import list_names, row_name
from dq_core.data.alignment import price_table
from dq_core.errors import InputError
from dq_core.names import match_names
from dq_core.timeline import LONG_WEEKEND, dated, longest_pause, steps, usual_step

# A week's or month's close may be stamped with its last day, when the market was shut.
_STAMPED_WITHIN = pd.Timedelta(days=3)
_MOST_GAPS_NAMED = 4


def benchmark_column(assets: pd.Index, name: str) -> Hashable:
    """The one of `assets` that `name` stands for."""
    if not (found := match_names([name], assets)):
        raise InputError(
            f"The benchmark is {name}, but there are no prices for it. "
            f"Choose from {list_names(assets, 25)}."
        )
    column: Hashable = found[name]
    return column


def buyable(
    prices: pd.DataFrame, benchmark: Hashable, held: dict[Any, float] | None
) -> tuple[pd.DataFrame, dict[Any, float] | None]:
    """Prices and holdings without the benchmark, unless it is held or one of only two assets."""
    if prices.shape[1] <= 2 or (held and held.get(benchmark)):
        return prices, held
    others = prices.loc[:, prices.columns != benchmark]
    return others, held and {name: held[name] for name in others.columns}


def benchmark_wealth(prices: pd.Series[float], dates: pd.DatetimeIndex) -> pd.Series[float]:
    """What 1 in the benchmark is worth on `dates`, from the first that it has. NaN in its gaps."""
    own = dated(price_table(prices.to_frame()), "benchmark").iloc[:, 0].dropna()
    if not isinstance(own.index, pd.DatetimeIndex) or own.empty:
        raise InputError("The benchmark has no dated prices. Give it a price per date.")
    pause = pd.Timedelta(days=longest_pause(own.index))
    days = dates.normalize()
    if days.is_unique:  # a close counts on its day, whatever hour it is stamped with
        own = own.groupby(own.index.normalize()).last()
    closes = _closes_on(own, days if days.is_unique else dates).set_axis(dates)
    starts_late = np.isnan(closes.iloc[0]) and own.index[0] > dates[0]
    ends_early = own.iloc[-1] > 0 and dates[-1] - own.index[-1] > pause
    known = closes.dropna()
    if starts_late or ends_early or len(known) < 2 or known.iloc[0] == 0:
        raise InputError(
            f"The benchmark has prices from {row_name(own.index[0])} to {row_name(own.index[-1])}, "
            f"but on only {(known > 0).sum():,} of the backtest's {len(dates):,} dates, from "
            f"{row_name(dates[0])} to {row_name(dates[-1])}. "
            "Narrow the dates, or choose another benchmark."
        )
    return closes / float(known.iloc[0])


def gap_notes(wealth: pd.DataFrame, labels: Mapping[str, str]) -> list[str]:
    """Which dates the benchmark lacks, and how all curves compare over the span that it has."""
    known = wealth.dropna(subset="benchmark")
    if len(known) == len(wealth):
        return []
    note = (
        f"{labels['benchmark']} has a price on {len(known):,} of the {len(wealth):,} dates, and "
        "its figures rest on those alone, so they can miss a fall in between."
    )
    skips = np.diff(wealth.index.get_indexer(known.index)) > 1
    if gaps := np.flatnonzero(skips & (steps(known.index) > longest_pause(known.index))).tolist():
        spans = [f"{row_name(known.index[n])} and {row_name(known.index[n + 1])}" for n in gaps]
        note += f" It has none between {list_names(spans, _MOST_GAPS_NAMED)}."
    if wealth["benchmark"].iloc[[0, -1]].hasnans:
        growth = (known.iloc[-1] / known.iloc[0]).fillna(0)
        note += (
            f" It runs from {row_name(known.index[0])} to {row_name(known.index[-1])}. "
            "Between those dates 1 grew to: "
            + ", ".join(f"{labels[str(name)]} {each:.2f}" for name, each in growth.items())
            + "."
        )
    return [note]


def _closes_on(own: pd.Series[float], days: pd.DatetimeIndex) -> pd.Series[float]:
    """A price stands for later days only while its market is shut, or once it is 0."""
    stamps = pd.DatetimeIndex(own.index)
    to_end = (days[-1] - stamps[-1]) / pd.Timedelta(days=1) + usual_step(stamps) - 1
    lasting = own.where((np.r_[steps(stamps), to_end] <= LONG_WEEKEND) | (own == 0))
    closes = own.reindex(days).fillna(lasting.reindex(days, method="ffill"))
    others = own[~stamps.isin(days) & lasting.isna()]
    for method in ("ffill", "bfill"):
        rows = days.get_indexer(others.index, method, tolerance=_STAMPED_WITHIN)
        moved = others[rows >= 0].groupby(days[rows[rows >= 0]]).first()
        closes, others = closes.fillna(moved), others[rows < 0]
    return closes
