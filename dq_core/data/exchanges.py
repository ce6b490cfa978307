"""The exchanges that statements name, and Yahoo's symbol for a ticker on one of them."""

import re
from functools import lru_cache
from typing import NamedTuple

from dq_core.data.files.fields import word
from dq_core.data.yahoo.tickers import is_isin


class Market(NamedTuple):
    """`names` is a pattern for its names and codes, and `country` one for its country's."""

    suffix: str
    currency: str
    country: str
    names: str


# The first that fits counts. America comes last, as Nasdaq and NYSE lend their names to others.
MARKETS = (
    Market(".L", "GBP", "gb|uk|unitedkingdom", "london|^(?:xlon|lse|lseetf|lon)$"),
    Market(".DE", "EUR", "de|germany|deutschland", "xetra|tradegate|^(?:xetr?|etr|ibis2?)$"),
    Market(".F", "EUR", "de", "frankfurt|deutscheboe?rse|^(?:xfra|fra|fwb2?)$"),
    Market(".PA", "EUR", "fr|france|frankreich", "paris|^(?:xpar|epa|sbf)$"),
    Market(".AS", "EUR", "nl|netherlands|niederlande", "amsterdam|^(?:xams|ams|eam|aeb)$"),
    Market(".BR", "EUR", "be|belgium|belgien", "brussel|bruxelles|^(?:xbru|ebr)$"),
    Market(".LS", "EUR", "pt|portugal", "lisbo|^xlis$"),
    Market(".MI", "EUR", "it|italy|italien", "italiana|milan|^(?:xmil|mta|mil|bit|bvme)$"),
    Market(".MC", "EUR", "es|spain|spanien", "madrid|^bme|^(?:xmad|bm)$"),
    Market(".IR", "EUR", "ie|ireland|irland", "irish|dublin|^xdub$"),
    Market(".VI", "EUR", "at|austria|osterreich", "wien|vienna|^xwbo$"),
    Market(".HE", "EUR", "fi|finland|finnland", "helsinki|^xhel$"),
    Market(".AT", "EUR", "gr|greece", "athens|^xath$"),
    Market(".SW", "CHF", "ch|switzerland|schweiz", "swiss|^(?:xswx|xvtx|six|swx|ebs)$"),
    Market(".CO", "DKK", "dk|denmark", "copenhagen|^(?:xcse|cph)$"),
    Market(".ST", "SEK", "se|sweden", "stockholm|omxnordic$|^(?:xsto|sto|sfb)$"),
    Market(".OL", "NOK", "no|norway", "oslo|^xosl$"),
    Market(".WA", "PLN", "pl|poland", "warsaw|gpw|^(?:xwar|wse)$"),
    Market(".IS", "TRY", "tr|turkey", "istanbul|^xist$"),
    Market(".TA", "ILS", "il|israel", "telaviv|^(?:xtae|tase)$"),
    Market(".SR", "SAR", "sa|saudiarabia", "saudi|^xsau$"),
    Market(".JO", "ZAR", "za|southafrica", "johannesburg|^x?jse$"),
    Market(".TO", "CAD", "ca|canada", "toronto|^(?:xtse|tsx|ca|cdn)$"),
    Market(".V", "CAD", "ca", "venture|^(?:xtsx|tsxv)$"),
    Market(".NE", "CAD", "ca", "cboecanada|^neo"),
    Market(".MX", "MXN", "mx|mexico", "mexicana|^(?:xmex|bmv)$"),
    Market(".SA", "BRL", "br|brazil", "bovespa|^(?:xbsp|bvmf|b3)$"),
    Market(".T", "JPY", "jp|japan", "tokyo|東証|^(?:xtks|tyo|tsej)$"),
    Market(".HK", "HKD", "hk|hongkong", "hongkong|^(?:xhkg|hkex|sehk)$"),
    Market(".SS", "CNY", "-", "shanghai|^xshg$"),
    Market(".SZ", "CNY", "-", "shenzhen|^xshe$"),
    Market(".KS", "KRW", "kr|korea.*", "koreaexchange(?!kosdaq)|kospi|^(?:xkrx|krx)$"),
    Market(".KQ", "KRW", "kr", "kosdaq"),
    Market(".TW", "TWD", "tw|taiwan", "taiwan|^(?:xtai|twse)$"),
    Market(".NS", "INR", "in|india", "ofindia|^x?nse$"),
    Market(".BO", "INR", "in", "bombay|^(?:xbom|bse|bseltd)$"),
    Market(".SI", "SGD", "sg|singapore", "singapore|^(?:xses|sgx)$"),
    Market(".AX", "AUD", "au|australia", "^x?asx|australia"),
    Market(".NZ", "NZD", "nz|newzealand", "newzealand|^(?:xnze|nzx)$"),
    US := Market(
        "",
        "USD",
        "usa?|unitedstates.*|vereinigtestaaten",
        "^(?:nasdaq|nyse|newyork|cboe|otc)(?!.*(?:omx|euronext|europe))"
        "|^(?:xnas|xngs|xnys|xase|arcx|arca|amex|bats|ndq|nsy|nms|nyq|pink|usa?)$",
    ),
)
# Several main markets quote in these, so the currency alone names none.
_SHARED = ("EUR", "CNY")
# Funds' files often put Bloomberg's code after a ticker. Each stands here with Yahoo's suffix.
_CODES = (
    "LN=.L GR=.DE GY=.DE FP=.PA NA=.AS BB=.BR PL=.LS IM=.MI SM=.MC SQ=.MC ID=.IR AV=.VI FH=.HE "
    "GA=.AT SW=.SW SE=.SW DC=.CO SS=.ST NO=.OL PW=.WA TI=.IS IT=.TA AB=.SR SJ=.JO CN=.TO CT=.TO "
    "MM=.MX BZ=.SA JP=.T JT=.T HK=.HK C1=.SS C2=.SZ KS=.KS TT=.TW IN=.NS IS=.NS SP=.SI AU=.AX "
    "AT=.AX NZ=.NZ UN= UW= UQ= UP="
)
_SUFFIXES = dict(pair.split("=") for pair in _CODES.split())


def find_listing(
    ticker: str, isin: str, exchange: str, currency: str, country: str, trusts_place: bool
) -> str | None:
    """What to ask Yahoo for instead of `ticker`, by what a file says of the security.

    That is its symbol on the `exchange`, or its `isin`, or its symbol on the one market with that
    `currency` and `country`, if the file `trusts_place` to be the listing's. It is "" if they
    only show a listing abroad, and None if the ticker will do.

    >>> find_listing("BT.A", "", "London Stock Exchange", "GBP", "", False)
    'BT-A.L'
    >>> find_listing("SAN", "", "", "EUR", "France", True)
    'SAN.PA'
    """
    if is_isin(ticker) or has_suffix(ticker):
        return None
    if with_code := re.fullmatch(r"(.+):(x[a-z]{3})", ticker):  # as in ALV:xetr
        return find_listing(with_code[1], isin, with_code[2], currency, "", True) or with_code[1]
    market, nation = _market_named(exchange), word(country)
    # In Canada, UN marks a trust's units.
    is_trust = ticker.endswith(" UN") and (market.currency if market else currency) == "CAD"
    coded = re.fullmatch(r"(\S+) (\w\w)(?i: equity)?", ticker)
    if coded and coded[2] in _SUFFIXES and not is_trust:
        return _symbol_on(_SUFFIXES[coded[2]], coded[1])
    if not re.fullmatch(r"[\w.&*/-]{1,12}(?: [A-Z]{1,3})?", ticker):
        return isin or None
    if not market and isin:
        return None if isin.startswith("US") and currency in ("", "USD") else isin
    fitting = [
        each
        for each in MARKETS
        if currency in ("", each.currency)
        and (currency not in ("", *_SHARED) or re.fullmatch(each.country, nation))
    ]
    if market := market or (fitting[0] if fitting and trusts_place else None):
        return None if market is US else _symbol_on(market.suffix, ticker)
    is_abroad = currency not in ("", "USD") or (nation and not re.fullmatch(US.country, nation))
    return "" if is_abroad else None


def has_suffix(ticker: str) -> bool:
    """Whether `ticker` ends in Yahoo's code for an exchange."""
    return ticker.upper().endswith(tuple(each.suffix for each in MARKETS if each.suffix))


@lru_cache(256)
def _market_named(exchange: str) -> Market | None:
    place = word(exchange.replace("(", " "))
    return next((each for each in MARKETS if re.search(each.names, place)), None)


def _symbol_on(suffix: str, ticker: str) -> str:
    bare = re.sub(r"[ ./]+", "-", ticker.upper().rstrip("./*"))
    if bare.isdigit() and suffix == ".HK":
        bare = bare.lstrip("0").zfill(4)
    return bare + suffix
