"""Many histories, each from the cache or from Yahoo, a few requests at a time."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace

import pandas as pd

from dq_core.data.yahoo import cache, client
from dq_core.data.yahoo.client import History, NoPricesError
from dq_core.data.yahoo.connection import (
    LONG_TIMEOUT,
    MOST_AT_ONCE,
    InstallationError,
    LostReplyError,
    offline_error,
)
from dq_core.data.yahoo.rates import NEXT_BAR_WITHIN, is_price
from dq_core.data.yahoo.tickers import is_pair
from dq_core.errors import DataError, DownloadError, ServerError
from dq_core.progress import Progress

_FRESH_FOR = pd.Timedelta(hours=6)
_LONGEST_HOLIDAY = pd.Timedelta(days=10)
# So many server errors, with no other answer, mean that Yahoo is down for every ticker.
_OUTAGE = 10
# So many tickers in a row that lose two replies mean that the network has gone. One stall can
# catch all the requests that are under way, so it takes more than those.
_MOST_LOST = 2 * MOST_AT_ONCE
# Yahoo withdraws a bar now and then. A reply that lacks more than one, and this share, is broken.
_MOST_WITHDRAWN = 0.01


@dataclass(frozen=True)
class Found:
    """A history. `setback` says why it is a stored one, and `warning` what else went wrong."""

    history: History
    setback: str = ""
    warning: str = ""


@dataclass
class Batch:
    """One download. After a rate limit or a network failure it sends nothing more."""

    start: pd.Timestamp
    end: pd.Timestamp
    refresh: bool
    _failure: DataError | None = None
    _is_answering: bool = False
    _n_server_errors: int = 0
    _n_lost: int = 0

    @property
    def _is_reached(self) -> bool:
        """An error from Yahoo also shows that the network works."""
        return self._is_answering or self._n_server_errors > 0

    def get(self, symbols: Sequence[str], progress: Progress) -> dict[str, Found | DataError]:
        """The history of each of the `symbols`, or its own error, telling `progress` of each.

        A failure that befalls all of them is raised, unless the cache can stand in.
        """
        pool = ThreadPoolExecutor(MOST_AT_ONCE)
        futures: list[Future[Found | DataError]] = []
        try:
            for done, symbol in enumerate(symbols):
                progress(done, len(symbols), symbol)
                # Requests go singly until one is answered, so that a block meets only one.
                ahead = symbols[len(futures) : None if self._is_answering else done + 1]
                futures += [pool.submit(self._get, each) for each in ahead]
                while not wait([futures[done]], timeout=1).done:
                    progress(done, len(symbols), symbol)
                if (outcome := futures[done].result()) is self._failure:
                    raise outcome
            return {each: future.result() for each, future in zip(symbols, futures, strict=True)}
        finally:
            pool.shutdown(cancel_futures=True)

    def _get(self, symbol: str) -> Found | DataError:
        end = min(self.end + NEXT_BAR_WITHIN, latest_day()) if is_pair(symbol) else self.end
        stored = cache.load(symbol)
        usable = stored if stored and stored.start <= self.start else None
        if usable and not self.refresh and self._is_current(symbol, usable, end):
            return Found(usable)
        # Ask for the stored period too, so that replacing the entry loses nothing.
        period = (
            (min(self.start, stored.start), max(end, stored.end)) if stored else (self.start, end)
        )
        try:
            fresh = self._fetch(symbol, *period)
        except DataError as error:
            return Found(usable, str(error)) if usable and self._n_days(usable) else error
        return self._keep(symbol, fresh, stored)

    def _fetch(self, symbol: str, start: pd.Timestamp, end: pd.Timestamp) -> History:
        if self._failure:
            raise self._failure
        try:
            history = self._fetch_patiently(symbol, start, end)
        except NoPricesError:
            self._is_answering, self._n_lost = True, 0
            raise
        except ServerError as error:
            self._n_server_errors += 1
            if self._n_server_errors >= _OUTAGE and not self._is_answering:
                self._failure = error
            raise
        except LostReplyError:
            self._n_lost += 1
            if self._n_lost >= _MOST_LOST or not self._is_reached:
                self._failure = self._failure or offline_error()
            raise
        except (DownloadError, InstallationError) as error:
            self._failure = self._failure or error
            raise self._failure from error.__cause__
        self._is_answering, self._n_lost = True, 0
        return history

    def _fetch_patiently(self, symbol: str, start: pd.Timestamp, end: pd.Timestamp) -> History:
        try:
            return client.fetch(symbol, start, end)
        except LostReplyError:
            if self._failure or not self._is_reached:
                raise
        return client.fetch(symbol, start, end, LONG_TIMEOUT)

    def _is_current(self, symbol: str, stored: History, end: pd.Timestamp) -> bool:
        if stored.end < end or (is_pair(symbol) and stored.opens is None):
            return False
        quotes = stored.quotes.loc[self.start : end]
        # Yahoo fills in blanks and mends bad closes later, so only a whole period is final.
        is_whole = (
            len(quotes) > 1 and is_price(quotes).all() and quotes.index[-1] > end - _LONGEST_HOLIDAY
        )
        is_final = is_whole and stored.fetched > end + pd.Timedelta(days=2)
        return is_final or client.now() - stored.fetched < _FRESH_FOR

    def _keep(self, symbol: str, fresh: History, stored: History | None) -> Found:
        """Store the fresh history, unless it has lost much of the stored one."""
        if stored and stored.listing in ("", fresh.listing):
            # Formats 1 and 2 could end in a live bar, which later replies need not have.
            finished = stored.quotes.iloc[: -1 if stored.kind is None else None]
            had, has = finished.index[is_price(finished)], fresh.all_quotes.dropna().index
            lost = had.difference(has)
            if len(lost) > max(_MOST_WITHDRAWN * len(had), 1) or (lost > has[-1]).any():
                problem = (
                    f"Yahoo Finance's reply for {symbol} lacks {len(lost):,} of the {len(had):,} "
                    "days that it gave before."
                )
                if self._n_days(fresh) > self._n_days(stored):
                    return Found(fresh, warning=f"{problem} It was used, but not stored.")
                return Found(stored, problem)
            # As blanks, the lost days are named and asked for again.
            fresh = replace(fresh, closes=fresh.closes.reindex(fresh.closes.index.union(lost)))
        try:
            cache.store(symbol, fresh)
        except DataError as error:
            return Found(fresh, warning=f"{symbol} will not open offline. {error}")
        return Found(fresh)

    def _n_days(self, history: History) -> int:
        return history.quotes.loc[self.start : self.end].count()


def latest_day() -> pd.Timestamp:
    """The latest date that a bar can have: it is tomorrow in Asia already."""
    return client.now().normalize() + pd.Timedelta(days=1)
