"""Whether a table lists positions, which are added up, or transactions, which are netted.

Known actions or the flow of money prove transactions. Where words that are not known may be
actions, the table is neither added up nor netted: it gets a doubt.
"""

import re
from collections import Counter
from collections.abc import Iterable
from enum import Enum, auto
from itertools import combinations

import numpy as np

from dq_core.checks import Floats, list_names
from dq_core.data.statements.headings import MONEY, NAMES, is_currency, names_account
from dq_core.data.statements.rows import column_numbers
from dq_core.data.statements.tables import Column, Doubt, Table
from dq_core.data.statements.trades import effects_in, is_done

# Headings that only positions have: a weight, today's value, the cost or the date of purchase.
_HELD = re.compile(
    r"(?i)weight|gewicht|% of|ma?r?ke?t ?val|current|last ?price|unreali|marktw|aktuell|bewertung"
    r"|mark[ne]a?dsv|valori[sz]|d[ei] merca|市值|評価|einstand|kaufkurs|maturity|ex.?div|acquired"
    r"|bought|(?:purchase|buy|acquisition|pric\w+).date|date added|kaufdatum|date d.achat"
    r"|yield|earnings|last trade|koersdatum|datum koers|kursdatum"
).search
_OF_PURCHASE = re.compile(r"(?i)trade|transact|acqui|bought|buy|purchase|open|kauf|achat").search
_PAYMENTS = re.compile(
    r"(?i)(?!.*(?:yield|%|annual)).*(?:dividend|utdelning|utbytte|ausschüttung|debit|credit"
    r"|balance|saldo)"
).match
_TRADES_TITLE = re.compile(
    r"(?i)(?!.*(?:position|holding|portfolio|account)).*\b(?:trades?|transactions?|transfers?"
    r"|orders?|dividends|reali[sz]ed|corporate actions|deposits|closed|umsätze|transaktionen)\b"
).match
# Words that tell an asset's rows apart without being actions.
_OF_LOTS = re.compile(
    r"(?i)cash|margin|(?:long|short)(?:\W?term)?|summary|(?:tax ?)?lot|yes|no|stock|equity|option"
).fullmatch
# Classes of assets, and codes.
_DESCRIBING = re.compile(
    r"(?i)(?:[\w-]+ )*(?:stocks?|equity|equities|et[fpc]s?|funds?|fonds?|bonds?|aktien?|options?)"
    r"|[^ ]*\d[^ ]*"
).fullmatch
# So many assets, all on one day, are positions and no day's trades.
_SNAPSHOT_ROWS = 4
# A list of trades with no date, or with one, has no more kinds of action than this.
_FEW_WORDS = 3


class _Dates(Enum):
    NONE = auto()
    OF_POSITIONS = auto()  # beside headings that only positions have
    SNAPSHOT = auto()
    LEDGER = auto()


def tell_apart(table: Table, decimal: str) -> None:
    """Set `is_trades` of `table`, whose numbers have that `decimal` mark, or else its `doubt`."""
    if table.layout and (
        table.layout.actions or not any(map(_names_trades, table.having("action")))
    ):
        table.is_trades = bool(table.layout.actions)
        return
    days, worded = _date_column(table), _worded_columns(table)
    dates, is_dated = _kind_of_dates(table, days), days is not None
    traded = [column for column in worded if _speaks_of_trades(column, table)]
    unknown = [c for c in worded if c not in traded and _may_hold_actions(c, table, dates)]
    # Among positions, Buy for one asset and Sell for another may be an analyst's advice.
    advice = [
        c
        for c in traded
        if dates == _Dates.OF_POSITIONS and len(c.words) > 1 and not _is_mixed(c, table)
    ]
    actions = [c for c in traded if c.role in ("action", "type") or (is_dated and c not in advice)]
    actions += [
        c for c in unknown if c.role == "action" or (c.role == "type" and c.share(effects_in) == 1)
    ]
    counts, sums = (_numbers(table, roles, decimal) for roles in (["quantity"], list(MONEY)))
    flows = np.sign(counts) * np.sign(sums)  # negative where money goes out as shares come in
    is_paid_for = flows.max() <= 0 < -flows.min()
    has_orders = dates == _Dates.LEDGER and any(c.share(is_done) for c in table.having("status"))
    if actions or has_orders or (is_dated and (is_paid_for or _TRADES_TITLE(table.title[:200]))):
        table.assign(dict.fromkeys(actions[:1], "action"))
        table.is_trades = True
    elif traded or unknown:
        table.doubt = _on_words(traded + sorted(unknown, key=lambda c: _unlike_actions(c, table)))
    elif is_dated and (odd := _columns_of_dealings(table, dates)):
        table.doubt = Doubt(
            f"This looks like a list of sales or payments, by its {_headings(odd)}. Export the "
            "positions instead, or confirm that every row is still held.",
            dict.fromkeys(odd, "ignore"),
        )
    elif days and len(days.words) > 1:
        is_cost = table.having("amount", "paid") and (counts.any() or sums.min() < 0)
        is_signed = _varies(table, np.sign(counts if counts.any() else sums))
        table.is_trades = dates == _Dates.LEDGER and bool(is_cost or is_signed)
        if not table.is_trades:
            _look_for_history(table, days)


def holds_sides(column: Column) -> bool:
    """Whether `column` tells long positions from short ones."""
    return column.words in ({"short"}, {"long", "short"}, {"l", "s"})


def _date_column(table: Table) -> Column | None:
    """The first that has a date in at least every other row."""
    dated = (c for c in table.having("date", "") if c.cells and (c.role or c.holds_dates))
    return next((column for column in dated if 2 * len(column.cells) >= table.n_rows), None)


def _kind_of_dates(table: Table, days: Column | None) -> _Dates:
    if not days:
        return _Dates.NONE
    if table.having("weight", "part") or any(map(_HELD, table.header.cells)):
        return _Dates.OF_POSITIONS
    is_like_positions = "value" in table.roles or table.n_rows >= _SNAPSHOT_ROWS
    return _Dates.SNAPSHOT if len(days.words) == 1 and is_like_positions else _Dates.LEDGER


def _look_for_history(table: Table, days: Column) -> None:
    """Nearly every asset on each date is a history of positions, or else a savings plan."""
    dated = zip((line.cells[days.position] for line in table.lines), _assets(table), strict=True)
    held = {pair for pair in dated if all(pair)}
    per_day, n_assets = Counter(day for day, _ in held), len({asset for _, asset in held})
    is_full = len(held) >= 0.75 * len(per_day) * n_assets or "weight" in table.roles
    is_history = is_full and len(held) > n_assets and min(per_day.values()) > 1
    if not is_history or "as of" in table.roles or _OF_PURCHASE(days.heading):
        return
    if days.heading.casefold() in ("date", "datum") and table.having("value", "weight"):
        table.assign({days: "as of"})
    elif table.having("value", "weight") or not table.having("price", "cost"):
        table.doubt = Doubt(
            f"The assets are listed again on each date in the {_headings([days])}. Are these the "
            "positions as of each date, or purchases to add up (ignore)?",
            {days: "as of"},
        )


def _worded_columns(table: Table) -> list[Column]:
    """The columns that nothing rules out as the one of actions."""
    others = [
        column
        for column in table.having("type", "", "name", "note")
        if column.shape == "t"
        and not column.is_given
        and not names_account(column.heading)
        and "portfolio" not in column.heading.lower()
    ]
    return [c for c in table.having("action") if c.cells and not holds_sides(c)] + others


def _names_trades(column: Column) -> bool:
    """Whether `column` speaks of purchases and sales. With Hold among them, they are advice."""
    is_headed = column.role in ("action", "type")
    trades = column.share(lambda text: effects_in(text) - {"ignore"} and (is_headed or text[1:]))
    is_mostly_known = column.role == "action" or column.share(effects_in) > 0.5
    return trades > 0 and is_mostly_known and "hold" not in column.words


def _speaks_of_trades(column: Column, table: Table) -> bool:
    """Best Buy is a name, and a stray note is no action."""
    if column.role == "name" and len(column.words) <= 2 and not _is_mixed(column, table):
        return False
    is_prose = column.role == "note" and not any(
        w.isalpha() and effects_in(w) for w in column.words
    )
    return _names_trades(column) and not is_prose


def _may_hold_actions(column: Column, table: Table, dates: _Dates) -> bool:
    """Whether words that are not known stand as the actions of a list of trades would."""
    is_mixed, n_words = _is_mixed(column, table), len(column.words)
    is_few, is_ledger = (
        1 < n_words <= _FEW_WORDS and n_words < len(column.cells),
        dates == _Dates.LEDGER,
    )
    has_sides = holds_sides(column) or (n_words == 2 and "long" in column.words)
    if has_sides and column.role in ("", "action") and "term" not in column.heading.lower():
        return True
    if column.role == "action":
        return column.words != {"long"} and (is_mixed or column.is_given or is_ledger)
    is_of_lots = column.share(lambda w: is_currency(w) or _OF_LOTS(w) or names_account(w)) == 1
    if is_of_lots or table.having("weight", "part"):
        return False
    if column.role == "note" or column.share(lambda w: _DESCRIBING(w) or _OF_LOTS(w)) == 1:
        return is_mixed and is_few and is_ledger
    if dates == _Dates.NONE:
        is_likely = column.role == "type" or (not column.role and "value" not in table.roles)
        return is_mixed and is_few and is_likely and not any(map(_HELD, table.header.cells))
    if is_mixed or dates == _Dates.OF_POSITIONS:
        return is_mixed
    if column.role == "name":  # one that several assets share is none
        return is_few and is_ledger and 3 * n_words <= 2 * len({*_assets(table)} - {""})
    return is_few or is_ledger


def _unlike_actions(column: Column, table: Table) -> tuple[bool, bool, int]:
    """The likeliest column of actions differs between an asset's rows, and has few words."""
    return not _is_mixed(column, table), len(column.words) == 1, len("".join(column.words))


def _on_words(columns: list[Column]) -> Doubt:
    guess = {c: c.role if c.role == "name" else "ignore" for c in columns}
    return Doubt(
        f"This may be a list of transactions, as the words in its {_headings(columns)} are not "
        "known. Which column, if any, tells purchases from sales?",
        guess | {columns[0]: "action"},
    )


def _columns_of_dealings(table: Table, dates: _Dates) -> list[Column]:
    """Dates of sale, and for an asset's several rows: payments, or a column each for in and out."""
    unknown = [column for column in table.having("") if column.cells]
    found = [c for c in unknown if c.holds_dates and effects_in(c.heading) == {"sell"}]
    if found or not _varies(table, [line.number for line in table.lines]):
        return found
    numeric = [column for column in table.having("", "quantity", "amount") if column.shape == "n"]
    for pair in combinations([c for c in numeric if len(c.cells) < table.n_rows], 2):
        shapes = [[line.shape[c.position] for c in pair] for line in table.lines]
        if sum(each.count("n") == 1 for each in shapes) == table.n_rows:
            return list(pair)
    return [column for column in numeric if dates == _Dates.LEDGER and _PAYMENTS(column.heading)]


def _headings(columns: list[Column]) -> str:
    names = list_names((column.label for column in columns), 4)
    return f"column{'s' * (len(columns) > 1)} {names}"


def _numbers(table: Table, roles: list[str], decimal: str) -> Floats:
    if columns := table.having(*roles):
        return np.nan_to_num(column_numbers(table, columns[0], decimal))
    return np.zeros(len(table.lines))


def _assets(table: Table) -> list[str]:
    """What each line calls its asset, and nothing for a line without numbers."""
    names = (
        [table.cell(line, role) for role in NAMES if "n" in line.shape] for line in table.lines
    )
    return [next(filter(None, each), "") for each in names]


def _varies(table: Table, marks: Iterable[object]) -> bool:
    """Whether the lines of one asset differ in their `marks`."""
    pairs = {pair for pair in zip(_assets(table), marks, strict=True) if all(pair)}
    return len(pairs) > len(dict(pairs))


def _is_mixed(column: Column, table: Table) -> bool:
    return _varies(table, [line.cells[column.position].casefold() for line in table.lines])
