"""Dialects, ambiguity and damage."""

import contextlib
import csv
import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dq_core as dq
from tests.data.test_layouts import MANY, SINGLE
from tests.helpers import assert_same, file, random_prices

PRICES = random_prices()
DATE_FORMS = [
    "%Y-%m-%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%d.%m.%y",
    "%y/%m/%d",
    "%Y%m%d",
    "%d-%b-%Y",
    "%b %d, %Y",
    "%d\xa0%b\xa0%Y\xa0%H:%M",
    "%A, %d %B %Y",
    "%Y-%m-%dT16:00:00Z",
]
MARKS = [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0")]


@pytest.mark.slow
@settings(max_examples=200)
@given(
    seed=st.integers(0, 99),
    level=st.sampled_from([5, 990, 2_000_000]),
    separator=st.sampled_from(",;\t|"),
    marks=st.sampled_from(MARKS),
    date_form=st.sampled_from(DATE_FORMS),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    gap=st.sampled_from(["", "N/A", "#N/A N/A", "null", "-", "."]),
    sign=st.sampled_from(["{}", "${}", "{} €"]),
    switches=st.tuples(*[st.booleans()] * 4),
)
def test_any_dialect_reads_back(
    seed, level, separator, marks, date_form, encoding, newline, gap, sign, switches
):
    has_title, newest_first, quotes_all, packed = switches
    prices = random_prices(40, ("Nestlé", "B, Inc", "NA"), seed, level=level)
    prices.iloc[seed % 40, seed % 3] = np.nan
    spelling = str.maketrans({".": marks[0], ",": marks[1]})
    text = io.StringIO()
    writer = csv.writer(
        text,
        delimiter=separator,
        lineterminator=newline,
        quoting=csv.QUOTE_ALL if quotes_all else csv.QUOTE_MINIMAL,
    )
    writer.writerows([["Prices"], []] * has_title + [["Date", *prices]])
    for day, row in prices[:: -1 if newest_first else 1].iterrows():
        cells = [gap if np.isnan(p) else sign.format(f"{p:,.2f}".translate(spelling)) for p in row]
        writer.writerow([day.strftime(date_form), *cells])
    content = text.getvalue().encode(encoding)
    assert_same(dq.read_prices(file(gzip.compress(content) if packed else content)).prices, prices)


@pytest.mark.slow
@settings(max_examples=500)
@given(st.sampled_from([*SINGLE.values(), *MANY.values()]), st.integers(0, 2**32))
def test_damaged_files_raise_only_the_librarys_error(sample, seed):
    rng, content = np.random.default_rng(seed), bytearray(file(sample).content)
    if rng.random() < 0.4:
        del content[rng.integers(min(len(content), rng.choice([150, 10**6]))) :]
    for _ in range(rng.integers(0, 12) if content else 0):
        place = rng.integers(min(len(content), rng.choice([120, 10**6])) + 1)
        content[place : place + rng.integers(3)] = bytes(
            [rng.choice([*b',;"\n.-e%0', rng.integers(256)])]
        )
    with contextlib.suppress(dq.DQError):
        data = dq.read_prices(file(bytes(content)))
        assert data.assets and not (data.prices <= 0).any().any()


@pytest.mark.parametrize(
    ("encoding", "names"),
    [("cp1251", ("Газпром", "Сбербанк")), ("cp932", ("トヨタ自動車", "ソニーグループ"))],
)
def test_other_code_pages(encoding, names):
    content = random_prices(names=names).to_csv().encode(encoding)
    assert dq.read_prices(file(content)).assets == list(names)
    assert dq.read_prices(file(content), encoding=encoding).assets == list(names)


def test_dates_that_fit_both_orders_are_asked_about():
    text = PRICES[:10].to_csv(date_format="%d/%m/%Y")
    with pytest.raises(dq.AmbiguityError, match=r"prices\.csv: Every date") as caught:
        dq.read_prices(file(text))
    assert (caught.value.option, caught.value.choices) == (
        "date_order",
        ("day-first", "month-first"),
    )
    assert_same(dq.read_prices(file(text), date_order="day-first").prices, PRICES[:10])


def test_a_mark_that_fits_decimals_and_thousands_is_asked_about():
    text = "Date,A\n2024-01-02,998\n2024-01-03,1.002\n"
    with pytest.raises(dq.AmbiguityError, match=r"1\.002"):
        dq.read_prices(file(text))
    assert dq.read_prices(file(text), decimal="comma").prices["A"].tolist() == [998, 1002]


@pytest.mark.parametrize(
    "values",
    [
        1 + PRICES.pct_change().dropna(),
        PRICES.pct_change().abs().dropna(),
        PRICES.diff().dropna() * 1000,
    ],
)
def test_numbers_that_could_be_prices_or_returns_are_asked_about(values):
    with pytest.raises(dq.AmbiguityError, match="Set values to"):
        dq.read_prices(file(values.to_csv()))


def with_line(number, line):
    lines = PRICES.to_csv().splitlines()
    return "\n".join([*lines[: number - 1], line, *lines[number:]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "No table of numbers"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(128)), "not a table"),
        (gzip.compress(PRICES.to_csv().encode())[:-20], "damaged or cut short"),
        (with_line(5, "2021-03-04,1.5,about 3,2.5"), "Line 5, under “BBB”, holds “about 3”"),
        (with_line(5, "2021-03-04,1.5,1e999,2.5"), "not a finite number"),
        (with_line(5, "2021-02-31,1.5,2.5,3.5"), "Line 5 holds “2021-02-31”"),
        (with_line(5, "soon,1.5,2.5,3.5"), "Line 5 holds numbers, but “soon”"),
        (with_line(5, "2021-03-04,1,001.5,2.5,3.5"), "Line 5 has more values"),
        (with_line(1, "Date,Close,Close,Close"), "Several columns are called Close"),
        (PRICES.to_csv() + "\n" + PRICES.add_prefix("X").to_csv(), "several tables"),
    ],
    ids=range(10),
)
def test_faults_are_named(content, message):
    with pytest.raises(dq.DataError, match=message):
        dq.read_prices(file(content))


@pytest.mark.parametrize(
    ("content", "message", "n_prices"),
    [
        (with_line(5, "2021-03-03,99.5,98.5,97.5"), "more than once: 2021-03-03", 177),
        (with_line(5, "2021-03-04,0,-98.5,97.5"), "AAA: prices of zero or less", 178),
        (PRICES.to_csv()[:-12], "Line 61 is cut short", 177),
        (PRICES.assign(BBB=np.nan).to_csv(), "no values for BBB", 120),
        (with_line(1, "Date,AAA,AAA,CCC"), "Several columns are called AAA", 180),
    ],
    ids=range(5),
)
def test_flaws_are_warned_of(content, message, n_prices):
    data = dq.read_prices(file(content))
    assert message in data.warnings[0]
    assert data.prices.count().sum() == n_prices


def test_files_that_do_not_go_together(tmp_path):
    prices, returns = file(PRICES.to_csv()), file(PRICES.add_prefix("R").pct_change().to_csv())
    for files, message in (
        ([prices, prices], "more than one file"),
        ([prices, returns], "different kinds"),
        (tmp_path / "gone.csv", "cannot be opened"),
        ([], "No file"),
    ):
        with pytest.raises(dq.DQError, match=message):
            dq.read_prices(files)


@pytest.mark.parametrize(
    ("text", "unit", "weights"),
    [
        ("Ticker,Weight,Sector\naaa,75%,Oil\nBBB,25%,Tech\nTotal,100%,\n", "weights", [0.75, 0.25]),
        (
            'My book\nName;Symbol;Market value\nA;AAA;"1.500,00"\nB;BBB;-500,00\nAs of today\n',
            "amounts",
            [0.75, -0.25],
        ),
        ("ticker,shares\nAAA,1\nBBB,1\nAAA,2\n", "shares", [0.6, 0.4]),
    ],
)
def test_holdings_files(text, unit, weights):
    data = dq.PriceData(pd.DataFrame({"AAA": [9.0, 10], "BBB": [9.0, 20]}))
    holdings = dq.read_holdings(file(text))
    assert holdings.unit == unit
    assert holdings.weights(data).to_dict() == pytest.approx(
        dict(zip(["AAA", "BBB"], weights, strict=True))
    )
    assert list(holdings.sectors.values()) == (["Oil", "Tech"] if "Sector" in text else [])


@pytest.mark.parametrize(
    ("text", "message"),
    [("a,b\n1,2\n", "Head one column Ticker"), ("Ticker,Weight\nA,\nB,1\n", "no size for A")],
)
def test_bad_holdings_files(text, message):
    with pytest.raises(dq.DataError, match=message):
        dq.read_holdings(file(text))
