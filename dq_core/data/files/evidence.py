"""What the numbers say about a table's columns, where the headings do not.

The columns may be separate assets, or one asset's open, high, low, close, volume and market value.
"""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from dq_core.checks import Floats
from dq_core.data.files.dates import parse_dates
from dq_core.data.files.grid import Positions
from dq_core.data.files.numbers import find_decimal, parse_numbers
from dq_core.data.files.table import Table
from dq_core.errors import DataError

TWIN, VOLUME, _CAP = "another price of the same asset", "a volume", "a market value"
_AMOUNT, _CONSTANT = "a count or a sum of money", "a code or a constant"

_MOST_CELLS, _STRETCHES = 100_000, 10
_MOST_FIELDS = 24  # of one asset, in the widest downloads
# Fewer rows show nothing at all, cannot tell scatter from wandering, and may scatter by chance.
_LEAST_ROWS, _TELLING_ROWS, _AMPLE_ROWS = 4, 30, 100
_ROUND_PRICES = (1, 10, 100, 1_000, 10_000)  # where an index starts, and where cash stays
# Downloads have bad rows, so a rule need only hold in these shares of them.
_MOSTLY, _NEARLY_ALWAYS = 0.9, 0.97
_BAR_RANGE = 4 / 3  # the most by which the fields of a bar usually differ, as a ratio
# Typical moves from row to row, in logs: above a stock's, above a coin's, and a volume's.
_LARGE_MOVE, _HUGE_MOVE, _WILD_MOVE = 0.04, 0.08, 0.2
# A volume is rarely below the first size, and a price is rarely above the others.
_LEAST_VOLUME, _HIGH_PRICE, _HUGE_PRICE = 500, 1e5, 1e6
_LEAST_SHARES = 1e4  # of a listed company: its market value over its price
# How much the ratio to a price moves, against the price's own moves, for a fixed multiple, a bid
# or an offer, and a market value, whose shares change. Separate assets are near 1.
_FIXED_DRIFT, _QUOTE_DRIFT, _CAP_DRIFT = 0.02, 0.1, 0.35


@dataclass(frozen=True)
class Evidence:
    """Columns by their position in the grid.

    `close` is set if they are price bars. The `bars` are "sure", or nearly all "flat", or
    "doubtful": so few that separate assets could look like them, or with a rival for the close.
    `others` are surely no prices and `doubts` perhaps, each with what it looks like. Those that are
    `signed` fall below zero, as returns do.
    """

    close: int | None = None
    bars: str = ""
    others: dict[int, str] = field(default_factory=dict)
    doubts: dict[int, str] = field(default_factory=dict)
    signed: list[int] = field(default_factory=list)


def weigh(table: Table, rows: Positions, columns: list[int]) -> Evidence:
    """Look at the `columns` of a dated `table`, in stretches from all over its `rows`."""
    if len(columns) < 2 or len(rows) < _LEAST_ROWS:
        return Evidence()
    numbers, in_percent = _sample(table, rows, columns)
    is_positive = (numbers >= 0).sum() >= _NEARLY_ALWAYS * numbers.count()
    is_positive &= (numbers > 0).sum() >= _LEAST_ROWS
    levels = numbers.where(numbers > 0).loc[:, is_positive]
    others, doubts = _unlike_prices(levels)
    fields = levels if len(columns) <= _MOST_FIELDS else levels[[]]
    if bars := _bars(fields):
        return bars
    logs = {int(c): np.log(fields[c].to_numpy()) for c in fields.columns}
    prices = [c for c in logs if c not in others and doubts.get(c) in (None, _AMOUNT)]
    for c in prices[::-1]:
        relations = (_relation(logs[c], logs[price]) for price in prices if price != c)
        if kind := next(filter(None, relations), None):
            (others if kind[1] else doubts)[c] = kind[0]
            prices.remove(c)
    for c in map(int, numbers.columns[~is_positive]):
        if any(_is_change(numbers[c], levels[price]) for price in prices):
            others[c] = "a change in the price"
    if levels.columns.difference(in_percent).size:
        doubts |= dict.fromkeys(in_percent, "a percentage")
    # Among several assets, two funds may track one index, and a price may be huge or stand still.
    usual = [TWIN] * (sum(c not in doubts and levels[c].nunique() > 1 for c in prices) > 1)
    if len({*columns} - {*others, *doubts}) > 1 and _CAP not in others.values():
        usual += [_AMOUNT, _CONSTANT]
    # Among returns, those of bills stay above zero and jump about.
    if signed := [c for c in map(int, numbers.columns[numbers.min() < 0]) if c not in others]:
        usual.append(VOLUME)
    doubts = {c: kind for c, kind in doubts.items() if kind not in usual}
    return Evidence(others=others, doubts=doubts, signed=signed)


def _sample(table: Table, rows: Positions, columns: list[int]) -> tuple[pd.DataFrame, list[int]]:
    """The numbers that can be read, oldest first, and the columns that have percent signs."""
    length = max(8, _MOST_CELLS // (_STRETCHES * len(columns)))
    if len(rows) > _STRETCHES * length:
        starts = np.linspace(0, len(rows) - length, _STRETCHES).astype(int)
        rows = rows[(starts[:, None] + np.arange(length)).ravel()]
    cells, decimal = table.grid.block(rows, columns), "point"
    with suppress(DataError):
        probed = table.grid.block(table.grid.probe(rows), columns)
        decimal = find_decimal(probed, table.grid.separator)
    values, signs = (each.reshape(len(rows), -1) for each in parse_numbers(cells, decimal, None))
    if len(columns) <= _MOST_FIELDS and _is_newest_first(table, rows):
        values = values[::-1]
    return pd.DataFrame(values, columns=columns), np.compress(signs.any(axis=0), columns).tolist()


def _is_newest_first(table: Table, rows: Positions) -> bool:
    cells = table.grid.block(rows[:: 1 + len(rows) // 30], [table.date_column or 0])
    for order in (None, "day-first"):
        with suppress(DataError):
            days = parse_dates(cells, order, str, []).to_numpy()
            return bool(np.median(np.diff(days).astype(float)) < 0)
    return False


def _bars(levels: pd.DataFrame) -> Evidence | None:
    """Four columns of one size, in any order, of which two frame the others."""
    for anchor in levels.columns[:-3]:
        ratios = levels.div(levels[anchor], axis=0).median()
        alike = [int(column) for column in ratios.index[ratios.between(1 / _BAR_RANGE, _BAR_RANGE)]]
        fours = [alike[first : first + 4] for first in range(len(alike) - 3)]
        fits = [(four, _close(levels[four].dropna().to_numpy())) for four in fours]
        if closes := [(four[fit[0]], fit[1]) for four, fit in fits if fit]:
            sure = {close for close, bars in closes if bars == "sure"}
            return Evidence(closes[-1][0], "doubtful") if len(sure) > 1 else Evidence(*closes[0])
    return None


def _close(bars: Floats) -> tuple[int, str] | None:
    """Which of four columns is the close, and how good the evidence is."""
    if len(bars) < _LEAST_ROWS or np.ptp(bars) == 0:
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
    if min(highs[high], lows[low]) < _MOSTLY:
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
    # Bars both rise and fall, where one asset may stay above another.
    rising = np.sign(bars[ranged, close] - bars[ranged, opening])
    is_mixed = abs(rising.mean()) < 0.8 or np.median(joined) == 0
    gap, span = np.median(rejoined if is_reversed else joined), np.median((top - bottom)[ranged])
    scatters = _forgets(np.log(top / bottom))
    if not is_mixed or not (gap < span / 2 or scatters):
        return None
    # Separate assets are as far from each other's last price as from the present one.
    move = _typical(bars[ranged, close] - bars[ranged, opening])
    is_framed = min(highs[high], lows[low]) > _NEARLY_ALWAYS
    is_joined = is_framed and gap < move * (0.75 if len(ranged) >= 20 else 0.25)
    return found, "sure" if scatters or is_joined else "doubtful"


def _forgets(values: Floats) -> bool:
    """Whether values scatter around a level. Prices wander, and get further the longer they go."""
    values = values[np.isfinite(values)]
    if len(values) < _TELLING_ROWS:
        return False
    # In 8 steps a price goes √8 = 2.8 times as far as in one, and scatter no further at all.
    near, far = (_typical(values[lag:] - values[:-lag]) for lag in (1, 8))
    return bool(near > 0 and far < 1.7 * near)


def _unlike_prices(levels: pd.DataFrame) -> tuple[dict[int, str], dict[int, str]]:
    """The columns that surely, and those that perhaps, jump about or stand as no price does."""
    logs, moves = pd.DataFrame(np.log(levels)), np.diff(levels, axis=0)
    steps, sizes = logs.diff().abs().median(), levels.median()
    jump, huge = max(_LARGE_MOVE, 4 * steps[steps > 0].min()), max(_HUGE_PRICE, 1e3 * sizes.min())
    counts_rows = np.abs(np.mean(np.where(np.abs(moves) == 1, moves, 0), axis=0)) > 0.7
    others, doubts = {}, {}
    for c, step, size, counts in zip(levels.columns, steps, sizes, counts_rows, strict=True):
        if step > jump:
            n_rows = levels[c].count()
            scatters, is_short = _forgets(logs[c].to_numpy()), n_rows < _TELLING_ROWS
            # A coin's price in won is as high, whole and wild as a volume, but it wanders.
            is_high, is_wild = size >= _HIGH_PRICE, step > _WILD_MOVE
            is_count = (scatters or is_short) and (is_high or (levels[c].dropna() % 1 == 0).all())
            is_proven = n_rows >= _AMPLE_ROWS and scatters and step > _HUGE_MOVE
            if size >= _LEAST_VOLUME and (is_proven or (is_count and is_wild)):
                others[int(c)] = VOLUME
            elif (scatters and size >= 1) or sum((is_short, is_high, is_wild)) > 1:
                doubts[int(c)] = VOLUME
        if counts and size % 0.5 == 0:
            others[int(c)] = "the rows' numbers"
        elif size > huge and step == 0:
            others[int(c)] = "a number of shares"
        elif size > huge:
            doubts.setdefault(int(c), _AMOUNT)
        elif step == 0 and size not in _ROUND_PRICES and levels[c].nunique() == 1:
            doubts[int(c)] = _CONSTANT
    return others, doubts


def _relation(logs: Floats, price: Floats) -> tuple[str, bool] | None:
    """What a column looks like beside a price, both in logs, and whether that is sure."""
    both = np.isfinite(logs + price)
    logs, price = logs[both], price[both]
    if len(price) < _LEAST_ROWS or not (step := _typical(np.diff(price))):
        return None
    gap = logs - price
    size, drift = np.exp(min(np.median(gap), 50)), _typical(np.diff(gap)) / step
    if size >= _LEAST_SHARES and drift < _CAP_DRIFT:
        return _CAP, True
    if size > 2 and drift < _FIXED_DRIFT:
        return _CAP, False
    is_in_step = 0.5 < size <= 2 and drift < _QUOTE_DRIFT
    opens_at_last = min(_typical(logs[1:] - price[:-1]), _typical(price[1:] - logs[:-1])) < step / 2
    # Separate assets drift apart, where the gap from a high to a close is new each day.
    is_renewed = _typical(gap) < 1.5 * drift * step and (min(gap) >= 0 or max(gap) <= 0)
    is_tied = abs(np.median(gap)) < 3 * step and gap.std() < 1.5 * step and _forgets(gap)
    is_rebased = gap[0] == 0 and round(np.exp(price[0]), 6) in _ROUND_PRICES
    is_twin = is_in_step or is_tied or (not is_rebased and (opens_at_last or is_renewed))
    return (TWIN, False) if is_twin else None


def _typical(values: Floats) -> float:
    return float(np.median(np.abs(values)))


def _is_change(values: "pd.Series[float]", price: "pd.Series[float]") -> bool:
    moves = pd.concat([values, price.diff()], axis=1).dropna().to_numpy()
    moves = moves[(moves != 0).all(axis=1)]
    return len(moves) > _LEAST_ROWS and bool(
        np.mean(np.sign(moves[:, 0]) == np.sign(moves[:, 1])) > _NEARLY_ALWAYS
    )
