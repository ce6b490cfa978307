"""Backtests through halts, failures, late listings and odd calendars."""

import numpy as np
import pandas as pd
import pytest

import dq_core as dq
from dq_core.analysis import backtests
from dq_core.portfolio.statistics import STATISTICS
from dq_core.portfolio.sweep_store import CellResult, CellStore
from tests.helpers import file, random_prices


@pytest.fixture(scope="module")
def four(prices):
    return prices.loc["2018":, ["XOM", "AAPL", "JPM", "GE"]]


def messy_history(seed):
    """Two clean assets, and one each that lists late, is halted, is delisted and fails."""
    rng = np.random.default_rng(seed)
    prices = random_prices(260, ["A", "B", "LATE", "HALTED", "GONE", "FAILED"], seed)
    listed, halt, gone, failed = rng.integers(20, 60), *rng.integers(90, 200, 3)
    reopening = halt + rng.integers(6, 50)
    prices.iloc[:listed, 2], prices.iloc[halt:reopening, 3] = np.nan, np.nan
    prices.iloc[reopening:, 3] *= rng.choice([0.1, 2.5])
    prices.iloc[gone:, 4], prices.iloc[failed:, 5] = np.nan, 0
    prices.iloc[rng.integers(1, 259, 6), 0] = np.nan
    return prices, prices.index[halt:reopening], prices.index[gone:], prices.index[failed:]


@pytest.mark.parametrize("strategy", ["equal_weight", "buy_and_hold", "holdings", "dr_sd", "dq_es"])
@pytest.mark.parametrize("seed", range(5))
@pytest.mark.slow
def test_wealth_matches_a_ledger_through_halts_failures_and_listings(seed, strategy):
    prices, halted, gone, failed = messy_history(seed)
    own, rebalance = dict(zip(prices, range(1, 7), strict=True)), ["weekly", "monthly"][seed % 2]
    result = dq.backtest(prices, strategy, 0.1, 40, None, rebalance, 30, holdings=own)
    targets, turnover = result.weights[strategy], result.records[strategy]["turnover"]
    shares, ledger = None, []
    for day, closes in prices.ffill().fillna(0)[targets.index[0] :].iterrows():
        value = 1.0 if shares is None else shares @ closes
        if day in targets.index:
            before = shares
            if before is not None:
                orders = (targets.loc[day] * value - before * closes).abs().sum()
                assert turnover[day] == pytest.approx(
                    orders / value, abs=2e-3 * (day in halted) + 1e-12
                )
                value *= 1 - 0.003 * turnover[day]
            shares = (targets.loc[day] * value / closes).fillna(0)
            assert targets.loc[day].sum() == pytest.approx(1)
            if day in halted:
                assert shares["HALTED"] == pytest.approx(before["HALTED"], rel=1e-12)
            assert not (day in gone and shares["GONE"]) and not (day in failed and shares["FAILED"])
        ledger.append(value)
    assert result.wealth[strategy].tolist() == pytest.approx(ledger, rel=1e-12)


@pytest.mark.parametrize("form", ["prices", "returns"])
@pytest.mark.parametrize("frequency", [None, "weekly"])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_unchosen_assets_change_nothing(seed, frequency, form):
    prices = messy_history(seed)[0]
    chosen = ["A", "LATE", "HALTED"]
    days = pd.date_range("2021-02-01", "2022-04-01")
    prices = prices.reindex(days).assign(COIN=random_prices(len(days))["AAA"].to_numpy())
    table = prices.apply(lambda own: own.dropna().pct_change()) if form == "returns" else prices
    study = dq.Study(tickers=tuple(chosen), window=10, frequency=frequency, strategies=("dr_sd",))
    whole, alone = (
        dq.Case(study, dq.read_prices(file(each.dropna(how="all").to_csv()), values=form))
        for each in (table, table[chosen])
    )
    assert whole.rolling().equals(alone.rolling())
    assert backtests.run(whole).wealth.equals(backtests.run(alone).wealth)


def test_a_halted_holding_takes_the_fall_when_it_reopens(four):
    halted = four.copy()
    halted.loc["2021-06-15":"2021-08-13", "GE"] = np.nan
    halted.loc["2021-08-16":, "GE"] *= (
        0.1 * four.loc["2021-06-14", "GE"] / four.loc["2021-08-16", "GE"]
    )
    result = dq.backtest(halted, "equal_weight", window=250, start="2020-01-01")
    wealth = result.wealth["equal_weight"]
    stake = wealth["2021-05-28"] / 4 * four.loc["2021-06-14", "GE"] / four.loc["2021-05-28", "GE"]
    rest = (four.loc["2021-08-16"] / four.loc["2021-07-30"]).drop("GE").mean()
    assert wealth["2021-08-16"] == pytest.approx(
        0.1 * stake + (wealth["2021-07-30"] - stake) * rest
    )
    [note] = result.notes
    assert note.startswith("2021-06-15: There is no price for GE until 2021-08-16")
    start, end = pd.Timestamp("2020-01-01").date(), pd.Timestamp("2021-08-10").date()
    study = dq.Study(window=250, start=start, end=end, strategies=("equal_weight",))
    shorter = backtests.run(dq.Case(study, dq.PriceData(halted)))
    assert shorter.wealth.equals(result.wealth[:"2021-08-10"]) and shorter.notes == [note]


def test_limits_hold_for_the_whole_portfolio_during_a_halt(four):
    halted = four.copy()
    halted.loc["2021-06-15":"2021-10-13", "GE"] = np.nan
    groups = {"GE": "Old", "XOM": "Old", "AAPL": "New", "JPM": "New"}
    limits = dq.Constraints(0.15, 0.33, groups, {"Old": 0.42}, max_turnover=0.2)
    result = dq.backtest(halted, "dr_sd", window=250, start="2021-01-01", constraints=limits)
    weights = result.weights["dr_sd"]["2021-06":"2021-09"]
    assert (
        len(result.notes) == 1
        and weights.drop(columns="GE").stack().between(0.15 - 1e-9, 0.33 + 1e-9).all()
    )
    assert (weights["GE"] + weights["XOM"]).max() <= 0.42 + 1e-9


def test_losing_everything_ends_the_run(four):
    failed = four.copy()
    failed.loc["2021-06-15":, "GE"] = 0
    result = dq.backtest(failed, "equal_weight", window=250, holdings={"GE": 1})
    assert result.summary.loc["holdings", ["final_wealth", "annual_return"]].tolist() == [0, -1]
    assert dq.backtest_differences(result)["low"].isna().iloc[0]


CALENDARS = {
    "monthly, then daily": pd.date_range("2000", "2015", freq="ME").union(
        pd.bdate_range("2015", "2019")
    ),
    "fortnightly": pd.date_range("1960", "2020", freq="2W"),
    "six-day weeks": pd.bdate_range("2010", "2020", freq="C", weekmask="1111110"),
    "hourly": pd.date_range("2019-01-01 09:00", "2020-07-01", freq="bh"),
    "weekdays": pd.bdate_range("2010", "2020"),
}


@pytest.mark.parametrize("calendar", CALENDARS)
def test_years_come_from_the_dates(calendar):
    dates = CALENDARS[calendar]
    years = np.diff(dates, prepend=dates[:1]) / pd.Timedelta(days=365.25)
    logs = 0.1 * years + 0.2 * np.sqrt(years) * np.random.default_rng(0).normal(size=len(dates))
    prices = pd.DataFrame(dict.fromkeys("AB", np.exp(logs.cumsum())), dates)
    result = dq.backtest(prices, "equal_weight", window=20)
    wealth, summary = result.wealth["equal_weight"], result.summary.iloc[0]
    span = (wealth.index[-1] - wealth.index[0]) / pd.Timedelta(days=365.25)
    assert summary["annual_return"] == pytest.approx(wealth.iloc[-1] ** (1 / span) - 1, rel=0.005)
    assert summary["volatility"] == pytest.approx(0.2, rel=0.1)
    changes = [each for each in dq.price_warnings(prices) + result.notes if "frequency" in each]
    assert len(changes) == 2 * (calendar == "monthly, then daily")
    assert all("monthly at first, then daily from 2014-12-31" in each for each in changes)


@pytest.mark.parametrize(("step", "window", "periods"), [("D", 250, 252), ("M", 36, 12)])
def test_a_least_return_is_scaled_by_the_windows_own_rows(prices, step, window, periods):
    stocks = prices.loc["2012":"2019", ["XOM", "AAPL", "JPM", "AMD"]]
    month_ends = stocks.groupby(stocks.index.to_period("M")).tail(1).index
    dates = pd.date_range("2012", "2019-12-31") if step == "D" else month_ends
    mixed = stocks.join(
        pd.Series(random_prices(len(dates))["AAA"].to_numpy(), dates, name="X"), how="outer"
    )
    result = dq.backtest(
        mixed,
        "dr_sd",
        window=window,
        start="2015-06-01",
        constraints=dq.Constraints(min_return=0.25),
    )
    losses, expected = dq.to_losses(mixed), []
    for day, weights in result.weights["dr_sd"].iterrows():
        if not any(note.startswith(f"{day:%F}: No weights") for note in result.notes):
            expected.append(-periods * losses[:day].tail(window).mean() @ weights)
    assert len(expected) > 30 and min(expected) == pytest.approx(0.25)


def test_a_cell_that_could_have_been_stored_wrong_is_redone(four):
    halted, store = four.copy(), {}
    halted.loc["2021-06-15":"2021-08-13", "GE"] = np.nan
    plan = dq.Plan(window=100, start="2020-01-01")
    CellStore(store, halted).save(
        "equal_weight", plan, CellResult(dict.fromkeys(STATISTICS, 9), [])
    )
    found = dq.sweep(halted, ["equal_weight"], [0.05], [100], plan, store, workers=1)
    assert (found.n_resumed, len(store)) == (0, 2) and found.cells["final_wealth"].iloc[0] < 2
