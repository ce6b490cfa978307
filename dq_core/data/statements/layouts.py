"""The exports that are known by their headings. docs/files.md says how to add one."""

from dataclasses import dataclass
from functools import cached_property
from unicodedata import normalize

from dq_core.data.files.choices import split_entries
from dq_core.data.files.fields import word


@dataclass(frozen=True)
class Layout:
    """`columns` and `actions` are written like a user's answers. A bar sets spellings apart.

    A header with all of `columns` has this layout, and its other columns go by their headings.
    Only transactions have `actions`, which add to the common words. `parts` is a pattern with a
    group per role, for the column that holds several things. Its group `thousands` is a quantity
    whose marks set off thousands, whatever they do in the other columns.
    """

    name: str
    columns: str
    actions: str = ""
    parts: str = ""
    has_both_decimals: bool = False  # either mark sets off decimals, and none thousands
    # A ticker abroad is named as in ALV.DE, and a second table only looks through the first.
    is_fund: bool = False

    @cached_property
    def headings(self) -> list[tuple[set[str], str]]:
        """Each of `columns` as its spellings and its role."""
        declared = entries(self.columns).items()
        return [({*map(word, spellings.split("|"))}, role) for spellings, role in declared]


LAYOUTS = (
    Layout(
        "Avanza positions", "Kortnamn=ignore, Volym=quantity, Marknadsvärde=value, Valuta=ignore"
    ),
    Layout(
        "Avanza transactions",
        "Typ av transaktion=action, Värdepapper/beskrivning=name, ISIN=isin, Antal=quantity",
        "Köp=buy, Sälj=sell, Övrigt=signed, Utdelning=ignore, Utländsk källskatt=ignore",
    ),
    Layout(
        "DEGIRO account",
        "Product|Produkt|Produit|Producto|Prodotto|Produto=name, ISIN|Code ISIN=isin, "
        "Omschrijving|Description|Beschreibung|Descripción|Descrizione|Descrição|Popis|Opis=parts, "
        "Saldo|Balance|Solde|Zůstatek=ignore, Order Id|ID Ordre|ID Orden|ID Ordine|ID da Ordem"
        "|ID objednávky|Identyfikator zlecenia=ignore",
        "Koop=buy, Verkoop=sell, Nákup=buy, Prodej=sell",
        # The two rows of a split have no signs, so their numbers are not taken.
        parts=r"(?P<action>(?i:.*split.*)|\D*)"
        r"(?:(?:(?P<thousands>[1-9]\d{0,2}(?:\W\d{3})+)|(?P<quantity>[\d.,]+))\s.*(?:@|zu je))?",
    ),
    Layout("DEGIRO portfolio", "Product=name, Symbol/ISIN=ticker, Amount=quantity, Closing=price"),
    Layout(
        "E*TRADE positions", "Symbol=ticker, Last Price $=price, Quantity=quantity, Value $=value"
    ),
    Layout(
        "eToro activity",
        "Type=action, Details=parts, Units=quantity, Position ID=ignore, Balance=ignore",
        "Open Position=buy, Position closed=sell",
        parts=r"(?P<ticker>[^/]+)/(?P<currency>\w+)(?: \d+:\d+)?$",
    ),
    Layout(
        "Fidelity positions",
        "Symbol=ticker, Current Value=value, Percent Of Account=part, Type=ignore",
    ),
    Layout(
        "Fidelity statement",
        "Symbol/CUSIP=ticker, Quantity=quantity, Beginning Value=ignore, Ending Value=value",
    ),
    Layout(
        "flatex transactions",
        "ISIN=isin, Nominal=quantity, TA-Nr.=ignore, Buchungsinformation=action",
        "Storno Ausführung ORDER Kauf=sell, Storno Ausführung ORDER Verkauf=buy",
    ),
    Layout(
        "Freetrade activity",
        "Title=name, Buy / Sell=action, Type=action, Ticker=ticker, Stamp Duty=ignore",
        "BUY=buy, SELL=sell, DIVIDEND=ignore, PROPERTY=ignore, FREESHARE_ORDER=buy",
    ),
    Layout(
        "Interactive Brokers statement",
        "Open Positions=ignore, DataDiscriminator=ignore, Symbol=ticker, Value=value, Code=ignore",
    ),
    Layout(
        "interactive investor transactions",
        "Symbol=ticker, Sedol=isin, Debit=action, Credit=action, Running Balance=ignore",
        "(Debit)=buy, (Credit)=sell",
    ),
    Layout(
        "iShares fund",
        "Ticker|Issuer Ticker|Emittententicker=ticker, Asset Class|Anlageklasse=class, "
        "Weight (%)|Gewichtung (%)=weight, Notional Value|Nominalwert=ignore, Price|Kurs=price",
        is_fund=True,
    ),
    Layout(
        "Robinhood activity",
        "Activity Date=date, Instrument=ticker, Trans Code=action, Quantity=quantity",
        "Buy=buy, Sell=sell, SPL=buy, CDIV=ignore",
    ),
    Layout(
        "Robinhood orders",
        "symbol=ticker, side=action, cumulative_quantity=quantity, quantity=ignore, state=ignore",
        "buy=buy, sell=sell",
    ),
    Layout(
        "Schwab positions",
        "Symbol=ticker, Market Value|Mkt Val=value, % Of Account|% of Acct=part, "
        "Security Type|Asset Type=class",
    ),
    Layout("SPDR fund", "Ticker=ticker, Identifier=isin, Weight=weight, Shares Held=quantity"),
    Layout(
        "Trade Republic transactions",
        "Transactietype=action, Waarde (netto)=paid, Opmerking=name, ISIN=isin, Aantal=quantity",
        "Aankoop=buy, Verkoop=sell",
        has_both_decimals=True,
    ),
    Layout(
        "Vanguard fund",
        "Ticker=ticker, Holding name|Holdings name=name, % of market value|% of funds=part, "
        "Region|Country=country",
    ),
    Layout("Vanguard positions", "Investment Name=name, Symbol=ticker, Total Value=value"),
    Layout(
        "Wealthsimple holdings",
        "Symbol=ticker, MIC=exchange, Position Direction=action, Market Value=value, "
        "Market Value Currency=currency, Market Price Currency=quoted in",
    ),
    Layout(
        "XTB cash operations",
        "ID=ignore, Type=ignore, Time=date, Symbol|Ticker=ticker, Comment=parts, Amount=paid",
        "OPEN BUY=buy, CLOSE BUY=sell",
        parts=r"(?P<action>(?:OPEN|CLOSE) \w+) (?P<quantity>[\d.]+)",
    ),
    Layout(
        "Yahoo portfolio",
        "Symbol=ticker, Current Price=price, Trade Date=date, Transaction Type=action",
        "BUY=buy, SELL=sell, SHORT=sell, (blank)=signed",
    ),
    Layout(
        "Zerodha holdings",
        "Symbol=ticker, ISIN=isin, Quantity Available=quantity, Previous Closing Price=price",
    ),
)


def find_layout(header: list[str]) -> tuple[Layout | None, dict[int, str]]:
    """The layout that has this `header`, and the roles that it declares by position."""
    positions = {word(normalize("NFKC", text)): c for c, text in enumerate(header)}
    for layout in LAYOUTS:
        found = [(positions.keys() & words, role) for words, role in layout.headings]
        if all(words for words, _ in found):
            return layout, {min(positions[w] for w in words): role for words, role in found}
    return None, {}


def entries(text: str) -> dict[str, str]:
    """The meaning of each word in the `text` of a declaration or an answer: "word=meaning, …"."""
    return dict(entry.rpartition("=")[::2] for entry in split_entries(text))
