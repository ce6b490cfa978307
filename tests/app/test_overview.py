"""Overview and Monitor: their links, and that their figures agree."""

import base64
import json

import numpy as np
import pytest

import dq_core as dq
from dq_core.data.sample import example_constituents
from tests.app.visiting import click, has_result, texts, visit


def first_line(app):
    """Of the first chart through time."""
    specs = (json.loads(each.proto.spec) for each in app.get("plotly_chart"))
    values = next(s for s in specs if s["layout"]["xaxis"]["type"] == "date")["data"][0]["y"]
    return np.frombuffer(base64.b64decode(values["bdata"]), values["dtype"])


@pytest.mark.parametrize("model", ["empirical", "filtered", "normal", "t"])
def test_the_main_figure_is_the_last_point_of_the_chart(model, prices):
    app = visit(f"overview=trend&model={model}&since=2019-10-01&stocks=XOM,KO,GE")
    losses = dq.to_losses(prices.loc["2019-10-01":, ["XOM", "KO", "GE"]])
    expected = dq.rolling_indices(losses, model=model)["dq_expectile"].iloc[-1]
    assert first_line(app)[-1] == pytest.approx(expected)
    assert app.metric[0].value == f"{expected:.2f}"


def test_a_link_to_the_pairs_still_opens_them():
    app = visit("overview=pairs&since=2020-06-01")
    assert "**Correlation of each pair**" in texts(app.markdown)
    assert len(app.tabs) == 5


def test_any_dates_can_be_looked_at_even_before_the_start():
    link = "overview=crises&since=2020-06-01&crisis=Your dates&crisis_to=2008-12-31"
    app = visit(f"{link}&crisis_from=2008-09-12")
    assert any(each.startswith("From 2008-09-12 to 2008-12-31 the") for each in texts(app.markdown))
    app = visit(f"{link}&crisis_from=2009-09-12")
    assert "is after the end" in texts(app.error)[0] and app.dataframe


@pytest.mark.parametrize(
    ("query", "function", "measure"),
    [
        ("index=dr_var", dq.diversification_ratio, "var"),
        ("index=dr_variance", dq.diversification_ratio, "variance"),
        ("measure=var", dq.diversification_quotient, "var"),
    ],
)
def test_portfolios_are_compared_on_any_index(five, query, function, measure):
    app = visit(f"monitor=portfolios&since=2020-06-01&{query}")
    assert first_line(app)[-1] == pytest.approx(function(five.tail(500), 0.05, measure))


@pytest.mark.parametrize(
    "view",
    [
        *(f"overview={each}" for each in ("crises", "holdings", "pairs", "days", "candidates")),
        *(f"monitor={each}" for each in ("portfolios", "models", "date", "change")),
    ],
)
def test_the_filtered_model_type(view):
    assert has_result(visit(f"{view}&model=filtered&since=2020-06-01"))


def main_figure(app):
    return app.metric[0].value


def fund_dq(weights):
    losses = dq.sample_prices("funds").losses().tail(500)
    return f"{dq.diversification_quotient(losses, weights=weights):.2f}"


def test_a_candidate_can_be_tried_and_left_again():
    app = visit(
        "overview=candidates&sample=funds&unit=weights&sizes=SPY:60,BND:40&since=2014-01-01"
    )
    old, new = fund_dq({"SPY": 60, "BND": 40}), fund_dq({"SPY": 57, "BND": 38, "TLT": 5})
    assert f"5% in TLT would have taken DQ from {old} to {new}." in texts(app.markdown)[0]
    click(app, "Try these weights")
    assert (main_figure(app), app.metric[0].delta) == (new, f"was {old}")
    assert main_figure(click(app, "Back to my weights")) == old


def test_tried_weights_reach_other_pages_and_end_with_other_holdings():
    app = visit("monitor=&sample=funds&stocks=SPY,BND&trying=SPY:50,TLT:50&since=2014-01-01")
    new, old = fund_dq({"SPY": 1, "TLT": 1}), fund_dq({"SPY": 1, "BND": 1})
    said = " ".join(texts(app.markdown))
    assert f"DQ is {new}, and was {old}." in said and f"DQ is {new} on expectiles" in said
    app.multiselect[0].set_value(["SPY", "IEF"]).run()
    assert "trying" not in app.query_params


def test_one_fund_alone_is_looked_through_with_the_example():
    app = visit("overview=trend&sample=funds&stocks=SPY&since=2014-01-01")
    assert main_figure(app) == "1.00" and "Pooling inside SPY is not counted." in texts(app.caption)
    click(click(app, "Look through"), "Use the example")
    losses = dq.to_losses(dq.sample_prices("funds").prices.join(dq.sample_prices().prices))
    listed = (example_constituents()["Weight (%)"] / 100).to_dict()
    found = dq.look_through(losses.tail(500), {"SPY": 1}, {"SPY": listed})
    expected = f"{found.through:.2f} through the funds, with {sum(listed.values()):.0%} of the"
    assert expected in texts(app.markdown)[0] and has_result(app)


def test_a_lone_asset_of_unknown_kind_is_offered_a_look_through():
    app = visit("overview=trend&stocks=XOM")
    assert "look through this one if it is a fund" in texts(app.error)[0]
    assert any(each.label == "Fund" for each in app.selectbox)


def test_groups_set_money_beside_loss():
    app = visit("overview=holdings&detail=groups&sample=funds&since=2014-01-01")
    assert "Stocks: 60% of the money, and 105% of a bad day's loss." in texts(app.markdown)[0]
