"""A benchmark is compared on the dates that it has, and can be bought only if it is held."""

import numpy as np
import pandas as pd
import pytest

import dq_core as dq
from dq_core.analysis import backtests
from dq_core.portfolio.statistics import yearly_returns


@pytest.fixture(scope="module")
def three(prices):
    return prices.loc["2018":, ["XOM", "KO", "MSFT"]]


def against(prices, benchmark, start="2020-03-24", **settings):
    return dq.backtest(prices, "equal_weight", start=start, benchmark=benchmark, **settings)


def test_a_benchmark_is_drawn_and_not_bought(three, prices):
    result, without = against(three, "msft"), against(three[["XOM", "KO"]], None)
    assert result.wealth.drop(columns="benchmark").equals(without.wealth)
    growth = three["MSFT"][result.wealth.index]
    assert result.wealth["benchmark"].tolist() == pytest.approx((growth / growth.iloc[0]).tolist())
    assert (result.labels["benchmark"], result.notes) == ("MSFT (benchmark)", [])
    with pytest.raises(dq.InputError, match="no prices for it"):
        against(three, "SPY")
    for short in (prices["GE"][:"2021"], prices["GE"]["2021":]):
        with pytest.raises(dq.InputError, match="Narrow the dates"):
            against(three, short)


@pytest.mark.parametrize("is_by_calendar", [False, True])
def test_month_end_prices_are_not_filled_forward(three, prices, is_by_calendar):
    apple = prices["AAPL"]
    months = apple[:"2022-11"].groupby(lambda day: day + pd.offsets.MonthEnd(0))
    result = against(three, months.last() if is_by_calendar else months.tail(1))
    curve = result.wealth["benchmark"].dropna()
    assert len(curve) == 33
    assert curve.tolist() == pytest.approx((apple[curve.index] / apple["2020-03-31"]).tolist())
    [note] = result.notes
    wealth = result.wealth["equal_weight"]
    assert "33 of the 699 dates" in note and "from 2020-03-31 to 2022-11-30" in note
    assert f"Equal weight {wealth['2022-11-30'] / wealth['2020-03-31']:.2f}" in note
    assert result.summary.loc["benchmark", "volatility"] == pytest.approx(
        curve.pct_change().std() * 12**0.5
    )


def test_a_hole_is_named_and_adds_no_volatility(three, prices):
    apple = prices["AAPL"]
    holed = apple.drop(apple["2020-05":"2021-11"].index)
    result, whole = against(three, holed), against(three, apple)
    daily = apple.pct_change()[holed["2020-03-24":].index].drop(pd.Timestamp("2021-12-01"))
    figures = result.summary.loc["benchmark"]
    assert figures["volatility"] == pytest.approx(daily.std() * 252**0.5, rel=0.02)
    assert figures["final_wealth"] == whole.summary.loc["benchmark", "final_wealth"]
    assert "none between 2020-04-30 and 2021-12-01" in result.notes[0]
    years = yearly_returns(result.wealth)["benchmark"]
    assert years.tolist() == pytest.approx(
        [np.nan, np.nan, yearly_returns(whole.wealth)["benchmark"][2022]], nan_ok=True
    )


def test_another_markets_holidays_and_stamps_are_no_gaps(three, prices):
    apple = prices["AAPL"]
    assert against(three, apple.drop(pd.to_datetime(["2021-04-05", "2021-12-27"]))).notes == []
    closes, stamped = dq.PriceData(three[:"2022-11"]).every("monthly").prices, three.resample("ME")
    by_calendar = apple.resample("ME").last()
    for ours, theirs in ((closes, by_calendar), (stamped.last()[:"2022-11"], apple[closes.index])):
        curve = against(ours, theirs, "2020-04-01", window=12).wealth["benchmark"]
        expected = by_calendar["2020-03":"2022-11"]
        assert curve.tolist() == pytest.approx((expected / expected.iloc[0]).tolist())


def test_a_benchmark_that_is_held_can_be_bought(three):
    held = {"XOM": 60, "KO": 40}
    study = dq.Study(holdings=dq.Holdings(held), benchmark="xom", strategies=("equal_weight",))
    from_study = backtests.run(dq.Case(study, dq.PriceData(three)))
    plain = against(three[["XOM", "KO"]], None, None, holdings=held)
    assert from_study.wealth.drop(columns="benchmark").equals(plain.wealth)
    for holdings, bought in ((held, 3), ([6, 4, 0], 3), ([0, 4, 6], 2), ([4, 6], 2), (None, 2)):
        assert against(three, "XOM", holdings=holdings).weights["equal_weight"].shape[1] == bought
    assert list(against(three[["XOM", "KO"]], "XOM").weights["equal_weight"]) == ["XOM", "KO"]


def test_a_brokers_spelling_finds_the_benchmark_and_the_bound(three):
    table = three.rename(columns={"KO": "BRK-B"})
    study = dq.Study(benchmark="BRK B", strategies=("equal_weight",))
    for result in (against(table, "BRK B"), backtests.run(dq.Case(study, dq.PriceData(table)))):
        assert result.labels["benchmark"] == "BRK-B (benchmark)"
        assert list(result.weights["equal_weight"]) == ["XOM", "MSFT"]
    limits = dq.Constraints(bounds={"BRK B": (0.1, 0.1)})
    weights = dq.backtest(table, "dr_sd", rebalance="yearly", constraints=limits).weights["dr_sd"]
    assert weights["BRK-B"].tolist() == pytest.approx([0.1] * len(weights))
