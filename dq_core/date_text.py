"""Dates as people spell them, in files and in the labels of rows alike.

A date is taken as written: no time zone moves it. A month or a quarter stands for its last day.
"""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dq_core.errors import AmbiguityError
from dq_core.month_names import month_numbers

DATE_ORDERS = ("day-first", "month-first")

# Any word has the shape of a month, until `month_names` is asked.
WORD = r"[^\x00-@\[-`{-¿’年月日년월일]{3,14}"
YEAR = r"(?:17|18|19|20)\d\d"
COMPACT = rf"{YEAR}(?:0[1-9]|1[0-2])(?:[0-3]\d)?(?:\.0+)?"
_MONTH = rf"(?:de |d['’])?{WORD}\.?(?: del?)?"
_ENGLISH_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?"
_WEEKDAY = rf"(?:(?:{_ENGLISH_WEEKDAY}|{WORD}(?:-feira)?\.?,|[a-z]{{2}}\.?,) +)?"
_TIME = r"(?: ?[гр])?\.?(?:(?:,? +|t)\d{1,2}[:.]\d\d.*|[ t]\d\d(?:\d{4})?z?|z|[+-]\d\d:\d\d)?"
_DAY = r"\d{1,2}(?:st|nd|rd|th|er)?"
_ANY_YEAR = r"(?:\d{4}|\d\d)"
_SPELLINGS = (
    r"\d{4} ?[-/.年년] ?\d{1,2} ?[-/.月월] ?\d{1,2}[日일.]?",
    r"\d{4} ?[年년] ?\d{1,2}[月월]",
    rf"\d{{1,2}}[-/.] ?\d{{1,2}}[-/.] ?{_ANY_YEAR}",
    rf"{_DAY}[-/. ]*{_MONTH}[-/, ]*{_ANY_YEAR}",
    rf"{_MONTH}[-/ ]*{_DAY}[-/, ]+(?:\d\d:\d\d:\d\d (?:[a-z]{{3,4}} )?)?{_ANY_YEAR}",
    rf"\d{{4}}[-/. ]+{_MONTH}(?:[-/ ]+\d{{1,2}}\.?)?",
    rf"{_MONTH}[-/. ]+{_ANY_YEAR}",
    rf"{YEAR}[-/m](?:0?[1-9]|1[0-2])",
    rf"(?:0?[1-9]|1[0-2])[-/]{YEAR}",
    rf"{YEAR}[-/ ]?q[1-4]|q[1-4][-/ ]?{YEAR}",
    rf"{YEAR}[01]\d[0-3]\d(?: +|t)\d\d:?\d\d[\d:.]*z?",
)
# Dates that no number could be taken for, as they could in the `COMPACT` form.
WRITTEN = rf"{_WEEKDAY}({'|'.join(_SPELLINGS)}){_TIME}"

_SPELLED, _LETTERS = re.compile(WRITTEN, re.IGNORECASE), re.compile(WORD)
_FILLERS = re.compile(r"(?i)(?<=\d)(?:st|nd|rd|th|er)\b| del\b")
_ISO = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})(?:$|[ T]\d)")
_CLOCK = re.compile(r"(?i)(?<![+\d])(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))?(?: ?([ap]m))?")
# Where each order has the year, the month and the day among three numbers.
_PLACES = {"day-first": [2, 1, 0], "month-first": [2, 0, 1], "year-first": [0, 1, 2]}
_LAST_DAY, _NO_DATE = -1, (0, 0, 0, False)


def read_dates(texts: Sequence[str], order: str | None = None) -> tuple[pd.DatetimeIndex, str]:
    """The days that `texts` name, NaT where one names none, and the `order` that was read.

    >>> days, order = read_dates(["13/02/2024", "Mar 2024", "2024Q2"])
    >>> days.strftime("%F").tolist(), order
    (['2024-02-13', '2024-03-31', '2024-06-30'], 'day-first')
    """
    words = list(map(month_word, texts))
    months = month_numbers(set(words) - {""})
    parts = [_parts(text, months.get(word)) for text, word in zip(texts, words, strict=True)]
    numbers, is_open = np.hsplit(np.array(parts, dtype=np.int64).reshape(-1, 4), [3])
    readings = {
        each: _days(*np.where(is_open, numbers[:, _PLACES[each]], numbers).T)
        for each in ([order] if order else _PLACES)
    }
    n_read = {each: len(days.dropna()) for each, days in readings.items()}
    best = {each: days for each, days in readings.items() if n_read[each] == max(n_read.values())}
    order = _proven_order(best, texts)
    return best[order], order


def seconds_of_day(text: str) -> float:
    """The time on the clock in `text`, or 0 if it shows none."""
    if not (clock := _CLOCK.search(text)):
        return 0.0
    hour = int(clock[1]) % 12 + 12 * (clock[4].lower() == "pm") if clock[4] else int(clock[1])
    return 3600 * hour + 60 * int(clock[2]) + float(clock[3] or 0)


def month_word(text: str) -> str:
    """The word that stands for the month, in a written date that has one."""
    written = _LETTERS.search(text) and _SPELLED.fullmatch(" ".join(text.split()))
    word = written and _LETTERS.search(_FILLERS.sub(" ", written[1]))
    return word[0] if word else ""


def _parts(text: str, month: int | None) -> tuple[int, int, int, bool]:
    """The year, month and day, or three numbers and True if their order is open."""
    if iso := _ISO.match(text):
        return int(iso[1]), int(iso[2]), int(iso[3]), False
    written = _SPELLED.fullmatch(" ".join(text.split()))
    if not written and not re.fullmatch(COMPACT, text):
        return _NO_DATE
    text = written[1] if written else text
    digits = re.findall(r"\d+", text)
    if len(first := digits[0]) >= 6:
        return int(first[:4]), int(first[4:6]), int(first[6:] or _LAST_DAY), False
    numbers = list(map(int, digits))
    if month:
        year, *day = numbers if len(first) == 4 else numbers[::-1]
        return year, month, day[-1] if day else _LAST_DAY, False
    if _LETTERS.search(text):  # a word that is no month
        return _NO_DATE
    if len(numbers) == 2:
        return max(numbers), min(numbers) * (3 if "q" in text.lower() else 1), _LAST_DAY, False
    return numbers[0], numbers[1], numbers[2], len(first) < 4


def _days(
    year: NDArray[np.int64], month: NDArray[np.int64], day: NDArray[np.int64]
) -> pd.DatetimeIndex:
    century = np.where(2000 + year <= date.today().year + 1, 2000, 1900)
    year = np.where(year < 100, year + century, year)
    months = (12 * (year - 1970) + month - 1).astype("M8[M]")
    first, last = months.astype("M8[D]"), (months + 1).astype("M8[D]") - 1
    days = np.where(day == _LAST_DAY, last, first + day - 1)
    exists = (month >= 1) & (month <= 12) & (days >= first) & (days <= last)
    days[~exists | (year < 1700) | (year > 2200)] = "NaT"
    return pd.DatetimeIndex(days.astype("M8[us]"))


def _proven_order(readings: dict[str, pd.DatetimeIndex], texts: Sequence[str]) -> str:
    if len(monthly := [order for order, days in readings.items() if _is_monthly(days)]) == 1:
        return monthly[0]
    orders = [order for order in readings if order != "year-first"]
    spans = {order: days.max() - days.min() for order, days in readings.items()}
    # Read the wrong way round, the days of a month spread over thirty years.
    if "year-first" in spans and all(spans["year-first"] * 3 < spans[each] for each in orders):
        return "year-first"
    if len(orders) == 1 or readings[orders[0]].equals(readings[orders[1]]):
        return orders[0]
    example = texts[int((readings[orders[0]].day != readings[orders[1]].day).argmax())]
    question = f"Every date, such as “{example[:40]}”, fits both day-first and month-first order."
    raise AmbiguityError(question, "date_order", DATE_ORDERS)


def _is_monthly(days: pd.DatetimeIndex) -> bool:
    """Whether `days` are a month or a quarter apart for over a year.

    In the other order they would be a few days of each January, which nobody keeps.
    """
    distinct = days.dropna().unique()
    steps = np.diff(np.sort(distinct.values.astype("M8[M]")).view(np.int64))
    return bool(steps.sum() >= 12 and np.isin(steps, (1, 3)).mean() > 0.95)
