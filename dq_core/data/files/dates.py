"""Columns of dates. A file may also have numbers for dates, which `date_text` does not take."""

import re
from collections.abc import Callable
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from numpy.typing import NDArray

from dq_core.data.files.grid import Texts, matches, quoted
from dq_core.date_text import COMPACT, WORD, YEAR, month_word, read_dates, seconds_of_day
from dq_core.date_text import DATE_ORDERS as DATE_ORDERS
from dq_core.date_text import WRITTEN as WRITTEN
from dq_core.errors import DataError
from dq_core.month_names import is_month

YEARS = rf"{YEAR}(?:\.0|年|년)?"
_SERIAL = r"[1-6]\d{4}(?:[.,]\d+)?"
_ANY_SERIAL = rf"{_SERIAL}|[3-9]\d{{3}}(?:[.,]\d+)?"
_UNIX = r"-?\d{1,19}(?:\.\d+)?"
# 2001.01 is January, so 2001.1 is October.
_DECIMAL_MONTHS = rf"({YEAR})[.,](0[1-9]|1[0-2]?)0*"
_MONTH_THEN_YEAR = rf"(?:0[1-9]|1[0-2])\.{YEAR}"
# These could be ordinary numbers as well, so a column of them needs more evidence.
NUMBERED = (COMPACT, _SERIAL, YEARS, _DECIMAL_MONTHS, _MONTH_THEN_YEAR, _UNIX)
NUMBERED_MONTHS = f"{_DECIMAL_MONTHS}|{_MONTH_THEN_YEAR}"
FROM_YEARS = (YEARS, _DECIMAL_MONTHS)
_LONGEST_UNIX = 7e9


def are_written(cells: Texts) -> NDArray[np.bool_]:
    """Which of `cells` are dates that no number could be taken for."""
    coded = pc.dictionary_encode(pc.replace_substring_regex(cells, "[\xa0\u202f]", " "))
    texts = coded.dictionary
    is_date = matches(texts, WRITTEN).copy()
    for position in np.flatnonzero(is_date & matches(texts, f".*{WORD}.*")):
        word = month_word(texts[position].as_py())
        is_date[position] = not word or is_month(word)
    return np.asarray(is_date[coded.indices.to_numpy()])


def are_dates(cells: Texts, pattern: str) -> NDArray[np.bool_]:
    """Which of `cells` are dates, in a column whose dates are known to follow `pattern`."""
    if pattern == WRITTEN:
        return are_written(cells)
    return matches(cells, _ANY_SERIAL if pattern == _SERIAL else pattern)


def numbered_pattern(cells: Texts, n_numbers: int) -> str | None:
    """The one of `NUMBERED` that most of the `n_numbers` numbers among `cells` follow."""
    # Tables of years below a table of months do not count against its dates.
    n_others = n_numbers - matches(cells, YEARS).sum()
    for pattern in NUMBERED:
        fits = matches(cells, pattern)
        is_likely = pattern != _UNIX or _is_unix(cells.filter(fits))
        if is_likely and fits.sum() >= max(2, 0.6 * (n_numbers if pattern == YEARS else n_others)):
            return pattern
    return None


def parse_dates(
    cells: Texts, date_order: str | None, place: Callable[[int], str], notes: list[str]
) -> pd.DatetimeIndex:
    """Read a whole column of `cells`, in `date_order` if that is given.

    `place` says where a cell is, and decisions are added to `notes`.
    """
    coded = pc.dictionary_encode(cells)
    distinct, codes = coded.dictionary, coded.indices.to_numpy()
    texts = spelled = distinct.to_pylist()
    if matches(distinct, _UNIX).all() and _is_unix(distinct):
        return pd.DatetimeIndex(_from_unix(texts, notes)[codes])
    if matches(distinct, f"{_ANY_SERIAL}|{YEARS}|{NUMBERED_MONTHS}").any():
        spelled = list(map(_spelled_out, texts))
        notes.append(f"The dates are numbers: {texts[0]} was read as {spelled[0]}.")
    days, order = read_dates(spelled, date_order)
    if days.hasnans:
        bad = int(days.isna().argmax())
        raise DataError(
            f"{place(int((codes == bad).argmax()))} holds {quoted(texts[bad])}, which is not a "
            f"{date_order + ' date' if date_order else 'date in the order of the others'}. "
            "Correct it, or write all dates like 2024-01-31."
        )
    if matches(distinct, r"\d{1,2}[-/.] ?\d{1,2}[-/.].*").any():
        notes.append(f"Dates were read {order}.")
    return pd.DatetimeIndex(days[codes])


def time_of_day(text: str) -> float:
    """A number that puts one day's cells in the order of their times, or 0 if `text` has none."""
    is_number = re.fullmatch(r"-?\d+(?:[.,]\d+)?", text)
    return float(text.replace(",", ".")) if is_number else seconds_of_day(text)


def _spelled_out(text: str) -> str:
    if re.fullmatch(YEARS, text):
        return f"{text[:4]}-12-31"
    if month := re.fullmatch(_DECIMAL_MONTHS, text):
        return f"{month[1]}-{month[2]:0<2}"
    if re.fullmatch(_MONTH_THEN_YEAR, text):
        return text.replace(".", "/")
    if re.fullmatch(_ANY_SERIAL, text):
        return str(date(1899, 12, 30) + timedelta(int(re.split("[.,]", text)[0])))
    return text


def _is_unix(numbers: Texts) -> bool:
    """Times since 1973 have a telling length. Earlier ones show by lying whole hours apart."""
    if len(numbers) < 2 or matches(numbers, f"{COMPACT}|{_SERIAL}").mean() > 0.5:
        return False
    if matches(numbers, r"\d{9,10}(?:\d{3}){0,3}(?:\.\d+)?").mean() > 0.9:
        return True
    stamps = np.unique([float(text) for text in numbers.to_pylist()])
    return len(stamps) > 1 and bool(np.mean(np.diff(stamps) % 1800 == 0) > 0.8)


def _from_unix(texts: list[str], notes: list[str]) -> pd.DatetimeIndex:
    stamps = np.array([float(text) for text in texts])
    # Seconds, milliseconds or finer: the first unit that gives dates less than two years apart.
    step = np.median(np.diff(np.unique(stamps))) if len(set(stamps)) > 1 else 0
    while np.abs(stamps).max() > _LONGEST_UNIX or step > 6e7:
        stamps, step = stamps / 1e3, step / 1e3
    moments = pd.DatetimeIndex(pd.to_datetime(stamps.round(), unit="s"))
    notes.append("Dates were read as Unix time.")
    weekdays = set(moments.day_of_week)
    if 6 in weekdays and not weekdays & {4, 5} and (moments.hour >= 10).all():
        notes.append("The times are midnights east of Greenwich, and keep their local dates.")
        moments += pd.Timedelta(days=1)
    return moments.normalize().as_unit("us")
