"""What a user holds, as weights, amounts of money or numbers of shares."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa

from dq_core.checks import gross_shares, list_names, look_up, repeated_names, weight_vector
from dq_core.data.currencies import major_unit
from dq_core.data.files.choices import Choice, Listed
from dq_core.data.files.formats import File, load
from dq_core.data.files.numbers import SIGNS, parse_numbers
from dq_core.data.files.reader import check_read_options
from dq_core.data.files.selection import naming
from dq_core.data.matching import as_ticker, loose_name, match_names
from dq_core.data.price_data import PriceData
from dq_core.data.statements.reader import read_statement
from dq_core.data.yahoo.tickers import parse_tickers
from dq_core.errors import DataError, InputError

UNITS = {"weights": "Weights", "amounts": "Amounts", "shares": "Share counts"}
# A study stores these fields only where they hold something, so that older versions can open it.
_IF_ANY = {"exclude_if": operator.not_}


class UnpricedError(InputError):
    """Some holdings have no prices. `shares` holds each one's share of the value, if known."""

    def __init__(self, shares: dict[str, float | None]) -> None:
        super().__init__(shares)
        self.shares = shares

    def __str__(self) -> str:
        return (
            f"The data hold nothing for {list_shares(self.shares)}. "
            "Add the missing prices, or go on without those holdings."
        )


class MixedCurrenciesError(InputError):
    """Share counts cannot be weighed, as their prices are in different currencies."""


@dataclass(frozen=True)
class Holdings:
    """What a portfolio holds.

    Parameters
    ----------
    sizes : dict of str to float
        A size per asset, in `unit`. Only the proportions matter, and a negative size is a short
        position.
    unit : {"weights", "amounts", "shares"}, optional
        Whether the sizes are weights, amounts of one currency or numbers of shares.
    sectors : dict of str to str, optional
        The sector of each asset, for caps on groups.
    notes : list of str, optional
        How a file was read, in plain text.
    warnings : list of str, optional
        What was left out of the file, with its share of the value, and what looks wrong in it.
    worth : dict of str to float, optional
        What the file says that each number of shares is worth, in one currency. It only serves
        to state the share of a holding that has no prices.
    funds : tuple of str, optional
        The assets that the file marks as funds.
    answers : dict of str to str, optional
        The `columns` and `actions` that the file was read with, for the next file like it.

    Examples
    --------
    >>> from dq_core import sample_prices
    >>> Holdings({"xom": 6000, "KO": -2000}, "amounts").weights(sample_prices()).to_dict()
    {'XOM': 0.75, 'KO': -0.25}
    """

    sizes: dict[str, float]
    unit: str = "weights"
    sectors: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list, compare=False, metadata=_IF_ANY)
    warnings: list[str] = field(default_factory=list, compare=False, metadata=_IF_ANY)
    worth: dict[str, float] = field(default_factory=dict, compare=False, metadata=_IF_ANY)
    funds: tuple[str, ...] = field(default=(), metadata=_IF_ANY)
    answers: dict[str, str] = field(default_factory=dict, compare=False, metadata=_IF_ANY)

    def __post_init__(self) -> None:
        look_up(UNITS, self.unit, "unit of holdings")
        if not self.sizes:
            raise InputError("The holdings are empty. Give at least two assets a size.")

    def weights(self, data: PriceData) -> pd.Series[float]:
        """Shares of the gross exposure, under the names in `data`. Shares go at the last price."""
        if unpriced := self.unpriced(data):
            raise UnpricedError(unpriced)
        assets = list(match_names(self.sizes, data.assets).values())
        sizes = pd.Series(list(self.sizes.values()), assets, dtype=float)
        if self.unit == "shares":
            sizes *= last_prices(data, sizes).to_numpy()
        return pd.Series(gross_shares(weight_vector(sizes, sizes.index)), sizes.index)

    def unpriced(self, data: PriceData) -> dict[str, float | None]:
        """The holdings that `data` lacks, each with its share of the value if that is known."""
        found = match_names(self.sizes, data.assets)
        values = self.worth if self.unit == "shares" else self.sizes
        gross = sum(map(abs, values.values())) if values.keys() >= self.sizes.keys() else 0
        return {
            name: abs(values[name]) / gross if gross else None
            for name in self.sizes
            if name not in found
        }

    def priced(self, data: PriceData) -> Holdings:
        """The holdings that `data` has, under its names. A warning names the others."""
        found, unpriced = match_names(self.sizes, data.assets), self.unpriced(data)
        if not found:
            raise UnpricedError(unpriced)
        sizes, worth = dict.fromkeys(found.values(), 0.0), dict[str, float]()
        for name, asset in found.items():
            sizes[asset] += self.sizes[name]
            if name in self.worth:
                worth[asset] = worth.get(asset, 0.0) + self.worth[name]
        sectors = {found[name]: sector for name, sector in self.sectors.items() if name in found}
        notes, warnings = list(self.notes), list(self.warnings)
        if guessed := [f"{a} for {n}" for n, a in found.items() if loose_name(n) != loose_name(a)]:
            notes.append(f"Prices were matched by name: {list_names(guessed)}.")
        if unpriced:
            warnings.append(f"Left out for lack of prices: {list_shares(unpriced)}.")
        funds = tuple(dict.fromkeys(found[name] for name in self.funds if name in found))
        return Holdings(sizes, self.unit, sectors, notes, warnings, worth, funds, self.answers)


def list_shares(shares: Mapping[str, float | None]) -> str:
    """Names for a message, the largest first, with their `shares` of the holdings' value."""
    known = {name: share for name, share in shares.items() if share is not None}
    if len(known) < len(shares):
        return list_names(shares, 12)
    names = sorted(known, key=lambda name: -known[name])
    if len(names) == 1:
        return f"{names[0]} ({known[names[0]]:.1%} of the holdings)"
    listed = list_names([f"{name} ({known[name]:.1%})" for name in names], 12)
    return f"{listed}, together {sum(known.values()):.1%} of the holdings"


def last_prices(data: PriceData, counts: pd.Series[float]) -> pd.Series[float]:
    """The last price in `data` of each asset that `counts` has, in one currency's major unit."""
    if data.scenarios is not None:
        raise InputError("Share counts need prices. Give weights or amounts for scenarios.")
    quoted = {asset: data.currencies.get(asset, "") for asset in counts.index}
    units = {asset: major_unit(SIGNS.get(unit, unit)) for asset, unit in quoted.items()}
    held = {units[asset][0].upper() for asset in counts.index[counts != 0]} - {""}
    if len(held) > 1:
        raise MixedCurrenciesError(
            f"The shares are priced in {list_names(sorted(held))}, which cannot be added up. "
            "Convert the prices to one currency, or give weights or amounts."
        )
    return data.prices[counts.index].ffill().iloc[-1] / [units[each][1] for each in counts.index]


def read_holdings(
    file: File,
    decimal: str | None = None,
    encoding: str | None = None,
    table: Listed = None,
    unit: str | None = None,
) -> Holdings:
    """Read a broker's statement, a fund's holdings, a list of trades or a plain table of sizes.

    Each position counts once, over all accounts. Cash, money-market funds, derivatives and rows
    with no ticker are left out, and named in a warning with their share of the value.

    Parameters
    ----------
    file : path, open file or NamedBytes
        In any format that `read_prices` takes. It needs a column of tickers or ISINs, and one of
        weights, values or share counts.
    decimal : {"point", "comma"}, optional
        The decimal mark. By default it is worked out, like the next three.
    encoding : str, optional
        The encoding of a text file, such as "cp1250".
    table : str, int or a sequence of them, optional
        The sheets to add up, by name or by number from 1.
    unit : {"weights", "amounts", "shares"}, optional
        Which sizes to take. If the file has no such column, its sizes are taken to be these.

    Returns
    -------
    Holdings
        A size per asset, with any sectors. `notes` say how the file was read, and `warnings` what
        was left out or looks wrong.

    Raises
    ------
    DataError
        If there is no such table, a size is no number, or transactions cannot be netted.

    Examples
    --------
    >>> from dq_core import NamedBytes
    >>> text = b"Symbol,Quantity,Value\\nXOM,60,6000\\nKO,50,3000\\nCash,,1000\\nTotal,,10000\\n"
    >>> holdings = read_holdings(NamedBytes("account.csv", text))
    >>> holdings.sizes, holdings.unit
    ({'XOM': 6000.0, 'KO': 3000.0}, 'amounts')
    >>> holdings.warnings
    ['Left out, 10.0% of the value: Cash (cash, 1,000, 10.0%).']
    """
    return read_with_sheets(file, decimal, encoding, table, unit)[0]


def read_with_sheets(
    file: File, decimal: str | None, encoding: str | None, table: Listed, unit: str | None
) -> tuple[Holdings, dict[str, bool]]:
    """The holdings, and all sheets that list assets, each with whether it was read.

    `file`, `decimal`, `encoding`, `table` and `unit` are as for `read_holdings`.
    """
    check_read_options({"decimal": decimal})
    if unit is not None:
        look_up(UNITS, unit, "unit of holdings")
    loaded = load(file)
    with naming(loaded.name):
        read = read_statement(loaded, decimal, encoding, Choice.of("sheet", table), unit)
    holdings = Holdings(
        read.sizes, read.unit, read.sectors, read.notes, read.warnings, read.worth, read.funds
    )
    return holdings, {sheet: sheet in read.sheets_read for sheet in read.sheets}


def read_constituents(
    file: File, decimal: str | None = None, encoding: str | None = None, table: Listed = None
) -> dict[str, float]:
    """Read what a fund holds, as each company's share of the whole fund.

    Parameters
    ----------
    file : path, open file or NamedBytes
        An issuer's holdings file, or a table of tickers and weights in percent or in fractions.
    decimal, encoding, table : optional
        As for `read_holdings`.

    Returns
    -------
    dict of str to float
        Fractions, the largest first. Cash and whatever else is left out count in the whole, so
        they may sum to less than 1.

    Examples
    --------
    >>> from dq_core import NamedBytes
    >>> read_constituents(NamedBytes("top.csv", b"Ticker,Weight\\nMSFT,6\\nAAPL,7.5\\n"))
    {'AAPL': 0.075, 'MSFT': 0.06}
    """
    check_read_options({"decimal": decimal})
    loaded = load(file)
    with naming(loaded.name):
        read = read_statement(loaded, decimal, encoding, Choice.of("sheet", table), None)
        if not read.whole:
            raise DataError("Nothing shows each company's share of the fund. Add a Weight column.")
    held = sorted((name for name in read.sizes if read.sizes[name] > 0), key=read.sizes.__getitem__)
    whole = max(read.whole, sum(read.sizes[name] for name in held))
    return {name: read.sizes[name] / whole for name in reversed(held)}


def yahoo_symbols(names: Iterable[str]) -> list[str]:
    """Yahoo's spelling of those of a statement's `names` that can be tickers or ISINs.

    >>> yahoo_symbols(["BRK B", "vod.l", "MSFT US Equity", "My private loan"])
    ['BRK-B', 'VOD.L', 'MSFT']
    """
    symbols = []
    for name in map(as_ticker, names):
        with suppress(InputError):
            symbols += parse_tickers([name]) if not re.search(r"[\s,;]", name) else []
    return list(dict.fromkeys(symbols))


def parse_sizes(text: str) -> dict[str, float]:
    """Holdings typed as `text`: a name and a number per line, or between commas or semicolons.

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
