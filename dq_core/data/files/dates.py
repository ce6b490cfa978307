"""Dates as people spell them. A date is taken as written: no time zone ever moves it."""

import re
from collections.abc import Callable
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from dq_core.data.files.grid import Texts, matches, quoted
from dq_core.errors import AmbiguityError, DataError

DATE_ORDERS = ("day-first", "month-first")

_MONTH_NAMES = (
    "jan jän ene gen janv",
    "feb fev fév",
    "mar mär mrz mrt",
    "apr abr avr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug ago aoû aou",
    "sep set",
    "oct okt out ott",
    "nov",
    "dec dez dic déc",
)
_MONTHS = {word: n for n, words in enumerate(_MONTH_NAMES, 1) for word in words.split()}
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-zéûä]*\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_TIME = r"(?:(?:,? +|t)\d{1,2}[:.]\d\d.*)?"
_DAY = r"\d{1,2}(?:st|nd|rd|th)?"
_YEAR = r"(?:\d{4}|\d\d)"
_SPELLINGS = (
    r"\d{4} ?[-/.年] ?\d{1,2} ?[-/.月] ?\d{1,2}[日.]?",
    rf"\d{{1,2}}[-/.] ?\d{{1,2}}[-/.] ?{_YEAR}",
    rf"{_DAY}[-/. ]*{_MONTH}[-/, ]*{_YEAR}",
    rf"{_MONTH}[-/ ]*{_DAY}[-/, ]+{_YEAR}",
    rf"\d{{4}}[-/ ]{_MONTH}[-/ ]\d{{1,2}}",
    rf"{_MONTH}[-/ ]+{_YEAR}",
    r"(?:19|20)\d\d[-/m](?:0?[1-9]|1[0-2])",
    r"(?:0?[1-9]|1[0-2])/(?:19|20)\d\d",
)
WRITTEN = rf"{_WEEKDAY}({'|'.join(_SPELLINGS)}){_TIME}"
# These could be ordinary numbers as well, so a column of them needs more evidence.
_COMPACT = r"(?:18|19|20)\d\d(?:0[1-9]|1[0-2])(?:[0-3]\d)?(?:\.0+)?"
_SERIAL = r"[1-6]\d{4}(?:[.,]\d+)?"
_UNIX = r"\d{9,10}(?:\d{3})?(?:\.0+)?"
NUMBERED = (_COMPACT, _SERIAL, _UNIX)


def parse_dates(
    cells: Texts, date_order: str | None, place: Callable[[int], str], notes: list[str]
) -> pd.DatetimeIndex:
    """Read a whole column. `place` says where a cell is, and decisions are added to `notes`."""
    coded = pc.dictionary_encode(cells)
    texts, codes = coded.dictionary.to_pylist(), coded.indices.to_numpy()
    if matches(coded.dictionary, _UNIX).all():
        return pd.DatetimeIndex(_from_unix(texts, notes)[codes])
    readings = {
        order: [_read(text, order) for text in texts]
        for order in ([date_order] if date_order else [*DATE_ORDERS, "year-first"])
    }
    valid = {
        order: pd.DatetimeIndex(days, dtype="datetime64[us]")
        for order, days in readings.items()
        if None not in days
    }
    if not valid:
        bad = min(readings.values(), key=lambda days: days.count(None)).index(None)
        raise DataError(
            f"{place(int((codes == bad).argmax()))} holds {quoted(texts[bad])}, which is not a "
            f"{date_order + ' date' if date_order else 'date in the order of the others'}. "
            "Correct it, or write all dates like 2024-01-31."
        )
    order = _choose_order(valid, texts)
    if any(re.match(r"\d{1,2}[-/.] ?\d", text) for text in texts):
        notes.append(f"Dates were read {order}.")
    elif matches(coded.dictionary, _SERIAL).all():
        notes.append("Dates were read as spreadsheet day numbers.")
    return pd.DatetimeIndex(valid[order][codes])


def _choose_order(valid: dict[str, pd.DatetimeIndex], texts: list[str]) -> str:
    orders = [order for order in valid if order != "year-first"]
    spans = {order: days.max() - days.min() for order, days in valid.items()}
    # Read the wrong way round, the days of a month spread over thirty years.
    if "year-first" in valid and all(spans["year-first"] * 3 < spans[each] for each in orders):
        return "year-first"
    if len(orders) == 2 and (differs := valid[orders[0]] != valid[orders[1]]).any():
        raise AmbiguityError(
            f"Every date, such as {quoted(texts[differs.argmax()])}, fits both day-first and "
            "month-first order.",
            "date_order",
            DATE_ORDERS,
        )
    return orders[0]


def _read(text: str, order: str) -> date | None:
    try:
        if re.fullmatch(_COMPACT, text):
            digits = text.partition(".")[0]
            return _day(digits[:4], digits[4:6], digits[6:])
        if re.fullmatch(_SERIAL, text):
            return date(1899, 12, 30) + timedelta(int(text[:5]))
        written = re.fullmatch(WRITTEN, text.lower())
        return _read_written(written[1], order) if written else None
    except ValueError:
        return None


def _read_written(text: str, order: str) -> date:
    parts = re.findall(r"\d+", text)
    if name := re.search(_MONTH, text):
        month = _MONTHS.get(name[0][:4]) or _MONTHS[name[0][:3]]
        year, *day = parts if len(parts[0]) == 4 else parts[::-1]
        return _day(year, str(month), *day)
    if len(parts) == 2:
        return _day(*sorted(parts, key=len, reverse=True))
    if len(parts[0]) == 4:
        return _day(*parts)
    year, month_digits, day_digits = {
        "day-first": parts[::-1],
        "month-first": [parts[2], *parts[:2]],
        "year-first": parts,
    }[order]
    return _day(year, month_digits, day_digits)


def _day(year: str, month: str, day: str = "") -> date:
    """A month without a day stands for its last day."""
    full_year = int(year)
    if len(year) <= 2:
        full_year += 2000 if 2000 + full_year <= date.today().year + 1 else 1900
    if not 1700 <= full_year <= 2200:
        raise ValueError(year)
    first = date(full_year, int(month), 1)
    return first.replace(day=int(day) if day else pd.Timestamp(first).days_in_month)


def _from_unix(texts: list[str], notes: list[str]) -> pd.DatetimeIndex:
    stamps = np.array([float(text) for text in texts])
    moments = pd.DatetimeIndex(
        pd.to_datetime(np.where(stamps > 1e11, stamps / 1e3, stamps), unit="s")
    )
    notes.append("Dates were read as Unix time.")
    weekdays = set(moments.day_of_week)
    if 6 in weekdays and not weekdays & {4, 5} and (moments.hour >= 10).all():
        notes.append("The times are midnights east of Greenwich, and keep their local dates.")
        moments += pd.Timedelta(days=1)
    return moments.normalize().as_unit("us")
