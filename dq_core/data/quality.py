"""Signs that prices are wrong. They are reported and never repaired."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from dq_core.checks import list_names, row_name
from dq_core.data.alignment import alignment_note, without_last_zeros, worthless
from dq_core.data.closing_times import closing_time_warning
from dq_core.data.currencies import major_unit
from dq_core.data.price_data import PriceData
from dq_core.data.returns import missing_returns
from dq_core.timeline import dated, frequency_change, longest_pause, period_name, periods_per_year

_STALE_ROWS = 10
# A fund of Treasury bills moves by less than this, and at zero rates rightly stands still.
_CASH_MOVE = 0.0005
_SPLITS = np.array([2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50])
# The smallest move that can pass for a split.
_LEAST_JUMP = 1.9


def reading_notes(data: PriceData) -> list[str]:
    """How the data were read and aligned, and what a row is."""
    notes = [*data.notes, alignment_note(data.table)]
    shared = data.table.dropna().index
    if data.is_dated and len(shared) > 1:
        notes.append(
            f"A row is one {period_name(shared)}, and a year has {periods_per_year(shared):,}."
        )
    return [note for note in notes if note]


def data_warnings(data: PriceData) -> list[str]:
    """What looks wrong in the prices, and what their source warned of, each once."""
    return list(dict.fromkeys([*data.warnings, *price_warnings(data.prices, data.currencies)]))


def price_warnings(prices: pd.DataFrame, currencies: Mapping[str, str] | None = None) -> list[str]:
    """What looks wrong with `prices`, whose `currencies` are by asset, as sentences.

    They cover total losses, a history that ends early, a change of frequency, stale prices, jumps
    like an unadjusted split, mixed currencies, and markets that close hours apart.
    """
    prices, doubts = without_last_zeros(dated(prices, "prices"))
    found = [*doubts, *total_losses(prices), early_end(prices)]
    if isinstance(prices.index, pd.DatetimeIndex):
        found.append(frequency_change(prices.dropna().index) or frequency_change(prices.index))
    warnings = [text for text in found if text]
    labels = prices.index.to_numpy(object)
    for asset, column in zip(prices.columns, prices.to_numpy(float).T, strict=True):
        rows = np.flatnonzero(column > 0)
        moves, dates = column[rows[1:]] / column[rows[:-1]], labels[rows[1:]]
        warnings += [f"{asset}: {text}" for text in (*_stale(moves, dates), *_jumps(moves, dates))]
    held = {asset: unit for asset, unit in (currencies or {}).items() if asset in prices}
    if len({major_unit(unit)[0] for unit in held.values()}) > 1:
        units = sorted(set(held.values()))
        warnings.append(
            f"Prices are in several currencies ({list_names(units)}), so exchange-rate moves are "
            "missing from the returns. Convert them to one currency."
        )
    return [*warnings, *filter(None, [closing_time_warning(prices, held)])]


def total_losses(prices: pd.DataFrame) -> list[str]:
    """A sentence for each asset whose price goes to 0 and stays there."""
    if not prices.eq(0).any(axis=None):
        return []
    failed = worthless(prices)
    return [
        f"{asset}: the price is 0 from {row_name(failed[asset].idxmax())} on, which counts as a "
        "total loss. If the prices are only missing, leave those cells empty."
        for asset in failed.columns[failed.any()]
    ]


def early_end(prices: pd.DataFrame) -> str | None:
    """Say that "today" is out of date, if the shared history ends well before the data do."""
    if not isinstance(prices.index, pd.DatetimeIndex):
        return None
    alive = (prices > 0) | ((prices == 0) & ((prices == 0).cumsum() == 1))
    shared, rows = prices.index[alive.all(axis=1)], prices.index[alive.any(axis=1)]
    if len(shared) < 2:
        return None
    pause = pd.Timedelta(days=longest_pause(shared[-30:]))
    if rows[-1] - shared[-1] <= pause:
        return None
    n_later = alive[prices.index > shared[-1]].sum()
    names = list_names(n_later.index[n_later == n_later.min()])
    return (
        f"“Today” is stale: the figures and any proposed weights are as of {row_name(shared[-1])}, "
        f"because the prices of {names} end there. The others run to {row_name(rows[-1])}. "
        f"Drop {names} for current figures."
    )


def return_gaps(returns: pd.DataFrame) -> list[str]:
    """Say which assets' returns are missing, and what follows."""
    missing = missing_returns(returns)
    dates = returns.index[missing.any(axis=1)]
    if not len(dates):
        return []
    first, last = row_name(dates[0]), row_name(dates[-1])
    when = f"{len(dates):,} dates, from {first} to {last}" if len(dates) > 1 else first
    return [
        f"Returns are missing for {list_names(returns.columns[missing.any()])} on {when}. While "
        "such an asset is chosen, "
        "DQ leaves its missing dates out for all. A backtest keeps the others' moves, and "
        "holds that asset's value still, as its own move is unknown."
    ]


def _stale(moves: np.ndarray, dates: np.ndarray) -> Iterator[str]:
    edges = np.flatnonzero(np.diff(np.r_[False, moves == 1, False])).reshape(-1, 2)
    lengths = edges[:, 1] - edges[:, 0]
    if lengths.size and lengths.max() >= _STALE_ROWS and not _is_like_cash(moves):
        yield (
            f"the price stands still for {lengths.max()} rows from "
            f"{row_name(dates[edges[lengths.argmax(), 0]])}. Stale prices make a portfolio look "
            "better diversified than it is."
        )


def _is_like_cash(moves: np.ndarray) -> bool:
    sizes = np.abs(moves[moves != 1] - 1)
    return bool(sizes.size and np.median(sizes) < _CASH_MOVE)


def _jumps(moves: np.ndarray, dates: np.ndarray) -> Iterator[str]:
    sizes = np.maximum(moves, 1 / moves)
    if not (is_jump := sizes > _LEAST_JUMP).any():
        return
    moves, dates, sizes = moves[is_jump], dates[is_jump], sizes[is_jump]
    unit = np.abs(np.log(sizes / 100)) < 0.2
    split = (np.abs(np.log(sizes[:, None] / _SPLITS)) < 0.05).any(axis=1)
    other = (sizes > 4) & ~unit & ~split
    for found, cause in (
        (unit, "a switch between pence and pounds"),
        (split, "a split that was not adjusted"),
        (other, "a wrong price"),
    ):
        if found.any():
            first, n_more = found.argmax(), found.sum() - 1
            yield (
                f"the price moves by a factor of {moves[first]:.3g} on {row_name(dates[first])}"
                + (f" (and {n_more} more like it)" if n_more else "")
                + f", which could be {cause}. Check that it is real."
            )
