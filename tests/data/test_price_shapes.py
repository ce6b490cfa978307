"""Dates that are not down one column, heads of several rows, and columns that are no assets."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import dq_core as dq
from dq_core import timeline
from tests.data.test_layouts import LONG, ONE, PRICES
from tests.helpers import assert_same, file, random_prices

MONTHLY = PRICES.set_axis(pd.date_range("2015-01-31", periods=60, freq="ME", unit="us"))
YEARLY = PRICES[:12].set_axis(pd.date_range("2010-12-31", periods=12, freq="YE", unit="us"))
BY_YEAR = YEARLY.set_axis(YEARLY.index.year)
CALENDAR = pd.DataFrame(
    MONTHLY["AAA"].to_numpy().reshape(5, 12),
    pd.RangeIndex(2015, 2020, name="Year"),
    MONTHLY.index[:12].strftime("%b"),
)


def read(text, **options):
    return dq.read_prices(file(text, "AAA.csv"), **options)


@pytest.mark.parametrize(
    "form", ["%F", "%Y-%m", "%b-%y", "%Y%m", "%m/%Y", "%Y.%m", "%m.%Y", "%b.%Y"]
)
def test_months_down_or_across(form):
    spelled = MONTHLY.set_axis(MONTHLY.index.strftime(form))
    assert_same(read(spelled.to_csv()).prices, MONTHLY)
    assert_same(read(spelled.T.to_csv()).prices, MONTHLY)


@pytest.mark.parametrize("heading", ["Year", "Jahr", "", "Periode"])
def test_years_down_or_across(heading):
    assert_same(read(BY_YEAR.to_csv(index_label=heading)).prices, YEARLY)
    described = BY_YEAR.T.assign(Country="Lemuria").set_index("Country", append=True)
    assert_same(read(described.to_csv(), values="prices").prices, YEARLY)


@pytest.mark.parametrize(
    "table",
    [
        CALENDAR,
        CALENDAR.T,
        CALENDAR.assign(Jahr=5.5),
        CALENDAR.set_axis(list("JFMAMJJASOND"), axis=1),
        CALENDAR.reset_index().iloc[:, ::-1].set_index("Dec"),
        CALENDAR.set_axis(range(1, 13), axis=1),
        CALENDAR.set_axis([f"SP_m{n}" for n in range(1, 13)], axis=1),
        CALENDAR.stack().rename_axis(["Year", "Month"]).rename("Close"),
    ],
    ids=[
        "months across",
        "years across",
        "with a total",
        "letters",
        "backwards",
        "numbered",
        "numbered after a name",
        "two columns",
    ],
)
def test_years_by_months_are_one_asset(table):
    assert_same(read(table.to_csv()).prices, MONTHLY[["AAA"]])


def test_losses_that_look_like_years_head_nothing():
    losses = pd.DataFrame({"Fire": [2003, 1500, 1700, 900], "Data": [2004, 800, 1200, 2100]})
    text = losses.set_axis(["Calm", "Dry", "Wet", "Storm"]).to_csv()
    np.testing.assert_array_equal(read(text, values="losses").losses(), losses)


def test_months_without_years_are_named_whatever_the_answer():
    with pytest.raises(dq.DataError, match="Months run across the columns"):
        read(CALENDAR.set_axis(list("VWXYZ")).to_csv(), values="prices")


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y", "%b %Y", "%Y-%m", "%Y%m"])
def test_files_and_row_labels_agree_on_monthly_dates(form):
    starts = MONTHLY.index - pd.offsets.MonthBegin()
    spelled = MONTHLY.set_axis(starts.strftime(form))
    expected = list(starts if "%d" in form else MONTHLY.index)
    assert list(read(spelled.to_csv()).prices.index) == expected
    assert list(timeline.dates_of(spelled.index)) == expected


@pytest.mark.parametrize("form", ["%d%m%Y", "%d-%b", "%G-W%V-%u"])
def test_dates_that_are_not_recognised_are_the_cause_and_no_asset(form):
    text = PRICES.to_csv(date_format=form)
    with pytest.raises(dq.AmbiguityError, match="was not recognised as a date"):
        read(text)
    assert read(text, values="prices").assets == list(PRICES)


@pytest.mark.parametrize(
    "head",
    [
        "Date,AAA,BBB,CCC\nISIN,XX01,XX02,XX03",
        ",AAA,BBB,CCC\n,Equity,Equity,Bonds",
        "Name,AAA,BBB,CCC\nSector,Oil,Gas,Coal",
        ",Equity,,Bonds\nDate,AAA,BBB,CCC",
    ],
)
def test_the_names_among_two_header_rows(head):
    assert_same(read(f"{head}\n{PRICES.to_csv(header=False)}").prices, PRICES)


@pytest.mark.parametrize("units", [",,-", ",USD,USD", "Unit,$,$"])
def test_units_below_one_assets_fields_are_not_its_name(units):
    rows = pd.DataFrame({"Close": ONE, "Open": ONE + 1}).to_csv(header=False)
    assert_same(read(f"Date,Close,Open\n{units}\n{rows}").prices, PRICES[["AAA"]])


@pytest.mark.parametrize("order", list(permutations(["Dates", "PX_LAST", "PX_VOLUME"])))
@pytest.mark.parametrize("setting", ["Period,D", "Currency,USD", "End Date,Today"])
def test_a_terminals_settings_are_no_assets_in_any_order_of_columns(setting, order):
    table = pd.DataFrame({"Dates": ONE.index, "PX_LAST": ONE, "PX_VOLUME": 900})[list(order)]
    text = f"Security,OWL LN Equity\n{setting}\n\n{table.to_csv(index=False)}"
    assert_same(read(text).prices, ONE.to_frame("OWL LN Equity"))


def test_two_versions_of_one_index_are_a_question():
    table = pd.DataFrame({"Gross Index": ONE, "Net Index": 0.97 * ONE}).round(2)
    with pytest.raises(dq.AmbiguityError, match="Net Index looks like another price"):
        read(table.to_csv())


def test_a_constant_does_not_make_a_bid_and_an_offer_two_assets():
    table = pd.DataFrame({"Parity": 1, "Compra": ONE, "Venda": ONE + 0.03}).round(2)
    with pytest.raises(dq.AmbiguityError, match="Venda looks like another price"):
        read(table.to_csv())


def test_unread_dates_are_the_cause_in_any_column():
    table = pd.DataFrame({"<PER>": 60, "<DATE>": ONE.index.strftime("%y%m%d"), "<CLOSE>": ONE})
    with pytest.raises(dq.AmbiguityError, match="“210301” was not recognised as a date"):
        read(table.to_csv(index=False))


def test_a_calm_volume_or_flat_bars_raise_no_question():
    close = random_prices(250, ["AAA"])
    volume = np.random.default_rng(0).lognormal(14, 0.12, 250).round()
    assert_same(read(close.assign(v=volume).to_csv(header=["Arvo", "Vaihto"])).prices, close)
    assert_same(read(close[["AAA"] * 4].to_csv(header=False)).prices, close)


def test_a_ticker_in_two_spellings_is_warned_of():
    data = read(LONG.to_csv(index=False).replace("AAA", "aaa", 1))
    assert "aaa, AAA are spelled almost alike" in data.warnings[0]


def test_day_numbers_across_the_columns():
    numbered = PRICES.set_axis((PRICES.index - pd.Timestamp("1899-12-30")).days)
    assert_same(read(numbered.T.to_csv()).prices, PRICES)


def test_repeated_names_are_numbered():
    data = read(PRICES.to_csv(header=["Bank", "Oil", "Bank"]))
    assert_same(data.prices, PRICES.set_axis(["Bank", "Oil", "Bank (2)"], axis=1))


@pytest.mark.parametrize("n_rows", [12, 60])
@pytest.mark.parametrize(
    "other",
    [ONE * 1.05, ONE + 0.03, ONE.shift().fillna(99), 119_551, PRICES["BBB"] * 2e5],
    ids=["offer", "ask", "previous", "code", "units"],
)
def test_a_column_that_belongs_to_the_price_is_no_second_asset(other, n_rows):
    table = pd.DataFrame({"Arvo": ONE, "Muu": other}).round(2)[:n_rows]
    with pytest.raises(dq.AmbiguityError, match="Muu looks like") as caught:
        read(table.to_csv(date_format="%F"))
    assert caught.value.choices[0] == "Arvo"
    assert_same(read(table.to_csv(header=["Anteilwert", "Muu"])).prices, PRICES[["AAA"]][:n_rows])


@pytest.mark.parametrize("n_rows", [20, 60, 250])
@pytest.mark.parametrize("seed", range(4))
def test_a_wild_coin_in_won_is_never_dropped_in_silence(seed, n_rows):
    walk = np.random.default_rng(seed).normal(0, 0.35, n_rows).cumsum()
    table = random_prices(n_rows, ["Fund"]).assign(Coin=(1e8 * np.exp(walk)).round())
    try:
        data = read(table.to_csv())
    except dq.AmbiguityError as error:
        assert error.choices == ("Fund", "all")
    else:
        assert "Coin" in data.assets or "Coin (a volume)" in data.warnings[0]


def test_returns_on_bills_are_no_volume():
    rates = {"stocks": [0.15, -0.04, 0.21] * 4, "bills": [0.001, 0.02, 0.005] * 4}
    table = pd.DataFrame(rates | {"rent": np.linspace(0.02, 0.03, 12)}, BY_YEAR.index)
    with pytest.raises(dq.AmbiguityError) as caught:
        read(table.to_csv())
    assert caught.value.option == "values"


def test_a_percentage_beside_prices_is_asked_about():
    with pytest.raises(dq.AmbiguityError, match="Yield looks like a percentage") as caught:
        read(PRICES.assign(Yield=(300 / ONE).map("{:.2f}%".format)).to_csv())
    assert caught.value.choices[0] == "AAA,BBB,CCC"


def test_maturities_are_not_the_dates_of_bond_prices():
    due = LONG["Ticker"].map({"AAA": "2027-03-01", "BBB": "2031-03-01", "CCC": "2035-01-01"})
    text = pd.concat([due, LONG], axis=1).to_csv(index=False, header=["Due", "On", "Code", "Close"])
    assert_same(read(text).prices, PRICES)
    with pytest.raises(dq.DataError, match="One column must name the assets"):
        read(text, asset_column="Code, Due")


@pytest.mark.parametrize("has_index", [True, False])
def test_a_printed_table_keeps_its_headings_above_their_columns(has_index):
    table = pd.DataFrame({"open": ONE + 1, "close": ONE, "market": "XETR"})
    text = table.to_string() if has_index else table.reset_index().to_string(index=False)
    assert_same(read(text).prices, PRICES[["AAA"]])


def test_returns_are_no_market_value_whatever_their_heading():
    returns = PRICES.pct_change().dropna().set_axis(["Market", "Market Value", "Growth"], axis=1)
    assert read(returns.to_csv()).assets == list(returns)


def test_a_holiday_is_a_gap():
    table = PRICES.astype(object)
    table.iloc[5] = "HOLIDAY"
    assert_same(read(table.to_csv()).prices, PRICES.drop(PRICES.index[5]))


def test_row_numbers_are_no_asset_and_a_benchmark_or_cash_is():
    numbered = ONE.to_frame("Wert").assign(Nr=np.arange(60) + 1)
    assert_same(read(numbered.to_csv()).prices, PRICES[["AAA"]])
    for cash in (1.0, 50.0, 3e6 + ONE):
        table = PRICES.set_axis(["NAV", "Benchmark", "Cash"], axis=1).assign(Cash=cash).round(2)
        assert_same(read(table.to_csv()).prices, table)


def test_the_columns_of_assets_and_of_dates_can_be_answered():
    numbered = LONG.replace({"AAA": "11", "BBB": "12", "CCC": "13"}).assign(Paid="2030-01-02")
    text = numbered.to_csv(index=False, header=["Traded", "secid", "Close", "Paid"])
    with pytest.raises(dq.AmbiguityError) as caught:
        read(text)
    assert (caught.value.option, caught.value.choices) == ("asset_column", ("secid",))
    study = dq.Study("files", read_options={"asset_column": "secid", "date_column": "Traded"})
    data = dq.load_data(dq.read_study(file(study.to_json())), [file(text)])
    assert_same(data.prices, PRICES.set_axis(["11", "12", "13"], axis=1))
    later = PRICES.assign(Settled=PRICES.index + pd.Timedelta(days=7))
    assert list(read(later.to_csv(), date_column="Settled").prices.index) == list(later["Settled"])


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (
            pd.concat([LONG.assign(Field="close"), LONG.assign(Field="volume", Close=9000)]),
            {},
            "several different values for one asset",
        ),
        (LONG.assign(Open=5.5), {"use_columns": "Open, Close"}, "Choose one column"),
        (LONG.replace("BBB", ""), {}, "Line 3 names no asset"),
        (PRICES.add_suffix(" Close").reset_index(), {"asset_column": 2}, "Choose one column"),
        (PRICES.reset_index(), {"date_column": "BBB"}, "no dates in BBB"),
        (PRICES.set_axis(["Open", "High", "Low"], axis=1).reset_index(), {}, "None of Open, High"),
        (pd.concat([CALENDAR, CALENDAR / 2]).reset_index(), {}, "line 7 starts them again"),
        (pd.concat([CALENDAR, CALENDAR / 2], axis=1).reset_index(), {}, "more than once"),
    ],
    ids=range(8),
)
def test_what_cannot_be_read_has_its_cause_named(table, options, cause):
    with pytest.raises(dq.DataError, match=cause):
        read(table.to_csv(index=False), **options)


def test_json_is_named():
    with pytest.raises(dq.DataError, match="This is JSON"):
        read(PRICES.to_json(date_format="iso"))


@pytest.mark.slow
@pytest.mark.parametrize("length", [5, 55, 3_000])
@pytest.mark.parametrize("options", [{}, {"use_columns": "absent"}, {"rename": "absent=X"}])
def test_messages_stay_short(length, options):
    prices = random_prices(20, [f"{'y' * length} {n}" for n in range(300)])
    doubted = prices.assign(Koko=np.random.default_rng(0).integers(1, 300, 20))
    with pytest.raises(dq.DQError) as caught:
        read(doubted.to_csv(), **options)
    assert len(str(caught.value)) < 1_500
