"""What a user holds, as weights, amounts of money or numbers of shares."""

from dq_core.data.holdings.reading import (
    parse_sizes,
    read_constituents,
    read_holdings,
    read_like,
    read_with_sheets,
)
from dq_core.data.holdings.sizes import (
    UNITS,
    Holdings,
    MixedCurrenciesError,
    UnpricedError,
    last_prices,
    list_shares,
    yahoo_symbols,
)

__all__ = [
    "UNITS",
    "Holdings",
    "MixedCurrenciesError",
    "UnpricedError",
    "last_prices",
    "list_shares",
    "parse_sizes",
    "read_constituents",
    "read_holdings",
    "read_like",
    "read_with_sheets",
    "yahoo_symbols",
]
