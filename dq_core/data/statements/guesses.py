"""Our best guess at columns that nothing proves. It only fills in a question."""

import re

from dq_core.data.files.fields import is_ticker
from dq_core.data.statements.headings import NAMES, SIZES, is_currency
from dq_core.data.statements.tables import Column, Doubt, Table

_is_fraction = re.compile(r"-?0(?:[.,]\d+)?").fullmatch
_has_cents = re.compile(r"[.,]\d\d$|[^\d.,' -]").search


def missing_columns(table: Table) -> Doubt | None:
    """The question on where the names or sizes of `table` are, if there is a guess at them."""
    is_dated = table.is_trades or bool(table.doubt)
    guess = {} if table.having(*NAMES) else _names(table)
    if not (table.having("quantity") if is_dated else table.having(*SIZES)):
        numbers = [
            c
            for c in table.having("", "cost", *["amount"] * ("price" in table.roles))
            if c.shape == "n" and not c.holds_dates and not _is_no_size(c)
        ]
        guess |= _sizes([column for column in numbers if column not in guess], table.is_trades)
    roles = {*table.roles, *guess.values()}
    if not (guess and roles & {*NAMES} and roles & {*SIZES}):
        return None
    wanted = " and the ".join("holdings" if role in NAMES else "sizes" for role in guess.values())
    start = "This looks like a list of transactions, but its" if is_dated else "The"
    worded = (
        [c for c in table.doubt.guess if c not in guess and c.shape == "t"] if table.doubt else []
    )
    return Doubt(
        f"{start} headings do not say where the {wanted} are.",
        dict.fromkeys(worded[:1], "action") | guess,
    )


def _names(table: Table) -> dict[Column, str]:
    """Asian tickers are numbers, all of one length."""
    unknown = [c for c in table.having("") if not c.holds_dates and c.share(is_currency) < 0.8]
    texts = [column for column in unknown if column.shape == "t"]
    texts += [
        c
        for c in unknown[:1]
        if c.share(str.isdigit) == 1 and {*map(len, c.cells)} in ({4}, {6}) and len(c.words) > 1
    ]
    if not (texts := texts or table.having("exchange")):  # a Market may be what is traded
        return {}
    best = max(texts, key=lambda c: len(c.words) * (0.1 + c.share(_is_code)))
    return {best: "ticker" if best.share(_is_code) > 0.5 else "name"}


def _is_no_size(column: Column) -> bool:
    is_serial = column.cells[:3] == ["1", "2", "3"]
    is_zeros = not column.share(re.compile("[1-9]").search)
    return (
        is_serial
        or is_zeros
        or bool(re.search(r"(?i)(?:\b|_)(?:id|ref\w*|rate|fees?)\b", column.heading))
    )


def _is_code(text: str) -> bool:
    return is_ticker(text) and len(text) > 1


def _sizes(columns: list[Column], is_trades: bool) -> dict[Column, str]:
    """A word in a heading may hint at a size. Else share counts are likeliest to be whole."""
    hints = {c: {"weight"} if "%" in c.heading + c.cells[0] else c.hints for c in columns}
    hints |= {c: {"weight"} for c in columns if not is_trades and c.share(_is_fraction) == 1}
    if is_trades:  # only share counts will do, and sums of money are none
        hints = {
            c: each & {"quantity"}
            for c, each in hints.items()
            if "quantity" in each or not (c.currency or c.share(_has_cents) == 1)
        }
    if not hints:
        return {}
    best = min(
        hints,
        key=lambda c: (
            not hints[c] & {"quantity", "weight"},
            c.share(_has_cents),
            -len(c.cells),
            len("".join(c.cells)),
        ),
    )
    says_money = best.role == "cost" or hints[best] & {"value", "amount"}
    is_money = best.currency or (says_money and "quantity" not in hints[best])
    return {best: "weight" if "weight" in hints[best] else "value" if is_money else "quantity"}
