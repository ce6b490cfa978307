"""Tell positions from totals, cash, money-market funds, derivatives and bonds."""

import re

from dq_core.data.statements.headings import SIZES, currency_in, is_currency
from dq_core.data.statements.rows import Kind, Row, stated_sum
from dq_core.data.yahoo.tickers import is_isin

_TOTAL = (
    r"(?:sub|grand )?-?totals?|sum|summ[ae]|gesamt\w*|zwischensumme|totaal|total[et]"
    r"|i alt|razem|yhteensä|toplam|celkem|összesen|итого|всего|[合总総小][计計]|[합총]계"
)
_TOTAL_PHRASE = rf"^(?:{_TOTAL})\b|\b(?:{_TOTAL})\W*(?:\(.*\)|value)?$|^(?:account|portfolio) value"
_FUND_PHRASE = r"total (?:stock|bond|market|return|world|int)\w* (?!value)|\b(?:fund|etf|index)\b"
_CASH_WORD = (
    r"cash|pending activity|core position|sweep|barbestand|bargeld|kontostand|liquidit[äeé]\w*"
    r"|verrechnungskonto|efectivo|esp[èe]ces|contanti|geldrekening|kontant\w*"
)
_CASH_NAME = (
    r"(?:\w{3} |total |free |available |uninvested |settled |futures |fdic.* |bank )?"
    rf"(?:{_CASH_WORD})(?:\W*(?:[&(,/]|and\b|balance|account|sweep|collateral|equiv|reserve"
    r"|deposit|total|\b\w{3}$).*)?|.*\b(?:deposit|cash) sweep\b.*|(?:us|u\.s\.) dollars?|euro"
    r"|pounds? sterling|futures margin.*|.*\bbank\b.* deposits?"
)
# Other codes, such as AMD, COP and NOK, are better known as tickers.
_CASH_CODE = r"\$?(?:USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|HKD|SGD|SEK|DKK|CNY|CNH|KRW)"
_CASH_TICKER = r"\$+CASH.*|CASH_\w+|(?:CUR:|CASH[. ])[A-Z]{3}|[A-Z]{3}[_-]CASH"
_CASH_TICKER += rf"|_CURRENCY[A-Z]{{3}}|{_CASH_CODE}[./]{_CASH_CODE}"
_CASH_CLASS = r"cash\b|forex|currency$|fx$|money market"
_MONEY_FUND_TICKER = r"[A-Z]{3}XX\W*|\w+\*\*"
_MONEY_FUND_NAME = r"money[ -]?m(?:ar)?ke?t|\bmm(?:f|da)\b|geldmarkt|\bcash (?:fund|cf|reserves)\b"
_DERIVATIVE_CLASS = (
    r"(?:(?:equity|stock|index|and|currency|fx|call|put|futures?|options on)\W+)*"
    r"(?:options?|futures?|forwards?|swaps?|opt|optn|fut|fop|warrants?|derivatives?|calls?|puts?)"
)
_DERIVATIVE_NAME = (
    r"[-+.]?[A-Z]{1,6}\d? *\d{6}[CP][\d./]+$"  # as the options clearing house writes them
    r"|\S+ .*\d.* \$?[\d.]+ ?(?:[CP]|CALL|PUT)\b(?: \(.*| OPTION)?$"  # expiry, strike and right
    r"|.* \d+/\d+/\d+ (?:CALL |PUT |[CP])\$?\d|(?:CALL|PUT) .*\$?\d"
    r"|/[A-Z0-9]+$"  # a future
    r"|.*(?:\bFUT(?:URES?)?|MINI)\b.* (?:JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC) ?\d\d"
)
_SHORT = r"short(?: (?:position|sale|stock|equity))?"
_CUSIP = r"\d{3}[0-9A-Z]{5}\d"
_BOND_CLASS = r"(?:government |corporate )?bonds?|(?:treasury )?bills?"
_BOND_WORD = r"\b(?:bills?|bonds?|notes?|treas\w*|cpn|cds?|due|fixed income|anleihen?)\b|\d%"


def classify(rows: list[Row], decimal: str) -> None:
    """Set the kind of each of one table's `rows`, whose numbers have that `decimal` mark."""
    counted = [row for row in rows if "quantity" in row.numbers]
    telling = [role for role in ("class", "type") if not _names_accounts(role, counted)]
    among_tickers = has_tickers(rows)
    for row in rows:
        row.kind = _kind(row, next(filter(None, map(row.text, telling)), ""))
        if among_tickers and row.asset.istitle() and _fits(_TOTAL, row.asset):
            row.kind = Kind.TOTAL  # though its prices may have been summed as well
        if row.table.is_trades:
            continue
        if _fits(f"{_SHORT}|s", row.text("action")) or _fits(_SHORT, row.text("type")):
            row.numbers |= {role: -abs(n) for role, n in row.numbers.items() if role in SIZES}
        # Below a table, a balance stands beside its label, in whatever column that is.
        if row.kind == Kind.CASH and "value" in row.table.roles and row.line.shape.count("n") == 1:
            row.numbers = stated_sum(row.line, decimal)


def has_tickers(rows: list[Row]) -> bool:
    """Whether most of the named `rows` go by a ticker, so that a word in lower case is none."""
    names = [r.asset for r in rows if r.asset and r.numbers and not _has(_TOTAL_PHRASE, r.asset)]
    return 2 * sum(map(str.isupper, names)) > len(names)


def may_be_total(row: Row) -> bool:
    """Whether a position's ticker is a word for a total too, so that the sum must decide."""
    is_counted = "quantity" in row.numbers and row.asset != "TOTAL"
    is_stock = is_isin(row.text("isin")) or (is_counted and row.asset.isupper())
    return _fits(_TOTAL, row.asset) and not is_stock and _is_bare(row)


def _names_accounts(role: str, rows: list[Row]) -> bool:
    """Whether a type or a class only says that the account is on cash or on margin."""
    words = {row.text(role).casefold() for row in rows} - {""}
    is_possible = role == "type" or any(_is_listed(r) and not is_currency(r.asset) for r in rows)
    return is_possible and bool(words) and words <= {"cash", "margin", "short"}


def _kind(row: Row, asset_class: str) -> Kind:
    asset, name = row.asset, row.name
    if "n" not in row.line.shape:
        # A heading, a footnote or an account's number, unless it is a row that lacks its size.
        is_ticker = asset.isupper() and (is_isin(asset) or not _has(r"\d{7}", asset))
        is_row = _is_symbol(asset) and (is_ticker or any(row.text(role) for role in SIZES))
        if not is_row:
            return Kind.REMARK
    if _fits(_CASH_NAME, asset or name) and not _is_listed(row) and _is_bare(row):
        return Kind.CASH
    if _is_total(row):
        return Kind.TOTAL
    is_contract = any(re.match(_DERIVATIVE_NAME, text[:100].upper()) for text in (asset, name))
    if is_contract or _fits(_DERIVATIVE_CLASS, asset_class):
        return Kind.DERIVATIVE
    if cash_like := _cash_like(row, asset_class):
        return cash_like
    is_coded = re.fullmatch(_CUSIP, asset) and _has(_BOND_WORD, f"{name} {asset_class}")
    if is_coded or (_fits(_BOND_CLASS, asset_class) and (is_isin(asset) or not _is_symbol(asset))):
        return Kind.BOND
    roles = row.table.roles
    is_sum = "quantity" in roles and "quantity" not in row.numbers and bool(row.numbers)
    if currency_in(row.text("quantity")) and row.line.shape.count("n") == 1:
        return Kind.UNNAMED  # a sum of money is no count of shares
    return (
        Kind.UNNAMED
        if not asset or ("ticker" in roles and is_sum and not _is_symbol(asset))
        else Kind.POSITION
    )


def _cash_like(row: Row, asset_class: str) -> Kind | None:
    asset, is_listed = row.asset, _is_listed(row)
    is_fund = re.fullmatch(_MONEY_FUND_TICKER, asset)
    if is_fund or (not is_listed and _has(_MONEY_FUND_NAME, row.name)):
        return Kind.MONEY_FUND
    # A fund of bills has a ticker and a price like any other, whatever its class.
    is_par = not is_listed or is_currency(asset) or row.numbers["price"] == 100
    if is_par and re.match(_CASH_CLASS, asset_class, re.IGNORECASE):
        return Kind.MONEY_FUND if asset and _has("money", asset_class) else Kind.CASH
    is_code = re.fullmatch(_CASH_CODE, asset) and (_is_bare(row) or row.numbers.get("price") == 1)
    is_named = _fits(_CASH_NAME, row.name) and (is_currency(asset) or not is_listed)
    return (
        Kind.CASH if (is_code and not is_listed) or is_named or _fits(_CASH_TICKER, asset) else None
    )


def _is_total(row: Row) -> bool:
    """Total also starts the names of funds and of a company, but those have a ticker or a price."""
    if _fits(_TOTAL, row.asset):
        return not row.asset.isupper() and not _is_listed(row)
    names = {each.position for each in row.table.having("name")}
    marks = [text for c, text in enumerate(row.line.cells) if c not in names]
    if any(_fits(r"(?:sub)?-?total", mark) for mark in marks) or _fits(r"\S+ total", row.asset):
        return True
    if "price" in row.numbers or (
        _is_symbol(row.asset) and not _has(rf"^(?:{_TOTAL})\b", row.asset)
    ):
        return False
    texts = [row.asset] if row.asset else row.line.having("t")
    return any(_has(_TOTAL_PHRASE, text) and not _has(_FUND_PHRASE, text) for text in texts)


def _is_listed(row: Row) -> bool:
    """Whether it is so many shares of a ticker, at a price that moves."""
    return _is_symbol(row.asset) and "quantity" in row.numbers and row.first("price") not in (0, 1)


def _is_bare(row: Row) -> bool:
    """Whether no company's name stands beside the ticker. CASH and USD are tickers too."""
    is_described = row.name not in ("", row.asset) and not _has(f"{_CASH_WORD}|money", row.name)
    is_unpriced = "price" in row.table.roles and "price" not in row.numbers and row.asset == "CASH"
    return is_unpriced or not (is_described and _is_symbol(row.asset) and row.asset.isupper())


def _is_symbol(text: str) -> bool:
    return bool(re.fullmatch(r"[\w.^=&:/-]{1,20}(?: [A-Z]{1,3}){0,2}(?: Equity)?", text))


def _fits(pattern: str, text: str) -> bool:
    return bool(re.fullmatch(pattern, text[:200], re.IGNORECASE))


def _has(pattern: str, text: str) -> bool:
    return bool(re.search(pattern, text[:200], re.IGNORECASE))
