"""Files with no declared layout, in many languages. Each is right, or gets a question."""

import pytest

import dq_core as dq
from tests.data.test_holdings_questions import question
from tests.data.test_statements import read

SHARES, VALUES = {"AAA": 60, "BBB": 15}, {"AAA": 6000, "BBB": 3000}


def trades(header, buy, sell, money=("7000", "3000", "1100")):
    """Two purchases and a sale, under a `header` of date, action, ticker, quantity and amount."""
    return (
        f"{header}\n15.01.2024;{buy};AAA;70;{money[0]}\n15.02.2024;{buy};BBB;15;{money[1]}\n"
        f"15.03.2024;{sell};AAA;10;{money[2]}\n"
    )


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        (trades("Affärsdag;Transaktionstyp;Ticker;Antal;Belopp", "KÖPT", "SÅLT"), SHARES),
        (trades("Data;Tipo operazione;Simbolo;Quantità;Importo", "Acquisto", "Vendita"), SHARES),
        (trades("Datum;Typ;Kürzel;Stück;Wert", "Einlieferung", "Verkauf"), SHARES),
        (trades("Date;Opération;Symbole;Qté;Montant net", "Achat Comptant", "Vente"), SHARES),
        (trades("Fecha;Tipo de operación;Ticker;Títulos;Importe", "Compra", "Venta"), SHARES),
        (trades("Datum;Mutatie;Symbool;Aantal;Bedrag", "Koop Fondsen", "Verkoop"), SHARES),
        (trades("約定日;売買区分;銘柄コード;数量［株］;受渡金額［円］", "買付", "売付"), SHARES),
        (trades("Date;Category;Ticker;Shares;Total", "Buy", "Sell"), SHARES),
        (
            "Valor;Ticker;Títulos;Cotización;Efectivo\nAlfa;AAA;60;9;540\nBeta;BBB;15;8;120\n",
            SHARES,
        ),
        ("Тикер;Цена;Стоимость\nAAA;100;6 000\nBBB;200;3 000\nИтого;;9 000\n", VALUES),
        ("Ticker;Value\nAAA;6000\nBBB;3000\nTOPLAM;9000\n", VALUES),
        ("Ticker,Qty,Price,Value\nAAA,60,100,6000\nBBB,15,200,3000\nTotal,75,300,9000\n", VALUES),
        ("Ticker,Qty,Price\nAAA,60,9\nBBB,15,8\nSubtotal of stocks,75,\nTotal,150,17\n", SHARES),
        ("TICKER,QTY,PRICE\nAAA,60,100\nBBB,15,200\nTOTAL,75,300\n", SHARES),
        ("Ticker,Qty,Price\nA,10,9\nB,20,8\nSUM,30,7\n", {"A": 10, "B": 20, "SUM": 30}),
        ("TICKER,LOCAL VALUE,VALUE IN EUR\nAAA,9,6000\nBBB,9,3000\n", VALUES),
        ("Name,Value\nAlpha Inc (AAA),6000\nBeta (BBB),3000\n", VALUES),
        ("Ticker,Shares,Price\nAAA,40,9\n,15,9\n,5,9\nBBB,15,8\n", SHARES),
        ("Ticker,Shares,Value\nAAA,60,6000\nBBB,-15,3000\n", {"AAA": 6000, "BBB": -3000}),
        ("As of,Ticker,Value\n01/01/24,AAA,5\n02/03/24,AAA,6000\n02/03/24,BBB,3000\n", VALUES),
        ("ticker,value in eur\naaa,1000\nBBB,3000\nAAA,5000\n", VALUES),
        ("Code,Units,Value (£),Gain (%)\nAAA,60,6000,11.1\nBBB,15,3000,5.2\n", VALUES),
        ("Ticker,Shares,Return %\nAAA,60,70\nBBB,15,25\n", SHARES),
        ("Ticker;Osuus (%)\nAAA;60\nBBB;39\n", {"AAA": 60, "BBB": 39}),
        ("Ticker,No.,Avg cost,Book cost\nAAA,60,50.00,3000.00\nBBB,15,200.00,3000.00\n", SHARES),
        ("Symbol,L/S,Shares\nAAA,L,60\nBBB,S,15\n", {"AAA": 60, "BBB": -15}),
        (
            "In EUR\nSymbol,Qty,Value\nAAA,60,6000\n\nIn JPY\nSymbol,Qty,Value\nBBB,15,90000\n",
            SHARES,
        ),
        ("Ticker;Antal;Värde\nAAA;60;6 000 kr\nBBB;15;300 $\n", SHARES),
        (
            "Fecha de la orden;Ticker;Participaciones;Estado\n15/01/2024;AAA;60;Finalizada\n"
            "15/02/2024;BBB;15;Finalizada\n15/03/2024;AAA;10;Rechazada\n",
            SHARES,
        ),
        (
            "Ticker,Shares,Date,Notes,Tax term\nAAA,40,2020-01-13,core,Long\n"
            "AAA,20,2024-05-13,bought on a dip,Short\nBBB,15,2021-01-13,,Long\n",
            SHARES,
        ),
        (
            "Date,Ticker,Weight\n2024-01-31,CCC,50\n2024-01-31,DDD,30\n2024-01-31,AAA,20\n"
            "2024-02-29,AAA,70\n2024-02-29,BBB,30\n",
            {"AAA": 70, "BBB": 30},
        ),
    ],
)
def test_headings_or_numbers_prove_the_reading(text, sizes):
    assert read(text).sizes == sizes


# Each needs the one rule that it is named for, which no other sample does.
NARROW_RULES = {
    "a heading over a currency and its amount": (
        "Ticker,Value,,Shares\nAAA,EUR,6000,60\nBBB,EUR,3000,15\n",
        VALUES,
    ),
    "a code that is a flag": (
        "Name,Code,Value\nAAA,O,5000\nBBB,O,2000\nAAA,O,1000\nBBB,O,1000\n",
        VALUES,
    ),
    "a total marked in another column": (
        "Ticker,Account,Value\nAAA,IRA,2000\nAAA,Joint,4000\nAAA,Total,6000\nBBB,IRA,3000\n",
        VALUES,
    ),
    "a total of more than is listed": ("TICKER,VALUE\nAAA,6000\nBBB,3000\nTOTAL,9500\n", VALUES),
    "a fund called Total": (
        "Name,Value\nAlpha Inc,6\nTotal Stock Market Index,3\n",
        {"Alpha Inc": 6, "Total Stock Market Index": 3},
    ),
    "a bond by its class": (
        "Symbol,Asset Class,Value\nAAA,Equity,6000\nBBB,Equity,3000\nDE0001102580,Bond,100\n",
        VALUES,
    ),
    "a money-market fund by its name": (
        "Symbol,Name,Value\nAAA,Alpha,6000\nBBB,Beta,3000\nPRIM,Prime Money Market,100\n",
        VALUES,
    ),
    "short among the types of account": (
        "Symbol,Type,Shares\nAAA,Margin,60\nBBB,Short,15\n",
        {"AAA": 60, "BBB": -15},
    ),
    "a value in pounds beside a price in pence": (
        "Symbol,Shares,Price,Currency,Value\nAAA,60,10000,GBX,6000\nBBB,15,200,GBP,3000\n",
        VALUES,
    ),
    "a tagged table of closed positions": (
        "Performance,Header,Symbol,Quantity\nPerformance,Data,AAA,60\nPerformance,Data,CCC,9\n"
        "Open Positions,Header,Symbol,Quantity,Value\nOpen Positions,Data,AAA,60,6000\n"
        "Open Positions,Data,BBB,15,3000\n",
        VALUES,
    ),
}


@pytest.mark.parametrize("rule", NARROW_RULES)
def test_a_narrow_rule_prevents_a_misreading(rule):
    text, sizes = NARROW_RULES[rule]
    assert read(text).sizes == sizes


@pytest.mark.parametrize(
    "text",
    [
        trades("Data;Segno;Ticker;Quantità;Controvalore", "A", "V"),
        trades("Tarih;İşlem;Sembol;Adet;Tutar", "Alış", "Satış"),
        trades("Czas;K/S;Walor;Liczba;Wartość", "K", "S"),
        trades("Datum;Händelse;Ticker;Antal;Värde", "Teckning fond", "Inlösen fond"),
        trades("Datum;Kontobewegung;Ticker;Anzahl;Wert", "Depoteingang", "Depotausgang"),
        trades("Datum;Kod;Ticker;Antal;Värde", "K1", "S1"),
        trades("Date;Side;Ticker;Shares;Value", "1", "2"),
        trades("Datum;+/-;Ticker;Antal;Värde", "+", "-"),
        "Typ;Ticker;Antal\nInköp;AAA;70\nInköp;BBB;15\nAvyttring;AAA;10\n",
        "Date,Ticker,Shares\n2024-01-31,AAA,50\n2024-01-31,BBB,15\n2024-02-29,AAA,60\n"
        "2024-02-29,BBB,15\n",
        "Datum;Typ;Ticker;Antal;Läge\n2024-01-15;Köp;AAA;60;Avslutad\n"
        "2024-02-15;Köp;BBB;15;Avslutad\n2024-03-15;Köp;AAA;10;Borttagen\n",
    ],
)
def test_the_rest_is_asked_and_the_guesses_lead_to_the_positions(text):
    first = question(text)
    answers = {first.option: first.guess}
    try:
        holdings = read(text, **answers)
    except dq.AmbiguityError as second:
        holdings = read(text, **answers, actions=second.choices[0])
    assert holdings.sizes == SHARES


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "Symbol,Quantity,Date Acquired,Date Sold\nAAA,60,2020-01-15,2024-01-15\n",
            "sales or payments, by its column “Date Sold”",
        ),
        (
            "Pay Date,Symbol,Shares,Dividend\n2024-01-15,AAA,60,2.5\n2024-04-15,AAA,60,2.5\n",
            "sales or payments, by its column “Dividend”",
        ),
        (
            "Datum;Ticker;Anzahl;Soll;Haben\n2024-01-15;AAA;70;7000;\n2024-03-15;AAA;10;;1100\n",
            "columns “Soll”, “Haben”",
        ),
        (
            "Data;Segno;Ticker;Valore\n15/01/2024;A;AAA;70\n15/01/2024;A;BBB;5\n15/01/2024;V;C;1\n",
            "may be a list of transactions",
        ),
        ("Datum;Ticker;Värde\n2024-01-15;AAA;-700\n2024-03-15;AAA;110\n", "no numbers of shares"),
        (trades("Datum;Typ;Kürzel;Stück;Wert", "Kauf", "Verkauf").replace(";10;", ";;"), "line 4"),
        (trades("Date;Type;Ticker;Shares;Amount", "Buy", "Dividend", "730"), "“Dividend”"),
        ("Symbol;Value;Unit\nAAA;6000;€\nBBB;3000;$\n", r"several currencies \(EUR, USD\)"),
        ("Ticker;Värde\nAAA;6 000 SEK\nBBB;300 USD\n", "add a column of share counts.$"),
        ("As of,Ticker,Value\n01/02/24,AAA,5\n02/01/24,AAA,6\n", "only the latest date's rows"),
        ("Datum;Ticker;Belopp\n2024-01-15;AAA;-70\n2024-03-15;AAA;11\n", "list of transactions"),
        ("Name,Value\nAlpha Inc,600\nBeta Inc,300*\n", "Line 3 holds"),
        ("Dear client,\nthank you.\n", "No holdings were found"),
        ("Symbol;Richtung;Stück\nAAA;Long;60\nBBB;Leerverkauf;15\n", "“Richtung”"),
    ],
)
def test_what_a_sum_would_get_wrong_is_stopped_with_its_cause(text, cause):
    with pytest.raises(dq.DataError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Ticker;Kpl;Hinta;Arvo\nAAA;60;10,5;630\nBBB;15;20,5;307,5\n", "the value, not the cost"),
        ("Name;Value\nAlfa;6000\nBeta;3000\nKokku;9000\n", "Kokku equals the sum"),
        ("Ticker,Description,Value\nSAN,Sanofi,60\nSAN,Santander,30\n", "rows of SAN differ"),
        ("Name;Value\nNestlé;60\nRoche;30\n".encode("cp1252"), "The encoding is a guess"),
        ("Ticker,Name,Shares,Note\nA,Alpha,5,\nB,Beta,N/A,\n", "B (no size"),
        ("Account,Ticker,Weight\n1,A,100\n2,B,100\n", "its accounts count alike"),
        ("Ticker,Shares\nA,10\nB,20\nSUM,30\n", "SUM equals the sum"),
        ("Ticker,Value\nA,10\nB,20\nSUM,30\n", "SUM was left out as a total"),
    ],
)
def test_what_the_numbers_leave_open_is_warned_of(text, warning):
    assert warning in read(text).warnings[0]


@pytest.mark.parametrize(
    ("text", "symbols"),
    [
        ("Code,Units,Price (pence)\nBA.,60,1300\nTSCO,15,290\n", ["BA.L", "TSCO.L"]),
        ("Symbol,Shares\nALV:xetr,60\nKO:xnys,15\n", ["ALV.DE", "KO"]),
        ("Ticker,Cambio,Peso\nSAN,Euronext Paris,60\nKO,NYSE,40\n", ["SAN.PA", "KO"]),
        ("コード,市場,数量\n7203,東証,100\n", ["7203.T"]),
    ],
)
def test_the_listing_is_found(text, symbols):
    assert read(text).symbols() == symbols
