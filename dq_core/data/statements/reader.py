"""From a file to a size per asset, with an account of everything else that it holds."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field

from dq_core.checks import list_names, loose_name
from dq_core.data.files.choices import Choice
from dq_core.data.files.formats import NamedBytes, members, read_grids
from dq_core.data.statements import money, remarks, tables, trades
from dq_core.data.statements.headings import NAMES, currency_in, is_currency
from dq_core.data.statements.kinds import classify
from dq_core.data.statements.repeats import mark_repeats
from dq_core.data.statements.rows import (
    CASH,
    LEFT_OUT,
    POSITION,
    UNSIZED,
    Row,
    cell_number,
    decimal_of,
    read_rows,
    unreadable,
)
from dq_core.data.statements.sections import Line, Section, find_sections
from dq_core.data.statements.tables import Listing
from dq_core.errors import DataError

_UNIT_ROLES = {"weights": ("weight", "part"), "amounts": ("value",), "shares": ("quantity",)}


@dataclass
class Reading:
    """The fields of `Holdings`, as they are filled in. `sheets` are all that list assets."""

    sizes: dict[str, float] = field(default_factory=dict)
    unit: str = ""
    sectors: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    worth: dict[str, float] = field(default_factory=dict)
    funds: tuple[str, ...] = ()
    whole: float = 0.0
    sheets: list[str] = field(default_factory=list)
    sheets_read: list[str] = field(default_factory=list)


def read_statement(
    file: NamedBytes, decimal: str | None, encoding: str | None, table: Choice, unit: str | None
) -> Reading:
    """The positions in `file`. `decimal`, `encoding`, `table` and `unit` are the user's choices."""
    found = Reading()
    sections, others, separator = _sections(file, encoding, found)
    listed = [each for each in sections if each.lists_assets]
    if not listed:
        raise DataError(
            "No holdings were found. Head one column Ticker, and another Weight, Amount or Shares."
        )
    decimal = decimal or decimal_of(listed, separator)
    spellings: dict[str, str] = {}
    listings = _chosen([_listing(each, decimal, spellings) for each in listed], table, found)
    used = [each.section for each in listings]
    rest = [each for each in sections if not any(each is one for one in used)]
    others += [
        (f"{s.tag or s.title} {' '.join(s.header.texts)}", line) for s in rest for line in s.lines
    ]
    if labels := [s.label for s in rest if not s.lists_assets and s.sheet in found.sheets_read]:
        found.notes.append(f"Left out as listing no assets: {list_names(labels, 12)}.")
    rows = [row for each in listings for row in each.rows]
    is_trades = listings[0].is_trades
    if is_trades:
        rows = trades.net(rows, found.notes, found.warnings)
    else:
        found.notes += [note for each in listings for note in each.notes]
        found.warnings += [warning for each in listings for warning in each.warnings]
        rows += _cash_elsewhere(rows, others, decimal)
    currencies = money.appraise(rows, others, found.notes, found.warnings)
    _fill(found, rows, currencies, decimal, "shares" if is_trades else unit)
    found.notes, found.warnings = (list(dict.fromkeys(x)) for x in (found.notes, found.warnings))
    return found


def is_statement(file: NamedBytes) -> bool:
    """Whether `file` lists holdings or trades, and no history of prices."""

    def lists_holdings(section: Section) -> bool:
        names = NAMES if "quantity" in section.roles else ("ticker", "isin")
        role = next((role for role in names if role in section.roles), None)
        if not role or not section.lists_assets:
            return False
        n_assets = len({section.cell(line, role) for line in section.lines})
        n_dated = sum("d" in line.shape or "date" in section.roles for line in section.lines)
        return n_dated < 3 * n_assets or trades.find_actions(section) is not None

    try:
        is_small = len(file.content) < 500_000
        return is_small and any(map(lists_holdings, _sections(file, None, Reading())[0]))
    except DataError:
        return False


def _sections(
    file: NamedBytes, encoding: str | None, found: Reading
) -> tuple[list[Section], list[tuple[str, Line]], str | None]:
    parts = members(file)
    sections, others, separator = [], [], None
    for member in parts:
        grids = read_grids(member.content, encoding, [])
        for grid in grids:
            place = [member.name] * (len(parts) > 1) + [grid.sheet or ""] * (len(grids) > 1)
            inside, outside = find_sections(grid, ": ".join(place))
            sections += inside
            others += [("", line) for line in outside]
            found.notes += grid.notes
            separator = separator or grid.separator
    return sections, others, separator


def _listing(section: Section, decimal: str, spellings: dict[str, str]) -> Listing:
    """An asset that is spelled in several ways keeps the first, which `spellings` records."""
    notes, warnings = list[str](), list[str]()
    money.settle_roles(section, decimal, notes)
    rows = read_rows(section, decimal)
    classify(rows, decimal)
    for row in rows:
        if row.kind == POSITION:
            name = unicodedata.normalize("NFKC", row.asset)
            row.asset = spellings.setdefault(loose_name(name.rstrip(".")), name)
    is_trades = trades.is_trades(section, rows)
    if not is_trades:
        rows = tables.latest(rows, warnings)
        mark_repeats(rows, warnings)
    return Listing(section, rows, is_trades, notes, warnings)


def _chosen(listings: list[Listing], table: Choice, found: Reading) -> list[Listing]:
    sheets = found.sheets = list(dict.fromkeys(each.section.sheet for each in listings))
    names = [
        {sheet: [n] for n, sheet in enumerate(sheets)},
        {f"{n + 1}": [n] for n in range(len(sheets))},
    ]
    picked = [sheets[n] for n in table.pick([], names)]
    table.check_used()
    read = found.sheets_read = picked or tables.sheets_to_read(listings)
    if rest := [sheet for sheet in sheets if sheet not in read]:
        text = (
            f"Only {list_names(read)} was read. Other sheets list assets too: {list_names(rest)}."
        )
        (found.notes if picked else found.warnings).append(text)
    kept = tables.counted([each for each in listings if each.section.sheet in read], found.notes)
    if len(kept) > 1:
        labels = list_names(each.section.label for each in kept)
        found.notes.append(f"{len(kept)} tables were added up: {labels}.")
    return kept


def _cash_elsewhere(rows: list[Row], others: list[tuple[str, Line]], decimal: str) -> list[Row]:
    """A statement may keep its cash out of the table of positions."""
    if (
        not rows
        or any(row.kind == CASH for row in rows)
        or not any("value" in r.numbers for r in rows)
    ):
        return []
    for _, line in others:
        name = next(
            (
                t
                for t in line.texts
                if re.fullmatch(r"(?i)(?:ending |total )?cash(?: balance)?:?", t)
            ),
            "",
        )
        # Of several sums of cash, nothing shows which is today's, but for the first of ending cash.
        if name and (line.shape.count("n") == 1 or ("n" in line.shape and "nding" in name)):
            cell = line.cells[line.shape.index("n")]
            unit = next(filter(is_currency, line.texts), currency_in(cell))
            section = Section("", "", line, {})
            return [Row(section, line, "", name, cell_number(cell, decimal, "value"), CASH, unit)]
    return []


def _fill(
    found: Reading, rows: list[Row], currencies: list[str], decimal: str, unit: str | None
) -> None:
    positions = [row for row in rows if row.kind == POSITION]
    if not positions:
        kinds = list_names(dict.fromkeys(row.kind for row in rows if row.kind in LEFT_OUT))
        only = f", only rows of these kinds: {kinds}" if kinds else ""
        raise DataError(f"The table has no holdings with a ticker{only}. Add a row per ticker.")
    is_mixed = len(currencies) > 1
    found.unit, role = _unit(positions, is_mixed, unit)
    if role == "value" and found.unit != "amounts":  # by the user's word, the column is no money
        for row in rows:
            row.worth = None
    is_money = (found.unit, role) == ("amounts", "value")
    for row in positions:
        if (size := row.worth if is_money else row.numbers.get(role)) is None:
            if not row.numbers or row.text(role):
                raise DataError(unreadable(row, role, decimal))
            row.kind = UNSIZED
            continue
        found.sizes[row.asset] = round(found.sizes.get(row.asset, 0.0) + size, 10)
        if found.unit == "shares" and row.worth is not None and not is_mixed:
            found.worth[row.asset] = found.worth.get(row.asset, 0.0) + row.worth
        if sector := row.text("sector"):
            found.sectors[row.asset] = sector
    if not found.sizes:
        raise DataError(unreadable(positions[0], role, decimal))
    kinds = {row.asset: f"{row.text('class')} {row.text('action')}" for row in positions}
    is_fund = re.compile(r"(?i)\b(?:etfs?|etps?|funds?|fonds?)\b").search
    found.funds = tuple(name for name in found.sizes if is_fund(kinds[name]))
    if found.unit == "weights":
        marks = positions[0].section.roles[role][0].text + positions[0].text(role)
        found.whole = 100.0 if "%" in marks or sum(found.sizes.values()) > 1.05 else 1.0
    elif is_money:
        found.whole = sum(row.worth or 0 for row in rows if row.kind in (POSITION, *LEFT_OUT))
    headings = dict.fromkeys(
        h.text for row in positions for h in row.section.roles.get(role, [])[:1]
    )
    first = f"The sizes were read as {found.unit}, from the column {list_names(headings)}."
    found.notes = [first, *found.notes, *remarks.on_repeats(rows, len(found.sizes))]
    by_weight = found.unit == "weights"
    found.warnings += remarks.on_left_out(
        rows, role if by_weight else None, is_mixed and not by_weight
    )
    found.warnings += remarks.on_units(positions, found.unit, role, currencies)
    found.warnings += remarks.on_amount(positions[0]) if is_money and not unit else []


def _unit(positions: list[Row], is_mixed: bool, given: str | None) -> tuple[str, str]:
    """The unit, and the role of the column that holds it."""
    counts = Counter(role for row in positions for role in row.numbers)
    if counts["value"]:  # where one is missing, it follows from the quantity and the price
        counts["value"] = sum(row.worth is not None for row in positions)
    # Each account's percentages add up to a whole, and cannot be added to another's.
    whole = max(
        sum(row.numbers.get(role, 0) for row in positions) for role in _UNIT_ROLES["weights"]
    )
    is_one_whole = len({row.account for row in positions}) == 1 or 90 < whole < 101
    best_first = {"weight": is_one_whole, "value": not is_mixed, "part": is_one_whole and is_mixed}
    order = [role for role, is_apt in best_first.items() if is_apt]
    order += ["quantity", "value", "weight", "part"]
    enough = 0.8 * max(counts[role] for role in order)
    present = {role for row in positions for role in row.section.roles}
    best = next(role for role in order if role in present and counts[role] >= enough)
    if given:
        return given, next((role for role in _UNIT_ROLES[given] if counts[role]), best)
    return next(unit for unit, roles in _UNIT_ROLES.items() if best in roles), best
