"""Tickers as people type them, and as Yahoo spells them."""

import re
from collections.abc import Iterable

from dq_core.checks import list_names
from dq_core.errors import InputError

# Share classes that brokers write as BRK B or BRKB. Any other "X B" is two tickers.
_CLASSES = "(?:BRK|BF|MOG)(?= ?[AB])|(?:HEI|CWEN|PBR)(?= ?A)|(?:LEN|GEF|UHAL)(?= ?B)"
_LOOSE_CLASS = re.compile(rf"(?<![^\s,;])({_CLASSES}) ?([AB])(?![^\s,;])")


def parse_tickers(tickers: str | Iterable[str]) -> list[str]:
    """Yahoo's symbols for `tickers` or ISINs in any case, set apart by commas, spaces or lines.

    >>> parse_tickers("brk.b, BRK/B brk b vod.l")
    ['BRK-B', 'VOD.L']
    """
    text = tickers if isinstance(tickers, str) else ",".join(map(str, tickers))
    words = re.split(r"[\s,;]+", _LOOSE_CLASS.sub(r"\1-\2", text.upper().replace("/", "-")))
    # A, B and C are share classes. Any other letter after a dot is an exchange.
    symbols = [re.sub(r"\.([ABC])(?=$|\.)", r"-\1", word) for word in words if word]
    if odd := [each for each in symbols if not is_symbol(each)]:
        raise InputError(
            f"{list_names(odd)} cannot be a ticker. Use letters and digits, as in AAPL or 7203.T."
        )
    return list(dict.fromkeys(symbols))


def is_symbol(text: str) -> bool:
    """Whether `text` can be a symbol, which becomes part of a URL and of a file name."""
    return bool(re.fullmatch(r"\^?[A-Z0-9][A-Z0-9.=&_-]{0,31}", text))


def is_isin(symbol: str) -> bool:
    """Whether `symbol` has the shape of an ISIN, such as US0378331005."""
    return bool(re.fullmatch("[A-Z]{2}[A-Z0-9]{9}[0-9]", symbol))


def is_pair(symbol: str) -> bool:
    """Whether `symbol` is an exchange rate, such as GBPUSD=X."""
    return symbol.endswith("=X")
