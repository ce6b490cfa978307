"""One matcher finds an asset, wherever it is named."""

import pandas as pd
import pytest

import dq_core as dq
from dq_core.names import match_names, match_notes
from tests.app.visiting import visit
from tests.helpers import file, random_prices

SPELLINGS = ["BRK-B", "brk.b", "BRK/B", "BRK B", "BRKB", "BRK/B US Equity"]


@pytest.fixture(scope="module")
def prices():
    return random_prices(130).iloc[:, :3].set_axis(["BRK-B", "daily_IBM", "KO"], axis=1)


@pytest.mark.parametrize("asset", SPELLINGS)
def test_every_spelling_of_a_share_class_finds_every_other(asset):
    assert match_names(SPELLINGS, ["BRK-A", asset], guess=False) == dict.fromkeys(SPELLINGS, asset)


@pytest.mark.parametrize(
    "asset", ["ibm_us_d", "ibm.us", "IBM Historical Data", "NYSE_IBM, 1D", "ibm-usd-max"]
)
def test_a_name_inside_a_longer_one_is_a_guess_and_is_noted(asset):
    assert match_notes(match_names(["IBM"], [asset])) == [f"Matched by name: {asset} for IBM."]
    assert match_names(["IBM"], [asset], guess=False) == {}


@pytest.mark.parametrize(
    ("name", "assets"),
    [
        ("D", ["ibm_us_d"]),
        ("T", ["7203.T"]),
        ("BRK", ["BRK-B"]),
        ("BRKA", ["BRK-B"]),
        ("A", ["Class A"]),
        ("IBM", ["IBMX"]),
        ("CB", ["C-B"]),
        ("BPL", ["BP.L"]),
        ("ALV.DE", ["ALV"]),
        ("IBM", ["daily_IBM", "weekly_IBM"]),
        ("brk/b", ["BRK.B", "BRK-B"]),
        ("ko", ["KO", "Ko", "daily_KO"]),
    ],
)
def test_another_asset_or_a_choice_of_two_is_no_match(name, assets):
    assert match_names([name], assets) == {}


def test_the_closest_spelling_wins():
    assets = ["CRD-A", "CRDA", "BP.L", "BP"]
    assert match_names(["crda", "crd a", "bp"], assets) == {
        "crda": "CRDA",
        "crd a": "CRD-A",
        "bp": "BP",
    }


@pytest.mark.parametrize("name", SPELLINGS)
def test_weights_limits_and_the_benchmark_agree_with_holdings(prices, name):
    losses, data = dq.to_losses(prices), dq.PriceData(prices)
    assert dq.Holdings({name: 3, "IBM": 1}).weights(data).tolist() == [0.75, 0.25]
    assert dq.diversification_quotient(
        losses, weights={name: 3, "IBM": 1}
    ) == dq.diversification_quotient(losses, weights=[3, 1, 0])
    for limits in (
        dq.Constraints(bounds={name: (0.9, 0.9)}),
        dq.Constraints(groups={name: "Banks"}, group_floors=0.9),
    ):
        assert dq.optimize(losses, constraints=limits).weights["BRK-B"] == pytest.approx(0.9)
    result = dq.backtest(prices, ["equal_weight"], window=60, benchmark=name)
    growth = prices["BRK-B"].iloc[-1] / prices["BRK-B"][result.wealth.index[0]]
    assert result.wealth.iloc[-1, -1] == pytest.approx(growth)


def test_two_weights_for_one_asset_are_refused(prices):
    with pytest.raises(dq.InputError, match="BRK-B is named twice"):
        dq.diversification_quotient(
            dq.to_losses(prices), weights=pd.Series({"BRKB": 1, "BRK B": 2})
        )


@pytest.mark.slow
def test_a_link_names_assets_in_any_spelling(prices):
    link = (
        "backtest=&source=files&columns=BRKB,IBM,ko&unit=weights&sizes=BRK B:5,IBM:3,KO:2"
        "&at_most=brkb:40&sectors=BRK/B,Banks&strategies=equal_weight"
    )
    study = visit(link, [file(prices.to_csv())]).session_state["case"].study
    assert study.holdings.sizes == {"BRK-B": 5, "daily_IBM": 3, "KO": 2}
    assert study.constraints.bounds == {"BRK-B": (0, 0.4)}
    assert study.constraints.groups["BRK-B"] == "Banks"
