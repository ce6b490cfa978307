"""What a user holds, as weights, amounts of money or numbers of shares."""

from __future__ import annotations

import operator
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from dq_core.checks import (
    MOST_OF_A_FUND,
    gross_shares,
    list_names,
    look_up,
    repeated_names,
    weight_vector,
)
from dq_core.data.currencies import major_unit
from dq_core.data.exchanges import has_suffix
from dq_core.data.files.choices import Listed
from dq_core.data.files.formats import File, load
from dq_core.data.files.numbers import SIGNS, parse_numbers
from dq_core.data.files.reader import check_read_options
from dq_core.data.files.selection import naming
from dq_core.data.price_data import PriceData
from dq_core.data.statements.questions import Answer, Options
from dq_core.data.statements.reader import read_statement
from dq_core.data.statements.result import Reading
from dq_core.data.yahoo.tickers import parse_tickers
from dq_core.errors import DataError, InputError
from dq_core.names import as_ticker, match_names, match_notes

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
        The `columns` and `actions` that the file was read with, for the next with its `headings`.
    listings : dict of str to str, optional
        Yahoo's symbol or the ISIN of each asset whose ticker alone would find another listing, or
        "" if the file only shows that it is listed abroad.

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
    listings: dict[str, str] = field(default_factory=dict, metadata=_IF_ANY)

    def __post_init__(self) -> None:
        look_up(UNITS, self.unit, "unit of holdings")
        if not self.sizes:
            raise InputError("The holdings are empty. Give at least two assets a size.")

    def weights(self, data: PriceData) -> pd.Series[float]:
        """Shares of the gross exposure, under the names in `data`. Shares go at the last price."""
        found = self._match(data)[0]
        if unpriced := self._others(found):
            raise UnpricedError(unpriced)
        sizes = pd.Series([self.sizes[name] for name in found], list(found.values()), dtype=float)
        if self.unit == "shares":
            sizes *= last_prices(data, sizes).to_numpy()
        return pd.Series(gross_shares(weight_vector(sizes, sizes.index)), sizes.index)

    def unpriced(self, data: PriceData) -> dict[str, float | None]:
        """The holdings that `data` lacks, each with its share of the value if that is known.

        One of size zero needs no prices, unless none has any.
        """
        return self._others(self._match(data)[0])

    def priced(self, data: PriceData) -> Holdings:
        """The holdings that `data` has, under its names. A warning names the others."""
        found, bare = self._match(data)
        unpriced = self._others(found)
        if not found:
            raise UnpricedError(unpriced)
        sizes, worth = dict.fromkeys(found.values(), 0.0), dict[str, float]()
        for name, asset in found.items():
            sizes[asset] += self.sizes[name]
            if name in self.worth:
                worth[asset] = worth.get(asset, 0.0) + self.worth[name]
        sectors = {found[name]: sector for name, sector in self.sectors.items() if name in found}
        notes = self.notes + match_notes(
            {self.listings.get(n) or n: found[n] for n in found if n not in bare}
        )
        warnings = list(self.warnings)
        if empty := [name for name in self.sizes if name not in found and name not in unpriced]:
            notes.append(f"Left out, with a size of zero and no prices: {list_names(empty)}.")
        if bare:
            pairs = (f"{found[name]} for {self.listings[name] or name}" for name in bare)
            warnings.append(
                "These are listed abroad, but were matched to prices by the bare ticker, which may "
                f"be another company's: {list_names(pairs)}. Check that the prices are theirs."
            )
        if unpriced:
            warnings.append(f"Left out for lack of prices: {list_shares(unpriced)}.")
        funds = tuple(dict.fromkeys(found[name] for name in self.funds if name in found))
        return replace(
            self,
            sizes=sizes,
            sectors=sectors,
            notes=notes,
            warnings=warnings,
            worth=worth,
            funds=funds,
            listings={},
        )

    def symbols(self) -> list[str]:
        """What to ask Yahoo for: the listings that a file showed, and else the names."""
        return yahoo_symbols(self.listings.get(name) or name for name in self.sizes)

    def _others(self, found: dict[str, str]) -> dict[str, float | None]:
        """`unpriced`, given the holdings that were `found`."""
        values = self.worth if self.unit == "shares" else self.sizes
        gross = sum(map(abs, values.values())) if values.keys() >= self.sizes.keys() else 0
        return {
            name: abs(values[name]) / gross if gross else None
            for name in self.sizes
            if name not in found and (self.sizes[name] or not found)
        }

    def _match(self, data: PriceData) -> tuple[dict[str, str], list[str]]:
        """Each holding's asset in `data`, and the holdings abroad that only their ticker finds."""
        symbols = {name: self.listings.get(name, name) for name in self.sizes}
        assets = match_names(filter(None, symbols.values()), data.assets)
        found = {name: assets[symbol] for name, symbol in symbols.items() if symbol in assets}
        tickers = {
            name: name.rpartition(".")[0] if has_suffix(name) else name.rstrip(".")
            for name in symbols
            if name in self.listings and name not in found
        }
        taken, claims = set(found.values()), Counter(tickers.values())
        assets = match_names(claims, [asset for asset in data.assets if asset not in taken])
        bare = {name: assets[t] for name, t in tickers.items() if t in assets and claims[t] == 1}
        found |= bare
        doubtful = [name for name in bare if " " not in name]  # VOD LN names its market
        return {name: found[name] for name in self.sizes if name in found}, doubtful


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
    columns: Answer = None,
    actions: Answer = None,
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
    columns : str or mapping, optional
        The role of columns, by heading or by number from 1, as in "Papier=ticker, 3=quantity".
    actions : str or mapping, optional
        What transactions do: buy, sell, signed or ignore, as in "Inköp=buy, Avyttring=sell".

    Returns
    -------
    Holdings
        A size per asset, with any sectors. `notes` say how the file was read, and `warnings` what
        was left out or looks wrong.

    Raises
    ------
    AmbiguityError
        If the columns or actions are not known. Its `choices` hold the best guess at the answer.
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
    return _holdings(_read(file, Options(decimal, encoding, table, unit, columns, actions)))


def read_like(earlier: Holdings | None, file: File, **options: Any) -> Holdings:
    """`read_holdings` for `file` and `options`, with the `earlier` answers to the same headings."""
    return _holdings(_read(file, Options(**options, kept=earlier.answers if earlier else {})))


def read_with_sheets(
    file: File,
    decimal: str | None,
    encoding: str | None,
    table: Listed,
    unit: str | None,
    **answers: Any,
) -> tuple[Holdings, dict[str, bool]]:
    """The holdings, and all sheets that list assets, each with whether it was read.

    `file`, `decimal`, `encoding`, `table` and `unit` are as for `read_holdings`, and the `answers`
    are the other fields of `Options`.
    """
    read = _read(file, Options(decimal, encoding, table, unit, **answers))
    return _holdings(read), read.sheets


def _holdings(read: Reading) -> Holdings:
    found = {each.name: getattr(read, each.name) for each in fields(Holdings)}
    found["funds"] = tuple(read.funds)
    return Holdings(**found)


def _read(file: File, options: Options) -> Reading:
    check_read_options({"decimal": options.decimal})
    if options.unit is not None:
        look_up(UNITS, options.unit, "unit of holdings")
    loaded = load(file)
    with naming(loaded.name):
        return read_statement(loaded, options)


def read_constituents(
    file: File,
    decimal: str | None = None,
    encoding: str | None = None,
    table: Listed = None,
    columns: Answer = None,
) -> dict[str, float]:
    """Read what a fund holds, as each company's share of the whole fund.

    Parameters
    ----------
    file : path, open file or NamedBytes
        An issuer's holdings file, or a table of tickers and weights in percent or in fractions.
    decimal, encoding, table, columns : optional
        As for `read_holdings`.

    Returns
    -------
    dict of str to float
        Fractions, the largest first. Cash and whatever else is left out count in the whole, so
        they may sum to less than 1. A company listed abroad goes by Yahoo's symbol or its ISIN.

    Examples
    --------
    >>> from dq_core import NamedBytes
    >>> read_constituents(NamedBytes("top.csv", b"Ticker,Weight\\nMSFT,6\\nAAPL,7.5\\n"))
    {'AAPL': 0.075, 'MSFT': 0.06}
    """
    loaded = load(file)
    read = _read(loaded, Options(decimal, encoding, table, None, columns, is_fund=True))
    # Beside American companies, a bare ticker from abroad may find the prices of one of those.
    mark = " (abroad)" if read.sizes.keys() - read.listings.keys() else ""
    names = {name: symbol or name + mark for name, symbol in read.listings.items()}
    held = {names.get(name, name): size for name, size in read.sizes.items() if size > 0}
    if not held or read.whole <= 0:
        raise DataError(
            f"{loaded.name}: Nothing shows each company's share of the fund. Add a Weight column."
        )
    if sum(held.values()) > MOST_OF_A_FUND * read.whole:
        raise DataError(
            f"{loaded.name}: The weights sum to {sum(held.values()) / read.whole:.0%}. Give one "
            "fund's holdings, in percent or in fractions of the fund."
        )
    whole = max(read.whole, sum(held.values()))
    return {name: held[name] / whole for name in sorted(held, key=lambda name: -held[name])}


def yahoo_symbols(names: Iterable[str]) -> list[str]:
    """Yahoo's spelling of those of a statement's `names` that can be tickers or ISINs.

    >>> yahoo_symbols(["BRK B", "BFB", "vod.l", "MSFT US Equity", "My private loan"])
    ['BRK-B', 'BF-B', 'VOD.L', 'MSFT']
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
