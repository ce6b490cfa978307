"""Finding Yahoo's symbol for a company's name or an ISIN."""

import itertools
from dataclasses import dataclass
from typing import Any

from dq_core.data.yahoo.connection import TIMEOUT, asking, server_error
from dq_core.data.yahoo.tickers import is_symbol
from dq_core.errors import InputError

LONGEST_QUERY = 100
_MOST_MATCHES = 10
_SEARCHES = itertools.count()


@dataclass(frozen=True)
class Match:
    """A listing. `kind` is such as "Equity" or "ETF". What Yahoo leaves out is empty."""

    symbol: str
    name: str
    exchange: str
    kind: str


def search_tickers(query: str) -> list[Match]:
    """Find listings on Yahoo Finance.

    Parameters
    ----------
    query : str
        A company's or a fund's name, a ticker or an ISIN, of at most 100 characters.

    Returns
    -------
    list of Match
        Up to ten listings, best first, whose `symbol` can go to `download_prices`. The list is
        empty if nothing matches or the query is blank.

    Raises
    ------
    DownloadError
        If Yahoo cannot be reached, limits requests or answers with an error.

    Examples
    --------
    >>> search_tickers("exxon")[0]
    Match(symbol='XOM', name='Exxon Mobil Corporation', exchange='NYSE', kind='Equity')
    """
    if not isinstance(query, str):
        raise InputError(f"The search is {query!r}. Give a company's name or an ISIN as text.")
    words = " ".join(query.split())
    if len(words) > LONGEST_QUERY:
        raise InputError(
            f"The search has {len(words):,} characters. Shorten it to {LONGEST_QUERY} at most."
        )
    return find_listings(words, TIMEOUT) if words else []


def find_listings(words: str, timeout: float) -> list[Match]:
    """`search_tickers` for words that have been checked, waiting `timeout` seconds."""
    wanted = f"matches for {words}"
    # yfinance keeps replies for good, errors too. It asks again only if an argument differs.
    timeout += next(_SEARCHES) * 1e-9
    with asking(wanted):
        import yfinance

        search = yfinance.Search(
            words, max_results=_MOST_MATCHES, news_count=0, lists_count=0, timeout=timeout
        )
        reply, quotes = search.response, search.quotes
    if "quotes" not in reply:
        raise server_error(wanted)
    matches = {match.symbol: match for match in map(_match, quotes)}
    return [match for match in matches.values() if is_symbol(match.symbol)][:_MOST_MATCHES]


def _match(quote: dict[str, Any]) -> Match:
    def first(*keys: str) -> str:
        return next((" ".join(str(quote[key]).split()) for key in keys if quote.get(key)), "")

    return Match(
        first("symbol"),
        first("longname", "shortname"),
        first("exchDisp", "exchange"),
        first("typeDisp", "quoteType"),
    )
