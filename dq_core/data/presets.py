"""Ready-made sets of stocks, and their sectors."""

DEFAULT_TICKERS = ("XOM", "AAPL", "JPM", "WMT", "GE")
DEFAULT_START = "2012-01-01"

# The sectors of the years that the papers study, before the 2018 reclassification.
_BY_SECTOR = {
    "Energy": "XOM CVX SLB COP RRC",
    "Technology": "AAPL MSFT IBM GOOGL ORCL AMD",
    "Financials": "BRK-B WFC JPM BAC C",
    "Consumer staples": "WMT PG KO PEP",
    "Industrials": "GE UPS RTX MMM",
    "Health care": "JNJ PFE MRK GILD LLY UNH",
    "Consumer discretionary": "MCD AMZN DIS CMCSA BBY HD",
    "Telecom": "T VZ LUMN AMT",
    "Utilities": "SO D DUK NEE",
    "Materials": "FCX LIN ECL DD NEM",
}
SECTORS = {ticker: name for name, tickers in _BY_SECTOR.items() for ticker in tickers.split()}

_SAMPLE = "AAPL AMD BAC BBY CVX GE HD JNJ JPM KO LLY MRK MSFT PEP PFE PG RRC UNH WMT XOM"
_TWENTY = "AAPL AMZN BRK-B CVX D FCX GE JNJ MCD MSFT NEM PFE PG SO T UPS VZ WFC WMT XOM"

SAMPLE_PRESETS = {
    "Five sectors": list(DEFAULT_TICKERS),
    **{
        sector: [ticker for ticker in _SAMPLE.split() if SECTORS[ticker] == sector]
        for sector in ("Technology", "Financials", "Energy", "Health care", "Consumer staples")
    },
    "All twenty": _SAMPLE.split(),
}

# The DQ papers' sets. They do not list their forty stocks, so that set is this project's pick.
YAHOO_PRESETS = {
    "Five sectors": ["XOM", "AAPL", "BRK-B", "WMT", "GE"],
    "Technology": ["AAPL", "MSFT", "IBM", "GOOGL", "ORCL"],
    "Financials": ["BRK-B", "WFC", "JPM", "C", "BAC"],
    "Twenty, two per sector": _TWENTY.split(),
    "Forty, four per sector": [t for each in _BY_SECTOR.values() for t in each.split()[:4]],
}


def sectors_of(tickers: list[str]) -> dict[str, str]:
    """The sector of each ticker that occurs in a preset."""
    return {ticker: SECTORS[ticker] for ticker in tickers if ticker in SECTORS}
