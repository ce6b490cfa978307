"""Which column is which.

The user's answers come first, then a declared layout, the common headings and the table's own
numbers. What none of them settles becomes the table's doubt.
"""

import re
from collections import Counter
from itertools import combinations, pairwise

import numpy as np

from dq_core.data.files.fields import is_ticker
from dq_core.data.files.numbers import SIGNS
from dq_core.data.statements import guesses, ledgers
from dq_core.data.statements.headings import MONEY, NAMES, NUMBERS, ROLES, SIZES, is_currency
from dq_core.data.statements.layouts import find_layout
from dq_core.data.statements.rows import column_numbers
from dq_core.data.statements.tables import Column, Doubt, Line, Table
from dq_core.data.statements.trades import is_done
from dq_core.data.yahoo.tickers import is_isin

# Quantity times the purchase price is a product too, but not today's value.
_COST = re.compile(
    r"(?i)cost|\bbook|purchase|\bavg|average|einstand|kauf|carico|medio|revient|\bpru\b|\bgav\b"
    r"|anskaff|inköp|aankoop|hankinta|取得|成本|매입"
).search
# The search for a product tries every three columns of numbers, so it stops at this many.
_MOST_FACTORS = 20
# Few holdings are worth more than so many times their cost.
_MOST_GROWTH = 5
_EXCHANGE = re.compile(r"(?i)nasdaq|nyse|stock exchange|xetra|euronext").search


def name_columns(table: Table, answered: dict[int, str]) -> None:
    """Give the columns of `table` their roles. `answered` has the user's, by position."""
    table.layout, declared = find_layout(table.header.cells)
    if table.layout:
        table.notes.append(f"The layout is known: {table.layout.name}.")
        for position in (c for c in declared if declared[c] == "parts"):
            _split_parts(table, position, table.layout.parts)
    sized = [line for line in table.lines if "n" in line.shape]
    for column in table.columns:
        filled = [line for line in sized if line.shape[column.position] != "."]
        shapes = Counter(line.shape[column.position] for line in filled)
        column.cells = [line.cells[column.position] for line in filled]
        column.shape = max(shapes, key=shapes.__getitem__, default="")
    for column, after in pairwise(table.columns):
        if column.role in NUMBERS and not after.heading and column.share(is_currency) > 0.5:
            # The heading spans a currency and its amount.
            after.role, after.rank, after.heading = column.role, column.rank, column.heading
            column.role, column.heading = "currency", ""
    for column in table.columns:
        column.role = _by_content(column, table)
        column.is_answered = column.position in answered
    for column in table.having(*NAMES):
        column.role = "" if _names_the_whole(column, table) else column.role
    given = answered | {c: role for c, role in declared.items() if role not in answered.values()}
    table.assign({table.columns[c]: role for c, role in (given | answered).items()})
    if (values := table.having("value")) and not values[0].is_given:
        # Of a local value and one that states its currency, the latter can be added up.
        is_local = re.compile("(?i)lo[ck]al").search
        best = min(values, key=lambda c: (bool(is_local(c.heading)), not c.currency))
        table.assign({best: "value"})


def settle(table: Table, decimal: str, unit: str | None) -> None:
    """Prove what the headings of `table` leave open, by its numbers with that `decimal` mark.

    A `unit` that the user gave says what an Amount is.
    """
    if "quantity" not in table.roles:
        _find_product(table, decimal)
    if not table.having("weight", "part"):
        _find_percentages(table, decimal)
    ledgers.tell_apart(table, decimal)
    if not table.lists_assets or (table.is_trades and "quantity" not in table.roles):
        table.doubt = guesses.missing_columns(table)
    elif (amount := table.roles.get("amount")) and "value" not in table.roles:
        is_money = amount.currency or amount.share(re.compile(r"[^\d.,' -]").search) or unit
        if _has_prices(table, amount, decimal) and len(table.having(*SIZES)) == 1 and not is_money:
            question = f"Beside a price, {amount.label} may be a value or a quantity."
            table.doubt = Doubt(question, {amount: "quantity"})
        table.assign({amount: "value"})
    currencies = table.having("currency") or [
        column
        for column in table.having("")
        if column.shape == "t" and column.share(_is_unit) > 0.8
    ]
    if currencies and (value := table.roles.get("value")) and currencies[0].rank > 1:
        # Unless one is headed as the values' own, it is the nearest, and rather the one after.
        nearest = min(currencies, key=lambda column: abs(column.position - value.position - 0.1))
        table.assign({nearest: "currency"})


def _has_prices(table: Table, amount: Column, decimal: str) -> bool:
    """A cost is the price of one share if the `amount` is whole, and far larger."""
    if "price" in table.roles or "cost" not in table.roles:
        return "price" in table.roles
    costs, sums = (abs(column_numbers(table, c, decimal)) for c in (table.roles["cost"], amount))
    return bool(
        not np.nansum(sums % 1) and np.sum(sums > _MOST_GROWTH * costs) > len(amount.cells) / 2
    )


def _is_unit(text: str) -> bool:
    return is_currency(text.upper()) or text in SIGNS


def _split_parts(table: Table, position: int, pattern: str) -> None:
    """Add a column for each of the things that the one at `position` holds."""
    roles = [role for role in re.compile(pattern).groupindex if role in ROLES]
    for n, line in enumerate(table.lines):
        text = line.cells[position][:200]
        if number := re.match(r"\d+ ", table.cell(line, "name")):  # as in Buy 5 888 Holdings
            text = text.replace(f" {number[0]}", " ", 1)
        parts = found.groupdict("") if (found := re.match(pattern, text)) else {}
        if grouped := parts.get("thousands"):
            parts["quantity"] = re.sub(r"\D", "", grouped)
        cells = [parts.get(role, "").strip() for role in roles]
        shapes = [("n" if role in NUMBERS else "t") if parts.get(role) else "." for role in roles]
        table.lines[n] = Line(line.number, line.cells + cells, line.shape + "".join(shapes))
    table.columns += [
        Column(c, role, role, -1, "") for c, role in enumerate(roles, len(table.columns))
    ]


def _by_content(column: Column, table: Table) -> str:
    """The role of `column`, put right by what it holds."""
    role, n_words = column.role, len(column.words)
    if not role and column.shape == "n":
        return "cost" if _COST(column.heading) else ""
    if role in ("", "name") and column.share(is_isin) > 0.5:
        column.rank += len(ROLES["isin"])  # after those that are headed so
        return "isin"
    if role in ("quantity", "type") and ledgers.holds_sides(column):
        return "action"
    if not role and column.share(_EXCHANGE) > 0.5:
        return "exchange"
    if not role and column.share(is_done) > 0.5:
        return "status"
    if role in ("action", "type", "currency") and column.shape != "t":
        # An action may be a code such as 1 or 2, but not a serial number.
        return role if role == "action" and 1 < n_words < min(4, len(column.cells)) else ""
    if role in NUMBERS and not column.share(re.compile(r"\d").search):
        is_only_size = role in SIZES and not any(each.shape == "n" for each in table.columns)
        return role if is_only_size else ""
    is_flags = column.heading.casefold() == "code" and 3 * n_words < len(table.lines)
    return "" if is_flags and len(table.having(*NAMES)) > 1 else role


def _names_the_whole(column: Column, table: Table) -> bool:
    """One name throughout is the fund's or the owner's, where other codes tell the rows apart."""
    is_dated = any(len(each.words) > 1 for each in table.having("date"))
    return (len(column.words) == 1 and not is_dated) and any(
        each.shape == "t" and len(each.words) == len(each.cells) > 1 and each.share(is_ticker) > 0.5
        for each in table.having(column.role, "")
    )


def _find_product(table: Table, decimal: str) -> None:
    """Where one column is the product of two, those are the value, the quantity and the price."""
    numeric = [c for c in table.having(*MONEY, "price", "cost", "") if c.shape == "n"]
    numbers = {c: abs(column_numbers(table, c, decimal)) for c in numeric[:_MOST_FACTORS]}
    products = []
    for a, b in combinations(numbers, 2):
        for total in (column for column in numbers if column not in (a, b)):
            with np.errstate(all="ignore"):
                ratios = numbers[a] * numbers[b] / numbers[total]
            ratios = ratios[np.isfinite(ratios) & (numbers[a] != 1) & (numbers[b] != 1)]
            if len(ratios) > 1 and np.mean(abs(ratios - 1) < 0.01) >= 0.75:
                products += [(a, b, total), (b, a, total)]
    is_whole = {column: not np.nansum(each % 1) for column, each in numbers.items()}
    counts = {
        count
        for count, price, _ in products
        if count.role in ("", "amount")
        and not (count.currency or count.hints == {"price"})
        and (price.role in ("price", "cost") or is_whole[count] > is_whole[price])
    }
    if len({numbers[count].tobytes() for count in counts}) == 1:  # shares held, and those free
        count = min(counts, key=lambda column: column.position)
        name = count.heading or count.label
        table.notes.append(f"{name} holds share counts, as the table's own sums show.")
        table.assign({count: "quantity"})
    is_costed = any(column.role == "cost" for each in products for column in each)
    if len(products) == 2 and not is_costed and not table.having("value", "weight", "part"):
        first, second, third = (column.label for column in products[0])
        table.warnings.append(
            f"{third} is {first} times {second}. Check that it is the value, not the cost."
        )
        table.assign({products[0][2]: "value"})


def _find_percentages(table: Table, decimal: str) -> None:
    """Percentages that make a whole are weights, though a row may state their total."""
    least = 99.5 if table.having(*SIZES) else 90  # with no other size, some cash may be left out
    for column in table.having(""):
        if column.shape == "n" and "%" in column.heading + column.cells[0]:
            numbers = column_numbers(table, column, decimal)
            if least < np.nansum(numbers[numbers != 100]) < 100.5:
                table.assign({column: "part" if "value" in table.roles else "weight"})
                return
