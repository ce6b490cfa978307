"""Tell which columns of a table hold which asset's values, or ask.

The user's choice comes first, then a vendor's declaration and the headings, then the numbers.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from dq_core.checks import list_names, repeated_names
from dq_core.data.files import fields, limits
from dq_core.data.files.choices import ALL_COLUMNS, Pick, join_entries
from dq_core.data.files.evidence import TWIN, VOLUME, weigh
from dq_core.data.files.grid import matches
from dq_core.data.files.heads import Heads, read_heads
from dq_core.data.files.numbers import GAP
from dq_core.data.files.table import Table
from dq_core.errors import AmbiguityError, DataError

_MOST_CHOICES = 8


@dataclass(frozen=True)
class Column:
    """A column of values: whose they are, and which field, if the file says."""

    position: int
    asset: str
    field: str | None = None
    heading: str = ""


@dataclass(frozen=True)
class Layout:
    """The columns to read, among the `numeric` ones. `labels` are others, such as "asset".

    `is_single` says that the table holds one asset's fields, and not a column per asset.
    `answers` are the vendor's, to questions that the reading may raise.
    """

    columns: list[Column]
    numeric: list[int]
    labels: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    is_single: bool = False
    warnings: list[str] = field(default_factory=list)
    answers: Mapping[str, str] = field(default_factory=dict)


def find_layout(
    table: Table, file_asset: str, pick: Pick | None = None, may_be_prices: bool = True
) -> Layout:
    """The layout of `table`. `file_asset` names the asset where the table does not.

    `pick` has the user's answers. Unless the numbers `may_be_prices`, no column is left out for
    being unlike a price.
    """
    if table.fault:
        raise DataError(table.fault)
    heads = read_heads(table, pick)
    asset, numeric = _named_above(table) or file_asset, heads.numeric
    are_fields = heads.owners or fields.are_fields([heads.header[c] for c in numeric])
    series = [c for c in numeric if heads.role(c) == "series"]
    if pick and (chosen := pick("use_columns", heads.offered, heads.header)):
        names = "all" if chosen == numeric else list_names(heads.offered[c] for c in chosen)
        is_field = (are_fields and not series) or not heads.header[chosen[0]]
        layout = _chosen(heads, chosen, asset, bool(is_field))
        return replace(layout, notes=[*heads.notes, f"Columns read, as chosen: {names}."])
    if series and all(map(heads.role, numeric)):
        return _as_assets(heads, series, asset)
    if not series and (heads.vendor or are_fields):
        return _as_fields(heads, _best_fields(table, heads), asset)
    if may_be_prices and table.date_column is not None:
        return _by_numbers(table, heads, asset)
    if heads.is_long and len(numeric) > 1:
        raise _no_price(heads)
    return _as_assets(heads, numeric, asset)


def _as_assets(heads: Heads, positions: list[int], asset: str) -> Layout:
    """Each column is an asset, named by its heading."""
    limits.check_limit(len(positions), limits.MOST_ASSETS, "assets")
    names = [heads.offered[c] if heads.owners else heads.header[c] for c in positions]
    if len(names) == 1 and (heads.is_long or not names[0]):
        names = [asset]
    names = [name or f"{asset} column {c + 1}" for c, name in zip(positions, names, strict=True)]
    notes, warnings = heads.notes.copy(), []
    if repeated := repeated_names(names):
        warnings.append(
            f"Several columns are called {list_names(repeated)}, so they were numbered."
        )
    others = {*heads.textual} - {*heads.labels.values()}
    others |= {c for c in heads.numeric if heads.vendor} - {*positions}
    if skipped := [heads.header[c] or f"column {c + 1}" for c in sorted(others)]:
        notes.append(f"Columns without prices were left out: {list_names(skipped)}.")
    columns = list(map(Column, positions, fields.told_apart(names)))
    labels = heads.labels if len(columns) == 1 else {}
    answers = heads.vendor.answers if heads.vendor else {}
    return Layout(columns, heads.numeric, labels, notes, names == [asset], warnings, answers)


def _as_fields(heads: Heads, roles: Mapping[int, str | None], asset: str) -> Layout:
    """Each column of `roles` is a field of its owner, or else of the one `asset`."""
    if heads.is_long and len(roles) > 1:
        raise DataError("The table has a row per date and asset. Choose one column of it.")
    columns = [
        Column(c, heads.owners.get(c, asset), role, heads.header[c]) for c, role in roles.items()
    ]
    notes = heads.notes.copy()
    if used := dict.fromkeys(
        f"{c.field} ({c.heading or 'no heading'})" for c in columns if c.field
    ):
        notes.append(f"The column used is the {' or the '.join(used)}.")
    if not heads.owners and (rest := [n for c, n in heads.offered.items() if c not in roles]):
        notes.append(f"The other columns were left out: {list_names(rest, 12)}.")
    answers = heads.vendor.answers if heads.vendor else {}
    return Layout(columns, heads.numeric, heads.labels, notes, not heads.owners, answers=answers)


def _chosen(heads: Heads, chosen: list[int], asset: str, is_field: bool) -> Layout:
    """One field per asset keeps that asset's name, and several go by their headings."""
    if heads.is_long or (is_field and len({heads.owners.get(c) for c in chosen}) == len(chosen)):
        roles = {c: heads.role(c) if heads.role(c) in fields.VALUE_FIELDS else None for c in chosen}
        return _as_fields(heads, roles, asset)
    return _as_assets(heads, chosen, asset)


def _best_fields(table: Table, heads: Heads) -> dict[int, str | None]:
    """Each asset's most wanted field that holds anything."""

    def rank(c: int) -> tuple[bool, int, bool]:
        is_empty = matches(table.cells(c)[:1], GAP).all() and matches(table.cells(c), GAP).all()
        is_last = "clos" not in fields.word(heads.header[c])  # a last trade is not quite the close
        return bool(is_empty), fields.VALUE_FIELDS.index(str(heads.role(c))), is_last

    valued = [c for c in heads.numeric if heads.role(c) in fields.VALUE_FIELDS]
    by_owner: dict[str | None, list[int]] = {}
    for c in valued:
        by_owner.setdefault(heads.owners.get(c), []).append(c)
    spelled = [f"{heads.owners.get(c, '')} {fields.word(heads.header[c])}" for c in valued]
    if not valued:
        raise _no_price(heads)
    if repeated := repeated_names(spelled):
        heading = heads.header[valued[spelled.index(repeated[0])]]
        question = f"Several columns are called {heading}, and nothing says whose they are."
        alike = [c for c in valued if heads.header[c] == heading]
        raise _ask(heads, question, [alike], alike)
    best = [min(each, key=rank) if len(each) > 1 else each[0] for each in by_owner.values()]
    return {c: heads.role(c) for c in best}


def _by_numbers(table: Table, heads: Heads, asset: str) -> Layout:
    """Where the headings name no closing price, the numbers must show which columns are prices."""
    header, numeric, rows = heads.header, heads.numeric, table.body
    if heads.is_long and len(numeric) > 1:  # one asset's rows
        owners, _ = table.coded(heads.labels.get("permanent id", heads.labels.get("asset", 0)))
        rows = rows[owners == owners[len(rows) // 2]]
    found = weigh(table, rows, numeric)
    are_tickers = fields.are_tickers([header[c] for c in numeric]) and not heads.is_long
    closes = ("adjusted close", "close", "likely close")
    named = [c for role in closes for c in numeric if heads.role(c) == role and not are_tickers]
    if found.close is not None and (found.bars == "sure" or not are_tickers):
        if named:
            return _as_fields(heads, {named[0]: "close"}, asset)
        return _as_bars(heads, found.close, found.bars == "doubtful", asset)
    headed = _ruled_out_by_heading(heads, bool(named), found.signed)
    others = found.others | headed
    doubts = {c: kind for c, kind in found.doubts.items() if c not in others}
    doubts = {} if are_tickers and not found.others else doubts
    prices = [c for c in numeric if c not in others and c not in doubts]
    if named and len(prices) == 1 and doubts:
        return _as_fields(heads, {named[0]: "close"}, asset)
    # Beside one price and a column that surely belongs to it, the doubtful ones belong to it too.
    is_settled = len(prices) == 1 and others and TWIN not in doubts.values()
    if doubts and not is_settled:
        column, kind = next(iter(doubts.items()))
        question = f"{heads.offered[column]} looks like {kind}, and not like an asset of its own."
        is_one_asset = heads.is_long or not prices or named or kind == TWIN
        raise _ask(heads, question, [prices], [*named, *numeric] if is_one_asset else [])
    if len(prices) > 1 and (heads.is_long or (named and others)):
        raise _ask(heads, "Several columns may be the price.", [named[:1], prices], prices)
    if not prices or (len(numeric) > 2 and all(heads.role(c) == "other" for c in numeric)):
        raise _no_price(heads)
    is_ticker = fields.is_ticker(header[prices[0]]) and len(header[prices[0]]) <= 5
    if others and len(prices) == 1 and not is_ticker:
        layout = _as_fields(heads, {prices[0]: "close"}, asset)
    else:
        layout = _as_assets(heads, prices, asset)
    if left_out := [f"{heads.offered[c]} ({kind})" for c, kind in (others | doubts).items()]:
        note = f"Columns that are no prices were left out: {list_names(left_out)}."
        if others.keys() <= headed.keys() or (layout.is_single and VOLUME not in others.values()):
            layout.notes.append(note)
        else:
            layout.warnings.append(f"{note} If they are prices, choose all columns.")
    return layout


def _ruled_out_by_heading(heads: Heads, has_close: bool, signed: list[int]) -> dict[int, str]:
    """The columns headed like a volume or, if the table `has_close`, like its other fields.

    Several `signed` columns are returns, and Total Market Value then names an index.
    """
    returns = signed if len(signed) > 1 else []
    found = [
        c
        for c in heads.numeric
        if (fields.is_no_price(heads.header[c]) and c not in returns)
        or (has_close and heads.role(c) == "other")
    ]
    return dict.fromkeys(found, "no price, by its heading") if found != heads.numeric else {}


def _as_bars(heads: Heads, close: int, is_doubtful: bool, asset: str) -> Layout:
    """The columns are one `asset`'s price bars, by their shape alone."""
    if is_doubtful and any(heads.header[c] for c in heads.numeric):
        name = heads.offered[close]
        question = f"The columns may be one asset's price bars, with {name} as the close."
        raise _ask(heads, question, [[close]], heads.numeric)
    layout = _as_fields(heads, {close: "close"}, asset)
    note = f"Column {close + 1} was taken as the close, from the shape of the price bars."
    return replace(layout, notes=[note, *layout.notes])


def _no_price(heads: Heads) -> AmbiguityError:
    question = f"None of {list_names(heads.offered.values())} is known to be the price."
    return _ask(heads, question, [], heads.numeric)


def _ask(heads: Heads, question: str, sets: list[list[int]], singles: list[int]) -> AmbiguityError:
    """Offer `sets` of columns, then `singles`, then all. A large set is all but the others."""
    choices = {}
    for columns in [*sets, *([c] for c in singles)]:
        names = [heads.offered[c] for c in columns]
        if len(names) > _MOST_CHOICES:
            names = [f"not {heads.offered[c]}" for c in sorted({*heads.numeric} - {*columns})]
        if 0 < len(names) <= _MOST_CHOICES and not (heads.is_long and len(columns) > 1):
            choices[join_entries(names)] = columns
    every = [] if heads.is_long else [ALL_COLUMNS]
    return AmbiguityError(question, "use_columns", (*list(choices)[:_MOST_CHOICES], *every))


def _named_above(table: Table) -> str | None:
    """A ticker in the lines above the header: alone on its line, or after a word like Security."""
    for row in table.above[1:] if any(table.header[1:]) else table.above:
        cells = [cell for cell in row if cell]
        if len(cells) == 2 and fields.word(cells[0]) in ("ticker", "symbol", "security", "ric"):
            return cells[1]
        if len(cells) == 1 and fields.is_ticker(cells[0]):
            # Further up, a word in capitals may be anything, but one with an exchange is a ticker.
            is_near = any(row is each for each in table.above[:2])
            has_exchange = re.fullmatch(r"\w*\.[A-Z][A-Z0-9]*|\S+ .+", cells[0])
            if has_exchange or (
                is_near and not re.fullmatch(r"[\d./-]{6,}|(?:19|20)\d\d|\W+", cells[0])
            ):
                return cells[0]
    return None
