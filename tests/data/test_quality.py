import numpy as np
import pytest

import dq_core as dq
from dq_core.data.alignment import one_per_span
from dq_core.data.presets import MIXES
from tests.helpers import random_prices


@pytest.mark.parametrize("end", ["2010-12-31", None])
def test_funds_that_close_together_bring_no_warning(end):
    funds = dq.sample_prices("funds").select(end=end).prices
    for names in (funds.columns, *MIXES.values()):
        assert dq.price_warnings(funds[list(names)]) == []


def test_a_weak_lag_between_unknown_funds_is_no_sign_of_other_hours():
    assert dq.price_warnings(dq.sample_prices("funds").prices.add_prefix("My ")) == []


@pytest.mark.parametrize(("n_lagging", "is_said"), [(2000, True), (900, False)])
def test_a_lag_counts_only_if_it_lasts(n_lagging, is_said):
    prices = random_prices(2000, ["EARLY", "LATE"], level=1e5)
    moves = np.log(prices).diff().fillna(0)
    moves.iloc[1:n_lagging, 0] += 0.7 * moves["LATE"].to_numpy()[: n_lagging - 1]
    warnings = dq.price_warnings(100 * np.exp(moves.cumsum()))
    assert any(each.startswith("EARLY follows") for each in warnings) == is_said


def test_a_fund_of_bills_may_stand_still_and_a_stock_may_not():
    prices = random_prices().assign(BILLS=91 + 0.01 * np.arange(60), FLAT=5.0)
    prices.iloc[20:35, [0, 3]] = prices.iloc[20, [0, 3]].to_numpy()
    stale = [each.partition(":")[0] for each in dq.price_warnings(prices) if "still" in each]
    assert stale == ["AAA", "FLAT"]


def test_assets_with_the_same_span_are_drawn_as_one():
    prices = random_prices(names=list("ABCDE")).assign(NONE=np.nan)
    prices.iloc[:20, [1, 3]] = np.nan
    drawn = one_per_span(prices)
    assert drawn.count().to_dict() == {"A and 2 more": 60, "B and 1 more": 40, "NONE": 0}


@pytest.mark.parametrize("factor", [1.91, 1 / 1.91, 2.09, 1 / 50])
def test_a_split_is_found_at_the_edge_of_its_range_and_after_a_gap(factor):
    prices = random_prices()
    prices.iloc[10:13, 1] = np.nan
    prices.iloc[30:, 1] *= factor * prices.iloc[29, 1] / prices.iloc[30, 1]
    [warning] = dq.price_warnings(prices)
    assert (
        f"factor of {factor:.3g} on {prices.index[30]:%Y-%m-%d}, which could be a split" in warning
    )
