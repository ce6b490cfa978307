"""From the rows that count to a size per asset, with an account of all the others."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from dq_core.checks import list_names
from dq_core.data.files.grid import line_list
from dq_core.data.statements.questions import ask_columns
from dq_core.data.statements.rows import Kind, Row
from dq_core.data.statements.tables import Doubt
from dq_core.errors import DataError

_UNIT_ROLES = {"weights": ("weight", "part"), "amounts": ("value",), "shares": ("quantity",)}
_FUND = re.compile(r"(?i)(?<![a-z])(?:et[fpc]s?|funds?)(?![a-z])|fonds?\b")
# Weights that sum to more are in percent. Rounding takes fractions a little past 1.
_MOST_FRACTIONS = 1.05


@dataclass
class Reading:
    """The fields of `Holdings`, as they are filled in.

    `whole` is the size of everything held, cash included, if the file shows it. `sheets` are all
    that list assets, each with whether it was read.
    """

    sizes: dict[str, float] = field(default_factory=dict)
    unit: str = ""
    sectors: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    worth: dict[str, float] = field(default_factory=dict)
    funds: dict[str, None] = field(default_factory=dict)
    listings: dict[str, str] = field(default_factory=dict)
    answers: dict[str, str] = field(default_factory=dict)
    whole: float = 0.0
    sheets: dict[str, bool] = field(default_factory=dict)


def add_up(
    reading: Reading, rows: list[Row], currencies: list[str], unit: str | None, is_fund: bool
) -> None:
    """Fill `reading` from `rows`, whose worth is in these `currencies`.

    `unit` and `is_fund` are as in `Options`.
    """
    is_valued = any(row.worth for row in rows)  # zeros throughout are a failed look-up of prices
    for row in rows:
        if is_valued and row.kind == Kind.POSITION and row.worth == 0 and row.first("quantity"):
            row.kind = Kind.WORTHLESS
    if not (positions := [row for row in rows if row.kind == Kind.POSITION]):
        kinds = list_names(dict.fromkeys(row.kind for row in rows if row.is_held))
        only = f", only rows of these kinds: {kinds}" if kinds else ""
        raise DataError(f"The table has no holdings with a ticker{only}. Add a row per ticker.")
    is_mixed = len(currencies) > 1
    reading.unit, role = _choose_unit(positions, is_mixed, unit, is_fund)
    is_money = (reading.unit, role) == ("amounts", "value")
    if role == "value" and not is_money:  # by the user's word, the column is no money
        for row in rows:
            row.worth = None
    for row in positions:
        if (size := row.worth if is_money else row.numbers.get(role)) is None:
            if row.text(role) or not (row.numbers or len(row.table.header.having("t")) > 3):
                raise row.unreadable(role)
            row.kind = Kind.UNSIZED
            continue
        reading.sizes[row.asset] = round(reading.sizes.get(row.asset, 0.0) + size, 10)
        if reading.unit == "shares" and row.worth is not None and not is_mixed:
            reading.worth[row.asset] = reading.worth.get(row.asset, 0.0) + row.worth
        if sector := row.text("sector"):
            reading.sectors[row.asset] = sector
        if _FUND.search(f"{row.text('class')} {row.text('type')}") or " ETF" in row.name:
            reading.funds[row.asset] = None
    if not reading.sizes:
        raise positions[0].unreadable(role)
    by_weight, total = reading.unit == "weights", sum(reading.sizes.values())
    if is_mixed and not by_weight:
        reading.warnings.append(_on_currencies(positions[0], currencies, is_money, unit))
    if by_weight:
        is_percent = "%" in positions[0].heading(role) + positions[0].text(role)
        reading.whole = 100.0 if is_percent or total > _MOST_FRACTIONS else 1.0
        if _n_accounts(positions) > 1 and total > 150:
            reading.warnings.append("The file has only percentages, so its accounts count alike.")
    elif is_money:
        # A fund may list only its largest holdings, whose percentages then say what part they are.
        percent = sum(row.first("part") for row in rows if row.is_held)
        part = percent / 100 if _MOST_FRACTIONS < percent < 100 else 1
        reading.whole = sum(row.worth or 0 for row in rows if row.is_held) / part
    headings = list_names(
        dict.fromkeys(row.heading(role) or "without a heading" for row in positions)
    )
    reading.notes.insert(0, f"The sizes were read as {reading.unit}, from the column {headings}.")
    reading.notes += _on_repeats(rows, len(reading.sizes))
    reading.warnings += _on_left_out(rows, role if by_weight else None, is_mixed and not by_weight)


def _n_accounts(rows: list[Row]) -> int:
    return len({(row.table, row.text("account")) for row in rows})


def _choose_unit(
    positions: list[Row], is_mixed: bool, given: str | None, is_fund: bool
) -> tuple[str, str]:
    """The unit, and the role of the column that holds it."""
    counts = Counter(role for row in positions for role in row.numbers)
    if counts["value"]:  # where one is missing, it follows from the quantity and the price
        counts["value"] = sum(row.worth is not None for row in positions)
    # Each account's percentages add up to a whole, and cannot be added to another's.
    whole = max(sum(r.numbers.get(role, 0) for r in positions) for role in _UNIT_ROLES["weights"])
    is_one_whole = _n_accounts(positions) == 1 or 90 < whole < 101
    is_by_part = is_one_whole and (is_mixed or is_fund)
    is_by_value = not is_mixed and any(row.worth for row in positions)
    best_first = {"weight": is_one_whole, "value": is_by_value, "part": is_by_part}
    order = [role for role, is_apt in best_first.items() if is_apt]
    order += ["quantity", "value", "weight", "part"]
    enough = 0.8 * max(counts[role] for role in order)
    present = {role for row in positions for role in row.table.roles}
    best = next(role for role in order if role in present and counts[role] >= enough)
    if given:
        return given, next((role for role in _UNIT_ROLES[given] if counts[role]), best)
    return next(unit for unit, roles in _UNIT_ROLES.items() if best in roles), best


def _on_currencies(row: Row, currencies: list[str], is_money: bool, unit: str | None) -> str:
    """The warning on several `currencies`. Their amounts are added only if `unit` insists."""
    cause = (
        f"The holdings are in several currencies ({list_names(currencies)}), and the file gives no "
        "usable exchange rate."
    )
    if not is_money:
        return f"{cause} Share counts were read, so load the prices in one currency."
    if unit:
        return f"{cause} The amounts were added as they stand, so the weights are wrong."
    cause += " Convert the values, or add a column of share counts."
    if not (columns := row.table.having("currency", "quoted in")):
        raise DataError(cause)
    question = f"{cause} Or are they in one currency already, whatever the file says?"
    raise ask_columns(Doubt(question, dict.fromkeys(columns, "ignore")), row.table)


def _on_repeats(rows: list[Row], n_assets: int) -> list[str]:
    notes = []
    if totals := [row for row in rows if row.kind == Kind.TOTAL]:
        names = list_names(dict.fromkeys(row.label for row in totals), 4)
        notes.append(
            f"{line_list(r.line.number - 1 for r in totals)}: totals, not counted ({names})."
        )
    if lots := [row.line.number - 1 for row in rows if row.kind == Kind.LOT]:
        notes.append(f"{line_list(lots)}: lots, counted in their summary rows.")
    if sum(row.kind == Kind.POSITION for row in rows) > n_assets:
        notes.append("Several rows of one asset were added up.")
    return notes


def _on_left_out(rows: list[Row], role: str | None, is_mixed: bool) -> list[str]:
    """One warning on all that is held and not measured, with shares by `role`, or else by worth."""
    held = [row for row in rows if row.is_held]
    values = {row: row.numbers.get(role) if role else row.worth for row in held}
    is_known = not is_mixed and all(values[r] is not None for r in held if r.kind == Kind.POSITION)
    gross = sum(abs(value or 0) for value in values.values()) if is_known else 0
    groups = defaultdict[tuple[str, str], list[float | None]](list)
    for row in (row for row in held if row.kind != Kind.POSITION):
        groups[row.label, row.kind].append(values[row])
    sums = {key: sum(abs(value or 0) for value in each) for key, each in groups.items()}
    named = []
    for key in sorted(groups, key=lambda key: -sums[key]):
        facts = [key[1]]
        if None not in groups[key]:
            facts += [f"{sum(filter(None, groups[key])):,.2f}".removesuffix(".00")] * (role is None)
            facts += [f"{sums[key] / gross:.1%}"] if gross else []
        named.append(f"{key[0]} ({', '.join(facts)})")
    n_unknown = sum(None in each for each in groups.values())
    share = "with a share of the value that the file does not show"
    if gross and n_unknown < len(groups):
        share = f"{'at least ' * bool(n_unknown)}{sum(sums.values()) / gross:.1%} of the value"
    return [f"Left out, {share}: {list_names(named, 15)}."] if groups else []
