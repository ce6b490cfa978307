"""Optimise: one recommendation, the papers' optimum beside it, and the same in the report."""

import pytest

import dq_core as dq
from dq_core.data.presets import MIXES
from tests.app.visiting import has_result, texts, visit

FUNDS = "optimise=proposal&sample=funds&since=2014-01-01"


def trades(app, number):
    return app.dataframe[number].value.set_index("Asset")


def test_the_five_stocks_are_not_to_be_traded():
    app = visit("optimise=proposal")
    assert texts(app.markdown)[0] == "#### Do not trade: these holdings leave little to gain."
    assert [each.value for each in app.metric if each.label == "Tested DQ"][::2] == ["0.31", "0.34"]
    assert "Try MRK" in [each.label for each in app.button]


def test_one_fund_is_pointed_to_others():
    app = visit(f"{FUNDS}&stocks=SPY")
    assert texts(app.markdown)[0] == "#### One holding leaves nothing to rebalance."
    assert "Try TLT" in [each.label for each in app.button] and not app.error


@pytest.mark.parametrize(
    ("query", "rule"), [("", "dq_same_risk"), ("&free_advice=on", "dq_smoothed")]
)
def test_the_recommendation_beside_the_papers_optimum(query, rule):
    app, mix = visit(FUNDS + query), MIXES["60/40"]
    losses = dq.sample_prices("funds").select(list(mix)).losses().tail(500)
    for number, strategy in enumerate([rule, "dq_expectile"]):
        expected = dq.optimize(losses, strategy, current=mix).weights.to_dict()
        assert trades(app, number)["Proposed"].to_dict() == pytest.approx(expected, abs=1e-6)
    assert "more risk than you do" in texts(app.warning)[-1]


def test_limits_in_a_link_reach_the_optimiser_or_are_named():
    link = "at_least=xom:30&at_most=xom:30,NOPE:5&floors=Technology:22&max_turnover=30&caps=Toys:5"
    app = visit(f"optimise=proposal&{link}")
    for table in (trades(app, 0), trades(app, 1)):
        assert table["Proposed"]["XOM"] == pytest.approx(0.3) and table["Proposed"]["AAPL"] > 0.2199
        assert table["Trade"].abs().sum() <= 0.3 + 1e-8
    assert "The limits on Toys, NOPE do nothing" in texts(app.warning)[0]


def test_a_risk_that_cannot_be_kept_is_named_and_can_be_let_go():
    app = visit(f"{FUNDS}&unit=weights&sizes=SPY:90,BND:10&max_weight=60")
    assert "The risk cannot be kept" in texts(app.error)[0] and app.get("plotly_chart")
    assert has_result(app.main.toggle[0].set_value(False).run())


def test_a_strategy_that_trades_nothing_shows_no_gain():
    table = visit("optimise=compare").dataframe[1].value.set_index("Figure")
    row = table.loc["DQ on expectiles, held out"]
    assert row["Papers' ES optimum"] == row["Current"]


def test_the_report_opens_with_the_verdict_and_the_recommendation():
    study = dq.Study(sample="funds", holdings=dq.Holdings(MIXES["60/40"]), rebalance="yearly")
    page = dq.report.build_report(dq.Case(study, dq.load_data(study))).to_html()
    front, _, appendix = page.partition("</head>")[2].partition(">Appendix<")
    assert "offset each other moderately" in front and "more TLT, less SPY" in front
    assert "Pooling inside the funds is not counted" in front and "Dividends" in front
    assert "Papers&#39; optimum" in appendix and "leave out dividends" in appendix
