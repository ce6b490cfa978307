"""Tickers as people type them, and as Yahoo spells them."""

import re
from collections.abc import Iterable

from dq_core.checks import list_names
from dq_core.errors import InputError


def parse_tickers(tickers: str | Iterable[str]) -> list[str]:
    """Yahoo's symbols for tickers in any case, set apart by commas, spaces or lines.

    >>> parse_tickers("brk.b, BRK/B vod.l")
    ['BRK-B', 'VOD.L']
    """
    text = tickers if isinstance(tickers, str) else " ".join(map(str, tickers))
    # A, B and C are share classes. Any other letter after a dot is an exchange.
    words = re.split(r"[\s,;]+", text.upper().replace("/", "-"))
    symbols = [re.sub(r"\.([ABC])(?=$|\.)", r"-\1", word) for word in words if word]
    # A symbol becomes part of a URL and of a file name.
    if odd := [
        each for each in symbols if not re.fullmatch(r"\^?[A-Z0-9][A-Z0-9.=&-]{0,19}", each)
    ]:
        raise InputError(
            f"{list_names(odd)} cannot be a ticker. Use letters and digits, as in AAPL or 7203.T."
        )
    return list(dict.fromkeys(symbols))
