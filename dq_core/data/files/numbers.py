"""Numbers as people spell them: 1,234.5 or 1.234,5, with currency signs, percent signs and gaps."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dq_core.checks import Floats
from dq_core.data.files.grid import Texts, flags, matches, quoted
from dq_core.errors import AmbiguityError, DataError

DECIMALS = ("point", "comma")
# The currency that a sign most often stands for. Longer signs come first.
SIGNS = {"R$": "BRL", "HK$": "HKD", "US$": "USD", "CA$": "CAD", "C$": "CAD", "AU$": "AUD"}
SIGNS |= {"A$": "AUD", "$": "USD", "€": "EUR", "£": "GBP", "¥": "JPY", "₹": "INR", "₩": "KRW"}

GAP = r"|n/?a|n\.a\.?|nan|nat|<na>|null|none|nd|missing|holiday|[-–—.?]+|\$ ?-"
GAP += r"|#[a-z/ !?0]*(?:invalid.*)?"
_SIGN = r"(?:[a-z]{0,2}\$|[€£¥₹₩₺₽]|zł|kr\.?|[a-z]{3})"
_NOT_DIGITS = rf"(?i)^\+?(-?){_SIGN}\+?|{_SIGN}$|%$|^\+"
LOOKS_NUMERIC = (
    rf"[-+−–(]?\s?{_SIGN}?[\s\pZ]?[-+−–]?[.,]?\d[\d.,'’\s\pZ]*(?:e[-+]?\d+)?"
    rf"[\s\pZ]?(?:%|{_SIGN}|[kmb])?[-)]?"
)
_PLAIN = r"-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"


class Numbers(NamedTuple):
    """Values, NaN for a gap, and which of them carried a percent sign."""

    values: Floats
    percent: np.ndarray


def find_decimal(cells: Texts, separator: str | None) -> str:
    """The decimal mark, from the `cells` that only one can explain, or else the `separator`."""
    point, comma = _proofs(cells, r"\.", ","), _proofs(cells, ",", r"\.")
    if point or comma:
        return "point" if point >= comma else "comma"
    # Every number with a mark is now spelled like 1.234 or 1,234.
    grouped = {
        "point": matches(cells, r"\D*\d{1,3}\.\d{3}\D*"),
        "comma": matches(cells, r"\D*\d{1,3},\d{3}\D*"),
    }
    used = [mark for mark, found in grouped.items() if found.any()]
    usual = "comma" if separator == ";" else "point"
    has_whole_numbers = matches(cells, r"\D*\d{3}\D*").any()
    if not used or (used == [usual] and not has_whole_numbers):
        return usual
    example = cells[int(grouped[used[0]].argmax())].as_py()
    raise AmbiguityError(
        f"Nothing in the file shows whether the mark in {quoted(example)} sets off decimals or "
        "thousands.",
        "decimal",
        DECIMALS,
    )


def parse_numbers(cells: Texts, decimal: str, place: Callable[[int], str] | None) -> Numbers:
    """Read all `cells` with the `decimal` mark, or name the first that is no number.

    `place` says where a cell is. Without it, whatever is no number is a gap.
    """
    if (values := _plain_numbers(cells, decimal)) is not None:
        return Numbers(values, np.zeros(len(cells), dtype=bool))
    plain = matches(cells, _PLAIN if decimal == "point" else r"-?\d+")
    values, percent = np.full(len(cells), np.nan), np.zeros(len(cells), dtype=bool)
    values[plain] = _floats(cells.filter(plain))
    rest = np.flatnonzero(~plain)
    rest = rest[~matches(cells.take(rest), GAP)]
    texts = pc.utf8_normalize(cells.take(rest), "NFKC")
    percent[rest] = flags(pc.match_substring(texts, "%"))
    for old, new in (
        (r"[\s\pZ'’]", ""),
        ("[−–]", "-"),
        (r"^\((.*)\)$", r"-\1"),
        (r"^([^-]+)-$", r"-\1"),
        (_NOT_DIGITS, r"\1"),
    ):
        texts = pc.replace_substring_regex(texts, old, new)
    mark, group = (".", ",") if decimal == "point" else (",", ".")
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{2,3}})*[{group}]\d{{3}})"
    valid = matches(texts, rf"-?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[-+]?\d+)?")
    digits = pc.replace_substring(pc.replace_substring(texts.filter(valid), group, ""), ",", ".")
    values[rest[valid]] = _floats(digits)
    if place is None:
        values[np.isinf(values)] = np.nan
    elif (bad := np.union1d(rest[~valid], np.flatnonzero(np.isinf(values)))).size:
        raise DataError(
            f"{place(int(bad[0]))} holds {quoted(cells[int(bad[0])].as_py())}, which is not a "
            f"finite number with a decimal {decimal}. Correct the cell, or leave it empty."
        )
    return Numbers(values, percent)


def _plain_numbers(cells: Texts, decimal: str) -> Floats | None:
    """The values, if every cell is empty or a bare finite number. That is quick to find out."""
    if decimal == "comma":
        cells = pc.replace_substring(pc.replace_substring(cells, ".", "?"), ",", ".")
    if (is_empty := pc.equal(cells, "")).true_count:
        cells = pc.if_else(is_empty, None, cells)
    try:
        values = _floats(cells)
    except pa.ArrowInvalid:
        return None
    return None if np.isinf(values).any() else values.copy()


def _proofs(cells: Texts, mark: str, other: str) -> int:
    """How many cells make sense only if `mark` is the decimal mark."""
    spellings = (
        rf"[\d{other}'’ \pZ]*{mark}(?:\d{{1,2}}|\d{{4,}})",  # not followed by three digits
        rf"(?:0?|\d{{4,}}){mark}\d{{3}}",  # no thousands group starts like this
        rf"\d+(?:[{other}'’ \pZ]\d{{2,3}})+{mark}\d{{3}}",  # the thousands are marked otherwise
        rf"\d{{1,3}}(?:{other}\d{{2,3}}){{2,}}",  # the other mark occurs twice
    )
    pattern = rf"[^\d.,]*(?:{'|'.join(spellings)})(?:e[-+]?\d+)?[^\d.,]*"
    return int(matches(cells, pattern).sum())


def _floats(texts: Texts) -> Floats:
    return np.asarray(pc.cast(texts, pa.float64()).to_numpy(zero_copy_only=False))
