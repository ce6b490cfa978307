"""`download_prices`: many tickers, through the cache, and optionally in one currency."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from dq_core.checks import list_names, row_name
from dq_core.data.alignment import with_failures
from dq_core.data.cleaning import checked_prices
from dq_core.data.currencies import major_unit
from dq_core.data.files import limits
from dq_core.data.presets import DEFAULT_START, FUNDS, sectors_of
from dq_core.data.price_data import Day, PriceData, check_day, check_period
from dq_core.data.yahoo import client
from dq_core.data.yahoo.batch import Batch, Found, latest_day
from dq_core.data.yahoo.client import History, NoPricesError
from dq_core.data.yahoo.rates import closing_rates
from dq_core.data.yahoo.tickers import is_pair, parse_tickers
from dq_core.errors import DataError, InputError, OfflineError, ServerError
from dq_core.progress import Progress, silent
from dq_core.timeline import LONG_WEEKEND

# Yahoo's instrument types that stand for many companies.
_FUND_KINDS = ("ETF", "MUTUALFUND", "INDEX")


def download_prices(
    tickers: str | Iterable[str],
    start: Day | None = None,
    end: Day | None = None,
    currency: str | None = None,
    refresh: bool = False,
    progress: Progress = silent,
) -> PriceData:
    """Download daily closes from Yahoo Finance, adjusted for splits and dividends.

    A ticker that fails is named in `.warnings` with the cause, and the others load. When Yahoo
    fails as a whole, cached prices serve and a warning gives their age.

    Parameters
    ----------
    tickers : str or iterable of str
        Yahoo's symbols or ISINs, in any case. In one text, commas or spaces set them apart.
    start, end : str or date, optional
        The first and the last day, both inclusive. By default, from 2012 to today.
    currency : str, optional
        A code such as "USD". All prices are converted to it at each day's closing rate.
    refresh : bool, optional
        Ask Yahoo even if the cache is fresh.
    progress : callable, optional
        Called with the tickers done, their number and the one that is awaited.

    Returns
    -------
    PriceData
        Its `prices` have a row per date and a column per ticker or ISIN, NaN where there is no
        price. Its `currencies` give each column's unit, and its `funds` name the funds and indices.

    Raises
    ------
    DownloadError
        If Yahoo fails and the cache cannot stand in.

    Examples
    --------
    >>> download_prices("xom, brk.b", "2020-01-01", "2020-12-31").assets
    ['XOM', 'BRK-B']
    """
    symbols = parse_tickers(tickers)
    if not symbols:
        raise InputError("No ticker was given. Type at least two, such as AAPL, XOM.")
    limits.check_limit(len(symbols), limits.MOST_ASSETS, "tickers")
    if currency is not None and not re.fullmatch("[A-Za-z]{3}", currency):
        raise InputError(f"{currency!r} is not a currency. Give a code such as USD or EUR.")
    first = check_day(start or DEFAULT_START, "The start")
    last = min(check_day(end or latest_day(), "The end"), latest_day())
    check_period(first, last)
    batch = Batch(first, last, refresh)
    table = _Table(first, last, major_unit(currency.upper())[0] if currency else None)
    table.found |= batch.get(symbols, progress)
    table.found |= batch.get(
        table.missing_rates(),
        lambda _done, _total, pair: progress(len(symbols), len(symbols), pair),
    )
    progress(len(symbols), len(symbols), "")
    return table.assemble(symbols)


@dataclass
class _Table:
    """Histories made into prices, each on its own so that none bears on another."""

    start: pd.Timestamp
    end: pd.Timestamp
    currency: str | None
    found: dict[str, Found | DataError] = field(default_factory=dict)
    used: dict[str, Found] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def missing_rates(self) -> list[str]:
        pairs = [
            self._pair(each.history) for each in self.found.values() if isinstance(each, Found)
        ]
        return [pair for pair in dict.fromkeys(pairs) if pair and pair not in self.found]

    def assemble(self, symbols: list[str]) -> PriceData:
        closes, failures, newest = {}, [], self._newest_day()
        for symbol in symbols:
            used = dict(self.used)
            try:
                closes[symbol] = self._prices(symbol, newest)
            except DataError as error:
                failures.append(error)
                self.warnings.append(f"{error} {symbol} was left out.")
                self.used = used
        if not closes:
            kinds = ServerError, OfflineError, DataError
            kind = next(kind for kind in kinds if any(isinstance(e, kind) for e in failures))
            raise kind(" ".join(dict.fromkeys(map(str, failures))))
        histories = {symbol: self.used[symbol].history for symbol in closes}
        units = {symbol: self.currency or each.currency for symbol, each in histories.items()}
        listings = {symbol: each.listing or symbol for symbol, each in histories.items()}
        sectors = sectors_of(list(listings.values()))
        oldest = min(each.history.fetched for each in self.used.values())
        return PriceData(
            prices=with_failures(pd.concat(closes, axis=1, sort=True).rename_axis("Date")),
            notes=self._all_notes(oldest),
            source=f"Yahoo Finance, downloaded {_age(oldest)}",
            warnings=self.warnings + self._cache_warnings(),
            sectors={symbol: sectors[each] for symbol, each in listings.items() if each in sectors},
            currencies={symbol: unit for symbol, unit in units.items() if unit},
            funds=tuple(
                symbol
                for symbol, each in histories.items()
                if each.kind in _FUND_KINDS or listings[symbol] in FUNDS
            ),
        )

    def _newest_day(self) -> pd.Timestamp:
        histories = [each.history for each in self.found.values() if isinstance(each, Found)]
        days = [day for each in histories for day in each.quotes.loc[: self.end].index[-1:]]
        return max(days, default=self.end)

    def _prices(self, symbol: str, newest: pd.Timestamp) -> pd.Series[float]:
        history = self._use(symbol)
        if history.listing:
            self.notes.append(f"{symbol} is Yahoo's {history.listing}.")
        closes = history.quotes.loc[self.start : self.end]
        if is_pair(symbol):
            closes = closing_rates(history, closes.index)
            self.notes.append(f"{symbol}: each day's rate is the open of Yahoo's next bar.")
        if closes.hasnans:
            lack = "no next bar, and so no rate, for" if is_pair(symbol) else "no close on"
            self.notes.append(f"{symbol}: Yahoo has {lack} {_blank_days(closes)}.")
        prices = closes.dropna().to_frame(symbol)
        # Markets are days apart, so each ticker's newest bar is a last row, unless it is long past.
        if (prices.index < newest - pd.Timedelta(days=LONG_WEEKEND)).all():
            prices = with_failures(prices)
        closes = checked_prices(prices, self.warnings)[symbol].dropna()
        if self.currency and len(closes):
            closes = self._converted(symbol, history, closes)
        if not (closes > 0).any():
            raise client.nothing_in_period(symbol)
        return closes

    def _converted(
        self, symbol: str, history: History, closes: pd.Series[float]
    ) -> pd.Series[float]:
        if not history.currency:
            raise DataError(f"Yahoo gives no currency for {symbol}, so it cannot be converted.")
        unit, divisor = major_unit(history.currency)
        if not (pair := self._pair(history)):
            return closes / divisor
        no_rate = f"Yahoo Finance has no rate from {unit} to {self.currency}"
        try:
            rates = closing_rates(self._use(pair), closes.index)
        except NoPricesError as error:
            raise DataError(f"{no_rate}. Choose another currency.") from error
        if rates.isna().all():
            raise DataError(f"{no_rate} between these dates. Choose another currency.")
        # What is worth nothing needs no rate.
        converted = (closes / divisor * rates).mask(closes == 0, 0.0)
        if converted.hasnans:
            # The latest day's rate only comes when the next day opens, which is no fault.
            told = self.warnings if converted.iloc[:-1].hasnans else self.notes
            told.append(f"{no_rate} on {_blank_days(converted)}, so {symbol} has no price then.")
        return converted.dropna()

    def _pair(self, history: History) -> str | None:
        unit = major_unit(history.currency)[0]
        return f"{unit}{self.currency}=X" if unit and self.currency not in (None, unit) else None

    def _use(self, symbol: str) -> History:
        found = self.found[symbol]
        if isinstance(found, DataError):
            raise found
        self.used[symbol] = found
        return found.history

    def _all_notes(self, oldest: pd.Timestamp) -> list[str]:
        notes = ["Closes from Yahoo Finance, adjusted for splits and dividends.", *self.notes]
        if self.currency:
            notes.append(f"Prices were converted to {self.currency} at each day's closing rate.")
        return [*notes, f"Downloaded on {oldest:%Y-%m-%d at %H:%M} UTC, {_age(oldest)}."]

    def _cache_warnings(self) -> list[str]:
        warnings = []
        for setback in dict.fromkeys(each.setback for each in self.used.values() if each.setback):
            stored = {name: f.history for name, f in self.used.items() if f.setback == setback}
            oldest = min(each.fetched for each in stored.values())
            until = min(each.quotes.index[-1] for each in stored.values())
            warnings.append(
                f"{setback} For {list_names(list(stored))} these are stored prices, downloaded "
                f"{_age(oldest)}, which reach {until:%Y-%m-%d}."
            )
        for symbol, found in self.used.items():
            if found.warning:
                warnings.append(found.warning)
            if is_pair(symbol) and found.history.opens is None:
                warnings.append(
                    f"{symbol} was stored without its opening rates, so each day's closing rate "
                    "is estimated by Yahoo's close of the next day. Download afresh when you can."
                )
        return warnings


def _blank_days(prices: pd.Series[float]) -> str:
    return list_names([row_name(day) for day in prices.index[prices.isna()]], 3)


def _age(fetched: pd.Timestamp) -> str:
    hours = int((client.now() - fetched) / pd.Timedelta(hours=1))
    if hours < 2:
        return "within the last two hours"
    return f"{hours} hours ago" if hours < 48 else f"{hours // 24} days ago"
