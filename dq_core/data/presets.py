"""Ready-made sets of stocks and funds, and their sectors."""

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
# Funds that were listed in New York before 2012. Their asset class serves as their sector.
_BY_CLASS = {
    "Stocks": "SPY VTI EFA EEM",
    "Bonds": "AGG IEF TLT TIP LQD HYG",
    "Gold": "GLD",
    "Property": "VNQ",
    "Commodities": "DBC",
}
_SAMPLE_FUNDS_BY_CLASS = {
    "Stocks": {
        "SPY": "S&P 500",
        "DIA": "Dow Jones 30",
        "XLB": "US materials",
        "XLE": "US energy",
        "XLF": "US financials",
        "XLK": "US technology",
        "XLU": "US utilities",
        "EFA": "Europe and Pacific",
        "VGK": "Europe",
        "EWG": "Germany",
        "EWQ": "France",
        "EWU": "United Kingdom",
        "VPL": "Pacific",
        "EWJ": "Japan",
        "EPP": "Pacific without Japan",
        "EEM": "Emerging markets",
        "FXI": "China",
    },
    "Bonds": {
        "BND": "US bond market",
        "IEF": "7 to 10-year Treasuries",
        "TLT": "Long Treasuries",
        "TIP": "Inflation-linked Treasuries",
        "LQD": "US corporate bonds",
        "CSJ": "Short US corporate bonds",
    },
}
SAMPLE_FUNDS = _SAMPLE_FUNDS_BY_CLASS["Stocks"] | _SAMPLE_FUNDS_BY_CLASS["Bonds"]
# The asset class of every fund that DQ Lab knows by its ticker.
FUNDS = {ticker: name for name, tickers in _BY_CLASS.items() for ticker in tickers.split()} | {
    ticker: name for name, funds in _SAMPLE_FUNDS_BY_CLASS.items() for ticker in funds
}
SECTORS = {ticker: name for name, each in _BY_SECTOR.items() for ticker in each.split()} | FUNDS

_TWENTY = "AAPL AMZN BRK-B CVX D FCX GE JNJ MCD MSFT NEM PFE PG SO T UPS VZ WFC WMT XOM"

SAMPLE_COMPANIES = {
    "AAPL": "Apple",
    "AMD": "Advanced Micro Devices",
    "BAC": "Bank of America",
    "BBY": "Best Buy",
    "CVX": "Chevron",
    "GE": "GE",
    "HD": "Home Depot",
    "JNJ": "Johnson & Johnson",
    "JPM": "JPMorgan",
    "KO": "Coca-Cola",
    "LLY": "Eli Lilly",
    "MRK": "Merck",
    "MSFT": "Microsoft",
    "PEP": "PepsiCo",
    "PFE": "Pfizer",
    "PG": "Procter & Gamble",
    "RRC": "Range Resources",
    "UNH": "UnitedHealth",
    "WMT": "Walmart",
    "XOM": "Exxon",
}

SAMPLE_PRESETS = {
    "Five sectors": list(DEFAULT_TICKERS),
    **{
        sector: [ticker for ticker in SAMPLE_COMPANIES if SECTORS[ticker] == sector]
        for sector in ("Technology", "Financials", "Energy", "Health care", "Consumer staples")
    },
    "All twenty": list(SAMPLE_COMPANIES),
}

# Weights in percent. All of these funds are in the sample of funds, and on Yahoo.
MIXES = {
    "60/40": {"SPY": 40, "EFA": 15, "EEM": 5, "BND": 25, "LQD": 10, "TLT": 5},
    "60/40 in two funds": {"SPY": 60, "BND": 40},
    "Cautious 30/70": {"SPY": 20, "EFA": 10, "BND": 35, "IEF": 15, "TIP": 10, "LQD": 10},
    "World stocks": {"SPY": 55, "EFA": 33, "EEM": 12},
}

# The DQ papers' sets come first. The forty stocks, which they do not list, and the sets of funds
# are this project's pick.
YAHOO_PRESETS = {
    "Five sectors": ["XOM", "AAPL", "BRK-B", "WMT", "GE"],
    "Technology": ["AAPL", "MSFT", "IBM", "GOOGL", "ORCL"],
    "Financials": ["BRK-B", "WFC", "JPM", "C", "BAC"],
    "Twenty, two per sector": _TWENTY.split(),
    "Forty, four per sector": [t for each in _BY_SECTOR.values() for t in each.split()[:4]],
    "Stocks, bonds and gold": ["SPY", "IEF", "GLD"],
    "Five asset classes": ["SPY", "AGG", "GLD", "VNQ", "DBC"],
    "Five asset classes, twelve funds": [
        t for each in _BY_CLASS.values() for t in each.split() if t != "SPY"
    ],
}


def sectors_of(tickers: list[str]) -> dict[str, str]:
    """The sector of each of `tickers` that occurs in a preset."""
    return {ticker: SECTORS[ticker] for ticker in tickers if ticker in SECTORS}
