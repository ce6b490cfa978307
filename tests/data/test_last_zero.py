"""A 0 in the last row alone is a price that is not in yet. Any other lasting 0 is a failure."""

import numpy as np
import pytest

import dq_core as dq
from tests.helpers import assert_same, file, random_prices

PRICES = random_prices(100)
DAYS = PRICES.index
SAID = f"BBB: a price of 0 in the last row alone was treated as missing ({DAYS[-1]:%Y-%m-%d})"
SOURCES = {
    "file": lambda prices: dq.read_prices(file(prices.to_csv())),
    "newest first": lambda prices: dq.read_prices(file(prices[::-1].to_csv())),
    "frame": dq.PriceData,
}


def ending(*values):
    prices = PRICES.copy()
    prices.iloc[-len(values) :, 1] = values
    return prices


def backtest(prices):
    return dq.backtest(prices, "equal_weight", window=20)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("before", [50, np.nan])
def test_it_is_a_gap_with_one_warning(source, before):
    data = SOURCES[source](ending(before, 0))
    assert_same(data.prices, ending(before, np.nan))
    case = dq.Case(dq.Study(window=20), data)
    assert sum("price of 0" in each or "price is 0" in each for each in case.data_warnings()) == 1
    assert SAID in data.warnings[0] and case.losses.max(axis=None) < 1


def test_bare_prices_follow_the_same_rule():
    zero, gap = ending(0), ending(np.nan)
    with pytest.warns(UserWarning, match="BBB: a price of 0 in the last row alone"):
        assert_same(dq.to_losses(zero), dq.to_losses(gap))
    with pytest.warns(UserWarning, match="last row alone"):
        assert len(dq.to_losses(zero.to_numpy())) == 98
    [warning] = dq.price_warnings(zero)
    assert SAID in warning
    assert backtest(zero).wealth.equals(backtest(gap).wealth)
    assert "gap, for BBB" in backtest(zero).notes[0]


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("after", [0, np.nan])
@pytest.mark.parametrize(
    "cut",
    [
        lambda data: data,
        lambda data: data.select(end=DAYS[-2]),
        lambda data: data.select(["CCC", "BBB"], end=DAYS[-2]).every("daily"),
    ],
)
def test_a_failure_stays_one_when_a_selection_ends_with_it(source, after, cut):
    data = cut(SOURCES[source](ending(0, after)))
    assert data.losses()["BBB"].iloc[-1] == 1
    assert "BBB falls to 0" in backtest(data.prices).notes[0]


def test_a_failure_in_the_last_week_stays_one_in_weekly_returns():
    assert dq.to_losses(ending(0, 0), "weekly")["BBB"].iloc[-1] == 1
    assert dq.PriceData(ending(0, 0)).every("weekly").losses()["BBB"].iloc[-1] == 1


def test_returns_in_the_last_row_mean_what_they_say():
    returns = ending(0).pct_change().iloc[1:]
    returns.iloc[-1, 0] = 0
    data = dq.read_prices(file(returns.to_csv()), values="returns")
    assert data.select(["AAA", "BBB"]).losses().iloc[-1].tolist() == [0, 1]
    [warning] = data.warnings
    assert "BBB: the price is 0" in warning
