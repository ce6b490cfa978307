"""Which sheets and tables of a statement hold its positions."""

import math
import re
from collections import defaultdict

from dq_core.data.statements.headings import SIZES, names_account
from dq_core.data.statements.rows import Kind, Row
from dq_core.data.statements.tables import Table

_SUMMARY = re.compile(r"(?i)\b(?:total|summary|consolidated|combined|top|largest|all\W+accounts)\b")
_OPEN = re.compile(r"(?i)(?:open|long|short) positions")


def sheets_to_read(tables: list[Table]) -> list[str]:
    """The first sheet of `tables` with positions, and any like it that is another account's."""
    best = max(_rank(each)[::2] for each in tables)
    first, *others = (each for each in tables if _rank(each)[::2] == best)
    alike = [t for t in others if t.roles.keys() == first.roles.keys() and "weight" not in t.roles]
    accounts = [t.sheet for t in (first, *alike) if _is_account(f"{t.sheet} {t.title}")]
    return list(dict.fromkeys(accounts if first.sheet in accounts else [first.sheet]))


def tables_to_read(rows: dict[Table, list[Row]]) -> list[Table]:
    """Those of the tables with these `rows` that together list each position once."""
    if funds := [table for table in rows if table.layout and table.layout.is_fund]:
        return list({table.sheet: table for table in funds[::-1]}.values())
    sizes = {table: _add_up(each) for table, each in rows.items()}
    ordered = sorted(rows, key=lambda table: (_rank(table), len(sizes[table])))
    main = max(rows, key=lambda table: (_rank(table), len(sizes[table])))
    kept = [table for table in rows if table.is_trades == main.is_trades]
    if main.is_tag:  # such a file says which of its many tables are of one kind
        kept = [t for t in kept if t.title == main.title or (_rank(main)[1] and _rank(t)[1])]
    together = _add_up([row for table in kept for row in rows[table]])
    for table in (each for each in ordered if each in kept and not each.is_trades):
        own, others = sizes[table], [each for each in kept if each is not table]
        rest = {a: n - own.get(a, 0) for a, n in together.items() if n != own.get(a, 0)}
        is_same = all(math.isclose(n, rest.get(a, math.nan), rel_tol=1e-4) for a, n in own.items())
        if not own or not own.keys() <= rest.keys():
            # A breakdown by sector or class has no tickers, and no share counts.
            is_repeat = _rank(main)[2] and not table.having("ticker", "isin", "quantity")
            if is_repeat and own and "value" in table.roles:
                main.warnings.append(f"Left out for naming no tickers: {table.label}.")
        elif all(table.header.cells != other.header.cells for other in others):
            is_account = _is_account(table.title) and _rank(table) >= _rank(main)
            is_repeat = is_same or (table is not main and not is_account)
        else:
            is_summary = _SUMMARY.search(f"{table.title} {table.sheet}")
            is_repeat = is_same and bool(is_summary or (len(own) == len(rest) and len(others) > 1))
        if is_repeat:
            kept, together = others, rest
    return kept


def _is_account(title: str) -> bool:
    return bool(names_account(title) or re.search(r"(?i)\d{5}|[x*.-]\d{3,4}\b", title))


def _rank(table: Table) -> tuple[bool, bool, bool, bool]:
    """The likeliest table of positions ranks highest."""
    roles = table.roles.keys()
    return (
        not table.is_trades and not table.doubt,
        bool(_OPEN.search(table.title)),
        bool(roles & {"ticker", "isin"}),
        bool(roles & {"value", "weight"}),
    )


def _add_up(rows: list[Row]) -> dict[str, float]:
    sizes = defaultdict[str, float](float)
    for row in (row for row in rows if row.kind == Kind.POSITION):
        sizes[row.asset] += row.first("quantity", *SIZES)
    return dict(sizes)
