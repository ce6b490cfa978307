"""A size per asset, and the prices that each one finds."""

from __future__ import annotations

import operator
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import pandas as pd

from dq_core.checks import (
    gross_shares,
    list_names,
    look_up,
    weight_vector,
)
from dq_core.data.currencies import major_unit
from dq_core.data.exchanges import has_suffix
from dq_core.data.files.numbers import SIGNS
from dq_core.data.price_data import PriceData
from dq_core.data.yahoo.tickers import parse_tickers
from dq_core.errors import InputError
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
