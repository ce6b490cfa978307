import pandas as pd
import pytest

import dq_core as dq
from tests.helpers import MEASURES, SLOW

pytestmark = pytest.mark.parametrize("measure", MEASURES)
WEIGHTS = pd.Series({"XOM": 0.4, "AAPL": 0.3, "JPM": -0.1, "WMT": 0.2, "GE": 0.0})


@pytest.fixture
def window(five):
    return five[:"2020"].tail(500)


def test_effects_agree_with_direct_recomputation(window, measure):
    def change(weights):
        return dq.diversification_quotient(window, 0.05, measure, weights) - base

    base = dq.diversification_quotient(window, 0.05, measure, WEIGHTS)
    effects = dq.holding_effects(window, 0.05, measure, 1000 * WEIGHTS)
    assert list(effects.index) == ["XOM", "AAPL", "JPM", "WMT"]
    for name, row in effects.iterrows():
        others, raised = WEIGHTS.drop(name), WEIGHTS[name] + 0.01
        more = {**(others / others.abs().sum() * (1 - abs(raised))), name: raised}
        assert row.tolist() == pytest.approx(
            [WEIGHTS[name], change(more), change(others)], abs=1e-12
        )


def test_candidates_agree_with_direct_recomputation(window, measure):
    ranking = dq.rank_candidates(window, {"XOM": 1, "JPM": 1}, 0.05, measure, position=0.1)
    assert set(ranking.index) == {"AAPL", "WMT", "GE"}
    assert ranking["change"].is_monotonic_increasing
    for name, value in ranking["dq"].items():
        weights = {"XOM": 0.45, "JPM": 0.45, name: 0.1}
        assert value == pytest.approx(dq.diversification_quotient(window, 0.05, measure, weights))


def test_pairs_agree_with_direct_recomputation(window, measure):
    for (first, second), value in dq.pairwise_dq(window, 0.05, measure).stack().items():
        assert value == pytest.approx(
            dq.diversification_quotient(window[[first, second]], 0.05, measure)
        )


def test_excess_days_are_those_past_the_summed_capital(window, measure):
    excess = (
        window.mean(axis=1)
        - sum(SLOW[measure](window[name].to_numpy(), 0.05) for name in window) / 5
    )
    days = dq.excess_days(window, 0.05, measure)
    assert days["excess"].to_dict() == pytest.approx(excess[excess > 0].to_dict())
    assert days["share"].sum() == pytest.approx(1)
    assert days["excess"].is_monotonic_decreasing
