"""What the numbers say about a table's columns, where the headings do not.

The columns may be separate assets, or one asset's open, high, low, close, volume and market value.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from dq_core.checks import Floats
from dq_core.data.files.dates import parse_dates
from dq_core.data.files.grid import Positions
from dq_core.data.files.numbers import find_decimal, parse_numbers
from dq_core.data.files.table import Table
from dq_core.errors import DataError

TWIN = "another price of the same asset"

_MOST_CELLS, _STRETCHES, _MOST_FIELDS = 100_000, 10, 24


@dataclass(frozen=True)
class Evidence:
    """Columns by their position in the grid.

    `close` is set if they are price bars. The `bars` are "sure", or nearly all "flat", or so
    "few" that separate assets could look like them by chance.
    `others` are surely no prices and `doubts` perhaps, each with what it looks like.
    """

    close: int | None = None
    bars: str = ""
    others: dict[int, str] = field(default_factory=dict)
    doubts: dict[int, str] = field(default_factory=dict)


def weigh(table: Table, rows: Positions, columns: list[int]) -> Evidence:
    """Look at the `columns` of a dated `table`, in stretches from all over its `rows`."""
    if len(columns) < 2 or len(rows) < 4:
        return Evidence()
    numbers = _sample(table, rows, columns)
    is_positive = ((numbers < 0).sum() <= 0.02 * numbers.count()) & ((numbers > 0).sum() >= 4)
    levels = numbers.loc[:, is_positive].where(numbers > 0)
    is_narrow = len(columns) <= _MOST_FIELDS
    if is_narrow and (bars := _bars(levels)):
        return bars
    logs = pd.DataFrame(np.log(levels))
    others, doubts = _volumes(logs)
    prices = [column for column in map(int, logs.columns) if column not in others | doubts]
    if is_narrow:
        arrays = {column: logs[column].to_numpy() for column in prices}
        for column in prices.copy():
            for price in prices:
                if kind := _relation(arrays[column], arrays[price]) if price != column else None:
                    (others if kind[1] else doubts)[column] = kind[0]
                    prices.remove(column)
                    break
        for column in map(int, numbers.columns[~is_positive]):
            if any(_is_change(numbers[column], levels[price]) for price in prices):
                others[column] = "a change in the price"
    if len(prices) > 1:  # among several assets, two funds may well track one index
        doubts = {column: kind for column, kind in doubts.items() if kind != TWIN}
    return Evidence(others=others, doubts=doubts)


def _sample(table: Table, rows: Positions, columns: list[int]) -> pd.DataFrame:
    """The numbers, oldest first. What cannot be read is left for the real reading to name."""
    length = max(8, _MOST_CELLS // (_STRETCHES * len(columns)))
    if len(rows) > _STRETCHES * length:
        starts = np.linspace(0, len(rows) - length, _STRETCHES).astype(int)
        rows = rows[(starts[:, None] + np.arange(length)).ravel()]
    cells = table.grid.block(rows, columns)
    try:
        decimal = find_decimal(
            table.grid.block(table.grid.probe(rows), columns), table.grid.separator
        )
    except DataError:
        decimal = "point"
    values = parse_numbers(cells, decimal, None).values.reshape(len(rows), -1)
    if len(columns) <= _MOST_FIELDS and _is_newest_first(table, rows):
        values = values[::-1]
    return pd.DataFrame(values, columns=columns)


def _is_newest_first(table: Table, rows: Positions) -> bool:
    cells = table.grid.block(rows[:: 1 + len(rows) // 30], [table.date_column or 0])
    for order in (None, "day-first"):
        try:
            return bool(
                np.median(np.diff(parse_dates(cells, order, str, []).to_numpy()).astype(float)) < 0
            )
        except DataError:
            continue
    return False


def _bars(levels: pd.DataFrame) -> Evidence | None:
    """Four columns of one size, in any order, of which two frame the others."""
    for anchor in levels.columns[:-3]:
        ratios = levels.div(levels[anchor], axis=0).median()
        alike = [int(column) for column in ratios.index[(ratios > 0.75) & (ratios < 1.33)]]
        for first in range(len(alike) - 3):
            four = alike[first : first + 4]
            if found := _close(levels[four].dropna().to_numpy()):
                return Evidence(four[found[0]], found[1])
    return None


def _close(bars: Floats) -> tuple[int, str] | None:
    """Which of four columns is the close, and how good the evidence is."""
    if len(bars) < 4 or np.ptp(bars) == 0:
        return None
    top, bottom = bars.max(axis=1), bars.min(axis=1)
    ranged = np.flatnonzero(top > bottom)
    if not ranged.size:
        return 3, "flat"
    highs = (bars[ranged] == top[ranged, None]).mean(axis=0)
    lows = (bars[ranged] == bottom[ranged, None]).mean(axis=0)
    # On a tie, the usual order of open, high, low and close decides.
    high = max((1, 2, 0, 3), key=highs.__getitem__)
    low = max((c for c in (2, 1, 3, 0) if c != high), key=lows.__getitem__)
    if min(highs[high], lows[low]) < 0.9:
        return None
    opening, close = (c for c in range(4) if c not in (high, low))
    later = ranged[ranged > 0]
    # A bar opens near the close before it. Separate assets do not start where another ended.
    joined = np.abs(bars[later, opening] - bars[later - 1, close])
    rejoined = np.abs(bars[later, close] - bars[later - 1, opening])
    is_reversed = (rejoined < joined).sum() > (joined < rejoined).sum()
    found = opening if is_reversed else close
    # Only the fields of one asset are equal to the last digit, at several different prices.
    if len(np.unique(top[top == bottom])) >= 3:
        return found, "flat" if len(ranged) < 5 else "sure"
    if len(later) < 3:
        return None
    rising = np.sign(bars[ranged, close] - bars[ranged, opening])
    is_mixed = abs(rising.mean()) < 0.8 or np.median(joined) == 0
    gap, span = np.median(rejoined if is_reversed else joined), np.median((top - bottom)[ranged])
    scatters = _forgets(np.log(top / bottom))
    if not is_mixed or not (gap < span / 2 or scatters):
        return None
    # Separate assets are as far from each other's last price as from the present one.
    move = np.median(np.abs(bars[ranged, close] - bars[ranged, opening]))
    is_framed = min(highs[high], lows[low]) > 0.97
    is_joined = is_framed and gap < move * (0.75 if len(ranged) >= 20 else 0.25)
    return found, "sure" if scatters or is_joined else "few"


def _forgets(values: Floats) -> bool:
    """Whether values scatter around a level. Prices wander, and get further the longer they go."""
    values = values[np.isfinite(values)]
    if len(values) < 30:
        return False
    near, far = (np.median(np.abs(values[lag:] - values[:-lag])) for lag in (1, 8))
    return bool(near > 0 and far < 1.7 * near)


def _volumes(logs: pd.DataFrame) -> tuple[dict[int, str], dict[int, str]]:
    """The columns that surely, and those that perhaps, jump about as no price does."""
    steps, sizes = logs.diff().abs().median(), np.exp(logs.median())
    moving = steps[steps > 0]
    others, doubts = {}, {}
    for column in map(int, logs.columns):
        step, size, is_short = steps[column], sizes[column], logs[column].count() < 30
        if step == 0 and size >= 1e6 and size > 1e3 * sizes.min():
            others[column] = "a number of shares"
        elif step > max(0.04, 4 * moving.min()):
            scatters = _forgets(logs[column].to_numpy())
            # Over a short history, a wild coin can jump as much as a volume does.
            is_count = size >= 1e5 or (np.exp(logs[column].dropna()).round(4) % 1 == 0).all()
            is_long = logs[column].count() >= 100 and scatters and step > 0.08
            is_wild = is_count and step > 0.2 and (scatters or is_short or size >= 1e5)
            if size >= 500 and (is_long or is_wild):
                others[column] = "a volume"
            elif (scatters and size >= 1) or (is_short and (size >= 1e5 or step > 0.2)):
                doubts[column] = "a volume"
    return others, doubts


def _relation(logs: Floats, price: Floats) -> tuple[str, bool] | None:
    """What a column looks like beside a price, both in logs, and whether that is sure."""
    both = np.isfinite(logs + price)
    logs, ratio = logs[both], (logs - price)[both]
    if len(ratio) < 4 or not (step := np.median(np.abs(np.diff(price[both])))):
        return None
    size, drift = np.exp(min(np.median(ratio), 50)), np.median(np.abs(np.diff(ratio))) / step
    if size >= 1e4 and drift < 0.35:
        return "a market value", True
    if (size > 2 and drift < 0.02) or (size >= 1e4 and np.median(logs) > np.log(1e8)):
        return "a market value", False
    if abs(np.median(ratio)) < 3 * step and ratio.std() < 1.5 * step and _forgets(ratio):
        return TWIN, False
    return None


def _is_change(values: "pd.Series[float]", price: "pd.Series[float]") -> bool:
    moves = pd.concat([values, price.diff()], axis=1).dropna().to_numpy()
    moves = moves[(moves != 0).all(axis=1)]
    return len(moves) >= 5 and bool(np.mean(np.sign(moves[:, 0]) == np.sign(moves[:, 1])) > 0.97)
