"""What a column's heading says about its content."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

# These say "close" outright. A "price" or a "NAV" may also head one asset among others.
_CLOSES = (
    "close adjclose adjustedclose closeprice closingprice pxlast prc zamknięcie schlusskurs cierre "
    "clôture chiusura fechamento slotkoers sluttkurs slutkurs lukkekurs 收盘 收盘价 終値 종가"
)
_DATE_PARTS = {
    "year": "year years yr fyear fiscalyear jahr année an año anno år jaar rok vuosi год 年 年份",
    "month": "month mon quarter monat mois mes mese maand månad måned miesiąc месяц 月 月份",
    "day": "day tag jour día giorno dag dzień день 日",
}
_WORDS = {
    "adjusted close": "adjclose adjustedclose adjusted closeadj closeadjusted adjprice "
    "adjustedprice adjclosingprice totreturnindexgrossdvds totalreturnindex berschluss cierreajus "
    "cierreajustado clôtureajustée coursdeclôtureajusté chiusuraaggiustata fechamentoajustado "
    "調整後終値 分配金再投資基準価額 复权净值 수정종가",
    "return": "ret return returns dailyreturn dlyret mthret totalreturn",
    "close": "closelast closing last lastprice price prices nav settle settlement closevalue "
    "último schluss zuletzt kurs dernier schlusspreis preis prix precio preço prezzo koers cena "
    "цена kapanış şimdi",
    # These count once the numbers show that the columns are one asset's.
    "likely close": "netassetvalue navpershare navperunit valeurliquidative anteilwert fiyat "
    "anteilspreis rücknahmepreis valorliquidativo valorequota cours siste senast stängningskurs "
    "laatste luk päätöskurssi záróár закрытие κλείσιμο 收盤價 单位净值 基準価額 기준가",
    "unadjusted price": "prc dlyprc",
    "other": "open high low volume vol openprice highprice lowprice pxopen pxhigh pxlow pxvolume "
    "adjopen adjhigh adjlow adjvolume change chg net var dividends dividend stocksplits splits "
    "capitalgains tickvol spread openint turnover vwap bid ask shrout retx time repaired per "
    "bidprice askprice offerprice issueprice saleprice entryprice exitprice dividendyield "
    "exdividends abertura máxima mínima otwarcie najwyższy najniższy wolumen apertura máximo "
    "mínimo volumen eröffnung erster hoch tief ouverture plushaut plusbas açılış yüksek düşük "
    "hac fark 分配金",
    "date": "date dates datum data dato fecha tarih day month period datetime timestamp "
    "exchangedate tradedate datadate dlycaldt asofdate дата 日期 日付",
    "asset": "ticker tickers symbol symbols security asset stock instrument ric isin code id "
    "name tic holding",
    "permanent id": "permno",
    "currency": "currency ccy curcdd",
    "counter": "scenario sim simulation trial iteration row index no year path run",
    # These head a row, in the corner above the dates.
    "field": "field attributes",
    "description": "class subclass assetclass category type sector industry region country "
    "unit units source frequency description",
}
_LONGEST_NAME = 200

_NO_PRICE = re.compile(
    r"\b(?:volumes?|volumen|turnover|umsatz|m(?:ar)?ke?t ?(?:cap\w*|val\w*)|m ?cap|open interest"
    r"|capitali[sz]ation|outstanding|supply|quantity|qty|n(?:o|umber) of \w+|trades|net assets"
    r"|(?:share|unit)s? (?:issued|[io]n issue)|純資産(?:総額)?)\b"
)

# From the most wanted down. CRSP's price ignores splits, so its return column is better.
VALUE_FIELDS = ("adjusted close", "close", "return", "unadjusted price")
FIELDS = (*VALUE_FIELDS, "other")

_NAME_THEN_FIELD = re.compile(r"(.+?)[ ._:-]+((?:adj[ ._]*)?[^ ._:-]+)", re.IGNORECASE)
_FIELD_THEN_NAME = re.compile(r"((?:adj[ ._]*)?[^ ._:-]+)[ ._:-]+(.+)", re.IGNORECASE)


@lru_cache(maxsize=10_000)
def word(heading: str) -> str:
    """A heading without case, accents, punctuation or a remark in brackets."""
    bare = re.sub(r"[(（].*[)）]|^\d\. ", "", heading).replace("ı", "")
    letters = "".join(c for c in unicodedata.normalize("NFKD", bare) if c.isalnum())
    return unicodedata.normalize("NFC", letters).casefold()


_OUTRIGHT = set(map(word, _CLOSES.split()))
_MEANINGS = dict.fromkeys(_OUTRIGHT, "close") | {
    word(each): kind for kind, words in _WORDS.items() for each in words.split()
}
_PARTS = {word(each): part for part, words in _DATE_PARTS.items() for each in words.split()}


def meaning(heading: str) -> str | None:
    """The kind of column that a heading names, or None if it is no known word."""
    return _MEANINGS.get(word(heading))


def date_part(heading: str) -> str | None:
    """Whether `heading` says "year", "month" or "day". A quarter counts as a month."""
    return _PARTS.get(word(heading))


def are_fields(headings: list[str]) -> bool:
    """Whether `headings` are fields like Open and Close, though LOW and NAV are tickers too."""
    kinds = [meaning(each) or ("other" if is_no_price(each) else "") for each in headings]
    are_most = 2 * sum(kind in FIELDS for kind in kinds) > len(kinds)
    has_close = not _OUTRIGHT.isdisjoint(map(word, headings))
    return has_close or (are_most and any(kind in VALUE_FIELDS for kind in kinds))


def are_tickers(headings: list[str]) -> bool:
    """Whether `headings` are all tickers. NAV is one too, but KURS or PRICE is not."""
    has_close = any(meaning(each) == "close" and len(each) > 3 for each in headings)
    return all(map(is_ticker, headings)) and not has_close


def is_corner(heading: str) -> bool:
    """Whether `heading` may stand above the dates in a row of assets or of fields."""
    is_setting = word(heading) == "period"  # as in a terminal's "Period, D"
    return not heading or (
        meaning(heading) in ("asset", "close", "date", "field") and not is_setting
    )


def is_counter(heading: str, cells: list[str]) -> bool:
    """Whether a column with that `heading` and those `cells` only numbers the rows."""
    if not all(re.fullmatch("[0-9]{1,9}", cell) for cell in cells):
        return meaning(heading) == "counter"
    steps = {abs(int(later) - int(cell)) for cell, later in pairwise(cells)}
    return meaning(heading) == "counter" or steps <= {1}


def told_apart(names: Sequence[str]) -> list[str]:
    """`names`, with a number after each that has occurred before.

    >>> told_apart(["Bank", "Oil", "Bank"])
    ['Bank', 'Oil', 'Bank (2)']
    """
    counts, distinct = Counter[str](), dict[str, None]()
    for name in (each[:_LONGEST_NAME] for each in names):
        numbered = name
        while numbered in distinct:
            counts[name] += 1
            numbered = f"{name} ({counts[name] + 1})"
        distinct[numbered] = None
    return list(distinct)


def filled_in(cells: Iterable[str]) -> list[str]:
    """`cells` with each empty one taken from before it, as a merged cell stands in its first."""
    filled = list[str]()
    for cell in cells:
        filled.append(cell or "".join(filled[-1:]))
    return filled


def is_no_price(heading: str) -> bool:
    """Whether `heading` speaks of a volume, a count or a market value, among other words or not."""
    spaced = re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", heading)
    return bool(_NO_PRICE.search(spaced.casefold()))


def is_ticker(text: str) -> bool:
    """Whether `text` is spelled like a ticker, such as BRK-B, 7203.T or SPX Index."""
    ticker = r"[A-Z0-9./^=-]{1,12}( [A-Z]{2})?( (Equity|Index|Curncy|Comdty))?"
    return bool(re.fullmatch(ticker, text))


def split_headings(headings: list[str]) -> list[tuple[str, str]] | None:
    """`headings` like "AAPL.Close" or "Close AAPL" as (asset, field), if nearly all are such."""
    for pattern, order in ((_NAME_THEN_FIELD, 1), (_FIELD_THEN_NAME, -1)):
        found = [pattern.fullmatch(heading) for heading in headings]
        pairs = [(each[1], each[2])[::order] for each in found if each]
        kinds = [meaning(pair[1]) for pair in pairs]
        mostly_fields = sum(kind in FIELDS for kind in kinds) > 0.6 * len(headings)
        if all(found) and mostly_fields and set(kinds) & set(VALUE_FIELDS):
            return [(pair[0], pair[1]) for pair in pairs]
    return None
