"""Count each position once, though totals, lots, earlier dates or whole tables repeat it."""

import math
import re
from itertools import accumulate

import pyarrow as pa

from dq_core.checks import list_names
from dq_core.data.files.dates import DATE_ORDERS, parse_dates
from dq_core.data.files.fields import is_ticker
from dq_core.data.statements.kinds import has_tickers, may_be_total
from dq_core.data.statements.rows import Kind, Row
from dq_core.errors import AmbiguityError, DataError

_SAYS_LOT = re.compile(r"(?i)(?:tax ?)?lot(?: ?#?\d+)?").fullmatch


def count_once(rows: list[Row], warnings: list[str]) -> list[Row]:
    """One table's `rows` of the last date, with lots and totals marked. Doubts go to `warnings`."""
    rows = [row for row in _latest(rows, warnings) if row.kind != Kind.REMARK]
    doubtful = _mark_lots(rows)
    _mark_totals([row for row in rows if row.is_held])
    held = [row for row in rows if row.is_held]
    counted = sum(map(_size, held))
    if any(row.kind == Kind.TOTAL and row.asset == "SUM" for row in rows):
        warnings.append("SUM was left out as a total. If it is the stock, add a column of names.")
    if len(held) > 2 and _may_be_sum(held[-1], counted):
        warnings.append(
            f"{held[-1].label} equals the sum of the other rows. Delete it if it is their total."
        )
    lots = [lot for each in doubtful for lot in each]
    totals = [_size(row) for row in rows if row.kind == Kind.TOTAL and _size(row)]
    if not lots or any(_is_near(total, counted) for total in totals):
        return rows
    # One position that is the sum of its other rows may be chance. Most of them are not.
    split = [each[0].asset for each in doubtful if len(each) > 1]
    is_rule = len(split) > 1 and 2 * len(doubtful) > len(
        {r.asset for r in rows if r.kind == Kind.POSITION}
    )
    if is_rule or any(_is_near(total, counted - sum(_size(r) for r in lots)) for total in totals):
        _mark(lots, Kind.LOT)
    elif split:
        warnings.append(
            f"The first row of {list_names(split)} equals the sum of its other rows. All were "
            "added up, so delete it if it is their summary."
        )
    return rows


def _may_be_sum(last: Row, counted: float) -> bool:
    """Half of a portfolio may be one fund, but a total's label may be in a language not known."""
    is_named = last.kind == Kind.POSITION and (last.asset == "SUM" or not is_ticker(last.asset))
    is_whole = any(math.isclose(counted, whole) for whole in (1, 100))
    return is_named and not is_whole and _is_near(2 * _size(last), counted)


def _latest(rows: list[Row], warnings: list[str]) -> list[Row]:
    held = {(row.text("as of"), row.asset) for row in rows if row.kind == Kind.POSITION}
    days = sorted({day for day, _ in held})
    if "" in days or len(held) == len({asset for _, asset in held}):
        return rows

    def last_in(order: str | None) -> str:
        texts = pa.array(days, pa.large_string())
        return days[parse_dates(texts, order, lambda _: "A date", []).argmax()]

    try:
        last = last_in(None)
    except AmbiguityError as error:
        last, *others = {last_in(order) for order in DATE_ORDERS}
        if others:
            raise DataError(f"{error.question} Keep only the latest date's rows.") from None
    warnings.append(f"The file lists positions on {len(days):,} dates. Those of {last} were taken.")
    return [row for row in rows if row.text("as of") in ("", last)]


def _size(row: Row) -> float:
    return row.first("value", "weight", "part", "quantity")


def _mark(rows: list[Row], kind: Kind) -> None:
    for row in rows:
        row.kind = kind


def _mark_lots(rows: list[Row]) -> list[list[Row]]:
    """Mark the rows that add up to the row beside them. Returns those that may be separate buys."""
    named = {r for r in rows if any(map(_SAYS_LOT, r.line.having("t"))) and not _SAYS_LOT(r.asset)}
    whole = {(r.asset, r.text("account")) for r in rows if r not in named and r.kind != Kind.TOTAL}
    _mark([r for r in named if not r.asset or (r.asset, r.text("account")) in whole], Kind.LOT)
    runs, doubtful = list[list[Row]](), []
    for row in rows:
        if not runs or not _may_be_lot(row, runs[-1][0]):
            runs.append([row])
        elif row.kind != Kind.LOT:
            runs[-1].append(row)
    for run in runs:
        head = run[0]
        while len(run) > 1 and (lots := _parts(run[0], run[1:])):
            if _look_like_lots(lots, run[0]):
                _mark(lots, Kind.LOT)
            else:
                doubtful.append(lots)
            run = run[1 + len(lots) :]
        lots = _parts(run[-1], run[-2::-1]) if len(run) > 1 else []
        if lots and run[-1].asset and _look_like_lots(lots, run[-1]):
            _mark(lots, Kind.LOT)
        elif lots and len(lots) == len(run) - 1 and not run[-1].asset:
            run[-1].kind = Kind.TOTAL
        else:  # a ticker may stand only on the first of a position's rows
            for row in run[1:]:
                if not row.asset and row.numbers.get("price", 0) == head.numbers.get("price"):
                    row.asset, row.kind = head.asset, head.kind
    return doubtful


def _may_be_lot(row: Row, head: Row) -> bool:
    is_same_account = row.text("account") in ("", head.text("account")) or _sums_accounts(head)
    if not head.asset or Kind.TOTAL in (row.kind, head.kind) or not is_same_account:
        return False
    if row.asset:
        return row.asset == head.asset or bool(_SAYS_LOT(row.asset) and row.asset != "LOT")
    is_nameless = row.name in ("", head.name) or bool(_SAYS_LOT(row.name)) or "d" in row.line.shape
    is_counted = "quantity" in row.numbers or "quantity" not in head.numbers
    return is_nameless and is_counted and row.kind in (Kind.UNNAMED, Kind.LOT)


def _sums_accounts(row: Row) -> bool:
    """A statement that tags its rows leaves the account out of those that stand for all."""
    return row.table.is_tag and "account" in row.table.roles and not row.text("account")


def _parts(summary: Row, others: list[Row]) -> list[Row]:
    """The first of `others` that add up to `summary`."""
    role = next((r for r in ("quantity", "value", "weight") if r in summary.numbers), "")
    sums = enumerate(accumulate(row.numbers.get(role, math.nan) for row in others), 1)
    whole = summary.numbers.get(role, 0)
    return others[: next((n for n, part in sums if math.isclose(part, whole, rel_tol=1e-4)), 0)]


def _look_like_lots(lots: list[Row], summary: Row) -> bool:
    """Whether each is written otherwise than its summary: with a date, or without the ticker."""
    says_summary = _sums_accounts(summary) or any(
        re.fullmatch(r"(?i)summary|position", text) for text in summary.line.having("t")
    )

    def differs(lot: Row) -> bool:
        own = {a for a, b in zip(lot.line.shape, summary.line.shape, strict=True) if a != b}
        is_marked = says_summary and lot.line.having("t") != summary.line.having("t")
        return lot.asset != summary.asset or is_marked or "d" in own or bool(own and len(lots) > 1)

    return all(map(differs, lots))


def _mark_totals(rows: list[Row]) -> None:
    """A row without a price or a clear ticker is a total if it is the sum of those beside it."""
    among_tickers = has_tickers(rows)
    is_whole = any(math.isclose(sum(r.numbers.get("weight", 0) for r in rows), n) for n in (1, 100))

    def is_bare(row: Row) -> bool:
        if row.kind != Kind.POSITION or is_whole:
            return row.kind == Kind.UNNAMED and "price" not in row.numbers
        is_uncounted = "quantity" in row.table.roles and "quantity" not in row.numbers
        is_label = row.asset[1:].islower() and (among_tickers or is_uncounted)
        return may_be_total(row) or (is_label and "price" not in row.numbers)

    bare = {n for n, row in enumerate(rows) if is_bare(row)}
    sums = [0.0, *accumulate(0 if n in bare else _size(row) for n, row in enumerate(rows))]
    # The grand total takes in the bare rows that are no totals themselves.
    extra, edges = 0.0, [-1, *sorted(bare), len(rows)]
    for before, n, after in zip(edges, edges[1:], edges[2:], strict=False):
        row = rows[n]
        spans = [sums[n] - sums[before + 1], sums[n] + extra, sums[-1]]
        if row.kind == Kind.UNNAMED:
            # It may head its group, or end one that starts wherever it fits to the cent.
            starts = (
                s for s in sums[before + 1 : max(n - 1, 0)] if abs(sums[n] - s - _size(row)) < 0.005
            )
            spans += [sums[after] - sums[n], *(sums[n] - start for start in starts)]
        # A total at the end may take in more than is listed. SUM is a ticker, and must add up.
        is_last = row.asset.startswith("TOTAL") and row is rows[-1] and _size(row) > sums[n]
        if (is_last and "price" not in row.numbers) or any(
            _is_near(_size(row), span) for span in spans if span
        ):
            row.kind = Kind.TOTAL
        else:
            extra += _size(row)


def _is_near(total: float, parts: float) -> bool:
    """Equal but for the rounding of each part."""
    return math.isclose(total, parts, rel_tol=2e-4, abs_tol=0.03 * (abs(total) > 10))
