"""Tell from a table's headings and shape which columns hold which asset's values."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from dq_core.checks import list_names, repeated_names
from dq_core.data.files import fields, limits
from dq_core.data.files.grid import matches
from dq_core.data.files.numbers import GAP, LOOKS_NUMERIC
from dq_core.data.files.table import Table
from dq_core.errors import DataError


@dataclass(frozen=True)
class Column:
    """A column of values: whose they are, and which field, if the file says."""

    position: int
    asset: str
    field: str | None = None
    heading: str = ""


@dataclass(frozen=True)
class Layout:
    """The columns that may be used. `labels` are further columns by meaning, such as "asset"."""

    columns: list[Column]
    numeric: list[int]
    labels: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def find_layout(table: Table, file_asset: str) -> Layout:
    """`file_asset` names the asset where the table does not."""
    numeric, textual = _column_kinds(table)
    rows = [row for row in table.above if any(row[c] for c in numeric)]
    notes = []
    if _has_units_row(table, rows, numeric):
        notes.append("The row below the headings was taken as units or descriptions, and left out.")
        rows = rows[1:]
    header = rows[0] if rows else [""] * table.grid.width
    _check_row_lengths(table, header, numeric)
    labels = _label_columns(table, header, textual)
    numeric = [c for c in numeric if c not in labels.values() and not _is_counter(table, header, c)]
    if not numeric:
        raise DataError("No column holds numbers. Give a column of prices or returns per asset.")
    headings = [header[c] for c in numeric]

    def layout(pairs: list[tuple[str, str]]) -> Layout:
        columns = [
            Column(c, asset, fields.meaning(heading), heading)
            for c, (asset, heading) in zip(numeric, pairs, strict=True)
            if fields.meaning(heading) in fields.VALUE_FIELDS
        ]
        return Layout(columns, numeric, labels, notes)

    if len(rows) > 1 and (pairs := _two_level(table, rows, numeric)):
        return layout(pairs)
    asset = _named_above(table) or file_asset
    if _are_fields(headings):
        return layout([(asset, heading) for heading in headings])
    if not any(map(fields.meaning, headings)) and (pairs := fields.split_headings(headings)):
        return layout(pairs)
    if table.date_column is not None and (close := _close_of_bars(table, numeric)) is not None:
        note = f"Column {close + 1} was taken as the close, from the shape of the price bars."
        return Layout([Column(close, asset, "close", header[close])], numeric, labels, [note])
    if labels.keys() & {"asset", "permanent id"}:
        if len(numeric) > 1:
            raise DataError(
                f"The table has a row per date and asset, but none of {list_names(headings)} is "
                "known to be the price. Name that column Close, or Return."
            )
        return Layout([Column(numeric[0], asset)], numeric, labels)
    wide = _wide(table, header, numeric, textual, asset)
    return replace(wide, notes=notes + wide.notes)


def _wide(
    table: Table, header: list[str], numeric: list[int], textual: list[int], asset: str
) -> Layout:
    limits.check_limit(len(numeric), limits.MOST_ASSETS, "assets")
    unnamed = asset if len(numeric) == 1 else asset + " column {}"
    names = [header[c] or unnamed.replace("{}", str(c + 1)) for c in numeric]
    if repeated := repeated_names(names):
        raise DataError(f"Several columns are called {list_names(repeated)}. Rename or drop one.")
    if all(fields.meaning(name) == "other" for name in names) and len(names) > 2:
        raise DataError(f"There is no closing price among {list_names(names)}. Add a Close column.")
    skipped = [header[c] or f"column {c + 1}" for c in textual]
    notes = [f"Columns without numbers were left out: {list_names(skipped)}."] if skipped else []
    return Layout([Column(*each) for each in zip(numeric, names, strict=True)], numeric, {}, notes)


def _has_units_row(table: Table, rows: list[list[str]], numeric: list[int]) -> bool:
    """Whether the row that heads the dates has one more below it, which names no asset or field."""
    if len(rows) < 2 or table.date_column is None or _two_level(table, rows, numeric):
        return False
    lower, upper = (fields.meaning(row[table.date_column]) == "date" for row in rows[:2])
    return upper and not lower and all(rows[1][c] for c in numeric)


def _column_kinds(table: Table) -> tuple[list[int], list[int]]:
    """The columns of numbers and those of words. An empty one counts as numbers if it is named."""
    grid = table.grid
    probe = grid.probe(table.body)
    cells = grid.block(probe, np.arange(grid.width))
    filled = (~matches(cells, GAP)).reshape(len(probe), -1).sum(axis=0)
    numbers = matches(cells, LOOKS_NUMERIC).reshape(len(probe), -1).sum(axis=0)
    named = [any(row[c] for row in table.above[:2]) for c in range(grid.width)]
    used = [c for c in range(grid.width) if c != table.date_column and (filled[c] or named[c])]
    return [c for c in used if 2 * numbers[c] >= filled[c]], [
        c for c in used if 2 * numbers[c] < filled[c]
    ]


def _check_row_lengths(table: Table, header: list[str], numeric: list[int]) -> None:
    """Values past the last heading mean that a separator stands inside a number."""
    named = [c for c, heading in enumerate(header) if heading]
    extra = [c for c in numeric if named and c > named[-1]]
    if extra and len(named) > 1 and not any(row[c] for row in table.above[:2] for c in extra):
        cells = table.grid.block(table.body, extra)
        _refuse_extra(table, int((~matches(cells, GAP)).argmax()) // len(extra))
    if table.grid.separator:
        lengths = table.grid.lengths[table.body]
        usual = max(int(np.median(lengths)), named[-1] + 1 if named else 0)
        for row in np.flatnonzero(lengths > usual)[:1000]:
            if any(cell[:1].isdigit() for cell in table.grid.row(table.body[row])[usual:]):
                _refuse_extra(table, int(row))


def _refuse_extra(table: Table, row: int) -> None:
    raise DataError(
        f"{table.place(row, None)} has more values than there are headings. Give every column a "
        "heading, and put quotes around numbers that contain the separator."
    )


def _label_columns(table: Table, header: list[str], textual: list[int]) -> dict[str, int]:
    """The columns of a long table that say whose row it is, and in what currency."""
    if table.date_column is None:
        return {}
    days = table.grid.block(table.body, [table.date_column])
    dates_repeat = len(days.unique()) < 0.75 * len(days)
    labels: dict[str, int] = {}
    # A company's name or number is only the second choice, after its ticker.
    for c in sorted(range(len(header)), key=lambda c: fields.word(header[c]) in ("name", "id")):
        kind = fields.meaning(header[c])
        if kind not in ("asset", "permanent id", "currency") or c == table.date_column:
            continue
        n_labels = len(table.grid.block(table.body, [c]).unique())
        if n_labels <= len(days) / 2 and (dates_repeat or c in textual or n_labels == 1):
            labels.setdefault(kind, c)
    unknown = [c for c in textual if not fields.meaning(header[c])]
    if dates_repeat and unknown and not labels.keys() & {"asset", "permanent id"}:
        first = table.grid.block(table.body[:1], unknown[:1])
        if not matches(first, r"\d+:\d\d.*").all():
            labels["asset"] = unknown[0]
    return labels


def _is_counter(table: Table, header: list[str], column: int) -> bool:
    """Whether a column only numbers the rows."""
    if header[column] and (column > 0 or table.date_column is not None):
        return False
    texts = table.grid.block(table.body[:50], [column]).to_pylist()
    if fields.meaning(header[column]) == "counter":
        return True
    if not all(text.isascii() and text.isdigit() and len(text) < 10 for text in texts):
        return False
    return bool((np.abs(np.diff([int(text) for text in texts])) == 1).all())


def _are_fields(headings: list[str]) -> bool:
    """Whether headings are fields like Open and Close, though LOW and NAV are tickers too."""
    kinds = [fields.meaning(heading) for heading in headings]
    has_value = any(kind in fields.VALUE_FIELDS for kind in kinds)
    is_plain = any(fields.word(each) in ("close", "adjclose", "pxlast", "prc") for each in headings)
    return has_value and (is_plain or 2 * sum(k in fields.FIELDS for k in kinds) > len(kinds))


def _two_level(
    table: Table, rows: list[list[str]], numeric: list[int]
) -> list[tuple[str, str]] | None:
    """(asset, field) per column, where one header row holds assets and another holds fields."""

    def spread(row: list[str]) -> list[str]:
        """A merged heading stands in the first of its cells, which may be above the dates."""
        cells = [row[c] for c in numeric]
        for i in range(1, len(cells)):
            cells[i] = cells[i] or cells[i - 1]
        return cells

    lower = spread(rows[0])
    for row in rows[1:3]:
        corner = row[table.date_column or 0]
        is_known = fields.meaning(corner) in ("asset", "close", "date")
        if corner and not is_known and fields.word(corner) not in ("attributes", "field"):
            break
        upper = spread(row)
        if not all(upper):
            break
        if _are_fields(lower) != _are_fields(upper):
            assets, names = (upper, lower) if _are_fields(lower) else (lower, upper)
            return list(zip(assets, names, strict=True))
    return None


def _named_above(table: Table) -> str | None:
    """A ticker in the lines above the header: alone on its line, or after a word like Security."""
    for row in table.above[1:]:
        cells = [cell for cell in row if cell]
        if len(cells) == 2 and fields.word(cells[0]) in ("ticker", "symbol", "security", "ric"):
            return cells[1]
        ticker = r"[A-Z0-9./^=-]{1,12}( [A-Z]{2})?( (Equity|Index|Curncy|Comdty))?"
        if len(cells) == 1 and row is table.above[1] and re.fullmatch(ticker, cells[0]):
            return cells[0]
    return None


def _close_of_bars(table: Table, numeric: list[int]) -> int | None:
    """The closing column, if the first four behave like open, high, low and close."""
    if not 4 <= len(numeric) <= 8 or len(table.body) < 5:
        return None
    cells = table.grid.block(table.body[:500], numeric[:4]).to_pylist()
    digits = [re.sub(r"[^\d.]", "", cell.replace(",", ".")) for cell in cells]
    # Only the order within a row matters here, so the last mark is taken as the decimal one.
    numbers = [float(re.sub(r"\.(?=.*\.)", "", d)) if d.strip(".") else np.nan for d in digits]
    bars = np.reshape(numbers, (-1, 4))
    bars = bars[(bars > 0).all(axis=1) & np.isfinite(bars).all(axis=1)]
    for opening, high, low, close in ((0, 1, 2, 3), (1, 2, 3, 0)):
        if len(bars) < 5 or np.median(bars[:, high] / bars[:, low]) > 1.25:
            continue
        framed = (bars[:, high] == bars.max(axis=1)) & (bars[:, low] == bars.min(axis=1))
        rising = np.mean(bars[:, close] > bars[:, opening])
        # Separate assets do not each start where another one ended.
        joined = np.median(np.abs(bars[1:, opening] - bars[:-1, close]))
        rejoined = np.median(np.abs(bars[:-1, opening] - bars[1:, close]))
        span = np.median(bars[:, high] - bars[:, low])
        if framed.mean() > 0.95 and 0.1 < rising < 0.9 and min(joined, rejoined) < span / 2:
            return numeric[close]
    return None
