"""What each row is worth, in one currency where the file allows it."""

import math
import re
from itertools import pairwise
from statistics import median

from dq_core.checks import list_names
from dq_core.data.currencies import major_unit
from dq_core.data.exchanges import MARKETS
from dq_core.data.statements.headings import BASE, currency_in, is_currency
from dq_core.data.statements.rows import Kind, Row
from dq_core.data.statements.tables import Table

# A unit of each of these is worth more than one of any later group, or of any other currency.
# That tells which way round a rate is quoted.
_DEAREST = ("GBP", "EUR CHF USD", "CAD AUD NZD SGD")
_RATE = r"(?=.*[1-9])\d+(?:[.,]\d+)?"


def appraise(
    rows: list[Row], others: list[Table], notes: list[str], warnings: list[str]
) -> list[str]:
    """Set the `worth` of all `rows`, and return the currencies that are left: one if all is well.

    `others` are the file's other tables, which may state exchange rates.
    What was done goes to `notes`, and what looks wrong to `warnings`.
    """
    for row in rows:
        _value(row)
    held = [row for row in rows if row.is_held and row.worth]
    _spot_converted(held, notes)
    if odd := [row.label for row in held if _disagrees(row)]:
        warnings.append(
            f"Quantity times price is not the stated value for {list_names(dict.fromkeys(odd))}. "
            "The value was used, so check that these are stocks or funds, valued in one currency."
        )
    units = sorted({row.currency for row in held} - {""})
    if len(units) < 2:
        return units
    base, rates = _rates_in_column(held) or _rates_in_totals(rows) or _rates_in_table(others, units)
    kept = sorted({row.currency for row in held if row.kind == Kind.POSITION} - {""})
    if rates and {*kept} <= {base, *rates}:
        for row in held:
            rate = 1.0 if row.currency in ("", base) else rates.get(row.currency)
            row.worth = row.worth and rate and row.worth * rate
        listed = list_names(
            f"{unit} at {rates[unit]:.6g}" for unit in units if unit in rates and unit != base
        )
        notes.append(f"Values were converted to {base} at the file's own rates: {listed}.")
        return [base]
    for row in held:
        if len(kept) == 1 and row.currency not in ("", *kept):
            row.worth = None
    return kept


def _value(row: Row) -> None:
    """The worth in the row's own currency, and in that currency's major unit."""
    numbers, roles = row.numbers, row.table.roles
    role = "value" if "value" in numbers else "price"
    stated = roles[role].currency if role in roles else ""
    written = currency_in(row.text(role))
    # A bare dollar sign may be any country's.
    is_vague = "USD" not in row.text(role) + row.heading(role)
    if not (row.currency and is_vague and (stated or written) == "USD" and not stated):
        row.currency = stated or written or row.currency or _hinted_currency(row, role)
    row.currency, divisor = major_unit(row.currency)
    product = _product(row)
    if "value" in numbers:
        # Beside a price in pence, the value may be in pence or in pounds.
        is_major = product and math.isclose(product / divisor, numbers["value"], rel_tol=0.05)
        row.worth = numbers["value"] / (1 if is_major else divisor)
        if numbers.get("quantity", 0) < 0 < row.worth:
            row.worth = -row.worth
    elif product is not None and row.kind != Kind.DERIVATIVE:
        row.worth = product / divisor


def _hinted_currency(row: Row, role: str) -> str:
    """A sign that several currencies share, or a code in the table's title."""
    sign, code = re.search("kr|zł|[₺₽]", row.text(role)), currency_in(row.table.title)
    return sign[0] if sign else code * any(code == market.currency for market in MARKETS)


def _product(row: Row) -> float | None:
    if "quantity" not in row.numbers or "price" not in row.numbers:
        return None
    return row.numbers["quantity"] * row.numbers["price"] * (row.numbers.get("multiplier") or 1)


def _ratio(row: Row) -> float | None:
    product = _product(row)
    return abs(row.numbers["value"] / product) if product and row.numbers.get("value") else None


def _is_one(ratio: float, tolerance: float) -> bool:
    """Pence, and bonds in percent, have prices a hundred times too large."""
    return any(math.isclose(ratio, each, rel_tol=tolerance) for each in (1, 0.01))


def _spot_converted(rows: list[Row], notes: list[str]) -> None:
    """A currency column may speak of the prices alone, when the values are converted already."""
    ratios: dict[str, list[float]] = {}
    for row in rows:
        if row.currency and row.kind == Kind.POSITION and (ratio := _ratio(row)):
            ratios.setdefault(row.currency, []).append(ratio)
    foreign = [unit for unit, each in ratios.items() if not any(_is_one(r, 0.004) for r in each)]
    native = [unit for unit in ratios if unit not in foreign]
    if foreign and len(ratios) > 1 and len(native) < 2:
        for row in rows:
            row.currency = native[0] if native else BASE
            row.numbers.pop("price", None)
        notes.append(f"The file has converted the values of prices in {list_names(foreign)}.")


def _disagrees(row: Row) -> bool:
    ratio = _ratio(row)
    if ratio is None or row.kind != Kind.POSITION:
        return False
    quoted = major_unit(
        currency_in(row.text("quoted in") or row.text("currency")) or currency_in(row.text("price"))
    )[0]
    is_converted = row.table.roles["value"].currency or quoted not in ("", row.currency)
    rounding = 0.5 / abs(row.numbers["value"]) + 0.005 / abs(row.numbers["price"])
    return not is_converted and not _is_one(ratio, 0.03 + rounding)


def _rates_in_column(rows: list[Row]) -> tuple[str, dict[str, float]] | None:
    given = [row for row in rows if row.currency and row.numbers.get("rate", 0) > 0]
    if not given:
        return None
    units = {row.currency for row in rows} - {""}
    rates = {
        unit: median(found)
        for unit in units
        if (found := [row.numbers["rate"] for row in given if row.currency == unit])
    }
    found_rates = _oriented(rates, units, given[0].heading("rate"))
    return found_rates if found_rates[1] else None


def _rates_in_totals(rows: list[Row]) -> tuple[str, dict[str, float]] | None:
    """A currency's total may be followed by the same total in the account's currency."""
    rates, bases, group = dict[str, float](), set[str](), list[Row]()
    for row, after in pairwise(rows):
        if row.kind != Kind.TOTAL:
            group += [row] * (row.kind != Kind.LOT)
            continue
        is_pair = after.kind == Kind.TOTAL and after.currency not in ("", row.currency)
        if (
            is_pair
            and row.worth
            and after.worth
            and {each.currency for each in group} == {row.currency}
        ):
            rates.setdefault(row.currency, after.worth / row.worth)
            bases.add(after.currency)
        group = []
    return (bases.pop(), rates) if len(bases) == 1 else None


def _rates_in_table(tables: list[Table], units: list[str]) -> tuple[str, dict[str, float]]:
    rates, heading = dict[str, float](), ""
    for table, line in [(each, line) for each in tables for line in each.lines]:
        codes, numbers = list(filter(is_currency, line.cells)), line.having("n")
        words = " ".join([table.title, *table.header.cells, *line.cells])
        is_rate = re.search(r"(?i)(?:exchange|fx|conversion) ?rate|wechselkurs", words)
        if is_rate and len(codes) == 1 == len(numbers) and re.fullmatch(_RATE, numbers[0]):
            rates[codes[0]], heading = float(numbers[0].replace(",", ".")), words
    return _oriented(rates, set(units), heading)


def _oriented(
    rates: dict[str, float], units: set[str], heading: str
) -> tuple[str, dict[str, float]]:
    """The base currency and what to multiply by, or no rates if their direction is unknown."""
    bases = [unit for unit, rate in rates.items() if rate == 1] or list(units - rates.keys())
    base = bases[0] if len(bases) == 1 else BASE
    every = rates | {base: 1.0}

    def tier(unit: str) -> int:
        return next((n for n, each in enumerate(_DEAREST) if unit in each.split()), len(_DEAREST))

    votes = {
        every[a] > every[b]
        for a in every
        for b in every
        if tier(a) < tier(b) and BASE not in (a, b)
    }
    if re.search(r"(?i)base", heading) and votes != {False}:
        votes = {True}
    if len(votes) != 1 or len(bases) > 1:
        return base, {}
    return base, rates if votes.pop() else {unit: 1 / rate for unit, rate in rates.items()}
