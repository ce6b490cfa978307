"""`read_prices`: the one reader behind the library, the upload control and every command."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from typing import Any

from dq_core.checks import look_up
from dq_core.data.files import kinds, selection
from dq_core.data.files.assemble import read_table
from dq_core.data.files.choices import LISTED_OPTIONS, Answers, Listed, new_names
from dq_core.data.files.combine import Part, Reading
from dq_core.data.files.dates import DATE_ORDERS
from dq_core.data.files.formats import File, NamedBytes, load
from dq_core.data.files.numbers import DECIMALS
from dq_core.data.files.selection import Contents, open_file
from dq_core.data.files.selection import naming as naming
from dq_core.data.price_data import PriceData
from dq_core.errors import InputError

READ_OPTIONS = {"values": tuple(kinds.KINDS), "date_order": DATE_ORDERS, "decimal": DECIMALS}
# The options that take free text, with their help. Each is a flag and a key in links too.
TEXT_OPTIONS = {
    "encoding": "The files' text encoding, such as cp1250.",
    "table": "The sheets or tables to read, by name or number, with commas between.",
    "use_columns": "The columns to read, by heading or number, with commas between, or all.",
    "date_column": "The column of dates, by heading or number.",
    "asset_column": "The column that names each row's asset, by heading or number.",
    "rename": 'New names for assets: "daily_IBM=IBM, Kurs=SAP".',
}


def read_prices(
    path_or_paths: File | Sequence[File],
    values: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    table: Listed = None,
    use_columns: Listed = None,
    rename: str | Mapping[str, str] | None = None,
    date_column: Listed = None,
    asset_column: Listed = None,
) -> PriceData:
    """Read prices, returns or scenarios from files that are wide, long or hold one asset each.

    Whatever is left at None is worked out from the files. The formats are CSV, TSV, xlsx, xls and
    Parquet, perhaps packed with gzip or zip.

    Parameters
    ----------
    path_or_paths : path, open file or NamedBytes, or a sequence of them
        The files.
    values : {"prices", "returns", "percent", "losses", "profits"}, optional
        What the numbers are. Returns are fractions, and losses and profits are money.
    date_order : {"day-first", "month-first"}, optional
        How to read 01/02/2024.
    decimal : {"point", "comma"}, optional
        The decimal mark.
    encoding : str, optional
        The encoding of text files, such as "cp1250".
    table : str, int or a sequence of them, optional
        The sheets, tables or members of a zip to read, by name or by number from 1. A text may
        list several with commas between. "book.xlsx: Daily" holds for that file alone.
    use_columns : str, int or a sequence of them, optional
        The columns to read, by heading or by number from 1, or "all". "not Volume" leaves one
        out. Listed like `table`.
    rename : mapping of str to str, or str, optional
        New names for assets. As text, "old=new, old=new".
    date_column, asset_column : str or int, optional
        The column of dates, and in a long table that of the assets. Listed like `table`.

    Returns
    -------
    PriceData
        Its `prices` have a row per date and a column per asset, NaN where there is no price.
        `notes` say what was decided and left out, and `warnings` what looks wrong.

    Raises
    ------
    AmbiguityError
        If a file can be read in several ways. It names the argument that settles it.
    DataError
        If a file is damaged, holds no table or is beyond the limits.

    Examples
    --------
    >>> text = b"Date,Open,Close\\n2024-01-02,160.1,161.5\\n2024-01-03,161.0,160.2\\n"
    >>> data = read_prices(NamedBytes("daily.csv", text), rename={"daily": "IBM"})
    >>> data.prices["IBM"].tolist()
    [161.5, 160.2]
    """
    given = {"values": values, "date_order": date_order, "decimal": decimal}
    check_read_options(given)
    listed = zip(LISTED_OPTIONS, (table, use_columns, date_column, asset_column), strict=True)
    answers, names = Answers(given | {"encoding": encoding} | dict(listed)), new_names(rename)
    one = isinstance(path_or_paths, str | NamedBytes) or not isinstance(path_or_paths, Sequence)
    files: Any = [path_or_paths] if one else path_or_paths
    if not files:
        raise InputError("No file was given. Give at least one price file.")
    reading = Reading()
    for n, file in enumerate(files, 1):
        _read_file(open_file(load(file), answers), answers, reading, n == len(files))
    for choice in answers.listed.values():
        choice.check_used()
    return reading.result(names)


def check_read_options(options: Mapping[str, str | None]) -> None:
    """Refuse any of `options` that `read_prices` lacks, or a choice that it does not know."""
    for option, given in options.items():
        if given is not None and option not in TEXT_OPTIONS:
            choices = look_up(READ_OPTIONS, option, "reading option")
            look_up(dict.fromkeys(choices), given, f"choice for {option}")


def _read_file(contents: Contents, answers: Answers, reading: Reading, is_last: bool) -> None:
    """Add the chosen tables of one file's `contents` to the `reading`."""
    tables = answers.listed["table"]
    with naming(contents.name):
        chosen, is_guess = selection.choose(contents, tables)
        if is_last:  # a misspelt table is named before another is read in its place
            tables.check_used()
        for candidate in chosen:
            asset = selection.asset_name(candidate, chosen)
            for table in candidate.tables:
                with naming(candidate.label) if len(chosen) > 1 else nullcontext():
                    layout = candidate.layout(table, asset, answers)
                    reading.add(
                        Part(candidate.member, asset, read_table(table, layout, answers.plain))
                    )
    notes, warnings = selection.left_out(contents, chosen, is_guess)
    reading.files.append(contents.name)
    reading.notes += contents.notes + [(contents.name, note) for note in notes]
    reading.warnings += [(contents.name, warning) for warning in warnings]
