"""Read a table's head: which columns hold numbers, what they are called, and which hold labels."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from dq_core.checks import list_names
from dq_core.data.files import fields
from dq_core.data.files.choices import Pick, join_entries
from dq_core.data.files.grid import line_list, matches
from dq_core.data.files.numbers import GAP, LOOKS_NUMERIC, SIGNS
from dq_core.data.files.table import Table
from dq_core.data.files.vendors import Vendor, recognise
from dq_core.errors import AmbiguityError, DataError

_LONGEST_CHOICE = 60
# An id that is a number stands among the first columns.
_MOST_IDS = 3
_UNITS = {"", "%", *SIGNS, *SIGNS.values()}


@dataclass(frozen=True)
class Heads:
    """Columns by position. `labels` are those of a long table that say whose a row is.

    Where the head states both an asset and a field, `owners` has the one and `header` the other.
    """

    header: list[str]
    numeric: list[int]
    textual: list[int]
    labels: dict[str, int]
    owners: dict[int, str]
    vendor: Vendor | None
    notes: list[str]

    @property
    def is_long(self) -> bool:
        return bool(self.labels.keys() & {"asset", "permanent id"})

    def role(self, column: int) -> str | None:
        """What the vendor declares a `column` to be, or else what its heading means."""
        declared = self.vendor and self.vendor.role(self.header[column])
        return declared or fields.meaning(self.header[column])

    @cached_property
    def offered(self) -> dict[int, str]:
        """A name for each column of numbers, by which a user can choose it."""
        names = {c: self.header[c] for c in self.numeric}
        if len(set(names.values())) < len(names):
            names |= {c: f"{owner} {names[c]}" for c, owner in self.owners.items()}
        return choosable(names)


def choosable(headings: dict[int, str]) -> dict[int, str]:
    """The `headings`, with a column's number for one that is missing, repeated or very long."""
    headings = {c: " ".join(name.split()) for c, name in headings.items()}
    counts = Counter(headings.values())
    return {
        c: name if 0 < len(name) <= _LONGEST_CHOICE and counts[name] == 1 else f"column {c + 1}"
        for c, name in headings.items()
    }


def read_heads(table: Table, pick: Pick | None = None) -> Heads:
    """What the rows above `table` say about its columns. `pick` has the user's answers."""
    numeric, textual = _column_kinds(table)
    rows = [row for row in table.above if any(row[c] for c in numeric)] or [[""] * table.grid.width]
    notes, vendor, owners = list[str](), None, dict[int, str]()
    if levels := _assets_and_fields(table, rows, numeric):
        owners, header = levels
    elif table.date_column is not None and (known := recognise([*rows, *table.above])):
        vendor, header = known
        notes.append(f"The layout is that of {vendor.name}.")
    elif (header := _naming_row(table, rows, numeric)) is not rows[0]:
        notes.append("What stands below the names was taken as units or descriptions.")
    numeric = [c for c in numeric if header[c] or not _is_margin(table, header, c, notes)]
    _check_row_lengths(table, header, numeric)
    labels = _label_columns(table, header, numeric, textual, pick)
    counters = [c for c in numeric if c not in labels.values() and _counts(table, header, c)]
    if named := [header[c] for c in counters if header[c]]:
        notes.append(f"Columns that number or date the rows were left out: {list_names(named)}.")
    numeric = [c for c in numeric if c not in labels.values() and c not in counters]
    if not numeric:
        raise DataError("No column holds numbers. Give a column of prices or returns per asset.")
    headings = [header[c] for c in numeric]
    is_worded = owners or vendor or any(map(fields.meaning, headings))
    if not is_worded and (pairs := fields.split_headings(headings)):
        header = header.copy()
        for c, pair in zip(numeric, pairs, strict=True):
            owners[c], header[c] = pair
    owners = {c: owners[c] for c in numeric if owners}
    return Heads(header, numeric, textual, labels, owners, vendor, notes)


def _column_kinds(table: Table) -> tuple[list[int], list[int]]:
    """The columns of numbers and those of words. An empty one counts as numbers if it is named."""
    grid = table.grid
    probe = grid.probe(table.body)
    cells = grid.block(probe, np.arange(grid.width))
    filled = (~matches(cells, GAP)).reshape(len(probe), -1).sum(axis=0)
    is_numeric = 2 * matches(cells, LOOKS_NUMERIC).reshape(len(probe), -1).sum(axis=0) >= filled
    named = [any(row[c] for row in table.above[:2]) for c in range(grid.width)]
    used = [c for c in range(grid.width) if c != table.date_column and (filled[c] or named[c])]
    return [c for c in used if is_numeric[c]], [c for c in used if not is_numeric[c]]


def _assets_and_fields(
    table: Table, rows: list[list[str]], numeric: list[int]
) -> tuple[dict[int, str], list[str]] | None:
    """Each column's asset, and a header of fields, where two of the `rows` hold those."""
    lower = fields.filled_in(rows[0][c] for c in numeric)
    for row in rows[1:3]:
        upper, corner = fields.filled_in(row[c] for c in numeric), row[table.date_column or 0]
        if not all(upper) or not fields.is_corner(corner):
            break
        if fields.are_fields(lower) != fields.are_fields(upper):
            assets, names = (upper, lower) if fields.are_fields(lower) else (lower, upper)
            # One asset's fields may have units below them, or a setting like "Period, D" above.
            is_units = any(each.strip("-") in _UNITS for each in assets)
            n_prices = sum(fields.meaning(each) in fields.VALUE_FIELDS for each in names)
            if len(set(names)) == len(names) and (is_units or len(set(assets)) > n_prices):
                break
            header = dict(enumerate(rows[0])) | dict(zip(numeric, names, strict=True))
            return dict(zip(numeric, assets, strict=True)), list(header.values())
    return None


def _naming_row(table: Table, rows: list[list[str]], numeric: list[int]) -> list[str]:
    """The nearest of `rows`, unless it describes the assets and one further up names them."""

    def corner(row: list[str]) -> str | None:
        return fields.meaning(row[table.date_column or 0])

    def tells_apart(row: list[str]) -> bool:
        names = [row[c] for c in numeric if row[c]]
        return len(set(names)) == len(names) and corner(row) != "description"

    nearest = rows[0]
    full = [row for row in rows[1:] if all(row[c] for c in numeric if nearest[c])]
    if full and corner(full[0]) == "date" != corner(nearest) and full[0] is rows[1]:
        return full[0]
    if tells_apart(nearest):
        return nearest
    naming = [row for row in full[::-1] if tells_apart(row)] or [nearest]
    return next((row for row in naming if corner(row) in ("date", "asset")), naming[0])


def _is_margin(table: Table, header: list[str], column: int, notes: list[str]) -> bool:
    """A sheet may have the odd number beside its table, in a `column` with no heading."""
    if table.grid.separator or not any(header):
        return False
    rows = table.body[~matches(table.cells(column), GAP)]
    if is_stray := 0 < len(rows) <= max(1, len(table.body) // 5):
        notes.append(f"{line_list(rows)}: a stray number in column {column + 1} was left out.")
    return is_stray


def _check_row_lengths(table: Table, header: list[str], numeric: list[int]) -> None:
    """Values past the last heading mean that a separator stands inside a number."""
    grid, head = table.grid, [header, *table.above[:2]]
    n_headed = max((c + 1 for row in head for c, cell in enumerate(row) if cell), default=0)
    if sum(map(bool, header)) > 1 and max(numeric, default=0) >= n_headed:
        usual = n_headed
    elif grid.separator:
        usual = max(n_headed, int(np.median(grid.lengths[grid.probe(table.body)])))
    else:
        return
    if grid.width <= usual:
        return
    longer = np.flatnonzero(grid.lengths[table.body] > usual)
    extra = [
        c for c in range(usual, grid.width) if c in numeric or usual > n_headed or grid.separator
    ]
    if (is_value := matches(grid.block(table.body[longer], extra), r"-?\d.*")).any():
        raise DataError(
            f"{table.place(longer[is_value.argmax() // len(extra)], None)} has more values than "
            "there are headings. Give every column a heading, and put quotes around numbers that "
            "contain the separator."
        )


def _label_columns(
    table: Table, header: list[str], numeric: list[int], textual: list[int], pick: Pick | None
) -> dict[str, int]:
    """The columns of a long table that say whose row it is, and in what currency."""
    if table.date_column is None:
        return {}
    days, distinct = table.coded(table.date_column)
    dates_repeat = len(distinct) < 0.75 * len(days)
    # A company's name or number is only the second choice, after its ticker.
    columns = sorted(
        [*numeric, *textual], key=lambda c: (fields.word(header[c]) in ("name", "id"), c)
    )
    labels: dict[str, int] = {}
    for c in columns:
        if (kind := fields.meaning(header[c])) in ("asset", "permanent id", "currency"):
            n_labels = len(table.coded(c)[1])
            if n_labels <= len(days) / 2 and (dates_repeat or c in textual or n_labels == 1):
                labels.setdefault(str(kind), c)
    offered = choosable({c: header[c] for c in sorted(columns)})
    if pick and (chosen := pick("asset_column", offered, header)):
        if len(chosen) > 1:
            raise DataError("One column must name the assets. Join the chosen ones in the file.")
        return {"asset": chosen[0]} | {k: c for k, c in labels.items() if k == "currency"}
    if not dates_repeat or labels.keys() & {"asset", "permanent id"}:
        return labels

    def names_assets(column: int) -> bool:
        """Whether few labels tell apart the rows of each date, and are no times of day."""
        codes, texts = table.coded(column)
        if len(texts) > len(days) / 2 or matches(texts, r"\d+:\d\d.*|\d*[.,]\d*[1-9]\d*").any():
            return False
        return len(pd.unique(days * np.int64(len(texts)) + codes)) > 0.9 * len(days)

    unknown = [c for c in [*textual, *numeric[:_MOST_IDS]] if not fields.meaning(header[c])]
    proven = next(filter(names_assets, unknown), None)
    if proven in textual:
        return labels | {"asset": proven}
    words = [c for c in unknown if c in textual and not table.is_clock(c)]
    if guesses := [proven] if proven is not None else words:
        question = "Dates occur more than once, and no column is known to name the assets."
        choices = tuple(join_entries([offered[c]]) for c in guesses[:8])
        raise AmbiguityError(question, "asset_column", choices)
    return labels


def _counts(table: Table, header: list[str], column: int) -> bool:
    """Whether a `column` only numbers the rows, or holds dates that are not used."""
    is_first = column == 0 and table.date_column is None
    if is_first and fields.meaning(header[column]) == "date":
        return True
    if header[column] and not is_first and not fields.date_part(header[column]):
        return False
    cells = table.grid.block(table.body[:50], [column])
    if fields.date_part(header[column]):
        return bool(matches(cells, r"\d{1,5}").all())
    return fields.is_counter(header[column], cells.to_pylist())
