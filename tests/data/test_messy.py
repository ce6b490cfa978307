"""Gaps, failures and calendars, from reading to losses."""

import numpy as np
import pandas as pd
import pytest

import dq_core as dq
from dq_core import timeline
from tests.helpers import assert_same, file, random_prices

FOUR = ["XOM", "AAPL", "JPM", "GE"]
RELABELLED = {
    "timestamps": lambda dates: dates,
    "with a zone": lambda dates: dates.tz_localize("Asia/Tokyo"),
    "at the close": lambda dates: dates + pd.Timedelta(hours=16),
    "periods": lambda dates: dates.to_period("D"),
    "dates": lambda dates: pd.Index(dates.date),
    "ISO text": lambda dates: dates.strftime("%Y-%m-%d"),
    "text with offsets": lambda dates: dates.tz_localize("America/New_York").astype(str),
    "day-first text": lambda dates: dates.strftime("%d/%m/%Y"),
    "month-first text": lambda dates: dates.strftime("%m/%d/%y"),
    "month names": lambda dates: dates.strftime("%b %d, %Y"),
    "numbers": lambda dates: dates.strftime("%Y%m%d").astype(int),
}


@pytest.fixture(scope="module")
def four(prices):
    return prices.loc["2018":, FOUR]


def equal_weight(prices, **settings):
    return dq.backtest(prices, "equal_weight", window=250, start="2020-01-01", **settings)


def figures(result):
    return result.summary.iloc[0][["final_wealth", "max_drawdown"]].round(2).tolist()


@pytest.fixture(scope="module")
def holed(four):
    returns = four.pct_change().iloc[1:]
    returns.loc["2020-03-02":"2020-03-23", "GE"] = np.nan
    return dq.read_prices(file(returns.to_csv()))


def test_a_gap_in_an_unchosen_assets_returns_changes_nothing(four, holed):
    three = holed.select(FOUR[:3])
    assert figures(equal_weight(three.prices)) == [1.6, -0.42]
    np.testing.assert_allclose(three.losses(), dq.to_losses(four[FOUR[:3]]), atol=1e-14)


def test_a_gap_in_a_chosen_assets_returns_is_neither_invented_nor_erases_the_others(four, holed):
    expected = dq.to_losses(four)
    expected = expected.drop(expected["2020-03-02":"2020-03-23"].index)
    pd.testing.assert_frame_equal(holed.losses(), expected, check_names=False, atol=1e-14)
    wealth = equal_weight(holed.prices).wealth["equal_weight"]
    others = (four.loc["2020-03-23"] / four.loc["2020-02-28"])[FOUR[:3]]
    assert wealth["2020-03-23"] / wealth["2020-02-28"] == pytest.approx((others.sum() + 1) / 4)
    assert "missing for GE on 16 dates, from 2020-03-02 to 2020-03-23" in holed.warnings[0]


@pytest.mark.parametrize("step", ["D", "BME"])
def test_blank_returns_on_days_without_trading_are_no_gaps(four, step):
    dates = pd.date_range("2018-01-01", "2022-12-28", freq=step)
    other = pd.Series(random_prices(len(dates))["AAA"].to_numpy(), dates)
    prices = pd.concat([four["XOM"].asfreq("B").ffill(), other.rename("OTHER")], axis=1, sort=True)
    returns = prices.apply(lambda column: column.dropna().pct_change())
    data = dq.read_prices(file(returns.to_csv()), values="returns")
    assert data.warnings == []
    np.testing.assert_allclose(data.losses().tail(50), dq.to_losses(prices).tail(50), atol=1e-14)


@pytest.mark.parametrize("form", ["prices", "one zero", "returns", "frame"])
def test_a_price_that_stays_at_zero_is_a_total_loss(four, form):
    failed = four.copy()
    failed.loc["2021-06-15":, "GE"] = 0
    if form == "one zero":
        failed.loc["2021-06-16":, "GE"] = np.nan
    written = failed.pct_change().iloc[1:] if form == "returns" else failed
    data = dq.PriceData(failed) if form == "frame" else dq.read_prices(file(written.to_csv()))
    result, case = equal_weight(data.prices), dq.Case(dq.Study(window=250), data)
    assert figures(result)[0] == 1.22
    assert result.notes == [
        "2021-06-15: GE falls to 0, which is a total loss of whatever was held in it."
    ]
    assert (data.losses().index[-1], data.losses()["GE"].iloc[-1]) == (
        pd.Timestamp("2021-06-15"),
        1,
    )
    assert sum("GE: the price is 0 from 2021-06-15" in each for each in case.data_warnings()) == 1
    assert case.optimize("dq_var").weights["GE"] == 0


def test_a_lone_zero_is_a_gap(four):
    zero, gap = four.copy(), four.copy()
    zero.loc["2021-06-15", "GE"], gap.loc["2021-06-15", "GE"] = 0, np.nan
    assert_same(dq.read_prices(file(zero.to_csv())).prices, gap)
    assert equal_weight(zero).wealth.equals(equal_weight(gap).wealth)
    assert "taken as a gap, for GE" in equal_weight(zero).notes[0]


def test_more_than_a_total_loss_is_refused(four):
    returns = four.pct_change().iloc[1:]
    returns.iloc[5, 0] = -1.01
    with pytest.raises(dq.DataError, match="XOM has a return of -101%"):
        dq.read_prices(file(returns.to_csv()), values="returns")


def test_a_stale_today_names_its_cause(four):
    ended = four.copy()
    ended.loc["2021-06-16":, "GE"] = np.nan
    case = dq.Case(dq.Study(), dq.PriceData(ended))
    for note in (case.optimize("dq_expectile").notes[0], case.data_warnings()[0]):
        assert "as of 2021-06-15, because the prices of GE end there" in note
    assert case.changed(tickers=tuple(FOUR[:3])).stale_note is None


@pytest.mark.slow
@pytest.mark.parametrize("kind", RELABELLED)
@pytest.mark.parametrize("order", ["newest first", "shuffled"])
def test_row_order_and_index_type_change_nothing(kind, order):
    prices = random_prices(150, seed=list(RELABELLED).index(kind))
    prices.iloc[:20, 0], prices.iloc[90:105, 1] = np.nan, np.nan
    rows = (
        np.arange(150)[::-1]
        if order == "newest first"
        else np.random.default_rng(0).permutation(150)
    )
    messy = prices.set_axis(RELABELLED[kind](prices.index)).iloc[rows]
    losses, expected = dq.to_losses(messy), dq.to_losses(prices)
    assert np.array_equal(losses, expected)
    assert np.array_equal(
        dq.rolling_indices(losses[::-1], window=40), dq.rolling_indices(expected, window=40)
    )
    assert dq.optimize(losses[::-1], "markowitz").value == dq.optimize(expected, "markowitz").value
    found, wanted = (
        dq.backtest(each, ["dr_sd", "equal_weight"], window=30, end="2021-09-15")
        for each in (messy, prices)
    )
    assert found.summary.equals(wanted.summary) and found.notes == wanted.notes
    assert np.array_equal(
        dq.PriceData(messy).select(end="2021-09-15").losses(), expected[:"2021-09-15"]
    )


def test_monthly_periods_are_twelve_a_year(four):
    monthly = four.resample("ME").last()
    losses = dq.to_losses(monthly.to_period("M"))
    found = dq.optimize(losses, "min_variance")
    assert isinstance(losses.index, pd.PeriodIndex)
    assert found.value == pytest.approx((losses @ found.weights).std() * 12**0.5)


def test_a_row_without_a_date_is_refused_unless_it_is_empty(four):
    undated = four.set_axis(four.index.where(four.index != "2020-06-01"))
    with pytest.raises(dq.InputError, match="Row 607 of the prices has no date"):
        equal_weight(undated)
    undated.iloc[606] = np.nan
    assert equal_weight(undated).wealth.equals(equal_weight(four.drop("2020-06-01")).wealth)


def test_labels_that_are_no_dates_keep_their_order():
    losses = dq.to_losses(random_prices())
    for labels in ([f"case 1.{n}" for n in range(59, 0, -1)], list(range(2059, 2000, -1))):
        assert dq.rolling_indices(losses.set_axis(labels), window=59).index.tolist() == labels[-1:]


def test_closes_stamped_with_their_own_hours_share_a_row():
    prices = random_prices()
    hours = {"AAA": 6, "BBB": 16, "CCC": 21}
    apart = pd.concat([prices[n].shift(h, "h") for n, h in hours.items()], axis=1, sort=True)
    assert_same(dq.to_losses(apart), dq.to_losses(prices))


@pytest.mark.parametrize("measure", [dq.diversification_quotient, dq.rolling_indices, dq.optimize])
def test_prices_are_not_taken_for_losses(four, measure):
    for prices in (four, four.to_numpy(), (four / four.iloc[0]).assign(Cash=1.0).tail(40)):
        with pytest.raises(dq.InputError, match="look like prices"):
            measure(prices)


def test_positive_losses_are_still_losses(five):
    claims = np.random.default_rng(0).gamma(200, 5, (300, 3))
    for losses in (five + 100, claims, np.sort(claims, axis=0), claims[claims.sum(1).argsort()]):
        shifted = losses - np.mean(losses, axis=0)
        assert dq.diversification_quotient(losses) == pytest.approx(
            dq.diversification_quotient(shifted)
        )


@pytest.mark.parametrize(("frequency", "rule"), [("weekly", "W-FRI"), ("monthly", "ME")])
def test_weekly_and_monthly_returns(four, frequency, rule):
    expected = -four.resample(rule).last().pct_change().iloc[1:]
    case = dq.Case(dq.Study(frequency=frequency, window=30), dq.PriceData(four))
    np.testing.assert_allclose(case.losses, expected, atol=1e-15)
    assert case.losses.equals(dq.to_losses(four, frequency))
    assert (case.period, case.periods) == {"weekly": ("week", 52), "monthly": ("month", 12)}[
        frequency
    ]
    claims = dq.PriceData(pd.DataFrame(), scenarios=four.diff().dropna(), in_money=True)
    np.testing.assert_allclose(
        claims.every(frequency).losses(), claims.losses().resample(rule).sum()
    )


def test_a_week_closes_on_a_shared_day_and_keeps_a_last_crash():
    prices = random_prices(20)
    prices.loc["2021-03-05", "AAA"], prices.loc["2021-03-17":, "CCC"] = np.nan, np.nan
    weekly = dq.PriceData(prices).every("weekly").prices
    assert weekly.index.day.tolist() == [4, 12, 19, 26]
    assert weekly.loc["2021-03-19", "CCC"] == prices.loc["2021-03-16", "CCC"]


def test_weekly_returns_are_suggested_when_markets_close_hours_apart(prices):
    rng, dates = np.random.default_rng(0), pd.bdate_range("2020-01-01", periods=750)
    news = rng.normal(
        0, 0.005, 1501
    )  # two halves a day, of which Tokyo hears the second a day late
    returns = np.column_stack([news[1::2] + news[2::2], news[:-1:2] + news[1::2]])
    apart = pd.DataFrame(
        100 * (1 + returns + rng.normal(0, 0.005, (750, 2))).cumprod(0), dates, ["NY", "TK"]
    )
    [warning] = dq.price_warnings(apart)
    assert warning.startswith("TK follows the previous day's move of NY") and "weekly" in warning
    assert dq.price_warnings(dq.PriceData(apart).every("weekly").prices) == []
    assert not any("weekly" in each for each in dq.price_warnings(prices))
    converted = random_prices(60, ["XOM", "7203.T"])
    assert "7203.T in Asia" in dq.price_warnings(converted, dict.fromkeys(converted, "USD"))[0]


def test_pence_and_pounds_are_one_currency():
    assert dq.price_warnings(random_prices(), {"AAA": "GBP", "BBB": "GBp"}) == []


@pytest.mark.parametrize(
    ("dates", "periods", "name"),
    [
        (pd.date_range("2020-01-03", periods=80, freq="2W"), 26, "fortnight"),
        (
            pd.bdate_range("2020-01-01", periods=940, freq="C", weekmask="1111110"),
            313,
            "trading day",
        ),
        (
            pd.bdate_range("2020-01-01", periods=500, freq="C", weekmask="1111001"),
            252,
            "trading day",
        ),
        (pd.date_range("2020-01-01", periods=900, freq="h"), 8766, "hour"),
        (pd.bdate_range("2020-01-03", periods=2), 252, "trading day"),
        (pd.period_range("2020", periods=9, freq="Q")[::-1], 4, "quarter"),
    ],
)
def test_rows_in_a_year(dates, periods, name):
    assert (dq.periods_per_year(dates), timeline.period_name(dates)) == (periods, name)
