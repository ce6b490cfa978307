"""What a heading says of its column, by the words in headings.toml."""

import re
import tomllib
from functools import cache
from pathlib import Path
from unicodedata import normalize

from dq_core.data.files.fields import word
from dq_core.data.files.numbers import SIGNS

ROLES: dict[str, str] = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
_RANKS = {
    word(heading): (role, rank)
    for role, headings in ROLES.items()
    for rank, heading in enumerate(headings.split())
}
_UNKNOWN_RANK = len(_RANKS)
NAMES = ("ticker", "isin", "name")
SIZES = ("weight", "value", "amount", "quantity", "part")
MONEY = ("paid", "amount", "value")
NUMBERS = (*SIZES, "price", "paid", "rate", "multiplier")
# Stands for the account's own currency, where a file speaks of it and does not name it.
BASE = "the base currency"
names_account = re.compile(
    r"(?i)account|(?:konto|depot)(?:n\w*)?\b|owner|broker|individual|joint|taxable|trust|pension"
    r"|\b(?:ira|roth|401\W?k|isa|sipp|tfsa|rrsp|hsa|pea)\b"
).search


def read_heading(text: str) -> tuple[str, int, str]:
    """The role that a heading's `text` names, if any, its rank, and any currency that it states."""
    if not text or len(text) > 60 or text[0].isdigit() or text.startswith(("+/-", "±")):
        return "", _UNKNOWN_RANK, ""
    text = re.sub(r"(?i)(?: in |_)[a-z]{3}$", _with_code, normalize("NFKC", text))
    currency = currency_in(text) or ("GBX" if re.search(r"(?i)\((?:p|pence)\)", text) else "")
    bare = re.sub(rf"(?i:\bin )?\b{currency}\b", " ", text) if currency else text
    bare, n_base = re.subn(r"(?i)\(?(?:in ?)?(?<!to)(?<!to )base(?: currency| ccy)?\)?", " ", bare)
    bare = re.sub(r"(?i)\blocal currency\b(?<!^local currency)|(?<=value) local", " ", bare)
    # What stands in brackets may be the heading proper, as in "Qty (Quantity)".
    spellings = [bare.replace("(%)", "%"), bare, *re.findall(r"\((..+?)\)", bare)]
    spellings.append(re.sub(r"(?i)^(?:security|constituent|component|instrument)[ _]", "", bare))
    words = (word(each.replace("%", "pct")) for each in spellings)
    role, rank = next((_RANKS[each] for each in words if each in _RANKS), ("", _UNKNOWN_RANK))
    is_part = role in ("value", "amount", "quantity") and "(%)" in text
    return "part" if is_part else role, rank, currency or (BASE if n_base else "")


def _with_code(ending: re.Match[str]) -> str:
    """The `ending` of "value in eur" or "value_eur" as a currency's code, if it is one."""
    code = ending[0][-3:].upper()
    return f" {code}" if is_currency(code) else ending[0]


def currency_in(text: str) -> str:
    """The currency that a code or a sign in `text` names, or nothing."""
    codes = re.findall(r"(?<![A-Za-z])[A-Z]{2}[A-Zpc](?![A-Za-z])", text)
    code = next(filter(is_currency, codes), "")
    return code or next((name for sign, name in SIGNS.items() if sign in text), "")


def is_currency(text: str) -> bool:
    """Whether `text` is the code of a currency or of a minor unit."""
    return len(text) == 3 and text in _currencies()


@cache
def _currencies() -> frozenset[str]:
    from babel.numbers import list_currencies

    return frozenset({*list_currencies(), "GBp", "GBX", "ZAc", "ZAC", "ILA", "USX"})
