"""A holding is more than its ticker: which rows are one security, and where it is listed."""

import re
import unicodedata
from collections import Counter, defaultdict

from dq_core.checks import list_names
from dq_core.data.currencies import major_unit
from dq_core.data.exchanges import find_listing, has_suffix
from dq_core.data.statements.headings import currency_in, is_currency
from dq_core.data.statements.rows import Kind, Row, isin_in
from dq_core.data.yahoo.tickers import is_isin
from dq_core.names import loose_name

_NAME_WORD = re.compile(r"\b(?!(?:INC|CORP|LTD|PLC|THE|GROUP|HOLDINGS?|CLASS)\b)\w{3,}").findall


def name_securities(rows: list[Row], notes: list[str], warnings: list[str]) -> dict[str, str]:
    """Give each security among `rows` a name of its own, and return `Holdings.listings`.

    `notes` say which were kept apart, and which listings were taken. `warnings` name those
    that were added up though they may be two.
    """
    by_ticker = defaultdict[str, list[Row]](list)
    for row in (row for row in rows if row.kind == Kind.POSITION):
        row.asset = unicodedata.normalize("NFKC", row.asset)
        by_ticker[loose_name(row.asset.rstrip("."))].append(row)
    n_tickers = Counter(name for each in by_ticker.values() for name in {row.name for row in each})
    for row in (row for row in rows if n_tickers[row.name] > 1 and not row.table.is_trades):
        row.name = ""  # it names an owner or a fund, and not the company
    # One currency throughout may be the account's, and then says nothing of the listings.
    is_varied = len({_traded_in(row) for each in by_ticker.values() for row in each} - {""}) > 1
    listings, shared, doubtful = dict[str, str](), [], []
    for same_ticker in by_ticker.values():
        found = {row: _listing(row, is_varied) for row in same_ticker}
        groups = _keep_apart(found)
        symbols = [found[group[0]] for group in groups]
        for group, symbol in zip(groups, symbols, strict=True):
            first = group[0]
            name = next((row.asset for row in group if row.asset.isupper()), first.asset)
            if len(groups) > 1 and (symbol == "" or symbols.count(symbol) > 1):
                name = _isin(first) or f"{name} ({_distinction(first, groups)})"
            elif len(groups) > 1 or (first.table.layout and first.table.layout.is_fund):
                name = symbol if symbol and (has_suffix(symbol) or len(groups) > 1) else name
            listings |= {} if symbol is None or is_isin(name) else {name: symbol}
            shared += [name] * (len(groups) > 1)
            doubtful += [name] * _may_be_two(group)
            for row in group:
                row.asset = name
    if shared:
        notes.append(f"Securities with one ticker were kept apart: {list_names(shared, 12)}.")
    if doubtful:
        warnings.append(
            f"The rows of {list_names(doubtful)} differ in name, and were added up. If they are "
            "two companies, give each its own ticker."
        )
    if pairs := [f"{each} for {name}" for name, each in listings.items() if each not in ("", name)]:
        notes.append(f"These listings were taken: {list_names(pairs, 12)}.")
    return listings


def _keep_apart(listings: dict[Row, str | None]) -> list[list[Row]]:
    """The rows of one ticker by security: by their ISINs, or else by market and by company."""
    rows, marks = list(listings), list(map(_isin, listings))
    if is_isin(rows[0].asset) or (rows[0].table.is_trades and has_suffix(rows[0].asset)):
        return [rows]
    if not any(marks) and rows[0].table.is_trades:  # their exchange is the venue of the day
        # A dividend may be paid in any currency.
        rows = [row for row in rows if "quantity" in row.numbers] or rows
        marks = [major_unit(row.text("quoted in") or _traded_in(row))[0] for row in rows]
    elif not any(marks):
        companies = _companies(rows)
        # A description may speak of the lot, but a fund lists each company once.
        is_named = "descr" not in rows[0].heading("name").lower() or "weight" in rows[0].numbers
        markets = {row: _traded_in(row) if each == "" else each for row, each in listings.items()}
        marks = [f"{markets[row]} {companies[row] if is_named else ''}" for row in rows]
    groups, fullest = defaultdict[str, list[Row]](list), max(marks)
    for row, mark in zip(rows, marks, strict=True):
        groups[mark or fullest].append(row)
    return list(groups.values())


def _may_be_two(rows: list[Row]) -> bool:
    """With no ISIN, nothing shows whether such `rows` of one ticker are one security."""
    is_open = not rows[0].table.is_trades and not any(map(_isin, rows))
    return is_open and len({*_companies(rows).values()} - {""}) > 1


def _traded_in(row: Row) -> str:
    """The currency of the row's price, from a column or from the price's own sign."""
    return row.currency or currency_in(row.text("price"))


def _distinction(row: Row, groups: list[list[Row]]) -> str:
    """What tells `row` from the other `groups` with its ticker. A trade's name may be a remark."""
    is_own = not row.table.is_trades and sum(each[0].name == row.name for each in groups) == 1
    return (row.name[:30] if is_own else "") or _traded_in(row) or row.name[:30]


def _companies(rows: list[Row]) -> dict[Row, str]:
    """For each row, the first name that shares a word with its own. With none, any will do."""
    words = {row.name: {*_NAME_WORD(row.name.upper())} for row in rows if row.name != row.asset}
    words = {name: own for name, own in words.items() if own}
    return {
        row: next((name for name in words if words[name] & words.get(row.name, words[name])), "")
        for row in rows
    }


def _isin(row: Row) -> str:
    return isin_in(" ".join(row.line.cells[c.position] for c in row.table.having("isin")))


def _listing(row: Row, is_varied: bool) -> str | None:
    if row.asset == row.text("isin"):  # a number such as a CUSIP, and no ticker
        return None if is_isin(row.asset) else _isin(row) or None
    if "ticker" not in row.table.roles and row.asset != row.asset.upper():  # a company's name
        return _isin(row) or None
    in_pence = any(column.currency == "GBX" for column in row.table.having("price"))
    unit = _traded_in(row) if is_varied else row.currency
    unit = row.text("quoted in") or ("GBX" if in_pence else unit)
    currency = major_unit(unit)[0] if is_currency(unit) else ""
    # In a known layout, a country is that of the listing. Elsewhere it may be the company's.
    is_listings = is_varied or bool(row.text("quoted in") or row.table.layout) or currency != unit
    place, country = row.text("exchange"), row.text("country")
    symbol = find_listing(row.asset, _isin(row), place, currency, country, is_listings)
    is_class = re.fullmatch("[A-Z]{2,3}B", row.asset) and re.search(r"(?i) cl(?:ass)? B$", row.name)
    return f"{row.asset[:-1]}-B" if symbol is None and is_class else symbol
