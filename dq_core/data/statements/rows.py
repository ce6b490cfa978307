"""The lines of a table as rows with a name, numbers and a kind."""

import re
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np
import pyarrow as pa

from dq_core.checks import Floats
from dq_core.data.files.grid import quoted
from dq_core.data.files.numbers import parse_numbers
from dq_core.data.statements.headings import NAMES, NUMBERS, currency_in, is_currency
from dq_core.data.statements.tables import Column, Line, Table
from dq_core.data.yahoo.tickers import is_isin
from dq_core.errors import DataError

# A longer text is a remark that found its way into a name's cell.
_LONGEST_NAME = 120
_BRACKET = re.compile(r"\(([A-Z][A-Z.]{0,6})\)$")
# What some brokers add to the name in each trade: "100 @ 25.50".
_TRADE_TERMS = re.compile(r" [\d,.]{1,20} @ .*")


class Kind(StrEnum):
    """Those from `CASH` on are held, but have no price history to measure."""

    POSITION, TOTAL, LOT, REMARK = "position", "total", "lot", "remark"
    CASH, MONEY_FUND, DERIVATIVE = "cash", "money-market fund", "option or future"
    BOND, UNNAMED, UNSIZED, WORTHLESS = "bond", "no ticker", "no size", "worthless"


@dataclass(eq=False)
class Row:
    """`numbers` are by role, without gaps. `worth` is the value in `currency`, or as converted."""

    table: Table
    line: Line
    asset: str
    name: str
    currency: str
    numbers: dict[str, float] = field(default_factory=dict)
    kind: Kind = Kind.POSITION
    worth: float | None = None

    @property
    def is_held(self) -> bool:
        return self.kind not in (Kind.TOTAL, Kind.LOT, Kind.REMARK)

    @property
    def label(self) -> str:
        """The row as a message names it."""
        described = f"{self.asset} {self.name[:40]}".strip() if self.kind == Kind.BOND else ""
        return (described or self.asset or self.name or f"line {self.line.number}")[:60]

    def first(self, *roles: str) -> float:
        """The number for the first of `roles` that has one, or else zero."""
        return next((self.numbers[role] for role in roles if role in self.numbers), 0.0)

    def text(self, role: str) -> str:
        return self.table.cell(self.line, role)

    def heading(self, role: str) -> str:
        return self.table.roles[role].heading if role in self.table.roles else ""

    def unreadable(self, role: str) -> DataError:
        """Why there is no number for `role`."""
        if cell := self.text(role):
            return DataError(
                f"Line {self.line.number} holds {quoted(cell)}, which is not a finite number with "
                "the file's decimal mark. Correct the cell, or delete the row."
            )
        return DataError(f"There is no size for {self.label}. Give a number, or delete the row.")


def read_rows(table: Table, decimal: str) -> list[Row]:
    """A row per line of `table`, whose numbers have that `decimal` mark."""
    # Beside ISINs, the odd name that ends in (DE) or (ACC) has no ticker.
    has_brackets = "name" in table.roles and table.roles["name"].share(_BRACKET.search) > 0.5
    rows = [_named(table, line, has_brackets) for line in table.lines]
    for role in table.roles.keys() & NUMBERS:
        numbers = column_numbers(table, table.roles[role], decimal)
        for n in np.flatnonzero(~np.isnan(numbers)):
            rows[n].numbers[role] = float(numbers[n])
    return rows


def column_numbers(table: Table, column: Column, decimal: str) -> Floats:
    """The numbers in a `column` of `table` with that `decimal` mark, and NaN for other cells."""
    cells = [line.cells[column.position] for line in table.lines]
    if table.layout and table.layout.has_both_decimals:
        cells, decimal = [cell.replace(",", ".") for cell in cells], "point"
    return parse_numbers(pa.array(cells, pa.large_string()), decimal, None).values


def stated_sum(line: Line, decimal: str) -> dict[str, float]:
    """The first number in `line` as a row's value, if it has that `decimal` mark."""
    number = parse_numbers(pa.array(line.having("n"), pa.large_string()), decimal, None).values[0]
    return {} if np.isnan(number) else {"value": float(number)}


def isin_in(text: str) -> str:
    """The ISIN among the words of `text`, or nothing."""
    return next(filter(is_isin, text.split()), "")


def _named(table: Table, line: Line, has_brackets: bool) -> Row:
    ticker, isin, name = (table.cell(line, role) for role in NAMES)
    isin, name = isin_in(isin) or isin, _TRADE_TERMS.sub("", name)
    bracket = _BRACKET.search(name)
    if "ticker" in table.roles:
        # Where others have a ticker, a number such as a CUSIP finds no prices. An ISIN does.
        is_lot = line.shape[table.roles["ticker"].position] == "d"  # under its purchase date
        asset = "" if is_lot else ticker or (isin if is_isin(isin) else "")
    elif bracket and not is_currency(bracket[1]) and (has_brackets or not is_isin(isin)):
        asset = bracket[1]
    else:
        is_name = "isin" not in table.roles or re.fullmatch("[A-Z]{1,5}", name)
        asset = isin or (name if is_name else "")
    unit = table.cell(line, "currency") or table.cell(line, "quoted in")
    name = max((line.cells[each.position] for each in table.having("name")), key=len, default="")
    if not name and not asset:
        texts = line.having("t")[2 * table.is_tag :]  # after the table's and the row's tag
        name = next((text for text in texts if text not in (unit, table.cell(line, "account"))), "")
    return Row(table, line, asset[:_LONGEST_NAME], name, currency_in(unit) or unit.upper()[:3])
