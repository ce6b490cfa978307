"""The command and the page give the library's backtest, in the cases that are easy to get wrong."""

import numpy as np
import pytest

import dq_core as dq
from tests.app.visiting import visit
from tests.helpers import file

pytestmark = pytest.mark.slow


@pytest.fixture
def both(run, tmp_path):
    """Each front end's final wealth by strategy, and its notes, for a table of prices."""

    def both(prices, flags, link):
        prices.to_csv(tmp_path / "prices.csv")
        table, said = run("backtest", "prices.csv", *flags.split("|"))
        app = visit(f"backtest=wealth&source=files&{link}", [file(prices.to_csv(), "prices.csv")])
        frames = [each.value for each in [*app.dataframe, *app.table]]
        figures = next(each for each in frames if "Wealth" in each)
        notes = [note for each in frames if "Note" in each for note in each["Note"]]
        notes = [note.replace("\\", "").replace("\u2060", "") for note in notes]
        assert figures["Wealth"].tolist() == pytest.approx(table["final_wealth"].tolist())
        assert all(note in " ".join(said.split()) for note in notes)
        return table["final_wealth"].tolist(), " ".join(notes)

    return both


def test_limits_that_drift_outruns(both, prices):
    wealth, notes = both(
        prices.loc["2002":, ["AAPL", "XOM", "KO", "JPM", "WMT"]],
        "--strategies|risk_parity|--rebalance|quarterly|--max-weight|0.25|--max-turnover|0.05",
        "strategies=risk_parity&rebalance=quarterly&max_weight=25&max_turnover=5",
    )
    assert wealth == pytest.approx([14.03], abs=0.005)
    assert notes.count("getting back inside") == 1 and "No weights" not in notes


def test_a_benchmark_with_month_ends(both, prices):
    table = prices.loc["2018":, ["XOM", "KO", "AAPL"]]
    table["AAPL"] = table["AAPL"].groupby(table.index.to_period("M")).tail(1)
    wealth, notes = both(
        table,
        "--strategies|equal_weight|--start|2020-03-24|--benchmark|AAPL",
        "strategies=equal_weight&start=2020-03-24&benchmark=AAPL",
    )
    assert wealth[-1] == pytest.approx(prices["AAPL"].iloc[-1] / prices["AAPL"]["2020-03-31"])
    assert "has a price on 34 of the 699 dates" in notes


def test_a_held_benchmark_and_the_holdings_own_risk(both):
    funds = dq.sample_prices("funds").prices.loc["2013":, ["SPY", "BND"]]
    wealth, _ = both(
        funds,
        "--strategies|dr_sd|--keep-risk|--weights|SPY 60, BND 40|--benchmark|SPY"
        "|--start|2015-01-01",
        "strategies=dr_sd&keep_risk=on&unit=weights&sizes=SPY:60,BND:40&benchmark=SPY"
        "&start=2015-01-01",
    )
    months = funds["2014-12":].resample("ME").last().pct_change().dropna()
    mix, stocks = (1 + months @ [0.6, 0.4]).prod(), (1 + months["SPY"]).prod()
    assert wealth == pytest.approx([mix, mix, stocks])  # two assets leave one way to keep the risk


def test_monthly_returns_do_not_trade_at_a_halted_price(both, prices):
    table = prices.loc["2018":"2020", ["JPM", "XOM"]]
    table.loc["2020-03-04":"2020-05-20", "JPM"] = np.nan
    wealth, _ = both(
        table,
        "--strategies|equal_weight|--frequency|monthly|--window|12|--start|2020-01-01",
        "strategies=equal_weight&frequency=monthly&window=12&start=2020-01-01",
    )
    shared = table["2019-12":].dropna()
    closes = shared.groupby(shared.index.to_period("M")).tail(1)
    assert wealth == pytest.approx([(1 + closes.pct_change().dropna().mean(axis=1)).prod()])
