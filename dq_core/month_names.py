"""Month names in the languages that price files come in, from Babel's locale data."""

import unicodedata
from collections.abc import Collection
from functools import cache

from dq_core.errors import DataError

_LANGUAGES = (
    "af bg ca cs da de de_AT el es es_MX et fi fr fr_CA he hr hu id is it lt lv ms nb nl pl pt ro "
    "ru sk sl sr sr_Latn sv tr uk"
)
_ENGLISH = "january february march april may june july august september october november december"
# Windows' own short forms, which the locale data lack.
_WINDOWS = {"de": {"mrz": 3}, "de_AT": {"mrz": 3}, "es": {"set": 9}}


def is_month(word: str) -> bool:
    """Whether `word` is a month, in full or cut short, in any of the languages."""
    folded = _fold(word)
    return folded in _english() or any(folded in names for names in _foreign())


def month_numbers(words: Collection[str]) -> dict[str, int]:
    """The month of each of `words`, read together: listopad is October only in Croatia."""
    folded = {word: _fold(word) for word in words}
    if all(each in _english() for each in folded.values()):
        return {word: _english()[each] for word, each in folded.items()}
    languages = [_english(), *_foreign()]
    fitting = [names for names in languages if all(each in names for each in folded.values())]
    found = {
        word: {names[each] for names in fitting or languages if each in names}
        for word, each in folded.items()
    }
    if doubtful := [word for word, months in found.items() if len(months) > 1]:
        raise DataError(
            f"The month {doubtful[0]} differs between languages, and the other dates "
            "do not show which is meant. Write all dates like 2024-01-31."
        )
    return {word: months.pop() for word, months in found.items() if months}


@cache
def _english() -> dict[str, int]:
    return _with_short_forms([(name, n) for n, name in enumerate(_ENGLISH.split(), 1)])


@cache
def _foreign() -> list[dict[str, int]]:
    from babel.dates import get_month_names

    def names(language: str) -> list[tuple[str, int]]:
        forms = [
            get_month_names(width, context, language)
            for width in ("wide", "abbreviated")
            for context in ("format", "stand-alone")
        ]
        # Catalan puts "de" or "d’" before the name.
        return [
            (_fold(name.replace("’", " ").split()[-1]), number)
            for form in forms
            for number, name in form.items()
        ]

    return [
        _with_short_forms(names(language)) | _WINDOWS.get(language, {})
        for language in _LANGUAGES.split()
    ]


def _with_short_forms(names: list[tuple[str, int]]) -> dict[str, int]:
    """The names, and each beginning of three letters or more that only one month has."""
    starts: dict[str, set[int]] = {}
    for name, number in names:
        for length in range(3, len(name)):
            starts.setdefault(name[:length], set()).add(number)
    return {start: each.pop() for start, each in starts.items() if len(each) == 1} | dict(names)


def _fold(word: str) -> str:
    letters = unicodedata.normalize("NFKD", word.casefold().replace("ı", "i"))
    return "".join(letter for letter in letters if letter.isalpha())
