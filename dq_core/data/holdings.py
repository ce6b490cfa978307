"""What a user holds, as weights, amounts of money or numbers of shares."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa

from dq_core.checks import gross_shares, list_names, look_up, repeated_names, weight_vector
from dq_core.data.files import fields
from dq_core.data.files.formats import File, load, read_grids
from dq_core.data.files.grid import Grid, matches
from dq_core.data.files.numbers import LOOKS_NUMERIC, find_decimal, parse_numbers
from dq_core.data.files.reader import naming
from dq_core.data.price_data import PriceData
from dq_core.errors import DataError, InputError

UNITS = {"weights": "Weights", "amounts": "Amounts", "shares": "Share counts"}

_HEADINGS = {
    "weights": "weight weights weighting allocation percent pct portfolioweight",
    "amounts": "amount amounts value marketvalue exposure notional",
    "shares": "shares sharecount quantity qty units numberofshares",
    "sector": "sector group industry gicssector",
}


@dataclass(frozen=True)
class Holdings:
    """A size per asset, in one of `UNITS`. Negative sizes are short positions."""

    sizes: dict[str, float]
    unit: str = "weights"
    sectors: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        look_up(UNITS, self.unit, "unit of holdings")
        if not self.sizes:
            raise InputError("The holdings are empty. Give at least two assets a size.")

    def weights(self, data: PriceData) -> "pd.Series[float]":
        """Shares of the gross exposure, by the data's own names. Shares go at the last price."""
        sizes = pd.Series(list(self.sizes.values()), data.find(list(self.sizes)), dtype=float)
        if self.unit == "shares":
            if data.scenarios is not None:
                raise InputError("Share counts need prices. Give weights or amounts for scenarios.")
            sizes *= data.prices[sizes.index].ffill().iloc[-1]
        return pd.Series(gross_shares(weight_vector(sizes, sizes.index)), sizes.index)


def read_holdings(file: File, decimal: str | None = None, encoding: str | None = None) -> Holdings:
    """Read a table of tickers with weights, amounts or share counts, and perhaps sectors."""
    name, content = load(file)
    with naming(name):
        for grid in read_grids(content, encoding, []):
            if found := _find_columns(grid):
                return _read_rows(grid, *found, decimal)
        raise DataError(
            "No holdings were found. Head one column Ticker, and another Weight, Amount or Shares."
        )


def _find_columns(grid: Grid) -> tuple[int, dict[str, int]] | None:
    """The header's row, and the position of each column that it names."""
    for number in range(min(len(grid.lengths), 60)):
        words = [fields.word(cell) for cell in grid.row(number)]
        columns = {
            kind: position
            for position, word in reversed(list(enumerate(words)))
            for kind, known in _HEADINGS.items()
            if word in known.split()
        }
        names = [position for position, word in enumerate(words) if fields.meaning(word) == "asset"]
        if names and columns.keys() & UNITS:
            ticker = min(names, key=lambda position: words[position] not in ("ticker", "symbol"))
            return number, columns | {"ticker": ticker}
    return None


def _read_rows(grid: Grid, header: int, columns: dict[str, int], decimal: str | None) -> Holdings:
    unit = next(unit for unit in UNITS if unit in columns)
    rows = np.arange(header + 1, len(grid.lengths))
    tickers = grid.block(rows, [columns["ticker"]])
    has_size = matches(grid.block(rows, [columns[unit]]), LOOKS_NUMERIC)
    # Totals are no holdings, and neither are the notes below the last size.
    is_holding = ~matches(tickers, "|(?:grand )?total|sum") & (
        rows <= rows[has_size].max(initial=-1)
    )
    rows, names = rows[is_holding], tickers.filter(is_holding).to_pylist()
    if not names:
        raise DataError("The table has headings but no holdings. Add a row per ticker.")
    cells = grid.block(rows, [columns[unit]])
    decimal = decimal or find_decimal(cells, grid.separator)
    sizes = parse_numbers(cells, decimal, lambda row: f"Line {rows[row] + 1}").values
    if np.isnan(sizes).any():
        missing = list_names(np.array(names)[np.isnan(sizes)])
        raise DataError(f"There is no size for {missing}. Give a number, or delete the row.")
    sectors = grid.block(rows, [columns["sector"]]).to_pylist() if "sector" in columns else []
    lots = pd.Series(sizes, names).groupby(level=0, sort=False).sum()
    return Holdings(
        {str(name): float(size) for name, size in lots.items()},
        unit,
        {name: sector for name, sector in zip(names, sectors, strict=False) if sector},
    )


def parse_sizes(text: str) -> dict[str, float]:
    """Typed holdings: a name and a number per line, or with commas or semicolons between.

    Names without any numbers are held equally.

    >>> parse_sizes("XOM 30%, AAPL: 1,250.5; Acme Inc = -20")
    {'XOM': 30.0, 'AAPL': 1250.5, 'Acme Inc': -20.0}
    """
    names, numbers = [], []
    entries = [
        each.strip() for each in re.split(r"[;\n]|(?<!\d),|,(?!\d{3}(?![\d.]*[A-Za-z]))", text)
    ]
    entries = list(filter(None, entries))
    if not any(re.search(r"[\s:=]\W?[\d.,]+%?$", entry) for entry in entries):
        return dict.fromkeys(entries, 1.0)
    for entry in entries:
        parts = re.fullmatch(r"(.*?[^\s:=])[\s:=]+(\S+)", entry)
        if not parts:
            raise InputError(f"“{entry}” is not a name followed by a number. Write it as XOM 30.")
        names.append(parts[1])
        numbers.append(parts[2])
    if repeated := repeated_names(names):
        raise InputError(f"{list_names(repeated)} is listed twice. Give each name one number.")
    cells = pa.array(numbers, pa.large_string())
    sizes = parse_numbers(cells, "point", lambda row: f"The entry for {names[row]}").values
    if np.isnan(sizes).any():
        raise InputError(f"There is no number for {names[np.isnan(sizes).argmax()]}. Give one.")
    return dict(zip(names, sizes.tolist(), strict=True))
