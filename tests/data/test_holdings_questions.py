"""What the reader of holdings cannot prove, it asks."""

import pickle

import pytest

import dq_core as dq
from dq_core.data.holdings import read_like
from dq_core.data.statements.reader import is_statement
from tests.data.test_statements import SHARES, read
from tests.helpers import file, random_prices

SWEDISH = (
    "Dag;Händelse;Ticker;Antal\n2024-01-13;Inköp;AAA;70\n2024-01-14;Inköp;BBB;15\n"
    "2024-02-15;Avyttring;AAA;10\n2024-03-16;Gottgörelse;BBB;15\n"
)
ANSWERS = {"columns": "Händelse=action", "actions": "Inköp=buy, Avyttring=sell, Gottgörelse=ignore"}
BOUGHT = "Date,Action,Symbol,Quantity\n2024-01-13,Buy,AAA,70\n2024-01-14,Buy,BBB,15\n"


def question(text, **options):
    with pytest.raises(dq.AmbiguityError) as caught:
        read(text, **options)
    return caught.value


@pytest.mark.parametrize(
    ("text", "option", "guess"),
    [
        ("Σύμβολο;Ποσότητα\nAAA;60\nBBB;15\n", "columns", "Σύμβολο=ticker, Ποσότητα=quantity"),
        ("AAA,60\nBBB,15\n", "columns", "1=ticker, 2=quantity"),
        ("Ticker,Amount,Price\nAAA,60,10\nBBB,15,20\n", "columns", "Amount=quantity"),
        ("Art;Symbol;Anzahl\nKauf;AAA;70\nKauf;BBB;15\nVerkauf;AAA;10\n", "columns", "Art=action"),
        (BOUGHT + "2024-01-15,Cancel Buy,AAA,-10\n", "actions", "Cancel Buy=signed"),
        (BOUGHT + "2024-01-15,Tax Sale,AAA,10\n", "actions", "Tax Sale=sell"),
        (BOUGHT + "2024-01-15,Satış,AAA,10\n", "actions", "Satış=sell"),
        (BOUGHT + "2024-01-15,,AAA,10\n", "actions", "(blank)=sell"),
        (
            "Date,Ticker,Quantity,Amount\n2024-01-13,AAA,70,-700\n2024-01-14,BBB,15,-300\n"
            "2024-01-15,AAA,10,110\n",
            "actions",
            "Money in=sell",
        ),
        (
            "Date,Side,Symbol,Quantity,Status\n2024-01-13,Buy,AAA,60,Filled\n"
            "2024-01-14,Buy,BBB,15,Filled\n2024-01-15,Buy,BBB,15,Queued\n",
            "actions",
            "Buy (Queued)=ignore",
        ),
    ],
)
def test_the_best_guess_is_offered_and_answers_the_question(text, option, guess):
    error = question(text)
    assert (error.option, error.choices) == (option, (guess,))
    assert read(text, **{option: guess}) == dq.Holdings(SHARES[1], "shares")


@pytest.mark.parametrize(
    "text",
    [
        SWEDISH,
        SWEDISH.replace("2024-01-", "202401")
        .replace("2024-02-", "202402")
        .replace("2024-03-", "202403"),
        "Dag;Händelse;Ticker;Antal\n2024-01-13;Inköp;AAA;70\n2024-01-13;Avyttring;BBB;15\n",
        "Data;Segno;Ticker;Valore\n2024-01-13;A;AAA;700\n2024-01-14;V;BBB;300\n",
        "Data;Tipo;Ticker;Market Value\n2024-01-13;Carico;AAA;700\n2024-01-14;Scarico;AAA;300\n",
    ],
)
def test_dates_beside_unknown_words_are_never_added_up(text):
    assert "may be a list of transactions" in question(text).question


def test_columns_are_asked_first_and_then_actions():
    assert question(SWEDISH).choices == (ANSWERS["columns"],)
    assert list(question(SWEDISH, columns="2=action").guess) == [
        "Inköp",
        "Avyttring",
        "Gottgörelse",
    ]
    assert read(SWEDISH, **ANSWERS).sizes == SHARES[1]
    assert read(SWEDISH, columns={"händelse": "ignore"}).sizes == {"AAA": 80, "BBB": 30}


def test_the_offered_answer_keeps_the_earlier_ones():
    text = BOUGHT + "".join(f"2024-01-15,Memo {letter},AAA,1\n" for letter in "cdefghijklmnopq")
    first = question(text)
    second = question(text, actions=first.choices[0])
    assert len(first.guess) == 12 and len(second.guess) == 3
    assert read(text, actions=second.choices[0]).sizes == {"AAA": 55, "BBB": 15}


def test_a_column_of_a_shorter_table_can_be_answered_by_number():
    fees = "Day,Fee,Paid,Due\n" + "2024-01-13,1,2,3\n" * 3
    text = f"{fees}\nTicker,Name\nAAA,Alpha,60\nBBB,Beta,15\n"
    assert question(text).choices == ("table 2: 3=quantity",)
    assert read(text, columns="table 2: 3=quantity").sizes == SHARES[1]


@pytest.mark.parametrize(
    ("text", "column", "role"),
    [
        ("Ticker,Amount,Price\nAAA,60,10\nBBB,15,20\n", "Amount", "amount"),
        ("Symbol,Value,Currency\nAAA,600,EUR\nBBB,300,USD\n", "Currency", "currency"),
        (
            "Date,Ticker,Shares\n2024-01-31,AAA,5\n2024-01-31,BBB,1\n2024-02-29,AAA,6\n"
            "2024-02-29,BBB,1\n",
            "Date",
            "date",
        ),
    ],
)
def test_a_question_that_comes_back_says_why(text, column, role):
    again = question(text, columns={column: role})
    assert f"given to “{column}” leaves this open" in again.question
    assert "leaves this open" not in question(text).question
    assert read(text, columns=again.choices[0]).sizes.keys() == {"AAA", "BBB"}


def test_an_answer_overrides_a_heading():
    text = "Ticker,Value,Target\nAAA,600,1\nBBB,300,3\n"
    assert read(text, columns="Target=value").sizes == {"AAA": 1, "BBB": 3}


def test_values_in_two_currencies_are_not_added():
    text = "Symbol,Value,Currency\nAAA,600,EUR\nBBB,300,USD\n"
    assert "several currencies (EUR, USD)" in question(text).question
    assert read(text, columns="Currency=ignore").sizes == {"AAA": 600, "BBB": 300}
    assert "the weights are wrong" in read(text, unit="amounts").warnings[0]


def test_a_study_keeps_the_answers_for_a_file_with_the_same_headings():
    study = dq.Study(holdings=read(SWEDISH, **ANSWERS))
    kept = dq.read_study(file(study.to_json())).holdings
    later = file(SWEDISH + "2024-04-17;Avyttring;BBB;5\n")
    assert read_like(kept, later).sizes == {"AAA": 60, "BBB": 10}
    assert read_like(kept, file("Ticker,Shares\nCCC,1\n")) == dq.Holdings({"CCC": 1}, "shares")
    plain = dq.Study(holdings=read("Ticker,Shares\nCCC,1\n")).to_json()
    assert not any(key in plain for key in ("answers", "listings", "funds"))


def test_answers_by_number_are_not_kept_for_a_table_with_no_headings():
    earlier = read("AAA,60\nBBB,15\n", columns="1=ticker, 2=quantity")
    assert read_like(earlier, file("Account,7\n\nValue,Ticker\n5,AAA\n")).sizes == {"AAA": 5}


def test_a_question_shows_the_lines_that_raise_it():
    error = question(BOUGHT + "2024-01-14,Buy,BBB,1\n" * 300 + "2024-01-15,Swap,AAA,10\n")
    assert [line.number for line in error.lines] == [304]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": "Händelse"}, "“Händelse” is no answer for columns"),
        ({"columns": "Händelse=verb"}, "one of ticker, isin"),
        ({"columns": "Slag=action"}, "no column called “Slag”. Choose from Dag, Händelse"),
        (ANSWERS | {"actions": "Inköp=add"}, "one of buy, sell, signed, ignore"),
    ],
)
def test_a_wrong_answer_is_named(options, message):
    with pytest.raises(dq.InputError, match=message):
        read(SWEDISH, **options)


def test_a_question_stays_short_and_can_be_sent_between_processes():
    words = [a + b + "x" * 300 for a in "abcdefghij" for b in "abcdefghij"]
    error = question(BOUGHT + "".join(f"2024-01-15,{word},AAA,1\n" for word in words))
    assert len(str(error)) < 1500
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_among_price_files_unknown_transactions_are_known_and_prices_are_not():
    prices = random_prices(30)
    long = prices.stack().rename_axis(["Date", "Ticker"]).rename("Value").reset_index()
    assert is_statement(file(SWEDISH))
    assert not is_statement(file("ISIN,2020,2021,2022,2023\nXX0000000001,5,6,7,8\n"))
    for table in (prices, long, long.assign(Source="vendor"), long.assign(Shares=5, Flag="ok")):
        assert not is_statement(file(table.to_csv()))


@pytest.mark.parametrize("title", ["Realized gains", "Realised gains", "Closed lots", "Dividends"])
def test_a_list_of_results_is_not_netted_as_purchases(title):
    text = f"{title}\nDate,Symbol,Shares,Value\n2024-01-15,AAA,60,600\n2024-02-15,BBB,15,300\n"
    with pytest.raises(dq.DataError, match="sales or dividends, not of purchases"):
        dq.read_holdings(dq.NamedBytes("gains.csv", text.encode()))
