"""From a file to a size per asset: bytes, table, layout, result."""

import re

import pyarrow as pa

from dq_core.checks import list_names
from dq_core.data.files.choices import Choice, Listed, join_entries
from dq_core.data.files.formats import NamedBytes, members, read_grids
from dq_core.data.files.grid import quoted
from dq_core.data.files.numbers import find_decimal
from dq_core.data.statements import money, selection, trades
from dq_core.data.statements.columns import name_columns, settle
from dq_core.data.statements.headings import SIZES, currency_in, is_currency
from dq_core.data.statements.kinds import classify
from dq_core.data.statements.questions import (
    HoldingsQuestion,
    Options,
    as_text,
    ask_columns,
    column_names,
)
from dq_core.data.statements.repeats import count_once
from dq_core.data.statements.result import Reading, add_up
from dq_core.data.statements.rows import Kind, Row, read_rows, stated_sum
from dq_core.data.statements.securities import name_securities
from dq_core.data.statements.tables import Table, find_tables
from dq_core.errors import DataError, InputError

# A larger file among price files is taken for prices without a look.
_LARGEST_STATEMENT = 500_000
# So is a table with this many dates per asset, or with more columns of numbers and no known size.
_DATES_OF_A_HISTORY, _MOST_UNKNOWN_NUMBERS = 3, 3
_IN_A_CODE_PAGE = re.compile("The text was read as (?!utf)").match
_CASH_LINE = re.compile(r"(?i)(?:ending |total )?cash(?: balance)?:?")


def read_statement(file: NamedBytes, options: Options) -> Reading:
    """The positions in `file`, read with the user's `options`."""
    reading = Reading()
    tables, decimal = _laid_out(file, options, reading.notes)
    is_guessed = not options.encoding and any(map(_IN_A_CODE_PAGE, reading.notes))
    try:
        _fill(reading, tables, decimal, options)
    except HoldingsQuestion as question:
        # An option holds one answer, so the guess alone would bring an earlier question back.
        question.choices = (as_text(options.answer(question.option, tables) | question.guess),)
        if is_guessed and not "".join(question.guess).isascii():
            question.question += " If the words look garbled, save the file as UTF-8."
        raise
    if is_guessed and (odd := list_names(name for name in reading.sizes if not name.isascii())):
        reading.warnings.append(f"The encoding is a guess. If {odd} looks wrong, save as UTF-8.")
    reading.notes = list(dict.fromkeys(reading.notes))
    return reading


def _fill(reading: Reading, tables: list[Table], decimal: str, options: Options) -> None:
    used, rows = _rows_that_count(tables, decimal, options.table, reading)
    others = [table for table in tables if table not in used]
    answers = {option: options.answer(option, tables) for option in ("columns", "actions")}
    if given := {option: as_text(answer) for option, answer in answers.items() if answer}:
        reading.answers = given | {"headings": join_entries(used[0].header.cells)}
        reading.notes += [f"The {key} were read as answered: {given[key][:500]}." for key in given]
    if is_trades := used[0].is_trades:
        trades.sign_quantities(rows, answers["actions"])
    reading.listings = name_securities(rows, reading.notes, reading.warnings)
    if is_trades:
        rows = trades.net(rows, reading.notes, reading.warnings)
    elif "value" in used[0].roles and not any(row.kind == Kind.CASH for row in rows):
        rows += _cash_elsewhere(others, decimal)
    currencies = money.appraise(rows, others, reading.notes, reading.warnings)
    add_up(reading, rows, currencies, "shares" if is_trades else options.unit, options.is_fund)


def is_statement(file: NamedBytes) -> bool:
    """Whether `file` lists holdings or trades, and no history of prices."""
    try:
        is_small = len(file.content) < _LARGEST_STATEMENT
        return is_small and any(map(_lists_holdings, _laid_out(file, Options("point"), [])[0]))
    except DataError:
        return False


def _lists_holdings(table: Table) -> bool:
    """A history of prices has many dates for each asset too, but no actions."""
    guessed = table.doubt.guess if table.doubt else {}
    roles = table.roles | {role: column for column, role in guessed.items()}
    is_counted = "quantity" in table.roles
    names = table.having("ticker", "isin", *["name"] * is_counted)
    is_wide = sum(column.shape == "n" for column in table.columns) > _MOST_UNKNOWN_NUMBERS
    if not names or not (table.roles if is_wide else roles).keys() & SIZES:
        return False
    if "action" in table.roles or (
        is_counted and "action" in roles and len(roles["action"].words) > 1
    ):
        return True
    n_dated = sum("d" in line.shape or "date" in roles for line in table.lines)
    return n_dated < _DATES_OF_A_HISTORY * len(names[0].words)


def _laid_out(file: NamedBytes, options: Options, notes: list[str]) -> tuple[list[Table], str]:
    """The tables with their columns' roles, and the decimal mark."""
    parts, tables, separator = members(file), list[Table](), None
    for member in parts:
        grids = read_grids(member.content, options.encoding, notes)
        for grid in grids:
            place = [member.name] * (len(parts) > 1) + [grid.sheet or ""] * (len(grids) > 1)
            tables += find_tables(grid, ": ".join(place))
            notes += grid.notes
            separator = separator or grid.separator
    for table, answered in zip(
        tables, _answers_by_table(tables, options.answer("columns", tables)), strict=True
    ):
        name_columns(table, answered)
    listed = [table for table in tables if table.lists_assets] or tables
    cells = [cell for table in listed for line in table.lines for cell in line.having("n")]
    decimal = options.decimal or find_decimal(pa.array(cells, pa.large_string()), separator)
    for table in tables:
        settle(table, decimal, options.unit)
    return tables, decimal


def _answers_by_table(tables: list[Table], columns: dict[str, str]) -> list[dict[int, str]]:
    """A heading's role holds wherever it stands, and a bare number's in tables like the longest."""
    longest = max(tables, key=lambda table: len(table.lines), default=None)
    answers, unused = [], dict.fromkeys(columns)
    for n, table in enumerate(tables, 1):
        if longest and table.header.cells != longest.header.cells:
            table.prefix = f"table {n}: "
        names = {name.casefold(): c for c, name in enumerate(table.header.cells)}
        names |= {f"{table.prefix}{c + 1}": c for c in range(len(table.header.cells))}
        fitting = [name for name in columns if name.casefold() in names]
        answers.append({names[name.casefold()]: columns[name] for name in fitting})
        unused = {name: None for name in unused if name not in fitting}
    if unused and longest:
        raise InputError(
            f"There is no column called {list_names(map(quoted, unused))}. "
            f"Choose from {list_names(column_names(longest).values(), 25)}."
        )
    return answers


def _rows_that_count(
    tables: list[Table], decimal: str, chosen: Listed, reading: Reading
) -> tuple[list[Table], list[Row]]:
    """The tables that are read, and their rows. The `reading` is told of the others."""
    listed = [each for each in tables if each.lists_assets]
    if not listed:
        for table in sorted(tables, key=lambda table: -len(table.lines)):
            if table.doubt:
                raise ask_columns(table.doubt, table)
        if any(each.is_trades for each in tables):
            raise trades.refusal("with no column of tickers or none of shares")
        raise DataError(
            "No holdings were found. Head one column Ticker, and another Weight, Amount or Shares."
        )
    _choose_sheets(listed, chosen, reading)
    rows = {}
    for table in (each for each in listed if reading.sheets[each.sheet]):
        rows[table] = read_rows(table, decimal)
        classify(rows[table], decimal)
        if not table.is_trades and not table.doubt:
            rows[table] = count_once(rows[table], table.warnings)
    used = selection.tables_to_read(rows)
    for table in used:
        if table.doubt:
            raise ask_columns(table.doubt, table)
        reading.warnings += table.warnings
        reading.notes += table.notes
    if len(used) > 1:
        reading.notes.append(
            f"{len(used)} tables were added up: {list_names(t.label for t in used)}."
        )
    rest = [
        each
        for each in tables
        if each not in used and any(each.header.cells) and reading.sheets.get(each.sheet)
    ]
    for is_trades, why in ((True, "transactions"), (False, "no further positions")):
        if labels := [each.label for each in rest if each.is_trades == is_trades]:
            reading.notes.append(f"Left out as listing {why}: {list_names(labels, 12)}.")
    return used, [row for table in used for row in rows[table]]


def _choose_sheets(tables: list[Table], chosen: Listed, reading: Reading) -> None:
    sheets, choice = list(dict.fromkeys(each.sheet for each in tables)), Choice.of("sheet", chosen)
    by_name = {sheet: [n] for n, sheet in enumerate(sheets)}
    picked = choice.pick([], [by_name, {f"{n + 1}": [n] for n in range(len(sheets))}])
    choice.check_used()
    read = [sheets[n] for n in picked] or selection.sheets_to_read(tables)
    reading.sheets = {sheet: sheet in read for sheet in sheets}
    if rest := list_names(sheet for sheet in sheets if sheet not in read):
        text = f"Only {list_names(read)} was read. Other sheets list assets too: {rest}."
        (reading.notes if picked else reading.warnings).append(text)


def _cash_elsewhere(others: list[Table], decimal: str) -> list[Row]:
    """A statement may keep its cash out of the table of positions."""
    for table, line in [(each, line) for each in others for line in each.lines]:
        name, sums = next(filter(_CASH_LINE.fullmatch, line.cells), ""), line.having("n")
        # Of several sums of cash, nothing shows which is today's, but for the first of ending cash.
        if name and sums and (len(sums) == 1 or "nding" in name):
            unit = next(filter(is_currency, line.cells), currency_in(sums[0]))
            return [
                Row(table, line, "", name, unit, numbers=stated_sum(line, decimal), kind=Kind.CASH)
            ]
    return []
