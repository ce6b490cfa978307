"""Holdings from a file, or as they were typed."""

from __future__ import annotations

import re
from dataclasses import fields
from typing import Any

import numpy as np
import pyarrow as pa

from dq_core.checks import (
    MOST_OF_A_FUND,
    list_names,
    look_up,
    repeated_names,
)
from dq_core.data.files.choices import Listed
from dq_core.data.files.formats import File, load
from dq_core.data.files.numbers import parse_numbers
from dq_core.data.files.reader import check_read_options
from dq_core.data.files.selection import naming
from dq_core.data.holdings.sizes import UNITS, Holdings
from dq_core.data.statements.questions import Answer, Options
from dq_core.data.statements.reader import read_statement
from dq_core.data.statements.result import Reading
from dq_core.errors import DataError, InputError


def read_holdings(
    file: File,
    decimal: str | None = None,
    encoding: str | None = None,
    table: Listed = None,
    unit: str | None = None,
    columns: Answer = None,
    actions: Answer = None,
) -> Holdings:
    """Read a broker's statement, a fund's holdings, a list of trades or a plain table of sizes.

    Each position counts once, over all accounts. Cash, money-market funds, derivatives and rows
    with no ticker are left out, and named in a warning with their share of the value.

    Parameters
    ----------
    file : path, open file or NamedBytes
        In any format that `read_prices` takes. It needs a column of tickers or ISINs, and one of
        weights, values or share counts.
    decimal : {"point", "comma"}, optional
        The decimal mark. By default it is worked out, like the next three.
    encoding : str, optional
        The encoding of a text file, such as "cp1250".
    table : str, int or a sequence of them, optional
        The sheets to add up, by name or by number from 1.
    unit : {"weights", "amounts", "shares"}, optional
        Which sizes to take. If the file has no such column, its sizes are taken to be these.
    columns : str or mapping, optional
        The role of columns, by heading or by number from 1, as in "Papier=ticker, 3=quantity".
    actions : str or mapping, optional
        What transactions do: buy, sell, signed or ignore, as in "Inköp=buy, Avyttring=sell".

    Returns
    -------
    Holdings
        A size per asset, with any sectors. `notes` say how the file was read, and `warnings` what
        was left out or looks wrong.

    Raises
    ------
    AmbiguityError
        If the columns or actions are not known. Its `choices` hold the best guess at the answer.
    DataError
        If there is no such table, a size is no number, or transactions cannot be netted.

    Examples
    --------
    >>> from dq_core import NamedBytes
    >>> text = b"Symbol,Quantity,Value\\nXOM,60,6000\\nKO,50,3000\\nCash,,1000\\nTotal,,10000\\n"
    >>> holdings = read_holdings(NamedBytes("account.csv", text))
    >>> holdings.sizes, holdings.unit
    ({'XOM': 6000.0, 'KO': 3000.0}, 'amounts')
    >>> holdings.warnings
    ['Left out, 10.0% of the value: Cash (cash, 1,000, 10.0%).']
    """
    return _holdings(_read(file, Options(decimal, encoding, table, unit, columns, actions)))


def read_like(earlier: Holdings | None, file: File, **options: Any) -> Holdings:
    """`read_holdings` for `file` and `options`, with the `earlier` answers to the same headings."""
    return _holdings(_read(file, Options(**options, kept=earlier.answers if earlier else {})))


def read_with_sheets(
    file: File,
    decimal: str | None,
    encoding: str | None,
    table: Listed,
    unit: str | None,
    **answers: Any,
) -> tuple[Holdings, dict[str, bool]]:
    """The holdings, and all sheets that list assets, each with whether it was read.

    `file`, `decimal`, `encoding`, `table` and `unit` are as for `read_holdings`, and the `answers`
    are the other fields of `Options`.
    """
    read = _read(file, Options(decimal, encoding, table, unit, **answers))
    return _holdings(read), read.sheets


def _holdings(read: Reading) -> Holdings:
    found = {each.name: getattr(read, each.name) for each in fields(Holdings)}
    found["funds"] = tuple(read.funds)
    return Holdings(**found)


def _read(file: File, options: Options) -> Reading:
    check_read_options({"decimal": options.decimal})
    if options.unit is not None:
        look_up(UNITS, options.unit, "unit of holdings")
    loaded = load(file)
    with naming(loaded.name):
        return read_statement(loaded, options)


def read_constituents(
    file: File,
    decimal: str | None = None,
    encoding: str | None = None,
    table: Listed = None,
    columns: Answer = None,
) -> dict[str, float]:
    """Read what a fund holds, as each company's share of the whole fund.

    Parameters
    ----------
    file : path, open file or NamedBytes
        An issuer's holdings file, or a table of tickers and weights in percent or in fractions.
    decimal, encoding, table, columns : optional
        As for `read_holdings`.

    Returns
    -------
    dict of str to float
        Fractions, the largest first. Cash and whatever else is left out count in the whole, so
        they may sum to less than 1. A company listed abroad goes by Yahoo's symbol or its ISIN.

    Examples
    --------
    >>> from dq_core import NamedBytes
    >>> read_constituents(NamedBytes("top.csv", b"Ticker,Weight\\nMSFT,6\\nAAPL,7.5\\n"))
    {'AAPL': 0.075, 'MSFT': 0.06}
    """
    loaded = load(file)
    read = _read(loaded, Options(decimal, encoding, table, None, columns, is_fund=True))
    # Beside American companies, a bare ticker from abroad may find the prices of one of those.
    mark = " (abroad)" if read.sizes.keys() - read.listings.keys() else ""
    names = {name: symbol or name + mark for name, symbol in read.listings.items()}
    held = {names.get(name, name): size for name, size in read.sizes.items() if size > 0}
    if not held or read.whole <= 0:
        raise DataError(
            f"{loaded.name}: Nothing shows each company's share of the fund. Add a Weight column."
        )
    if sum(held.values()) > MOST_OF_A_FUND * read.whole:
        raise DataError(
            f"{loaded.name}: The weights sum to {sum(held.values()) / read.whole:.0%}. Give one "
            "fund's holdings, in percent or in fractions of the fund."
        )
    whole = max(read.whole, sum(held.values()))
    return {name: held[name] / whole for name in sorted(held, key=lambda name: -held[name])}


def parse_sizes(text: str) -> dict[str, float]:
    """Holdings typed as `text`: a name and a number per line, or between commas or semicolons.

    Names without any numbers are held equally.

    >>> parse_sizes("XOM 30%, AAPL: 1,250.5; Acme Inc = -20")
    {'XOM': 30.0, 'AAPL': 1250.5, 'Acme Inc': -20.0}
    """
    names, numbers = [], []
    entries = [
        each.strip() for each in re.split(r"[;\n]|(?<!\d),|,(?!\d{3}(?![\d.]*[A-Za-z]))", text)
    ]
    entries = list(filter(None, entries))
    if not any(re.search(r"[\s:=]\W?[\d.,]+%?$", entry) for entry in entries):
        return dict.fromkeys(entries, 1.0)
    for entry in entries:
        parts = re.fullmatch(r"(.*?[^\s:=])[\s:=]+(\S+)", entry)
        if not parts:
            raise InputError(f"“{entry}” is not a name followed by a number. Write it as XOM 30.")
        names.append(parts[1])
        numbers.append(parts[2])
    if repeated := repeated_names(names):
        raise InputError(f"{list_names(repeated)} is listed twice. Give each name one number.")
    cells = pa.array(numbers, pa.large_string())
    sizes = parse_numbers(cells, "point", lambda row: f"The entry for {names[row]}").values
    if np.isnan(sizes).any():
        raise InputError(f"There is no number for {names[np.isnan(sizes).argmax()]}. Give one.")
    return dict(zip(names, sizes.tolist(), strict=True))
