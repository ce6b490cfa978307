"""Which column is which, and whether a table lists positions or transactions.

The user's answers come first, then a declared layout, the common headings and the table's own
numbers. What none of them settles becomes the table's doubt.
"""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import combinations

import numpy as np

from dq_core.checks import list_names
from dq_core.data.files.fields import is_ticker
from dq_core.data.files.grid import quoted
from dq_core.data.statements.headings import MONEY, NAMES, NUMBERS, SIZES, is_currency, read_heading
from dq_core.data.statements.layouts import find_layout
from dq_core.data.statements.rows import column_numbers
from dq_core.data.statements.tables import Column, Line, Table
from dq_core.data.statements.trades import effects_in
from dq_core.data.yahoo.tickers import is_isin

# Headings that only positions have: a weight, today's value, the cost or the date of purchase.
_HELD = re.compile(
    r"(?i)weight|gewicht|% of|ma?r?ke?t ?val|current|last ?price|unreali|marktw|aktuell|bewertung"
    r"|mark[ne]a?dsv|valori[sz]|d[ei] merca|市值|評価|einstand|kaufkurs|maturity|ex.?div|acquired"
    r"|bought|purchase date|kaufdatum|date d.achat"
)
_ACCOUNT = re.compile(r"(?i)account|konto|depot|portfolio|owner|broker").search
_DAY = re.compile(r"(?:19|20)\d\d[01]\d[0-3]\d").fullmatch
_TRADES_TITLE = re.compile(
    r"(?i)(?!.*(?:position|holding|portfolio|account)).*\b(?:trades?|transactions?|transfers?"
    r"|orders?|dividends|realized|corporate actions|deposits|closed|umsätze|transaktionen)\b"
).match
# Words that describe a holding, and codes, which are no actions.
_DESCRIBING = re.compile(
    r"(?i)(?:[\w-]+ )*(?:stocks?|equity|equities|et[fpc]s?|funds?|fonds?|bonds?|aktien?|options?)"
    r"|cash|margin|long|short|summary|(?:tax ?)?lot|yes|no|[^ ]*\d[^ ]*"
)
# So many assets, each once and all on one day, are positions and no day's trades.
_SNAPSHOT_ROWS = 4
# The search for a product tries every three columns of numbers, so it stops at this many.
_MOST_FACTORS = 20


def name_columns(table: Table, answered: dict[int, str]) -> None:
    """Give the columns of `table` their roles. `answered` has the user's, by position."""
    table.layout, declared = find_layout(table.header.cells)
    given = answered | {c: role for c, role in declared.items() if role not in answered.values()}
    table.notes += [f"The layout is known: {table.layout.name}."] if table.layout else []
    if table.layout and table.layout.parts:
        _split_parts(table, next(c for c in declared if declared[c] == "parts"), table.layout.parts)
    sized = [line for line in table.lines if "n" in line.shape]
    for column in table.columns:
        filled = [line for line in sized if line.shape[column.position] != "."]
        shapes = Counter(line.shape[column.position] for line in filled)
        column.cells = [line.cells[column.position] for line in filled]
        column.shape = max(shapes, key=shapes.__getitem__, default="")
    for column, after in zip(table.columns, [*table.columns[1:], None], strict=False):
        if (
            column.role in NUMBERS
            and after
            and not after.heading
            and column.share(is_currency) > 0.5
        ):
            # The heading spans a currency and its amount.
            after.role, after.rank, after.heading = column.role, column.rank, column.heading
            column.role, column.heading = "currency", ""
        column.role = _by_content(column, table)
    table.assign({table.columns[c]: role for c, role in (given | answered).items()})
    if (values := table.having("value")) and values[0].rank >= 0:
        # Of a local value and one that states its currency, the latter can be added up.
        best = min(
            values, key=lambda c: (bool(re.search("(?i)lo[ck]al", c.heading)), not c.currency)
        )
        table.assign({best: "value"})


def settle(table: Table, decimal: str, unit: str | None) -> None:
    """Prove what the headings of `table` leave open, by its numbers with that `decimal` mark.

    A `unit` that the user gave says what an Amount is.
    """
    if not table.roles.keys() & {"quantity", "value", "weight", "part"}:
        _find_product(table, decimal)
    if table.layout and (
        table.layout.actions or not any(map(_names_trades, table.having("action")))
    ):
        table.is_trades = bool(table.layout.actions)
    else:
        _tell_trades_from_positions(table, decimal)
    if not table.lists_assets or (table.is_trades and "quantity" not in table.roles):
        _guess_missing(table)
    elif (amount := table.roles.get("amount")) and "value" not in table.roles:
        is_money = amount.currency or amount.share(re.compile(r"[^\d.,' -]").search) or unit
        if "price" in table.roles and len(table.having(*SIZES)) == 1 and not is_money:
            table.doubt = f"Beside a price, {quoted(amount.heading)} may be a value or a quantity."
            table.guess = {amount: "quantity"}
        table.assign({amount: "value"})
    if (value := table.roles.get("value")) and not any(
        c.rank < 2 for c in table.having("currency")
    ):
        # Of several columns of currencies, the values' own is the nearest.
        unknown = [column for column in table.having("") if column.share(is_currency) > 0.8]
        if found := table.having("currency") or unknown:
            nearest = min(found, key=lambda column: abs(column.position - value.position - 0.1))
            table.assign({nearest: "currency"})


def _split_parts(table: Table, position: int, pattern: str) -> None:
    """Add a column for each of the things that the one at `position` holds."""
    for role in re.compile(pattern).groupindex:
        table.columns.append(Column(len(table.columns), role, role, -1, ""))
        for n, line in enumerate(table.lines):
            part = found[role] if (found := re.match(pattern, line.cells[position][:200])) else ""
            shape = ("n" if role in NUMBERS else "t") if part else "."
            table.lines[n] = Line(line.number, [*line.cells, part], line.shape + shape)


def _by_content(column: Column, table: Table) -> str:
    """The role of `column`, put right by what it holds."""
    role, words = column.role, {cell.casefold() for cell in column.cells}
    if role in ("", "name") and column.share(is_isin) > 0.5:
        column.rank = len(table.columns) + 10
        return "isin"
    if role in ("quantity", "type") and "short" in words and words <= {"long", "short"}:
        return "action"
    is_flags = column.heading.casefold() == "code" and 3 * len(words) < len(table.lines)
    is_empty = role in ("action", "type", "currency") and column.shape != "t"
    is_no_number = role in NUMBERS and not column.share(re.compile(r"\d").search)
    is_only = len(table.having(*(SIZES if role in SIZES else NAMES))) == 1 and role != "price"
    return "" if is_empty or ((is_flags or is_no_number) and not is_only) else role


def _find_product(table: Table, decimal: str) -> None:
    """If one column alone is the product of two others, it is the value."""
    columns = [c for c in table.having("amount", "price", "") if c.shape == "n"][:_MOST_FACTORS]
    numbers = {column: column_numbers(table, column, decimal) for column in columns}
    products = {}
    for a, b in combinations(columns, 2):
        for c in set(columns) - {a, b}:
            with np.errstate(all="ignore"):
                ratios = numbers[a] * numbers[b] / numbers[c]
            ratios = ratios[np.isfinite(ratios) & (numbers[a] != 1) & (numbers[b] != 1)]
            if len(ratios) > 1 and np.mean(abs(ratios - 1) < 0.01) >= 0.75:
                products[c] = (
                    {b if a.role == "price" else a: "quantity"}
                    if "price" in (a.role, b.role)
                    else {}
                )
    # Quantity times the purchase price is a product too, so beside a known price only that counts.
    if len(found := [c for c in products if products[c]] or list(products)) == 1:
        table.assign({found[0]: "value"} | products[found[0]])
        for count in products[found[0]]:
            table.notes.append(
                f"{count.heading} holds share counts: times the price, it is the value."
            )


def _names_trades(column: Column) -> bool:
    """Whether `column` speaks of purchases and sales. With Hold among them, they are advice."""
    is_headed = column.role in ("action", "type")
    trades = column.share(lambda text: effects_in(text) - {"ignore"} and (is_headed or text[1:]))
    is_mostly_known = column.role == "action" or column.share(effects_in) > 0.5
    return trades > 0 and is_mostly_known and "hold" not in map(str.casefold, column.cells)


def _varies(table: Table, marks: Iterable[object]) -> bool:
    """Whether the lines of one asset differ in their `marks`."""
    assets = (next(filter(None, (table.cell(line, r) for r in NAMES)), "") for line in table.lines)
    pairs = {(asset, mark) for asset, mark in zip(assets, marks, strict=True) if asset and mark}
    return len(pairs) > len(dict(pairs))


def _tell_trades_from_positions(table: Table, decimal: str) -> None:
    """Dates beside words that are not known may be transactions, and so are never added up."""
    dated = [c for c in table.having("date", "") if c.role or c.shape == "d" or c.share(_DAY) == 1]
    n_rows = max(len(column.cells) for column in table.columns)
    dated = [column for column in dated if 2 * len(column.cells) >= n_rows > 0]
    is_one_day = dated and len({*dated[0].cells}) == 1
    is_snapshot = is_one_day and ("value" in table.roles or n_rows >= _SNAPSHOT_ROWS)
    is_ledger = dated and not is_snapshot and not any(map(_HELD.search, table.header.cells))
    traded, unknown = list[Column](), list[Column]()
    for column in table.having("action", "type", "", "name"):
        is_action, words = column.role == "action", {*map(str.casefold, column.cells)}
        if column.shape != "t" or (not is_action and (column.rank < 0 or _ACCOUNT(column.heading))):
            continue
        is_mixed = _varies(
            table, ("n" in x.shape and x.cells[column.position] for x in table.lines)
        )
        if _names_trades(column) and (column.role != "name" or is_mixed or len(words) > 2):
            traded.append(column)
        elif column.share(lambda text: is_currency(text) or _DESCRIBING.fullmatch(text)) == 1:
            unknown += [column] * (not column.role and words == {"long", "short"})
        elif is_mixed and (dated or is_action):
            unknown.insert(0, column)
        elif column.rank < 0 or (is_ledger and column.role != "name"):
            unknown.append(column)
    actions = [c for c in traded if dated or c.role in ("action", "type")]
    actions += [
        c for c in unknown if c.role == "action" or (c.role == "type" and c.share(effects_in) == 1)
    ]
    counts, sums = (
        np.nan_to_num(column_numbers(table, found[0], decimal))
        if found
        else np.zeros(len(table.lines))
        for found in (table.having("quantity"), table.having(*MONEY))
    )
    flows = np.sign(counts) * np.sign(sums)  # negative where money goes out as shares come in
    if actions or (dated and (flows.max() <= 0 < -flows.min() or _TRADES_TITLE(table.title[:200]))):
        table.assign(dict.fromkeys(actions[:1], "action"))
        table.is_trades = True
    elif unsure := traded + unknown:
        table.guess = {c: c.role if c.role == "name" else "ignore" for c in unsure}
        table.guess[unsure[0]] = "action"
        table.doubt = (
            "This may be a list of transactions, as the words under "
            f"{list_names((quoted(c.heading) for c in unsure), 4)} are not known. Which column, if "
            "any, tells purchases from sales?"
        )
    elif is_ledger and not is_one_day:
        is_cost = table.having("amount", "paid") and (counts.any() or sums.min() < 0)
        table.is_trades = bool(is_cost) or _varies(table, np.sign(counts))


def _guess_missing(table: Table) -> None:
    """Guess the columns of names and sizes. Without a guess there is nothing to ask."""
    is_dated, guess = table.is_trades or bool(table.doubt), {}
    texts = [c for c in table.having("") if c.shape == "t" and c.share(is_currency) < 0.8]
    numbers = [c for c in table.having("") if c.shape == "n"]
    if texts and not table.having(*NAMES):
        best = max(texts, key=lambda column: column.share(is_ticker) * len({*column.cells}))
        guess[best] = "ticker" if best.share(is_ticker) > 0.5 else "name"
    if numbers and not (table.having("quantity") if is_dated else table.having(*SIZES)):
        hints = {c: {read_heading(each)[0] for each in c.heading.split()} for c in numbers}
        hints |= {c: {"weight"} for c in numbers if "%" in c.heading + c.cells[0] and not is_dated}
        has_decimals = re.compile(r"[.,]\d").search
        best = min(
            numbers, key=lambda c: (not hints[c] & {"quantity", "weight"}, c.share(has_decimals))
        )
        guess[best] = min(hints[best] & {"weight", "value"}, default="quantity")
    roles = {*table.roles, *guess.values()}
    wanted = " and the ".join("holdings" if role in NAMES else "sizes" for role in guess.values())
    start = "This looks like a list of transactions, but its" if is_dated else "The"
    can_ask = guess and roles & {*NAMES} and roles & {*SIZES}
    table.doubt = f"{start} headings do not say where the {wanted} are." if can_ask else ""
    table.guess |= guess
