"""The headings that say what a column is, whoever wrote the file."""

import re
from functools import cache

from dq_core.data.files.fields import word
from dq_core.data.files.numbers import SIGNS

# For each role, its headings from the most telling down. A percent sign is spelled pct.
ROLES = {
    "ticker": "ticker symbol tickers symbols tickersymbol stocksymbol stockticker tradingsymbol "
    "securitysymbol instrumentsymbol symbolisin symboolisin tickerisin simboloisin symbolcusip "
    "issuerticker emittententicker holdingticker holdingsticker symbool simbolo symbole kurzel "
    "epic tidm ric tic stockcode asxcode securitycode instrumentcode code 代码 证券代码 "
    "銘柄コード コード",
    "isin": "isin isincode codeisin securityid identifier cusip sedol wkn",
    "name": "security asset stock instrument holding id financialinstrument name securityname "
    "investmentname instrumentname holdingname holdings fundname stockname company companyname "
    "investment fund product produkt produit producto prodotto securitydescription description "
    "bezeichnung wertpapier wertpapiername titel libelle nom nombre naam namn navn coin",
    "weight": "weight weights weighting allocation percent pct portfolioweight weightpct pctweight "
    "gewicht gewichtung poids peso weging",
    "part": "pctofaccount percentofaccount pctofacct pctofportfolio percentofportfolio "
    "portfoliopct pctofnav percentofnav pctofnetassets percentofnetassets pctoffund "
    "percentoffund pctoffunds pctofassets pctoftotal pctofholdings holdingpct anteil",
    "value": "marketvalue currentvalue mktval mktvalue marketval positionvalue totalvalue "
    "currentmarketvalue totalmarketvalue curval presentvalue endingvalue holdingvalue value "
    "valuation localvalue marktwert kurswert aktuellerwert gesamtwert wert lokalerwert "
    "valorisation valeur valor valortotal valorlocal valordemercado valore controvalore waarde "
    "lokalewaarde marktwaarde marknadsvarde varde verdi markedsverdi markedsvaerdi wartosc "
    "市值 評価額 exposure notional notionalvalue",
    "amount": "amount amounts betrag montant importe bedrag balance",
    "paid": "proceeds netamount principalamount netcash cashflow belopp importo",
    "quantity": "filledqty filledquantity executedquantity filled shares sharecount quantity qty "
    "units numberofshares noofshares sharesheld unitsheld quantityheld shareamount sharesquantity "
    "currentquantity netquantity sharespar sharesparvalue quantityavailable position pos nominal "
    "stuck stucke stuckzahl stucknominal anzahl menge bestand quantite cantidad quantita "
    "quantidade aantal antal antall ilosc maara 数量 保有数量 持仓数量",
    "price": "lastprice currentprice marketprice markprice closeprice closingprice shareprice "
    "mktprice latestprice last close closing ltp price unitprice pricepershare priceshare nav "
    "aktuellerkurs schlusskurs kurs preis cours cloture precio ultimo prezzo preco slotkoers koers",
    "currency": "marketvaluecurrency valuecurrency currency ccy currencyprimary currencycode curr "
    "wahrung devise divisa moneda valuta moeda",
    "quoted in": "marketcurrency localcurrency tradingcurrency instrumentcurrency pricecurrency "
    "marktwahrung",
    "rate": "fxratetobase ratetobase fxrate exchangerate fx wechselkurs devisenkurs tauxdechange",
    "multiplier": "mult multiplier",
    "class": "assetclass assetcategory securitytype assettype instrumenttype producttype sectype "
    "investmenttype holdingtype anlageklasse gattung",
    "action": "buysell bs action transactiontype side transcode activitytype activity transaction "
    "tradetype operation direction longshort positiondirection transaktion transaktionsart",
    "type": "type typ ordertype",
    "status": "status orderstatus state stato estado statut etat",
    "date": "tradedate transactiondate activitydate rundate datetime executiondate date datum "
    "fecha data time",
    "as of": "asof asofdate reportdate positiondate valuationdate snapshotdate stichtag",
    "account": "accountnumber account accountid accountname accountno clientaccountid portfolio "
    "konto depot",
    "sector": "sector gicssector group industry sektor branche secteur",
    "exchange": "mic listingexchange listingexch primaryexchange exchange market borse "
    "handelsplatz bourse borsa mercato mercado beurs marknad",
    "country": "location country countrycode region standort land pays paese pais",
    "ignore": "rating analystrating recommendation signal term holdingperiod accounttype "
    "reinvest reinvestdividends reinvestcapitalgains",
}
_RANKS = {each: (role, n) for role, words in ROLES.items() for n, each in enumerate(words.split())}
NAMES = ("ticker", "isin", "name")
SIZES = ("weight", "value", "amount", "quantity", "part")
MONEY = ("paid", "amount", "value")
NUMBERS = (*SIZES, "price", "paid", "rate", "multiplier")
# Stands for the account's own currency, where a file speaks of it and does not name it.
BASE = "the base currency"


def read_heading(text: str) -> tuple[str, int, str]:
    """The role that a heading's `text` names, if any, its rank, and any currency that it states."""
    if not text or len(text) > 60 or text[0].isdigit():
        return "", 0, ""
    currency = currency_in(text) or ("GBX" if re.search(r"(?i)\((?:p|pence)\)", text) else "")
    bare = re.sub(rf"(?:\bin )?\b{currency}\b", " ", text) if currency else text
    bare, n_base = re.subn(r"(?i)\(?(?:in ?)?(?<!to)(?<!to )base(?: currency| ccy)?\)?", " ", bare)
    bare = re.sub(r"(?i)\blocal currency\b(?<!^local currency)|(?<=value) local", " ", bare)
    # What stands in brackets may be the heading proper, as in "Qty (Quantity)".
    words = [word(each.replace("%", "pct")) for each in (bare, *re.findall(r"\((.*?)\)", bare))]
    role, rank = next((_RANKS[each] for each in words if each in _RANKS), ("", 0))
    is_part = role in ("value", "amount") and "(%)" in text
    return "part" if is_part else role, rank, currency or (BASE if n_base else "")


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
