"""The layouts that are known by their headings. Each has a sample in tests/data/layouts/prices."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Vendor:
    """A table is this vendor's if one row above it has all the headings in `columns`.

    `columns` gives each heading a role: a meaning from `fields`, or "series" for a column that
    is an asset of that name. A * stands for any text, and the first heading that fits counts.
    Some cell above the table must fit `title`. `answers` settle only what a file leaves open,
    since users do edit their downloads.
    """

    name: str
    columns: Mapping[str, str]
    answers: Mapping[str, str] = field(default_factory=dict)
    title: str = "*"

    def role(self, heading: str) -> str | None:
        return next((role for each, role in self.columns.items() if _holds([heading], each)), None)


_AMERICAN, _PERCENT = {"date_order": "month-first"}, {"values": "percent"}

VENDORS = (
    Vendor("AQR", {"DATE": "date", "AUS": "series", "USA": "series", "*": "series"}, _AMERICAN),
    Vendor("Bloomberg", {"Dates": "date", "PX_LAST": "close"}),
    Vendor("BSE India", {"Close Price": "close", "WAP": "other", "No.of Shares": "other"}),
    Vendor("Bundesbank", {"BB*.*_FLAGS": "other", "BB*.*": "series"}, {"values": "prices"}),
    Vendor("CoinGecko", {"snapped_at": "date", "price": "close", "market_cap": "other"}),
    Vendor("CRSP", {"PERMNO": "permanent id", "RET": "return"}, {"values": "returns"}),
    Vendor("CVM Brazil", {"DT_COMPTC": "date", "VL_QUOTA": "close"}),
    Vendor("Datastream", {"Name": "date", "* - TOT RETURN IND": "series"}, {"values": "prices"}),
    Vendor("Eastmoney", {"日期": "date", "收盘价": "close", "涨跌幅": "other"}),
    Vendor("Eastmoney's funds", {"单位净值": "close", "累计净值": "other"}),
    Vendor("ECB", {"TIME_PERIOD": "date", "OBS_VALUE": "close"}),
    Vendor("French's factors", {"Mkt-RF": "series", "*": "series"}, _PERCENT),
    Vendor("French's portfolios", {"*": "series"}, _PERCENT, title="*Weight* Returns -- *"),
    Vendor("Investing.com", {"Price": "close", "Open": "other", "Change %": "other"}),
    Vendor(
        "Investing.com Brazil",
        {"Data": "date", "Último": "close", "Abertura": "other", "Var%": "other"},
        {"date_order": "day-first", "decimal": "comma"},
    ),
    Vendor("MetaTrader 5", {"<DATE>": "date", "<CLOSE>": "close", "<TICKVOL>": "other"}),
    Vendor("Mitsubishi UFJ", {"基準日": "date", "基準価額（分配金再投資）*": "adjusted close"}),
    Vendor("MSCI", {"Date": "date", "*": "series"}, {"values": "prices"}, title="Index Level*:"),
    Vendor("Nasdaq", {"Date": "date", "Close/Last": "close"}, _AMERICAN),
    Vendor("Polygon", {"t": "date", "c": "close", "vw": "other", "o": "other"}),
    Vendor("Refinitiv", {"Exchange Date": "date", "Close": "close"}),
    Vendor("Shiller", {"P": "series", "D": "other", "E": "other", "*": "other"}, title="Earnings"),
    Vendor("Stooq", {"Data": "date", "Otwarcie": "other", "Zamkniecie": "close"}),
    Vendor("TradingView", {"time": "date", "close": "close", "Volume MA": "other"}),
    Vendor("Yahoo Finance", {"Date": "date", "Close": "close", "Adj Close": "adjusted close"}),
    Vendor("Yahoo Finance's page", {"Adj Close*Adjusted close price*": "adjusted close"}),
)


def recognise(rows: Sequence[list[str]]) -> tuple[Vendor, list[str]] | None:
    """The vendor whose layout the `rows` above a table show, and the one that is its header."""
    for vendor in VENDORS:
        if any(_holds(row, vendor.title) for row in rows):
            for row in rows:
                if all(_holds(row, heading) for heading in vendor.columns):
                    return vendor, row
    return None


def _holds(cells: Sequence[str], declared: str) -> bool:
    if "*" not in declared:
        return declared in cells
    pattern = re.compile(re.escape(declared).replace(r"\*", ".*"), re.DOTALL)
    return any(pattern.fullmatch(cell[:200]) for cell in cells)
