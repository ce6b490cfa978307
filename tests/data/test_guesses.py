"""What the reader guesses from numbers and structure, and the choices that overrule it."""

import numpy as np
import pandas as pd
import pytest
from babel.dates import format_date
from hypothesis import example, given, settings
from hypothesis import strategies as st

import dq_core as dq
from dq_core.data.files.kinds import find_kind
from dq_core.data.files.preview import preview_file
from tests.data.test_layouts import ONE, PRICES, lines, workbook, zipped
from tests.helpers import assert_same, file, random_prices

OTHER = random_prices(seed=1)


def told(data):
    return " ".join(data.notes + data.warnings)


def one_asset(rng, n_rows):
    """An asset's fields under headings that say nothing."""
    close = random_prices(n_rows, ["close"], rng.integers(999), level=rng.choice([20, 900]))[
        "close"
    ]
    opening = close.shift().fillna(close) * (1 + rng.normal(0, rng.choice([0, 0.003]), n_rows))
    reach = 1 + np.abs(rng.normal(0, 0.005, (2, n_rows)))
    bars = {"open": opening, "high": np.maximum(opening, close) * reach[0]}
    bars |= {"low": np.minimum(opening, close) / reach[1], "close": close}
    table = pd.DataFrame(bars).round(2)
    table.iloc[: int(n_rows * rng.choice([0, 0.9]))] = np.nan
    table = table.apply(lambda column: column.fillna(close))
    table["volume"] = rng.lognormal(14, 0.6, n_rows).round()
    table["cap"] = close * 3e7 * (1 + rng.normal(0, 0.0005, n_rows))
    table["change"] = close.diff().round(2)
    return table


FIELDS = [
    "open high low close",
    "open high low close volume cap",
    "close volume open high low change",
    "open close high low volume",
    "low high open close",
    "close cap volume",
    "volume close",
    "close change",
]


@pytest.mark.slow
@settings(max_examples=50)
@given(st.integers(0, 2**32), st.sampled_from(FIELDS), st.sampled_from([40, 300]), st.booleans())
@example(24379, "close cap volume", 40, False)
def test_one_assets_fields_never_become_assets(seed, fields, n_rows, newest_first):
    table = one_asset(np.random.default_rng(seed), n_rows)
    headings = [f"Feld {letter}" for letter, _ in zip("abcdef", fields.split(), strict=False)]
    text = table[fields.split()][:: -1 if newest_first else 1].to_csv(header=headings)
    assert_same(dq.read_prices(file(text, "close.csv")).prices, table[["close"]])


@pytest.mark.slow
@settings(max_examples=60)
@given(st.integers(0, 999), st.integers(2, 8), st.sampled_from([8, 40, 400]), st.booleans())
def test_separate_assets_stay_assets(seed, n_assets, n_rows, is_rebased):
    rng = np.random.default_rng(seed)
    steps = rng.normal(0, 0.01, (n_rows, 1)) + rng.normal(0, 0.006, (n_rows, n_assets))
    logs = (steps * rng.uniform(0.3, 2, n_assets)).cumsum(axis=0)
    levels = 100 if is_rebased else 10 ** rng.uniform(0.5, 4.5, n_assets)
    names = [f"Fund {letter}" for letter in "abcdefgh"[:n_assets]]
    prices = pd.DataFrame(
        levels * np.exp(logs - logs[0]), random_prices(n_rows).index, names
    ).round(3)
    try:
        assert_same(dq.read_prices(file(prices.to_csv(float_format="%.4f"))).prices, prices)
    except dq.AmbiguityError as error:
        assert n_rows == 8 and "all" in error.choices  # so few rows may fit price bars by chance


def test_copies_of_one_series_under_tickers_stay_assets():
    copies = pd.DataFrame(dict.fromkeys("ABCD", ONE))
    assert dq.read_prices(file(copies.to_csv())).assets == list("ABCD")


def test_a_volume_among_assets_is_left_out_and_named():
    volume = np.random.default_rng(0).integers(1e5, 9e6, 60)
    by_heading = dq.read_prices(file(PRICES.assign(total_volume=volume).to_csv()))
    assert by_heading.assets == list(PRICES) and "total_volume" in told(by_heading)
    text = PRICES.assign(Gehandelt=volume).to_csv()
    assert "Gehandelt (a volume)" in dq.read_prices(file(text)).warnings[0]
    assert len(dq.read_prices(file(text), values="prices", use_columns="all").assets) == 4


def test_a_doubt_is_asked_about():
    text = pd.DataFrame({"Arvo": ONE, "Koko": ONE * 250}).to_csv()
    with pytest.raises(dq.AmbiguityError, match="Koko looks like a market value") as caught:
        dq.read_prices(file(text))
    assert (caught.value.option, caught.value.choices) == ("use_columns", ("Arvo", "all"))
    assert dq.read_prices(file(text), use_columns="Arvo").assets == ["Arvo"]


@pytest.mark.parametrize("start", ["1928-01-03", "1969-12-01", "1973-02-01", "2001-08-01"])
@pytest.mark.parametrize("unit", [1, 10**3, 10**9])
@pytest.mark.parametrize("heading", ["time", "t"])
def test_unix_times_of_any_age(start, unit, heading):
    prices = random_prices(names=["AAA"], start=start)
    text = lines(
        f"{heading},AAA", lambda d, p: f"{int(d.timestamp() + 52200) * unit},{p}", prices["AAA"]
    )
    assert_same(dq.read_prices(file(text)).prices, prices)


@pytest.mark.slow
@pytest.mark.parametrize(
    "language", ["da", "de", "es", "fi", "fr", "hr", "hu", "pl", "pt", "ru", "tr"]
)
@pytest.mark.parametrize("form", ["d MMM y", "MMM d, y", "long"])
def test_month_names_in_other_languages(language, form):
    prices = PRICES[:24].set_axis(pd.date_range("2020-01-31", periods=24, freq="ME", unit="us"))
    spelled = prices.rename(index=lambda day: format_date(day, form, language))
    assert_same(dq.read_prices(file(spelled.to_csv(sep=";"))).prices, prices)


@pytest.mark.parametrize(
    "first", [",101.5,99.5,98.5", ",101,99,98", "Last,101.5,99.5,98.5", "#N/A,1,2,3"]
)
def test_an_undated_first_row_is_no_heading(first):
    data = dq.read_prices(file(PRICES.to_csv().replace("\n", f"\n{first}\n", 1)))
    assert_same(data.prices, PRICES)
    assert "Line 2 has no readable date" in told(data)


@pytest.mark.parametrize("between", ["", "\n", "\nUnadjusted\n"])
def test_a_second_table_with_the_same_header_is_named_and_can_be_chosen(between):
    text = PRICES.to_csv() + between + OTHER.to_csv()
    data = dq.read_prices(file(text))
    assert_same(data.prices, PRICES)
    assert "(60 rows)" in data.warnings[0]
    chosen = dq.read_prices(file(text), table=2)
    assert_same(chosen.prices, OTHER)
    assert not chosen.warnings and "left out" in told(chosen)


def test_a_research_file_of_many_tables_in_a_zip():
    rng, months = np.random.default_rng(0), pd.date_range("1990-01-31", periods=96, freq="ME")
    tables = {
        "Value Weighted -- Monthly": (months.strftime("%Y%m"), rng.normal(1, 5, (96, 2))),
        "Equal Weighted -- Monthly": (months.strftime("%Y%m"), rng.normal(1, 5, (96, 2))),
        "Value Weighted -- Annual": (range(1990, 1998), rng.normal(9, 9, (8, 2))),
        "Number of Firms": (months.strftime("%Y%m"), np.full((96, 2), 40)),
        "Sum of BE / Sum of ME": (range(1990, 1999), rng.uniform(0, 1, (9, 2))),
    }
    text = "Made-up returns, by industry.\n" + "".join(
        f"\n\n  {title}\n"
        + pd.DataFrame(values, rows, ["Food", "Oil"]).to_csv(float_format="%7.2f")
        for title, (rows, values) in tables.items()
    )
    archive = file(zipped({"industries.CSV": text + "\nCopyright 2024\n"}), "industries.zip")
    for title, option in zip(tables, (None, "equal weighted -- monthly"), strict=False):
        data = dq.read_prices(archive, table=option)
        np.testing.assert_allclose(data.losses(), -tables[title][1].round(2) / 100, atol=1e-12)
        assert all(each in told(data) for each in tables)


def sheet(prices):
    return [["Date", *prices], *prices.reset_index().values]


BOOK = file(
    workbook({"About": [["Read me"]], "Net": sheet(PRICES), "Gross": sheet(OTHER)}), "b.xlsx"
)


def test_similar_sheets_give_the_first_and_name_the_others():
    data = dq.read_prices(BOOK)
    assert_same(data.prices, PRICES)
    assert "Gross (60 rows)" in data.warnings[0] and "no table in About" in told(data)
    with pytest.raises(dq.InputError, match=r"no table called “Tare”. Choose from Net, Gross"):
        dq.read_prices(BOOK, table="Tare")


def test_choices_as_arguments_and_in_a_study():
    options = {"table": "Gross", "use_columns": "CCC, 2", "rename": "CCC=Gold"}
    expected = OTHER[["CCC", "AAA"]].rename(columns={"CCC": "Gold"})
    study = dq.read_study(file(dq.Study("files", read_options=options).to_json()))
    assert_same(dq.load_data(study, [BOOK]).prices, expected)
    typed = dq.read_prices(BOOK, table=2, use_columns=["CCC", 2], rename={"CCC": "Gold"})
    assert_same(typed.prices, expected)
    for wrong in ({"use_columns": "DDD"}, {"rename": "DDD=E"}, {"rename": "AAA"}):
        with pytest.raises(dq.InputError, match=r"“(DDD|AAA)”"):
            dq.read_prices(BOOK, **wrong)


def test_a_choice_for_one_file_leaves_the_others_alone():
    files = [
        file(pd.DataFrame({"Open": OTHER[name], "Close": PRICES[name]}).to_csv(), f"{name}.csv")
        for name in PRICES
    ]
    data = dq.read_prices(files, use_columns="BBB.csv: Open")
    assert_same(data.prices, PRICES.assign(BBB=OTHER["BBB"]))
    assert_same(dq.read_prices(files, use_columns="open").prices, OTHER)


def test_files_that_head_their_column_alike_go_by_their_names():
    files = [file(PRICES[name].rename("Value").to_csv(), f"{name}.csv") for name in PRICES]
    assert_same(dq.read_prices(files).prices, PRICES)
    twice = [file(each["AAA"].to_csv(), name) for each, name in ((PRICES, "a"), (OTHER, "b"))]
    assert dq.read_prices(twice, rename="b: AAA=Other").assets == ["AAA", "Other"]


def test_the_preview_shows_what_is_taken_even_when_reading_fails():
    text = lines("Date,Open,Close", "{:%F},1.5,{}".format).replace(f",{ONE.iloc[9]}", ",oops")
    found = preview_file(file(text), {})
    assert (found.columns, found.taken, found.roles) == (
        ["Open", "Close"],
        ["Close"],
        {1: "dates", 3: "taken"},
    )
    assert found.raw.loc[1].tolist() == ["Date", "Open", "Close"] and found.body[-1] == 61
    other = preview_file(BOOK, {"table": "Gross"})
    assert (other.tables, other.chosen, other.assets) == (
        {"Net": 60, "Gross": 60},
        ["Gross"],
        list(OTHER),
    )


def test_a_total_loss_is_still_prices_or_returns():
    prices = PRICES.copy()
    prices.iloc[20:, 0] = 0
    assert "read as prices" in told(dq.read_prices(file(prices.to_csv())))
    returns = prices.pct_change().iloc[1:]
    assert [find_kind(scale * returns, None) for scale in (1, 100)] == ["returns", "percent"]


@pytest.mark.parametrize("form", ["%F %H:%M", "%m/%d/%Y %I:%M:%S %p", "%Y.%m.%d,%H:%M", "%s"])
def test_rows_within_a_day_give_its_last_price_in_any_order(form):
    hours = pd.concat([ONE.shift(hour, "h") + (16 - hour) for hour in (9, 12, 16)]).sample(
        frac=1, random_state=0
    )
    spell = (lambda at: int(at.timestamp())) if form == "%s" else (lambda at: at.strftime(form))
    header = "Date,Time,Close" if "," in form else "Date,Close"
    data = dq.read_prices(file(lines(header, lambda at, p: f"{spell(at)},{p}", hours), "AAA.csv"))
    assert_same(data.prices, PRICES[["AAA"]])
    assert "several times a day" in told(data) and not data.warnings
