"""`download_prices`: many tickers, through the cache, and optionally in one currency."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from dq_core.data.files import limits
from dq_core.data.presets import DEFAULT_START, sectors_of
from dq_core.data.price_data import Day, PriceData, check_day, check_period
from dq_core.data.yahoo import cache, client
from dq_core.data.yahoo.client import History, NoPricesError
from dq_core.data.yahoo.tickers import parse_tickers
from dq_core.errors import DataError, DownloadError, InputError
from dq_core.progress import Progress, silent

_FRESH_FOR = pd.Timedelta(hours=6)
_HUNDREDTHS = {"GBp": "GBP", "GBX": "GBP", "ZAc": "ZAR", "ILA": "ILS"}


def download_prices(
    tickers: str | Iterable[str],
    start: Day | None = None,
    end: Day | None = None,
    currency: str | None = None,
    refresh: bool = False,
    progress: Progress = silent,
) -> PriceData:
    """Adjusted daily closes from `start` (2012 by default) to `end` (today), both inclusive.

    An unknown ticker is named in `.warnings` and the others load. When Yahoo fails, cached prices
    serve and a warning gives their age; without them a `DownloadError` says what went wrong.
    `currency`, such as "USD", converts all prices. `refresh` asks again even if the cache is fresh.
    """
    symbols = parse_tickers(tickers)
    if not symbols:
        raise InputError("No ticker was given. Type at least two, such as AAPL, XOM.")
    limits.check_limit(len(symbols), limits.MOST_ASSETS, "tickers")
    if currency is not None and not re.fullmatch("[A-Za-z]{3}", currency):
        raise InputError(f"{currency!r} is not a currency. Give a code such as USD or EUR.")
    today = client.now().normalize() + pd.Timedelta(days=1)  # it is tomorrow in Asia already
    first = check_day(start or DEFAULT_START, "The start")
    last = min(check_day(end or today, "The end"), today)
    check_period(first, last)
    batch, found = _Batch(first, last, refresh), {}
    for done, symbol in enumerate(symbols):
        progress(done, len(symbols), symbol)
        try:
            found[symbol] = batch.get(symbol)
        except NoPricesError as error:
            batch.warnings.append(f"{error} It was left out.")
    if not found:
        raise DataError(" ".join(batch.warnings).replace(" It was left out.", ""))
    closes = {symbol: history.closes for symbol, history in found.items()}
    units = {symbol: history.currency for symbol, history in found.items() if history.currency}
    notes = ["Closes from Yahoo Finance, adjusted for splits and dividends."]
    if currency:
        currency = currency.upper()
        closes = {symbol: batch.convert(symbol, each, currency) for symbol, each in found.items()}
        units = dict.fromkeys(found, currency)
        notes.append(f"Prices were converted to {currency} at Yahoo's rate for the same date.")
    progress(len(symbols), len(symbols), "")
    prices = pd.concat(closes, axis=1, sort=True).loc[first:last].rename_axis("Date")
    oldest = min(history.fetched for history in found.values())
    notes.append(f"Downloaded on {oldest:%Y-%m-%d at %H:%M} UTC, {_age(oldest)}.")
    if batch.failure:
        batch.warnings.append(
            f"{batch.failure} Until then these are stored prices, downloaded {_age(oldest)}."
        )
    source = f"Yahoo Finance, downloaded {_age(oldest)}"
    return PriceData(prices, notes, source, batch.warnings, sectors_of(list(found)), units)


@dataclass
class _Batch:
    """One download. After the first failure it sends nothing more, as each try costs seconds."""

    start: pd.Timestamp
    end: pd.Timestamp
    refresh: bool
    failure: DownloadError | None = None
    warnings: list[str] = field(default_factory=list)
    rates: dict[str, History] = field(default_factory=dict)

    def get(self, symbol: str) -> History:
        history = self._stored_or_fetched(symbol)
        if history.closes.loc[self.start : self.end].empty:
            raise client.nothing_in_period(symbol)
        return history

    def convert(self, symbol: str, history: History, currency: str) -> "pd.Series[float]":
        """Prices in `currency`. A day without a rate has no price."""
        if not history.currency:
            raise DataError(f"Yahoo gives no currency for {symbol}. Drop it, or do not convert.")
        unit = _HUNDREDTHS.get(history.currency, history.currency)
        closes = history.closes / (100 if history.currency in _HUNDREDTHS else 1)
        if unit == currency:
            return closes
        if unit not in self.rates:
            try:
                self.rates[unit] = self.get(f"{unit}{currency}=X")
            except NoPricesError as error:
                raise DataError(
                    f"Yahoo Finance has no rate from {unit} to {currency}. Choose another currency."
                ) from error
        return (closes * self.rates[unit].closes).dropna()

    def _stored_or_fetched(self, symbol: str) -> History:
        stored = cache.load(symbol)
        usable = stored if stored and stored.start <= self.start else None
        if usable and not self.refresh and self._is_current(usable):
            return usable
        if self.failure is None:
            # Ask for the stored period too, so that replacing the entry loses nothing.
            start = min(self.start, stored.start) if stored else self.start
            end = max(self.end, stored.end) if stored else self.end
            try:
                return self._keep(symbol, client.fetch(symbol, start, end))
            except DownloadError as error:
                self.failure = error
            except NoPricesError as error:
                if not usable:
                    raise
                self.warnings.append(f"{error} Prices stored {_age(usable.fetched)} were used.")
                return usable
        if usable:
            return usable
        raise self.failure

    def _is_current(self, stored: History) -> bool:
        was_over = stored.fetched > self.end + pd.Timedelta(days=2)
        is_recent = client.now() - stored.fetched < _FRESH_FOR
        return stored.end >= self.end and (was_over or is_recent)

    def _keep(self, symbol: str, history: History) -> History:
        try:
            cache.store(symbol, history)
        except DataError as error:
            self.warnings.append(f"{symbol} will not open offline. {error}")
        return history


def _age(fetched: pd.Timestamp) -> str:
    hours = int((client.now() - fetched) / pd.Timedelta(hours=1))
    if hours < 2:
        return "within the last two hours"
    return f"{hours} hours ago" if hours < 48 else f"{hours // 24} days ago"
